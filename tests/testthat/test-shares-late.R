# Three brands in 30 weeks, of which the leader has no row in the `absent` ones.
late_sales <- function(absent = 30) {
  sales <- expand.grid(
    week = 1:30, brand = c("leader", "second", "third"),
    stringsAsFactors = FALSE
  )
  sales$price <- 2 + cos(seq_len(90)^2) / 5
  sales$units <- round(rep(c(600, 300, 100), each = 30) * 2 / sales$price)
  sales[!(sales$brand == "leader" & sales$week %in% absent), ]
}

read_sales <- function(sales, ...) {
  shares(sales, time = "week", part = "brand", value = "units", ...)
}

test_that("one or two final absent rows are read as final NAs are", {
  for (absent in list(30, 29:30)) {
    blank <- late_sales(NULL)
    blank$units[absent] <- NA
    expect_note(y <- read_sales(late_sales(absent)), "late", '"leader".*gone')
    expect_identical(y, quietly(read_sales(blank)))
  }
  mixed <- late_sales()
  mixed$units[29] <- NA
  expect_identical(quietly(read_sales(mixed)), y)
  expect_equal(read_sales(late_sales(), gone = "leader")[30, "leader"][[1]], 0)
})

test_that("a longer absence, or a second one, is no late report", {
  expect_note(y <- read_sales(late_sales(28:30)), "gone", "chance of coming")
  expect_false(anyNA(y))
  expect_note(y <- read_sales(late_sales(c(10, 30))), "paused")
  expect_false(anyNA(y))
  zero <- late_sales(NULL)
  zero$units[30] <- 0
  expect_false(anyNA(quietly(read_sales(zero))))
})

test_that("an entrant can be late, once it has had three rows", {
  expect_note(y <- read_sales(late_sales(c(1:26, 30))), "late")
  expect_equal(which(is.na(y)), 30)
  expect_false(anyNA(quietly(read_sales(late_sales(c(1:27, 30))))))
})

test_that("missing and closed periods and totals do not hide a late row", {
  sales <- late_sales(c(20, 30))
  sales$units[sales$week == 20] <- 0
  sales <- sales[sales$week != 10, ]
  total <- aggregate(units ~ week, sales, sum)
  sales <- rbind(data.frame(total, brand = "Total", price = 1), sales)
  expect_note(y <- read_sales(sales), "late", '"leader"')
  expect_equal(share_totals(y)[c(10, 20, 30)], c(NA, 0, NA))
})

test_that("a row is late in files and formulas too", {
  sales <- late_sales()
  y <- quietly(read_sales(sales))
  file <- withr::local_tempfile(fileext = ".csv")
  write.csv(sales[names(sales) != "price"], file, row.names = FALSE)
  expect_note(
    read <- read_shares(file, time = "week", part = "brand", value = "units"),
    "late"
  )
  expect_equal(read, y)
  formula <- units | week ~ log(price)
  expect_note(fit <- share_ets(formula, sales, part = "brand"), "late")
  expect_equal(fit$y, y)
  fit <- quietly(share_varma(formula, sales, order = c(1, 0), part = "brand"))
  expect_equal(fit$y, y)
  plan <- data.frame(week = 31, brand = unique(sales$brand), price = 2)
  expect_note(
    fc <- sharecast(formula, sales, part = "brand", newdata = plan, nsim = 50),
    "late"
  )
  expect_gt(as.data.frame(fc)$mean[1], 0.5)
})

test_that("with `by`, a late row has its own message beside an exit", {
  sales <- rbind(
    cbind(shop = "x", late_sales(21:30)), cbind(shop = "y", late_sales())
  )
  expect_note(fc <- shop_forecasts(sales), "late", '"y".*"leader" \\(29\\)')
  expect_note(shop_forecasts(sales), "gone", '"x".*"leader" \\(20\\)')
  expect_gt(min(fc$mean[fc$shop == "y" & fc$part == "leader"]), 0.5)
})

test_that("each training window has its own late rows", {
  sales <- late_sales(25)
  last <- NULL
  model <- function(y, h) {
    last <<- c(last, y[nrow(y), "leader"])
    share_naive(y, h, nsim = 5)
  }
  test <- function(...) {
    last <<- NULL
    quietly(backtest(..., models = model, h = 1, initial = 24, part = "brand"))
    which(is.na(unname(last)))
  }
  expect_equal(test(sales, time = "week", value = "units"), 2)
  expect_equal(test(units | week ~ 1, sales), 2)
  shops <- cbind(shop = "x", sales)
  expect_equal(test(shops, time = "week", value = "units", by = "shop"), 2)
})
