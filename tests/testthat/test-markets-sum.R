# Shops whose logs have a random walk in `common`, and one of their `own`.
walking_shops <- function(shops = 4, periods = 40, common = 0.03, own = 0.03) {
  walk <- function(sd) {
    apply(matrix(rnorm(3 * periods, sd = sd), periods), 2, cumsum)
  }
  shared <- walk(common)
  stack_shops(replicate(shops, 100.5 * exp(shared + walk(own)), FALSE))
}

summable <- function(data, ...) {
  by_shops(data, volumes = TRUE, keep_draws = TRUE, ...)
}

test_that("sums add up, path by path, at every level", {
  set.seed(1)
  data <- walking_shops()
  data$region <- c("west", "west", "east", "east")[data$shop]
  shops <- sharecast(
    data, 3, by = c("region", "shop"), time = "period", volumes = TRUE,
    keep_draws = TRUE, nsim = 200, newcomers = TRUE
  )
  paths <- function(x) lapply(market_list(x), function(x) draws(x$volumes))
  regions <- market_sum(shops, "region")
  expect_s3_class(regions, "market_forecasts")
  expect_equal(names(regions), setdiff(names(shops), "shop"))
  expect_equal(paths(regions)$east, Reduce(`+`, paths(shops)[1:2]))
  whole <- market_sum(shops)
  expect_valid_forecast(whole)
  expect_equal(draws(whole$volumes), Reduce(`+`, paths(shops)))
  expect_equal(draws(whole), prop.table(draws(whole$volumes), 1:2))
  expect_equal(market_sum(regions), whole)
  direct <- sharecast(
    rowsum(data[c("a", "b", "c")], data$period), 3, volumes = TRUE,
    newcomers = TRUE, nsim = 200
  )
  expect_equal(class(whole), class(direct))
  expect_equal(whole$table[1:3], direct$table[1:3])
  expect_equal(names(whole$table), names(direct$table))
  expect_equal(whole$last, direct$last)
  expect_equal(share_totals(whole$history), share_totals(direct$history))
  groups <- list(ab = c("a", "b"))
  expect_equal(
    as.data.frame(market_sum(share_amalgamate(shops, groups))),
    as.data.frame(share_amalgamate(whole, groups))
  )
  expect_output(print(whole), "The sum of 4 markets")
  expect_s3_class(autoplot(whole), "ggplot")
  expect_s3_class(autoplot(whole$volumes), "ggplot")
  expect_s3_class(autoplot(regions, volumes = TRUE), "ggplot")
})

test_that("the table is the same whether or not the paths are kept", {
  set.seed(1)
  data <- walking_shops()
  data[c("a", "b", "c")] <- round(data[c("a", "b", "c")] / 10)
  data$a[data$shop == 1 & data$period > 20] <- 0
  data$b[data$shop == 2 & data$period == 40] <- NA
  data[data$shop == 3 & data$period %in% c(7, 19, 40), 3:5] <- 0
  data <- data[data$shop != 4 | data$period < 35, ]
  for (nsim in c(20, 600)) {
    run <- function(keep_draws) {
      as.data.frame(by_shops(
        data, volumes = TRUE, newcomers = TRUE, level = 50, nsim = nsim,
        keep_draws = keep_draws
      ))
    }
    expect_equal(run(FALSE), run(TRUE))
  }
})

test_that("paths move together as far as the markets have", {
  correlation <- function(common, own, periods, ...) {
    set.seed(1)
    data <- walking_shops(8, periods, common, own)
    paths <- vapply(market_list(summable(data, ...)), function(x) {
      draws(x)[, 3, "a"]
    }, numeric(500))
    mean(stats::cor(paths)[upper.tri(diag(8))])
  }
  for (pool in c(TRUE, FALSE)) {
    expect_near(correlation(0.03, 0.03, 120, pool = pool), 0.5, 0.15)
    expect_near(correlation(0, 0.03, 120, pool = pool), 0, 0.1)
    expect_gt(correlation(0.03, 0.003, 12, pool = pool), 0.75)
    expect_near(correlation(0, 0.03, 12, pool = pool), 0, 0.15)
  }
})

test_that("a sum's 80% intervals cover", {
  set.seed(1)
  inside <- replicate(60, {
    data <- walking_shops(6, 34)
    whole <- market_sum(summable(data[data$period <= 30, ], h = 4))$table
    sums <- as.matrix(rowsum(data[3:5], data$period))[31:34, ]
    actual <- c(t(prop.table(sums, 1)))
    mean(whole$lower_80 < actual & actual < whole$upper_80)
  })
  expect_near(mean(inside), 0.8, 0.08)
})

test_that("markets that end apart are added over the periods that they share", {
  set.seed(1)
  data <- walking_shops(3, own = 0.002)
  data <- data[data$shop != 2 | data$period <= 38, ]
  data <- data[data$shop != 3 | data$period > 10, ]
  shops <- summable(data, pool = FALSE)
  expect_note(whole <- market_sum(shops), "ended_early", "\"2\"")
  expect_equal(unique(whole$table$time), 41:44)
  paths <- lapply(market_list(shops), function(x) draws(x$volumes))
  expect_equal(
    draws(whole$volumes),
    paths[[1]][, 1:4, ] + paths[[2]][, 3:6, ] + paths[[3]][, 1:4, ]
  )
  # The step from period 41 to 42 is the same future in both.
  expect_gt(cor(
    paths[[1]][, 2, 1] - paths[[1]][, 1, 1],
    paths[[2]][, 4, 1] - paths[[2]][, 3, 1]
  ), 0.4)
  totals <- c(rowsum(rowSums(data[3:5]), data$period))
  expect_equal(share_totals(whole$history), replace(totals, 39:40, NA))
  expect_false(anyNA(whole$table))
  expect_s3_class(autoplot(whole), "ggplot")
  short <- summable(data, h = 2)
  expect_refusal(market_sum(short), "calendar", "\"2\".*above 2")
})

test_that("a market adds nothing to a part that it lacks, or when closed", {
  set.seed(1)
  data <- expand.grid(
    period = as.Date("2024-01-01") + 0:41,
    brand = factor(c("z", "y", "x"), c("z", "y", "x")), shop = 1:2
  )
  data$units <- rpois(nrow(data), 200) * (format(data$period, "%u") != 7)
  data <- data[data$shop == 2 | data$brand != "z", ]
  shops <- summable(data, h = 7, part = "brand")
  whole <- market_sum(shops)
  expect_valid_forecast(whole)
  expect_equal(unique(whole$table$part), c("z", "y", "x"))
  expect_equal(
    draws(whole$volumes)[, , "z"],
    draws(market_list(shops)[[2]]$volumes)[, , "z"]
  )
  expect_equal(whole$table$volume_mean[19:21], rep(0, 3))
  expect_near(whole$table$mean[19:21], c(0.2, 0.4, 0.4), 0.05)
})

test_that("what cannot be added is refused, and a lack is told", {
  set.seed(1)
  data <- walking_shops(3, 12)
  expect_refusal(
    market_sum(by_shops(data, keep_draws = TRUE)), "argument", "volumes = TRUE"
  )
  shops <- summable(data)
  expect_refusal(market_sum(shops, "town"), "unknown_column")
  expect_refusal(market_sum(shops[shops$shop == 1, ]), "argument", "plain")
  spaced <- transform(data, period = as.Date("2024-01-01") + 7 * period + shop)
  expect_refusal(market_sum(summable(spaced)), "calendar", "same periods")
  data$a[1] <- -1
  expect_doubt(shops <- summable(data), "failed_market")
  expect_doubt(market_sum(shops), "failed_market", "lacks 1 market")
})
