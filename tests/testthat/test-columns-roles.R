# Totals, times and other units are told from parts by their values.

set.seed(1)
riders <- matrix(
  rpois(90, c(900, 500, 200)), 30,
  byrow = TRUE, dimnames = list(NULL, c("Tram", "Bus", "Ferry"))
)
percent <- round(100 * riders / rowSums(riders), 1)
days <- as.Date("2024-01-01") + 0:29

dated <- function(...) data.frame(date = days, ..., check.names = FALSE)

suffixed <- function(x, suffix) `colnames<-`(x, paste0(colnames(x), suffix))

# The same from a data frame and from a file.
expect_parts <- function(data, parts = colnames(riders), ...) {
  y <- quietly(shares(data, ...))
  expect_equal(colnames(y), parts)
  expect_equal(quietly(read_shares(save_frame(data), ...)), y)
}

test_that("a total is known by its amounts, and a brand may be called Total", {
  total <- rowSums(riders)
  expect_parts(dated(riders, Total = total + 50))
  expect_parts(dated(Market = total, riders))
  expect_parts(dated(riders, Total = replace(total, 3, 7)))
  expect_parts(dated(
    riders[, 1:2], Land = total - riders[, 3], Ferry = riders[, 3],
    Total = total
  ))
  for (size in c(100, 1200)) {
    amounts <- cbind(riders, Total = rpois(30, size))
    parts <- colnames(amounts)
    expect_parts(dated(amounts), parts)
    long <- data.frame(date = days, stack(data.frame(amounts)))
    expect_setequal(colnames(quietly(read_shares(save_frame(long)))), parts)
    across <- rbind(c("line", format(days)), cbind(parts, t(amounts)))
    expect_equal(colnames(quietly(read_shares(save_cells(across)))), parts)
    fit <- quietly(
      share_ets(cbind(Tram, Bus, Ferry, Total) ~ 1, dated(amounts))
    )
    expect_equal(colnames(fit$y), parts)
  }
  expect_note(shares(dated(amounts), "date"), "subtotal", "Total")
  expect_equal(
    colnames(shares(quietly(shares(amounts))[, 3:4])), c("Ferry", "Total")
  )
})

test_that("totals are decided once for all markets", {
  small <- dated(riders, Total = 100, shop = "a")
  wide <- rbind(small, transform(small, Total = 5000 + Bus, shop = "b"))
  long <- data.frame(
    wide[c("date", "shop")], stack(wide[2:5]), row.names = NULL
  )
  parts <- function(...) quietly(sharecast(..., h = 1, by = "shop"))$part
  expect_equal(parts(wide), rep(names(wide)[2:5], 2))
  expect_equal(parts(long, part = "ind"), rep(names(wide)[2:5], 2))
  wide$Total <- long$values[181:240] <- rowSums(wide[2:4])
  expect_equal(parts(wide), rep(colnames(riders), 2))
  expect_equal(parts(long, part = "ind"), rep(colnames(riders), 2))
})

test_that("a part may be named like time", {
  for (name in c("Wave", "Day", "Week", "Time", "Period", "Quarter")) {
    for (values in list(rpois(30, 300), rpois(30, 4) + 1, runif(30, 2, 4))) {
      amounts <- cbind(matrix(values, dimnames = list(NULL, name)), riders)
      parts <- colnames(amounts)
      expect_parts(data.frame(year = 1991:2020, amounts), parts)
      expect_parts(dated(amounts), parts, time = "date")
      expect_equal(colnames(quietly(shares(amounts))), parts)
    }
  }
  expect_equal(ncol(shares(cbind(a = rpois(400, 2000), b = 50))), 2)
  expect_warning(
    quietly(shares(dated(riders, Month = rpois(30, 300)))),
    class = "sharecast_warning_doubtful_part"
  )
})

test_that("a second spelling of time, an hour or a row's number is no part", {
  spare <- data.frame(
    year = 2024, month = 1, day = 1:30, weekday = iso_weekday(days), id = 0:29,
    week = as.integer(format(days, "%V")), Hour = 18, Peak.hour = 16:18,
    stamp = as.numeric(format(days, "%Y%m%d"))
  )
  for (name in names(spare)) {
    data <- dated(riders, spare[name])
    expect_note(shares(data, "date"), "column_dropped", name)
    expect_parts(data, time = "date")
  }
})

test_that("percentages, indices and prices beside amounts are left out", {
  others <- list(
    suffixed(percent, " %"), suffixed(percent, "2"),
    suffixed(percent / 100, "_x"),
    suffixed(round(riders / 7), ": % of last year"),
    suffixed(percent, " price"),
    cbind("Bus (%)" = percent[, 2]), cbind(busShare = percent[, 2] / 100),
    cbind("Fares (2015=100)" = 110 + sin(1:30)), cbind(Index = 100 + cos(1:30)),
    cbind(
      Total = rowSums(riders), suffixed(percent, " pct"), "Total pct" = 100
    ),
    suffixed(percent[, 1:2], "....")
  )
  for (other in others) {
    data <- dated(riders, other)
    expect_note(shares(data, "date"), "column_dropped", "unit.*`value`")
    expect_parts(data)
  }
  paired <- dated(riders, suffixed(percent, " %"))
  expect_parts(paired, names(paired)[5:7], value = names(paired)[5:7])
  expect_parts(dated(paired[5:7], Sample = 1000 + 1:30), names(paired)[5:7])
  markets <- rbind(cbind(paired, city = "a"), cbind(paired, city = "b"))
  expect_equal(
    unique(quietly(sharecast(markets, 1, by = "city"))$part), colnames(riders)
  )
  signed <- save_frame(dated(riders, growth = paste0(1:30 / 7, "%")))
  expect_equal(colnames(quietly(read_shares(signed))), colnames(riders))
  rows <- paste(
    days, riders[, 1], percent[, 1], riders[, 2], percent[, 2], sep = ","
  )
  two_rows <- save_lines(c("date,Tram,,Bus,", ",count,%,count,%", rows))
  expect_equal(
    colnames(quietly(read_shares(two_rows))), c("Tram count", "Bus count")
  )
})

test_that("other units are refused or doubted, and odd names are just names", {
  for (data in list(
    dated(suffixed(riders, " [MWh]"), "Sun [GWh]" = 3),
    dated(suffixed(riders, " units"), suffixed(3.5 * riders, " revenue"))
  )) {
    expect_refusal(shares(data), "mixed_units", "`value`")
  }
  long <- data.frame(
    date = days, stack(dated(riders, suffixed(percent, " %"))[-1])
  )
  for (data in list(
    dated(riders, Price = 9), dated(percent, n = 1000 + 1:30), long
  )) {
    expect_warning(
      quietly(shares(data, "date", if (nrow(data) > 30) "ind")),
      class = "sharecast_warning_mixed_units"
    )
  }
  names <- c("2% milk", "Index funds", "Shares")
  expect_silent(y <- shares(dated(`colnames<-`(riders[, 3:1], names)), "date"))
  expect_equal(colnames(y), names)
})

test_that("a word in a name drops no count", {
  for (names in list(
    c("low price", "high price", "luxury"), c("rail", "bus", "bike share"),
    c("bus", "Ride share", "Bike share"), c("lunch", "dinner", "happy hour"),
    c("Price Chopper", "Price Rite", "Aldi"),
    c("web sales", "shop sales", "best value")
  )) {
    counts <- `colnames<-`(round(riders / 12), names)
    expect_silent(y <- shares(dated(counts), "date"))
    expect_equal(colnames(y), names)
  }
  kept <- function(data, ...) {
    colnames(suppressWarnings(
      quietly(shares(data, ...)), classes = "sharecast_warning_subtotal"
    ))
  }
  names <- c("Total online", "Total store", "Other")
  expect_equal(kept(`colnames<-`(riders + c(0, 300), names)), names)
  names <- c("Total loss", "Partial loss")
  expect_equal(kept(`colnames<-`(riders[, 1:2], names)), names)
  large <- cbind(riders, Total = 2000)
  expect_equal(kept(large, value = colnames(large)), colnames(large))
})

test_that("units show in the values, in a column of units, or in a sign", {
  expect_parts(dated(riders, rate = percent[, 2]))
  expect_note(
    shares(dated(riders, margin = runif(30))), "mixed_units", "margin"
  )
  money <- save_frame(dated(riders, takings = paste0("$", 1:30)))
  expect_note(read_market(money), "mixed_units", "currency")
  long <- data.frame(date = days, stack(data.frame(riders)), city = "a")
  long$unit <- rep(c("trips", "km"), c(60, 30))
  expect_warning(shares(long, "date", "ind", "values"), "trips")
  result <- sharecast(
    long, 1, by = "city", time = "date", part = "ind", value = "values"
  )
  expect_match(market_problems(result)$message, "different units")
})

test_that("a wide table of several markets points to `by`", {
  for (market in list(c("x", "y"), 1:2)) {
    data <- rbind(
      dated(market = market[1], riders), dated(market = market[2], riders)
    )
    for (code in list(
      quote(shares(data)), quote(read_shares(save_frame(data)))
    )) {
      expect_error(quietly(eval(code)), "by = ", class = "sharecast_error")
    }
  }
})
