arma_fitters <- list(share_darma, share_varma)

# An entrant, an exit, whole and partial gaps, and a late last report.
broken_shares <- function() {
  design <- darma_parameters(c(0.1, -0.1, 0), 0.6, tau = 200)
  x <- as.matrix(simulate(design, seed = 1, n = 90)[[1]])
  x[1:20, 1] <- x[71:90, 4] <- 0
  x[c(30, 31, 55), ] <- NA
  x[40, 2] <- x[47, 4] <- x[90, 3] <- NA
  quietly(shares(x))
}

test_that("one log-ratio with gaps has the likelihood of stats::arima", {
  set.seed(1)
  z <- arima.sim(list(ar = c(0.5, 0.3)), 200)
  z[sample(5:195, 40)] <- NA
  y <- quietly(shares(cbind(a = exp(c(z)), b = 1)))
  fit <- share_varma(y, c(2, 0), small_sample = FALSE)
  expect_equal(nobs(fit), 158)
  expect_near(coef(fit)[2:3], coef(arima(z, c(2, 0, 0)))[1:2], 0.02)

  # R's own filter, from the same first two values.
  b <- unname(coef(fit))
  z <- z - b[1] / (1 - sum(b[2:3]))
  model <- makeARIMA(b[2:3], numeric(), numeric())
  model$a <- c(z[2], b[3] * z[1])
  model$P[] <- 0
  run <- KalmanLike(z[-(1:2)], model, nit = -1)
  variance <- varma_errors(fit)$estimate^2
  expect_equal(variance, run$s2, tolerance = 0.01)
  twice <- 2 * run$Lik + log(2 * pi * variance / run$s2) + run$s2 / variance
  expect_equal(
    c(logLik(fit)), -158 * twice / 2 - sum(log(y[-(1:2), ]), na.rm = TRUE)
  )
})

test_that("a Dirichlet's subcompositions are maximised, as in plain R", {
  y <- broken_shares()
  x <- as.matrix(y)
  log_lik <- function(b) {
    alpha <- dirichlet_link_inv(b[1:3], b[[4]])
    sum(apply(x, 1, function(row) {
      seen <- which(row > 0)
      if (length(seen) == 0) {
        return(0)
      }
      lgamma(sum(alpha[seen])) +
        sum((alpha[seen] - 1) * log(row[seen]) - lgamma(alpha[seen]))
    }))
  }
  fit <- share_darma(y, c(0, 0))
  expect_equal(c(logLik(fit)), log_lik(coef(fit)))
  slope <- central_differences(log_lik, coef(fit))
  expect_lt(drop(slope %*% vcov(fit) %*% slope), 1e-6)
})

test_that("an entrant's errors are regressed on those of the older parts", {
  x <- as.matrix(lively_shares(80))
  z <- log(x[, c(1, 3)] / x[, 2])
  x[1:30, 3] <- 0
  fit <- share_varma(x, c(0, 0), base = 2)
  late <- lm(z[, 2] ~ z[, 1], subset = 31:80)
  older <- mean((z[, 1] - mean(z[, 1]))^2)
  expect_equal(
    unname(coef(fit)), c(mean(z[, 1]), sum(coef(late) * c(1, mean(z[, 1])))),
    tolerance = 1e-5
  )
  expect_equal(
    arma_parameters(fit)$covariance[2, ],
    older * coef(late)[[2]]^(1:2) + c(0, mean(resid(late)^2)),
    ignore_attr = TRUE, tolerance = 1e-4
  )
})

test_that("many gaps bias neither the coefficients nor the errors' size", {
  set.seed(1)
  holes <- function(design) {
    x <- as.matrix(simulate(design, n = 3000)[[1]])
    x[sample(3000, 450), ] <- NA
    quietly(shares(replace(x, sample(9000, 1000), NA)))
  }
  design <- lively_design(400)
  found <- tidy(share_darma(holes(design), c(1, 1)))
  truth <- unlist(design[c("intercept", "a", "b", "tau")])
  expect_lt(max(abs(found$estimate - truth) / found$std.error), 3)

  design <- varma_parameters(
    c(0.1, 0), rbind(c(0.8, 0.1), c(0, 0.9)), diag(0.3, 2),
    covariance = rbind(c(0.04, 0.016), c(0.016, 0.01))
  )
  fit <- share_varma(holes(design), c(1, 1))
  found <- rbind(tidy(fit)[1:3], varma_errors(fit))
  truth <- c(unlist(design[1:3]), 0.2, 0.1, 0.8)
  expect_lt(max(abs(found$estimate - truth) / found$std.error), 3)
})

test_that("every verb works through gaps, entries and exits", {
  withr::local_pdf(NULL)
  y <- broken_shares()
  x <- as.matrix(y)
  fits <- list(
    share_varma(y, c(1, 1), matrices = "scalar"), share_varma(y, c(2, 0)),
    share_darma(y, c(1, 0), "gmle"), share_darma(y, c(1, 0), "amle"),
    share_darma(y, c(1, 0), precision = "dynamic"),
    share_darma(y, max_order = c(1, 0))
  )
  for (fit in fits) {
    expect_true(fit$converged)
    expect_equal(nobs(fit), 87 - fit$problem$p)
    expect_output(print(summary(fit)), "4 parts in 90 periods")
    expect_false(anyNA(quietly(confint(fit))))
    expect_equal(rowSums(fitted(fit))[-(1:2)], rep(1, 88))
    expect_equal(fitted(fit)[-(1:2), ] == 0, (x == 0 & !is.na(x))[-(1:2), ])
    expect_equal(is.na(residuals(fit))[-(1:2), ], is.na(x)[-(1:2), ])
    expect_equal(which(!is.na(residuals(fit, "link")[, 1])), c(
      22:29, 32:46, 48:54, 56:70
    ))
    expect_equal(nrow(augment(fit)), 360)
    expect_gt(min(share_diagnostics(fit)$tests$p.value), 0.01)
    again <- simulate(fit, seed = 1)[[1]]
    expect_equal(as.matrix(again) > 0, x > 0)
    expect_equal(
      exp(simulate(fit, seed = 1, log = TRUE)[[1]]),
      replace(as.matrix(again), x == 0, NA)
    )
    paths <- draws(forecast(fit, 2, nsim = 20, estimation_error = TRUE))
    expect_near(rowSums(paths[, , 1:3], dims = 2), matrix(1, 20, 2), 1e-12)
  }
  for (type in c("fitted", "residuals", "link", "alpha", "covariance")) {
    expect_silent(plot(fit, type))
  }
})

test_that("with gaps, no result depends on the columns' order or the scale", {
  y <- broken_shares()
  for (fitter in arma_fitters) {
    fit <- fitter(y, c(1, 1), matrices = "scalar")
    other <- quietly(update(fit, y = 7 * as.matrix(y)[, 4:1]))
    expect_equal(logLik(other), logLik(fit), tolerance = 1e-6)
    expect_equal(fitted(other)[, 4:1], fitted(fit), tolerance = 1e-4)
    logs <- log(replace(as.matrix(y), y == 0, NA)) + 1:90
    expect_equal(
      coef(quietly(update(fit, y = logs, log = TRUE))), coef(fit),
      tolerance = 1e-4
    )
  }
})

test_that("gaps at either end only move the origin", {
  x <- as.matrix(lively_shares(60))
  for (fitter in arma_fitters) {
    whole <- fitter(x, c(1, 0))
    fit <- quietly(fitter(rbind(NA, x, NA, NA), c(1, 0)))
    expect_equal(coef(fit), coef(whole), tolerance = 1e-5)
    expect_equal(logLik(fit), logLik(whole))
    expect_equal(
      predict(fit, n.ahead = 2), predict(whole, n.ahead = 4)[3:4, ],
      tolerance = 1e-4, ignore_attr = TRUE
    )
  }
})

test_that("draws have the exact moments after an exit and a late report", {
  fit <- suppressWarnings(
    share_varma(broken_shares(), c(1, 1)), classes = "sharecast_warning"
  )
  set.seed(1)
  fc <- forecast(fit, 3, nsim = 40000, estimation_error = FALSE)
  exact <- forecast_moments(fc)
  for (step in c(1, 3)) {
    z <- share_alr(draws(fc)[, step, 1:3])
    expect_near(colMeans(z), exact$mean[step, ], 0.006)
    expect_near(cov(z), exact$covariance[, , step], 0.03 * max(cov(z)))
  }
})

test_that("a part that has just entered stays near its share", {
  for (fitter in arma_fitters) {
    for (periods in c(1, 3)) {
      x <- cbind(as.matrix(seats()), new = 0)
      x[193 - seq_len(periods), "new"] <- 0.05
      y <- shares(x, value = colnames(x), frequency = 12)
      expect_note(
        fit <- fitter(y, c(1, 0), season = "additive"), "scalar", "too briefly"
      )
      expect_near(predict(fit, n.ahead = 12)[, "new"], rep(0.05, 12), 0.02)
      expect_output(print(fit), "seen too little")
    }
    expect_refusal(
      fitter(y, c(1, 0), matrices = "full"), "too_few_periods", "new.*scalar"
    )
  }
})

test_that("a market in which no part is present throughout is fitted", {
  y <- quietly(shares(windows_usage, time = "month"))
  last <- as.matrix(y)[nrow(y), ]
  for (fitter in arma_fitters) {
    fit <- fitter(y, c(1, 0), matrices = "scalar")
    expect_true(fit$converged)
    ahead <- predict(fit, n.ahead = 1)[1, ]
    expect_near(ahead, last, max(abs(diff(as.matrix(y)))))
    expect_equal(ahead == 0, last == 0)
  }
  expect_output(print(fit), "covariance is shrunk")
})

test_that("a part off the market needs no covariates", {
  set.seed(1)
  data <- persistent_market(120)
  data <- subset(data, !(brand == "a" & week < 30 | brand == "c" & week > 90))
  for (fitter in arma_fitters) {
    fit <- quietly(fitter(
      units | week ~ log(price), subset(data, week < 120),
      part = "brand", order = c(1, 0), matrices = "scalar"
    ))
    slopes <- paste0(c("a", "b", "c"), ":log(price)")
    expect_near(coef(fit)[slopes], c(-1, -2, -1.5), 0.35)
    future <- subset(data, week == 120)
    actual <- c(proportions(future$units), 0)
    expect_near(predict(fit, future)[1, ], actual, 0.15)
  }
})

test_that("too little overlap is refused, and one part left has it all", {
  x <- as.matrix(lively_shares(40))
  apart <- cbind(x[, 1:2] * (1:40 <= 20), new = x[, 1:2] * (1:40 > 20))
  colnames(apart) <- letters[1:4]
  expect_refusal(share_darma(apart), "too_few_periods", "\"c\" and \"d\"")
  expect_refusal(
    share_varma(x * c(1, rep(NA, 7)), c(1, 0)), "too_few_periods", "5 usable"
  )
  fit <- quietly(share_varma(x, c(1, 0), gone = 1:2))
  expect_equal(c(predict(fit, n.ahead = 1)), c(0, 0, 1))
})
