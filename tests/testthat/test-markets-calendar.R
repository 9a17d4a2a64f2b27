# Long rows for shops that sell about 100 of each of two parts at the `times`
# that their functions in `...` flag.
open_shops <- function(times, ...) {
  shops <- list(...)
  rows <- do.call(rbind, lapply(names(shops), function(shop) {
    expand.grid(
      when = times[shops[[shop]](times)], part = c("a", "b"), shop = shop,
      stringsAsFactors = FALSE
    )
  }))
  rows$units <- withr::with_seed(1, rpois(nrow(rows), 100))
  rows
}

but_on <- function(...) function(times) !format(times, "%u") %in% c(...)

between <- function(from, to) {
  function(times) as.POSIXlt(times)$hour %in% from:to
}

# From a Monday to a Sunday.
ten_weeks <- as.Date("2024-01-01") + 0:69

forecast_shops <- function(data, h = 7, ...) {
  withr::with_seed(1, quietly(sharecast(
    data, h,
    by = "shop", time = "when", part = "part", value = "units", nsim = 200,
    volumes = TRUE, keep_draws = TRUE, ...
  )))
}

histories <- function(table) lapply(market_list(table), `[[`, "history")

summed_amounts <- function(table) {
  sums <- as.data.frame(market_sum(table)$volumes)
  sums$mean[sums$part == "a"]
}

alone <- function(data, shop, ...) {
  quietly(shares(data[data$shop == shop, ], "when", "part", "units", ...))
}

test_that("a six-day shop is closed on the Sundays of a seven-day one", {
  data <- open_shops(ten_weeks, seven = but_on(), six = but_on(7))
  for (frequency in list(NULL, 7)) {
    table <- forecast_shops(data, frequency = frequency)
    y <- histories(table)
    expect_equal(y$seven, alone(data, "seven"))
    expect_equal(time(y$six), ten_weeks)
    expect_equal(which(share_totals(y$six) == 0), 7 * 1:10)
    expect_equal(which(never_open(y$six, 14)), c(7, 14))
    expect_false(any(never_open(y$seven, 14)))
    expect_equal(
      share_totals(y$six)[-7 * 1:10], share_totals(alone(data, "six"))
    )
    expect_near(summed_amounts(table), c(rep(200, 6), 100), 15)
  }
})

test_that("shops that close on different days share the week", {
  data <- open_shops(ten_weeks, x = but_on(1), y = but_on(7))
  table <- forecast_shops(data)
  expect_near(summed_amounts(table), c(100, rep(200, 5), 100), 15)
  data <- open_shops(ten_weeks, x = but_on(6, 7), y = but_on(7))
  table <- forecast_shops(data, 6)
  expect_equal(vapply(histories(table), frequency, 1), c(x = 6, y = 6))
  expect_near(summed_amounts(table), c(rep(200, 5), 100), 15)
})

test_that("shops with different hours share them, as the clocks change", {
  hours <- as.POSIXct("2024-03-11", "Europe/Paris") + 3600 * 0:670
  data <- open_shops(hours, early = between(8, 15), late = between(11, 19))
  table <- forecast_shops(data, 12)
  expect_equal(vapply(histories(table), frequency, 1), c(early = 12, late = 12))
  expect_equal(as.POSIXlt(unique(table$time))$hour, 8:19)
  expect_near(summed_amounts(table), rep(c(100, 200, 100), c(3, 5, 4)), 15)
  data <- open_shops(hours, all = between(0, 23), day = between(8, 19))
  y <- histories(forecast_shops(data))$day
  expect_equal(share_totals(y) > 0, between(8, 19)(time(y)))
  expect_equal(never_open(y, 24), !0:23 %in% 8:19)
  expect_near(
    summed_amounts(forecast_shops(data, 24)),
    rep(c(100, 200, 100), c(8, 12, 4)), 15
  )
})

test_that("markets that lack the same days keep their calendar", {
  data <- open_shops(ten_weeks, x = but_on(7), y = but_on(7))
  for (frequency in list(NULL, 7)) {
    y <- histories(forecast_shops(data, frequency = frequency))
    expect_equal(y$x, alone(data, "x", frequency = frequency))
  }
  weekly <- open_shops(ten_weeks, weekly = but_on(1:6))
  y <- histories(forecast_shops(rbind(data, weekly)))
  expect_equal(y$x, alone(data, "x"))
  expect_equal(y$weekly, alone(weekly, "weekly"))
})

test_that("only a day that a shop never has is closed", {
  data <- open_shops(
    ten_weeks,
    seven = function(days) days != days[14],
    new = function(days) days > days[66],
    six = function(days) but_on(7)(days) & days != days[10],
    gone = function(days) but_on(7)(days) & days < days[30],
    weekly = but_on(1:6)
  )
  y <- histories(forecast_shops(data))
  expect_equal(which(is.na(share_totals(y$seven))), 14)
  expect_equal(which(is.na(share_totals(y$six))), 10)
  expect_equal(time(y$new), ten_weeks[67:70])
  expect_equal(time(y$gone), ten_weeks[1:29])
  expect_equal(y$weekly, alone(data, "weekly"))
})

test_that("wide rows, spelled dates and late rows share the calendar too", {
  data <- open_shops(ten_weeks, seven = but_on(), six = but_on(7))
  y <- histories(forecast_shops(data))
  wide <- data[data$part == "a", c("shop", "when")]
  wide[c("a", "b")] <- split(data$units, data$part)
  wide$when <- format(wide$when, "%d.%m.%Y")
  table <- quietly(sharecast(wide, 2, by = "shop", nsim = 5, keep_draws = TRUE))
  expect_equal(histories(table), y)
  late <- histories(forecast_shops(data[-nrow(data), ]))$six
  expect_equal(share_totals(late)[69:70], c(NA, 0))
})

test_that("such shops are backtested together, date by date", {
  data <- open_shops(ten_weeks, seven = but_on(), six = but_on(7))
  peak <- data$part == "a" & format(data$when, "%u") == "1"
  data$units[peak] <- 9 * data$units[peak]
  # At first there are only six days to a week, and one Monday is missing.
  data <- data[!(data$shop == "seven" & data$when < ten_weeks[44]), ]
  data <- data[data$when != ten_weeks[64], ]
  result <- withr::with_seed(1, quietly(backtest(
    data, list(sharecast = sharecast), 3, 40, nsim = 50,
    by = "shop", time = "when", part = "part", value = "units"
  )))
  table <- as.data.frame(result)
  six <- table[table$shop == "six" & !is.na(table$mean + table$actual), ]
  expect_setequal(format(six$time, "%u"), as.character(1:6))
  expect_lt(max(abs(six$mean - six$actual)), 0.2)
})
