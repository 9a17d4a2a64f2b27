steps_until <- function(h, times) {
  set.seed(1)
  data <- data.frame(times, simulate_market(length(times), 2))
  fc <- quietly(share_naive(data, h, nsim = 5, time = "times"))
  ncol(draws(fc))
}

test_that("the horizon may be the last period, in any spelling", {
  months <- seq(as.Date("2020-01-01"), by = "month", length.out = 30)
  spellings <- list(
    as.Date("2022-12-01"), as.Date("2022-12-31"), "Dec 2022", "2022-12",
    "2022 Q4", "2022", factor("2022-12"), as.POSIXct("2022-12-15 10:00", "UTC"),
    as.POSIXlt("2022-12-15 10:00", "UTC")
  )
  for (h in spellings) {
    expect_equal(steps_until(h, months), 6)
  }
  weeks <- as.Date("2024-01-01") + 7 * 0:19
  expect_equal(steps_until(max(weeks) + 21, weeks), 3)
  expect_equal(steps_until(max(weeks) + 27, weeks), 3)
  days <- as.Date("2024-01-01") + 0:27
  working <- days[!format(days, "%u") %in% 6:7]
  expect_equal(steps_until("2024-02-04", working), 5)
  expect_equal(steps_until("2030", 2001:2020), 10)
  expect_equal(steps_until(as.Date("2030-06-01"), 2001:2020), 10)
  expect_equal(steps_until("25", 1:20), 5)
  expect_equal(steps_until(2030, 2001:2020), 2030)
  skip_if_not_installed("zoo")
  expect_equal(steps_until(zoo::as.yearmon("2022-12"), months), 6)
})

test_that("among hours, a date is taken to its end", {
  hours <- as.POSIXct("2021-03-25", "Europe/Berlin") + 3600 * 0:47
  expect_equal(steps_until(max(hours) + 5 * 3600, hours), 5)
  expect_equal(steps_until("2021-03-27 00:00", hours), 1)
  expect_equal(steps_until(as.Date("2021-03-27"), hours), 24)
  expect_equal(steps_until("2021-03-27", hours), 24)
  open <- hours[format(hours, "%H") %in% 10:17]
  expect_equal(steps_until("2021-03-28", c(open - 2 * 86400, open)), 16)
})

test_that("every model takes a time for its horizon", {
  air <- window(AirPassengers, end = c(1960, 4))
  fits <- list(
    "1985-03" = share_ets(seats(), "level"),
    "1985 Q1" = share_varma(seats(), c(1, 0)),
    "Jul 1960" = holt_winters(air), "1960-07" = csc_model(air, order = c(1, 0))
  )
  run <- function(fit, h) withr::with_seed(1, forecast(fit, h, nsim = 20))
  for (h in names(fits)) {
    expect_identical(run(fits[[h]], h), run(fits[[h]], 3))
  }
  total <- csc_model(air, lead = 3, order = c(1, 0))
  expect_identical(run(total, "1960-07"), run(total, 3))
  expect_equal(ncol(draws(share_seasonal_naive(seats(), "1985", nsim = 5))), 12)
})

test_that("a horizon that is no later period is refused", {
  refuse <- function(h, ...) expect_refusal(share_naive(seats(), h), ...)
  refuse("Dec 1984", "time", "after the data, which end in 1984-12")
  refuse(as.Date("1970-01-01"), "time", "after the data")
  refuse("soon", "argument", "`h` must be a whole number of periods, or one")
  refuse("3", "argument", "look like")
  refuse(c("1985-01", "1985-02"), "argument", "one time")
  refuse(as.Date(NA), "argument", "one time")
  refuse(1.5, "argument", "whole number")
  expect_null(horizon_steps(NULL, attr(shares(seats()), "calendar")))
})
