model <- units | week ~ log(price) + holiday

long_backtest <- function(data, models, ...) {
  withr::with_seed(1, quietly(backtest(
    data, models, h = 4, nsim = 50, ...,
    time = "week", part = "brand", value = "units"
  )))
}

test_that("a formula, a function and a formula as data are one backtest", {
  result <- long_backtest(driven_sales(), list(
    drivers = model, short = ~ log(price) + holiday,
    own = function(y, data, newdata, nsim) {
      sharecast(model, data, part = "brand", newdata = newdata, nsim = nsim)
    },
    sharecast = sharecast
  ), step = 12)
  scores <- summary(result)
  expect_equal(scores$crps[2:3], scores$crps[c(1, 1)])
  expect_lt(scores$share_error[1], scores$share_error[4] / 4)
  direct <- withr::with_seed(1, backtest(
    model, driven_sales(), h = 4, nsim = 50, step = 12, part = "brand"
  ))
  expect_equal(summary(direct)$crps[1:2], scores$crps[c(1, 4)])
  expect_refusal(backtest(seats(), ~law), "model", "data frame")
})

test_that("a formula takes what it needs to a worker", {
  skip_on_cran()
  power <- 2
  run <- function() {
    long_backtest(driven_sales(), ~ I(price^power), initial = 76, step = 2)
  }
  here <- run()
  before <- future::plan("multisession", workers = 2)
  withr::defer(future::plan(before))
  expect_identical(run(), here)
  expect_equal(summary(here)$failed, 0)
})

test_that("a wide formula needs no response", {
  wide <- widen_sales(driven_sales())
  result <- backtest(
    wide, ~ log(each(price_a, price_b, price_c)) + holiday, 2, 80, 2, 50,
    time = "week", value = c("units_a", "units_b", "units_c")
  )
  expect_lt(summary(result)$share_error, 0.02)
})

test_that("gaps, entries and exits in the window fail nothing", {
  data <- driven_sales()
  data <- data[!data$week %in% c(62, 66:70), ]
  entrant <- transform(data[data$brand == "c" & data$week > 79, ], brand = "d")
  data <- rbind(data[data$brand != "c" | data$week <= 81, ], entrant)
  data$price[data$week == 75 & data$brand == "a"] <- NA
  own <- function(y, data, newdata) {
    sharecast(model, data, part = "brand", newdata = newdata, nsim = 50)
  }
  result <- long_backtest(data, list(own = own, formula = model), initial = 60)
  expect_equal(sum(summary(result)$failed), 0)
  # The weeks after a gap are those that were forecast.
  table <- as.data.frame(result)
  table <- table[table$origin %in% 67:70 & table$time > 70, ]
  expect_near(table$mean, table$actual, 0.03)
  expect_refusal(
    own(NULL, data[data$week < 60, ], data[data$week %in% 60:63, ]),
    "newdata", "62"
  )
})

test_that("newcomers are scored against the parts not yet seen", {
  y <- cbind(a = c(6, 6, 6, 5), b = c(4, 4, 4, 2), c = 0, d = 0)
  y[4, 3:4] <- c(2, 1)
  point <- function(y) cbind(a = c(0.5, 0.5), b = 0.3, "(new)" = 0.2)
  table <- as.data.frame(quietly(backtest(y, point, 2, 2)))
  expect_equal(table$mean, c(0.5, 0.3, 0.1, 0.1, 0.5, 0.3, 0.4 / 3, 0.2 / 3))
  # With nobody to come, what was kept for them is an error all the same.
  without <- backtest(y[1:3, 1:2], point, 1, 2)
  expect_equal(as.data.frame(without)$part, c("a", "b", "(new)"))
  expect_equal(summary(without)$share_error, 0.2)
  expect_equal(summary(without)$crps, 0.4 / 2)
  expect_equal(summary(without, "part")$crps, c(0.1, 0.1, 0.2))
})
