early_seats <- function() {
  window(Seatbelts[, c("drivers", "front", "rear")], end = c(1984, 4))
}

test_that("the shares of a run are those of its amounts", {
  past <- early_seats()
  set.seed(1)
  fc <- sharecast(past, 10, nsim = 100, volumes = TRUE, newcomers = FALSE)
  sums <- apply(draws(fc$volumes)[, 1:8, ], c(1, 3), sum)
  expect_equal(draws(rest_of_year(fc))[, 1, ], prop.table(sums, 1))
  year <- forecast_total(fc, from = 1984, to = 1984)
  sums <- sweep(sums, 2, colSums(window(past, 1984)), "+")
  expect_equal(draws(year)[, 1, ], prop.table(sums, 1))
  expect_equal(year$table$volume_mean, unname(colMeans(sums)))
  expect_equal(year$volumes, forecast_total(fc$volumes, from = 1984, to = 1984))
  before <- window(past, 1983, c(1983, 12))
  expect_equal(year$last, prop.table(colSums(before)))
  expect_output(print(year), "3 parts for 1984-01 to 1984-12")

  plot <- autoplot(year, parts = "rear", history = 12)
  points <- ggplot2::layer_data(plot, length(plot$layers))
  expect_equal(points$y, year$last[["rear"]])
  expect_refusal(autoplot(year, actual = past), "argument", "`actual`")
  expect_refusal(forecast_total(year), "argument", "already")
  total <- forecast(holt_winters(rowSums(past), frequency = 12), 1, nsim = 100)
  expect_refusal(forecast_volumes(year, total), "calendar", "several periods")
})

test_that("without amounts, periods count alike", {
  percent <- 100 * prop.table(unclass(early_seats())[1:30, ], 1)
  fc <- share_naive(percent, 3, nsim = 50)
  sums <- apply(draws(fc), c(1, 3), sum)
  expect_equal(draws(forecast_total(fc))[, 1, ], sums / 3)
  found <- forecast_total(fc, from = 29)
  sums <- sweep(sums, 2, colSums(percent[29:30, ]) / 100, "+")
  expect_equal(draws(found)[, 1, ], sums / 5)
  expect_equal(found$last, colMeans(percent[24:28, ]) / 100)
  percent[29, 1] <- NA
  fc <- quietly(share_naive(percent, 3, nsim = 50))
  expect_refusal(forecast_total(fc, from = 28), "missing", "period 29")
})

test_that("a path with no amounts has its mean share", {
  set.seed(1)
  fc <- share_naive(early_seats(), 2, nsim = 10)
  total <- forecast(holt_winters(early_seats()[, 1]), 2, nsim = 10)
  total$draws[1, ] <- 0
  fc <- attach_volumes(fc, forecast_volumes(fc, total))
  expect_equal(draws(forecast_total(fc))[1, 1, ], colMeans(draws(fc)[1, , ]))
})

test_that("shares of amounts need their volumes", {
  fc <- share_naive(early_seats(), 9, nsim = 10)
  expect_refusal(forecast_total(fc), "argument", "volumes = TRUE")
  expect_refusal(rest_of_year(fc), "argument", "volumes = TRUE")
  expect_refusal(forecast_total(fc$table), "argument", "must be a forecast")
})
