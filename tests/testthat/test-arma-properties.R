test_that("no result depends on the link, the base or the columns' order", {
  y <- lively_shares()
  outlook <- function(fit) withr::with_seed(1, forecast(fit, 3, nsim = 20000))
  fits <- list(
    share_darma(y, c(1, 1)), share_darma(
      y, c(1, 0), "amle", precision = "dynamic"
    ),
    share_darma(y, c(2, 1), matrices = "scalar"), share_varma(y, c(1, 1))
  )
  for (fit in fits) {
    expected <- outlook(fit)
    for (link in c("alr", "clr")) {
      for (base in 1:3) {
        other <- update(fit, link = link, base = base)
        expect_equal(logLik(other), logLik(fit))
        expect_equal(fitted(other), fitted(fit))
        expect_equal(arma_parameters(other), arma_parameters(fit, link, base))
      }
    }
    expect_equal(draws(outlook(other)), draws(expected))

    # This changes the coordinates in which the core works.
    other <- update(fit, y = 100 * as.matrix(y)[, 3:1], base = "part3")
    expect_equal(logLik(other), logLik(fit))
    expect_equal(fitted(other)[, 3:1], fitted(fit), tolerance = 1e-5)
    expect_near(coef(other)[names(coef(fit))], coef(fit), 1e-3)
    terms <- names(coef(fit))
    expect_equal(vcov(other)[terms, terms], vcov(fit), tolerance = 1e-3)
    columns <- c("mean", "lower_95", "upper_80")
    expect_near(
      as.matrix(summary(outlook(other))[3:1, columns]),
      as.matrix(summary(expected)[columns]), 0.008
    )
  }
})

test_that("coefficients in ilr coordinates are those of their regression", {
  y <- lively_shares()
  z <- share_ilr(y, "pivot")
  peer <- lm(z[-1, ] ~ z[-200, ])
  fit <- share_varma(y, c(1, 0), "ilr", basis = "pivot")
  expect_equal(coef(fit), c(t(coef(peer))), ignore_attr = TRUE)
  expect_equal(names(coef(fit))[4], "Phi1[ilr2,ilr1]")
  expect_equal(
    varma_errors(fit)$estimate,
    unname(c(sqrt(colMeans(resid(peer)^2)), cor(resid(peer))[1, 2]))
  )
})

test_that("95% intervals cover about 95% of the time", {
  coverage <- function(design, truth, fitter, ..., table = tidy) {
    runs <- simulate(design, 150, seed = 1, n = 500)
    mean(vapply(runs, function(y) {
      found <- table(fitter(y, ...))
      mean(abs(found$estimate - truth) < qnorm(0.975) * found$std.error)
    }, 1))
  }
  design <- lively_design(20)
  truth <- unlist(design[c("intercept", "a", "b", "tau")])
  expect_near(coverage(design, truth, share_darma, c(1, 1)), 0.95, 0.03)

  design <- darma_parameters(0.2, 0.6, tau = 8)
  expect_near(
    coverage(design, c(0.2, 0.6, 8), share_darma, c(1, 0), "gmle"), 0.95, 0.03
  )

  design <- darma_parameters(
    c(0, 0), 0.6,
    tau = 200, tau_lag = 0.7, tau_error = -0.2
  )
  found <- coverage(
    design, c(0, 0, 0.6, log(200), 0.7, -0.2), share_darma, c(1, 0),
    matrices = "scalar", precision = "dynamic"
  )
  expect_near(found, 0.95, 0.03)

  design <- varma_parameters(
    c(0.1, 0), rbind(c(0.7, 0.1), c(0, 0.6)), rbind(c(-0.4, 0), c(0.2, -0.3)),
    covariance = rbind(c(0.04, 0.01), c(0.01, 0.01))
  )
  found <- coverage(
    design, c(unlist(design[1:3]), 0.2, 0.1, 0.5), share_varma, c(1, 1),
    table = function(fit) rbind(tidy(fit)[1:3], varma_errors(fit))
  )
  expect_near(found, 0.95, 0.03)
})

test_that("the choice finds the model that made the data", {
  scalar <- darma_parameters(rep(0, 4), list(0.3, 0.5), tau = 300)
  fit <- share_darma(simulate(scalar, seed = 1, n = 300)[[1]])
  expect_equal(
    as.list(glance(fit)[c("p", "q", "matrices")]),
    list(p = 2, q = 0, matrices = "scalar")
  )
  table <- candidates(fit)
  expect_equal(unique(table$nobs), 296)
  expect_equal(table$BIC[table$chosen], min(table$BIC))
  alone <- share_darma(fit$y[-(1:2), ], c(2, 0), matrices = "scalar")
  expect_equal(table$BIC[table$chosen], BIC(alone))
  expect_equal(coef(fit), coef(update(alone, y = fit$y)))

  full <- varma_parameters(
    c(0, 0), rbind(c(0.5, 0.4), c(-0.4, 0.5)),
    covariance = diag(0.01, 2)
  )
  y <- simulate(full, seed = 1, n = 200)[[1]]
  expect_equal(share_varma(y)$title, "Log-ratio VARMA(1,0)")
  table <- candidates(share_varma(y, criterion = "aic"))
  expect_equal(table$AIC[table$chosen], min(table$AIC[table$converged]))
  expect_equal(
    glance(share_darma(seats(), max_order = c(1, 0)))$season, "additive"
  )
})

test_that("an estimated initial eta mends a bad first period", {
  y <- as.matrix(lively_shares(150, tau = 400))
  y[1, ] <- c(0.9, 0.05, 0.05)
  zero <- share_darma(y, c(1, 1), matrices = "scalar")
  free <- update(zero, initial = "estimate")
  expect_equal(attr(logLik(free), "df"), attr(logLik(zero), "df") + 2)
  expect_named(coef(free), names(coef(zero)))
  expect_gt(logLik(free), logLik(zero) + 10)
  expect_near(coef(free)[["tau"]], 400, 80)
})

test_that("a dynamic precision converges on data that have none", {
  runs <- simulate(lively_design(), 20, seed = 3, n = 80)
  errors <- vapply(runs, function(y) {
    steady <- share_darma(y, c(1, 0))
    fit <- expect_silent(update(steady, precision = "dynamic"))
    expect_gte(logLik(fit), logLik(steady) - 1e-8)
    coef(fit)[["tau:error"]]
  }, 1)
  expect_equal(max(errors), 0)
  expect_gt(mean(errors), -0.15)
})

test_that("a very high precision keeps its digits", {
  design <- darma_parameters(c(0.1, -0.1), 0.5, tau = 1e11)
  fit <- share_darma(simulate(design, seed = 1, n = 500)[[1]], c(1, 0))
  expect_true(fit$converged)
  expect_equal(coef(fit)[["tau"]], 1e11, tolerance = 0.15)
  expect_equal(
    sqrt(vcov(fit)["tau", "tau"]), coef(fit)[["tau"]] / sqrt(499),
    tolerance = 1e-3
  )
})

test_that("fitting leaves the seed alone, and threads change no draw", {
  set.seed(1)
  before <- .Random.seed
  fit <- share_darma(spending(), c(1, 1), precision = "dynamic")
  expect_identical(.Random.seed, before)
  draw <- function(threads) {
    withr::local_options(sharecast.threads = threads)
    withr::with_seed(1, draws(forecast(fit, 4, nsim = 500)))
  }
  expect_identical(draw(1), draw(2))
})

test_that("a moving average scores no lower than those that it contains", {
  fit_to <- function(y, ...) {
    suppressWarnings(share_varma(y, ...), classes = "sharecast_warning")
  }
  y <- spending()[-1, ]
  expect_gte(logLik(fit_to(y, c(2, 2))), logLik(fit_to(y, c(2, 1))) - 1e-6)
  expect_gte(
    logLik(fit_to(y, c(2, 1), initial = "estimate")),
    logLik(fit_to(y, c(2, 1))) - 1e-6
  )
})
