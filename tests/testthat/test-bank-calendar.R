# Ten years of weeks, of which the last is forecast. `is_peak` flags some.
expect_peak_found <- function(is_peak) {
  week <- seq(as.Date("2012-01-02"), by = "week", length.out = 500)
  peak <- is_peak(week)
  data <- data.frame(week, a = rnorm(500, 50) + 40 * peak, b = rnorm(500, 50))
  fc <- sharecast(data[1:448, ], 52, time = "week", nsim = 500)
  expect_near(
    part_table(fc, "a")$mean, ifelse(peak[449:500], 9 / 14, 0.5), 0.03
  )
}

test_that("a peak on fixed dates is found across years of 53 weeks", {
  set.seed(1)
  for (first in c("12-19", "12-22", "07-01", "03-03")) {
    days <- format(as.Date(paste0("2021-", first)) + 0:6, "%m-%d")
    expect_peak_found(function(week) format(week, "%m-%d") %in% days)
  }
})

test_that("a peak every 52nd week is found too, whatever the dates", {
  set.seed(1)
  expect_peak_found(function(week) seq_along(week) %% 52 == 7)
})

test_that("a season that is not whole is printed in few digits", {
  set.seed(1)
  x <- matrix(rnorm(240, 50), 120)
  fc <- sharecast(x, 1, frequency = 365.25 / 7, nsim = 100)
  expect_output(print(fc), "clear season of 52.17857 periods")
})

test_that("hours have a daily and a weekly season, on the local clock", {
  set.seed(1)
  # The clocks go forward two days after the last hour of the data.
  hour <- as.POSIXct("2024-02-16", "Europe/Berlin") + 3600 * (0:1175)
  clock <- as.POSIXlt(hour)
  rush <- clock$hour %in% c(8, 17) & clock$wday %in% 1:5
  truth <- plogis(rush + 0.5 * (clock$hour < 6) - 0.6 * (clock$wday == 0))
  a <- plogis(qlogis(truth) + rnorm(length(hour), sd = 0.05))
  data <- data.frame(hour, a, b = 1 - a)
  fc <- sharecast(data[1:1008, ], 168, time = "hour", nsim = 100)
  expect_lt(mean(abs(part_table(fc, "a")$mean - truth[-(1:1008)])), 0.015)
  expect_output(print(fc), "Seasonal over the week")
  for (frequency in c(24, 168)) {
    fc <- sharecast(data[1:840, -1], 168, frequency = frequency, nsim = 100)
    expect_lt(mean(abs(part_table(fc, "a")$mean - truth[841:1008])), 0.015)
  }
})

test_that("days have a weekly and a yearly season, and its fixed dates", {
  set.seed(1)
  day <- seq(as.Date("2018-01-01"), as.Date("2022-12-31"), "day")
  christmas <- format(day, "%m-%d") == "12-25"
  truth <- plogis(
    0.6 * sin(2 * pi * as.numeric(day) / 365.25) + christmas +
      0.3 * (format(day, "%u") > "5")
  )
  a <- plogis(qlogis(truth) + rnorm(length(day), sd = 0.08))
  past <- day < "2022-07-01"
  for (open in list(TRUE, format(day, "%u") < "7")) {
    data <- data.frame(day, a, b = 1 - a)[past & open, ]
    fc <- sharecast(data, sum(!past & open), time = "day", nsim = 100)
    errors <- abs(part_table(fc, "a")$mean - truth[!past & open])
    expect_lt(mean(errors), 0.025)
    expect_lt(max(errors), 0.07)
  }
  expect_output(print(fc), "Seasonal over the year")
})

test_that("one year's collapse and one storm are not expected again", {
  set.seed(1)
  day <- seq(as.Date("2019-01-01"), as.Date("2022-02-28"), "day")
  slump <- day > "2021-03-15" & day < "2021-05-01"
  a <- plogis(rnorm(length(day), -slump + 2 * (day == "2021-03-08"), 0.05))
  fc <- sharecast(data.frame(day, a, b = 1 - a), 60, time = "day", nsim = 100)
  expect_near(part_table(fc, "a")$mean, rep(0.5, 60), 0.015)
})

test_that("the means of days and weeks do not depend on the horizon", {
  set.seed(1)
  for (step in c(1, 7)) {
    time <- as.Date("2019-01-01") + step * 1:800
    x <- simulate_market(800, 2, period = 7)
    means <- function(h) core_fit(shares(x, time = time), h)$shares$mean[1, ]
    expect_equal(means(1), means(400))
  }
})
