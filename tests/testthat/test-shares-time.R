calendar_of <- function(times) {
  y <- quietly(shares(cbind(a = seq_along(times), b = 1), time = times))
  list(format(time(y)), frequency(y))
}

test_that("months are read as people spell them", {
  expected <- list(c("2019-11-01", "2019-12-01", "2020-01-01"), 12)
  spellings <- list(
    c("2019-11", "2019-12", "2020-01"), c("2019M11", "2019M12", "2020M01"),
    c("Nov 2019", "Dec 2019", "Jan 2020"), c("Nov-19", "Dec-19", "Jan-20"),
    c("November 2019", "december 2019", " JANUARY 2020"),
    c("11/2019", "12/2019", "1/2020"), c(201911, 201912, 202001),
    c("01/11/2019", "01/12/2019", "01/01/2020"),
    c("11/30/2019", "12/31/2019", "01/31/2020"),
    as.Date(c("2019-11-30", "2019-12-31", "2020-01-31")),
    as.Date(c("2019-11-15", "2019-12-15", "2020-01-15")),
    as.POSIXct(c("2019-11-01", "2019-12-01", "2020-01-01"), tz = "Asia/Tokyo"),
    factor(c("Nov 2019", "Dec 2019", "Jan 2020")), 2019 + 10:12 / 12
  )
  for (times in spellings) {
    expect_equal(calendar_of(times), expected, info = format(times[1]))
  }
})

test_that("quarters are read as people spell them", {
  expected <- list(c("2019-07-01", "2019-10-01", "2020-01-01"), 4)
  spellings <- list(
    c("2019 Q3", "2019 Q4", "2020 Q1"), c("2019-Q3", "2019-Q4", "2020-Q1"),
    c("Q3 2019", "Q4 2019", "Q1 2020"), c("3Q19", "4Q19", "1Q20"),
    as.Date(c("2019-09-30", "2019-12-31", "2020-03-31"))
  )
  for (times in spellings) {
    expect_equal(calendar_of(times), expected, info = format(times[1]))
  }
})

test_that("weeks, days, years and counters get their frequencies", {
  expect_equal(
    calendar_of(c("2020-W52", "2020-W53", "2021-W01")),
    list(c("2020-12-21", "2020-12-28", "2021-01-04"), 52)
  )
  days <- as.Date("2024-01-01") + 0:20
  expect_equal(calendar_of(days), list(format(days), 7))
  working <- days[format(days, "%u") < "6"]
  expect_equal(calendar_of(working), list(format(working), 5))
  expect_equal(calendar_of(c(1990, 1995, 2000))[[2]], 1)
  expect_equal(calendar_of(c("2009-10", "2010-11", "2011-12"))[[1]][1], "2009")
  expect_equal(calendar_of(7:9), list(c("7", "8", "9"), 1))
})

test_that("time may be spread over two columns", {
  data <- data.frame(year = c(2019, 2020), month = c(12, 1), a = 1, b = 2)
  expect_equal(
    format(time(quietly(shares(data)))), c("2019-12-01", "2020-01-01")
  )
})

test_that("a period with no row is added as not observed", {
  data <- data.frame(month = c("2020-01", "2020-02", "2020-04"), a = 1, b = 3)
  expect_note(y <- shares(data, "month"), "not_observed", "2020-03")
  expect_equal(share_totals(y), c(4, 4, NA, 4))
})

test_that("unreadable time is refused", {
  expect_refusal(calendar_of(c("2019-01", "soon", "2019-03")), "time", "soon")
  expect_refusal(calendar_of(c("2019-01", NA, "2019-03")), "time", "row 2")
  expect_refusal(calendar_of(c(1, 2, 1000)), "time", "not evenly spaced")
  expect_refusal(
    calendar_of(c("01/02/2020", "02/01/2020")), "time", "day-first"
  )
})
