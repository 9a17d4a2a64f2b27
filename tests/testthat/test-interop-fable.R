skip_if_not_installed("fabletools")
skip_if_not_installed("tsibble")

seat_table <- function(x = Seatbelts[, c("drivers", "front", "rear")]) {
  tsibble::as_tsibble(x, pivot_longer = FALSE)
}

seat_mable <- function(data) {
  response <- quote(vars(drivers, front, rear))
  fabletools::model(data, auto = SHARECAST(!!response))
}

seat_names <- c("drivers", "front", "rear")

test_that("a mable forecasts what sharecast() does, in the data's units", {
  amounts <- Seatbelts[, seat_names]
  own <- as.data.frame(sharecast(amounts, 3, volumes = TRUE))
  means <- function(x) {
    c(t(mean(forecast(seat_mable(seat_table(x)), h = 3)$.distribution)))
  }
  percent <- 100 * amounts / rowSums(amounts)
  expect_near(means(percent), 100 * means_of(sharecast(percent, 3)), 0.02)
  expect_near(means(amounts) / own$volume_mean, rep(1, 9), 0.01)
})

test_that("generate(), glance() and accuracy() work", {
  data <- seat_table(Seatbelts[, seat_names] / rowSums(Seatbelts[, seat_names]))
  fit <- seat_mable(data[1:180, ])
  paths <- as.data.frame(fabletools::generate(fit, h = 4, times = 5))
  expect_equal(unname(rowSums(paths[seat_names])), rep(1, 20))
  expect_length(unique(paths$front), 20)
  expect_equal(glance(fit)$periods, 180)
  expect_equal(tidy(fit)$part, seat_names)
  expect_output(fabletools::report(fit), "SHARECAST")
  training <- fabletools::accuracy(fit)
  expect_equal(sum(training$MAE) / 2, glance(fit)$share_error)
  test <- fabletools::accuracy(forecast(fit, h = 12), data)
  own <- backtest(data, sharecast, 12, 180)
  expect_near(sum(test$MAE) / 2, summary(own)$share_error, 1e-4)
})

test_that("a keyed tsibble is many markets", {
  long <- as.data.frame(tsibble::as_tsibble(Seatbelts[, seat_names]))
  long <- rbind(cbind(long, land = "a"), cbind(long, land = "b"))
  data <- tsibble::as_tsibble(long, key = c("land", "key"), index = "index")
  result <- sharecast(data, 2, by = "land")
  expect_equal(result$part, rep(seat_names, 4))
  expect_equal(result$time[1], as.Date("1985-01-01"))
})

test_that("times that start no period are not given another's forecast", {
  ahead <- function(day, h) {
    set.seed(1)
    a <- 20 + 40 * (iso_weekday(day) == 1) + rnorm(length(day))
    data <- tsibble::tsibble(day, a, b = 100 - a, index = day)
    fit <- quietly(
      fabletools::model(data, SHARECAST(vars(a, b)), .safely = FALSE)
    )
    expect_equal(nrow(fitted(fit)), length(day))
    expect_warning(
      result <- forecast(fit, h = h, times = 100), "No period of the data's"
    )
    expect_warning(
      paths <- fabletools::generate(fit, h = h, times = 2),
      class = "sharecast_warning_newdata"
    )
    means <- unname(mean(result$.distribution)[, 1])
    expect_equal(is.na(paths$a), rep(is.na(means), 2))
    round(means, -1)
  }
  days <- as.Date("2021-01-04") + 0:60
  expect_equal(ahead(days[iso_weekday(days) < 6], 4), c(NA, NA, 60, 20))
  expect_equal(ahead(days[iso_weekday(days) < 6], 2), c(NA_real_, NA))
  weeks <- as.Date("2021-01-04") + 7 * 0:30 + (0:30 == 9)
  expect_equal(which(!is.na(ahead(weeks, 15))), c(7, 14))
  months <- seq(as.Date("2018-01-01"), by = "month", length.out = 37)
  expect_equal(which(!is.na(ahead(months, 40))), 31)
})

test_that("drivers come from the tsibble and from new_data", {
  wide <- widen_sales(driven_sales())
  names(wide) <- sub("units_", "", names(wide))
  data <- tsibble::as_tsibble(wide, index = "week")
  power <- 1
  fit <- fabletools::model(data[1:80, ], auto = SHARECAST(
    vars(a, b, c) ~ log(each(price_a, price_b, price_c)^power) + holiday
  ), .safely = FALSE)
  plan <- data[81:84, !names(data) %in% c("a", "b", "c")]
  own <- plan_forecast()
  means <- mean(forecast(fit, new_data = plan, times = 500)$.distribution)
  expect_near(c(t(means)) / 1e5, means_of(own), 0.005)
  paths <- fabletools::generate(fit, new_data = plan, times = 500)
  means <- as.vector(tapply(paths$a, paths$week, mean))
  expect_near(means / 1e5, means_of(own, "a"), 0.005)
  expect_lt(glance(fit)$share_error, 0.03)
  expect_near(
    elasticities(fit, "price")$estimate, elasticities(own, "price")$estimate,
    0.25
  )
  expect_output(fabletools::report(fit), "10% higher `price`")
  expect_error(forecast(fit, h = 2), "lacks the columns")
  expect_error(forecast(fit, new_data = plan[-2, ]), "no row for period 82")
  expect_refusal(elasticities(seat_mable(seat_table()), "law"), "no_drivers")
})

test_that("a mable of several markets has the elasticities of each", {
  wide <- merge(data.frame(shop = 1:2), widen_sales(driven_sales()))
  data <- tsibble::as_tsibble(wide, index = "week", key = "shop")
  fit <- fabletools::model(
    data, plain = SHARECAST(vars(units_a, units_b) ~ 1),
    driven = SHARECAST(vars(units_a, units_b) ~ holiday), .safely = FALSE
  )
  expect_equal(elasticities(fit, "holiday")$shop, c(1, 1, 2, 2))
})

test_that("refit() gives the model of the new data, with the same season", {
  data <- seat_table()
  data$law <- c(Seatbelts[, "law"])
  model <- function(rows, ...) {
    fabletools::model(
      data[rows, ], m = SHARECAST(vars(drivers, front, rear) ~ law, ...)
    )
  }
  for (frequency in list(NULL, 6)) {
    again <- fabletools::refit(model(130:175, frequency), data[130:185, ])
    fresh <- model(130:185, frequency)
    expect_equal(fitted(again), fitted(fresh))
    expect_equal(elasticities(again, "law"), elasticities(fresh, "law"))
    expect_equal(nrow(forecast(again, new_data = data[186:187, ])), 2)
  }
  expect_error(
    fabletools::refit(again, data, reestimate = "no"), "TRUE or FALSE"
  )
})

test_that("forecasts become tsibbles without gaps", {
  trips <- subset(tsibble::tourism, Region %in% c("Adelaide", "Sydney"))
  all <- sharecast(trips, 3, by = c("State", "Region"), value = "Trips")
  table <- tsibble::as_tsibble(all)
  expect_equal(tsibble::key_vars(table), c("State", "Region", "part"))
  expect_equal(unique(table$time), max(trips$Quarter) + 1:3)
  expect_equal(sort(table$mean), sort(all$mean))
  expect_false(any(tsibble::has_gaps(table)$.gaps))
  own <- tsibble::as_tsibble(all, key = c(Region, part), index = h)
  expect_equal(tsibble::index_var(own), "h")
  expect_false(tsibble::is_regular(tsibble::as_tsibble(all, regular = FALSE)))
  expect_equal(unique(tsibble::as_tsibble(shop_forecasts())$time), 31:32)
  one <- tsibble::as_tsibble(share_naive(seats(), 1, nsim = 5))
  expect_equal(one$time, rep(tsibble::yearmonth("1985 Jan"), 3))
  total <- forecast(holt_winters(Nile, gamma = FALSE), 2, nsim = 5)
  expect_equal(tsibble::as_tsibble(total)$time, 1971:1972)
})
