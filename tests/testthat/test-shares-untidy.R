quarters <- seq(as.Date("2019-01-01"), by = "quarter", length.out = 16)
amounts <- data.frame(a = 30 + sin(1:16), b = 20 + cos(1:16))
long <- data.frame(
  date = quarters, brand = rep(c("a", "b"), each = 16), units = unlist(amounts)
)
quarterly <- shares(amounts, time = quarters)

test_that("a column named NA is an unnamed one", {
  data <- stats::setNames(data.frame(quarters, amounts), c("date", "a", NA))
  expect_equal(colnames(quietly(shares(data))), c("a", "part2"))
  expect_refusal(shares(data, value = c("a", NA)), "unknown_column")
  series <- quietly(as_series(stats::setNames(data[1:2], c("date", NA))))
  expect_equal(series$values, amounts$a)
  names(long)[3] <- ""
  expect_equal(shares(long, "date", "brand"), quarterly)
})

test_that("the search for time passes over lists and nested tables", {
  for (note in list(as.list(1:32), long[2:3])) {
    long$note <- note
    expect_equal(quietly(shares(long, part = "brand")), quarterly)
    expect_refusal(shares(long[1:16, -2]), "not_numeric", "note")
  }
})

test_that("labels may be in another encoding, or in none", {
  skip_if_not(l10n_info()[["UTF-8"]])
  long$brand[17:32] <- "caf\xe9"
  expect_equal(c(shares(long, "date", "brand")), c(quarterly))
  names(amounts)[2] <- iconv("caf\u00e9", "UTF-8", "latin1")
  expect_refusal(shares(amounts, gone = "tea"), "unknown_part", "tea")
})

test_that("`start` overrules a weak guess at the time, and no other", {
  read <- function(name, column, ...) {
    data <- stats::setNames(data.frame(column, amounts), c(name, "a", "b"))
    quietly(shares(data, start = 2019, frequency = 4, ...))
  }
  packed <- as.integer(format(quarters, "%Y%m"))
  expect_equal(read("", quarters), quarterly)
  expect_equal(read("ym", packed, value = c("a", "b")), quarterly)
  expect_equal(read("ym", packed), quarterly)
  expect_equal(read("no", 1:16), quarterly)
  expect_refusal(read("t", 2001:2016), "argument", "start")
  expect_refusal(read("month", packed), "argument", "start")
  expect_refusal(read("when", quarters), "argument", "start")
})

test_that("the row numbers of a sorted or filtered table are no part", {
  data <- data.frame(date = quarters, amounts)
  file <- withr::local_tempfile(fileext = ".csv")
  for (rows in list(seq(1, 15, 2), order(amounts$a))) {
    utils::write.csv(data[rows, ], file)
    expect_note(y <- read_shares(file), "column_dropped", "row numbers")
    expect_equal(y, shares(data[rows, ], "date"))
  }
  magazines <- data.frame(year = 2001:2004, time = c(41, 44, 39, 33), life = 30)
  expect_equal(colnames(shares(magazines, "year")), c("time", "life"))
})

test_that("other years are left out, and a lone column is kept", {
  data <- data.frame(date = 2001:2016, amounts)
  expect_note(y <- shares(data, quarters), "column_dropped", "date")
  expect_equal(y, quarterly)
  expect_equal(as_series(data.frame(X = 1:16), time = quarters)$values, 1:16)
})

test_that("a window may end at infinity, or in any month", {
  years <- shares(amounts, time = 2001:2016)
  expect_equal(time(window(years, 2010, Inf)), 2010:2016)
  expect_equal(time(window(quarterly, -Inf, "2019-03")), quarters[1])
  expect_equal(time(window(quarterly[-(1:2), ], "2019/04")), quarters[-(1:2)])
  mondays <- as.Date("2019-01-07") + 7 * 0:15
  weekly <- shares(amounts, time = mondays)
  expect_equal(time(window(weekly, end = "2019-02")), mondays[1:8])
})

test_that("day numbers in even strides are a counter", {
  for (stride in c(2, 10, 14, 28)) {
    days <- 17897 + stride * 0:15
    expect_equal(time(shares(amounts, time = days)), days)
    expect_equal(time(shares(amounts, time = days, frequency = 26)), days)
  }
})

test_that("two or three months of each short year are no days", {
  for (step in c("4 months", "6 months")) {
    months <- seq(quarters[1], by = step, length.out = 16)
    date <- as.POSIXlt(months)
    spelled <- paste0(month.abb[date$mon + 1], "-", date$year - 100)
    expect_equal(time(quietly(shares(amounts, time = spelled))), months)
  }
})

test_that("a series with less than one period a year has no season", {
  set.seed(1)
  x <- rnorm(40)
  y <- c(0, x[-40]) + rnorm(40, sd = 0.1)
  fit <- function(frequency) {
    coef(quietly(lead_lag(
      ts(x, frequency = frequency), ts(y, frequency = frequency), lead = 1
    )))
  }
  expect_equal(fit(0.5), fit(1))
})
