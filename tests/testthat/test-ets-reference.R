# Values from a separate plain-R implementation; the pairwise ones also from
# compotime 0.3.

paper_ets <- function(...) share_ets(..., seeds = "ml")

expect_figures <- function(fit, ...) {
  expected <- c(...)
  found <- c(as.list(coef(fit)), glance(fit))[names(expected)]
  expect_near(unlist(found), expected, 0.001)
}

test_that("US vehicles since 1986 give the reference values", {
  y <- window(quietly(shares(outside_data("us_vehicles.csv"))), 1986)
  fit <- function(model) paper_ets(y, model, covariance = "full")
  expect_figures(fit("mean"), lgv = -561.1528504, logLik = 481.5336159)
  expect_figures(fit("walk"), lgv = -691.4881807, logLik = 546.701281)
  expect_figures(fit("momentum"), lgv = -699.7364177, logLik = 550.8253995)
  expect_figures(
    fit("level"),
    alpha = 0.756071303, lgv = -700.0815772, logLik = 550.9979793
  )
  expect_figures(
    fit("trend"),
    alpha = 0.6688271118, lgv = -713.8587701, logLik = 557.8865757
  )
})

test_that("US vehicles with an entrant give the reference values", {
  y <- quietly(shares(outside_data("us_vehicles.csv")))
  for (base in colnames(y)) {
    expect_figures(
      paper_ets(y, "level", covariance = "full", base = base),
      alpha = 0.8036741923, lgv = -852.5835296, logLik = 667.4205386
    )
    expect_figures(
      paper_ets(y, "trend", covariance = "full", base = base),
      alpha = 0.7181795416, lgv = -866.3515122, logLik = 674.3045299
    )
  }
  fit <- function(model) {
    paper_ets(y, model, covariance = "pairwise", base = "GM")
  }
  expect_figures(fit("level"), alpha = 0.812446867, lgv = -850.5160465)
  expect_figures(fit("trend"), alpha = 0.7313642084, lgv = -864.8468725)
})

test_that("US energy gives the reference values under both bounds", {
  energy <- outside_data("energy_by_country.csv")
  y <- shares(
    energy[energy$country == "United States", ], "year",
    value = c("coal", "oil", "gas", "hydro")
  )
  fit <- paper_ets(y, "trend", covariance = "full")
  expect_figures(
    fit, alpha = 1.05049009, beta = 0.1094801568, lgv = -962.2405238
  )
  expect_figures(
    update(fit, bounds = "traditional"),
    alpha = 1, beta = 0.118344204, lgv = -961.9095223
  )
})

test_that("UK expenditure gives the reference values", {
  y <- uk_spending()
  expect_figures(
    paper_ets(y, "level", "none", covariance = "full"),
    alpha = 0.9396914326, logLik = 2985.877916
  )
})

test_that("French car segments give the reference values", {
  skip_if(system.file(package = "CoDaImpact") == "", "CoDaImpact is missing")
  found <- new.env()
  utils::data("car_market", package = "CoDaImpact", envir = found)
  y <- shares(found$car_market[paste0("SEG_", LETTERS[1:5])])
  fit <- function(model) paper_ets(y, model, "none", covariance = "full")
  expect_figures(fit("level"), alpha = 0.2782788373, lgv = -2391.794081)
  expect_figures(fit("trend"), alpha = 0.2575018062, lgv = -2398.808585)
})

test_that("the likelihood is that of plain R, with entries, exits and gaps", {
  set.seed(1)
  x <- ragged_market(60, period = 4, drift = 0.01)
  log_lik <- function(...) {
    fit <- quietly(share_ets(x, ..., covariance = "full", frequency = 4))
    as.numeric(logLik(fit))
  }
  expect_near(
    log_lik("level", "none", alpha = 0.4), plain_log_lik(x, 0.4), 1e-5
  )
  expect_near(
    log_lik("damped", "additive",
      alpha = 0.5, beta = 0.1, gamma = 0.2, phi = 0.9
    ),
    plain_log_lik(x, 0.5, 0.1, 0.2, 0.9, trend = TRUE, period = 4), 1e-5
  )
})

test_that("the closed form for nested lifetimes is that of plain R", {
  set.seed(2)
  x <- simulate_market(50, 4, drift = 0.01)
  for (absent in list(1:15, 36:50)) {
    nested <- x
    nested[absent, 1] <- 0
    fit <- quietly(share_ets(nested, "trend", alpha = 0.6, beta = 0.05))
    expect_near(
      c(logLik(fit)), plain_log_lik(nested, 0.6, 0.05, trend = TRUE), 1e-5
    )
  }
})

test_that("the likelihood is that of plain R when no part stays throughout", {
  set.seed(3)
  x <- simulate_market(60, 4)
  x[21:60, 1] <- x[41:60, 2] <- x[1:10, 3] <- x[1:25, 4] <- 0
  fit <- quietly(share_ets(x, "level", covariance = "full", alpha = 0.5))
  expect_near(c(logLik(fit)), plain_log_lik(x, 0.5), 1e-5)
})

test_that("two parts are exponential smoothing of one log-ratio", {
  skip_if_not_installed("forecast")
  x <- cbind(exp(as.numeric(Nile) / 1000), 1)
  peer <- forecast::ets(log(x[, 1]), "ANN")
  fit <- paper_ets(x, "level")
  expect_near(coef(fit), peer$par["alpha"], 1e-3)
  expect_near(
    forecast_moments(forecast(fit, 1, nsim = 1))$mean,
    forecast::forecast(peer, 1)$mean[1], 1e-3
  )
})
