test_that("chance seldom brings a finding", {
  set.seed(1)
  found <- function(periods, frequency, memory) {
    rowMeans(replicate(60, {
      noise <- matrix(rnorm(4 * periods, sd = 0.1), periods)
      x <- exp(matrix(stats::filter(noise, memory, "recursive"), periods))
      fc <- sharecast(x, 1, frequency = frequency, nsim = 1)
      c(
        !identical(trend_notes(fc), "No part has a clear trend."),
        grepl("^Seasonal", season_note(fc))
      )
    }))
  }
  rates <- cbind(
    found(12, 4, 1), found(30, 12, 1), found(48, 1, 1), found(120, 12, 1),
    found(12, 4, 0), found(30, 12, 0)
  )
  expect_lt(max(rowMeans(rates)), 0.05)
  expect_lt(max(rates), 0.12)
})

test_that("a long, steady trend carries on, whatever the periods", {
  set.seed(1)
  for (frequency in c(4, 12)) {
    years <- seq_len(30 * frequency) / frequency
    for (line in list(0.01 + 0.006 * years, 0.5 - 0.01 * years)) {
      past <- years <= 20
      today <- mean(line[years > 19 & past])
      gains <- replicate(3, {
        a <- line * (1 + 0.2 * cospi(2 * years)) *
          exp(rnorm(length(years), sd = 0.05))
        fc <- sharecast(
          cbind(a, b = 0.6 * (1 - a), c = 0.4 * (1 - a))[past, ],
          10 * frequency, frequency = frequency, nsim = 500
        )
        expect_output(print(fc), "Trending (up|down), at a fading pace: a")
        mean(tail(part_table(fc, "a")$mean, frequency)) - today
      })
      expect_near(mean(gains) / (mean(line[years > 29]) - today), 0.85, 0.35)
    }
  }
})

test_that("an exact logistic is carried on, and its interval holds it", {
  set.seed(1)
  for (case in list(c(90, 30, 0.1), c(30, 10, 0.3))) {
    t <- seq_len(case[1] + case[2]) - case[1]
    truth <- softmax_rows(cbind(0, -0.1 * case[3] * t, case[3] * t - 3))
    goal <- truth[nrow(truth), 3]
    found <- replicate(10, {
      counts <- sample_units(truth[t <= 0, ], 3000)
      row <- summary(quietly(sharecast(counts, case[2], nsim = 500)))[3, ]
      c(row$mean, row$lower_95, row$upper_95)
    })
    expect_near(mean(found[1, ]), goal, 0.1)
    expect_gte(mean(found[2, ] < goal & goal < found[3, ]), 0.9)
    expect_gt(min(found[2, ]), 0)
  }
})

test_that("a part that came and went is not forecast to take the market", {
  # Its changes add up to 0 but for rounding.
  came <- c(1, 4, 30, 90, 200, 90, 30, 4, rep(0:1, 5), 0)
  for (lead in 1:6) {
    counts <- cbind(
      round(3000 * variant_shares(19 + lead)[, 1:2]), x = c(rep(0, lead), came)
    )
    fc <- quietly(sharecast(counts, 4, nsim = 1, active = "x"))
    expect_lt(max(core_fit(fc$history, 4)$shares$mean[, 3]), 0.01)
  }
})

test_that("a take-off may end soon, or go on", {
  set.seed(1)
  share <- plogis(0.4 * (-11:0) - 4 + rnorm(12, sd = 0.1))
  fc <- sharecast(cbind(new = share, old = 1 - share), 10)
  new <- part_table(fc, "new")[10, ]
  expect_lt(new$lower_95, 3 * share[12])
  expect_gt(new$upper_95, plogis(0.4 * 10 - 4))
})
