# A matrix [period, part] of one column.
component <- function(found, column) {
  matrix(found[[column]], ncol = length(unique(found$part)), byrow = TRUE)
}

components_of <- function(x, ...) {
  components(quietly(sharecast(x, 1, nsim = 1, ...)))
}

test_that("the level's limits cover the truth behind counts", {
  set.seed(1)
  for (units in c(30, 1000)) {
    for (sd in c(0.02, 0.1)) {
      scores <- replicate(60, {
        logs <- apply(matrix(rnorm(180, sd = sd), 60), 2, cumsum)
        truth <- softmax_rows(logs + rep(c(1, 0, -1), each = 60))
        found <- components_of(sample_units(truth, rpois(60, units)))
        error <- function(column) mean(abs(component(found, column) - truth))
        c(
          mean(component(found, "lower_95") <= truth &
            truth <= component(found, "upper_95")),
          error("level") / error("observed")
        )
      })
      expect_near(mean(scores[1, ]), 0.94, 0.04)
      expect_lt(mean(scores[2, ]), 0.95)
    }
  }
})

test_that("season, drivers and growth are told apart", {
  set.seed(1)
  t <- 1:97
  level <- cbind(a = 0.02 * t - 1, b = 0, c = 0)
  season <- outer(sin(2 * pi * t / 12), c(0, 0.4, 0))
  x <- rbinom(97, 1, 0.2)
  effect <- outer(x - mean(x), c(0, 0, 0.5))
  data <- data.frame(
    t, x, sample_units(softmax_rows(level + season + effect), 20000)
  )
  fc <- sharecast(
    cbind(a, b, c) ~ x, data[-97, ], time = "t", frequency = 12,
    newdata = data[97, ]
  )
  found <- components(fc)
  expect_named(found, c(
    "time", "part", "level", "lower_95", "upper_95", "season", "drivers",
    "growth", "observed"
  ))
  truth <- lapply(list(0, season, season + effect), function(more) {
    unname(softmax_rows(level + more))[-97, ]
  })
  expect_near(component(found, "level"), truth[[1]], 0.015)
  expect_near(component(found, "season"), truth[[2]] - truth[[1]], 0.015)
  expect_near(component(found, "drivers"), truth[[3]] - truth[[2]], 0.015)
  growth <- component(found, "growth")
  expect_near(growth[10:90, 1] - growth[10:90, 2], rep(0.02, 81), 0.005)
  expect_equal(rowSums(component(found, "level")), rep(1, 96))
  expect_s3_class(autoplot(found), "ggplot")

  ahead <- forecast(fc, 12, underlying = TRUE)
  expected <- softmax_rows(cbind(0.02 * 97:108 - 1, 0, 0))
  expect_near(ahead$table$mean, c(t(expected)), 0.025)
})

test_that("the level ahead is free of the noise of counting", {
  set.seed(1)
  fc <- sharecast(sample_units(matrix(c(3, 2), 100, 2, TRUE), 50), 1)
  level <- forecast(fc, underlying = TRUE)
  expect_lt(sd(draws(level)[, 1, 1]), sd(draws(fc)[, 1, 1]) / 2)
  expect_true(level$table$lower_95[1] < 0.6 && level$table$upper_95[1] > 0.6)
})

test_that("ragged and tiny markets have components", {
  set.seed(1)
  found <- components_of(ragged_market())
  expect_equal(rowSums(component(found, "level")), rep(1, 60))
  expect_true(with(found, all(lower_95 <= level & level <= upper_95)))
  expect_equal(component(found, "level")[60, 3], 0)
  for (periods in 1:3) {
    expect_false(anyNA(components_of(simulate_market(periods, 3))$level))
  }
})

test_that("many markets have their keys first, and their pool's season", {
  set.seed(1)
  shops <- replicate(8, noisy(seasonal_shares(1:48)), simplify = FALSE)
  shops[[1]] <- shops[[1]][40:48, ]
  found <- components(by_shops(stack_shops(shops), frequency = 12))
  expect_equal(names(found)[1:3], c("shop", "time", "part"))
  young <- found[found$shop == 1, ]
  expect_near(young$level, rep(1 / 3, 27), 0.04)
  expect_s3_class(autoplot(found), "ggplot")
})
