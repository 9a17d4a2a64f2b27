plot_types <- list(
  shares = c("area", "line", "logratio", "ternary"),
  fit = c("fitted", "residuals", "q"),
  forecast = c("fan", "increase", "ternary")
)

test_that("every plot draws in silence, for few, many and ragged parts", {
  set.seed(1)
  withr::local_pdf(NULL)
  entrant <- cbind(ragged_market(), new = c(numeric(59), 0.01))
  for (x in list(seats(), simulate_market(20, 14), entrant)) {
    y <- quietly(shares(x))
    fit <- quietly(share_ets(y, "level"))
    objects <- list(
      shares = y, fit = fit, forecast = quietly(forecast(fit, 1, nsim = 99))
    )
    for (name in names(objects)) {
      for (type in plot_types[[name]]) {
        expect_silent(plot(objects[[name]], type))
      }
    }
  }
})

test_that("stacked shares fill the plot, with small parts as one", {
  set.seed(2)
  plot <- autoplot(shares(simulate_market(10, 30)))
  expect_equal(levels(plot$data$part)[13], "18 other parts")
  areas <- ggplot2::layer_data(plot)
  expect_equal(
    c(tapply(areas$ymax, areas$x, max)), rep(1, 10), ignore_attr = TRUE
  )
})

test_that("the fan and the Q plot show the numbers of their tables", {
  fit <- quietly(share_ets(windows_usage, "level"))
  fc <- forecast(fit, 4, nsim = 100)
  table <- as.data.frame(fc)
  outer <- ggplot2::layer_data(autoplot(fc, parts = "Win7"), 1)
  expect_equal(outer$ymax[-1], table$upper_95[table$part == "Win7"])
  limit <- ggplot2::layer_data(autoplot(fit, "q", level = 95), 2)
  expect_equal(limit$y, q_statistics(fit, 95)$limit)
})

test_that("a ternary diagram puts pure parts at its corners", {
  y <- quietly(shares(cbind(a = c(1, 0, 0), b = c(0, 1, 0), c = c(0, 0, 1))))
  plot <- autoplot(y, "ternary")
  points <- ggplot2::layer_data(plot, length(plot$layers))
  expect_equal(points$x, c(0, 1, 0.5))
  expect_equal(points$y, c(0, 0, sqrt(3) / 2))
})

test_that("bad arguments of a plot are named", {
  expect_refusal(autoplot(seats(), "pie"), "argument", "`type`")
  expect_refusal(autoplot(seats(), parts = "boot"), "unknown_part", "boot")
  expect_refusal(autoplot(seats(), "ternary", parts = 1), "argument", "three")
  expect_refusal(autoplot(seats()[, 1:2], "ternary"), "too_few_parts")
  expect_refusal(autoplot(seats(), colour = "red"), "unknown_argument")
})

test_that("a time's label fits into the margin beside the last panel", {
  withr::local_pdf(NULL)
  day <- as.POSIXct("2024-05-02", "UTC")
  for (times in list(
    seq(as.Date("2021-01-01"), by = "month", length.out = 24),
    as.Date(day) + 0:23, day + 3600 * 0:23, day + 0:23
  )) {
    plot <- autoplot(shares(cbind(a = 1:24, b = 9), time = times), "line")
    axis <- ggplot2::ggplot_build(plot)$layout$panel_params[[1]]$x
    labels <- stats::na.omit(axis$get_labels())
    expect_gt(length(labels), 1)
    expect_equal(anyDuplicated(labels), 0)
    size <- ggplot2::calc_element("axis.text.x", plot$theme)$size
    text <- grid::textGrob(labels, gp = grid::gpar(fontsize = size))
    points <- function(width) grid::convertWidth(width, "pt", TRUE)
    expect_lt(
      points(grid::grobWidth(text)) / 2, points(plot$theme$plot.margin[2])
    )
  }
})
