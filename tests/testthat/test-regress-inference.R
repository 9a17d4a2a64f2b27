test_that("anova() agrees with that of lm and glm", {
  data <- within(store_data(), set <- paste(store, week))
  small <- fit_stores(share_mci, ~ log(price))
  large <- update(small, ~ . + display, effects = "differential")
  peer <- anova(
    lm(log(units) ~ set + brand + log(price), data),
    lm(log(units) ~ set + brand + brand:(log(price) + display), data)
  )
  expect_equal(anova(small, large)[["Pr(>F)"]], peer[["Pr(>F)"]])
  expect_equal(anova(large, small)[["F"]], peer[["F"]])
  expect_equal(
    anova(large)["display", "F"],
    anova(update(large, ~ . - display), large)[2, "F"]
  )

  data <- sample_data()
  fits <- lapply(c(~x, ~ x + g), function(right) {
    list(
      coda = share_coda(update(cbind(a, b, c) ~ ., right), data),
      lm = lm(update(share_ilr(cbind(a, b, c)) ~ ., right), data),
      mnl = share_mnl(
        update(shares(cbind(a, b)) ~ ., right), data, dispersion = "pearson"
      ),
      glm = glm(
        update(cbind(a, b) ~ ., right), quasibinomial, data, epsilon = 1e-14
      ),
      dirichlet = share_dirichlet(update(cbind(a, b, c) ~ ., right), data)
    )
  })
  compare <- function(name, ...) {
    anova(fits[[1]][[name]], fits[[2]][[name]], ...)[2, ]
  }
  expect_equal(
    compare("coda")[["F"]], compare("lm", test = "Wilks")[["approx F"]]
  )
  expect_equal(
    log(compare("coda")[["Pr(>F)"]]),
    log(compare("lm", test = "Wilks")[["Pr(>F)"]])
  )
  expect_equal(
    compare("mnl")[["F"]], compare("glm", test = "F")[["F"]], tolerance = 1e-6
  )
  expect_equal(
    compare("dirichlet")$Chisq,
    2 * c(logLik(fits[[2]]$dirichlet) - logLik(fits[[1]]$dirichlet))
  )
  expect_refusal(
    anova(fits[[1]]$coda, fits[[2]]$dirichlet), "incomparable", "one kind"
  )
  expect_refusal(
    anova(fits[[1]]$coda, update(fits[[2]]$coda, subset = 1:50)),
    "incomparable", "same sets"
  )
})

test_that("sandwich's covariances agree with those of lm and glm", {
  skip_if_not_installed("sandwich")
  data <- sample_data()
  pairs <- list(
    list(
      share_mnl(shares(cbind(a, b)) ~ x, data, dispersion = "pearson"),
      glm(cbind(b, a) ~ x, binomial, data, epsilon = 1e-14)
    ),
    list(share_mci(shares(cbind(a, b)) ~ x, data), lm(log(b / a) ~ x, data)),
    list(
      share_coda(cbind(a, b, c) ~ x, data),
      lm(share_ilr(cbind(a, b, c))[, ] ~ x, data)
    )
  )
  covariances <- list(
    function(fit) sandwich::vcovHC(fit, type = "HC0"),
    function(fit) sandwich::vcovCL(fit, cluster = data$g, type = "HC0"),
    function(fit) sandwich::NeweyWest(fit, lag = 3, prewhite = FALSE)
  )
  for (pair in pairs) {
    for (covariance in covariances) {
      expect_equal(
        covariance(pair[[1]]), covariance(pair[[2]]), ignore_attr = TRUE,
        tolerance = 1e-6
      )
    }
  }
  expect_equal(
    sandwich::vcovHC(pairs[[2]][[1]]), sandwich::vcovHC(pairs[[2]][[2]], "HC1"),
    ignore_attr = TRUE
  )
})

test_that("a Dirichlet fit's scores are the slopes of each set's density", {
  skip_if_not_installed("sandwich")
  data <- sample_data()
  fit <- share_dirichlet(cbind(a, b, c) ~ I(1000 + x), data)
  scores <- central_differences(function(b) {
    dirichlet_density(
      unname(as.matrix(data[1:3])),
      exp(cbind(1, 1000 + data$x) %*% matrix(b, 2)), log = TRUE
    )
  }, coef(fit), 1e-8)
  expect_equal(
    sandwich::estfun(fit), scores, ignore_attr = TRUE, tolerance = 1e-5
  )
})

test_that("clusters and time are found in long data, in any order of rows", {
  skip_if_not_installed("sandwich")
  skip_if_not_installed("lmtest")
  data <- store_data()
  fits <- c(
    lapply(regressions, fit_stores, ~ log(price) + adstock(display, 0.5)),
    list(
      fit_stores(share_mci, effects = "cross"),
      without_aliasing(fit_stores(share_mnl, ~ price + I(2 * price)))
    )
  )
  for (fit in fits) {
    clustered <- sandwich::vcovCL(fit, cluster = regression_sets(fit)$week)
    expect_equal(sandwich::vcovCL(fit, cluster = ~week), clustered)
    expect_equal(sandwich::vcovCL(fit, cluster = data$week), clustered)
    backward <- without_aliasing(update(fit, data = data[180:1, ]))
    expect_equal(
      sandwich::vcovCL(backward, cluster = ~week), clustered, tolerance = 1e-6
    )
    serial <- function(fit) {
      sandwich::vcovPL(fit, cluster = ~ store + week, lag = 2)
    }
    expect_equal(serial(backward), serial(fit), tolerance = 1e-6)
    known <- !is.na(coef(fit))
    expect_equal(
      unname(lmtest::coeftest(fit)[known, 4]), tidy(fit)$p.value[known]
    )
    expect_equal(lmtest::coeftest(fit, clustered)[, 2], sqrt(diag(clustered)))
    expect_equal(anova(fit, vcov = vcov), anova(fit))
  }
})

test_that("the test for autocorrelation has its size and its power", {
  data <- store_data(60)
  set.seed(1)
  drift <- c(
    aperm(
      apply(array(rnorm(360, sd = 0.1), c(3, 60, 2)), c(1, 3), cumsum),
      c(2, 1, 3)
    )
  )
  runs <- 200
  p_values <- vapply(regressions, function(fitter) {
    fit <- fit_stores(fitter, data = data)
    p_value <- function(units) {
      data$units <- units
      portmanteau_test(update(fit, data = data[sample(360), ]), 4)$p.value
    }
    expect_lt(p_value(data$units * exp(drift)), 1e-6)
    vapply(simulate(fit, runs), p_value, 1)
  }, numeric(runs))
  # Each within three standard errors. The mean of uniform p-values, whose
  # variance is 1 / 12, shows a fault in one model sooner than its size does.
  expect_near(mean(p_values < 0.1), 0.1, 3 * sqrt(0.1 * 0.9 / length(p_values)))
  expect_near(colMeans(p_values < 0.1), rep(0.1, 4), 3 * sqrt(0.1 * 0.9 / runs))
  expect_near(colMeans(p_values), rep(0.5, 4), 3 * sqrt(1 / 12 / runs))
  expect_refusal(
    portmanteau_test(share_mnl(units | store + week ~ price, data)), "argument",
    "part"
  )
})

test_that("the test follows time across gaps and stores", {
  data <- subset(store_data(), brand != "c" & week != 7)
  fit <- fit_stores(share_mci, ~1, data)
  errors <- c(scale(diff(matrix(residuals(fit, "logratio"), 2))[1, ])) *
    sqrt(58 / 57)
  sets <- regression_sets(fit)
  later <- which(diff(sets$week) == 1) + 1
  expect_equal(
    portmanteau_test(fit, 1)$statistic[[1]],
    sum(errors[later] * errors[later - 1])^2 / 58 + 1 - 54 / 58
  )
})

test_that("the test looks two years back in monthly data", {
  data <- sample_data(150)
  data$month <- seq(as.Date("2001-01-01"), by = "month", length.out = 150)
  lags <- function(...) {
    share_diagnostics(share_mci(cbind(a, b, c) ~ x, data, ...))$tests$lags[1]
  }
  expect_equal(lags(time = "month"), 24)
  expect_equal(lags(), 12)
})

test_that("every regression answers every verb", {
  withr::local_pdf(NULL)
  data <- store_data()
  for (fitter in regressions) {
    fit <- fit_stores(fitter)
    expect_equal(rownames(confint(fit)), tidy(fit)$term)
    expect_equal(glance(fit)$nobs, 60)
    table <- augment(fit)
    expect_named(
      table, c("store", "week", "part", "share", ".fitted", ".resid")
    )
    expect_equal(fitted(fit) + residuals(fit), table$share)
    expect_equal(colSums(matrix(residuals(fit, "logratio"), 3)), numeric(60))
    expect_output(print(fit), "60 sets of 3 parts.*heat.*Log-likelihood")
    expect_output(print(summary(fit)), "Std. Error.*b:heat")
    expect_output(print(share_diagnostics(fit)), "Li-McLeod")
    for (type in c("fitted", "residuals", "effects")) {
      expect_silent(plot(fit, type))
    }
    expect_identical(
      predict(unserialize(serialize(fit, NULL)), data), predict(fit, data)
    )
  }
})

test_that("autocorrelation-consistent covariances follow time by default", {
  skip_if_not_installed("sandwich")
  data <- within(sample_data(), day <- 1:60)
  long <- subset(store_data(), store == "north")
  set.seed(1)
  shuffled <- data[sample(60), ]
  serial <- function(fit) sandwich::NeweyWest(fit, 3, prewhite = FALSE)
  clustered <- function(fit, data) sandwich::vcovCL(fit, data$day %/% 6)
  for (fitter in regressions) {
    fit <- fitter(cbind(a, b, c) ~ x, data, time = "day")
    other <- update(fit, data = shuffled)
    expect_equal(serial(other), serial(fit), tolerance = 1e-6)
    expect_equal(
      clustered(other, shuffled), clustered(fit, data), tolerance = 1e-6
    )
    weekly <- fitter(units | week ~ price, long, part = "brand")
    spelt <- update(weekly, data = within(long, week <- factor(paste(week))))
    expect_equal(serial(spelt), serial(weekly))
    for (x in list(fit, weekly)) {
      for (covariance in c(sandwich::NeweyWest, sandwich::vcovHAC)) {
        expect_gt(min(diag(expect_silent(covariance(x)))), 0)
      }
    }
  }
})

test_that("fits with other weights are not compared", {
  fit <- fit_stores(share_mci)
  expect_refusal(
    anova(update(fit, ~heat, weights = week), fit), "incomparable", "weights"
  )
  expect_equal(sigma(fit)^2 * df.residual(fit), deviance(fit))
})
