test_that("UK expenditure gives the reference values", {
  y <- uk_spending()
  terms <- c(
    "A0[consumption]", "A1[consumption,consumption]",
    "A1[investment,consumption]"
  )
  expected <- rbind(
    c(2918.14244, -0.04043375056, 1.010453601, 0.07687386679, 0.02646136646),
    c(2918.974807, -0.03879142211, 0.8706662169, 0.1617262554, 0.1503115347)
  )
  tau <- rbind(c(8680.245375, 462.3303899), c(9017.595355, 481.323632))
  for (p in 1:2) {
    fit <- share_darma(y, order = c(p, 0))
    errors <- sqrt(diag(vcov(fit)))
    found <- c(logLik(fit), coef(fit)[terms], errors[terms[3]])
    expect_near(found, expected[p, ], 0.001)
    expect_near(c(coef(fit)[["tau"]], errors[["tau"]]), tau[p, ], 1)
  }
  expect_near(coef(update(fit, method = "gmle"))[["tau"]], 9014.605158, 1)
  expect_near(logLik(update(fit, method = "amle")), 2918.975023, 0.01)
  expect_gt(logLik(update(fit, order = c(1, 1))), 2924.63725 - 0.01)
  expect_near(logLik(share_varma(y, order = c(2, 0))), 2982.932242, 0.001)
  chosen <- share_darma(y, matrices = "full", max_order = c(4, 0))
  expect_equal(glance(chosen)$p, 1)
})

test_that("a VAR with a trend, a season and a covariate agrees with vars", {
  skip_if_not_installed("vars")
  fit <- share_varma(
    cbind(consumption, investment, government) ~ unemployment, us_expenditure,
    time = "quarter", order = c(2, 0), trend = TRUE, season = "additive"
  )
  peer <- vars::VAR(
    share_alr(spending())[, ], 2, "both",
    season = 4, exogen = as.matrix(us_expenditure["unemployment"])
  )
  jacobian <- -sum(log(spending()[-(1:2), ]))
  expect_equal(c(logLik(fit)), c(logLik(peer)) + jacobian)
  ours <- c(
    "investment:trend", "investment:unemployment",
    "Phi2[investment,consumption]"
  )
  theirs <- coef(peer)$investment[c(
    "trend", "unemployment", "consumption.l2"
  ), ]
  expect_equal(coef(fit)[ours], theirs[, 1], ignore_attr = TRUE)
  expect_equal(
    sqrt(diag(vcov(fit))[ours] * 202 / 192), theirs[, 2],
    ignore_attr = TRUE
  )

  future <- cbind(unemployment = c(4, 5, 6, 7, 8))
  moments <- forecast_moments(
    forecast(fit, newdata = data.frame(future), nsim = 1)
  )
  theirs <- predict(peer, n.ahead = 5, dumvar = future)$fcst$investment
  expect_equal(moments$mean[, 2], theirs[, "fcst"])
  expect_equal(qnorm(0.975) * sqrt(moments$covariance[2, 2, ]), theirs[, "CI"])
})

test_that("two parts are the ARMA of one log-ratio, as in stats::arima", {
  y <- lively_shares(400)[, 1:2]
  fit <- share_varma(y, order = c(1, 1))
  peer <- arima(
    c(share_alr(y)), c(1, 0, 1),
    method = "CSS", optim.control = list(reltol = 1e-14)
  )
  expect_near(coef(fit)[2:3], coef(peer)[1:2] * c(1, -1), 1e-4)
  expect_near(sqrt(diag(vcov(fit)))[2:3], sqrt(diag(vcov(peer)))[1:2], 0.01)
  expect_equal(varma_errors(fit)$estimate, sqrt(peer$sigma2), tolerance = 1e-6)
})

test_that("the reported coefficients maximise a likelihood in plain R", {
  y <- lively_shares(120, seed = 3, tau_lag = 0.6, tau_error = -0.3)
  cases <- list(
    list(order = c(1, 1)), list(order = c(2, 0), method = "amle"),
    list(order = c(1, 2), matrices = "scalar"),
    list(order = c(1, 0), precision = "dynamic")
  )
  for (case in cases) {
    fit <- do.call(share_darma, c(list(y), case))
    log_lik <- function(b) {
      eta <- plain_eta(y, b, case$order)
      if (is.null(case$precision)) {
        tau <- b[["tau"]]
        return(
          plain_dirichlet_log_lik(
            y, eta, log(tau), exact = is.null(case$method)
          )
        )
      }
      plain_dirichlet_log_lik(
        y, eta, b[["tau:(Intercept)"]], b[["tau:lag"]], b[["tau:error"]]
      )
    }
    expect_equal(log_lik(coef(fit)), c(logLik(fit)), tolerance = 1e-10)
    slope <- central_differences(log_lik, coef(fit))
    expect_lt(drop(slope %*% vcov(fit) %*% slope), 1e-4)
  }
  for (order in list(c(1, 1), c(0, 2))) {
    fit <- share_varma(y, order)
    log_lik <- function(b) plain_gaussian_log_lik(y, plain_eta(y, b, order))
    expect_equal(log_lik(coef(fit)), c(logLik(fit)), tolerance = 1e-10)
    slope <- central_differences(log_lik, coef(fit))
    expect_lt(drop(slope %*% vcov(fit) %*% slope), 1e-4)
  }
})

test_that("covariates of the mean and the precision are in their own units", {
  set.seed(1)
  data <- persistent_market(60)
  fit <- share_darma(
    units | week ~ holiday + price + offset(0.1 * log(price)), data,
    part = "brand", order = c(1, 1), matrices = "scalar", trend = TRUE,
    precision = ~ I(1e6 * week)
  )
  b <- coef(fit)
  price <- matrix(data$price, 60)
  own <- price %*% diag(
    b[c("a:price", "b:price", "c:price")]
  ) + 0.1 * log(price)
  extra <- own[, 1:2] - own[, 3] + outer(1:60, b[c("a:trend", "b:trend")]) +
    outer(data$holiday[1:60], b[c("a:holiday", "b:holiday")])
  log_tau <- b[["tau:(Intercept)"]] + b[["tau:I(1e+06 * week)"]] * 1e6 * 2:60
  expect_equal(
    plain_dirichlet_log_lik(
      fit$y, plain_eta(fit$y, b, c(1, 1), extra), log_tau
    ),
    c(logLik(fit))
  )
})

test_that("GMLE has the Gaussian coefficients and the best tau for them", {
  y <- lively_shares()
  fit <- share_darma(y, c(1, 1), "gmle")
  gaussian <- arma_parameters(share_varma(y, c(1, 1)))
  ours <- arma_parameters(fit)
  expect_equal(ours$b, gaussian$theta, tolerance = 1e-6)
  expect_equal(ours$a[[1]], gaussian$phi[[1]] - ours$b[[1]], tolerance = 1e-6)
  eta <- plain_eta(y, coef(fit), c(1, 1))
  best <- optimise(
    function(x) plain_dirichlet_log_lik(y, eta, x), c(2, 6),
    maximum = TRUE
  )
  expect_near(log(ours$tau), best$maximum, 1e-3)
})

test_that("the clr map gives the values of the paper's section 4.2", {
  alr <- varma_parameters(
    c(-0.07, 0.01), rbind(c(0.95, -0.05), c(0.01, 0.95)),
    covariance = 0.05^2 * rbind(c(1, 0.3), c(0.3, 1))
  )
  clr <- arma_parameters(alr, "clr")
  expect_near(clr$intercept, c(-0.05, 0.03), 1e-12)
  expect_near(clr$phi[[1]], rbind(c(0.91, -0.07), c(0.03, 0.99)), 1e-12)
  expect_near(sqrt(diag(clr$covariance)), c(0.0325, 0.0325), 5e-5)
  expect_near(cov2cor(clr$covariance)[1, 2], -0.6579, 5e-5)
  expect_equal(arma_parameters(clr, "alr"), alr)
})

test_that("a small version of the paper's Table 1 reproduces", {
  runs <- simulate(paper_design(50), 150, seed = 1, n = 100, log = TRUE)
  paper <- c(mle = 0.9047, amle = 0.8044, gmle = 0.8237)
  for (method in names(paper)) {
    fits <- suppressWarnings(
      lapply(runs, share_darma, c(1, 0), method, log = TRUE),
      classes = "sharecast_warning_not_stationary"
    )
    expect_true(all(vapply(fits, function(fit) fit$converged, TRUE)))
    a11 <- vapply(fits, function(fit) coef(fit)[["A1[part1,part1]"]], 1)
    expect_near(
      mean(a11), paper[[method]], 3 * sd(a11) * sqrt(1 / 150 + 1 / 500)
    )
  }
})
