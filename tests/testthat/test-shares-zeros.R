# Exits, replaced zeros, closed periods and launches, in every model.

with_part <- function(c, ...) {
  n <- length(c)
  shares(cbind(a = 50.5 + sin(1:n), b = 30 + cos(1:n), c = c), ...)
}

is_active <- function(y) market_status(quietly(y))$active[3]

test_that("a part that has come back from as long a run is not gone", {
  for (off in list(0, NA)) {
    lived <- c(9, 8, rep(off, 4), 9, 7, 9)
    expect_true(is_active(with_part(c(lived, rep(off, 4)))))
    expect_false(is_active(with_part(c(lived, rep(off, 7)))))
  }
  expect_false(is_active(with_part(c(9, NA, NA, NA, 9, 9, 0, 0))))
  expect_note(with_part(c(9, 0, 9, 0)), "paused", '"c" \\(3\\).*`gone`')
  expect_false(is_active(with_part(c(9, 0, 9, 0), gone = "c")))
})

test_that("nights may lengthen, but a missed season is an exit", {
  days <- unlist(lapply(c(11, 11, 11, 12), function(night) {
    rep(c(20, 0), c(24 - night, night))
  }))
  expect_true(is_active(with_part(days, frequency = 24)))
  summers <- 40 * rep(1:12, 4) %in% 5:9
  expect_true(is_active(with_part(c(summers, 0, 0, 0, 0), frequency = 12)))
  expect_false(is_active(with_part(c(summers, numeric(9)), frequency = 12)))
})

test_that("one off season explains the next, but a flop is gone", {
  first_year <- rep(c(0, 40, 0), c(7, 5, 3))
  expect_true(is_active(with_part(first_year, frequency = 12)))
  expect_false(is_active(with_part(first_year)))
  expect_false(is_active(with_part(c(numeric(24), first_year), frequency = 12)))
})

test_that("among counts, it depends on the units that the run held", {
  counted <- function(size, run) {
    shares(size * cbind(a = 10, b = 8, c = rep(c(2, 0), c(12, run))))
  }
  # A tenth of 18 units is none with chance 0.15, and of 54 with chance 0.003.
  expect_true(is_active(counted(1, 1)))
  expect_true(is_active(counted(1, 2)))
  expect_false(is_active(counted(1, 3)))
  expect_false(is_active(counted(100, 1)))
  expect_false(is_active(counted(1.01, 1)))
  estimated <- replace(volumes(quietly(counted(1, 1))), 3, 10.5)
  expect_true(is_active(shares(estimated)))
})

test_that("settling twice, or in a window, decides the same", {
  set.seed(1)
  for (round in 1:100) {
    x <- matrix(rpois(60, pick(c(0.7, 3, 50))), 20)
    x[sample(60, pick(0:15))] <- pick(c(0, NA))
    x[21 - seq_len(pick(1:8)), 3] <- pick(c(0, NA))
    y <- quietly(shares(x))
    again <- quietly(shares(y[1:20, ]))
    expect_equal(again, y)
    expect_equal(market_status(again), market_status(y))
  }
})

test_that("every forecaster brings a seasonal part back", {
  set.seed(1)
  summer <- rep(1:12, 5) %in% 1:5
  y <- quietly(with_part(summer * rnorm(60, 40), frequency = 12))
  forecasts <- quietly(list(
    sharecast(y, 10, nsim = 500), share_seasonal_naive(y, 10, nsim = 500),
    forecast(share_ets(y), 10, nsim = 500),
    forecast(share_darma(y, c(0, 0), season = "additive"), 10, nsim = 500),
    forecast(share_varma(y, c(0, 0), season = "additive"), 10, nsim = 500)
  ))
  for (forecast in forecasts) {
    expect_near(means_of(forecast, "c")[c(3, 10)], c(1 / 3, 0), 0.04)
  }
})

test_that("a replaced zero is no more than a zero could hide", {
  x <- rbind(c(0, 1, 999), c(300, 300, 400), c(400, 300, 300))
  expect_equal(share_replace_zeros(x)[1, 1], 0.65 / 1000)
  expect_equal(share_replace_zeros(x / 7)[1, 1], 0.01)
  expect_equal(share_replace_zeros(x, "uncapped")[1, 1], 0.65 * 0.3)
  y <- shares(x[c(2, 1, 3), ])
  expect_equal(unname(share_replace_zeros(y)[2, 1]), 0.65 / 1000)
  sparse <- share_replace_zeros(rbind(c(0, 0, 0, 0, 2), 9))[1, ]
  expect_lt(sparse[1] / sparse[5] * 2, 1)
  choices <- share_replace_zeros(diag(3))
  expect_equal(choices[1, ], c(0.98, 0.01, 0.01))
})

test_that("a part that is always 0 in one group is fitted near 0", {
  set.seed(1)
  wide <- data.frame(g = rep(c("in", "out"), each = 30), a = rpois(60, 400))
  wide$b <- rpois(60, 300)
  wide$c <- (wide$g == "in") * rpois(60, 300)
  long <- data.frame(
    set = 1:60, g = wide$g, p = rep(c("a", "b", "c"), each = 60),
    n = unlist(wide[-1], use.names = FALSE)
  )
  for (fitter in list(share_dirichlet, share_mci, share_coda)) {
    fit <- quietly(fitter(cbind(a, b, c) ~ g, wide))
    expect_lt(fitted(fit)[60, "c"], 0.002)
    expect_lt(
      fitted(quietly(fitter(n | set ~ g, long, part = "p")))[180], 0.002
    )
    expect_gt(fitted(quietly(update(fit, zeros = "uncapped")))[60, "c"], 0.15)
  }
})

six_day_shop <- function() {
  set.seed(1)
  open <- rep(1:7, 20) < 7
  data.frame(
    day = as.Date("2023-01-02") + 0:139, a = open * rpois(140, 500),
    b = open * rpois(140, 300), c = open * rpois(140, 200)
  )
}

test_that("a closed day has a total of 0, and a missing one has none", {
  wide <- six_day_shop()[-3, ]
  expect_note(y <- shares(wide, "day"), "closed", "2023-01-08")
  totals <- append(unname(rowSums(wide[-1])), NA, 2)
  expect_equal(share_totals(y), totals)
  expect_true(all(is.na(y[7, ])))
  long <- data.frame(wide[1], stack(wide[-1]), row.names = NULL)
  expect_equal(quietly(shares(long, "day", "ind", "values")), y)
  kept <- list(
    y[, 1:2], share_amalgamate(y, list(ab = 1:2)), share_replace_zeros(y),
    quietly(shares(y, gone = "c")), simulate(quietly(share_ets(y)))[[1]]
  )
  for (other in kept) {
    expect_equal(share_totals(other)[c(3, 7)], c(NA, 0))
  }
  expect_equal(share_totals(tail(y, 2))[2], 0)
  percent <- quietly(shares(rbind(c(40, 60), 0, c(30, 70))))
  expect_equal(share_totals(percent), c(100, NA, 100))
  expect_equal(
    share_totals(quietly(shares(rbind(1:2, c(0, NA), 1)))), c(3, NA, 2)
  )
})

test_that("volumes are forecast near 0 on closed days", {
  y <- quietly(shares(six_day_shop(), "day"))
  total <- forecast(
    holt_winters(share_totals(y), time = time(y)), 7, nsim = 500
  )
  both <- list(
    sharecast(y, 7, volumes = TRUE, nsim = 500)$volumes,
    suppressWarnings(
      forecast_volumes(forecast(quietly(share_ets(y)), 7, nsim = 500), total),
      classes = "sharecast_warning_negative"
    )
  )
  for (volumes in both) {
    daily <- colMeans(rowSums(draws(volumes), dims = 2))
    expect_near(daily, rep(c(1000, 0), c(6, 1)), 40)
    expect_equal(unname(volumes$history$values[7, ]), c(0, 0, 0))
    expect_equal(volumes$last, volumes(y)[139, ])
    expect_output(print(volumes), "\na .*\nb .*\nc ")
  }
})

test_that("a closure that does not recur leaves the open days as they are", {
  set.seed(1)
  daily <- function(closed, times, h = 7, if_open = FALSE) {
    x <- matrix(rpois(2 * length(times), 500), ncol = 2) * !closed
    volumes <- quietly(
      sharecast(x, h, volumes = TRUE, nsim = 500, time = times)
    )
    totals <- rowSums(draws(volumes$volumes), dims = 2)
    colMeans(if (if_open) replace(totals, totals == 0, NA) else totals, TRUE)
  }
  days <- as.Date("2022-01-01") + 0:731
  holidays <- format(days, "%m%d") %in% c("1225", "0101")
  expect_near(daily(holidays, days), rep(1000, 7), 30)
  months <- seq(days[1], by = "month", length.out = 36)
  expect_near(daily(1:36 > 33, months, 3, TRUE), rep(1000, 3), 40)
  # Open on Sundays since five weeks; and closed one day in five, at random.
  sundays <- iso_weekday(days) == 7 & days < days[697]
  expect_near(daily(sundays, days), rep(1000, 7), 30)
  expect_near(mean(daily(runif(732) < 0.2, 1:732)), 800, 50)
  hours <- as.POSIXct("2023-01-02", "UTC") + 3600 * 0:671
  week <- daily(iso_weekday(hours) == 7, hours, 168)
  expect_near(week, rep(c(1000, 0), c(144, 24)), 40)
})

test_that("the models of one series start at a launch too", {
  set.seed(1)
  sales <- ts(rpois(60, 500), c(2020, 7), frequency = 12)
  padded <- ts(c(numeric(18), sales), 2019, frequency = 12)
  for (fitter in list(
    holt_winters, function(x) csc_model(x, order = c(1, 0))
  )) {
    expect_note(fit <- fitter(padded), "launch", "2020-07")
    expect_equal(predict(fit, n.ahead = 3), predict(fitter(sales), n.ahead = 3))
    expect_gt(min(tail(simulate(fit, seed = 1)[[1]], 60)), 300)
    so_far <- quietly(forecast(fit, 1, nsim = 99, cumulative = TRUE))
    expect_near(means_of(so_far), sum(sales) + 500, 60)
  }
  counted <- holt_winters(padded, 0.3, 0.1, 0.1, launch = 2019)
  expect_equal(counted$SSE, stats::HoltWinters(padded, 0.3, 0.1, 0.1)$SSE)
  nights <- ts(rep(c(0, 0, 0, 5, 9, 5), 5) * runif(30, 0.9, 1), frequency = 6)
  expect_silent(holt_winters(nights, 0.3, 0.1, 0.1))
})

test_that("zeros before a launch are no periods on sale", {
  set.seed(1)
  sales <- round(
    1e5 * diff(bass_distribution(0:14, 0.01, 0.5)) * runif(14, 0.95, 1.05)
  )
  for (curve in c("increments", "density", "cumulative")) {
    plain <- bass_model(sales, curve, start = 2008)
    for (before in list(numeric(8), c(NA, 0, rep(NA, 6)))) {
      expect_note(
        padded <- bass_model(c(before, sales), curve, start = 2000),
        "launch", "2008.*`launch`"
      )
      expect_equal(coef(padded), coef(plain))
      expect_equal(logLik(padded), logLik(plain))
      expect_equal(fitted(padded), c(numeric(8), fitted(plain)))
      expect_equal(
        simulate(padded, seed = 1)[[1]][-(1:8)], simulate(plain, seed = 1)[[1]]
      )
      ahead <- function(fit) {
        as.data.frame(quietly(
          withr::with_seed(1, forecast(fit, 3, nsim = 50, cumulative = TRUE))
        ))
      }
      expect_equal(ahead(padded), ahead(plain))
      expect_equal(fit_details(padded)$notes, fit_details(plain)$notes)
    }
  }
  early <- bass_model(c(0, 0, sales), start = 2006, launch = 2006)
  expect_equal(nobs(early), 16)
  expect_lt(coef(early)[["p"]], coef(plain)[["p"]] / 2)
  expect_refusal(bass_model(c(0, sales), launch = 3), "argument", "1 to 2")
})

test_that("a run that a long life would see by chance is no exit", {
  market <- function(life) cbind(a = c(rep(3, life), 0, 0), b = 22)
  active <- function(x) unname(market_status(quietly(shares(x)))$active)
  # Two periods of none have a chance of 0.4%.
  expect_equal(active(market(100)), c(TRUE, TRUE))
  expect_equal(active(market(3)), c(FALSE, TRUE))
})
