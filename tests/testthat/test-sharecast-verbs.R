seeded <- function(code) withr::with_seed(1, quietly(code))

test_that("another horizon equals a fresh forecast, with no refit", {
  y <- seats()
  fc <- sharecast(y, 2, nsim = 600, volumes = TRUE)
  fresh <- seeded(sharecast(y, 30, 50, 700, volumes = TRUE))
  expect_identical(seeded(forecast(fc, 30, 50, 700)), fresh)
  expect_equal(ncol(draws(forecast(fc, "1985-06"))), 6)
  expect_equal(ncol(draws(sharecast(y, "1985-06", nsim = 10))), 6)
  # The stored weights are used, whatever they are.
  weights <- fc$fit$markets[[1]]$estimates$shares$weights
  fc$fit$markets[[1]]$estimates$shares$weights <- apply(weights, 2, rev)
  expect_false(identical(seeded(forecast(fc, 30, 50, 700))$table, fresh$table))
})

test_that("another plan equals a fresh forecast, and leaves the fit alone", {
  plan <- transform(last_weeks(), price = rev(price))
  first <- plan_forecast(volumes = TRUE)
  fresh <- plan_forecast(plan = plan, volumes = TRUE)
  expect_identical(first$fit$markets, fresh$fit$markets)
  stored <- unserialize(serialize(first, NULL))
  expect_equal(seeded(forecast(stored, newdata = plan)), fresh)
  expect_equal(seeded(forecast(first)), first)
  expect_equal(
    seeded(forecast(first, 2))$table, plan_forecast(h = 2, volumes = TRUE)$table
  )
  expect_refusal(forecast(first, 5), "newdata", "must give")
  expect_refusal(forecast(sharecast(seats(), 1), newdata = plan), "newdata")
})

test_that("so it is for many markets, and for one taken from them", {
  data <- rbind(
    cbind(driven_sales(), shop = 1), cbind(driven_sales(seed = 2), shop = 2)
  )
  plan <- transform(last_weeks(data), price = rev(price))
  run <- function(...) plan_forecast(data, ..., by = "shop", volumes = TRUE)
  first <- run()
  fresh <- run(plan = plan)
  expect_equal(seeded(forecast(first, newdata = plan)), fresh)
  one <- forecast(market_list(first)[[2]], newdata = plan[plan$shop == 2, ])
  expect_equal(one$table$mean, fresh$mean[fresh$shop == 2], tolerance = 1e-3)
  expect_doubt(forecast(first, newdata = plan[-1, ]), "failed_market")
  expect_refusal(forecast(market_sum(first)), "no_fit")
  expect_refusal(components(market_sum(first, "shop")), "no_fit")

  sales <- shop_sales()
  short <- shop_forecasts(sales)
  expect_equal(seeded(forecast(short, 9)), seeded(shop_forecasts(sales, 9)))
})

test_that("paths that were not kept are drawn again, the same", {
  run <- function(keep_draws) {
    seeded(sharecast(seats(), 3, volumes = TRUE, keep_draws = keep_draws))
  }
  expect_lt(object.size(run(FALSE)), object.size(run(TRUE)) / 10)
  expect_identical(draws(run(FALSE)), draws(run(TRUE)))
  expect_identical(draws(run(FALSE)$volumes), draws(run(TRUE)$volumes))
})

test_that("sums, groups and questions need no kept paths", {
  set.seed(1)
  shops <- replicate(6, noisy(seasonal_shares(1:30)), simplify = FALSE)
  data <- transform(stack_shops(shops), town = shop %% 2)
  data$c[data$shop == 2 & data$period > 27] <- 0
  ask <- function(keep_draws) {
    x <- seeded(sharecast(
      data, 4, by = c("town", "shop"), time = "period", volumes = TRUE,
      nsim = 200, keep_draws = keep_draws
    ))
    groups <- list(ab = c("a", "b"))
    towns <- market_sum(x, "town")
    grouped <- share_amalgamate(x, groups)
    lapply(list(
      towns, grouped, market_sum(x), market_sum(towns), market_sum(grouped),
      market_sum(share_amalgamate(towns, groups)), forecast_total(x),
      share_amalgamate(grouped, list(most = "ab")),
      forecast_total(grouped), forecast_probability(towns, a > b),
      accuracy(x, transform(data, period = period + 30))
    ), as.data.frame)
  }
  expect_equal(ask(FALSE), ask(TRUE))
  usual <- get("streamed_numbers", asNamespace("sharecast"))
  withr::defer(assignInNamespace("streamed_numbers", usual, "sharecast"))
  assignInNamespace("streamed_numbers", 1, "sharecast")
  expect_equal(ask(FALSE), ask(TRUE))
})

test_that("fitted values are forecasts one step ahead", {
  set.seed(1)
  walk <- softmax_rows(apply(matrix(rnorm(240, sd = 0.1), 80), 2, cumsum))
  colnames(walk) <- c("a", "b", "c")
  fc <- sharecast(walk, 1, nsim = 10)
  expect_equal(residuals(fc), walk - fitted(fc))
  expect_true(all(is.na(fitted(fc)[1, ])))
  expect_equal(rowSums(fitted(fc)[-1, ]), rep(1, 79))
  # A random walk's best forecast is its last value.
  expect_lt(
    mean(abs(fitted(fc)[-1, ] - walk[-80, ])), mean(abs(diff(walk))) / 3
  )
  driven <- plan_forecast()
  expect_lt(mean(abs(residuals(driven)), na.rm = TRUE), 0.01)

  table <- quietly(shop_forecasts())
  rows <- residuals(table)
  expect_named(rows, c("shop", "time", "part", "residual"))
  expect_named(fitted(table), c("shop", "time", "part", "fitted"))
  expect_equal(
    rows$residual[rows$shop == "y"], c(t(residuals(market_list(table)$y)))
  )
})
