units_of <- function(periods, ...) {
  vapply(c(...), function(mean) rpois(periods, mean), numeric(periods))
}

by_volume <- function(data, h, ..., nsim = 1000) {
  quietly(sharecast(data, h = h, volumes = TRUE, nsim = nsim, ...))
}

# [path, step]
total_paths <- function(fc) {
  rowSums(draws(fc$volumes), dims = 2)
}

test_that("a part's chance of coming back falls with its run of zeros", {
  set.seed(1)
  units <- units_of(100, a = 600, b = 400, c = 300)
  back <- vapply(c(1, 3, 10, 40), function(run) {
    units[101 - seq_len(run), "b"] <- 0
    paths <- draws(quietly(sharecast(units, 6, nsim = 2000)))[, 6, "b"]
    expect_near(median(paths[paths > 0]), 4 / 13, 0.06)
    mean(paths > 0)
  }, 1)
  expect_true(all(diff(back) < 0))
  expect_gt(back[1], 0.6)
  expect_true(back[4] > 0 && back[4] < 0.06)
})

test_that("a stock-out leaves the other parts' levels alone", {
  set.seed(1)
  units <- units_of(60, a = 600, b = 400, c = 300)
  units[60, "b"] <- 0
  fc <- quietly(sharecast(units, 2, nsim = 2000))
  expect_valid_forecast(fc)
  paths <- draws(fc)[, 1, ]
  on_sale <- paths[, "b"] > 0
  expect_near(colMeans(paths[on_sale, ]), c(6, 4, 3) / 13, 0.01)
  expect_near(colMeans(paths[!on_sale, ]), c(6, 0, 3) / 9, 0.01)
  expect_output(print(fc), "Off sale.*b \\(")
  expect_equal(max(draws(quietly(sharecast(units, 2, gone = "b")))[, , "b"]), 0)
  kept <- draws(quietly(sharecast(units, 2, active = "b")))[, 2, "b"]
  expect_gt(mean(kept > 0), 0.98)
})

test_that("runs end as like runs have, here and in the pool", {
  set.seed(1)
  shop <- function(starts) {
    units <- units_of(120, a = 600, b = 400)
    units[c(outer(0:5, starts, `+`)), "b"] <- 0
    units
  }
  # Stock-outs last six periods, and the present one is in its third.
  back <- function(fc) mean(draws(fc)[, 8, "b"] > 0)
  first <- shop(NULL)
  first[118:120, "b"] <- 0
  used <- first * (shop(c(9, 30, 47, 71, 95)) > 0)
  alone <- back(quietly(sharecast(first, 8)))
  expect_gt(back(quietly(sharecast(used, 8))), alone + 0.1)
  others <- lapply(1:8, function(i) shop(sample(seq(5, 105, 10), 4)))
  pooled <- by_shops(stack_shops(c(list(first), others)), 8, nsim = 2000)
  expect_gt(back(market_list(pooled)[[1]]), alone + 0.1)
})

test_that("a closed market may stay so, and may reopen", {
  set.seed(1)
  units <- units_of(100, a = 600, b = 400)
  open <- function(run) {
    units[101 - seq_len(run), ] <- 0
    totals <- total_paths(by_volume(units, 12))
    expect_near(mean(totals[totals > 0]), 1000, 30)
    colMeans(totals > 0)
  }
  short <- open(3)
  expect_true(short[1] < 0.5 && short[12] > 0.25)
  expect_lt(max(open(40)), 0.1)
  long <- rbind(units, matrix(0, 450, 2))
  expect_lt(mean(total_paths(by_volume(long, 2))), 10)
})

test_that("a driver under which a market or a part was always 0 gives 0", {
  set.seed(1)
  data <- expand.grid(brand = c("a", "b", "c"), week = 1:104)
  data$holiday <- 1 * data$week %in% c(9, 24, 33, 58, 80, 91, 102)
  data$stock <- ifelse(
    data$brand == "a" & data$week %in% c(7, 19, 44, 45, 63, 97:100, 103), 0,
    sample(50:90, nrow(data), TRUE)
  )
  data$units <- rpois(nrow(data), 300) * (1 - data$holiday) * (data$stock > 0)
  expect_no_warning(fc <- quietly(plan_forecast(
    data, formula = units | week ~ holiday + stock, volumes = TRUE
  )))
  a <- part_table(fc, "a")
  expect_equal(a$volume_upper_95[2:3], c(0, 0))
  expect_near(a$mean[c(1, 4)], c(1, 1) / 3, 0.02)
  expect_equal(max(total_paths(fc)[, 2]), 0)
  expect_gt(min(total_paths(fc)[, c(1, 4)]), 0)
  expect_output(print(fc), "`holiday` tells when the market was closed")
})

test_that("closures on a date, a weekday or a season are repeated", {
  set.seed(1)
  day <- seq(as.Date("2020-01-01"), as.Date("2023-12-31"), 1)
  thanksgiving <- format(day, "%m%u") == "114" & format(day, "%d") %in% 22:28
  shut <- format(day, "%m%d") == "1225" | format(day, "%u") == 7 | thanksgiving
  data <- data.frame(day, units_of(length(day), a = 500, b = 300) * !shut)
  ahead <- day > as.Date("2023-11-15")
  closed <- colMeans(total_paths(by_volume(data[!ahead, ], sum(ahead))) == 0)
  expect_near(closed, 1 * shut[ahead], 0.05)

  winter <- (1:48 - 1) %% 12 %in% c(0:3, 9:11)
  units <- units_of(48, a = 500, b = 300, ices = 200)
  units[winter, "ices"] <- 0
  ices <- part_table(by_volume(units[1:36, ], 12, frequency = 12), "ices")
  expect_near(ices$mean, 0.2 * !winter[37:48], 0.02)
})

test_that("a rule that has changed is followed", {
  set.seed(1)
  units <- units_of(280, a = 500, b = 300)
  sunday <- 1:280 %% 7 == 0
  closed <- function(shut) {
    colMeans(total_paths(by_volume(units * !shut, 7, frequency = 7)) == 0)
  }
  expect_equal(closed(sunday & 1:280 > 240), rep(0:1, c(6, 1)))
  expect_equal(closed(sunday & 1:280 < 240), rep(0, 7))
  # Sold in summer alone for five years, and all through the sixth.
  units <- units_of(72, a = 500, b = 300, ices = 200)
  units[1:72 <= 60 & !1:72 %% 12 %in% 5:8, "ices"] <- 0
  ices <- part_table(by_volume(units, 12, frequency = 12), "ices")
  expect_near(ices$median, rep(0.2, 12), 0.02)
})

test_that("days without a sale are chance among small counts", {
  set.seed(1)
  for (rate in c(0.05, 0.2, 1)) {
    shops <- replicate(20, units_of(200, rep(rate, 3)), simplify = FALSE)
    whole <- market_sum(by_shops(stack_shops(shops), 7, volumes = TRUE))
    totals <- total_paths(whole)
    expect_near(mean(totals) / (60 * rate), 1, 0.15)
    limits <- quantile(totals, c(0.025, 0.975), names = FALSE)
    expect_gt(diff(ppois(limits - 1:0, 60 * rate)), 0.93)
    expect_lt(sd(totals), 2 * sqrt(60 * rate))
  }
})

test_that("markets close together as far as they have", {
  set.seed(1)
  all_closed <- function(together) {
    shut <- runif(150) < 0.1
    shops <- replicate(12, simplify = FALSE, {
      units_of(150, 50, 50) * !if (together) shut else runif(150) < 0.1
    })
    table <- by_shops(stack_shops(shops), 4, volumes = TRUE, nsim = 1000)
    totals <- total_paths(market_sum(table))[, 4]
    expect_near(mean(totals), 1080, 70)
    mean(totals < 400)
  }
  expect_equal(all_closed(FALSE), 0)
  expect_near(all_closed(TRUE), 0.1, 0.05)
})

test_that("a small part's zeros say nothing of a large one", {
  set.seed(1)
  amounts <- cbind(a = rlnorm(80, 6, 0.05), b = rlnorm(80, 5, 0.05))
  amounts <- cbind(amounts, tiny = rlnorm(80, -2) * (runif(80) < 0.6))
  paths <- draws(quietly(sharecast(amounts, 4)))
  expect_lt(mean(paths[, , "a"] == 0), 0.002)
  expect_near(mean(paths[, 4, "tiny"] == 0), 0.4, 0.15)
})
