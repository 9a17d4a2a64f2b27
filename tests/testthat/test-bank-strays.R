steady_amounts <- function() {
  means <- c(a = 4000, b = 3000, c = 2000, d = 1000)
  noise <- exp(rnorm(240, sd = 0.03))
  t(means * matrix(noise, 4, dimnames = list(names(means))))
}

test_that("a slip anywhere is passed over, and named", {
  set.seed(1)
  for (row in c(1, 2, 30, 57, 59, 60)) {
    for (factor in c(10, 1000, 0.001)) {
      amounts <- steady_amounts()
      clean <- summary(sharecast(amounts, 12, volumes = TRUE)$volumes)
      amounts[row, "d"] <- factor * amounts[row, "d"]
      expect_note(
        fc <- sharecast(amounts, 12, volumes = TRUE, nsim = 500), "stray",
        sprintf("\"d\" in %d", row)
      )
      far <- summary(fc$volumes)
      expect_near(far$mean / c(4000, 3000, 2000, 1000), rep(1, 4), 0.05)
      expect_near(far$upper_95 / clean$upper_95, rep(1, 4), 0.1)
    }
  }
})

test_that("a peak that recurs, or has a driver, is no slip", {
  set.seed(1)
  amounts <- steady_amounts()[1:35, ]
  amounts[c(12, 24), "d"] <- 10 * amounts[c(12, 24), "d"]
  expect_no_message(fc <- sharecast(amounts, 1, frequency = 12))
  expect_gt(part_table(fc, "d")$mean, 0.3)
  data <- data.frame(t = 1:60, steady_amounts(), event = 1:60 %in% c(20, 60))
  data$d[20] <- 10 * data$d[20]
  expect_no_message(fc <- sharecast(
    cbind(a, b, c, d) ~ event, data[-60, ], time = "t", newdata = data[60, ]
  ))
  expect_gt(part_table(fc, "d")$mean, 0.3)
})

test_that("a last period far outside its own forecast is named", {
  set.seed(1)
  amounts <- steady_amounts()
  expect_no_message(sharecast(amounts, 1, volumes = TRUE))
  cut <- amounts
  cut[60, ] <- 0.3 * cut[60, ]
  expect_note(
    fc <- sharecast(cut, 1, volumes = TRUE), "stray", "60.*total is 0.3"
  )
  expect_output(print(fc), "far outside")
  cut[60, -2] <- amounts[60, -2]
  expect_note(sharecast(cut, 1), "stray", "share of \"b\"")
  expect_note(
    sharecast(stack_shops(list(amounts, cut)), 1, by = "shop", time = "period"),
    "stray", "1 market: \"2\""
  )
})
