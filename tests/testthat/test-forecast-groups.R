cars <- list(car = c("drivers", "front"))

# The table's rows for `part` against base R's summaries of `paths`.
expect_summaries <- function(forecast, part, paths, last) {
  rows <- forecast$table[forecast$table$part == part, ]
  paths <- unname(as.matrix(paths))
  expect_equal(rows$mean, colMeans(paths))
  expect_equal(rows$upper_80, unname(apply(paths, 2, quantile, 0.9)))
  expect_equal(rows$p_increase, colMeans(paths > last))
}

test_that("any forecast of shares is added up path by path", {
  set.seed(1)
  y <- seats()
  forecasts <- list(
    sharecast(y, 3, nsim = 200), share_naive(y, 3, nsim = 200),
    forecast(share_ets(y, "level", "none"), 3, nsim = 200)
  )
  for (fc in forecasts) {
    merged <- share_amalgamate(fc, cars)
    paths <- draws(fc)[, , 1] + draws(fc)[, , 2]
    expect_equal(draws(merged)[, , "car"], paths)
    expect_identical(draws(merged)[, , "rear"], draws(fc)[, , "rear"])
    expect_summaries(merged, "car", paths, sum(as.matrix(y)[192, 1:2]))
    expect_equal(merged$history, share_amalgamate(fc$history, cars))
    expect_output(print(merged), "Forecast of 2 parts")
    expect_s3_class(ggplot2::ggplot_build(autoplot(merged)), "ggplot_built")
    expect_refusal(forecast_moments(merged), "not_gaussian")
  }
})

test_that("volumes are added up too, before or after their totals", {
  set.seed(1)
  fc <- sharecast(seats(), 3, nsim = 200, volumes = TRUE)
  merged <- share_amalgamate(fc, cars)
  paths <- draws(fc$volumes)[, , 1] + draws(fc$volumes)[, , 2]
  last <- sum(Seatbelts[192, cars$car])
  expect_summaries(merged$volumes, "car", paths, last)
  expect_equal(merged$table$volume_lower_95, merged$volumes$table$lower_95)
  expect_identical(share_amalgamate(fc$volumes, cars), merged$volumes)
  year <- function(x) forecast_total(x, from = "1984-06")
  expect_equal(share_amalgamate(year(fc$volumes), cars), year(merged$volumes))
  whole <- share_amalgamate(fc$volumes, list(all = 1:3))
  expect_equal(c(draws(whole)), c(rowSums(draws(fc$volumes), dims = 2)))
  expect_output(print(whole), "1 part for")
})

test_that("a group that is the whole market neither passes 1 nor gains", {
  set.seed(1)
  y <- cbind(Seatbelts[1:60, 2:4], old = rep(c(500, 0), c(10, 50)))
  fc <- quietly(sharecast(y, 2, nsim = 500, gone = "old"))
  merged <- share_amalgamate(fc, list(live = 1:3))
  expect_lte(max(draws(merged)), 1)
  expect_equal(merged$table$p_increase, rep(0, 4))
})

test_that("gaps, one path and one step are no trouble", {
  y <- Seatbelts[1:40, 2:4]
  y[c(5, 40), 1] <- NA
  fc <- quietly(sharecast(y, 1, nsim = 1, newcomers = TRUE))
  merged <- share_amalgamate(fc, cars)
  expect_equal(dim(draws(merged)), c(1, 1, 3))
  expect_equal(merged$last[["car"]], sum(fc$last[1:2]))
  expect_equal(merged$table$part, c("car", "rear", "(new)"))
})

test_that("each market adds up the parts that it has", {
  sales <- shop_sales()
  sales <- sales[!(sales$shop == "y" & sales$brand == "a"), ]
  sales <- sales[!(sales$shop == "z" & sales$brand == "c"), ]
  sales$brand <- as.character(sales$brand)
  all <- shop_forecasts(sales, keep_draws = TRUE, volumes = TRUE)
  groups <- list(ab = c("a", "b"))
  merged <- share_amalgamate(all, groups)
  expect_equal(names(merged), names(all))
  expect_equal(merged$shop, rep(c("x", "y", "z"), c(4, 4, 2)))
  inside <- all[all$part != "c", ]
  expect_equal(
    merged$volume_mean[merged$part == "ab"],
    c(tapply(inside$volume_mean, inside[c("h", "shop")], sum))
  )
  expect_identical(
    market_list(merged)$x, share_amalgamate(market_list(all)$x, groups)
  )
  all$shop <- factor(all$shop, c("z", "y", "x"))
  expect_equal(as.character(share_amalgamate(all, groups)$shop), merged$shop)
  expect_refusal(share_amalgamate(all, list(ab = "d")), "unknown_part")
  unkept <- shop_forecasts(sales)
  expect_equal(share_amalgamate(unkept, groups)$part, merged$part)
})

test_that("what cannot be added up is refused", {
  fc <- share_naive(seats(), 1, nsim = 5)
  expect_refusal(share_amalgamate(fc), "argument", "groups")
  expect_refusal(share_amalgamate(fc, list(all = 1:3)), "too_few_parts")
  expect_refusal(share_amalgamate(fc, list(rear = 1:2)), "duplicate")
  total <- forecast(holt_winters(Nile, gamma = FALSE), 1, nsim = 5)
  expect_refusal(share_amalgamate(total, cars), "argument", "shares or volumes")
})
