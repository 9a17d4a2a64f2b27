test_that("the log-likelihood is the density of the shares", {
  y <- as.matrix(seats()[, 1:2])
  z <- qlogis(y[, 1])
  density <- dnorm(z, mean(z), sqrt(mean((z - mean(z))^2))) / (y[, 1] * y[, 2])
  fit <- share_ets(y, "mean")
  expect_equal(c(logLik(fit)), sum(log(density)))
  expect_equal(BIC(fit), 2 * log(192) - 2 * sum(log(density)))
  expect_equal(AIC(fit), AIC(logLik(fit)))
})

test_that("only periods with two parts present are counted", {
  expect_equal(nobs(quietly(share_ets(ibm_generations))), 19)
})

test_that("likelihoods of different periods do not compare in silence", {
  fit <- share_ets(seats(), "level")
  expect_equal(AIC(fit, update(fit, model = "walk"))$df, c(29, 28))
  expect_warning(
    BIC(fit, update(fit, y = head(seats(), 100))),
    class = "sharecast_warning_incomparable"
  )
})

test_that("coefficients, their covariance and their limits match", {
  fit <- share_ets(seats(), "trend", "none", seeds = "ml")
  expect_named(coef(fit), c("alpha", "beta"))
  expect_equal(rownames(vcov(fit)), names(coef(fit)))
  expect_equal(
    unname(confint(fit, "alpha", 0.9)[1, ]),
    coef(fit)[[1]] + qnorm(c(0.05, 0.95)) * sqrt(vcov(fit)[1, 1])
  )
  expect_equal(tidy(fit, conf.int = TRUE)$conf.low[2], 0)
  expect_refusal(confint(fit, "tau"), "argument", "parm")
  expect_true(all(c(
    "model", "logLik", "AIC", "BIC", "nobs", "converged", "lgv", "aic_sharp",
    "coverage"
  ) %in% names(glance(fit))))
})

test_that("fitted shares and residuals make up the data", {
  fit <- share_ets(seats(), "walk", "none")
  y <- as.matrix(seats())
  expect_equal(fitted(fit)[-1, ], y[-192, ])
  expect_equal(fitted(fit) + residuals(fit), y)
  expect_equal(residuals(fit, "logratio")[-1, ], diff(share_clr(y)))
  expect_equal(augment(fit)$.resid, c(t(residuals(fit))))
})

test_that("simulated histories keep the calendar and follow the fit", {
  set.seed(1)
  fit <- quietly(share_ets(ragged_market(400), "level"))
  before <- .Random.seed
  runs <- simulate(fit, 20, seed = 2)
  expect_identical(.Random.seed, before)
  expect_identical(runs, simulate(fit, 20, seed = 2))
  expect_equal(runs[[1]] > 0, fit$y > 0)
  alphas <- vapply(runs, function(y) coef(quietly(update(fit, y = y))), 1)
  expect_near(mean(alphas), coef(fit), 0.03)
})

test_that("a fit prints what it is", {
  fit <- share_ets(seats())
  expect_output(print(fit), "with a season\n3 parts in 192 periods")
  expect_output(print(summary(fit)), "Std. Error.*Candidates.*chosen.*AIC#")
  expect_output(print(summary(update(fit, model = "walk"))), "\\(fixed\\)")
})

test_that("a saved fit forecasts the same in another process", {
  skip_if(system.file("Meta", package = "sharecast") == "", "Not installed")
  fit <- share_ets(
    cbind(drivers, front, rear) ~ log(distance), road_casualties[1:190, ],
    time = "month", model = "level"
  )
  file <- withr::local_tempfile()
  saveRDS(fit, file)
  script <- withr::local_tempfile(lines = c(
    "library(sharecast)", "file <- commandArgs(TRUE)",
    "saveRDS(predict(readRDS(file), road_casualties[191:192, ]), file)"
  ))
  withr::local_envvar(
    R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep), R_TESTS = ""
  )
  system2(file.path(R.home("bin"), "Rscript"), shQuote(c(script, file)))
  expect_identical(readRDS(file), predict(fit, road_casualties[191:192, ]))
})

test_that("no export masks one of base R or of a peer", {
  peers <- c(
    "base", "stats", "utils", "graphics", "forecast", "compositions",
    "DirichletReg", "mclogit"
  )
  installed <- Filter(function(x) nzchar(system.file(package = x)), peers)
  taken <- suppressMessages(unlist(lapply(installed, getNamespaceExports)))
  shared <- c("forecast", "accuracy", "autoplot", "tidy", "glance", "augment")
  ours <- setdiff(getNamespaceExports("sharecast"), shared)
  expect_equal(intersect(ours, taken), character())
})
