test_that("no fit depends on scale, order, base or basis (section 3.2)", {
  data <- store_data()
  set.seed(1)
  shuffle <- sample(nrow(data))
  for (name in names(regressions)) {
    fit <- fit_stores(regressions[[name]])
    expect_equal(
      coef(update(fit, data = within(data, units <- 1e-200 * units))),
      coef(fit), tolerance = 1e-7
    )
    other <- within(data[shuffle, ], brand <- factor(brand, c("c", "a", "b")))
    expect_equal(
      fitted(update(fit, data = other)), fitted(fit)[shuffle], tolerance = 1e-7
    )
    expect_equal(logLik(update(fit, data = other)), logLik(fit))
    turned <- if (name == "coda") {
      update(fit, basis = "pivot")
    } else {
      update(fit, base = "c")
    }
    expect_equal(fitted(turned), fitted(fit), tolerance = 1e-7)
    expect_equal(
      elasticities(turned, "heat"), elasticities(fit, "heat"), tolerance = 1e-6
    )
  }
  expect_equal(simplex_form(turned), simplex_form(fit))
  expect_equal(summary(turned)$coefficients, summary(fit)$coefficients)
})

test_that("only MCI and CoDa are invariant to perturbation (section 3.2)", {
  data <- store_data()
  values <- c(a = 1, b = 20, c = 0.3)[data$brand]
  gaps <- vapply(regressions, function(fitter) {
    volume <- fitted(fit_stores(fitter, data = data)) * values
    value <- fitted(
      fit_stores(fitter, data = within(data, units <- units * values))
    )
    max(abs(volume / ave(volume, data$store, data$week, FUN = sum) / value - 1))
  }, 1)
  expect_lt(max(gaps[c("mci", "coda")]), 1e-10)
  expect_gt(min(gaps[c("mnl", "dirichlet")]), 0.01)
})

test_that("all but CoDa are free of irrelevant alternatives (section 3.2)", {
  data <- store_data()
  dearer <- within(data, price[brand == "c"] <- 3)
  gaps <- vapply(regressions, function(fitter) {
    fit <- fit_stores(fitter)
    ratio <- function(x) x[data$brand == "a"] / x[data$brand == "b"]
    max(abs(ratio(predict(fit, dearer)) / ratio(fitted(fit)) - 1))
  }, 1)
  expect_lt(max(gaps[1:3]), 1e-10)
  expect_gt(gaps[["coda"]], 0.01)
})

test_that("CoDa is coherent on a subcomposition (section 3.2)", {
  data <- sample_data()
  whole <- fitted(share_coda(cbind(a, b, c) ~ x + g, data))
  expect_equal(
    fitted(share_coda(cbind(a, c) ~ x + g, data)), share_close(whole[, -2])
  )
})

test_that("intercepts alone give the means of section 3.1", {
  data <- sample_data()
  centre <- function(fitter) fitted(fitter(cbind(a, b, c) ~ 1, data))[1, ]
  expect_equal(centre(share_mnl), proportions(colSums(data[1:3])))
  for (fitter in c(share_mci, share_coda)) {
    expect_equal(centre(fitter), proportions(exp(colMeans(log(data[1:3])))))
  }
})

test_that("parameters are counted as in section 3.3, with GMCI corrected", {
  count <- function(parts, fitter, ...) {
    set.seed(1)
    data <- data.frame(
      set = rep(1:200, each = parts), part = seq_len(parts),
      y = rexp(200 * parts),
      w = rep(rnorm(200), each = parts),
      x = matrix(rnorm(1400 * parts), ncol = 7)
    )
    glance(fitter(y | set ~ ., data, part = "part", ...))$parameters
  }
  expect_equal(
    sapply(regressions, count, parts = 3),
    c(mnl = 11, mci = 11, dirichlet = 27, coda = 32)
  )
  expect_equal(
    sapply(regressions, count, parts = 5),
    c(mnl = 15, mci = 15, dirichlet = 45, coda = 120)
  )
  expect_equal(count(3, share_mci, effects = "cross"), 46)
  expect_equal(count(3, share_dirichlet, effects = "cross"), 69)
})

test_that("the attraction form gives the attractions, and they the shares", {
  data <- store_data()
  fits <- c(
    lapply(regressions, fit_stores),
    list(
      fit_stores(share_mci, effects = "cross"),
      fit_stores(share_dirichlet, model = "alternative", base = 2)
    )
  )
  week <- data[4:6, ]
  values <- with(
    week, cbind("(Intercept)" = 1, "log(price)" = log(price), display, heat)
  )
  rownames(values) <- week$brand
  for (fit in fits) {
    form <- attraction_form(fit)
    logs <- vapply(week$brand, function(brand) {
      rows <- form[form$part %in% c(brand, NA), ]
      sum(
        rows$estimate *
          values[cbind(ifelse(is.na(rows$wrt), brand, rows$wrt), rows$term)]
      )
    }, 1, USE.NAMES = FALSE)
    expect_equal(predict(fit, week, "attraction"), exp(logs))
    expect_equal(fitted(fit)[4:6], proportions(exp(logs)))
  }
})

test_that("the form in the simplex gives the fitted shares", {
  week <- store_data()[4:6, ]
  prices <- setNames(week$price, week$brand)
  for (effects in c("simple", "differential", "cross", "coda")) {
    fit <- if (effects == "coda") {
      fit_stores(share_coda, ~ log(price) + heat)
    } else {
      fit_stores(share_mci, ~ log(price) + heat, effects = effects)
    }
    form <- simplex_form(fit)
    matrix <- form$B[["log(price)"]]
    pull <- switch(effects,
      simple = share_power(prices, matrix),
      coda = share_product(matrix, prices),
      exp(drop(matrix %*% log(prices)))
    )
    shares <- share_perturb(
      share_perturb(form$a, pull), share_power(form$b["heat", ], week$heat[1])
    )
    expect_equal(unname(shares), fitted(fit)[4:6])
  }
  expect_near(c(rowSums(matrix), colSums(matrix)), numeric(6), 1e-12)
})

test_that("a composition of another size explains the shares in any order", {
  data <- sample_data()
  set.seed(1)
  data$X <- matrix(
    rexp(240), 60, dimnames = list(NULL, c("tv", "web", "radio", "press"))
  )
  fit <- share_coda(cbind(a, b, c) ~ ilr(X), data)
  form <- simplex_form(fit)
  expect_equal(dim(form$B[["ilr(X)"]]), 3:4)
  expect_equal(
    share_perturb(form$a, share_product(form$B[[1]], data$X)), fitted(fit)
  )
  expect_equal(predict(fit, within(data, X <- X[, 4:1])), fitted(fit)) # nolint
  expect_equal(simplex_form(update(fit, ~ ilr(X, "pivot")))$B[[1]], form$B[[1]])
})

test_that("one thread and two give identical fits", {
  data <- store_data(1500)
  for (fitter in regressions) {
    fit_on <- function(threads) {
      withr::local_options(sharecast.threads = threads)
      fit_stores(fitter, data = data)$estimates
    }
    expect_identical(fit_on(1), fit_on(2))
  }
})

# Seed 1 made the prices, and would give errors equal to them.
test_that("simulated responses give the coefficients back", {
  data <- store_data(400)
  fits <- c(lapply(regressions, fit_stores, data = data), list(
    fit_stores(share_mnl, data = data, dispersion = "pearson"),
    fit_stores(share_mci, data = data[-c(1, 5), ], method = "gls"),
    fit_stores(
      share_dirichlet, ~ log(price) | heat, data, model = "alternative"
    )
  ))
  for (fit in fits) {
    simulated <- within(
      fit$arguments$data, units <- simulate(fit, seed = 2)[[1]]
    )
    again <- update(fit, data = simulated)
    expect_lt(
      mahalanobis(coef(again), coef(fit), vcov(fit)),
      qchisq(0.999, length(coef(fit)))
    )
    expect_equal(standard_errors(again), standard_errors(fit), tolerance = 0.1)
  }
})

test_that("intervals cover as they claim", {
  data <- store_data(40)
  fits <- lapply(regressions, fit_stores, data = data)
  for (fit in c(fits, list(update(fits$mnl, dispersion = 9)))) {
    runs <- simulate(fit, 80, seed = 2)
    covered <- vapply(1:40, function(i) {
      again <- update(fit, data = within(data, units <- runs[[i]]))
      inside <- function(x, interval) {
        limits <- predict(again, interval = interval, level = 0.9, nsim = 300)
        mean(limits$lwr <= x & x <= limits$upr)
      }
      future <- runs[[40 + i]] /
        ave(runs[[40 + i]], data$store, data$week, FUN = sum)
      c(inside(fitted(fit), "confidence"), inside(future, "prediction"))
    }, numeric(2))
    expect_near(mean(covered[1, ]), 0.9, 0.06)
    expect_near(mean(covered[2, ]), 0.9, 0.02)
  }
})
