steady <- function(periods, shares = c(0.5, 0.3, 0.2)) {
  matrix(shares, periods, length(shares), byrow = TRUE)
}

test_that("a period of 5 units weighs less than one of 5,000", {
  set.seed(1)
  walk <- softmax_rows(apply(matrix(rnorm(120, sd = 0.1), 40), 2, cumsum))
  counts <- sample_units(walk, 5000)
  move <- function(last) {
    means <- function(x) quietly(core_fit(shares(x), 1))$shares$mean[1]
    abs(means(rbind(counts, last)) - means(rbind(counts, NA)))
  }
  expect_lt(move(c(3, 1, 1)), 0.01)
  expect_gt(move(c(3000, 1000, 1000)), 0.05)
  # Nor does a run of small samples hide the large ones among them.
  units <- rep(c(5, 5, 5, 5000), 15)
  errors <- replicate(10, {
    counts <- sample_units(steady(59), units[1:59])
    vapply(list(counts, prop.table(counts, 1)), function(x) {
      sum(abs(core_fit(quietly(shares(x)), 1)$shares$mean - steady(1)))
    }, 1)
  })
  expect_lt(mean(errors[1, ]), mean(errors[2, ]) / 2)
})

test_that("paths have the noise of the totals to come", {
  set.seed(1)
  spread <- function(units) {
    fc <- quietly(sharecast(sample_units(steady(80), units), 1, nsim = 2000))
    sd(draws(fc)[, 1, "a"])
  }
  expect_near(spread(20) / sqrt(0.25 / 20), 1.1, 0.25)
  expect_near(spread(rep(c(2000, 20), c(65, 15))) / sqrt(0.25 / 20), 1.1, 0.35)
  expect_lt(spread(rep(c(20, 2000), c(50, 30))), sqrt(0.25 / 20) / 3)
})

test_that("intervals cover small counts, zeros included", {
  set.seed(1)
  chances <- c(0.6, 0.3, 0.08, 0.02)
  scores <- replicate(40, {
    counts <- sample_units(steady(44, chances), rpois(44, 12))
    table <- as.data.frame(quietly(sharecast(counts[1:40, ], 4, nsim = 500)))
    actual <- c(t(prop.table(counts[41:44, ], 1)))
    with(table, c(
      mean(lower_95 <= actual & actual <= upper_95), mean(upper_95 - lower_95)
    ))
  })
  expect_gt(mean(scores[1, ]), 0.93)
  exact <- (qbinom(0.975, 12, chances) - qbinom(0.025, 12, chances)) / 12
  expect_near(mean(scores[2, ]) / mean(exact), 1.15, 0.2)
})

test_that("whole numbers that are no sample are not treated as one", {
  stock <- cbind(a = 20 + 1:40 %/% 8, b = 10, c = 5)
  fc <- sharecast(stock, 1, nsim = 500)
  expect_false(fc$counted)
  expect_lt(sd(draws(fc)[, 1, "a"]), 0.02)
  set.seed(1)
  fc <- sharecast(sample_units(steady(40), 35), 1, nsim = 500)
  expect_output(print(fc), "taken as counts")
})

test_that("counted paths are the same on any number of threads", {
  set.seed(1)
  counts <- sample_units(steady(60), 30)
  run <- function(threads) {
    withr::local_options(sharecast.threads = threads)
    withr::with_seed(1, sharecast(counts, 3, nsim = 700, volumes = TRUE))
  }
  expect_identical(run(1), run(2))
  expect_valid_forecast(run(2))
})
