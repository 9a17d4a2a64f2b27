score_names <- c(
  "share_error", "aitchison", "crps", "energy", "coverage_80", "coverage_95"
)

# Part d arrives in period 32, and e after the horizon.
arrivals <- function() {
  withr::local_seed(1)
  x <- round(1000 * cbind(simulate_market(40, 3), 0.2, 0.1)) + 5
  colnames(x) <- letters[1:5]
  x[1:31, "d"] <- 0
  x[1:37, "e"] <- 0
  x
}

# The summary of a backtest at origin 30, of a model that gives `forecast`.
backtest_of <- function(forecast, data, ...) {
  result <- quietly(backtest(
    data, function(y) forecast, h = 4, initial = 30, step = 99, ...
  ))
  summary(result)[score_names]
}

test_that("a forecast scores as it would in a backtest", {
  x <- arrivals()
  gaps <- replace(x, cbind(c(31, 33, 34, 34, 34), c(4, 2, 1, 2, 3)), NA)
  gone <- replace(x, cbind(32:40, 3), NA)
  for (newcomers in c(FALSE, TRUE)) {
    set.seed(1)
    fc <- sharecast(x[1:30, 1:3], 4, nsim = 200, newcomers = newcomers)
    for (data in list(x[, 1:3], x, gaps, gone)) {
      expect_equal(quietly(accuracy(fc, data)), backtest_of(fc, data))
      expect_equal(quietly(accuracy(fc, data[31:40, ])), backtest_of(fc, data))
    }
  }
  fc <- quietly(sharecast(x[1:30, ], 4, nsim = 200, newcomers = TRUE))
  expect_equal(expect_silent(accuracy(fc, x)), backtest_of(fc, x))
  long <- data.frame(
    year = 1990 + c(row(x)), brand = letters[col(x)], price = 1.5, units = c(x)
  )
  long <- long[long$units > 0, ]
  roles <- list(time = "year", part = "brand", value = "units")
  past <- rlang::inject(shares(long[long$year <= 2020, ], !!!roles))
  fc <- forecast(share_ets(past, "level"), 4, nsim = 200)
  expect_note(found <- accuracy(fc, long), "part_new", "\"d\"")
  expect_equal(found, rlang::inject(backtest_of(fc, long, !!!roles)))
})

test_that("the scores of shares and volumes are those of their definitions", {
  skip_if_not_installed("scoringRules")
  x <- arrivals()[, 1:3]
  set.seed(1)
  fc <- sharecast(x[1:30, ], 3, nsim = 200, volumes = TRUE, newcomers = FALSE)
  expected <- function(paths, actual) {
    cells <- matrix(paths, 200)
    errors <- colMeans(cells) - c(actual)
    limits <- apply(cells, 2, quantile, c(0.1, 0.9))
    c(
      share_error = sum(abs(errors)) / 6, mae = mean(abs(errors)),
      rmse = sqrt(mean(errors^2)),
      crps = mean(scoringRules::crps_sample(c(actual), t(cells))),
      energy = mean(sapply(1:3, function(h) {
        scoringRules::es_sample(actual[h, ], t(paths[, h, ]))
      })),
      coverage_80 = mean(limits[1, ] <= actual & actual <= limits[2, ])
    )
  }
  found <- unlist(accuracy(fc, x))[c(1, 3:5)]
  truth <- expected(draws(fc), prop.table(x[31:33, ], 1))
  expect_equal(found, truth[names(found)])
  found <- unlist(accuracy(fc$volumes, x))
  expect_named(found, c("mae", "rmse", score_names[3:6]))
  expect_equal(found[1:5], expected(draws(fc$volumes), x[31:33, ])[-1])
})

test_that("each cell has its percentile, with ties at their middle", {
  x <- cbind(arrivals()[, 1:3], old = rep(c(300, 0), c(10, 30)))
  fc <- quietly(share_naive(x[1:30, ], 4, nsim = 100))
  later <- data.frame(period = c(34, 32), x[c(34, 32), ])
  cells <- accuracy(fc, later, average = FALSE)
  expect_named(cells, c("time", "part", "actual", "mean", "percentile"))
  expect_equal(cells$time, rep(c(32, 34), each = 4))
  expect_equal(cells$part, rep(colnames(x), 2))
  expect_equal(cells$actual, c(t(prop.table(x[c(32, 34), ], 1))))
  expect_equal(cells$mean, fc$table$mean[fc$table$h %in% c(2, 4)])
  paths <- cbind(draws(fc)[, 2, ], draws(fc)[, 4, ])
  ranks <- apply(rbind(cells$actual, paths), 2, rank)[1, ] - 1
  expect_equal(cells$percentile, unname(ranks))
  expect_equal(cells$percentile[4], 50)
})

test_that("columns that are no parts are left out, and absent parts are 0", {
  set.seed(1)
  data <- data.frame(week = 1:40, arrivals()[, 1:3], fair = rep(0:1, 20))
  fc <- sharecast(
    cbind(a, b, c) ~ fair, data[1:30, ], newdata = data[31:34, ],
    time = "week", nsim = 100, newcomers = FALSE
  )
  expected <- accuracy(fc, data[1:4])
  later <- transform(data[31:34, ], Total = a + b + c, price = 2)
  expect_note(
    found <- accuracy(fc, later), "part_dropped", "fair.*Total.*price"
  )
  expect_equal(found, expected)
  expect_note(found <- accuracy(fc, data[1:3]), "part_absent", "\"c\"")
  expect_equal(found, accuracy(fc, transform(data[1:4], c = c * (week < 31))))
})

test_that("one series is scored, as are its totals", {
  fit <- holt_winters(window(AirPassengers, end = c(1960, 4)))
  later <- c(window(AirPassengers, c(1960, 5)))
  set.seed(1)
  fc <- forecast(fit, 8, nsim = 100)
  found <- accuracy(fc, AirPassengers)
  expect_named(found, c("mae", "rmse", "crps", "coverage_80", "coverage_95"))
  expect_equal(found$mae, mean(abs(fc$table$mean - later)))
  expect_equal(accuracy(fc, later), found)
  cells <- function(x, actual = AirPassengers) accuracy(x, actual, FALSE)
  expect_named(cells(fc), c("time", "actual", "mean", "percentile"))
  expect_equal(cells(fc)$percentile, unname(rowSums(t(draws(fc)) < later)))
  expect_equal(cells(forecast_total(fc, 2:4), later)$actual, sum(later[2:4]))
  expect_equal(
    cells(forecast_total(fc, from = 1960), later)$actual,
    sum(window(AirPassengers, 1960))
  )
  running <- forecast(fit, 8, nsim = 100, cumulative = TRUE)
  for (actual in list(later, c(AirPassengers))) {
    expect_equal(cells(running, actual)$actual, cumsum(AirPassengers)[137:144])
  }
  launch <- bass_scenarios(
    1000, 0.03, 0.4, h = 3, nsim = 10, cumulative = TRUE, initial_sales = 50
  )
  expect_equal(cells(launch, c(40, 60))$actual, c(90, 150))
  expect_refusal(accuracy(forecast_total(fc), later[1:3]), "time", "all of")
})

test_that("the shares of a run are scored against those of its amounts", {
  x <- arrivals()[, 1:3] * 1:40
  fc <- sharecast(x[1:30, ], 4, nsim = 50, volumes = TRUE, newcomers = FALSE)
  cells <- accuracy(forecast_total(fc, from = 29), x, average = FALSE)
  expect_equal(cells$actual, unname(prop.table(colSums(x[29:34, ]))))
  percent <- 100 * prop.table(x, 1)
  fc <- share_naive(percent[1:30, ], 4, nsim = 50)
  cells <- accuracy(forecast_total(fc, from = 29), x[31:40, ], average = FALSE)
  expect_equal(cells$actual, unname(colMeans(percent[29:34, ])) / 100)
})

test_that("a step that was forecast as NA is not scored", {
  data <- data.frame(arrivals()[, 1:3], gdp = sin(1:40))
  fit <- share_ets(cbind(a, b, c) ~ gdp, data[1:30, ], model = "level")
  plan <- data.frame(gdp = c(0, NA, 0))
  expect_doubt(
    fc <- quietly(forecast(fit, newdata = plan, nsim = 50)), "newdata"
  )
  expect_equal(unique(accuracy(fc, data[1:3], FALSE)$time), c(31, 33))
  expect_false(anyNA(accuracy(fc, data[1:3])))
})

test_that("what cannot be scored is refused", {
  x <- arrivals()[, 1:3]
  fc <- share_naive(x[1:30, ], 2, nsim = 20)
  expect_refusal(accuracy(fc), "argument", "`actual` must be given")
  expect_refusal(accuracy(fc, "x"), "argument", "`actual`")
  expect_refusal(accuracy(fc, x, average = NA), "argument", "`average`")
  expect_refusal(accuracy(fc, x, h = 1), "unknown_argument")
  expect_refusal(accuracy(fc, x[1:30, ]), "time", "no value")
  expect_refusal(accuracy(fc, 0 * x[31:32, ]), "time", "No step")
  expect_refusal(accuracy(fc, -x[31:32, ]), "negative")
})

test_that("accuracy() is the generic of package forecast too", {
  skip_if_not_installed("forecast")
  expect_identical(accuracy, suppressMessages(forecast::accuracy))
  expect_true("MAE" %in% colnames(accuracy(forecast::naive(AirPassengers))))
})
