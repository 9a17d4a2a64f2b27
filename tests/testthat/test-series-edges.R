# Rarer uses of the time series models of shares, and what they refuse.

priced <- function(fitter, ...) {
  data <- withr::with_seed(1, persistent_market(60))
  quietly(fitter(units | week ~ log(price), data, part = "brand", ...))
}

next_weeks <- function(price = 1) {
  data.frame(week = rep(61:63, each = 3), brand = c("a", "b", "c"), price)
}

test_that("a step without its covariate has no forecast", {
  fit <- priced(share_ets, model = "level")
  ahead <- function(price) {
    withr::with_seed(1, forecast(fit, newdata = next_weeks(price), nsim = 50))
  }
  expect_warning(
    gapped <- ahead(replace(rep(1, 9), 5, NA)),
    class = "sharecast_warning_newdata"
  )
  table <- as.data.frame(gapped)
  expect_true(all(is.na(table[table$h == 2, -(1:3)])))
  expect_true(all(is.na(draws(gapped)[, 2, ])))
  expect_equal(table[table$h != 2, ], as.data.frame(ahead(1))[table$h != 2, ])
  expect_refusal(forecast(fit, newdata = next_weeks()[-1]), "newdata", "week")
  expect_refusal(forecast(fit, newdata = next_weeks()[-2]), "newdata", "brand")
})

test_that("states and parameters are in the covariates' own units", {
  fit <- priced(share_ets, model = "level")
  moments <- forecast_moments(forecast(fit, newdata = next_weeks(), nsim = 10))
  expect_equal(moments$mean[1, ], ets_states(fit)[1:2, "level"])
  fit <- priced(share_varma, order = c(1, 0))
  expect_equal(c(arma_parameters(fit)$own_slopes), unname(tail(coef(fit), 3)))
})

test_that("a region takes unnamed shares, and needs two parts", {
  fc <- forecast(share_ets(seats(), "level", "none"), 2, nsim = 10)
  last <- as.matrix(tail(seats(), 2))
  expect_equal(forecast_region(fc, unname(last)), forecast_region(fc, last))
  expect_refusal(forecast_region(fc, level = c(80, 95)), "argument", "one")
  alone <- quietly(share_ets(cbind(a = 1:9, b = c(6:1, 0, 0, 0)), "level"))
  expect_refusal(forecast_moments(forecast(alone)), "too_few_parts")
})

test_that("faults in a series or its settings are named", {
  y <- seats()
  gone <- shares(y, gone = 1:3)
  expect_refusal(share_ets(gone), "too_few_parts", "Every part is gone")
  expect_refusal(sharecast(gone), "too_few_parts", "Every part is gone")
  expect_refusal(share_varma(y, basis = "pivot"), "argument", "ilr")
  expect_refusal(
    darma_parameters(0, tau = 1, parts = c("a", "a")), "argument", "distinct"
  )
  expect_refusal(update(share_ets(y, "walk"), ~law), "formula", "by name")
  data <- road_casualties
  expect_refusal(share_ets(diag(3) ~ law, data), "formula", "3 rows")
  expect_refusal(
    share_ets(cbind(front, rear) ~ 1, data, part = "law"), "formula", "part"
  )
  patchy <- cbind(a = 1:410, b = 5, c = c(1, rep(NA, 409)))
  expect_refusal(
    sharecast(patchy, volumes = TRUE, active = "c"), "missing", "no total"
  )
})

test_that("many long markets keep their options and their volumes", {
  data <- store_data(12)
  data$units[data$brand == "c" & data$store == "south"] <- 0
  data <- data[data$units > 0, ]
  forecast_stores <- function(...) {
    quietly(sharecast(
      data, 2,
      by = "store", time = "week", part = "brand", value = "units", ...
    ))
  }
  result <- forecast_stores(gone = "c", keep_draws = TRUE)
  expect_equal(result$mean[result$part == "c"], c(0, 0))
  expect_equal(dim(draws(market_list(result)$south)), c(1000, 2, 2))
  amounts <- forecast_stores(volumes = TRUE)
  expect_true(all(amounts$volume_mean > 50))
  expect_refusal(sharecast(seats(), by = "k"), "argument", "data frame")
})

test_that("a backtest records forecasts that it cannot score", {
  y <- seats()
  fails <- function(model, pattern) {
    expect_warning(result <- backtest(y, model, 1, nrow(y) - 1), "1 fit failed")
    expect_match(result$problems$message, pattern)
  }
  fails(function(y) cbind(a = 1, b = 0, c = 0), "must be of the parts")
  fails(function(y) cbind(1, NA, 0), "missing or infinite")
  fails(function(y) share_mnl(y ~ 1), "must be a data frame")
  hidden <- function(y, newdata) {
    stopifnot(is.na(newdata[c("drivers", "front", "rear")]))
    share_naive(y, 1)
  }
  result <- quietly(backtest(road_casualties[1:4], hidden, 1, 190))
  expect_equal(summary(result)$origins, 2)
})
