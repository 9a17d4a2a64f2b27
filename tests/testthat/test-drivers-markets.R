north <- cbind(shop = "north", driven_sales())
south <- cbind(shop = "south", driven_sales(seed = 2))
south <- south[south$week > 20 & south$brand != "c", ]
both <- rbind(south, north)
by_shop <- function(data = both, ...) plan_forecast(data, by = "shop", ...)

test_that("each market has its own rows of the plan", {
  plan <- last_weeks(both)
  result <- by_shop(plan = plan[rev(seq_len(nrow(plan))), ], pool = FALSE)
  for (market in list(north, south)) {
    alone <- plan_forecast(market)
    rows <- result$shop == market$shop[1]
    expect_near(result$mean[rows], means_of(alone), 0.003)
    table <- elasticities(result, "price")
    expect_near(
      table$estimate[table$shop == market$shop[1]],
      elasticities(alone, "price")$estimate, 0.01
    )
  }
  expect_equal(names(table)[1:2], c("shop", "part"))
  expect_output(print(table), "south")
  expect_refusal(autoplot(table), "argument", "one market")
  set <- units | shop + week ~ log(price) + holiday
  expect_identical(by_shop(formula = set, pool = FALSE), result)
})

test_that("a plan without the keys serves every market", {
  plan <- last_weeks(north)[-1]
  expect_note(result <- by_shop(plan = plan), "unknown_part", "south.*\"c\"")
  keyed <- rbind(cbind(plan, shop = "north"), cbind(plan, shop = "south"))
  expect_identical(quietly(by_shop(plan = keyed)), result)
  keyed$shop[keyed$shop == "south"] <- "east"
  expect_doubt(
    expect_note(by_shop(plan = keyed), "unknown_market", "east"),
    "failed_market", "south.*no rows"
  )
})

test_that("a driver that is constant in one market does not fail it", {
  data <- transform(
    both, day = ifelse(holiday == 1 & (shop == "north" | week > 80), "a", "b")
  )
  expect_doubt(
    result <- by_shop(
      data, formula = units | week ~ log(price) + day, pool = FALSE
    ),
    "no_effect", "In 1 market, such as \"south\""
  )
  expect_equal(market_problems(result)$kind, "warning")
  expect_equal(unique(elasticities(result, "day")$shop), "north")
})

test_that("the times of a plan are read as the data's were", {
  dated <- function(data) {
    transform(data, day = format(as.Date("2020-01-06") + 7 * week, "%y|%d|%m"))
  }
  result <- by_shop(
    dated(both), formula = units | day ~ log(price) + holiday,
    format = "%y|%d|%m"
  )
  expect_equal(unique(result$time), as.Date("2020-01-06") + 7 * 81:84)
})

test_that("wide markets take drivers, and a total is left out", {
  wide <- merge(data.frame(shop = 1:2), widen_sales(driven_sales()))
  result <- sharecast(
    cbind(units_a, units_b, units_c) ~ log(each(price_a, price_b, price_c)),
    wide[wide$week <= 80, ], newdata = wide[wide$week > 80, ], by = "shop",
    time = "week", nsim = 500
  )
  expect_near(result$mean[1:12], result$mean[13:24], 0.005)
  total <- transform(north[north$brand == "a", ], brand = "Total", units = 1e5)
  data <- rbind(total, north)
  expect_equal(quietly(by_shop(data))$mean, by_shop(north)$mean)
})

test_that("a driver that varied only in other markets is described", {
  new <- both$shop == "south" & both$week <= 80
  data <- transform(both, holiday = holiday * !new)
  data$day <- ifelse(data$holiday == 1, "off", "on")
  notes <- function(data, formula) {
    result <- quietly(by_shop(data, formula = formula, keep_draws = TRUE))
    driver_notes(market_list(result)$south)[2]
  }
  expect_match(
    notes(data, units | week ~ log(price) + holiday),
    "`holiday` at 1 rather than 0 raises the share of a"
  )
  by_day <- units | week ~ log(price) + day
  expect_match(notes(data, by_day), "off rather than on raises the share of a")
  data$day[data$shop == "south"] <- "on"
  expect_match(notes(data, by_day), "`day` never varied")
})
