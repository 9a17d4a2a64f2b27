test_that("the table has the design's columns, and summarises the draws", {
  set.seed(1)
  fc <- forecast(share_ets(seats()), h = 3, nsim = 999)
  table <- as.data.frame(fc)
  paths <- draws(fc)
  expect_named(table, c(
    "time", "h", "part", "mean", "median", "lower_80", "upper_80", "lower_95",
    "upper_95", "p_increase"
  ))
  expect_equal(dim(paths), c(999, 3, 3))
  expect_equal(unique(table$time), as.Date(paste0("1985-0", 1:3, "-01")))
  by_cell <- function(...) c(apply(paths, 3:2, ...))
  expect_equal(table$mean, by_cell(mean))
  quantiles <- by_cell(quantile, c(0.5, 0.1, 0.9, 0.025, 0.975))
  expect_equal(c(t(table[5:9])), quantiles)
  last <- as.matrix(seats())[192, ]
  expect_equal(table$p_increase, c(t(colMeans(sweep(paths, 3, last, ">")))))
  expect_identical(tidy(fc), table)
})

test_that("every draw adds up to 1, and parts that are gone get 0", {
  set.seed(2)
  paths <- draws(
    forecast(quietly(share_ets(windows_usage, "trend")), 200, nsim = 99)
  )
  expect_near(rowSums(paths, dims = 2), matrix(1, 99, 200), 1e-14)
  expect_gte(min(paths), 0)
  expect_true(all(paths[, , c("Win95", "Win98", "Win2000")] == 0))
})

test_that("simulated moments match the exact ones", {
  set.seed(3)
  fits <- quietly(list(
    share_ets(seats(), "damped", alpha = 0.3, beta = 0.05, gamma = 0.3),
    share_ets(seats(), "momentum", "none"), share_ets(windows_usage)
  ))
  for (fit in fits) {
    fc <- forecast(fit, 26, nsim = 20000)
    exact <- forecast_moments(fc)
    parts <- c(colnames(exact$mean), exact$base)
    for (step in c(1, 12, 13, 26)) {
      ratios <- share_alr(draws(fc)[, step, parts])
      white <- sweep(ratios, 2, exact$mean[step, ]) %*%
        solve(chol(exact$covariance[, , step]))
      expect_lt(max(abs(colMeans(white))), 4 / sqrt(20000))
      expect_near(cov(white), diag(ncol(white)), 4 * sqrt(2 / 20000))
    }
  }
})

test_that("the exact covariance follows the reduced form's impulse response", {
  fit <- share_ets(seats(), "damped", alpha = 0.3, beta = 0.05, gamma = 0.3)
  form <- reduced_form(fit)
  inflation <- cumsum(c(1, ARMAtoMA(form$ar, form$ma, 29)^2))
  expect_equal(
    forecast_moments(forecast(fit, 30, nsim = 1))$covariance,
    outer(form$covariance, inflation)
  )
})

test_that("the errors drawn are normal, far into the tails", {
  set.seed(4)
  fc <- forecast(share_ets(seats()[, 1:2], "mean", "none"), 20, nsim = 1e5)
  exact <- forecast_moments(fc)
  z <- (qlogis(draws(fc)[, , 1]) - exact$mean[1]) / sqrt(exact$covariance[1])
  cuts <- c(-Inf, seq(-4, 4, by = 0.25), Inf)
  counts <- tabulate(findInterval(z, cuts), length(cuts) - 1)
  expect_gt(chisq.test(counts, p = diff(pnorm(cuts)))$p.value, 0.001)
  expect_lt(abs(cor(c(z[-1, ]), c(z[-1e5, ]))), 4 / sqrt(2e6))
})

test_that("a seed fixes the result, on any number of threads", {
  fit <- quietly(share_ets(windows_usage, "damped"))
  run <- function(threads, seed = 5) {
    withr::local_options(sharecast.threads = threads)
    set.seed(seed)
    forecast(fit, 12, nsim = 1001)
  }
  expect_identical(run(1), run(2))
  expect_false(identical(draws(run(2)), draws(run(2, seed = 6))))
  expect_refusal(run(0), "argument", "sharecast.threads")
})

test_that("intervals and the region cover as they claim", {
  set.seed(7)
  inside <- replicate(300, {
    x <- simulate_market(204, 3)
    fc <- forecast(share_ets(x[1:200, ], "level"), 4, nsim = 1000)
    last <- summary(fc)
    c(
      last$lower_80[1] < x[204, 1] && x[204, 1] < last$upper_80[1],
      forecast_region(fc, x[201:204, ], level = 80)$inside[4]
    )
  })
  expect_near(rowMeans(inside), c(0.8, 0.8), 0.07)
})

test_that("estimation error turns a normal limit into Student's", {
  set.seed(8)
  x <- simulate_market(8, 2, alpha = 0)
  fit <- share_ets(x, "mean")
  widths <- replicate(20, {
    fc <- summary(forecast(fit, 1, nsim = 4000, estimation_error = TRUE))
    qlogis(fc$upper_95[1]) - qlogis(fc$lower_95[1])
  })
  exact <- 2 * qt(0.975, 7) * sd(qlogis(x[, 1])) * sqrt(1 + 1 / 8)
  expect_equal(mean(widths) / exact, 1, tolerance = 0.05)
})

test_that("estimation error works with entries, gaps and heuristic seeds", {
  set.seed(9)
  for (seeds in c("integrated", "ml", "heuristic")) {
    fit <- quietly(share_ets(ragged_market(), "trend", seeds = seeds))
    spread <- function(estimation_error) {
      fc <- forecast(fit, 10, estimation_error = estimation_error)
      sd(draws(fc)[, 10, 1])
    }
    expect_gt(spread(TRUE), spread(FALSE))
  }
})

test_that("events are counted on the joint paths", {
  set.seed(10)
  fc <- forecast(share_ets(seats()), 8, nsim = 500)
  overtakes <- draws(fc)[, , "rear"] > 0.85 * draws(fc)[, , "front"]
  found <- forecast_probability(fc, rear > 0.85 * front)
  expect_equal(found$at, colMeans(overtakes))
  expect_equal(
    forecast_probability(fc, rear > 0.85 * front, by = "Jul 1985"),
    mean(rowSums(overtakes[, 1:7]) > 0)
  )
  expect_refusal(forecast_probability(fc, boot > rear), "event", "boot")
  expect_refusal(forecast_probability(fc, rear), "event", "true or false")
  expect_refusal(
    forecast_probability(fc, rear > 0, by = 1990), "time", "1985-08"
  )
})

test_that("the region is a Mahalanobis distance, whatever the base", {
  fc <- forecast(share_ets(seats()), 2, nsim = 1)
  exact <- forecast_moments(fc, base = "drivers")
  point <- c(rear = 0.15, drivers = 0.6, front = 0.25)
  expect_equal(
    forecast_region(fc, point)$q[2],
    mahalanobis(
      log(c(0.25, 0.15) / 0.6), exact$mean[2, ], exact$covariance[, , 2]
    )
  )
  expect_equal(forecast_region(fc)$limit, rep(qchisq(0.95, 2), 2))
  expect_refusal(forecast_region(fc, head(seats(), 2)), "shape")
  expect_refusal(forecast_region(fc, point[1:2]), "unknown_part", "front")
})

test_that("years and counters give numbers as time, and levels are free", {
  fit <- quietly(share_ets(as.matrix(head(seats(), 20)), start = 2001))
  table <- as.data.frame(forecast(fit, 2, level = c(99, 50), nsim = 10))
  expect_equal(unique(table$time), c(2021, 2022))
  expect_equal(
    names(table)[6:9], c("lower_50", "upper_50", "lower_99", "upper_99")
  )
})

test_that("predict() gives point forecasts, limits and standard errors", {
  fit <- share_ets(seats(), "level")
  expect_identical(predict(fit), fitted(fit))
  ahead <- predict(fit, n.ahead = 2, interval = "prediction", se.fit = TRUE)
  expect_identical(ahead$fit, predict(fit, n.ahead = 2))
  expect_equal(dimnames(ahead$fit)[[1]], c("1985-01", "1985-02"))
  expect_equal(ahead$upr - ahead$lwr, 2 * 1.96 * ahead$se.fit, tolerance = 0.03)
  of_mean <- predict(fit, n.ahead = 2, interval = "confidence")
  expect_true(all(of_mean$lwr > ahead$lwr & of_mean$upr < ahead$upr))
  expect_refusal(predict(fit, se.fit = TRUE), "argument", "n.ahead")
})

test_that("a forecast prints its last step", {
  fc <- forecast(quietly(share_ets(windows_usage, "level")), 3, nsim = 100)
  expect_output(print(fc), "2017-05, 3 steps ahead")
  expect_output(print(fc, h = 1), "Not on the market: Win95, Win98 and Win2000")
})

test_that("bad arguments of a forecast are named", {
  fit <- share_ets(seats(), "level")
  expect_refusal(forecast(fit, 0), "argument", "`h`")
  expect_refusal(forecast(fit, 1.5), "argument", "`h`")
  expect_refusal(forecast(fit, level = 100), "argument", "`level`")
  expect_refusal(forecast(fit, nsim = NA), "argument", "`nsim`")
  expect_refusal(forecast(fit, horizon = 3), "unknown_argument", "horizon")
  expect_refusal(forecast(fit, 1e6), "too_large", "GB")
  expect_refusal(draws(fit), "argument", "forecast")
})
