total_fits <- function() {
  list(
    holt_winters(AirPassengers, seasonal = "mult", damped = TRUE),
    csc_model(AirPassengers, order = c(1, 1)),
    csc_model(AirPassengers, lead = 3, order = c(2, 0)),
    bass_model(c(8, 15, 21, 40, 76, 110, 105, 95, 78, 59), start = 1980),
    lead_lag(BJsales.lead, BJsales, "difference")
  )
}

expect_drawn <- function(plot) {
  withr::local_pdf(NULL)
  expect_silent(print(plot))
}

test_that("every fit of one series answers the verbs", {
  for (fit in total_fits()) {
    expect_output(print(fit))
    expect_output(print(summary(fit)))
    expect_equal(rownames(vcov(fit)), names(coef(fit)))
    expect_true(all(confint(fit)[, 1] <= coef(fit)))
    expect_equal(tidy(fit)$estimate, unname(coef(fit)))
    expect_equal(glance(fit)$AIC, AIC(fit))
    table <- augment(fit)
    expect_equal(table$.resid, c(residuals(fit)))
    expect_equal(table$.fitted, c(predict(fit)))
    expect_equal(coef(update(fit)), coef(fit))
    expect_equal(lengths(simulate(fit, 2, 1)), rep(nrow(table), 2),
      ignore_attr = TRUE
    )
    wide <- predict(fit, n.ahead = 1, interval = "prediction")
    narrow <- predict(fit, n.ahead = 1, interval = "confidence")
    expect_false(is.unsorted(
      c(wide$lwr, narrow$lwr, wide$fit, narrow$upr, wide$upr)
    ))
    for (type in list(NULL, "fitted", "residuals", "acf", "qq")) {
      expect_drawn(autoplot(fit, type))
    }
  }
})

test_that("forecasts of one series have the shared shape, on any threads", {
  for (fit in total_fits()) {
    run <- function(threads) {
      withr::local_options(sharecast.threads = threads)
      withr::with_seed(1, forecast(fit, nsim = 500, estimation_error = TRUE))
    }
    fc <- run(2)
    expect_identical(run(1), fc)
    table <- as.data.frame(fc)
    expect_named(table, c(
      "time", "h", "mean", "median", "lower_80", "upper_80", "lower_95",
      "upper_95", "p_increase"
    ))
    expect_equal(table$mean, colMeans(draws(fc)))
    expect_output(print(fc), "80% interval")
    expect_drawn(autoplot(fc))
  }
})

test_that("the models' own plots draw", {
  fits <- total_fits()
  types <- c("components", "season", "season", "cumulative", "series")
  for (i in seq_along(fits)) {
    expect_drawn(autoplot(fits[[i]], types[i]))
  }
  expect_drawn(autoplot(cusum_chart(Nile)))
  expect_drawn(autoplot(bass_scenarios(1:3, 0.03, 0.4, nsim = 100)))
})

test_that("a series may come as a data frame, in any order", {
  data <- road_casualties[c(192:100, 1:99), c("month", "drivers", "front")]
  fit <- holt_winters(data, time = "month", value = "drivers")
  expect_equal(coef(fit), coef(holt_winters(Seatbelts[, "drivers"])))
  expect_equal(as.data.frame(forecast(fit, 1))$time, as.Date("1985-01-01"))
  expect_refusal(holt_winters(data, time = "month"), "not_one_series", "value")
})

test_that("totals are sums of joint paths", {
  past <- window(AirPassengers, end = c(1960, 4))
  fc <- forecast(csc_model(past, order = c(2, 0)), h = 12, nsim = 500)
  sums <- function(steps) rowSums(draws(fc)[, steps])
  expect_equal(c(draws(forecast_total(fc, 2:4))), sums(2:4))
  expect_equal(c(draws(rest_of_year(fc))), sums(1:8))
  year <- forecast_total(fc, from = 1960, to = 1960)
  expect_equal(c(draws(year)), sums(1:8) + sum(window(past, 1960)))
  expect_equal(summary(year)$last, sum(window(past, 1959, c(1959, 12))))
  expect_equal(as.data.frame(year)$time, as.Date("1960-01-01"))
  expect_drawn(autoplot(year))
  expect_refusal(forecast_total(fc, c(1, 3)), "argument", "run")
  expect_refusal(forecast_total(fc, to = 1962), "time", "1961-04")
  expect_refusal(forecast_total(year), "argument", "already")
  expect_refusal(rest_of_year(forecast(holt_winters(past), 3)), "time", "Raise")
})

test_that("volumes add up to the total on every path", {
  y <- seats()
  market <- holt_winters(share_totals(y), time = time(y), beta = FALSE)
  split <- forecast(share_ets(y, "level"), h = 6, nsim = 400)
  total <- forecast(market, h = 6, nsim = 400)
  volumes <- forecast_volumes(split, total)
  expect_equal(rowSums(draws(volumes), dims = 2), draws(total))
  expect_equal(draws(volumes) / c(draws(total)), draws(split))
  expect_equal(summary(volumes)$last, unname(Seatbelts[192, 2:4]))
  expect_equal(
    rowSums(draws(forecast_total(volumes))), c(draws(forecast_total(total)))
  )
  expect_output(print(volumes), "Forecast volumes of 3 parts")
  expect_drawn(autoplot(volumes))
  expect_drawn(autoplot(forecast_total(volumes)))

  undated <- holt_winters(share_totals(y), frequency = 12, beta = FALSE)
  expect_note(forecast_volumes(split, forecast(undated, 6)), "paths", "400")
  expect_refusal(forecast_volumes(split, forecast(market, 5)), "calendar")
  early <- forecast(holt_winters(window(Seatbelts[, 2], end = 1984)), 6)
  expect_refusal(forecast_volumes(split, early), "calendar", "1984-02")
  expect_refusal(forecast_volumes(total, split), "argument")
  falling <- holt_winters(192:1 + sin(1:192), gamma = FALSE)
  expect_warning(
    forecast_volumes(split, forecast(falling, 6, nsim = 400)),
    class = "sharecast_warning_negative"
  )
})

test_that("Q and MAFE are those of a plain loop", {
  x <- AirPassengers
  airline <- function(x) arima(x, c(0, 1, 1), c(0, 1, 1))
  result <- backtest_totals(x, list(
    airline = airline, naive = function(x, h) rep(x[length(x)], h),
    summed = function(x) csc_model(x, order = c(1, 0)),
    direct = function(x, lead) csc_model(x, lead, c(1, 0))
  ), h = 3, initial = 126)
  origins <- 126:141
  actual <- x[origins + 1] + x[origins + 2] + x[origins + 3]
  errors <- actual - t(vapply(origins, function(origin) {
    past <- ts(x[1:origin], 1949, frequency = 12)
    c(
      sum(predict(airline(past), 3)$pred), 3 * x[origin],
      sum(predict(csc_model(past, order = c(1, 0)), n.ahead = 3)),
      predict(csc_model(past, 3, c(1, 0)), n.ahead = 1)
    )
  }, numeric(4)))
  scores <- subset(summary(result), lead == 3)
  expect_equal(scores$Q, colMeans(errors^2))
  expect_equal(scores$MAFE, colMeans(100 * abs(errors) / actual))
  year <- subset(summary(result, "year"), lead == 3)
  expect_equal(year$Q, colMeans(errors[origins %% 12 == 9, ]^2))
  expect_output(print(result), "MAFE")
  expect_drawn(autoplot(result))
})

test_that("a failed fit is recorded, and covariates reach the model", {
  fussy <- function(x, h) if (length(x) == 140) stop("no {luck}") else 1:h
  expect_warning(
    result <- backtest_totals(AirPassengers, fussy, h = 2, initial = 138),
    class = "sharecast_warning_failed_fit"
  )
  expect_equal(result$problems$message, "no {luck}")
  expect_equal(summary(result)$failed, c(1, 1))
  oracle <- function(x, xreg, newdata) c(newdata) + length(x) - nrow(xreg)
  exact <- backtest_totals(Nile, oracle, xreg = c(Nile))
  expect_equal(summary(exact)$Q, rep(0, 10))
  expect_refusal(backtest_totals(Nile, list(mean)), "argument", "name")
  expect_refusal(backtest_totals(Nile, mean, initial = 100), "too_few_periods")
})

test_that("covariates follow the rows of the series, or their own time", {
  set.seed(1)
  data <- cbind(road_casualties[1:2], sigma = rnorm(192))
  data$drivers <- data$drivers * exp(0.2 * data$sigma)
  fit <- function(data, xreg = data["sigma"]) {
    csc_model(data[1:2], order = c(1, 0), xreg = xreg, time = "month")
  }
  sorted <- fit(data)
  expect_equal(coef(fit(data[192:1, ])), coef(sorted))
  expect_equal(anyDuplicated(names(coef(sorted))), 0)
  expect_length(predict(sorted, data.frame(sigma = 1:2)), 2)
  dated <- function(start) ts(data$sigma, start, frequency = 12)
  expect_equal(logLik(fit(data[192:1, ], dated(1969))), logLik(sorted))
  expect_refusal(fit(data, dated(1970)), "calendar", "1969-01")
})

test_that("update() keeps the calendar's arguments for new data", {
  fit <- holt_winters(c(AirPassengers), frequency = 12, start = 1949)
  doubled <- update(fit, x = 2 * c(AirPassengers))
  expect_equal(augment(doubled)$time, augment(fit)$time)
  moved <- update(fit, start = 1950)
  expect_equal(augment(moved)$time[1], as.Date("1950-01-01"))
})

test_that("a run ends with the last period of `to`", {
  fc <- forecast(holt_winters(AirPassengers), h = 12, nsim = 10)
  expect_equal(forecast_total(fc, to = "1961 Q2"), forecast_total(fc, 1:6))
  expect_equal(nrow(window(seats(), end = "1969 Q4")), 12)
})

test_that("other packages' series and fits are understood", {
  skip_if_not_installed("zoo")
  skip_if_not_installed("forecast")
  x <- AirPassengers
  expect_equal(coef(holt_winters(zoo::as.zoo(x))), coef(holt_winters(x)))
  logged <- function(x) forecast::Arima(x, c(0, 1, 1), c(0, 1, 1), lambda = 0)
  result <- backtest_totals(x, list(
    fit = logged, mean = function(x, h) forecast(logged(x), h = h),
    xreg = function(x, xreg) arima(x, c(1, 0, 0), xreg = xreg),
    total = function(x, lead) sum(tail(c(x), 12)[1:lead])
  ), h = 2, initial = 141, xreg = c(x) + sin(1:144))
  scores <- subset(summary(result), lead == 2)
  expect_equal(scores$Q[1], scores$Q[2])
  expect_lt(scores$Q[3], 4)
  gains <- diff(c(x), 12)[130:132]
  expect_equal(scores$Q[4], mean((gains[1:2] + gains[2:3])^2))
})
