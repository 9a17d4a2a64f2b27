sales <- driven_sales()
past <- sales[sales$week <= 80, ]
plan <- last_weeks()
usual <- plan_forecast()

test_that("known effects are forecast", {
  truth <- driven_sales(noise = 0)
  expect_near(means_of(usual), truth$units[truth$week > 80] / 1e5, 0.015)
  expect_equal(as.data.frame(usual)$time, rep(81:84, each = 3))
})

test_that("the released calls and their spellings keep working", {
  y <- seats()
  run <- function(...) withr::with_seed(1, sharecast(...))
  expected <- run(y, 2, 90, 50, TRUE)
  expect_identical(
    run(h = 2, y = y, lev = 90, n = 50, volumes = TRUE), expected
  )
  expect_refusal(sharecast(h = 2), "argument", "`y` must be given")
  expect_refusal(sharecast(y, newdata = plan), "newdata", "formula")
  model <- units | week ~ log(price) + holiday
  expect_identical(
    run(data = past, formula = model, part = "brand", newdata = plan,
      nsim = 500
    ),
    usual
  )
  expect_identical(
    run(past, formula = model, part = "brand", newdata = plan, nsim = 500),
    usual
  )
})

test_that("a formula without drivers is the plain forecast", {
  plain <- withr::with_seed(1, sharecast(
    past, 4, nsim = 500, time = "week", part = "brand", value = "units"
  ))
  expect_identical(plan_forecast(formula = units | week ~ 1), plain)
  expect_null(driver_notes(plain))
})

test_that("wide data with each() give what long data do", {
  wide <- widen_sales(sales)
  run <- function(right, data = wide) {
    formula <- cbind(a = units_a, b = units_b, c = units_c) ~ x
    formula[[3]] <- substitute(right)
    withr::with_seed(1, sharecast(
      formula, data[1:80, ], time = "week", newdata = data[84:81, ], nsim = 500
    ))
  }
  fc <- run(log(each(price_a, price_b, price_c)) + holiday)
  expect_equal(draws(fc), draws(usual))
  expect_equal(elasticities(fc, "price"), elasticities(usual, "price"))
  named <- run(log(each(c = price_c, a = price_a, b = price_b)) + holiday)
  expect_equal(draws(named), draws(usual))
  expect_equal(
    draws(run(holiday)), draws(plan_forecast(formula = units | week ~ holiday))
  )
  expect_refusal(run(each(price_a, price_b)), "formula", "a column for each")
  expect_refusal(run(offset(holiday)), "formula", "common to all")
  expect_refusal(
    plan_forecast(formula = units | week ~ each(price)), "formula", "wide"
  )
})

test_that("terms mean what their columns would", {
  data <- sales
  data$before <- stats::ave(data$price, data$brand, FUN = function(x) {
    c(NA, utils::head(x, -1))
  })
  data$stock <- stats::ave(data$price, data$brand, FUN = function(x) {
    stats::filter(x, 0.5, "recursive")
  })
  data[c("p1", "p2")] <- stats::predict(poly(past$price, 2), data$price)
  data$day <- ifelse(data$holiday == 1, "feast", "work")
  same <- function(a, b) {
    expect_equal(
      draws(quietly(plan_forecast(data, formula = a))),
      draws(quietly(plan_forecast(data, formula = b))),
      tolerance = 1e-6
    )
  }
  same(units | week ~ price + lag(price), units | week ~ price + before)
  same(units | week ~ stats::lag(price), units | week ~ before)
  same(units | week ~ adstock(price, 0.5), units | week ~ stock)
  same(units | week ~ poly(price, 2), units | week ~ p1 + p2)
  same(units | week ~ day, units | week ~ holiday)
  same(units | week ~ price:holiday, units | week ~ I(price * holiday))
  same(
    units | week ~ . - before - stock - p1 - p2 - day,
    units | week ~ price + holiday
  )
})

test_that("an offset has a slope of 1", {
  fc <- plan_forecast(formula = units | week ~ offset(-2 * log(price)))
  table <- as.data.frame(elasticities(fc, "price", average = FALSE))
  own <- table[table$part == table$wrt, ]
  expect_equal(own$estimate[order(own$time)], -2 * (1 - means_of(fc)))
  expect_equal(unique(own$std.error), 0)
})

test_that("a subset is as if the other rows were not there", {
  fc <- withr::with_seed(1, sharecast(
    units | week ~ log(price) + holiday, sales,
    part = "brand", newdata = plan, nsim = 500, subset = week <= 80
  ))
  expect_identical(fc, usual)
})

test_that("drivers that are missing in the past are mentioned", {
  data <- sales
  data$price[data$week == 7 & data$brand == "b"] <- NA
  expect_note(
    fc <- plan_forecast(data, formula = units | week ~ poly(price, 2)),
    "missing_driver", "\"b\" in 7"
  )
  expect_false(anyNA(draws(fc)))
  data$price[is.na(data$price)] <- 0
  expect_refusal(plan_forecast(data), "infinite", "\"b\" in 7")
  data$units[data$price == 0] <- 0
  expect_note(plan_forecast(data), "missing_driver")
})

test_that("a driver that was never recorded does not spoil the others", {
  expect_doubt(
    fc <- plan_forecast(
      transform(sales, ads = NA), transform(plan, ads = 0.5),
      formula = units | week ~ log(price) + holiday + ads
    ),
    "no_effect", "^ads never"
  )
  expect_near(means_of(fc), means_of(usual), 0.003)
})

test_that("entrants, exits, gaps and closed weeks are taken as they come", {
  data <- sales[!(sales$brand == "c" & sales$week > 60) & sales$week != 40, ]
  data[data$brand == "b" & data$week < 20, c("units", "price")] <- 0
  data$units[data$week == 50] <- 0
  fc <- quietly(plan_forecast(data, volumes = TRUE))
  expect_equal(part_table(fc, "c")$upper_80, rep(0, 4))
  gone <- quietly(plan_forecast(data, gone = "c"))
  expect_equal(means_of(gone, "c"), rep(0, 4))
  expect_near(means_of(fc, "a"), with(data, units[week > 80 & brand == "a"] /
    rowsum(units, week)[as.character(81:84), ]), 0.03)
  expect_equal(unique(elasticities(fc, "price")$part), c("a", "b"))
  expect_false(anyNA(as.data.frame(fc)$volume_mean))
})

test_that("a lag looks past a gap at the end of the data", {
  data <- sales
  data$price[data$week == 80] <- NA
  model <- units | week ~ lag(price)
  fc <- quietly(plan_forecast(data, formula = model))
  data$price[data$week == 80] <- data$price[data$week == 79]
  expect_equal(draws(fc), draws(quietly(plan_forecast(data, formula = model))))
})

test_that("a forecast holds what its formula needs, and no more", {
  make <- function() {
    ballast <- stats::runif(1e5)
    power <- length(ballast) / 1e5
    bend <- function(x) log(x^power)
    plan_forecast(formula = units | week ~ bend(price) + holiday)
  }
  stored <- serialize(make(), NULL)
  expect_lt(length(stored), 2e5)
  expect_equal(
    elasticities(unserialize(stored), "price"), elasticities(usual, "price")
  )
})

test_that("what a formula cannot mean is refused", {
  run <- function(formula, ...) plan_forecast(formula = formula, ...)
  expect_refusal(run(~price), "formula", "response")
  expect_refusal(run(units | week ~ 0 + price), "formula", "intercept")
  expect_refusal(run(units | week ~ cost), "formula", "cost")
  expect_refusal(run(units | week ~ adstock(price)), "formula", "carry")
  expect_refusal(plan_forecast(weights = 1), "unsupported")
  expect_refusal(plan_forecast(value = "units"), "unknown_argument")
  expect_refusal(
    sharecast(units | week ~ price, past, part = "brand", h = 2),
    "newdata", "\"week\", \"brand\", and \"price\""
  )
})
