seeded_series <- function(seed) {
  set.seed(seed)
  period <- sample(c(4, 7, 12), 1)
  n <- period * sample(3:12, 1)
  level <- cumsum(cumsum(rnorm(n, sd = runif(1, 0, 0.003))) +
    rnorm(n, sd = runif(1, 0, 0.05)))
  season <- rep_len(rnorm(period, sd = runif(1, 0, 0.3)), n)
  noise <- rnorm(n, sd = runif(1, 0.01, 0.15))
  ts(10^runif(1, 0, 4) * exp(level + season + noise), frequency = period)
}

peer_sse <- function(x, ...) {
  tryCatch(suppressWarnings(HoltWinters(x, ...)$SSE), error = function(e) NA)
}

test_that("fixed parameters give stats::HoltWinters", {
  fixed <- list(alpha = 0.4, beta = 0.1, gamma = 0.3)
  changes <- list(
    list(), list(seasonal = "mult"), list(beta = FALSE), list(gamma = FALSE),
    list(beta = FALSE, gamma = FALSE), list(beta = FALSE, seasonal = "mult"),
    list(start.periods = 3), list(beta = 0, gamma = 0),
    list(l.start = 130, b.start = 0.5)
  )
  for (x in list(AirPassengers, UKgas, ts(c(nottem), frequency = 7))) {
    for (change in changes) {
      arguments <- c(list(x), modifyList(fixed, change))
      ours <- do.call(holt_winters, arguments)
      peer <- do.call(HoltWinters, arguments)
      expect_equal(ours$SSE, peer$SSE, tolerance = 1e-10)
      expect_equal(ours$coefficients, peer$coefficients, tolerance = 1e-10)
      expect_equal(
        c(na.omit(c(fitted(ours)))), c(fitted(peer)[, "xhat"]),
        tolerance = 1e-10
      )
      expect_equal(
        predict(ours, n.ahead = 30), predict(peer, 30)[, 1],
        tolerance = 1e-10
      )
    }
  }
})

test_that("the estimated SSE is never above that of stats::HoltWinters", {
  sets <- Filter(
    function(x) is.ts(x) && NCOL(x) == 1 && frequency(x) %in% 2:12,
    mget(ls("package:datasets"), as.environment("package:datasets"))
  )
  sets <- c(Filter(Negate(anyNA), sets), lapply(1:300, seeded_series))
  ratios <- unlist(lapply(sets, function(x) {
    kinds <- c("additive", if (all(x > 0)) "multiplicative")
    vapply(kinds, function(kind) {
      holt_winters(x, seasonal = kind)$SSE / peer_sse(x, seasonal = kind)
    }, 1)
  }))
  expect_gt(sum(!is.na(ratios)), 600)
  expect_lte(max(ratios, na.rm = TRUE), 1 + 1e-9)
  expect_lt(min(ratios, na.rm = TRUE), 0.99)
})

test_that("the book's examples come out", {
  air <- holt_winters(AirPassengers, seasonal = "multiplicative")
  expect_lte(air$SSE, 16570.77787 + 0.01)
  x <- book_data("motororg.dat")[[1]]
  fit <- holt_winters(x, beta = FALSE, gamma = FALSE)
  expect_near(
    c(fit$alpha, fit$coefficients, fit$SSE),
    c(0.1429622039, 17.70343471, 2502.02822), 0.01
  )
  expect_near(update(fit, alpha = 0.2)$SSE, 2526.38985, 0.01)
  wine <- ts(book_data("wine.dat")$sweetw, 1980, frequency = 12)
  expect_lte(holt_winters(wine, seasonal = "mult")$SSE, 477693.864 + 0.1)
})

test_that("the parameters do not depend on the units", {
  for (seasonal in c("additive", "multiplicative")) {
    fit <- holt_winters(AirPassengers, seasonal = seasonal)
    for (unit in c(1e-150, 1e-5, 1e150)) {
      scaled <- holt_winters(AirPassengers * unit, seasonal = seasonal)
      expect_near(coef(scaled), coef(fit), 1e-6)
      expect_equal(
        predict(scaled, n.ahead = 3) / unit, predict(fit, n.ahead = 3),
        tolerance = 1e-6
      )
    }
  }
})

test_that("a damped trend with gaps follows the plain recursion", {
  x <- replace(c(BJsales), c(20, 50:53, 150), NA)
  fit <- holt_winters(x, 0.7, 0.2, FALSE, phi = 0.9)
  level <- x[2]
  slope <- x[2] - x[1]
  expected <- rep(NA, 150)
  for (t in 3:150) {
    expected[t] <- level + 0.9 * slope
    error <- if (is.na(x[t])) 0 else x[t] - expected[t]
    level <- expected[t] + 0.7 * error
    slope <- 0.9 * slope + 0.7 * 0.2 * error
  }
  expect_equal(fitted(fit), expected)
  expect_equal(predict(fit, n.ahead = 5), level + cumsum(0.9^(1:5)) * slope)
  expect_equal(nobs(fit), 142)
})

test_that("a gap among the start values is bridged", {
  whole <- holt_winters(co2)
  holed <- holt_winters(replace(co2, c(1, 5, 17, 200), NA))
  expect_near(predict(holed, n.ahead = 12), predict(whole, n.ahead = 12), 0.3)
})

test_that("estimated start values minimise the SSE too", {
  fit <- holt_winters(UKgas, seasonal = "mult", initial = "estimate")
  expect_equal(nobs(fit), length(UKgas))
  expect_equal(mean(fit$start[-(1:2)]), 1)
  sse <- function(v) {
    level <- v[4]
    slope <- v[5]
    season <- v[6:9]
    total <- 0
    for (x in UKgas) {
      expected <- level + slope
      total <- total + (x - expected * season[1])^2
      new <- v[1] * x / season[1] + (1 - v[1]) * expected
      slope <- v[2] * (new - level) + (1 - v[2]) * slope
      season <- c(season[-1], v[3] * x / new + (1 - v[3]) * season[1])
      level <- new
    }
    total
  }
  found <- unname(c(coef(fit), fit$start))
  expect_equal(sse(found), fit$SSE)
  polished <- nlminb(
    found, sse,
    lower = rep(c(0, -Inf), c(3, 6)), upper = rep(c(1, Inf), c(3, 6))
  )
  expect_gt(polished$objective, fit$SSE * (1 - 1e-6))
})

test_that("paths have the variance of the additive model", {
  fit <- holt_winters(co2, 0.5, 0.05, 0.4)
  set.seed(1)
  fc <- forecast(fit, h = 26, nsim = 40000)
  weights <- 0.5 * (1 + 0.05 * 1:25) + 0.4 * 0.5 * (1:25 %% 12 == 0)
  exact <- fit$sigma * sqrt(cumsum(c(1, weights^2)))
  expect_near(apply(draws(fc), 2, sd) / exact, rep(1, 26), 0.02)
  expect_equal(as.data.frame(fc)$mean, c(predict(fit, n.ahead = 26)))
  total <- fit$sigma * sqrt(sum(cumsum(c(1, weights[1:11]))^2))
  expect_near(sd(draws(forecast_total(fc, 1:12))) / total, 1, 0.02)
})

test_that("bad input to holt_winters() is named", {
  expect_refusal(holt_winters(EuStockMarkets), "not_one_series", "4 columns")
  expect_refusal(holt_winters(seats()), "not_one_series", "share_totals")
  expect_refusal(holt_winters(c(AirPassengers)), "season", "frequency")
  expect_refusal(holt_winters(share_totals(seats())), "season", "time = time")
  expect_refusal(
    holt_winters(ts(1:18, frequency = 12)), "too_few_periods", "24 periods"
  )
  expect_refusal(
    holt_winters(replace(AirPassengers, 14, 0), seasonal = "mult"), "zero",
    "1950-02.*additive"
  )
  expect_refusal(holt_winters(replace(co2, 3, Inf)), "infinite", "1959-03")
  expect_refusal(holt_winters(co2, alpha = 2), "argument", "alpha")
  expect_refusal(holt_winters(co2, beta = FALSE, phi = 0.9), "argument")
  expect_refusal(holt_winters(co2, s.start = 1:3), "argument", "12 numbers")
  expect_refusal(holt_winters(1:3, gamma = FALSE), "too_few_periods")
  expect_refusal(
    holt_winters(replace(co2, cycle(co2) == 4, NA)), "gap", "1 never"
  )
  expect_note(
    holt_winters(co2, optim.control = list(factr = 1)), "unused_control"
  )
  expect_warning(
    holt_winters(co2, optim.control = list(maxit = 1)),
    class = "sharecast_warning_convergence"
  )
})
