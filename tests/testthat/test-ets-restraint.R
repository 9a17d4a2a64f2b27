expect_plausible <- function(y, name) {
  fit <- quietly(share_ets(y))
  table <- as.data.frame(quietly(forecast(fit, nsim = 2000)))
  last <- summary(y)$latest
  tiny <- rep_len(last <= 0.002, nrow(table))
  expect_true(all(is.finite(as.matrix(table[-(1:3)]))), label = name)
  expect_lt(max(table$upper_95 - table$lower_95), 0.7, label = name)
  expect_lt(max(0, table$mean[tiny]), 0.1, label = name)
  expect_lt(max(0, table$upper_95[tiny]), 0.5, label = name)
}

young_market <- function(growth, noise) {
  x <- simulate_market(40, 3, alpha = 1, sd = 0.02)
  path <- cumsum(growth + rnorm(25, sd = noise))
  cbind(x, young = c(numeric(15), 0.001 * exp(path - path[25])))
}

test_that("auto passes over a trend that runs away", {
  set.seed(1)
  x <- young_market(0.8, 0.05)
  expect_note(fit <- share_ets(x), "restrained", 'runs away for "young"')
  expect_lt(predict(fit, n.ahead = 10)[10, "young"], 0.06)
  expect_output(print(summary(fit)), "runs away")
  free <- update(fit, restrain = FALSE)
  expect_gt(predict(free, n.ahead = 10)[10, "young"], 0.5)
  expect_output(print(free), "multiplies")
})

test_that("a wild small part's limit is brought down to the market's reach", {
  set.seed(2)
  x <- young_market(0, 1.2)
  free <- share_ets(x, "walk")
  expect_note(fit <- update(free, restrain = TRUE), "restrained", '"young"')
  expect_equal(logLik(fit), logLik(free))
  young <- function(fit) summary(forecast(fit, 10, nsim = 40000))[4, ]
  expect_gt(young(free)$upper_95, 0.5)
  expect_near(young(fit)$upper_95 - young(fit)$median, 0.1, 0.01)
  reordered <- quietly(update(fit, y = x[, 4:1]))
  expect_equal(
    forecast_moments(
      forecast(reordered, 3, nsim = 1), "p1"
    )$covariance[3:1, 3:1, ],
    forecast_moments(forecast(fit, 3, nsim = 1), "p1")$covariance
  )
})

test_that("an ordinary market is left alone", {
  expect_silent(fit <- share_ets(seats()))
  expect_identical(
    predict(fit, n.ahead = 3),
    predict(update(fit, restrain = FALSE), n.ahead = 3)
  )
})

test_that("the defaults are plausible on the shipped markets", {
  set.seed(3)
  expect_plausible(quietly(shares(windows_usage)), "Windows")
  expect_plausible(quietly(shares(ibm_generations)), "IBM")
})

test_that("the defaults are plausible on cars, retail and 80 energy mixes", {
  set.seed(4)
  cars <- outside_data("cars_germany.csv")
  expect_plausible(quietly(shares(cars, "month", "brand", "units")), "cars")
  expect_plausible(
    quietly(shares(outside_data("us_retail_sales.csv"))), "retail"
  )
  energy <- outside_data("energy_by_country.csv")
  countries <- split(energy[names(energy) != "country"], energy$country)
  expect_length(countries, 80)
  for (name in names(countries)) {
    expect_plausible(quietly(shares(countries[[name]])), name)
  }
})
