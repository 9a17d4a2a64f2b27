# The same terms, computed by hand on data sorted by week.
with_past <- function(data, carry) {
  by_series <- function(x, f) ave(x, data$store, data$brand, FUN = f)
  data$earlier <- by_series(data$price, function(x) c(NA, NA, head(x, -2)))
  data$stock <- by_series(
    data$display, function(x) filter(x, carry, "recursive")
  )
  data
}

test_that("lags and adstocks run within each part and store, in time order", {
  data <- store_data()
  set.seed(1)
  shuffled <- within(
    data[sample(180), ],
    week <- format(as.Date("2020-01-06") + 7 * week, "%d %b %Y")
  )
  for (fitter in regressions) {
    expected <- quietly(
      fit_stores(fitter, ~ earlier + stock, with_past(data, 0.6))
    )
    expect_note(
      fit <- fit_stores(
        fitter, ~ lag(price, 2) + adstock(display, 0.6), shuffled
      ),
      "not_observed", "4 sets"
    )
    expect_equal(unname(coef(fit)), unname(coef(expected)), tolerance = 1e-7)
    later <- fit_stores(
      fitter, ~ lag(price, 2) + adstock(display, 0.6), subset = week > 2
    )
    expect_equal(unname(coef(later)), unname(coef(expected)))
  }
})

test_that("a lag is missing after a gap, and an adstock decays through it", {
  data <- store_data()
  gappy <- subset(data, week != 10)
  fit <- quietly(fit_stores(share_mci, ~ lag(price), gappy))
  expect_equal(unique(gappy$week[is.na(fitted(fit))]), c(1, 11))
  idle <- subset(
    with_past(within(data, display[week == 10] <- 0), 0.5), week != 10
  )
  expect_equal(
    logLik(fit_stores(share_mci, ~ adstock(display, 0.5), gappy)),
    logLik(fit_stores(share_mci, ~stock, idle))
  )
})

test_that("new periods take their history from the fit's data", {
  data <- store_data()
  right <- ~ lag(price) + adstock(display, 0.8)
  early <- quietly(fit_stores(share_mnl, right, subset(data, week <= 25)))
  late <- data$week > 25
  expect_equal(predict(early, data[late, ]), predict(early, data)[late])
  expect_equal(
    predict(early, data[data$week == 9, ]), predict(early, data)[data$week == 9]
  )
  expect_refusal(predict(early, data[late, -2]), "newdata", "week")
})

test_that("an estimated carry-over is that of nls, with its standard errors", {
  data <- within(
    with_past(store_data(80), 0.6), units <- units * exp(0.4 * stock)
  )
  data <- subset(data, brand != "c")
  fit <- fit_stores(share_mci, ~ adstock(display), data)
  contrast <- function(x) diff(matrix(x, 2))[1, ]
  z <- contrast(log(data$units))
  peer <- nls(
    z ~ a + b * contrast(with_past(data, carry)[["stock"]]),
    start = list(a = 0, b = 0.5, carry = 0.5), control = list(tol = 1e-7)
  )
  expect_same_estimates(fit, coef(peer), vcov(peer))
  expect_equal(names(coef(fit))[3], "carry[display]")
  expect_equal(df.residual(fit), df.residual(peer))
})

test_that("every model recovers two carry-overs, and a lasting elasticity", {
  data <- with_past(store_data(100), 0.7)
  data$memory <- with_past(within(data, display <- log(price)), 0.3)$stock
  set.seed(1)
  data$units <- rpois(600, 500 * exp(0.5 * data$stock - 2 * data$memory))
  for (fitter in regressions) {
    fit <- fit_stores(fitter, ~ adstock(display) + adstock(log(price)), data)
    expect_near(tail(coef(fit), 2), c(0.7, 0.3), 0.04)
    dearer <- function(h) {
      log(predict(fit, within(data, price <- price * exp(h * (brand == "a")))))
    }
    expected <- rowMeans(matrix(dearer(1e-5) - dearer(-1e-5), 3)) / 2e-5
    expect_near(elasticities(fit, "price")$estimate[1:3], expected, 1e-6)
  }
})

test_that("lags need a time and named parts", {
  data <- within(sample_data(), day <- 60:1)
  fit <- quietly(share_coda(cbind(a, b, c) ~ lag(x), data, time = "day"))
  expected <- share_coda(cbind(a, b, c) ~ data$x[-1], data[-60, ])
  expect_equal(logLik(fit), logLik(expected))
  expect_refusal(update(fit, time = NULL), "formula", "time")
  expect_refusal(
    share_mnl(units | store + week ~ lag(price), store_data()), "formula",
    "part"
  )
  expect_refusal(
    fit_stores(share_mci, ~ adstock(display, 2)), "argument", "carry"
  )
  expect_refusal(
    fit_stores(share_dirichlet, ~ 1 | adstock(heat), model = "alternative"),
    "formula", "fixed"
  )
})

test_that("a lag keeps to the fit's calendar, whichever package is named", {
  data <- within(store_data(), week <- as.Date("2020-01-06") + 14 * week)
  fit <- quietly(fit_stores(share_mci, ~ lag(price), data))
  expect_equal(logLik(quietly(update(fit, ~ stats::lag(price)))), logLik(fit))
  expect_equal(
    predict(fit, within(data[4:6, ], week <- format(week))), fitted(fit)[4:6]
  )
  expect_refusal(
    predict(fit, within(data[4:6, ], week <- week + 7)), "newdata", "between"
  )
})

test_that("a lag says once what it guessed about the times", {
  data <- sample_data()
  causes <- function(code) {
    said <- character()
    withCallingHandlers(code, message = function(m) {
      said <<- c(said, class(m)[1])
      invokeRestart("muffleMessage")
    })
    sub("sharecast_message_", "", said)
  }
  formula <- cbind(a, b, c) ~ adstock(x)
  data$day <- sprintf("01/%02d/%d", 1:12, rep(2001:2005, each = 12))
  expect_equal(
    causes(fit <- share_mci(formula, data[1:12, ], time = "day")),
    "time_reading"
  )
  expect_length(causes(predict(fit, data[11:12, ])), 0)
  data$day <- as.Date("2019-01-07") + 7 * 1:60 + (1:60 == 20)
  expect_equal(causes(share_mci(formula, data, time = "day")), "time_moved")
  expect_length(causes(share_mci(cbind(a, b, c) ~ x, data, time = "day")), 0)
})
