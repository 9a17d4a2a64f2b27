priced_market <- function(weeks = 80, slopes = c(-1, -2, -3)) {
  x <- simulate_market(weeks, 3)
  price <- matrix(exp(rnorm(3 * weeks, sd = 0.2)), weeks)
  holiday <- rbinom(weeks, 1, 0.2)
  units <- x * price^rep(slopes, each = weeks) * exp(holiday %o% c(0.3, 0.1, 0))
  data.frame(
    week = seq_len(weeks), brand = rep(colnames(x), each = weeks),
    units = c(units), price = c(price), holiday = holiday
  )
}

fit_long <- function(formula, data, ...) {
  share_ets(formula, data, part = "brand", model = "level", ...)
}

test_that("a constant mean with covariates is least squares", {
  fit <- share_ets(
    cbind(drivers, front, rear) ~ law + log(distance), road_casualties,
    time = "month", model = "mean", season = "none"
  )
  peer <- lm(
    log(cbind(drivers, front) / rear) ~ law + log(distance), road_casualties
  )
  terms <- names(coef(fit))[-1]
  expect_equal(unname(coef(fit)[terms]), c(t(coef(peer)[-1, ])))
  expect_equal(vcov(fit)[terms, terms], vcov(peer)[terms, terms])
  expect_equal(
    vcov(update(fit, seeds = "ml"))[terms, terms],
    vcov(peer)[terms, terms] * 189 / 192
  )
})

test_that("each part's own slope is recovered, by the exact likelihood", {
  set.seed(1)
  data <- priced_market()
  fit <- fit_long(units | week ~ log(price) + holiday, data)
  truth <- c(
    "p1:holiday" = 0.3, "p2:holiday" = 0.1,
    "p1:log(price)" = -1, "p2:log(price)" = -2, "p3:log(price)" = -3
  )
  errors <- sqrt(diag(vcov(fit)))[names(truth)]
  expect_lt(max(errors), 0.06)
  expect_lt(max(abs(coef(fit)[names(truth)] - truth) / errors), 3)
  covariates <- list(matrix(log(data$price), 80), matrix(data$holiday, 80))
  expect_near(
    c(logLik(fit)),
    plain_log_lik(
      matrix(data$units, 80), candidates(fit)$alpha, covariates = covariates
    ),
    1e-5
  )
})

test_that("neither the base, the rows' order nor a covariate's unit matters", {
  set.seed(2)
  data <- priced_market()
  fit <- fit_long(units | week ~ price + holiday, data)
  expect_equal(fitted(update(fit, base = "p1")), fitted(fit))
  rows <- sample(nrow(data))
  expect_equal(fitted(update(fit, data = data[rows, ])), fitted(fit)[rows])
  scaled <- update(fit, data = transform(data, price = 1e12 * price))
  expect_equal(tidy(scaled)$statistic, tidy(fit)$statistic, tolerance = 1e-5)
})

test_that("an offset is a slope of 1", {
  set.seed(3)
  data <- priced_market()
  expect_equal(
    coef(fit_long(units | week ~ offset(-2 * log(price)), data)),
    coef(fit_long(units * price^2 | week ~ 1, data)),
    tolerance = 1e-6
  )
})

test_that("forecasts use newdata, matched by time and part", {
  set.seed(4)
  data <- priced_market()
  fit <- fit_long(
    units | week ~ log(price) + holiday, data, subset = week <= 78
  )
  future <- data[data$week > 78, ]
  ahead <- predict(fit, future)
  expect_equal(predict(fit, future[6:1, ]), ahead)
  actual <- share_close(matrix(future$units, 2))
  expect_near(ahead, actual, 0.05)
  expect_refusal(forecast(fit, 2), "newdata", "future values")
  expect_refusal(forecast(fit, 3, newdata = future), "newdata", "81")
  expect_refusal(forecast(fit, newdata = future[-4]), "newdata", "price")
  expect_refusal(
    forecast(share_ets(seats()), newdata = future), "newdata", "no covariates"
  )
  future$price[1] <- NA
  expect_warning(
    gap <- predict(fit, future), class = "sharecast_warning_newdata"
  )
  expect_true(all(is.na(gap[1, ])))
  expect_equal(gap[2, ], ahead[2, ])
})

test_that("factors, poly() and scale() are replayed as they were fitted", {
  data <- transform(road_casualties, belts = c("no", "yes")[law + 1])
  fit <- function(formula) {
    share_ets(formula, data[1:190, ], time = "month", model = "level")
  }
  coded <- fit(cbind(drivers, front, rear) ~ belts + poly(distance, 2))
  plain <- fit(
    cbind(drivers, front, rear) ~ law + scale(distance) + I(distance^2)
  )
  expect_equal(
    predict(coded, data[191, ]), predict(plain, data[191, ]),
    tolerance = 1e-6
  )
  expect_refusal(
    predict(coded, transform(data[191, ], belts = "maybe")), "newdata", "maybe"
  )
})

test_that("an aliased term is named, and its coefficient is NA", {
  expect_warning(
    fit <- share_ets(
      cbind(drivers, rear) ~ law + I(2 * law), road_casualties,
      time = "month", model = "level"
    ),
    "2 \\* law",
    class = "sharecast_warning_aliased"
  )
  expect_true(is.na(coef(fit)[["drivers:I(2 * law)"]]))
  expect_equal(logLik(fit), logLik(update(fit, . ~ law)))
})

test_that("a missing covariate makes a share unobserved, with a message", {
  set.seed(5)
  data <- priced_market()
  formula <- units | week ~ log(price)
  expect_note(
    fit <- fit_long(formula, within(data, price[5] <- NA)),
    "not_observed", '"p1" in 5'
  )
  expect_equal(
    logLik(fit), logLik(fit_long(formula, within(data, units[5] <- NA)))
  )
  expect_refusal(
    fit_long(formula, within(data, price[5] <- 0)), "infinite", '"p1" in 5'
  )
})

test_that("a fit made in a function updates, and leaves its workspace behind", {
  make <- function() {
    assign("ballast", numeric(1e6))
    power <- 0.5
    data <- road_casualties[c("month", "drivers", "rear", "distance")]
    formula <- cbind(drivers, rear) ~ I(distance^power)
    share_ets(formula, data, time = "month", model = "level")
  }
  fit <- make()
  expect_lt(length(serialize(fit, NULL)), 2e5)
  expect_named(
    coef(update(fit, season = "none")), c("alpha", "drivers:I(distance^power)")
  )
})

test_that("a dot stands for the other columns, but not for time", {
  data <- road_casualties[c("month", "drivers", "rear", "law")]
  fit <- quietly(share_ets(cbind(drivers, rear) ~ ., data, model = "walk"))
  expect_equal(grep(":", names(coef(fit)), value = TRUE), "drivers:law")
})

test_that("a formula that cannot work says why", {
  data <- road_casualties
  expect_refusal(share_ets(~law, data), "formula", "response")
  expect_refusal(share_ets(drivers | month ~ law, data), "formula", "part")
  expect_refusal(
    share_ets(cbind(drivers, rear) ~ nope, data), "formula", "nope"
  )
  expect_refusal(
    share_ets(cbind(drivers, rear) ~ offset(law), data), "formula", "offset"
  )
  expect_refusal(
    share_ets(cbind(drivers, rear) ~ law, data, modle = "walk"),
    "unknown_argument", "modle"
  )
})
