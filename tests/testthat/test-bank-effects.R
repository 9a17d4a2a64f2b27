per_part <- function(...) {
  varying <- list(...)
  list(common = matrix(0, nrow(varying[[1]]), 0), varying = varying)
}

walks <- function(periods, parts, sd) {
  apply(matrix(rnorm(periods * parts, sd = sd), periods), 2, cumsum)
}

effects_of <- function(logs, drivers, ...) {
  y <- quietly(shares(softmax_rows(logs), ...))
  found <- driven_run(y, 0, drivers)
  bank_effects(found$run, found$input, y)
}

test_that("slopes are recovered under a moving level, with honest errors", {
  set.seed(1)
  truth <- c(-2, -2.5, -3, -1.5)
  runs <- replicate(60, {
    x <- matrix(rnorm(480, sd = 0.15), 120)
    logs <- walks(120, 4, 0.05) + t(t(x) * truth) + rnorm(480, sd = 0.1)
    effects <- effects_of(logs, per_part(x = x))
    errors <- c(effects$slopes) - truth
    c(errors, abs(errors) < 1.96 * sqrt(effects$own^2 + effects$shared^2))
  })
  expect_near(rowMeans(runs[1:4, ]), numeric(4), 0.08)
  expect_near(mean(runs[5:8, ]), 0.93, 0.06)
})

test_that("with a still level the slopes are those of least squares", {
  set.seed(1)
  x <- matrix(rnorm(1200), 400)
  logs <- t(t(x) * c(0.2, 0.4, -0.3)) + rnorm(1200, sd = 0.05)
  long <- data.frame(
    y = c(logs), x = c(x), t = factor(row(x)), part = factor(col(x))
  )
  peer <- utils::tail(coef(lm(y ~ t + part + part:x, long)), 3)
  expect_near(c(effects_of(logs, per_part(x = x))$slopes), unname(peer), 0.01)
})

test_that("a trend or a season that is only shared gives no effect", {
  set.seed(1)
  wave <- sin(1:120 * pi / 6)
  slopes <- replicate(10, {
    logs <- cbind(0.02 * 1:120 + 0.5 * wave, 0) + walks(120, 2, 0.02) +
      rnorm(240, sd = 0.03)
    common <- cbind(
      income = 0.02 * 1:120 + cumsum(rnorm(120, sd = 0.03)),
      heat = 0.5 * wave + rnorm(120, sd = 0.1)
    )
    drivers <- list(common = common, varying = list())
    effects_of(logs, drivers, frequency = 12)$slopes %*% c(1, -1)
  })
  # A regression on the levels would find 1 for each.
  expect_lt(max(rowMeans(abs(slopes))), 0.15)
})

test_that("an effect of one stretch alone counts for less than its mean", {
  set.seed(1)
  x <- matrix(rnorm(600, sd = 0.2), 200)
  once <- rep(c(0, 0, 0, 3, 0), each = 40)
  noise <- rnorm(600, sd = 0.05)
  expect_lt(effects_of(x * once + noise, per_part(x = x))$slopes[1], 0.3)
  expect_gt(effects_of(x + noise, per_part(x = x))$slopes[1], 0.9)
})

test_that("a driver that is known only lately costs the others nothing", {
  set.seed(1)
  x <- matrix(rnorm(300, sd = 0.2), 100)
  late <- replace(matrix(rnorm(300), 100), row(x) < 97, NA)
  logs <- -2 * x + rnorm(300, sd = 0.1)
  slopes <- effects_of(logs, per_part(x = x, late = late))$slopes
  expect_near(unname(slopes["x", ]), rep(-2, 3), 0.1)
})

test_that("a holiday makes a day like Sunday, and does nothing on one", {
  set.seed(1)
  day <- as.Date("2022-01-03") + 0:363
  weekday <- iso_weekday(day)
  holiday <- as.numeric(seq_along(day) %% 19 == 0)
  holiday[351:364] <- 0
  holiday[c(353, 357)] <- 1
  truth <- plogis(pmax(holiday, c(0, 0, 0, 0, 0, 0.5, 1)[weekday]))
  a <- plogis(qlogis(truth) + rnorm(364, sd = 0.03))
  data <- data.frame(day, holiday, a, b = 1 - a)
  run <- function(plan) {
    withr::with_seed(1, sharecast(
      cbind(a, b) ~ holiday, data[1:350, ],
      time = "day", newdata = plan, nsim = 500
    ))
  }
  plan <- data[351:364, 1:2]
  fc <- run(plan)
  expect_equal(weekday[c(353, 357)], c(3, 7))
  expect_near(part_table(fc, "a")$mean, truth[351:364], 0.015)
  found <- as.data.frame(elasticities(fc, "holiday", average = FALSE))
  expected <- (1 - truth[351:364]) * c(1, 1, 1, 1, 1, 0.5, 0)
  expect_near(found$estimate[found$part == "a"], expected, 0.04)
})

test_that("paths widen with a plan that is far from what has been seen", {
  set.seed(1)
  x <- rbind(matrix(rnorm(60, sd = 0.1), 30), 0)
  y <- shares(softmax_rows(-x[1:30, ] + rnorm(60, sd = 0.1)))
  spread <- function(price) {
    x[31, 1] <- price
    paths <- driven_run(y, 1, per_part(x = x), 2000)$run$draws
    sd(qlogis(paths[, 1, 1]))
  }
  expect_gt(spread(-1), 1.5 * spread(0))
})

test_that("slopes are recovered with two parts, even or uneven", {
  set.seed(1)
  for (level in c(0, 3)) {
    slopes <- replicate(5, {
      x <- matrix(rnorm(300, sd = 0.15), 100)
      logs <- cbind(level + x[, 3], 0) - 2 * x[, 1:2] + rnorm(200, sd = 0.05)
      drivers <- per_part(x = x[, 1:2])
      drivers$common <- cbind(z = x[, 3])
      found <- effects_of(logs, drivers)$slopes
      c(found[1, 1] - found[1, 2], found[2, ])
    })
    expect_near(c(slopes), rep(c(1, -2, -2), 5), 0.2)
  }
})

test_that("too short a past gives no effect, and says that it is unsure", {
  set.seed(1)
  for (periods in 2:3) {
    x <- matrix(rnorm(3 * periods, sd = 0.1), periods)
    effects <- effects_of(matrix(rnorm(x, sd = 0.1), periods), per_part(x = x))
    expect_near(c(effects$slopes), numeric(3), 1e-6)
    expect_gt(min(abs(effects$shared)), 1)
  }
})

test_that("an event that came once is expected to do what it did", {
  set.seed(1)
  event <- cbind(event = as.numeric(1:60 == 30))
  logs <- cbind(event, 0, 0) + rnorm(180, sd = 0.01)
  colnames(logs) <- letters[1:3]
  slopes <- effects_of(logs, list(common = event, varying = list()))$slopes
  expect_near(unname(slopes[1] - slopes[2:3]), c(1, 1), 0.05)
})

test_that("one mistyped price is named, and does not undo the slopes", {
  past <- subset(canned_tuna, week <= 200)
  plan <- subset(canned_tuna, week == 201)
  slopes <- function(past) {
    sharecast(
      units | week ~ log(price), past,
      part = "brand", newdata = plan, nsim = 1
    )$drivers$effects$slopes
  }
  usual <- slopes(past)
  past$price[past$week == 100][1] <- 100 * past$price[past$week == 100][1]
  expect_warning(
    slipped <- slopes(past), "100",
    class = "sharecast_warning_stray_driver"
  )
  expect_near(c(slipped / usual), rep(1, 7), 0.35)
})
