ratio_moments <- function(fit) {
  moments <- forecast_moments(forecast(fit, 6, nsim = 1), base = "p1")
  parts <- sort(colnames(moments$mean))
  list(moments$mean[, parts], moments$covariance[parts, parts, ])
}

test_that("nothing depends on the base, the columns' order or the units", {
  set.seed(1)
  markets <- list(
    simulate_market(50, 4, beta = 0.1, drift = 0.01),
    ragged_market(drift = 0.01)
  )
  for (x in markets) {
    for (covariance in c("full", "shrink")) {
      fit <- quietly(share_ets(x, covariance = covariance))
      variants <- quietly(list(
        update(fit, base = "p2"), update(fit, y = x[, c(3, 1, 4, 2)]),
        update(fit, y = 100 * x), update(fit, y = x * rexp(nrow(x), 1e-6))
      ))
      for (other in variants) {
        expect_equal(coef(other), coef(fit), tolerance = 1e-5)
        expect_equal(logLik(other), logLik(fit), tolerance = 1e-8)
        expect_equal(
          fitted(other)[, colnames(x)], fitted(fit), tolerance = 1e-6
        )
        expect_equal(ratio_moments(other), ratio_moments(fit), tolerance = 1e-5)
      }
    }
  }
})

test_that("at given parameters the moments agree to rounding error", {
  set.seed(2)
  x <- simulate_market(40, 5, period = 4)
  fit <- function(x) {
    share_ets(x, "trend", frequency = 4, alpha = 0.4, beta = 0.1, gamma = 0.2)
  }
  expect_equal(
    ratio_moments(fit(100 * x[, 5:1])), ratio_moments(fit(x)),
    tolerance = 1e-10
  )
})

test_that("draws do not depend on the order, within simulation error", {
  set.seed(3)
  x <- simulate_market(60, 4)
  one <- draws(forecast(share_ets(x), 5))[, 5, ]
  other <- draws(forecast(share_ets(x[, 4:1]), 5))[, 5, ]
  for (part in colnames(x)) {
    expect_gt(ks.test(one[, part], other[, part])$p.value, 0.001)
  }
})

test_that("parameters are recovered", {
  set.seed(4)
  truths <- list(
    level = c(alpha = 0.3), level = c(alpha = 1.4), momentum = c(beta = 0.1),
    trend = c(alpha = 0.6, beta = 0.1),
    damped = c(alpha = 0.5, beta = 0.3, phi = 0.85),
    level = c(alpha = 0.3, gamma = 0.25)
  )
  for (i in seq_along(truths)) {
    truth <- truths[[i]]
    period <- if ("gamma" %in% names(truth)) 4 else 1
    arguments <- modifyList(list(alpha = 1), as.list(truth))
    x <- do.call(
      simulate_market, c(600, 6, arguments, period = period, sd = 0.01)
    )
    fit <- share_ets(x, names(truths)[i], frequency = period)
    errors <- sqrt(diag(vcov(fit)))[names(truth)]
    expect_lt(max(errors), 0.03)
    expect_lt(max(abs(coef(fit)[names(truth)] - truth) / errors), 3.5)
  }
})

test_that("standard errors match the spread of the estimates", {
  set.seed(5)
  runs <- replicate(200, {
    fit <- share_ets(simulate_market(150, 4, alpha = 0.6), "level")
    c(coef(fit), sqrt(vcov(fit)))
  })
  expect_equal(mean(runs[2, ]) / sd(runs[1, ]), 1, tolerance = 0.15)
})

test_that("the search finds nothing worse than a fine grid", {
  set.seed(6)
  grid <- expand.grid(alpha = 1:9 / 5, beta = c(0, 0.02, 0.05, 0.1, 0.2, 0.35))
  for (run in 1:3) {
    y <- shares(simulate_market(40, 3, alpha = 0.9, beta = 0.1))
    on_grid <- mapply(function(alpha, beta) {
      logLik(share_ets(y, "trend", alpha = alpha, beta = beta))
    }, grid$alpha, grid$beta)
    expect_gte(c(logLik(share_ets(y, "trend"))), max(on_grid) - 1e-8)
  }
})

test_that("estimates keep within their bounds", {
  set.seed(7)
  x <- simulate_market(200, 3, alpha = 1.3, beta = 0.2, sd = 0.01, period = 4)
  wide <- share_ets(x, "trend", "additive", frequency = 4)
  expect_gt(coef(wide)[["alpha"]], 1.1)
  expect_gte(min(Mod(polyroot(c(1, reduced_form(wide)$ma)))), 1 - 1e-4)
  narrow <- as.list(coef(update(wide, bounds = "traditional")))
  expect_lte(narrow$alpha + narrow$gamma, 1)
  expect_lte(narrow$beta, narrow$alpha)
})

test_that("fitting leaves the random stream alone", {
  set.seed(8)
  before <- .Random.seed
  predict(share_ets(seats()), n.ahead = 2)
  expect_identical(.Random.seed, before)
})
