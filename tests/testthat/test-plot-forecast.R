# The built rows of the layers of one `geom` that map the aesthetic `by`.
layer_rows <- function(plot, geom, by) {
  chosen <- vapply(plot$layers, function(layer) {
    inherits(layer$geom, geom) && by %in% names(layer$mapping)
  }, TRUE)
  layers <- ggplot2::ggplot_build(plot)$data[chosen]
  shared <- Reduce(intersect, lapply(layers, names))
  do.call(rbind, lapply(layers, `[`, shared))
}

dots <- function(forecast, ...) {
  rows <- layer_rows(autoplot(forecast, ...), "GeomPoint", "shape")
  rows[order(rows$PANEL, rows$x), ]
}

legend_of <- function(plot) {
  ggplot2::ggplot_build(plot)$plot$scales$get_scales("colour")$get_labels()
}

panels_of <- function(plot, column = "part") {
  as.character(ggplot2::ggplot_build(plot)$layout$layout[[column]])
}

shop <- local({
  set.seed(1)
  data <- expand.grid(
    brand = c("a", "b", "c"), stringsAsFactors = FALSE,
    month = seq(as.Date("2020-01-01"), by = "month", length.out = 36)
  )
  transform(data, price = runif(108, 1, 2), units = rpois(108, c(500, 300, 90)))
})
shop_shares <- shares(shop, "month", "brand", "units")
shop_amounts <- matrix(
  shop$units, 36, byrow = TRUE, dimnames = list(NULL, c("a", "b", "c"))
)
shop_outcome <- unname(as.matrix(shop_shares)[31:34, ])

shop_forecast <- function(rows = 1:30, parts = 1:3, h = 4, ...) {
  share_naive(shop_shares[rows, parts], h, nsim = 200, ...)
}

test_that("what happened is matched by time and part, in any form", {
  fc <- shop_forecast()
  wide <- data.frame(when = format(time(shop_shares), "%b %Y"), shop_amounts)
  forms <- list(
    shop_shares, shop_shares[31:34, ], shop, shop[108:1, ],
    shop[-(1:90), c("units", "month", "brand")], wide[c(4, 1, 2, 3)],
    ts(shop_amounts, start = 2020, frequency = 12), shop_amounts,
    shop_amounts[31:36, 3:1],
    `rownames<-`(shop_amounts, format(time(shop_shares)))[29:35, ]
  )
  for (actual in forms) {
    expect_silent(found <- dots(fc, actual = actual))
    expect_equal(found$y, c(shop_outcome))
    expect_equal(found$x, rep(as.numeric(time(shop_shares)[31:34]), 3))
  }
  expect_equal(dots(fc, actual = shop, parts = "b")$y, shop_outcome[, 2])
})

test_that("what happened may cover only some of the steps", {
  fc <- shop_forecast()
  sales <- shop[c("month", "brand", "units")]
  expect_equal(dots(fc, actual = sales[94:96, ])$y, shop_outcome[2, ])
  expect_equal(
    dots(fc, actual = sales[c(91:93, 100:108), ])$y, c(shop_outcome[c(1, 4), ])
  )
  closed <- replace(sales, "units", replace(sales$units, 91:93, 0))
  expect_equal(dots(fc, actual = closed)$y, c(shop_outcome[-1, ]))
})

test_that("the columns of long data are found from the forecast", {
  expect_note(
    found <- dots(shop_forecast(), actual = shop[-(1:90), ]),
    "value_column", "units"
  )
  expect_equal(found$y, c(shop_outcome))
  both <- transform(shop, revenue = price * units)
  expect_equal(dots(shop_forecast(), actual = both)$y, c(shop_outcome))
  expect_refusal(
    autoplot(shop_forecast(), actual = both[-(1:90), ]), "argument", "revenue"
  )
  coded <- data.frame(wave = rep(1:36, each = 3), id = 1:3, n = shop$units)
  fc <- share_naive(shares(coded[1:90, ], "wave", "id", "n"), 4, nsim = 50)
  expect_equal(dots(fc, actual = coded)$y, c(shop_outcome))
  expect_equal(dots(fc, actual = coded[91:93, ])$y, shop_outcome[1, ])
})

test_that("hours are matched across a change of the clocks", {
  hours <- as.POSIXct("2021-10-30", "Europe/Berlin") + 3600 * (0:35)
  data <- data.frame(hours, shop_amounts)
  fc <- share_naive(quietly(shares(data[1:24, ])), 8, nsim = 50)
  found <- dots(fc, actual = data, parts = "a")
  expect_equal(found$x, as.numeric(hours[25:32]))
  expect_equal(found$y, unname(as.matrix(shop_shares)[25:32, "a"]))
})

test_that("parts on one side only are mentioned", {
  expect_note(
    found <- dots(shop_forecast(parts = 1:2), actual = shop_shares),
    "part_dropped", "\"c\""
  )
  expect_equal(found$y, c(prop.table(shop_outcome[, 1:2], 1)))
  expect_note(
    found <- dots(shop_forecast(), actual = shop_shares[, 1:2]),
    "part_absent", "\"c\""
  )
  expect_equal(found$y[9:12], numeric(4))
})

test_that("parts not yet seen go to the newcomers, or get their own panel", {
  past <- cbind(shop_amounts[1:30, ], unborn = 0, "(new)" = 0)
  fc <- share_naive(quietly(shares(past)), 4, nsim = 50)
  fc$table$mean[fc$table$part == "(new)"] <- 0.01
  later <- cbind(shop_amounts[31:34, ], unborn = 1:4, d = c(NA, 0, 30, 40))
  expect_silent(plot <- autoplot(fc, actual = later))
  expect_equal(panels_of(plot), c("a", "b", "c", "(new)"))
  expected <- c(1, 2, 33, 44) / rowSums(later, na.rm = TRUE)
  expect_equal(dots(fc, actual = later, parts = "(new)")$y, expected)
  expect_equal(
    dots(fc, actual = later[, 1:3], parts = "(new)")$y, numeric(4)
  )
  # A column that was there all along, or a total, is no newcomer.
  whole <- cbind(shop_amounts, heat = 20)
  expect_note(autoplot(fc, actual = whole), "part_dropped", "heat")
  summed <- cbind(later, Total = rowSums(later, na.rm = TRUE))
  expect_note(autoplot(fc, actual = summed), "part_dropped", "Total")

  fc <- share_naive(quietly(shares(past[, 1:4])), 4, nsim = 50)
  expect_equal(panels_of(autoplot(fc)), c("a", "b", "c"))
  expect_equal(panels_of(autoplot(fc, actual = later[, 1:4]))[4], "unborn")
})

test_that("outcomes that cannot be placed are refused", {
  fc <- shop_forecast()
  refuse <- function(actual, ...) {
    expect_refusal(autoplot(fc, actual = actual), ...)
  }
  refuse("2022", "argument", "`actual`")
  refuse(fc, "argument", "`actual`")
  refuse(shop[0, ], "too_few_periods")
  refuse(shop[1:90, ], "time", "no value in the periods")
  refuse(shop_amounts[1:30, ], "time", "no value in the periods")
  refuse(shop[c("brand", "units")], "time", "column of periods")
  refuse(shop[c("brand", "month")], "not_numeric")
  refuse(transform(shop, brand = toupper(paste(brand, 1))), "unknown_part")
  refuse(rbind(shop, shop[91, ]), "duplicate")
  refuse(-shop_amounts[31:34, ], "negative")
  expect_refusal(autoplot(fc, "increase", actual = shop), "argument", "fan")
})

test_that("each plan has its own mean and narrowest common interval", {
  plans <- list(
    shop_forecast(level = c(50, 80)),
    forecast(share_ets(shop_shares[1:30, 3:1], "level"), 4, nsim = 200)
  )
  plot <- autoplot(plans[[1]], parts = "a", versus = plans[[2]])
  tables <- lapply(plans, function(x) x$table[x$table$part == "a", ])
  column <- function(name) c(tables[[1]][[name]], tables[[2]][[name]])
  band <- layer_rows(plot, "GeomRibbon", "fill")
  means <- layer_rows(plot, "GeomLine", "y")
  means <- means[means$colour != "grey20", ]
  expect_equal(band$ymin[-c(1, 6)], column("lower_80"))
  expect_equal(means$y[-c(1, 6)], column("mean"))
  expect_equal(means$colour, band$fill)
  expect_length(unique(means$colour), 2)
  expect_equal(plot$labels$subtitle, "Means and 80% intervals")
  expect_match(plot$labels$caption, "^Forecast: .*\nAlternative: ")

  apart <- autoplot(shop_forecast(level = 50), versus = plans[[2]])
  expect_equal(apart$labels$subtitle, "Means")
  expect_null(layer_rows(apart, "GeomRibbon", "fill"))

  chances <- autoplot(plans[[1]], "increase", "a", versus = plans[[2]])
  expect_equal(panels_of(chances, "plan"), c("Forecast", "Alternative"))
  expect_equal(
    layer_rows(chances, "GeomText", "label")$label,
    round(100 * column("p_increase"))
  )
})

test_that("plans are labelled by their names, or by default", {
  fc <- shop_forecast()
  other <- shop_forecast()
  labels <- function(versus) legend_of(autoplot(fc, versus = versus))
  expect_equal(labels(other), c("Forecast", "Alternative"))
  expect_equal(labels(list(Cut = other)), c("Forecast", "Cut"))
  expect_equal(labels(list(Cut = other, Usual = fc)), c("Usual", "Cut"))
  expect_equal(
    labels(list(other, other)), c("Forecast", "Alternative 1", "Alternative 2")
  )
})

test_that("plans that do not compare are refused", {
  fc <- shop_forecast()
  refuse <- function(versus, ...) {
    expect_refusal(autoplot(fc, versus = versus), ...)
  }
  refuse(shop, "argument", "`versus` must be a forecast of shares")
  refuse(list(fc, 1), "argument", "`versus`")
  refuse(shop_forecast(parts = 1:2), "unknown_part", "\"c\"")
  refuse(shop_forecast(1:28, parts = 1:2), "unknown_part", "\"c\"")
  quarters <- ts(shop_amounts[1:10, ], start = 2020, frequency = 4)
  refuse(share_naive(quarters, 4, nsim = 20), "calendar", "same kind")
  refuse(share_naive(shop_amounts, 4, nsim = 20), "calendar", "same kind")
  refuse(list(Forecast = shop_forecast()), "duplicate", "Forecast")
})

test_that("each fan opens from its own origin", {
  now <- shop_forecast(h = 2)
  before <- shop_forecast(1:27, h = 6)
  months <- as.numeric(time(shop_shares))
  share <- unname(as.matrix(shop_shares)[, "a"])
  means <- function(x) c(x$last[["a"]], x$table$mean[x$table$part == "a"])
  lines <- function(...) {
    rows <- layer_rows(autoplot(..., parts = "a", history = 2), "GeomLine", "y")
    split(rows, factor(rows$colour, unique(rows$colour)))
  }
  found <- lines(now, versus = before)
  expect_equal(found[[1]]$x, months[27:30])
  expect_equal(found[[1]]$y, share[27:30])
  expect_equal(found[[2]]$x, months[30:32])
  expect_equal(found[[2]]$y, means(now))
  expect_equal(found[[3]]$x, months[27:33])
  expect_equal(found[[3]]$y, means(before))
  expect_equal(lines(before, versus = now)[[1]]$y, share[26:30])
  expect_equal(
    dots(now, parts = "a", versus = before, actual = shop)$y, share[31:33]
  )
  expect_match(autoplot(now, versus = before)$labels$title, "22-04 to 2022-09")

  chances <- autoplot(now, "increase", "a", versus = before)
  expect_equal(chances$data$h, c(4:5, 1:6))
  expect_match(chances$labels$subtitle, "each forecast's origin")
  expect_match(autoplot(now, "ternary", versus = before)$labels$title, "22-08")
  expect_refusal(
    autoplot(before, "ternary", h = 1, versus = now), "calendar", "2022-04"
  )
})

test_that("a part that only one plan has is shown for that one", {
  withr::local_pdf(NULL)
  later <- cbind(shop_amounts, d = rep(c(0, 200), c(28, 8)))
  later[1:20, "c"] <- 0
  before <- quietly(
    sharecast(later[1:27, 1:3], 6, nsim = 100, newcomers = TRUE)
  )
  now <- quietly(share_naive(later[1:30, ], 3, nsim = 100))
  plot <- autoplot(now, versus = before)
  expect_equal(panels_of(plot), c("a", "b", "c", "d", "(new)"))
  expect_equal(
    unique(as.character(plot$data$plan[plot$data$part == "d"])), "Forecast"
  )
  expect_equal(
    dots(before, parts = "d", versus = now, actual = later)$y,
    prop.table(later, 1)[28:33, "d"]
  )
  for (type in c("fan", "increase", "ternary")) {
    expect_silent(plot(now, type, versus = before))
    expect_silent(plot(before, type, versus = now))
  }
})

test_that("a ternary diagram places outcomes and plans as it does the mean", {
  fc <- shop_forecast()
  turned <- shop_forecast(parts = 3:1)
  turned$table$mean <- c(t(shop_outcome[, 3:1]))
  plot <- autoplot(fc, "ternary", h = 3, actual = shop, versus = turned)
  path <- layer_rows(plot, "GeomPath", "colour")
  found <- layer_rows(plot, "GeomPoint", "shape")
  expect_equal(found[c("x", "y")], path[6:8, c("x", "y")], ignore_attr = TRUE)
  expect_equal(legend_of(plot), c("Forecast", "Alternative"))
})

test_that("volumes and single series show outcomes and plans too", {
  fc <- sharecast(shop_shares[1:30, ], 4, nsim = 100, volumes = TRUE)$volumes
  expect_equal(dots(fc, actual = shop)$y, c(shop_amounts[31:34, ]))
  expect_equal(
    dots(fc, actual = shop_shares, versus = fc)$y, c(shop_amounts[31:34, ])
  )
  expect_refusal(autoplot(fc, versus = shop_forecast()), "argument", "volumes")

  fit <- holt_winters(window(AirPassengers, end = c(1959, 12)))
  air <- forecast(fit, 3, nsim = 100)
  later <- c(AirPassengers)[133:135]
  frame <- data.frame(
    month = seq(as.Date("1949-01-01"), by = "month", length.out = 144),
    fare = 7, passengers = c(AirPassengers)
  )
  for (actual in list(AirPassengers, c(AirPassengers), later, frame)) {
    expect_equal(dots(air, actual = actual, versus = air)$y, later)
  }
  total <- forecast_total(air)
  expect_refusal(autoplot(total, actual = later), "argument", "`actual`")
  expect_refusal(autoplot(total, versus = total), "argument", "`versus`")
  expect_refusal(autoplot(air, versus = total), "calendar", "totals")
})

test_that("outcomes and plans draw in silence, even for one step", {
  withr::local_pdf(NULL)
  x <- ragged_market()
  fit <- quietly(share_ets(x[1:50, ], "level"))
  for (h in c(1, 5)) {
    plans <- replicate(2, forecast(fit, h, nsim = 99), simplify = FALSE)
    expect_silent({
      plot(plans[[1]], actual = x)
      plot(plans[[1]], "ternary", actual = x)
      plot(plans[[1]], actual = x, versus = plans[[2]])
      plot(plans[[1]], "ternary", actual = x, versus = plans[[2]])
      plot(plans[[1]], "increase", versus = plans[[2]])
    })
  }
})
