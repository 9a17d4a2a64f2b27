# The integrated likelihood of a trend on complete data, in plain R.
plain_criterion <- function(ratios, alpha, beta) {
  errors <- function(z, level = 0, slope = 0) {
    for (t in seq_along(z)) {
      z[t] <- z[t] - level - slope
      level <- level + slope + alpha * z[t]
      slope <- slope + beta * z[t]
    }
    z
  }
  zero <- numeric(nrow(ratios))
  design <- cbind(errors(zero, level = 1), errors(zero, slope = 1))
  left <- lm.fit(design, apply(ratios, 2, errors))$residuals
  (nrow(ratios) - 2) * log(det(crossprod(left))) +
    ncol(ratios) * log(det(crossprod(design)))
}

test_that("two parts give the exact ARIMA fit to the differences", {
  x <- cbind(exp(as.numeric(Nile) / 1000), 1)
  peer <- arima(log(x[, 1]), c(0, 1, 1), method = "ML")
  fit <- share_ets(x, "level")
  expect_near(reduced_form(fit)$ma, coef(peer), 1e-3)
  expect_equal(c(reduced_form(fit)$covariance), peer$sigma2, tolerance = 1e-3)
  expect_near(
    forecast_moments(forecast(fit, 1, nsim = 1))$mean,
    c(predict(peer)$pred), 1e-3
  )
})

test_that("a trend minimises the integrated criterion, and limits bound it", {
  set.seed(1)
  x <- simulate_market(60, 5, alpha = 0.8, beta = 0.3, sd = 0.02)
  criterion <- function(p) plain_criterion(share_alr(x), p[1], p[2])
  best <- optim(c(0.8, 0.3), criterion, control = list(reltol = 1e-12))
  fit <- share_ets(x, "trend")
  expect_near(coef(fit), best$par, 1e-3)
  for (level in c(0.8, 0.95)) {
    rises <- vapply(confint(fit, "beta", level), function(beta) {
      optimize(function(a) criterion(c(a, beta)), c(0.3, 1.4))$objective
    }, 1) - best$value
    expected <- qt((1 + level) / 2, 4 * 58)^2
    expect_equal(rises, rep(expected, 2), tolerance = 0.015)
  }
})

test_that("entrants are integrated out exactly, and gaps nearly so", {
  set.seed(2)
  entrant <- replace(simulate_market(24, 3, drift = 0.01), 1:8, 0)
  gappy <- replace(entrant, c(36, 65), NA)
  for (case in list(list(entrant, 1e-3), list(gappy, 0.01))) {
    plain <- optimize(function(alpha) {
      plain_log_lik(case[[1]], alpha, 0.05, trend = TRUE, integrated = TRUE)
    }, c(0.1, 1.2), maximum = TRUE, tol = 5e-4)
    fit <- quietly(share_ets(case[[1]], "trend", beta = 0.05))
    expect_near(coef(fit)[["alpha"]], plain$maximum, case[[2]])
  }
})

test_that("slopes have the limits of least squares", {
  data <- head(road_casualties, 14)
  peer <- lm(log(drivers / rear) ~ distance, data)
  fit <- share_ets(
    cbind(drivers, front, rear) ~ distance, data,
    time = "month", model = "mean"
  )
  expect_equal(c(confint(fit, "drivers:distance")), unname(confint(peer)[2, ]))
})

test_that("models compare and are chosen by maximum likelihood", {
  set.seed(3)
  for (x in list(simulate_market(30, 4, 1, 0.1, sd = 0.02), ragged_market())) {
    fit <- quietly(share_ets(x, restrain = FALSE))
    paper <- quietly(update(fit, seeds = "ml"))
    shown <- setdiff(names(candidates(fit)), "runaway")
    expect_identical(candidates(fit)[shown], candidates(paper)[shown])
    expect_identical(logLik(fit), logLik(paper))
    expect_false(isTRUE(all.equal(coef(fit), coef(paper))))
  }
})

test_that("short trends have intervals that cover", {
  set.seed(4)
  truth <- c(alpha = 1, beta = 0.21)
  hits <- replicate(120, {
    x <- simulate_market(35, 6, 1, 0.21, drift = 0.005)
    fit <- share_ets(x[1:25, ], "trend")
    last <- summary(forecast(fit, 10, nsim = 300, estimation_error = TRUE))
    limits <- confint(fit)
    c(
      mean(last$lower_95 < x[35, ] & x[35, ] < last$upper_95),
      mean(limits[, 1] <= truth & truth <= limits[, 2]), coef(fit)[["beta"]]
    )
  })
  expect_near(rowMeans(hits)[1:2], c(0.94, 0.94), 0.04)
  expect_near(mean(hits[3, ]), 0.21, 0.03)
})

test_that("phi is not pulled down by the design of the slope's seed", {
  set.seed(5)
  phis <- replicate(25, {
    x <- simulate_market(40, 6, 0.7, 0.2, phi = 0.95)
    coef(share_ets(x, "damped"))[["phi"]]
  })
  expect_near(mean(phis), 0.95, 0.03)
})

test_that("a shrunk covariance has its degrees of freedom", {
  set.seed(6)
  x <- matrix(exp(rnorm(8 * 200, sd = 0.05)), 8)
  variance <- function(seeds) {
    fit <- share_ets(
      x, "trend", covariance = "shrink", alpha = 0, beta = 0, seeds = seeds
    )
    mean(diag(fit$covariance))
  }
  # Each has the weight of two more periods at the changes' variance.
  expect_near(variance("integrated") / variance("ml"), 10 / 8, 0.025)
})

test_that("correlated errors widen the limits under a shrunk covariance", {
  set.seed(7)
  x <- simulate_market(40, 12, sd = 0.01)
  swings <- simulate_market(40, 2, sd = 0.1)[, rep(1:2, 6)]
  width <- function(x, ...) {
    diff(c(confint(share_ets(x, "level", covariance = "shrink", ...))))
  }
  expect_gt(width(x * swings), 2 * width(x))
  expect_lt(width(x * swings, seeds = "ml"), 1.3 * width(x))
})

test_that("parts that were never seen together keep a proper covariance", {
  y <- head(quietly(shares(windows_usage)), 102)
  fit <- quietly(share_ets(
    y, "damped", "none", covariance = "full",
    alpha = 0.84, beta = 0.49, phi = 0.8
  ))
  expect_true(isSymmetric(fit$covariance))
  expect_gt(min(eigen(reduced_form(fit)$covariance)$values), 0)
})

test_that("a long series with a fixed slope converges", {
  set.seed(8)
  for (run in 1:5) {
    x <- simulate_market(400, 4, alpha = 0, drift = 0.005)
    expect_true(glance(share_ets(x, "trend"))$converged)
  }
})

test_that("intervals that must be too narrow come with the remedy", {
  set.seed(9)
  x <- simulate_market(120, 4, 1, 0.2, sd = 0.01)
  short <- share_ets(x[1:25, ], "trend")
  expect_note(forecast(short, 10, nsim = 1), "narrow_intervals", "estimation_e")
  expect_note(
    predict(short, n.ahead = 10, interval = "prediction", nsim = 9),
    "narrow_intervals", "25 periods"
  )
  expect_note(
    forecast(share_ets(x[1:8, ], "walk"), 1, nsim = 1), "narrow_intervals", "8"
  )
  young <- quietly(share_ets(replace(x, 1:115, 0), "level"))
  expect_note(forecast(young, 1, nsim = 1), "narrow_intervals", '"p1"')
  expect_silent(forecast(short, 10, nsim = 9, estimation_error = TRUE))
  expect_silent(forecast(short, 10, nsim = 1, estimation_error = FALSE))
  expect_silent(predict(short, n.ahead = 10, nsim = 9))
  expect_silent(forecast(share_ets(x, "trend"), 10, nsim = 1))
})

test_that("estimation error spreads over the models that fit about as well", {
  set.seed(10)
  for (run in 1:20) {
    x <- simulate_market(16, 3, alpha = 0.4)
    fit <- quietly(share_ets(x, restrain = FALSE))
    if (glance(fit)$model == "mean") break
  }
  table <- candidates(fit)
  weights <- exp(-(table$aic_sharp - min(table$aic_sharp)) / 2)
  means <- t(vapply(table$model, function(model) {
    predict(update(fit, model = model), n.ahead = 10, nsim = 2000)[10, ]
  }, numeric(3)))
  spread <- function(fit) {
    paths <- draws(forecast(fit, 10, nsim = 4000, estimation_error = TRUE))
    list(mean = colMeans(paths[, 10, ]), sd = sd(paths[, 10, 1]))
  }
  mixed <- spread(fit)
  expect_gt(mixed$sd, 1.2 * spread(update(fit, model = "mean"))$sd)
  expect_near(mixed$mean, colSums(weights * means) / sum(weights), 0.01)
})

test_that("naive intervals from few changes come with the remedy too", {
  expect_note(share_naive(head(seats(), 6), 1), "narrow_intervals", "5 past")
  expect_note(
    share_seasonal_naive(head(seats(), 12), 1), "narrow_intervals", "0 past"
  )
  expect_silent(share_naive(head(seats(), 11), 1))
})
