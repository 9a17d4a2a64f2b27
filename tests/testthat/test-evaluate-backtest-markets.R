# The third shop opens late, and the second closes early.
uneven_shops <- function() {
  withr::local_seed(1)
  data <- stack_shops(lapply(list(1:30, 1:30, 25:30), function(periods) {
    noisy(seasonal_shares(periods))
  }))
  data[data$shop != 2 | data$period <= 27, ]
}

backtest_shops <- function(data = uneven_shops(), models = NULL, ...) {
  force(data)
  withr::with_seed(1, backtest(
    data, models, h = 3, initial = 23, step = 2, nsim = 500, by = "shop",
    time = "period", frequency = 12, ...
  ))
}

test_that("each market is scored from the origins within its data", {
  data <- uneven_shops()
  last <- function(y, h) as.matrix(y)[rep(nrow(y), h), ]
  models <- list(pooled = sharecast, last = last)
  result <- backtest_shops(data, models)
  table <- as.data.frame(result)
  expect_equal(names(table)[1:3], c("shop", "model", "origin"))
  expect_equal(
    lapply(split(table$origin, table$shop), unique),
    list(`1` = c(23, 25, 27), `2` = c(23, 25), `3` = c(25, 27))
  )
  own <- backtest(data[data$shop == 1, -1], last, 3, 23, 2, time = "period")
  by_shop <- summary(result, by = "shop")
  expect_equal(by_shop$share_error[4], summary(own)$share_error)
  expect_equal(by_shop$origins, rep(c(3, 2, 2), 2))
  steps <- c(9, 5, 6)
  expect_equal(
    summary(result)$share_error[1],
    weighted.mean(by_shop$share_error[1:3], steps)
  )
  direct <- by_shops(data[data$period <= 25, ], 3, frequency = 12)
  rows <- table$model == "pooled" & table$origin == 25 & table$shop == 3
  expect_near(table$mean[rows], direct$mean[direct$shop == 3], 0.005)
  expect_output(print(result), "3 origins, 23 to 27, in 3\\s+markets")
  expect_s3_class(autoplot(result, by = "shop"), "ggplot")
})

test_that("no market sees another's future", {
  data <- uneven_shops()
  changed <- data
  changed$a[changed$period > 25] <- 0
  means <- lapply(list(data, changed), function(data) {
    table <- as.data.frame(backtest_shops(data, list(m = sharecast)))
    split(table$mean, table$origin > 25)
  })
  expect_identical(means[[1]][["FALSE"]], means[[2]][["FALSE"]])
  expect_gt(max(abs(means[[1]][["TRUE"]] - means[[2]][["TRUE"]])), 0.1)
})

test_that("models of the whole table are told from those of one market", {
  expect_doubt(result <- backtest_shops(), "failed_fit")
  scores <- summary(result)
  expect_equal(scores$model, c("sharecast", "alone", "naive", "seasonal_naive"))
  expect_equal(scores$failed, c(0, 0, 0, 2))
  expect_equal(unique(result$problems$shop), 3)
  expect_lt(scores$share_error[1], scores$share_error[2])
  mine <- backtest_shops(models = list(
    named = function(y, by, h, nsim) {
      sharecast(y, h, by = by, time = "period", frequency = 12, nsim = nsim)
    },
    called = function(y) {
      sharecast(
        y, 3, by = "shop", time = "period", frequency = 12, nsim = 500,
        pool = FALSE
      )
    },
    formula = ~1
  ))
  expect_near(summary(mine)$share_error, scores$share_error[c(1, 2, 1)], 1e-3)
  apart <- backtest_shops(models = sharecast, pool = FALSE)
  expect_near(summary(apart)$share_error, scores$share_error[2], 1e-3)
  expect_doubt(
    backtest_shops(models = function(y, by) 1), "failed_fit", "whole table"
  )
})

test_that("drivers are backtested in many markets, across a gap", {
  data <- do.call(rbind, lapply(1:2, function(i) {
    cbind(shop = i, driven_sales(40, i))
  }))
  data <- data[data$shop == 1 | !data$week %in% 35:36, ]
  result <- backtest(
    units | week ~ log(price) + holiday, data, h = 2, initial = 36, step = 2,
    nsim = 100, part = "brand", by = "shop"
  )
  scores <- summary(result, by = "shop")
  expect_equal(scores$origins, rep(2, 8))
  expect_equal(nrow(result$problems), 0)
  expect_lt(max(scores$share_error[1:2]), 0.25 * min(scores$share_error[-1:-2]))
})

test_that("markets that cannot be cut alike are refused", {
  data <- uneven_shops()
  spaced <- transform(data, period = as.Date("2024-01-01") + 7 * period + shop)
  expect_refusal(backtest_shops(spaced), "calendar", "same periods")
  data$a[1] <- -1
  expect_refusal(backtest_shops(data), "failed_market", "\"1\".*negative")
  expect_refusal(backtest(as.matrix(data), by = "shop"), "argument", "frame")
  expect_refusal(
    backtest(cbind(data, model = 1), by = "model"), "argument", "Rename"
  )
})

test_that("the limit on paths is for one market, and not for points", {
  data <- uneven_shops()
  run <- function(model, nsim) {
    backtest(
      data, model, h = 3, initial = 25, nsim = nsim, by = "shop",
      time = "period"
    )
  }
  last <- function(y, h) as.matrix(y)[rep(nrow(y), h), ]
  asks <- function(y, h, nsim) last(y, h)
  expected <- summary(run(last, 10))
  expect_equal(summary(run(last, 1e9)), expected)
  expect_equal(summary(run(asks, 5e7)), expected)
  expect_refusal(run(asks, 6e7), "too_large", "simulated numbers")
})

test_that("a point forecast scores as paths that all agree do", {
  set.seed(1)
  y <- simulate_market(30, 4)
  y[cbind(c(24, 26, 26, 26, 27), c(1, 1, 2, 3, 2))] <- c(NA, NA, NA, NA, 0)
  points <- function(y, h) {
    cbind(matrix(seq_len(3 * h), h) / 30, c(0, -0.1, rep(0.2, h - 2)))
  }
  paths <- function(y, h) array(rep(points(y, h), each = 2), c(2, h, 4))
  table <- as.data.frame(
    quietly(backtest(y, list(a = points, b = paths), h = 4, initial = 22))
  )
  scores <- split(table[cell_scores[1:5]], table$model)
  expect_equal(scores$a, scores$b, ignore_attr = TRUE)
})
