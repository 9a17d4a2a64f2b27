# Eight old shops, and one that has had the `periods` given.
with_young_shop <- function(periods = 55:60, size = 0.4) {
  withr::local_seed(1)
  old <- replicate(8, noisy(seasonal_shares(1:60)), simplify = FALSE)
  stack_shops(c(old, list(noisy(seasonal_shares(periods, size)))))
}

test_that("a young market takes its season from the others", {
  data <- with_young_shop()
  truth <- seasonal_shares(61:66)
  pooled <- by_shops(data, frequency = 12, keep_draws = TRUE)
  alone <- by_shops(data, frequency = 12, pool = FALSE)
  expect_lt(shop_error(pooled, 9, truth), 0.02)
  expect_gt(shop_error(alone, 9, truth), 0.08)
  young <- market_list(pooled)[["9"]]
  expect_valid_forecast(young)
  expect_true(all(young$parts$borrowed > 0.9))
  expect_output(print(young), "Pooled with 8 other.*Seasonal, over 12 periods")
  one <- by_shops(with_young_shop(60), frequency = 12)
  expect_lt(shop_error(one, 9, truth), 0.04)
})

test_that("a young market's total takes its season too", {
  set.seed(1)
  total <- function(periods) exp(0.5 * sin(2 * pi * periods / 12))
  shop <- function(periods, size) {
    noisy(size * total(periods) * seasonal_shares(periods, 0), 0.03)
  }
  old <- lapply(1:6, shop, periods = 1:60)
  data <- stack_shops(c(old, list(shop(55:60, 50))))
  result <- by_shops(data, frequency = 12, volumes = TRUE)
  found <- rowSums(shop_column(result, 7, "volume_mean"))
  expect_near(found / (5e4 * total(61:66)), rep(1, 6), 0.08)
})

test_that("an unlike market is left alone", {
  for (size in c(0, -0.4)) {
    data <- with_young_shop(1:60, size)
    truth <- seasonal_shares(61:66, size)
    errors <- vapply(c(TRUE, FALSE), function(pool) {
      shop_error(by_shops(data, frequency = 12, pool = pool), 9, truth)
    }, 1)
    expect_lt(errors[1], errors[2] + 0.002)
  }
})

test_that("thin markets find a trend that each alone would miss", {
  set.seed(1)
  chances <- softmax_rows(outer(1:30, c(0.05, 0, -0.03)))
  data <- stack_shops(
    replicate(40, sample_units(chances[1:24, ], 15), simplify = FALSE)
  )
  errors <- vapply(c(TRUE, FALSE), function(pool) {
    result <- by_shops(data, pool = pool)
    mean(vapply(1:40, shop_error, 1, table = result, truth = chances[25:30, ]))
  }, 1)
  expect_lt(errors[1], 0.6 * errors[2])
})

test_that("a take-off seen earlier elsewhere sets the pace", {
  set.seed(1)
  curve <- function(periods, middle) {
    softmax_rows(cbind(0, -0.5, 0.6 * (periods - middle)))
  }
  early <- lapply(c(15, 17, 19), function(t) sample_units(curve(1:20, t), 2000))
  late <- replicate(6, sample_units(curve(1:20, 23), 60), simplify = FALSE)
  data <- stack_shops(c(early, late))
  errors <- vapply(c(TRUE, FALSE), function(pool) {
    result <- by_shops(data, 4, pool = pool)
    mean(vapply(4:9, shop_error, 1, table = result, truth = curve(21:24, 23)))
  }, 1)
  expect_lt(errors[1], 0.8 * errors[2])
})

test_that("no market sees what came after its own last period", {
  data <- with_young_shop(40:60)
  data <- data[data$shop != 9 | data$period <= 50, ]
  later <- data$period > 50
  changed <- data
  changed$a[later] <- 0
  changed$b[later] <- round(5 * changed$b[later])
  results <- lapply(list(data, changed, data[!later, ]), function(data) {
    table <- as.data.frame(by_shops(data, frequency = 12, volumes = TRUE))
    as.list(table[table$shop == 9, ])
  })
  expect_equal(results[[2]], results[[1]])
  expect_equal(results[[3]], results[[1]])
  expect_near(results[[1]]$mean, c(t(seasonal_shares(51:56))), 0.03)
})

test_that("markets may differ in their parts, and in their kind of period", {
  wide <- with_young_shop()
  long <- data.frame(
    wide[1:2], part = rep(c("a", "b", "c"), each = nrow(wide)),
    units = unlist(wide[3:5]), row.names = NULL
  )
  local <- long$part != "a"
  long$part[local] <- paste0(long$part, long$shop)[local]
  result <- by_shops(long, frequency = 12, part = "part")
  expect_equal(unique(result$part[result$shop == 9]), c("a", "b9", "c9"))
  expect_near(shop_column(result, 9)[, 1], seasonal_shares(61:66)[, 1], 0.03)

  months <- seq(as.Date("2015-01-01"), by = "month", length.out = 180)
  wide$period <- months[wide$period * ifelse(wide$shop == 1, 3, 1)]
  mixed <- market_list(by_shops(wide, keep_draws = TRUE))
  expect_null(mixed[["1"]][["pool"]])
  expect_equal(mixed[["2"]]$pool$markets, 8)
})

test_that("a part that no other market has is not pulled toward theirs", {
  set.seed(1)
  data <- expand.grid(period = 1:30, part = c("a", "b"), shop = 1:12)
  data$units <- rpois(nrow(data), 10)
  young <- data.frame(
    period = 30, part = c("a", "b", "own"), shop = 13, units = c(9, 9, 2)
  )
  result <- by_shops(rbind(data, young), part = "part")
  expect_near(shop_column(result, 13)[1, ], c(0.45, 0.45, 0.1), 0.03)
})

test_that("without pooling, a market's forecast is that of it alone", {
  data <- with_young_shop()
  all <- by_shops(data, frequency = 12, pool = FALSE)
  some <- by_shops(data[data$shop %in% c(2, 9), ], frequency = 12, pool = FALSE)
  expect_equal(as.list(all[all$shop == 9, ]), as.list(some[some$shop == 9, ]))
  alone <- withr::with_seed(1, sharecast(
    data[data$shop == 2, -1], 6, time = "period", frequency = 12, nsim = 500
  ))
  expect_equal(as.list(all[all$shop == 2, -1]), as.list(as.data.frame(alone)))
  single <- by_shops(data[data$shop == 2, ], frequency = 12)
  expect_equal(single$mean, alone$table$mean)
  expect_refusal(by_shops(data, pool = NA), "argument", "pool")
})

test_that("a market borrows the effects of drivers, unless its own differ", {
  shops <- lapply(1:7, function(i) cbind(shop = i, driven_sales(seed = i)))
  shops[[6]] <- shops[[6]][shops[[6]]$week > 74, ]
  shops[[6]]$price[shops[[6]]$week <= 80] <- 2
  shops[[6]]$units <- 1e4 * rep(c(1.5, 1, 0.7), 10)
  shops[[7]]$price <- 4 / shops[[7]]$price
  data <- do.call(rbind, shops)
  data$day <- ifelse(data$holiday == 1 & data$shop != 6, "feast", "plain")
  data$day[data$week == 82] <- "feast"
  run <- function(...) {
    formula <- units | week ~ log(price) + day
    plan_forecast(data, formula = formula, by = "shop", ...)
  }
  result <- suppressWarnings(run(), classes = "sharecast_warning_extrapolation")
  slopes <- lapply(attr(result, "drivers")$markets, function(x) {
    x$effects$slopes
  })
  expect_near(slopes[[1]]["log(price)", ], rep(-2, 3), 0.05)
  expect_near(slopes[[7]]["log(price)", ], rep(2, 3), 0.05)
  expect_true(all(slopes[[6]]["log(price)", ] < -1))
  expect_near(-diff(slopes[[6]]["dayfeast", 1:2]), 0.4, 0.05)
  table <- elasticities(result, "price")
  errors <- tapply(table$std.error, table$shop, max)
  expect_gt(errors[["6"]], 5 * errors[["1"]])
  alone <- suppressWarnings(run(pool = FALSE))
  expect_match(market_problems(alone)$message, "never varied", all = FALSE)
})

sent_batches <- function(markets, split, request) {
  model <- pool_markets(markets, market_names(split$keys), request)
  count <- length(markets)
  market_batches(follow_pools(model), seq_len(count), batch_size(count))
}

test_that("a worker gets its own markets, and a pool of a fixed size", {
  request <- new_request(3, 80, 500, FALSE, "shop", FALSE, FALSE, TRUE)
  batch_of <- function(count) {
    set.seed(1)
    data <- stack_shops(
      replicate(count, noisy(seasonal_shares(1:12)), simplify = FALSE)
    )
    split <- split_markets(data, "shop", list(time = "period"))
    markets <- lapply(read_markets(split, request), `[[`, "value")
    narrow_batch(sent_batches(markets, split, request)[[1]])
  }
  small <- batch_of(60)
  large <- batch_of(240)
  expect_length(large$markets, 30)
  expect_equal(length(serialize(large, NULL)), length(serialize(small, NULL)))
})

test_that("a batch needs only its own parts' share of the pool", {
  set.seed(1)
  data <- expand.grid(period = 1:15, brand = 1:3, shop = 1:40)
  data$brand <- paste(data$brand, (data$shop - 1) %/% 10)
  data$units <- rpois(nrow(data), 50 + data$period)
  request <- new_request(3, 80, 500, FALSE, "shop", FALSE, FALSE, TRUE)
  split <- split_markets(data, "shop", list(time = "period", part = "brand"))
  markets <- lapply(read_markets(split, request), `[[`, "value")
  whole <- sent_batches(markets, split, request)[[2]]
  batch <- narrow_batch(whole)
  expect_length(batch$pool$labels, 6)
  expect_length(whole$pool$labels, 12)
  expect_identical(
    forecast_batch(batch, request), forecast_batch(whole, request)
  )
})

test_that("pooled results do not depend on the threads", {
  results <- lapply(1:2, function(threads) {
    withr::local_options(sharecast.threads = threads)
    by_shops(with_young_shop(), frequency = 12, volumes = TRUE)
  })
  expect_identical(results[[1]], results[[2]])
})
