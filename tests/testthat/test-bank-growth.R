test_that("a take-off is forecast as the multinomial logit would", {
  set.seed(1)
  truth <- variant_shares(44)
  counts <- sample_units(truth, 5000)
  fc <- quietly(sharecast(counts[1:40, ], 4, nsim = 500))
  late <- data.frame(counts, t = 1:44)
  peer <- glm(cbind(d, c) ~ t, binomial, late[35:40, ])
  expected <- unname(predict(peer, late[41:44, ], type = "response"))
  expect_near(part_table(fc, "d")$mean / expected, rep(1, 4), 0.2)
  expect_gt(truth[44, 4] / truth[40, 4], 4)
  expect_true(all(part_table(fc, "d")$upper_95 > truth[41:44, 4]))
  expect_output(print(fc), "Taking off, along an S-curve: d")
  # The same from shares, whose units are not known.
  fc <- quietly(sharecast(prop.table(counts[1:40, ], 1), 4, nsim = 500))
  expect_near(part_table(fc, "d")$mean / expected, rep(1, 4), 0.25)
})

test_that("a first take-off is seen among steady rivals, which make room", {
  set.seed(1)
  share <- plogis(qlogis(0.1) + 0.6 * (-29:4))
  for (rivals in c(1, 3, 7)) {
    chances <- cbind(share, matrix((1 - share) / rivals, 34, rivals))
    means <- replicate(5, {
      counts <- sample_units(chances[1:30, ], 3000)
      quietly(core_fit(shares(counts), 4))$shares$mean[4, 1]
    })
    expect_near(mean(means), share[34], 0.15)
  }
})

test_that("a steady market gives the growth models little weight", {
  set.seed(1)
  forecasts <- replicate(20, simplify = FALSE, {
    sharecast(simulate_market(60, 4, runif(1)), 1, nsim = 1)
  })
  weights <- sapply(forecasts, function(fc) fc$parts$logistic)
  expect_lt(mean(weights), 0.1)
  expect_no_match(unlist(lapply(forecasts, trend_notes)), "S-curve")
})

test_that("a few stray units do not take off", {
  set.seed(1)
  counts <- cbind(sample_units(variant_shares(40), 5000), stray = 0)
  counts[c(38, 40), "stray"] <- 1:2
  fc <- quietly(sharecast(counts, 4, nsim = 500))
  expect_lt(max(part_table(fc, "stray")$mean), 0.01)
})

test_that("newcomers get what past arrivals got, and narrow nobody's sum", {
  set.seed(1)
  # A part comes in every 10 periods, and holds 10% from then on.
  x <- outer(1:100, 10 * (0:9), function(t, start) {
    (t > start) * 0.1 / 0.9^(start / 10)
  })
  x[, 1] <- 1
  fc <- quietly(sharecast(x, 10, newcomers = TRUE))
  expect_valid_forecast(fc)
  new <- part_table(fc, "(new)")
  expect_near(new$mean, 1 - 0.99^(1:10), 0.02)
  expect_true(all(new$lower_80 == 0) && new$upper_95[10] > 0.1)
  expect_output(print(fc), "parts not yet seen get")
  fc <- sharecast(seats(), 2, nsim = 10, newcomers = TRUE)
  expect_output(print(fc), "No part has arrived")
})
