# The log-likelihood of a VARMA(1, 1), from Phi0, Phi1 and Theta1 by columns.
plain_varma <- function(y) {
  z <- t(share_alr(y))
  size <- nrow(z)
  periods <- ncol(z) - 1
  square <- function(b, k) matrix(b[size + (k - 1) * size^2 + 1:size^2], size)
  function(b) {
    theta <- square(b, 2)
    if (max(Mod(eigen(theta, FALSE, TRUE)$values)) >= 1) {
      return(-1e4)
    }
    errors <- z[, -1] - b[1:size] - square(b, 1) %*% z[, 1:periods]
    for (t in 2:periods) {
      errors[, t] <- errors[, t] + theta %*% errors[, t - 1]
    }
    -periods / 2 * (log(det(2 * pi * tcrossprod(errors) / periods)) + size) -
      sum(log(y[-1, ]))
  }
}

test_that("where roots nearly cancel, the higher peak is found", {
  set.seed(22)
  phi <- matrix(rnorm(4), 2)
  phi <- 0.8 * phi / max(Mod(eigen(phi)$values))
  z <- errors <- matrix(rnorm(200, sd = 0.1), 2)
  for (t in 2:100) {
    z[, t] <- phi %*% (z[, t - 1] - 0.75 * errors[, t - 1]) + errors[, t]
  }
  y <- shares(exp(cbind(a = z[1, ], b = z[2, ], c = 0)))
  log_lik <- plain_varma(y)
  peak <- -nlminb(c(0, 0, phi, 0.75 * phi), function(b) -log_lik(b))$objective
  for (order in list(1:3, 3:1, c(2, 3, 1))) {
    fit <- share_varma(y[, order], c(1, 1), base = "c")
    expect_gt(logLik(fit), peak - 1e-4)
  }
  expect_equal(c(logLik(fit)), peak, tolerance = 1e-6)
})

test_that("a maximum on the edge of invertibility is reached", {
  y <- shares(Seatbelts[, 1:4])
  suppressWarnings(classes = "sharecast_warning_not_stationary", expect_warning(
    fit <- share_varma(y, c(1, 1)), "season",
    class = "sharecast_warning_not_invertible"
  ))
  expect_true(fit$converged)
  expect_output(print(fit), "search converged to a peak", width = 200)
  log_lik <- plain_varma(y)
  expect_equal(log_lik(coef(fit)), c(logLik(fit)))

  # All that is left of the gradient pushes the largest root outward.
  root <- function(b) max(Mod(eigen(matrix(b[13:21], 3))$values))
  slopes <- sapply(c(log_lik, root), central_differences, coef(fit), 1e-8)
  push <- lm.fit(slopes[, 2, drop = FALSE], slopes[, 1])
  expect_gt(push$coefficients, 0)
  expect_lt(drop(push$residuals %*% vcov(fit) %*% push$residuals), 1e-3)
})

test_that("a search that stops short on the edge is not called converged", {
  row <- list(invertible = FALSE, converged = FALSE, stationary = TRUE)
  expect_warning(
    report_arma(row, list(), ts(1)), "did not converge",
    class = "sharecast_warning_convergence"
  )
})

test_that("the residuals in the link's coordinates are those of equation 3", {
  y <- spending()
  fit <- share_darma(y, c(2, 0), base = 1)
  errors <- share_alr(y, 1)[-(1:2), ] - darma_paths(fit)$eta
  expect_equal(residuals(fit, "link")[-(1:2), ], errors)
  expect_equal(
    ggplot2::layer_data(autoplot(fit, "link", parts = "government"), 2)$y,
    c(NA, NA, errors[, "government"])
  )
  z <- share_ilr(y)
  fit <- share_varma(y, c(1, 0), "ilr")
  expect_equal(
    residuals(fit, "link")[-1, ], resid(lm(z[-1, ] ~ z[-204, ])),
    ignore_attr = TRUE
  )
  expect_equal(levels(autoplot(fit, "link")$data$part), c("ilr1", "ilr2"))
})

test_that("auto passes over a model that fails on all the periods", {
  y <- ts(as.matrix(road_casualties[1:30, 2:4]), 1980)
  fit <- expect_no_warning(suppressMessages(share_varma(y)))
  table <- candidates(fit)
  expect_true(glance(fit)$converged)
  first <- which.min(replace(table$BIC, !table$invertible, Inf))
  expect_equal(c(table$p[first], table$q[first]), c(1, 1))
  expect_false(table$converged[first])
  expect_equal(table$BIC[table$chosen], min(table$BIC[table$converged]))
})
