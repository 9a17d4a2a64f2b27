# Several sheets, dates from 1904, Eurostat's keys, odd cells, and writing.

save_sheets <- function(sheets) {
  skip_if_not_installed("openxlsx")
  file <- tempfile(fileext = ".xlsx")
  openxlsx::write.xlsx(sheets, file)
  file
}

drink_frame <- function() {
  data.frame(month = drink_months(), drinks(), check.names = FALSE)
}

test_that("sheets of one layout are one table", {
  data <- drink_frame()
  years <- format(data$month, "%Y")
  expect_drinks(save_sheets(rev(split(data, years))), sheet = c("2020", "2019"))
  named <- replace(data, 1, month.abb[c(1:12, 1:2)])
  expect_drinks(save_sheets(split(named, years)), sheet = 1:2)
  expect_drinks(save_sheets(split(named, paste("Sales", years))), sheet = 1:2)
  across <- lapply(split(named, years), function(year) {
    data.frame(drink = names(year)[-1], t(`rownames<-`(year[-1], year[[1]])))
  })
  expect_drinks(save_sheets(across), sheet = 1:2)
  long <- data.frame(data[1], stack(data[-1]))
  expect_drinks(save_sheets(split(long, rep(years, 3))), sheet = 2:1)
  parts <- lapply(data[-1], function(x) data.frame(data[1], units = x))
  expect_drinks(save_sheets(parts), sheet = 1:3)
  entrant <- save_sheets(list(a = data[1:12, 1:3], b = data[13:14, c(1, 4:2)]))
  expect_drinks(
    entrant, sheet = 1:2, amounts = replace(drinks(), cbind(1:12, 3), 0)
  )
  markets <- save_sheets(list(north = data, south = data, other = long))
  expect_equal(
    quietly(read_market(markets, 1:2))$sheet,
    rep(c("north", "south"), each = 14)
  )
  expect_refusal(read_market(markets, 2:3), "sheet", "\"other\" are not those")
  expect_refusal(read_market(markets, c(1, 1)), "sheet", "once")
})

test_that("workbooks that count from 1904 have the right dates", {
  skip_if_not_installed("openxlsx")
  serials <- as.numeric(drink_months() - as.Date("1904-01-01"))
  save <- function(flag, style, across) {
    book <- openxlsx::createWorkbook()
    openxlsx::addWorksheet(book, "sales")
    book$workbook$workbookPr <- sprintf("<workbookPr date1904=\"%s\"/>", flag)
    cells <- cbind(serials, drinks())
    names <- c("month", colnames(drinks()))
    table <- if (across) {
      data.frame(names, t(cells))
    } else {
      `colnames<-`(cells, names)
    }
    openxlsx::writeData(book, 1, table, colNames = !across)
    openxlsx::addStyle(
      book, 1, openxlsx::createStyle(numFmt = style),
      if (across) 1 else 2:15, if (across) 2:15 else 1
    )
    file <- tempfile(fileext = ".xlsx")
    openxlsx::saveWorkbook(book, file)
    file
  }
  for (flag in c("1", "true")) for (style in c("GENERAL", "yyyy-mm-dd")) {
    expect_drinks(save(flag, style, FALSE))
    expect_drinks(save(flag, style, TRUE))
  }
  dates <- quietly(read_market(save("false", "yyyy-mm-dd", FALSE)))$month
  expect_equal(dates, drink_months() - 1462)
  # These two of readxl's workbooks were saved in the two systems.
  examples <- vapply(
    c("type-me.xls", "datasets.xls"), readxl::readxl_example, ""
  )
  expect_equal(
    unname(vapply(examples, counts_from_1904, TRUE, "xls")), c(TRUE, FALSE)
  )
})

test_that("Eurostat's joined keys become columns", {
  header <- paste(
    c("freq,siec,geo\\TIME_PERIOD", paste0(2018:2020, " ")), collapse = "\t"
  )
  cells <- c("1 \t2 p\t6 e", "3 \t: \t5 ", "4 \t: \t11 ")
  keys <- paste0(
    "A,", c("C1", "C2", "TOTAL"), ",", rep(c("AT", "BE"), each = 3)
  )
  data <- quietly(read_market(save_lines(c(header, paste0(keys, "\t", cells)))))
  expect_equal(data, data.frame(
    time = rep(2018:2020, each = 4), freq = "A", siec = c("C1", "C2"),
    geo = rep(c("AT", "BE"), each = 2),
    value = c(1, 3, 1, 3, 2, NA, 2, NA, 6, 5, 6, 5)
  ))
  one <- save_lines(c(header, paste0(keys, "\t", cells)[1:3]))
  expect_equal(colnames(quietly(read_shares(one))), c("C1", "C2"))
})

test_that("large and small files treat odd cells alike", {
  outcome <- function(rows, odd) {
    cells <- replace(paste0(seq_len(rows), ".5"), rows - 100, odd)
    days <- as.Date("1900-01-01") + seq_len(rows)
    file <- save_lines(c("day,a,b", paste(days, cells, 7, sep = ",")))
    expect_equal(file.size(file) > 1e6, rows > 2000)
    list(
      class(rlang::catch_cnd(read_market(file))),
      attempt(read_market(file))$value$a[rows - 100]
    )
  }
  for (odd in c(
    "Inf", "-inf", "NaN", "#DIV/0!", "#N/A", "1.#INF", "1e999", ""
  )) {
    expect_identical(outcome(60000, odd), outcome(2000, odd), label = odd)
  }
})

test_that("a forecast is written with its own clock times", {
  ahead <- function(last) {
    hours <- as.POSIXct(last, "Europe/Berlin") - 3600 * 9:0
    quietly(share_naive(cbind(a = 1:10, b = 5), 4, nsim = 9, time = hours))
  }
  file <- tempfile(fileext = ".csv")
  write_forecast(ahead("2023-07-01 23:00"), file)
  expect_equal(read.csv(file)[1, 1], "2023-07-02 00:00:00")
  autumn <- ahead("2023-10-29 00:00")
  write_forecast(autumn, file)
  expect_equal(
    read.csv(file)[c(3, 5), 1], paste0("2023-10-29 02:00:00+0", 2:1, ":00")
  )
  expect_equal(quietly(read_market(file))$time, as.data.frame(autumn)$time)
})

test_that("a workbook's name gets a workbook, or an error", {
  skip_if_not_installed("openxlsx")
  forecast <- quietly(share_naive(drink_frame(), 2, nsim = 9, time = "month"))
  file <- tempfile(fileext = ".XLSX")
  write_forecast(forecast, file)
  expect_equal(readxl::read_xlsx(file)$mean, means_of(forecast))
  expect_equal(quietly(read_market(file)), as.data.frame(forecast))
  for (ending in c(".xls", ".xlsm", ".ods")) {
    file <- tempfile(fileext = ending)
    expect_refusal(write_forecast(forecast, file), "file", "workbook")
    expect_false(file.exists(file))
  }
})

test_that("sharecast() runs on every download that holds shares", {
  for (name in c("statcounter_browsers.csv", "smard_power.csv")) {
    y <- quietly(read_shares(outside_file(file.path("downloads", name))))
    expect_equal(sum(means_of(sharecast(y, 3, nsim = 100))), 3)
  }
})
