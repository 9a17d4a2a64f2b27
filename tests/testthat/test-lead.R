leading_pair <- function(n = 200) {
  set.seed(1)
  x <- c(arima.sim(list(ar = 0.7), n + 3))
  list(x = x[-(1:3)], y = 5 + 2 * x[1:n] + rnorm(n, sd = 0.5))
}

correlations <- function(fit) as.data.frame(fit)$correlation

test_that("the book's cross-correlations come out", {
  data <- book_data("ApprovActiv.dat")
  table <- as.data.frame(lead_lag(data$Approvals, data$Activity))
  expect_near(
    table$correlation[table$lead %in% 0:3], c(0.432, 0.494, 0.499, 0.458), 0.001
  )
})

test_that("both equations keep the BIC that version 0.1.0 gave them", {
  fit <- lead_lag(BJsales.lead, BJsales, adjust = "difference")
  for (equation in fit[c("leader", "follower")]) {
    n <- equation$nobs
    size <- length(equation$estimate)
    variance <- equation$sd^2 * (n - size) / n
    expect_equal(equation$bic, n * log(variance) + size * log(n))
  }
})

test_that("each adjustment gives what ccf() does after it", {
  ar <- ar(mdeaths)$ar
  adjusted <- list(
    none = identity, difference = diff,
    decompose = function(x) na.omit(decompose(x)$random),
    prewhiten = function(x) na.omit(filter(x, c(1, -ar), sides = 1))
  )
  for (adjust in names(adjusted)) {
    change <- adjusted[[adjust]]
    peer <- ccf(change(mdeaths), change(fdeaths), plot = FALSE)
    expect_equal(
      correlations(lead_lag(mdeaths, fdeaths, adjust)), rev(c(peer$acf))
    )
  }
})

test_that("the statement says which series leads", {
  orders <- leading_pair()$x
  sales <- leading_pair()$y
  expect_output(print(lead_lag(orders, sales)), "orders leads sales by 3")
  expect_output(print(lead_lag(sales, orders)), "orders leads sales by 3")
  expect_equal(glance(lead_lag(sales, orders))$best_lead, -3)
  expect_output(print(lead_lag(orders, -orders)), "move together")
})

test_that("unrelated series rarely clear the strict bound", {
  set.seed(2)
  cleared <- replicate(100, {
    noise <- replicate(2, c(arima.sim(list(ar = 0.8), 100)))
    table <- as.data.frame(lead_lag(noise[, 1], noise[, 2]))
    max(abs(table$correlation)) > table[1, c("bound", "strict_bound")]
  })
  expect_gt(mean(cleared[1, 1, ]), 0.7)
  expect_lt(mean(cleared[1, 2, ]), 0.08)
})

test_that("the forecast is lm()'s while x is known, and then widens", {
  pair <- leading_pair()
  fit <- lead_lag(pair$x, pair$y)
  peer <- lm(y ~ x, data.frame(y = pair$y[-(1:3)], x = pair$x[1:197]))
  expect_equal(unname(coef(fit)), unname(coef(peer)))
  expect_equal(unname(vcov(fit)), unname(vcov(peer)))
  ahead <- unname(predict(peer, list(x = c(pair$x[198:200], 1, 2))))
  expect_equal(predict(fit, newdata = 1:2, n.ahead = 5), ahead)
  spread <- apply(draws(forecast(fit, 4)), 2, sd)
  expect_near(spread[1:3], rep(sigma(peer), 3), 0.02)
  expect_near(spread[4], sqrt(0.25 + 4), 0.25)
})

test_that("series are lined up by their times", {
  pair <- leading_pair()
  fit <- lead_lag(ts(pair$x, 1801), ts(pair$y[11:190], 1811))
  expect_equal(glance(fit)$best_lead, 3)
  expect_near(predict(fit, n.ahead = 10), pair$y[191:200], 1.6)
  expect_refusal(lead_lag(1:20, 1:21), "shape", "equally long")
  expect_refusal(lead_lag(mdeaths, UKgas), "calendar")
  expect_refusal(lead_lag(rep(1, 20), sin(1:20)), "degenerate", "`x`")
  expect_refusal(lead_lag(1:5, 5:1), "too_few_periods")
})

test_that("the CUSUM chart sums departures from the target", {
  expect_equal(cusum_chart(Nile)$cusum, cumsum(Nile - mean(Nile)))
  expect_equal(cusum_chart(c(1, NA, 5), target = 2)$cusum, c(-1, -1, 2))
})

test_that("covariances and each series' own correlations are acf()'s", {
  fit <- lead_lag(BJsales.lead, BJsales, adjust = "difference", max_lag = 6)
  table <- as.data.frame(fit)
  x <- diff(BJsales.lead)
  y <- diff(BJsales)
  expect_equal(table$covariance, c(ccf(y, x, 6, "covariance", FALSE)$acf))
  expect_equal(table$acf_x, c(ccf(x, x, 6, plot = FALSE)$acf))
  expect_equal(table$acf_y, c(ccf(y, y, 6, plot = FALSE)$acf))
  expect_output(print(fit), "BJsales with itself")
  peer <- acf(cbind(x, y), 6, plot = FALSE)$acf
  expect_equal(autoplot(fit, "correlogram")$data$correlation, c(peer))
  spikes <- ggplot2::layer_data(autoplot(fit, "covariance"), 2)
  expect_equal(spikes$y, table$covariance)
  fit$correlations <- fit$correlations[1:4]
  fit$format_version <- 1L
  expect_equal(as.data.frame(fit), table)
})
