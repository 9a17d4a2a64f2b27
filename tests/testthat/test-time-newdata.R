# Later times are found on a fit's calendar, however they are spelled.

driven <- function(times) {
  set.seed(1)
  n <- NROW(times)
  x <- c(rnorm(n - 3), -2, 0, 2)
  data.frame(
    times, x, a = 100 * exp(0.2 * x + rnorm(n, 0, 0.01)), b = rnorm(n, 80),
    c = rnorm(n, 50)
  )
}

months <- seq(as.Date("2018-01-01"), by = "month", length.out = 63)

test_that("every model matches newdata by time", {
  data <- driven(data.frame(month = months))
  past <- data[1:60, ]
  fits <- quietly(list(
    share_ets(cbind(a, b, c) ~ x, past), share_darma(cbind(a, b, c) ~ x, past),
    share_varma(cbind(a, b, c) ~ x, past),
    share_ets(ts(cbind(a, b, c), 2018, frequency = 12) ~ x, past),
    csc_model(past[c("month", "a")], xreg = past["x"]),
    csc_model(ts(past$a, 2018, frequency = 12), xreg = past$x),
    csc_model(past[c("month", "a")], xreg = past[60:1, c("x", "month")]),
    lead_lag(past[c("month", "x")], past[c("month", "a")], lead = 0)
  ))
  plan <- data[61:63, c("month", "x")]
  spelled <- transform(plan, month = in_english(month, "%y-%b"))
  plans <- list(
    plan[3:1, ], data[63:58, c("x", "month")], spelled[c(2, 3, 1), ],
    stats::setNames(plan[3:1, ], c("when", "x")),
    data.frame(made_on = months[60], x = plan$x),
    data.frame(x = plan$x[3:1], row.names = format(plan$month[3:1], "%Y-%m"))
  )
  for (fit in fits) {
    ahead <- function(newdata) predict(fit, newdata = newdata, nsim = 20)
    in_order <- ahead(data.frame(x = plan$x))
    expect_gt(as.matrix(in_order)[3, 1] / as.matrix(in_order)[1, 1], 1.4)
    for (newdata in plans) {
      expect_equal(ahead(newdata), in_order)
    }
    expect_refusal(ahead(plan[2:3, ]), "newdata", "2023-01")
    expect_refusal(ahead(plan[c(1, 1, 2), ]), "newdata", "2023-01")
  }
})

test_that("the calendar settles what a few rows could not", {
  weeks <- as.Date("2019-01-07") + 7 * 0:55
  spellings <- list(
    format(weeks, "%d/%m/%Y"), format(weeks, "%m/%d/%y"),
    as.numeric(format(weeks, "%G%V")), rep(2005:2018, each = 4) * 100 + 1:4,
    rep(2005:2018, each = 4) + 1:4 / 10,
    (rep(2015:2019, each = 12) + 1:12 / 100)[3:58],
    data.frame(year = rep(2014:2015, c(53, 3)), week = c(1:53, 1:3)),
    data.frame(year = rep(2017:2018, c(53, 3)), week = c(1:53, 1:3)),
    data.frame(year = rep(2016:2018, c(2, 53, 1)), week = c(51:52, 1:53, 1)),
    weeks - c(numeric(53), 3, 0, 0), weeks - c(numeric(54), 3, 0),
    weeks + c(numeric(53), 1, 0, 0),
    as.Date("2020-01-05") + 7 * cumsum(c(rep(c(4, 4, 5), 18), 5, 4)),
    .POSIXct(as.numeric(as.POSIXct(
      format(as.Date("2023-03-01") + 0:55), "Europe/Berlin"
    )), "UTC"),
    format(as.POSIXct("2023-10-28", "Europe/Berlin") + 3600 * 0:55, "%F %R"),
    format(as.POSIXct("2023-03-25", "Europe/Berlin") + 3600 * 0:55, "%F %R")
  )
  for (times in spellings) {
    data <- driven(times)
    time <- names(data)[seq_len(NCOL(times))]
    fit <- quietly(
      share_ets(
        cbind(a, b, c) ~ x, data[1:53, ], time = time, model = "mean",
        season = "none"
      )
    )
    ahead <- function(rows) predict(fit, rows, nsim = 20)
    label <- toString(format(data[54, time]))
    expect_equal(ahead(data[54:56, ]), ahead(data[54:56, ]["x"]), label = label)
    expect_equal(nrow(ahead(data[54, ])), 1, label = label)
  }
})

test_that("a format is kept for newdata and for windows", {
  data <- driven(data.frame(month = format(months, "m%m of %y")))
  fit <- quietly(
    share_ets(cbind(a, b, c) ~ x, data[1:60, ], format = "m%m of %y")
  )
  expect_equal(rownames(predict(fit, data[63:61, ]))[1], "2023-01")
  expect_equal(nrow(window(fit$y, "m11 of 22")), 2)
  one <- csc_model(
    data[1:60, c("month", "a")], xreg = data$x[1:60], time = "month",
    format = "m%m of %y"
  )
  expect_equal(
    predict(update(one), newdata = data[63:61, 1:2]),
    predict(one, newdata = data$x[61:63])
  )
  lagged <- function(data, ...) {
    quietly(
      share_mci(cbind(a, b, c) ~ lag(x), data[60:1, ], time = "month", ...)
    )
  }
  expect_equal(
    predict(lagged(data, format = "m%m of %y"), data[61:62, ]),
    predict(
      lagged(transform(data, month = months)),
      transform(data, month = format(months, "%Y-%m"))[61:62, ]
    )
  )
})

test_that("closed days are in no period", {
  days <- as.Date("2023-01-02") + 0:65
  data <- driven(data.frame(day = days))
  open <- iso_weekday(days) < 6
  fit <- quietly(share_ets(cbind(a, b, c) ~ x, data[open & days < days[61], ]))
  expect_equal(
    predict(fit, data[61:66, ], nsim = 20),
    predict(fit, data[c(61, 64:66), ], nsim = 20)
  )
  expect_equal(range(time(window(fit$y, days[6], days[14]))), days[c(8, 12)])
})

test_that("a regression's lag steps over a holiday's date", {
  weeks <- as.Date("2019-01-07") + 7 * 0:55
  fit <- function(week) {
    data <- driven(data.frame(week))
    coef(quietly(share_coda(cbind(a, b, c) ~ lag(x), data, time = "week")))
  }
  expect_equal(fit(weeks + (1:56 == 20)), fit(1:56))
  expect_equal(fit(as.numeric(format(weeks, "%G%V"))), fit(1:56))
})

test_that("an hour that the clocks show twice is two periods ahead too", {
  for (from in c("2023-10-26 21:00", "2023-10-26 22:00")) {
    hours <- as.POSIXct(from, "Europe/Berlin") + 3600 * 0:55
    data <- driven(data.frame(hour = format(hours, "%F %R")))
    fit <- quietly(share_ets(
      cbind(a, b, c) ~ x, data[1:53, ], season = "none", tz = "Europe/Berlin"
    ))
    expect_equal(
      predict(fit, data[54:56, ], nsim = 9),
      predict(fit, data[54:56, ]["x"], nsim = 9)
    )
  }
})
