plan <- last_weeks()
usual <- plan_forecast()

test_that("elasticities are the derivatives of the forecast's means", {
  model <- units | week ~ poly(price, 2) + holiday
  means <- function(factor, brand) {
    plan$price[plan$brand == brand] <- factor * plan$price[plan$brand == brand]
    means_of(plan_forecast(plan = plan, formula = model))
  }
  numerical <- unlist(lapply(c("a", "b", "c"), function(brand) {
    log(means(exp(0.001), brand) / means(exp(-0.001), brand)) / 0.002
  }))
  fc <- plan_forecast(formula = model)
  each <- elasticities(fc, "price", average = FALSE)
  expect_near(each$estimate, numerical, 0.02)
  expect_equal(each$time[1:4], c(81, 81, 81, 82))
  averaged <- as.data.frame(elasticities(fc, "price"))
  expect_named(averaged, c("part", "wrt", "type", "estimate", "std.error"))
  expect_equal(
    averaged$estimate, c(tapply(each$estimate, each[c("part", "wrt")], mean))
  )
})

test_that("the true effects are found", {
  shares <- rowMeans(matrix(means_of(usual), 3))
  expect_near(
    elasticities(usual, "price")$estimate,
    c(-2 * (diag(3) - rep(shares, each = 3))), 0.1
  )
  holiday <- elasticities(usual, "holiday")
  expect_near(holiday$estimate, 0.4 * (c(1, 0, 0) - shares[1]), 0.03)
  expect_equal(unique(holiday$type), "semi-elasticity")
  expect_true(all(is.na(holiday$wrt)))
})

test_that("a lasting change acts through a lag, and a term may span rows", {
  lagged <- quietly(
    plan_forecast(formula = units | week ~ log(price) + lag(log(price)))
  )
  table <- elasticities(lagged, "price")
  expect_equal(
    table$estimate[table$part == table$wrt],
    unname(colSums(lagged$drivers$effects$slopes)) *
      (1 - rowMeans(matrix(means_of(lagged), 3)))
  )
  centred <- plan_forecast(formula = units | week ~ I(price - mean(price)))
  plain <- plan_forecast(formula = units | week ~ price)
  expect_near(
    elasticities(centred, "price")$estimate,
    elasticities(plain, "price")$estimate, 0.01
  )
})

test_that("standard errors are the spread over draws of the slopes", {
  withr::local_seed(1)
  fc <- usual
  effects <- fc$drivers$effects
  effects$own[] <- stats::rnorm(12)
  effects$shared[] <- stats::rnorm(12)
  fc$drivers$effects <- effects
  errors <- elasticities(fc, "price")$std.error
  # The estimates are linear, so each standard normal adds its own square.
  estimates <- function(slopes) {
    fc$drivers$effects$slopes <- slopes
    elasticities(fc, "price")$estimate
  }
  squares <- 0
  for (k in 1:2) {
    squares <- squares + estimates(effects$shared[, k, ])^2
    for (j in 1:3) {
      squares <- squares +
        estimates(effects$own[, k, ] * rep(1:3 == j, each = 2))^2
    }
  }
  expect_equal(errors, sqrt(squares))
})

test_that("factors and logicals have semi-elasticities", {
  data <- transform(
    driven_sales(), flag = holiday == 1, day = ifelse(holiday, "work", "rest")
  )
  expected <- elasticities(usual, "holiday")$estimate
  flag <- plan_forecast(data, formula = units | week ~ log(price) + flag)
  expect_equal(elasticities(flag, "flag")$estimate, expected)
  day <- plan_forecast(data, formula = units | week ~ log(price) + day)
  expect_equal(elasticities(day, "day")$estimate, expected)
  expect_equal(unique(elasticities(day, "day")$level), "work")
  expect_match(driver_notes(day)[2], "`day` at work rather than rest raises")
})

test_that("what is made of the time is a driver of its own", {
  model <- units | week ~ log(price) + I(week %% 9 == 1 | week %% 13 == 0)
  fc <- plan_forecast(formula = model)
  name <- deparse(model[[3]][[3]])
  expect_equal(
    elasticities(fc, name)$estimate, elasticities(usual, "holiday")$estimate
  )
  expect_match(driver_notes(fc)[2], "0)` at TRUE rather than FALSE raises")
})

test_that("a forecast stands beside a regression", {
  fit <- share_mci(units | week ~ log(price), driven_sales(), part = "brand")
  both <- elasticities(list(forecast = usual, mci = fit), "price")
  expect_equal(unique(both$model), c("forecast", "mci"))
  expect_output(print(both), "direct elasticities")
  expect_s3_class(autoplot(elasticities(usual, "price")), "ggplot")
})

test_that("what has no elasticity is refused", {
  expect_refusal(elasticities(sharecast(seats(), 1), "price"), "no_drivers")
  expect_refusal(elasticities(sharecast(seats(), 1), "price"), "argument")
  expect_refusal(elasticities(usual, "cost"), "argument", "\"price\" or")
  expect_refusal(elasticities(usual, "price", newdata = plan), "argument")
  expect_refusal(elasticities(1, "price"), "argument", "sharecast")
})

test_that("the notes say what each driver did", {
  notes <- driver_notes(usual)
  expect_match(notes[1], "A 10% higher `price` lowers a part's own share by")
  expect_match(notes[2], "raises the share of a .*lowers the share of [bc]")
  # With a slope of -2, a share s falls by 1 - k / (1 - s + s k) of itself.
  shares <- rowMeans(matrix(means_of(usual), 3))
  falls <- 100 * (1 - 1.1^-2 / (1 - shares + shares * 1.1^-2))
  said <- regmatches(notes, gregexpr("[0-9.]+(?=% \\()", notes, perl = TRUE))
  expect_near(as.numeric(said[[1]]), range(falls), 1.2)
})

test_that("the notes say what the drivers did to the total", {
  expect_false(any(grepl("total", driver_notes(usual))))
  data <- driven_sales()
  data$fair <- as.numeric(data$week %% 7 == 3)
  data$units <- data$units * 1.5^data$fair / ave(data$price, data$week)^2
  fc <- plan_forecast(
    data, formula = units | week ~ log(price) + holiday + fair, volumes = TRUE
  )
  # What does nothing to the shares may still move the total.
  notes <- driver_notes(fc)
  expect_match(notes[3], "`fair` has no clear effect on the shares")
  expect_match(notes[4], "total too.*higher `price` lowers the total\\.")
  said <- sub(".*`fair` at 1 .* raises the total by (.*)%.", "\\1", notes[4])
  expect_near(as.numeric(said), 50, 3)
})
