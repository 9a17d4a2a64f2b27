test_that("with two parts, influence is that of glm() and lm()", {
  data <- transform(sample_data(), w = rep_len(1:3, 60))
  exact <- glm.control(1e-13)
  pairs <- list(
    list(
      share_mnl(shares(cbind(a, b)) ~ x + g, data, weights = w),
      glm(cbind(a, b) ~ x + g, binomial, data, w, control = exact)
    ),
    list(
      share_mnl(shares(cbind(a, b)) ~ x, data, dispersion = "pearson"),
      glm(cbind(a, b) ~ x, quasibinomial, data, control = exact)
    )
  )
  normal <- lm(log(a / b) ~ x + g, data, weights = w)
  for (fit in list(
    share_mci(shares(cbind(a, b)) ~ x + g, data, weights = w),
    share_mci(shares(cbind(a, b)) ~ x + g, data, weights = w, method = "gls"),
    share_coda(cbind(a, b) ~ x + g, data, weights = w)
  )) {
    pairs <- c(pairs, list(list(fit, normal)))
  }
  for (pair in pairs) {
    fit <- pair[[1]]
    expect_equal(hatvalues(fit), hatvalues(pair[[2]]), tolerance = 1e-6)
    expect_equal(
      cooks.distance(fit), cooks.distance(pair[[2]]), tolerance = 1e-6
    )
    type <- if (inherits(pair[[2]], "glm")) "pearson" else "sd.1"
    expect_equal(
      rstandard(fit)[, "a"], unname(rstandard(pair[[2]], type = type)),
      tolerance = 1e-6
    )
  }
})

test_that("long residuals are those of a model with an effect for each set", {
  data <- transform(store_data(10), w = week %% 3 + 1)[-c(2, 40), ]
  data <- data[order(data$price), ]
  right <- ~ interaction(store, week) + brand * heat + log(price)
  fit <- fit_stores(share_mci, ~ heat + log(price), data, weights = w)
  peer <- lm(update(right, log(units) ~ .), data, weights = w)
  for (type in c("pearson", "deviance")) {
    expect_equal(residuals(fit, type), unname(residuals(peer, type)))
  }
  expect_equal(residuals(fit, "standardised"), unname(rstandard(peer)))
  data$units[1] <- 0
  fit <- fit_stores(share_mnl, ~ heat + log(price), data, weights = w)
  peer <- glm(update(right, units ~ .), poisson, data, w, epsilon = 1e-10)
  for (type in c("pearson", "deviance")) {
    expect_near(residuals(fit, type), unname(residuals(peer, type)), 1e-5)
    expect_near(
      rstandard(fit, type), unname(rstandard(peer, type = type)), 1e-4
    )
  }
  expect_equal(sum(residuals(fit, "deviance")^2), deviance(fit))
  expect_equal(names(hatvalues(fit))[1:2], c("north/1", "north/2"))
})

test_that("Cook's distance is the move without the set", {
  data <- store_data(400)
  for (fitter in regressions) {
    fit <- fit_stores(fitter, ~ log(price) + heat, data)
    distances <- cooks.distance(fit)
    sets <- paste(data$store, data$week, sep = "/")
    for (set in names(sort(distances))[c(400, 700)]) {
      move <- coef(update(fit, subset = sets != set)) - coef(fit)
      exact <- sum(move * solve(vcov(fit), move)) / length(move)
      linear <- inherits(fit, c("share_mci", "share_coda"))
      expect_near(distances[[set]] / exact, 1, if (linear) 1e-8 else 0.02)
    }
    dimensions <- 2 + inherits(fit, "share_dirichlet")
    expect_equal(dimensions * sum(hatvalues(fit)), length(coef(fit)))
  }
  wide <- sample_data(200)
  fit <- share_dirichlet(cbind(a, b, c) ~ x | g, wide, "alternative")
  expect_equal(3 * sum(hatvalues(fit)), 7)
  row <- order(cooks.distance(fit))[150]
  move <- coef(update(fit, subset = -row)) - coef(fit)
  exact <- sum(move * solve(vcov(fit), move)) / 7
  expect_near(cooks.distance(fit)[[row]] / exact, 1, 0.1)
})

test_that("influence keeps the rows' places, and marks an exact fit", {
  data <- transform(sample_data(), once = seq_along(x) == 9)
  data$x[4] <- NA
  fit <- quietly(share_coda(cbind(a, b, c) ~ x + once, data))
  peer <- lm(log(cbind(a, b) / c) ~ x + once, data)
  expect_equal(unname(hatvalues(fit)[-4]), unname(hatvalues(peer)))
  expect_equal(which(is.na(cooks.distance(fit))), c("4" = 4, "9" = 9))
  expect_equal(which(is.na(rstandard(fit)[, 1])), c(4, 9))
  expect_length(hatvalues(quietly(update(fit, na.action = na.omit))), 59)
  expect_refusal(residuals(fit, "deviance"), "unsupported", "pearson")
  expect_refusal(residuals(fit, "deviance"), "argument")
  expect_refusal(residuals(fit, "working"), "argument", "type")
})

test_that("a Dirichlet's residuals and limits are DirichletReg's", {
  blood <- na.omit(peer_data("BloodSamples", "DirichletReg"))
  blood[1, 1] <- 0
  blood$Y <- suppressWarnings(DirichletReg::DR_data(blood[1:4]))
  peer <- DirichletReg::DirichReg(Y ~ Disease | Disease, blood, "alternative")
  fit <- quietly(share_dirichlet(
    Y ~ Disease | Disease, blood, "alternative", zeros = "squeeze"
  ))
  for (type in c("standardized", "composite", "raw")) {
    expect_near(
      unname(c(residuals(fit, type))), unname(c(residuals(peer, type))), 1e-4
    )
  }
  limits <- confint(peer, level = c(0.9, 0.99), exp = TRUE)$ci
  ours <- confint(fit, level = c(0.9, 0.99), exp = TRUE)
  expect_equal(colnames(ours), c("0.5 %", "5 %", "95 %", "99.5 %"))
  expect_near(c(ours[, 2:3] / do.call(rbind, limits[[1]])), rep(1, 16), 1e-4)
  expect_equal(confint(fit, type = "gamma"), confint(fit)[7:8, ])
})

test_that("augment() takes new data, with or without the response", {
  long <- store_data(12)
  wide <- sample_data()
  for (fitter in regressions) {
    fit <- fit_stores(fitter, ~ log(price) + heat, long)
    expect_equal(augment(fit, newdata = long[72:1, ]), augment(fit))
    new <- long[1:6, names(long) != "units"]
    new$price[2] <- NA
    table <- augment(fit, newdata = new)
    expect_named(table, c("store", "week", "part", ".fitted"))
    expect_equal(table$.fitted, c(NA, NA, NA, fitted(fit)[4:6]))
    fit <- fitter(cbind(a, b, c) ~ poly(x, 2), wide)
    expect_equal(augment(fit, newdata = wide[1:2, ]), augment(fit)[1:6, ])
  }
  fit <- quietly(fit_stores(share_mci, ~ lag(price), long))
  expect_equal(
    augment(fit, newdata = long[4:6, ]), augment(fit)[1:3, ]
  )
  fit <- share_mnl(g ~ x, wide)
  expect_equal(augment(fit, newdata = wide[1, ]), augment(fit)[1:3, ])
})
