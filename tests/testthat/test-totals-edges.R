# Rarer uses of the models of one series, and what they refuse.

test_that("given start values are those of stats::HoltWinters()", {
  settings <- list(
    co2,
    alpha = 0.4, beta = 0.1, gamma = 0.3,
    l.start = 315, b.start = 0.1, s.start = sin(1:12)
  )
  expect_equal(
    do.call(holt_winters, settings)$SSE, do.call(HoltWinters, settings)$SSE
  )
  fit <- holt_winters(USAccDeaths, initial = "estimate")
  expect_equal(sum(fit$start[-(1:2)]), 0)
})

test_that("lead_lag() removes a line, or a season of odd length", {
  withr::local_seed(1)
  x <- cumsum(rnorm(70))
  y <- c(0, 0, x[1:68]) + rnorm(70, sd = 0.3)
  peer <- function(x, y) rev(ccf(x, y, 5, plot = FALSE)$acf)
  ours <- function(x) {
    as.data.frame(lead_lag(x, y, "decompose", 5))$correlation
  }
  line <- function(x) residuals(lm(x ~ seq_along(x)))
  expect_equal(ours(x), peer(line(x), line(y)))
  weekly <- function(x) na.omit(decompose(ts(x, frequency = 7))$random)
  expect_equal(ours(ts(x, frequency = 7)), peer(weekly(x), weekly(y)))
  expect_refusal(ours(ts(x, frequency = 52)), "too_few_periods", "156")
  expect_refusal(lead_lag(x, y, lead = 69), "too_few_periods", "lead")
  fit <- lead_lag(x, y)
  expect_refusal(forecast(fit, newdata = diag(2)), "newdata", "one series")
  expect_output(print(lead_lag(x, x)), "x and y move together")
})

test_that("forecasts of one series answer questions, and join shares", {
  fit <- holt_winters(AirPassengers)
  fc <- forecast(fit, 3, nsim = 200)
  expect_equal(
    forecast_probability(fc, total > 450)$at, colMeans(draws(fc) > 450)
  )
  running <- forecast(fit, 3, nsim = 200, cumulative = TRUE)
  expect_output(print(running), "of the running total")
  shared <- share_naive(window(seats(), end = 1982), 3, nsim = 200)
  launch <- bass_scenarios(
    100, 0.01, 0.3,
    h = 3, nsim = 200, start = 1983, frequency = 12
  )
  expect_equal(
    rowSums(draws(forecast_volumes(shared, launch)), dims = 2), draws(launch)
  )
  expect_refusal(forecast_volumes(shared, running), "calendar", "single")
  expect_refusal(forecast_total(fc, 1:2, to = 1961), "argument", "not both")
  expect_refusal(forecast(fit, newdata = 1:3), "newdata", "no covariates")
  expect_equal(share_diagnostics(fit), total_diagnostics(fit))
  weeks <- holt_winters(ts(Nile, 2000, frequency = 52), gamma = FALSE)
  expect_length(rest_of_year(forecast(weeks, 9, nsim = 10))$span$position, 4)
})

test_that("backtests read forecasts, and record nonsense as a failure", {
  models <- list(
    fit = holt_winters,
    paths = function(x, h) forecast(holt_winters(x), h, nsim = 100)
  )
  result <- backtest_totals(AirPassengers, models, 4, 138)
  table <- as.data.frame(result)
  expect_equal(
    table$forecast[table$model == "paths"], table$forecast[table$model == "fit"]
  )
  expect_output(print(result, "year"), "Rest-of-year totals")
  expect_warning(
    backtest_totals(AirPassengers, function(x) "up", 1, 143), "finite number"
  )
  early <- backtest_totals(head(c(Nile), 30), mean, 1, 28, frequency = 12)
  expect_refusal(summary(early, "year"), "too_few_periods")
})

test_that("the arguments of the models of one series are checked", {
  x <- AirPassengers
  expect_refusal(holt_winters("a"), "argument", "numeric series")
  expect_refusal(holt_winters(x, optim.start = 2), "argument", "optim.start")
  expect_refusal(holt_winters(x, optim.control = 1), "argument", "a list")
  expect_refusal(holt_winters(x - 200, errors = "relative"), "negative")
  expect_refusal(
    holt_winters(x, 0, 0, 0.5, "mult", l.start = 0, b.start = 0), "degenerate"
  )
  expect_refusal(bass_density(1, 0.1, 0.1, 1), "argument", "below 1")
  expect_refusal(bass_density("1", 0.1, 0.1), "argument", "numeric")
  expect_refusal(csc_model(x, xreg = 1 / (1:144 - 7)), "infinite", "row 7")
  expect_refusal(csc_model(x, order = c(70, 0)), "too_few_periods", "order")
  expect_refusal(
    forecast(csc_model(x, 3, c(1, 0)), cumulative = TRUE), "argument", "lead"
  )
  gapped <- csc_model(x, order = c(1, 0), xreg = c(sin(1:143), NA))
  expect_refusal(forecast(gapped, newdata = 1), "missing", "xreg")
  expect_refusal(csc_parameters(c(1, NA), 1), "argument", "finite")
  expect_refusal(csc_parameters(1, 1), "argument", "two or more")
  expect_refusal(csc_parameters(1:2, 1, 0), "argument", "scale")
  given <- csc_parameters(c(0, 0), 0.1)
  expect_refusal(simulate(given, from = 0), "argument", "from")
  expect_refusal(simulate(given, n = 9, xreg = 1:9), "shape", "xreg")
  expect_refusal(write_forecast(share_naive(seats()), ""), "argument", "file")
})
