test_that("the scores are those of scoringRules", {
  skip_if_not_installed("scoringRules")
  y <- seats()
  for (nsim in c(300, 301, 4000)) {
    set.seed(1)
    fc <- sharecast(y[1:189, ], 3, nsim = nsim)
    result <- backtest(y, function(y) fc, h = 3, initial = 189)
    expected <- vapply(1:3, function(h) {
      actual <- as.matrix(y)[189 + h, ]
      drawn <- t(draws(fc)[, h, ])
      limits <- apply(drawn, 1, quantile, c(0.1, 0.9))
      c(
        sum(abs(rowMeans(drawn) - actual)) / 2,
        sqrt(sum((share_clr(rowMeans(drawn)) - share_clr(actual))^2)),
        mean(scoringRules::crps_sample(actual, drawn)),
        mean(limits[1, ] <= actual & actual <= limits[2, ]),
        scoringRules::es_sample(actual, drawn)
      )
    }, numeric(5))
    found <- summary(result, by = "h")
    exact <- c("share_error", "aitchison", "crps", "coverage_80")
    expect_equal(unname(t(found[exact])), expected[1:4, ])
    expect_equal(
      found$energy, expected[5, ],
      tolerance = if (nsim > 1001) 2e-3 else 1e-10
    )
    expect_equal(summary(result)$crps, mean(expected[3, ]))
    expect_equal(sum(summary(result, "part")$share_error), mean(expected[1, ]))
  }
})

test_that("the naive forecasts are the last and last season's shares", {
  y <- as.matrix(seats())
  found <- summary(backtest(seats(), h = 14, initial = 170, step = 3))
  error <- function(back) {
    mean(outer(c(170, 173, 176), 1:14, Vectorize(function(origin, h) {
      sum(abs(y[origin + h, ] - y[origin + back(h), ])) / 2
    })))
  }
  expect_equal(found$model, c("sharecast", "naive", "seasonal_naive"))
  expect_equal(found$share_error[2], error(function(h) 0))
  expect_equal(found$share_error[3], error(function(h) (h - 1) %% 12 - 11))
  expect_refusal(share_seasonal_naive(y), "season")
  expect_refusal(share_seasonal_naive(seats()[1:5, ]), "too_few_periods")
  expect_equal(
    summary(quietly(share_naive(windows_usage)))$mean[1:3], numeric(3)
  )
})

test_that("no model sees the future, even in what is gone or late", {
  x <- cbind(a = 1:12, b = c(1:6, 0, 0, 5:8), c = c(1:7, rep(NA, 5)))
  seen <- list()
  spy <- function(y, h) {
    seen[[nrow(y)]] <<- y
    matrix(1 / 3, h, 3)
  }
  quietly(backtest(x, spy, h = 1, initial = 7))
  for (origin in 7:11) {
    expect_equal(seen[[origin]], quietly(shares(x[1:origin, ])))
  }
  tuna <- subset(canned_tuna, week <= 20)
  peek <- function(y, data, newdata) {
    stopifnot(
      max(data$week) == nrow(y), is.na(newdata$units),
      setequal(newdata$week, nrow(y) + 1:4)
    )
    share_naive(y, nsim = 5)
  }
  result <- backtest(tuna, peek, time = "week", part = "brand", value = "units")
  expect_equal(summary(result)$failed, 0)
})

test_that("every share model can be tested", {
  tuna <- subset(canned_tuna, week <= 90)
  formula <- units | week ~ log(price)
  regress <- function(fitter) {
    function(y, data) fitter(formula, data, part = "brand")
  }
  models <- c(
    ets = function(y) share_ets(y, "level"),
    darma = function(y) share_darma(y, c(1, 0)),
    varma = function(y) share_varma(y, c(1, 0)),
    priced = regress(function(...) share_ets(..., model = "level")),
    lapply(c(
      mnl = share_mnl, mci = share_mci, dirichlet = share_dirichlet,
      coda = share_coda
    ), regress)
  )
  set.seed(1)
  result <- backtest(
    tuna[sample(nrow(tuna)), ], models,
    h = 3, initial = 87, nsim = 4000, time = "week", part = "brand",
    value = "units"
  )
  expect_equal(summary(result)$failed, rep(0, 8))
  fit <- share_mnl(formula, subset(tuna, week <= 87), part = "brand")
  expect_near(
    subset(as.data.frame(result), model == "mnl")$mean,
    predict(fit, subset(tuna, week > 87)), 1e-3
  )
})

test_that("unobserved outcomes are left out, and the rest rescaled", {
  x <- cbind(a = rep(1, 6), b = 3, c = 4)
  x[4, "c"] <- NA
  x[5, ] <- NA
  even <- function(y) cbind(c = 0.5, b = 0.25, a = 0.25)
  result <- quietly(backtest(x, even, h = 1, initial = 3))
  expect_equal(summary(result, "origin")$share_error, c(0.25, NA, 0.125))
  expect_equal(summary(result)$share_error, 0.1875)
  expect_equal(summary(result)$coverage_80, NA_real_)
})

test_that("a failure is recorded, and the other fits go on", {
  models <- list(
    fussy = function(y) if (nrow(y) == 189) stop("{no}") else share_naive(y),
    short = function(y) matrix(1 / 3, 1, 3), naive = share_naive
  )
  expect_warning(
    result <- backtest(seats(), models, h = 2, initial = 188),
    class = "sharecast_warning_failed_fit"
  )
  expect_equal(summary(result)$failed, c(1, 3, 0))
  expect_equal(summary(result)$origins, c(2, 0, 3))
  expect_equal(result$problems$origin[1], as.Date("1984-09-01"))
  expect_match(result$problems$message[2], "2 steps")
  expect_output(print(result), "4 errors")
  withr::local_pdf(NULL)
  for (by in c("h", "part", "origin")) {
    expect_silent(plot(result, "coverage_80", by))
  }
  expect_refusal(plot(result, "energy", "part"), "argument")
  expect_refusal(backtest(seats(), h = 5, initial = 188), "too_few_periods")
})
