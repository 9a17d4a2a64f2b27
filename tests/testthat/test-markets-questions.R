# Shop "y" has no brand "c".
uneven_sales <- function() {
  sales <- shop_sales()
  sales[sales$shop != "y" | sales$brand != "c", ]
}

# Shop "z" ends two weeks early.
uneven_forecasts <- function(volumes = TRUE) {
  withr::local_seed(1)
  past <- uneven_sales()
  past <- past[past$week <= ifelse(past$shop == "z", 24, 26), ]
  shop_forecasts(past, 3, volumes = volumes, keep_draws = TRUE)
}

shops <- uneven_forecasts()
each_shop <- each_market(shops, function(forecast, i) forecast)

shop_rows <- function(table, shop) {
  `rownames<-`(table[table$shop == shop, -1], NULL)
}

test_that("each market is scored as its own forecast is", {
  sales <- uneven_sales()
  sales <- rbind(sales, data.frame(
    shop = "x", week = 28:30, brand = "d", units = 5000, price = 1
  ))
  for (average in c(TRUE, FALSE)) {
    found <- quietly(accuracy(shops, sales[order(-sales$week), ], average))
    expect_equal(class(found), "data.frame")
    expect_equal(unique(found$shop), c("x", "y", "z"))
    for (i in 1:3) {
      shop <- c("x", "y", "z")[i]
      own <- quietly(accuracy(each_shop[[i]], shop_rows(sales, shop), average))
      expect_equal(shop_rows(found, shop), own)
    }
  }
})

test_that("a table scores as it would in a backtest of its markets", {
  set.seed(1)
  data <- stack_shops(replicate(3, noisy(seasonal_shares(1:30)), FALSE))
  data$shop <- data$shop * 1e5
  fc <- by_shops(data[data$period <= 27, ], 3, keep_draws = TRUE)
  result <- backtest(
    data, function(y, by) fc, h = 3, initial = 27, by = "shop", time = "period"
  )
  found <- accuracy(fc, transform(data, shop = as.integer(shop)))
  expect_equal(found, summary(result, "shop")[names(found)])
})

test_that("markets on one side only are mentioned", {
  sales <- uneven_sales()
  expected <- accuracy(shops, sales)
  expect_note(
    found <- accuracy(shops, sales[sales$shop != "y" | sales$week < 27, ]),
    "market_absent", "\"y\""
  )
  expect_equal(found, expected[-2, ], ignore_attr = TRUE)
  closed <- transform(sales, units = units * (shop != "y" | week < 27))
  expect_note(accuracy(shops, closed), "market_absent", "no shares.*\"y\"")
  more <- rbind(sales, transform(sales[1:3, ], shop = "w"))
  expect_note(found <- accuracy(shops, more), "market_dropped", "\"w\"")
  expect_equal(found, expected)
  expect_note(
    accuracy(shops, sales[sales$brand != "c", ]), "part_absent", "in 2 markets"
  )
})

test_that("outcomes that fit no market are refused", {
  sales <- uneven_sales()
  expect_refusal(accuracy(shops, sales[-1]), "argument", "lacks \"shop\"")
  expect_refusal(accuracy(shops, sales[sales$week < 9, ]), "time", "no value")
  expect_refusal(accuracy(shops, transform(sales, shop = 1)), "time", "keys")
  twice <- rbind(sales, sales[sales$shop == "z" & sales$week == 25, ])
  expect_refusal(accuracy(shops, twice), "duplicate", "In market \"z\"")
  old <- readRDS(test_path("fixtures", "format-1.rds"))$objects$markets
  expect_refusal(accuracy(old, sales), "no_draws")
  expect_refusal(forecast_total(old), "no_draws")
  expect_refusal(forecast_probability(old, a > b), "no_draws")
})

test_that("accuracy() is the generic of fabletools too", {
  skip_if_not_installed("fabletools")
  expect_identical(fabletools::accuracy, accuracy)
  expect_equal(nrow(fabletools::accuracy(shops, uneven_sales())), 3)
})

test_that("each market has the total of its own periods", {
  found <- forecast_total(shops, 2:3)
  expect_equal(class(found), "data.frame")
  expect_named(found, names(shops))
  expect_equal(unique(found$time), c(28, 26))
  sums <- apply(draws(each_shop[[3]]$volumes)[, 2:3, ], c(1, 3), sum)
  expect_equal(shop_rows(found, "z")$volume_mean, unname(colMeans(sums)))
  expect_equal(
    shop_rows(found, "z")$mean, unname(colMeans(prop.table(sums, 1)))
  )
  expect_doubt(
    found <- forecast_total(shops, from = 20, to = 29), "failed_market", "\"z\""
  )
  expect_equal(unique(found$shop), c("x", "y"))
  expect_refusal(forecast_total(shops, to = 40), "time", "market \"x\"")
  expect_refusal(forecast_total(shops, 1:9), "argument", "`steps`")
  expect_refusal(
    forecast_total(uneven_forecasts(FALSE)), "argument", "volumes = TRUE"
  )
})

test_that("each market has the rest of its year", {
  sales <- subset(shop_sales(), week <= 22)
  sales$week <- as.Date(ISOdate(2020 + (sales$week - 1) %/% 12,
    (sales$week - 1) %% 12 + 1, 1
  ))
  fc <- shop_forecasts(sales, 4, volumes = TRUE, keep_draws = TRUE)
  expect_equal(rest_of_year(fc), forecast_total(fc, 1:2))
})

test_that("an event has a probability in each market", {
  margin <- 0.2
  found <- forecast_probability(shops, b > c + margin)
  expect_named(found, c("shop", "time", "h", "at", "by"))
  paths <- lapply(each_shop, draws)
  expect_equal(
    shop_rows(found, "x")$at,
    colMeans(paths[[1]][, , "b"] > paths[[1]][, , "c"] + margin)
  )
  expect_equal(shop_rows(found, "y")$at, colMeans(paths[[2]][, , "b"] > margin))
  expect_equal(
    forecast_probability(shops, b > c + margin, by = 27),
    data.frame(shop = c("x", "y", "z"), probability = found$by[c(1, 4, 9)])
  )
  expect_doubt(forecast_probability(shops, a > b, by = 29), "failed_market")
  expect_refusal(forecast_probability(shops, d > a), "event", "parts are")
  expect_refusal(forecast_probability(shops), "argument", "`event`")
})
