wide <- data.frame(
  year = 2001:2004, b = c(1, 2, 3, 4), a = c(3, 2, 1, 4), c = c(4, 4, 6, 2)
)
closed <- as.matrix(wide[-1]) / c(8, 8, 10, 10)
long <- data.frame(
  year = wide$year, brand = rep(c("b", "a", "c"), each = 4),
  units = unlist(wide[-1], use.names = FALSE)
)

test_that("rows are closed, and totals and time are kept", {
  y <- shares(wide, time = "year")
  expect_equal(as.matrix(y), closed)
  expect_equal(share_totals(y), c(8, 8, 10, 10))
  expect_equal(time(y), 2001:2004)
  expect_identical(shares(y), y)
})

test_that("rows may come in any order", {
  expect_identical(shares(wide[c(3, 1, 4, 2), ], "year"), shares(wide, "year"))
})

test_that("long data sort their parts by code point, or follow a factor", {
  y <- shares(long[12:1, ], "year", "brand", "units")
  expect_equal(as.matrix(y), closed[, c("a", "b", "c")])
  long$brand[long$brand == "c"] <- "Z"
  expect_equal(colnames(shares(long, "year", "brand")), c("Z", "a", "b"))
  long$brand <- factor(long$brand, c("b", "unused", "Z", "a"))
  expect_equal(colnames(shares(long, "year", "brand")), c("b", "Z", "a"))
})

test_that("a matrix or ts brings its own calendar", {
  expect_equal(time(shares(closed)), 1:4)
  quarters <- as.Date(c("2001-07-01", "2001-10-01", "2002-01-01", "2002-04-01"))
  y <- shares(ts(closed, start = c(2001, 3), frequency = 4))
  expect_equal(time(y), quarters)
  expect_equal(frequency(y), 4)
  expect_equal(
    time(shares(closed, frequency = 4, start = c(2001, 3))), quarters
  )
  expect_equal(time(shares(closed, start = "2001 Q3")), quarters)
  expect_equal(colnames(shares(unname(closed))), paste0("part", 1:3))
})

test_that("tibbles and data.tables read like data frames", {
  skip_if_not_installed("tibble")
  skip_if_not_installed("data.table")
  y <- shares(wide, "year")
  expect_identical(shares(tibble::as_tibble(wide), "year"), y)
  expect_identical(shares(data.table::as.data.table(wide), "year"), y)
  expect_identical(
    shares(data.table::as.data.table(long), "year", "brand", "units"),
    shares(long, "year", "brand", "units")
  )
})

test_that("zoo and xts objects give their index", {
  skip_if_not_installed("xts")
  months <- zoo::as.yearmon(2020 + 0:3 / 12)
  expected <- shares(closed, start = "2020-01")
  expect_equal(shares(zoo::zoo(closed, months)), expected)
  expect_equal(shares(xts::xts(closed, zoo::as.Date(months))), expected)
})

test_that("a tsibble gives its index and key", {
  # Without a time zone, loading tsibble warns on machines that lack systemd.
  withr::local_envvar(TZ = "UTC")
  skip_if_not_installed("tsibble")
  long$year <- tsibble::yearmonth("2020 Jan") + 0:3
  y <- shares(tsibble::as_tsibble(long, index = "year", key = "brand"))
  expect_equal(as.matrix(y), closed[, c("a", "b", "c")])
  expect_equal(time(y)[4], as.Date("2020-04-01"))
  expect_equal(frequency(y), 12)
})

test_that("acomp and DR_data objects give the user's numbers", {
  skip_if_not_installed("compositions")
  skip_if_not_installed("DirichletReg")
  expect_equal(as.matrix(shares(compositions::acomp(wide[-1]))), closed)
  closed[2, ] <- c(0, 0.5, 0.5)
  squeezed <- suppressWarnings(DirichletReg::DR_data(closed))
  expect_equal(as.matrix(shares(squeezed)), closed, ignore_attr = TRUE)
})

test_that("time is found with a message, and a year is never a part", {
  expect_note(y <- shares(wide), "time_column", "year")
  expect_equal(colnames(y), c("b", "a", "c"))
  names(wide)[1] <- "when"
  expect_equal(time(quietly(shares(wide[c(2, 1, 3, 4)]))), 2001:2004)
  wide$month <- paste0(wide$when, "-06")
  expect_note(y <- shares(wide, "month"), "column_dropped", "when")
  expect_equal(colnames(y), c("b", "a", "c"))
})

test_that("a total is left out, with a message", {
  expect_note(
    y <- shares(cbind(wide, Total = rowSums(wide[-1])), "year"),
    "column_dropped", "Total"
  )
  expect_equal(as.matrix(y), closed)
  sum_of_all <- cbind(wide, "All brands" = rowSums(wide[-1]))
  expect_equal(as.matrix(quietly(shares(sum_of_all, "year"))), closed)
  expect_equal(ncol(shares(cbind(wide, TotalEnergies = 1), "year")), 4)
})

test_that("any scale gives the same shares", {
  for (scale in c(1e-300, 100, 1e307)) {
    expect_equal(as.matrix(shares(as.matrix(wide[-1]) * scale)), closed)
  }
})

test_that("bad amounts are refused by period and part", {
  expect_refusal(shares(within(wide, a[2] <- -1)), "negative", '"a" in 2002')
  expect_refusal(shares(within(wide, c[3] <- Inf)), "infinite", '"c" in 2003')
  expect_refusal(shares(wide[c(1, 2, 2), ]), "duplicate", "2002")
  expect_refusal(
    shares(long[c(1:12, 7), ], "year", "brand"), "duplicate", '2003.*"a"'
  )
  expect_refusal(shares(cbind(a = 1:3, a = 1:3)), "duplicate", '"a"')
  expect_refusal(shares(within(wide, a <- letters[1:4])), "not_numeric", '"a"')
  expect_refusal(shares(wide[1:2]), "too_few_parts")
  expect_refusal(shares(1:5), "too_few_parts")
  expect_refusal(shares(wide[0, ]), "too_few_periods")
  expect_refusal(shares(0 * closed), "too_few_periods")
})

test_that("bad arguments are named", {
  expect_refusal(shares(wide, "yr"), "unknown_column", "`time`.*yr")
  expect_refusal(shares(long[-1], part = "brand"), "time")
  expect_refusal(shares(wide, frequency = 0), "argument", "frequency")
  expect_refusal(shares(wide, start = 1990), "argument", "start")
  expect_refusal(shares(list(1, 2)), "argument", "`x`")
  expect_refusal(shares(wide, gone = "z"), "unknown_part", "gone")
  expect_refusal(shares(wide, gone = "a", active = "a"), "argument", "both")
  expect_refusal(
    shares(within(long, brand[2] <- NA), "year", "brand"), "part", "row 2"
  )
  expect_refusal(share_totals(closed), "argument")
})

test_that("a part's name is never evaluated", {
  x <- cbind("{stop('no')}" = c(1, -1), "`b`" = 1)
  expect_refusal(shares(x), "negative", "\\{stop\\('no'\\)\\}")
})

test_that("long rows in any order fill the cells that xtabs() does", {
  set.seed(1)
  long <- expand.grid(t = 1:9, p = letters[1:5], stringsAsFactors = FALSE)
  long$v <- runif(45)
  shuffled <- sample(45)
  gapped <- lapply(c(14, 45), function(row) setdiff(shuffled, row))
  for (rows in c(list(1:45, order(long$t), shuffled), gapped)) {
    y <- suppressMessages(shares(long[rows, ], "t", "p", "v"))
    cells <- c(proportions(xtabs(v ~ t + p, long[rows, ]), 1))
    late <- setdiff(45, rows)
    expect_equal(c(y), replace(cells, late, NA))
  }
  long$p <- as.list(long$p)
  expect_refusal(shares(long, "t", "p", "v"), "part", "not a list")
})

test_that("a matrix reads as the data frame of its columns does", {
  amounts <- cbind(a = c(5L, 7L, 6L, 9L, 4L), b = c(0L, 3L, NA, 8L, 2L), 11:15)
  colnames(amounts)[3] <- "c"
  others <- list(
    year = 2001:2005, packed = 200101:200105, month = 1:5, X = 1:5,
    Total = rowSums(amounts, na.rm = TRUE), d = c(1700, 2950, 1200, 1810, 40)
  )
  for (k in 0:length(others)) {
    x <- do.call(cbind, c(others[k], list(amounts)))
    for (frequency in list(NULL, 4)) {
      expect_identical(
        quietly(shares(x, frequency = frequency)),
        quietly(shares(as.data.frame(x), frequency = frequency))
      )
    }
  }
  quarters <- ts(amounts, start = c(2001, 2), frequency = 4)
  expect_equal(
    shares(quarters), shares(amounts, start = c(2001, 2), frequency = 4)
  )
})

test_that("a vector of dates goes with the other arguments", {
  months <- seq(as.Date("2020-01-01"), by = "month", length.out = 24)
  x <- cbind(a = 30 + sin(1:24), b = 20 + cos(1:24), c = 5)
  y <- shares(x, time = months)
  expect_equal(shares(x, time = months, value = c("a", "b")), shares(y[, 1:2]))
  expect_equal(time(shares(shares(x), time = months, frequency = 12)), months)
  expect_equal(time(shares(shares(x), time = months, active = "a")), months)
  fit <- quietly(holt_winters(x[, 1], time = months, value = "part1"))
  expect_equal(calendar_times(fit$y$calendar), months)
  file <- save_frame(x)
  expect_equal(read_shares(file, time = months, frequency = 12), y)
})

test_that("an unnamed column may be time, row numbers or a part", {
  months <- seq(as.Date("2020-01-01"), by = "month", length.out = 24)
  x <- data.frame(a = 30 + sin(1:24), b = 20 + cos(1:24))
  read <- function(first, ...) {
    data <- data.frame(first, ...)
    names(data)[names(data) %in% c("first", "last")] <- ""
    quietly(shares(data))
  }
  y <- shares(x, time = months)
  expect_equal(read(1:24, x), shares(x))
  expect_equal(read(format(months), x), y)
  expect_equal(read(1:24, month = months, x), y)
  expect_equal(read(1:24, year = rep(2020:2021, each = 12), month = 1:12, x), y)
  expect_equal(colnames(read(x$b / 3, months, x)), c("part1", "a", "b"))
  expect_equal(
    colnames(read(months, x, last = x$b / 3)), c("a", "b", "part3")
  )
})

test_that("many markets may have their time in an unnamed column", {
  months <- format(drink_months(12), "%b %Y")
  long <- expand.grid(month = months, part = c("a", "b"), shop = c("n", "s"))
  long$units <- 30 + sin(1:48)
  wide <- transform(long[long$part == "a", -2], other = 20 + cos(1:24))
  run <- function(data, time, ...) {
    names(data)[1] <- time
    set.seed(1)
    quietly(sharecast(data, 2, by = "shop", nsim = 10, ...))[c("time", "mean")]
  }
  expect_equal(run(wide, ""), run(wide, "month"))
  expect_equal(run(long, "", part = "part"), run(long, "month", part = "part"))
})
