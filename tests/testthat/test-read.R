marked <- function(big, decimal, before = "", after = "") {
  function(x) {
    text <- formatC(x, 2, format = "f", big.mark = big, decimal.mark = decimal)
    paste0(before, text, after)
  }
}

english_months <- function(pattern, dates = drink_months()) {
  withr::with_locale(c(LC_TIME = "C"), format(dates, pattern))
}

# Each form of a wide monthly file and of a long quarterly one.
expect_both <- function(save, ...) {
  expect_drinks(save(wide_cells(...)))
  quarters <- paste0(2019 + 0:13 %/% 4, " Q", 0:13 %% 4 + 1)
  expect_drinks(
    save(long_cells(wide_cells(quarters, ...))),
    times = drink_months(by = "quarter")
  )
}

test_that("encodings, line ends and separators make no difference", {
  for (end in c("\n", "\r\n", "\r")) {
    expect_both(function(x) save_cells(x, end = end))
  }
  for (encoding in c("UTF-8", "UTF-16LE", "UTF-16BE")) {
    for (mark in c("", "\ufeff")) {
      expect_both(function(x) save_cells(x, "\t", "\r\n", encoding, mark))
    }
  }
  expect_both(function(x) save_cells(x, encoding = "CP1252"))
  for (sep in c(";", "\t", "|", " ")) {
    expect_both(function(x) save_cells(x, sep))
  }
  expect_both(function(x) save_lines(cell_lines(apply(x, 2, format), "  ")))
  expect_both(function(x) save_lines(cell_lines(x, " , ")))
  expect_both(function(x) save_lines(c("sep=;", cell_lines(x, ";"))))
  amounts <- drinks(
    parts = c("\u8336", "\u0427\u0430\u0439", "12\" \"pie\", hot")
  )
  expect_drinks(save_cells(wide_cells(amounts = amounts)), amounts = amounts)
  russian <- drinks(parts = c("\u0427\u0430\u0439", "b", "c"))
  file <- save_cells(wide_cells(amounts = russian), encoding = "CP1251")
  expect_note(read_market(file), "encoding", "Windows-1252")
  expect_drinks(file, encoding = "CP1251", amounts = russian)
})

test_that("numbers are read in any dress", {
  styles <- list(
    marked(",", "."), marked(".", ","), marked("", ","), marked(" ", ","),
    marked("\u00a0", ","), marked("'", "."), marked(",", ".", "$"),
    marked(".", ",", after = " \u20ac"), marked("", ".", "EUR "),
    marked("", ",", after = " %"), marked("", ".", " ", " "),
    function(x) sprintf("%.8E", x),
    function(x) paste0(x, c("", " p", "e", "*", " (r)", " [x]", " bp"))
  )
  for (write in styles) {
    for (sep in c(",", ";", "\t")) {
      expect_both(function(x) save_cells(x, sep), write = write)
    }
  }
  gaps <- c("", "NA", "n/a", "N.A.", "#N/A", "..", ":", ": c", "-", "[c]")
  for (gap in gaps) {
    cells <- replace(wide_cells(), cbind(5, 3), gap)
    expect_equal(which(is.na(quietly(read_market(save_cells(cells)))[[3]])), 4)
  }
})

test_that("what is not plainly a number is never guessed in silence", {
  for (odd in c("5k", "1.2M", "3 bn", "<1", "12-15", "1,2,3", "12 34", "tbc")) {
    file <- save_cells(replace(wide_cells(), cbind(5, 3), odd))
    expect_refusal(read_market(file), "not_numeric", "Tea time.*row 5.*`na`")
    expect_true(is.na(quietly(read_market(file, na = odd))[4, 3]))
  }
  torn <- save_cells(replace(wide_cells(), cbind(5, 2), "12,5"), ";")
  expect_refusal(read_market(torn), "decimal_mark", "`dec`")
  file <- save_lines(c("year;a;b", "2019;1.234;5", "2020;2.500;6"))
  expect_note(data <- read_market(file), "decimal_mark", "`dec`")
  expect_equal(data$a, c(1234, 2500))
  expect_equal(read_market(file, dec = ".")$a, c(1.234, 2.5))
  lines <- cell_lines(wide_cells())
  lines[4] <- "2019-03,1,312.25,45223.5,1185.25"
  expect_refusal(read_market(save_lines(lines)), "layout", "Row 4 has more")
  lines <- cell_lines(wide_cells(), " ")
  lines[4] <- "2019-03 45223.5 1185.25"
  expect_refusal(read_market(save_lines(lines)), "layout", "Row 4 has fewer")
  units <- save_lines(c("year,a,b", "2019,5,10%", "2020,6,12%"))
  expect_note(read_market(units), "mixed_units")
})

test_that("time is read in any spelling, by the reader and by shares()", {
  months <- drink_months()
  patterns <- c(
    "%Y-%m", "%YM%m", "%b %Y", "%b-%y", "%B %Y", "%Y %b", "%m/%Y", "%Y.%m",
    "%Y%m", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%Y-%m-%d 00:00:00",
    "%d %b %Y", "%b %d, %Y", "%m/%d/%Y 12:00:00 AM", "%Y-%m (p)"
  )
  ends <- drink_months(15)[-1] - 1
  spellings <- c(lapply(patterns, english_months), list(
    format(ends, "%d/%m/%Y"), format(ends, "%m/%d/%y"), format(ends),
    as.character(as.numeric(months - as.Date("1899-12-30"))),
    paste(rep_len(c(
      "Januar", "Feb", "M\u00e4rz", "avril", "Mai", "juin", "Juli", "agosto",
      "Sept", "Okt", "Nov", "Dez"
    ), 14), format(months, "%Y"))
  ))
  for (time in spellings) {
    cells <- wide_cells(time)
    expect_drinks(save_cells(cells))
    expect_drinks(save_cells(cells[c(1, 15:2), ]))
    expect_equal(time(shares(data.frame(time, drinks()), "time")), months)
  }
  year <- 2019 + 0:13 %/% 4
  for (form in c("%d Q%d", "%d-Q%d", "%dq%d", "Q%2$d %1$d", "Q%2$d/%1$d")) {
    file <- save_cells(wide_cells(sprintf(form, year, 0:13 %% 4 + 1)))
    expect_drinks(file, times = drink_months(by = "quarter"))
  }
  mondays <- as.Date("2020-11-30") + 7 * 0:13
  for (form in c("%G-W%V", "%GW%V", "W%V %G", "%d/%m/%Y")) {
    expect_drinks(
      save_cells(wide_cells(format(mondays, form))), times = mondays
    )
  }
  expect_drinks(save_cells(wide_cells(2001:2014)), times = 2001:2014)
  mixed <- replace(english_months("%b-%y"), 3:4, format(months[3:4]))
  expect_drinks(save_cells(wide_cells(mixed)))
})

test_that("an ambiguous time names the argument that settles it", {
  file <- save_lines(c("day,a,b", "01/02/2019,1,2", "02/01/2019,3,4"))
  expect_refusal(read_market(file), "time", "day_first")
  expect_equal(read_market(file, day_first = FALSE)$a, c(1, 3))
  expect_equal(read_market(file, day_first = TRUE)$a, c(3, 1))
  both <- save_cells(rbind(wide_cells(), c(2019, 7, 8, 9), c(2020, 1, 2, 3)))
  expect_refusal(
    read_market(both), "mixed_frequency", "years and months.*frequency = 12"
  )
  expect_drinks(both, frequency = 12)
  expect_equal(quietly(read_market(both, frequency = 1))$month, 2019:2020)
  for (typo in c("2019-13", "Jnu 2019")) {
    file <- save_cells(replace(wide_cells(), cbind(15, 1), typo))
    expect_refusal(read_market(file), "time", typo)
  }
})

test_that("titles, notes, empty cells and totals are left out", {
  frame <- function(above = NULL, below = NULL) {
    function(x) save_lines(c(above, cell_lines(x), below))
  }
  expect_both(frame("Sales of drinks"))
  expect_both(frame(c("Sales, in units, 2019", "Updated:,2023", ""), c(
    "", "Source: our shop, 2023", "* provisional", "1,Less returns", ",,,"
  )))
  expect_both(function(x) save_cells(rbind("", cbind("", x[, 1], "", x[, -1]))))
  expect_both(function(x) save_cells(rbind(x[1:5, ], "", x[1, ], x[-(1:5), ])))
  wide <- wide_cells()
  expect_drinks(save_cells(rbind(wide[1, ], c("", rep("kg", 3)), wide[-1, ])))
  long <- long_cells()
  expect_drinks(save_cells(rbind(long[1, ], c("-", "-", "[kg]"), long[-1, ])))
  totals <- cbind(wide, c("Total", rowSums(drinks())))
  expect_note(data <- read_market(save_cells(totals)), "column_dropped")
  expect_equal(ncol(data), 4)
  for (label in c("Total", "TOTAL 2019-20", "Average", "")) {
    file <- save_cells(rbind(wide, c(label, colSums(drinks()))))
    expect_note(read_market(file), "rows_dropped", "totals, in row 16")
    expect_drinks(file)
  }
  long <- rbind(long_cells(), cbind(wide[-1, 1], "Total", rowSums(drinks())))
  expect_drinks(save_cells(replace(long, cbind(1, 3), "Total")))
  stacked <- rbind(wide[, c(1, 2, 2, 3)], wide[rep(1:15, 2), ])
  expect_refusal(read_shares(save_cells(stacked)), "layout", "`skip`")
})

test_that("other layouts give the same shares", {
  wide <- wide_cells()
  expect_drinks(save_cells(t(wide)))
  expect_drinks(save_lines(c("Title", cell_lines(t(replace(wide, 1, ""))))))
  years <- t(wide_cells(2001:2014))
  expect_drinks(save_cells(years), times = 2001:2014)
  coded <- cbind(c("code", "C", "T", "J"), c("unit", rep("kg", 3)), years)
  totalled <- rbind(cbind(coded, c("Total", 1:3)), c("", "kg", "Total", 1:15))
  expect_drinks(save_cells(totalled, ";"), times = 2001:2014)
  long <- long_cells()
  expect_drinks(save_cells(long[, 3:1]))
  expect_drinks(save_cells(replace(long, which(duplicated(long[, 1])), "")))
  split <- cbind(
    c("Year", 2019 + 0:13 %/% 12), c("Month", rep_len(month.abb, 14)),
    wide[, -1]
  )
  expect_drinks(save_cells(split))
  expect_drinks(save_cells(cbind(wide, c("note", "a", rep("", 13)))))
  data <- data.frame(month = wide[-1, 1], drinks(parts = c("a", "b", "c")))
  file <- tempfile()
  for (write in list(write.csv, write.csv2, write.table)) {
    write(data, file)
    expect_drinks(file, amounts = as.matrix(data[-1]))
  }
  numbered <- drinks(parts = c("101", "102", "205"))
  cells <- wide_cells(amounts = numbered)
  expect_drinks(save_cells(cells), amounts = numbered)
  expect_refusal(read_shares(save_cells(long_cells(cells))), "part", "`part`")
  expect_drinks(
    save_cells(long_cells(cells)), part = "drink", amounts = numbered
  )
})

test_that("names that differ in case or spaces are one, unless side by side", {
  long <- long_cells()
  long[c(3, 6), 2] <- c("TEA TIME", " Teatime")
  file <- save_cells(long)
  expect_note(read_market(file), "names_merged", "TEA TIME")
  expect_drinks(file)
  expect_equal(ncol(quietly(read_shares(file, merge_names = FALSE))), 5)
  expect_refusal(read_market(file, merge_names = NULL), "argument", "merge_")
  amounts <- drinks(parts = c("tea", "Tea", "x"))
  for (shape in list(identity, long_cells)) {
    expect_warning(
      expect_drinks(save_cells(shape(wide_cells(amounts = amounts))),
        amounts = amounts
      ),
      class = "sharecast_warning_similar_names"
    )
  }
  wide <- cbind(wide_cells(), "")
  wide[c(1, 10:15), 5] <- c("JUICE", wide[10:15, 4])
  wide[10:15, 4] <- ""
  expect_drinks(save_cells(wide))
})

test_that("a workbook is read from any sheet and any corner", {
  dated <- wide_cells(format(drink_months()))
  notes <- rbind("About these data", "Version", "2")
  expect_drinks(save_workbook(list(About = notes, Data = dated), 3, 2))
  expect_both(function(x) {
    save_workbook(list(a = rbind(c("Title", rep("", ncol(x) - 1)), x)))
  })
  expect_drinks(save_workbook(list(a = t(dated))))
  dated[-1, 2] <- marked(".", ",")(drinks()[, 1])
  two <- save_workbook(list(old = wide_cells(2001:2014), new = dated))
  expect_refusal(read_shares(two), "sheet", "\"old\" and \"new\".*`sheet`")
  expect_drinks(two, sheet = "new")
  expect_drinks(two, sheet = 1, times = 2001:2014)
  expect_refusal(read_shares(two, sheet = 3), "sheet")
  file.copy(two, renamed <- tempfile(fileext = ".csv"))
  expect_drinks(renamed, sheet = 2)
  writeBin(readBin(two, "raw", 900), renamed)
  expect_refusal(read_market(renamed), "file", "workbook")
})

test_that("a large file is read like a small one", {
  days <- as.Date("1950-01-01") + 0:19999
  amounts <- drinks(20000)
  read <- function(cells, sep = ",", below = NULL, ...) {
    file <- save_lines(c("A title", "", cell_lines(cells, sep), below), ...)
    expect_gt(file.size(file), 1e6)
    expect_drinks(file, times = days, amounts = amounts)
  }
  long <- long_cells(wide_cells(format(days), amounts = amounts))
  read(long, below = c("", "Source: none, 2020", "Total,,5"), end = "\r\n")
  read(long, encoding = "CP1252")
  read(`[<-`(long, TRUE, 3, chartr(".", ",", long[, 3])), ";")
  read(replace(long, cbind(50000, 3), paste(long[50000, 3], "p")))
  late <- c(rep("1990,a,5", 2e5), "1991,b,1,500")
  expect_refusal(read_market(save_lines(c("year,x,y", late))), "layout")
})

test_that("what is no table is refused", {
  expect_refusal(read_market(tempfile()), "file")
  expect_refusal(read_market("echo a,b"), "file")
  expect_refusal(read_market(1), "argument")
  for (lines in list(character(), "", "a,b", c("some words", "and more"))) {
    expect_refusal(read_market(save_lines(lines)), "no_table")
  }
  saveRDS(1:100, binary <- tempfile())
  expect_refusal(read_market(binary), "encoding")
  expect_refusal(read_shares(binary, shet = 1), "unknown_argument")
  expect_refusal(read_market(binary, sep = ";;"), "argument", "sep")
})

test_that("downloads read as their publishers mean them", {
  read <- function(file, reader = read_shares, ...) {
    quietly(reader(outside_file(file.path("downloads", file)), ...))
  }
  browsers <- read("statcounter_browsers.csv")
  expect_equal(dim(browsers), c(129, 39))
  expect_equal(time(browsers)[1], as.Date("2009-01-01"))
  utilities <- read("fred_utilities.csv", read_market)
  expect_equal(dim(utilities), c(1040, 2))
  expect_equal(utilities[1, 1], as.Date("1939-01-01"))
  power <- read("smard_power.csv")
  expect_equal(dim(power), c(102, 12))
  expect_equal(time(power)[2], as.Date("2015-02-01"))
  expect_equal(unname(volumes(power)[1, c(1, 11)]), c(3006253, 862461))
  expect_match(colnames(power)[!market_status(power)$active], "^Kernenergie")
  expect_refusal(
    read("ons_labour_share.csv", read_market), "mixed_frequency",
    "years and quarters"
  )
  years <- read("ons_labour_share.csv", read_market, frequency = 1)
  expect_equal(unlist(years[1, ], use.names = FALSE), c(1955, 71.7))
  quarters <- read("ons_labour_share.csv", read_market, frequency = 4)
  expect_equal(quarters[2, 1], as.Date("1955-04-01"))
  for (file in c("tuna.csv", "energy_by_country.csv", "us_electricity.csv")) {
    expect_equal(
      quietly(read_market(outside_file(file)))[-1], outside_data(file)[-1]
    )
  }
  expect_equal(
    quietly(read_market(outside_file("book/wine.dat")))$sweetw,
    book_data("wine.dat")$sweetw
  )
})
