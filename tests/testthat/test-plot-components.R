# Part k has k times the share of part 1.
mock_components <- function(parts = 3, shops = 0) {
  withr::local_seed(1)
  table <- expand.grid(
    part = letters[seq_len(parts)], stringsAsFactors = FALSE,
    time = seq(as.Date("2020-01-01"), by = "month", length.out = 36),
    shop = seq_len(max(shops, 1))
  )[3:1]
  month <- as.numeric(table$time) / 30.4
  rank <- match(table$part, letters)
  table$level <- rank / sum(seq_len(parts)) *
    (1 + 0.1 * sin(month / 9 + rank + table$shop))
  table$lower_95 <- 0.95 * table$level
  table$upper_95 <- 1.05 * table$level
  table$season <- 0.02 * sin(month * pi / 6 + rank)
  table$drivers <- 0.03 * rbinom(nrow(table), 1, 0.1)
  table$growth <- 0.01 * cos(month / 9 + rank)
  table$observed <- table$level * exp(rnorm(nrow(table), sd = 0.05))
  table$observed[5] <- NA
  structure(
    if (shops > 0) table else table[-1],
    class = c("share_components", "data.frame"), keys = if (shops > 0) "shop"
  )
}

first_layer <- function(plot, geom) {
  built <- expect_silent(ggplot2::ggplot_build(plot))
  built$data[[Position(function(x) inherits(x$geom, geom), plot$layers)]]
}

panel_names <- function(plot, column) {
  as.character(ggplot2::ggplot_build(plot)$layout$layout[[column]])
}

test_that("each part has a panel of its level, or of another component", {
  x <- mock_components()
  expect_equal(panel_names(autoplot(x), "part"), c("a", "b", "c"))
  rows <- x[x$part == "b", ]
  plot <- autoplot(x, parts = "b")
  expect_equal(first_layer(plot, "GeomPoint")$y, rows$observed)
  expect_equal(first_layer(plot, "GeomRibbon")$ymin, rows$lower_95)
  expect_equal(first_layer(plot, "GeomRibbon")$ymax, rows$upper_95)
  for (type in c("level", "season", "drivers", "growth")) {
    expect_equal(first_layer(autoplot(x, type, 2), "GeomLine")$y, rows[[type]])
  }
})

test_that("several markets have a panel each, and one a panel per part", {
  x <- mock_components(shops = 3)
  plot <- autoplot(x, "season", markets = c("3", "1"))
  expect_equal(panel_names(plot, "market"), c("3", "1"))
  lines <- first_layer(plot, "GeomLine")
  lines <- lines[lines$PANEL == 1 & lines$colour == part_colours("a"), ]
  expect_equal(lines$y, x$season[x$shop == 3 & x$part == "a"])
  plot <- autoplot(x, markets = 2)
  expect_equal(panel_names(plot, "part"), c("a", "b", "c"))
  expect_match(plot$labels$title, ": 2$")
  expect_length(panel_names(autoplot(x[-7]), "market"), 3)
})

test_that("of many parts the largest are shown, with a note", {
  plot <- autoplot(mock_components(14))
  expect_equal(panel_names(plot, "part"), letters[3:14])
  expect_match(plot$labels$caption, "12 of 14 parts")
  plot <- autoplot(mock_components(2, 13))
  expect_match(plot$labels$caption, "12 of 13 markets")
})

test_that("components draw in silence, and their arguments are checked", {
  withr::local_pdf(NULL)
  x <- mock_components()
  expect_s3_class(expect_silent(plot(x)), "ggplot")
  expect_silent(plot(mock_components(shops = 2)))
  expect_refusal(autoplot(x, "trend"), "argument", "`type`")
  expect_refusal(autoplot(x, parts = "z"), "unknown_part")
  expect_refusal(autoplot(x, markets = 1), "argument", "one market")
  expect_refusal(autoplot(mock_components(2, 2), markets = 3), "unknown_market")
  expect_refusal(autoplot(x[-4]), "argument", "lower_95")
  expect_refusal(autoplot(x[0, ]), "too_few_periods")
  expect_refusal(autoplot(x, h = 1), "unknown_argument")
  x$growth <- NA_real_
  expect_refusal(autoplot(x, "growth"), "argument", "no \"growth\"")
})
