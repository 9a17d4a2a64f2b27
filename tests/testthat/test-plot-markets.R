kept <- shop_forecasts(keep_draws = TRUE, volumes = TRUE)

drawn <- function(plot, geom) {
  built <- expect_silent(ggplot2::ggplot_build(plot))
  built$data[vapply(plot$layers, function(x) inherits(x$geom, geom), TRUE)]
}

test_that("the plot shows the table's figures and the data's past", {
  plot <- autoplot(kept, markets = "y", parts = "b", history = 5)
  rows <- kept[kept$shop == "y" & kept$part == "b", ]
  expect_equal(drawn(plot, "GeomRibbon")[[1]]$ymax, rows$upper_80)
  expect_equal(drawn(plot, "GeomLine")[[1]]$y, rows$mean)
  sales <- subset(shop_sales(), shop == "y" & week > 25)
  units <- tapply(sales$units, sales[c("week", "brand")], sum)
  expect_equal(
    drawn(plot, "GeomLine")[[2]]$y, unname(units[, "b"] / rowSums(units))
  )
  lines <- drawn(autoplot(kept, 2, 2, 5, volumes = TRUE), "GeomLine")
  expect_equal(lines[[1]]$y, rows$volume_mean)
  expect_equal(lines[[2]]$y, unname(units[, "b"]))
})

test_that("what happened is shown in the markets that it covers", {
  sales <- shop_sales()
  fc <- shop_forecasts(
    sales[sales$week <= 27, ], keep_draws = TRUE, volumes = TRUE
  )
  later <- subset(sales, shop != "x")
  expect_note(
    plot <- autoplot(fc, parts = "b", actual = later), "market_absent", "\"x\""
  )
  units <- xtabs(units ~ week + shop + brand, later)[28:29, , ]
  dots <- drawn(plot, "GeomPoint")[[1]]
  expect_equal(dots$y, c(prop.table(units, 1:2)[, , "b"]))
  expect_equal(dots$x, rep(28:29, 2))
  expect_equal(as.integer(dots$PANEL), c(2, 2, 3, 3))
  plot <- expect_silent(autoplot(fc, "z", "b", volumes = TRUE, actual = later))
  expect_equal(drawn(plot, "GeomPoint")[[1]]$y, unname(units[, "z", "b"]))
})

test_that("a table alone is plotted, and says what it leaves out", {
  set.seed(1)
  data <- data.frame(shop = rep(1:13, each = 6), simulate_market(78, 14))
  plot <- autoplot(sharecast(data, 1, by = "shop", nsim = 20))
  expect_equal(nrow(drawn(plot, "GeomPointrange")[[1]]), 12 * 12)
  expect_match(plot$labels$caption, "12 of 13 markets.*12 of 14 parts")
  withr::local_pdf(NULL)
  expect_s3_class(expect_silent(plot(kept)), "ggplot")
})

test_that("the plot's arguments are checked", {
  bare <- shop_forecasts()
  expect_refusal(autoplot(bare, markets = "w"), "unknown_market", "\"x\"")
  expect_refusal(autoplot(bare, markets = 4), "unknown_market")
  expect_refusal(autoplot(bare, markets = TRUE), "argument", "markets")
  expect_refusal(autoplot(bare, parts = "d"), "unknown_part")
  expect_refusal(autoplot(bare, volumes = TRUE), "argument", "volumes = TRUE")
  old <- readRDS(test_path("fixtures", "format-1.rds"))$objects$markets
  expect_refusal(autoplot(old, history = 5), "no_draws", "`history`")
  expect_refusal(autoplot(kept, actual = 1), "argument", "keys")
  expect_refusal(autoplot(kept, history = 0), "argument", "history")
  expect_refusal(autoplot(bare, type = "fan"), "unknown_argument")
})
