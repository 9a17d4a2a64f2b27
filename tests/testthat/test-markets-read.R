test_that("every market is read as shares() would read it alone", {
  set.seed(1)
  days <- as.Date("2023-01-02") + 7 * 0:19
  for (round in 1:6) {
    long <- expand.grid(
      period = days, brand = c("b", "a", "C"), shop = 1:8,
      stringsAsFactors = round %% 2 == 0
    )
    long$units <- rpois(nrow(long), 3)
    long$units[sample(nrow(long), 10)] <- NA
    long$period[long$period == days[5]] <- days[5] + round %/% 5
    long <- long[long$shop < 5 | runif(nrow(long)) < 0.8, ]
    long <- long[if (round > 2) sample(nrow(long)) else TRUE, ]
    wide <- stats::reshape(
      long, direction = "wide", idvar = c("shop", "period"), timevar = "brand"
    )
    for (part in list("brand", NULL)) {
      data <- if (is.null(part)) wide else long
      found <- market_list(by_shops(data, 1, part = part, keep_draws = TRUE))
      expect_equal(
        lapply(found, `[[`, "history"),
        lapply(split(data[names(data) != "shop"], data$shop), function(x) {
          quietly(shares(x, "period", part))
        })
      )
    }
  }
})

test_that("a fault in one of many like markets is that market's alone", {
  data <- expand.grid(period = 1:6, brand = c("a", "b"), shop = 1:4)
  data$units <- seq_len(nrow(data))
  data$brand[data$shop == 2][1] <- "b"
  data$brand[data$shop == 3][1] <- NA
  expect_doubt(result <- by_shops(data, part = "brand"), "failed_market")
  expect_equal(market_problems(result)$shop, 2:3)
  expect_match(market_problems(result)$message[1], "more than once")
  expect_match(market_problems(result)$message[2], "part is missing")
})
