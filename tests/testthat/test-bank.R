# One model of the bank as a textbook Kalman filter. It gives the forecasts
# [origin, step] of `x`, in a season of `period`.
plain_bank_model <- function(x, model, period, steps) {
  model <- as.list(model)
  bins <- if (model$season > 0 && period > 1) period else 0
  move <- diag(c(1, model$damping, model$persistence, rep(1, bins)))
  move[1, 2] <- model$damping
  cov <- noise <- 0 * move
  diag(cov)[1:3] <- c(1e10, model$slope, model$swing / (1 - move[3, 3]^2))
  noise[1:2, 1:2] <- model$slope * (1 - model$damping^2)
  noise[1, 1] <- noise[1, 1] + 1
  noise[3, 3] <- model$swing
  if (bins > 0) {
    j <- seq_len(bins - 1)
    power <- pmin(j, bins - j)^-model$smoothness
    shape <- toeplitz(c(cos(2 * pi * outer(c(0, j), j) / bins) %*% power))
    cov[-(1:3), -(1:3)] <- model$season * shape / sum(power)
    noise[-(1:3), -(1:3)] <- model$season_drift / bins * shape / sum(power)
  }
  look <- function(t) c(1, 0, 1, seq_len(bins) == (t - 1) %% period + 1)
  state <- 0 * look(1)
  scale <- 0
  forecasts <- matrix(0, length(x), steps)
  for (t in seq_along(x)) {
    error <- x[t]^(0.5^model$roots) - sum(look(t) * state)
    reach <- if (t > 5 + period * (period > 1)) model$limit * scale else Inf
    kept <- max(-reach - 1e-9, min(reach + 1e-9, error))
    scale <- scale + (t > 1) * max(0.05, 1 / max(t - 1, 1)) *
      (abs(error) - scale)
    link <- c(cov %*% look(t))
    gain <- link / (sum(look(t) * link) + model$noise)
    state <- state + gain * kept + (seq_along(state) == 3) * model$spill *
      (error - kept)
    cov <- move %*% (cov - outer(gain, link)) %*% t(move) + noise
    ahead <- state <- c(move %*% state)
    for (h in seq_len(steps)) {
      forecasts[t, h] <- max(sum(look(t + h) * ahead), 0)^2^model$roots
      ahead <- c(move %*% ahead)
    }
  }
  forecasts
}

test_that("a total's blend is a weighted mean of plain Kalman filters", {
  set.seed(1)
  x <- simulate_market(24, 2, period = 4, drift = 0)[, 1]
  x[18] <- 0.99
  y <- shares(cbind(a = x, b = x) * 8 / 2, frequency = 4)
  found <- core_fit(y, 8, volumes = TRUE)
  kept <- matrix(as.integer(found$fit$total$weights))
  models <- cpp_bank_models()[seq_along(kept), ]
  runs <- lapply(seq_len(nrow(models)), function(k) {
    plain_bank_model(x, models[k, ], 4, 16)
  })
  record <- function(leads, memory) {
    rows <- unlist(lapply(leads, function(lead) (lead + 1):24))
    lead <- rep(leads, 24 - leads)
    fading <- memory^(24 - rows)
    vapply(runs, function(run) {
      errors <- abs(run[cbind(rows - lead, lead)] - x[rows])
      sqrt(sum(fading) / length(leads)) * log(sum(fading * errors))
    }, 1)
  }
  records <- cbind(
    record(1, 0.995), record(1, 0.9), record(c(3, 16), 0.995),
    record(c(3, 16), 0.9)
  )
  loss <- c(records %*% (c(1.5, 1, 0.3, 0.5) + c(0, 5, 1.25, 0)))
  # Weights are stored in steps of 1/16 in logs, and light blocks are dropped.
  weights <- prop.table(exp(min(loss) - loss))
  weights[ave(weights, (seq_along(weights) - 1) %/% 16, FUN = sum) < 0.05] <- 0
  steps <- pmin(round(16 * log(max(weights) / weights)), 255)
  expect_equal(c(kept), steps)
  weights <- prop.table(exp(-steps / 16) * (steps < 255))
  mixed <- Reduce(`+`, Map(`*`, runs, weights))
  expect_near(c(found$total$mean) / 8, mixed[24, 1:8], 1e-6)
  expect_near(found$total$fitted[-1] / 8, mixed[-24, 1], 1e-6)
})

test_that("a season and a constant are continued, and a trend fades", {
  ahead <- function(a) {
    fc <- sharecast(cbind(a = a, b = 1 - a)[1:60, ], 12, frequency = 12)
    subset(as.data.frame(fc), part == "a")$mean
  }
  wave <- 0.4 + 0.1 * sin(1:72 * pi / 6)
  expect_near(ahead(wave), wave[61:72], 0.002)
  expect_near(ahead(rep(0.3, 60)), rep(0.3, 12), 1e-4)
  pace <- diff(c(0.4, ahead(0.1 + 0.005 * 1:60))) / 0.005
  expect_true(all(pace > 0.7 & pace < 1))
})

test_that("one wild period does not carry into the forecast", {
  set.seed(1)
  x <- simulate_market(60, 3, alpha = 0.1, sd = 0.02)
  wild <- x
  wild[57, ] <- c(0.98, 0.01, 0.01)
  means <- function(x) as.data.frame(quietly(sharecast(x, 6)))$mean
  expect_near(means(wild), means(x), 0.02)
})

test_that("intervals cover on simulated markets, and the naive is beaten", {
  set.seed(1)
  scores <- replicate(60, {
    x <- simulate_market(68, 4, runif(1), period = 4, drift = 0.005)
    result <- backtest(x, h = 8, initial = 60, frequency = 4, nsim = 500)
    as.matrix(summary(result)[c("crps", "coverage_80", "coverage_95")])
  })
  means <- rowMeans(scores, dims = 2)
  expect_near(means[1, 2], 0.8, 0.06)
  expect_near(means[1, 3], 0.95, 0.04)
  expect_lt(means[1, 1], min(means[-1, 1]))
})

test_that("ragged, short and wide markets need no help", {
  set.seed(1)
  ragged <- ragged_market()
  ragged[40, 4] <- 0
  ragged[60, 1] <- NA
  fc <- quietly(sharecast(cbind(ragged, new = c(rep(0, 59), 0.1)), 6))
  expect_valid_forecast(fc)
  expect_equal(part_table(fc, "p3")$median, rep(0, 6))
  expect_near(summary(fc, h = 1)$mean[5], summary(fc)$last[5], 0.02)
  expect_output(print(fc), "New, so.*new")
  expect_output(print(fc), "Skipped 7 unobserved values")
  for (periods in 1:4) {
    fc <- sharecast(simulate_market(periods, 3), 1, nsim = 1, frequency = 12)
    expect_valid_forecast(fc)
    expect_output(print(fc), "too short")
  }
  expect_valid_forecast(sharecast(simulate_market(6, 200), 2, nsim = 100))
  alone <- quietly(sharecast(cbind(a = 1:9, b = c(1:3, rep(0, 6))), 2))
  expect_equal(as.data.frame(alone)$median, c(1, 0, 1, 0))
  long <- sharecast(simulate_market(900, 2), 2, nsim = 10, frequency = 182.6)
  expect_output(print(long), "last 548 periods")
})

test_that("a part that enters while all the others are missing is forecast", {
  x <- rbind(c(2467.37, 0, 0, 2.74), c(NA, NA, 1.37, NA))
  expect_valid_forecast(quietly(sharecast(x, 3, nsim = 10)))
})

test_that("the means depend on neither the order, the horizon nor the seed", {
  y <- seats()
  means <- function(fc) matrix(as.data.frame(fc)$mean, 3)
  usual <- means(sharecast(y, 12))
  expect_near(means(sharecast(y[, 3:1], 12))[3:1, ], usual, 1e-4)
  expect_near(means(sharecast(y, 2)), usual[, 1:2], 1e-4)
  run <- function(threads) {
    withr::local_options(sharecast.threads = threads)
    process$gains <- NULL
    withr::with_seed(1, sharecast(y, 3, nsim = 700, volumes = TRUE))
  }
  expect_identical(run(1), run(2))
})

test_that("volumes add up, and move with the shares", {
  set.seed(1)
  x <- cbind(promoted = 100 * exp(rnorm(100, sd = 0.5)), steady = 200)
  fc <- sharecast(x, 3, volumes = TRUE)
  amounts <- draws(fc$volumes)
  expect_equal(amounts / c(rowSums(amounts, dims = 2)), draws(fc))
  expect_equal(as.data.frame(fc)$volume_mean, as.data.frame(fc$volumes)$mean)
  expect_near(mean(amounts[, , "steady"]), 200, 10)
  expect_lt(IQR(amounts[, 1, "steady"]), IQR(amounts[, 1, "promoted"]) / 4)
  expect_refusal(sharecast(prop.table(x, 1), volumes = TRUE), "argument")
})

test_that("the print says what was found", {
  expect_output(print(sharecast(seats(), 2)), "Seasonal, over 12 periods")
  fc <- quietly(sharecast(windows_usage, 2, keep_draws = FALSE))
  expect_output(print(fc), "Trending up, at a fading pace: Win10")
  expect_valid_forecast(fc)
  expect_s3_class(autoplot(fc), "ggplot")
  expect_refusal(sharecast(seats(), horizon = 2), "unknown_argument")
  expect_refusal(sharecast(seats(), 0), "argument", "`h`")
  expect_refusal(sharecast(seats(), 1e7), "too_large")
})
