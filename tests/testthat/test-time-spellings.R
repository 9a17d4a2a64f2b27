# Periods as people spell and pack them, from a data frame and from a file.

expect_periods <- function(times, frequency, first, ..., name = "t") {
  data <- if (is.data.frame(times)) {
    times
  } else {
    stats::setNames(data.frame(times), name)
  }
  time <- names(data)
  n <- nrow(data)
  data[c("a", "b")] <- list(50 + sin(1:n), 30.5)
  label <- toString(data[1, time])
  y <- quietly(shares(data, time, ...))
  expect_equal(
    list(nrow(y), frequency(y), format(time(y)[1])), list(n, frequency, first),
    label = label
  )
  expect_equal(y[, "a"], data$a / (data$a + 30.5), label = label)
  expect_equal(quietly(shares(data, ...)), y, label = label)
  read <- quietly(read_shares(save_frame(data), ...))
  expect_equal(as.data.frame(read), as.data.frame(y), label = label)
  invisible(y)
}

years <- rep(2015:2020, each = 4)
months <- seq(as.Date("2015-01-01"), by = "month", length.out = 36)
mondays <- as.Date("2019-01-07") + 7 * 0:159

test_that("quarters and halves are read however they are packed", {
  short <- years - 2000
  quarters <- list(
    10 * years + 1:4, 100 * years + 1:4, years + 1:4 / 10, years + 0:3 / 4,
    paste0(years, "-", 1:4), paste0(short, "Q", 1:4),
    sprintf("FY%d Q%d", short, 1:4), sprintf("Q%d FY%d", 1:4, years),
    sprintf("%d/%d Q%d", years, short + 1, 1:4), paste("Quarter", 1:4, years),
    paste(c("1st", "2nd", "3rd", "4th"), "quarter", years),
    sprintf(c("Q%d '%d", "Q%d'%d", "Q %d \u2019%d", "Q%d  %d'"), 1:4, short),
    data.frame(year = years, fiscal_quarter = 1:4),
    data.frame(quarter = 1:4, year = years),
    data.frame(fy = paste0("FY", years), q = paste0("Q", 1:4)),
    data.frame(year = paste0(years, "/", short + 1), quarter = 1:4)
  )
  for (times in quarters) {
    expect_periods(times, 4, "2015-01-01")
  }
  years <- rep(2015:2020, each = 2)
  halves <- list(
    10 * years + 1:2, years + 1:2 / 10, sprintf("%dH%d", 1:2, years - 2000),
    paste(c("1st", "2nd"), "half", years), data.frame(year = years, half = 1:2),
    data.frame(year = years, h = c("H1", "H2"))
  )
  for (times in halves) {
    expect_periods(times, 2, "2015-01-01")
  }
})

test_that("months, days and other periods are read however they are packed", {
  year <- rep(2015:2017, each = 12)
  for (times in list(
    year + 1:12 / 100, paste0(year, ".", 1:12), as.numeric(paste0(year, 1:12)),
    as.numeric(format(months, "%y%m")), in_english(months, "%y-%b"),
    in_english(months, "%b '%y"), paste0(year, "\u5e74", 1:12, "\u6708"),
    chartr("0-9", "\uff10-\uff19", format(months, "%Y-%m"))
  )) {
    expect_periods(times, 12, "2015-01-01")
  }
  expect_periods(c("Nov-00", "Dec-00", "1-Jan", "1-Feb"), 12, "2000-11-01")
  sixties <- seq(as.Date("1960-01-01"), by = "month", length.out = 200)
  expect_periods(in_english(sixties, "%b-%y"), 12, "1960-01-01")
  days <- as.Date("2019-12-01") + 0:80
  expect_periods(as.numeric(format(days, "%Y%j")), 7, "2019-12-01")
  year <- rep(2015:2017, each = 13)
  for (times in list(
    100 * year + 1:13, paste0(year, " P", 1:13), data.frame(year, period = 1:13)
  )) {
    expect_periods(times, 13, "2015")
  }
  expect_periods(
    data.frame(year = rep(2015:2017, each = 26), period = 1:26), 26, "2015"
  )
  expect_periods(sprintf("FY%d-%d", 2015:2020, 16:21), 1, "2015")
  fiscal <- data.frame(year = rep(2016:2018, each = 12), month = c(4:12, 1:3))
  expect_periods(fiscal, 12, "2015-04-01")
  expect_periods(20149:20162, 1, "20149", name = "period")
})

test_that("weeks follow ISO, the epidemiologists, or just each other", {
  for (times in list(
    as.numeric(format(mondays, "%G%V")), as.numeric(format(mondays, "%G.%V")),
    format(mondays, "%G-%V"), as.numeric(format(mondays, "%Y%W")),
    as.numeric(format(mondays, "%Y%U"))
  )) {
    expect_equal(time(expect_periods(times, 52, "2019-01-07")), mondays)
  }
  expect_periods(201902:201910, 52, "2019-01-07", name = "week")
  weeks <- function(year, lengths) {
    data.frame(year = rep(year, lengths), week = sequence(lengths))
  }
  # The CDC's week 1 of 2014 began on 29 December, and that of 2021 on 3
  # January.
  expect_periods(weeks(2014:2015, c(53, 52)), 52, "2013-12-29")
  epidemic <- stats::setNames(weeks(2021:2022, c(52, 52)), c("year", "epiweek"))
  expect_periods(epidemic, 52, "2021-01-03")
  retail <- weeks(2016:2018, c(52, 53, 52))
  y <- expect_periods(retail, 52, "2015-12-28")
  expect_equal(format(time(y)[106], "%G-W%V"), "2018-W01")
  expect_periods(
    sprintf("%d-W%02d", retail$year, retail$week), 52, "2015-12-28"
  )
  expect_refusal(expect_periods(weeks(2016, 54)), "time", "read \"2016 54\" as")
  skipped <- cbind(a = 1:3, b = 1)
  expect_equal(nrow(quietly(
    shares(skipped, c("2020-W51", "2020-W52", "2021-W01"))
  )), 4)
})

test_that("times of day are read with or without their offset", {
  for (from in c("2023-03-20", "2023-10-20")) {
    hours <- as.POSIXct(from, "Europe/Berlin") + 3600 * 0:299
    spellings <- c(
      lapply(c(
        "%FT%T%z", "%F %T %Z", "%d/%m/%Y %H:%M", "%m/%d/%Y %I:%M %p",
        "%d.%m.%Y %H:%M - 00:00"
      ), in_english, times = hours),
      list(
        sub("00$", ":00", format(hours, "%FT%T.000%z")),
        as.numeric(format(hours, "%Y%m%d%H")),
        data.frame(date = format(hours, "%F"), hour = as.POSIXlt(hours)$hour),
        data.frame(day = format(hours, "%d.%m.%Y"), from = format(hours, "%R"))
      )
    )
    for (times in spellings) {
      y <- expect_periods(times, 24, from)
      expect_equal(as.numeric(time(y)), as.numeric(hours))
    }
  }
  local <- format(hours, "%F %R")
  y <- expect_periods(local, 24, from, tz = "Europe/Paris")
  expect_equal(time(y), `attr<-`(hours, "tzone", "Europe/Paris"))
  long <- data.frame(local, p = rep(c("a", "b"), each = 300), v = 1:600)
  for (rows in list(1:600, order(rep(1:300, 2)), 600:1)) {
    y <- quietly(shares(long[rows, ], "local", "p", "v"))
    expect_equal(volumes(y)[, "a"], 1:300)
  }
  expect_periods(43831 + 0:49 / 24, 24, "2020-01-01", name = "time")
  expect_periods(
    data.frame(year = 2020, month = 1, day = rep(1:3, each = 24), hour = 0:23),
    24, "2020-01-01"
  )
})

test_that("a range is read by its start, and a day's periods by their number", {
  expect_periods(paste0(mondays, "/", mondays + 6), 52, "2019-01-07")
  expect_periods(
    paste(format(mondays, "%d.%m.%Y"), "-", format(mondays + 6, "%d.%m.%Y")),
    52, "2019-01-07"
  )
  spans <- paste0(
    month.abb[c(1, 4, 7, 10)], "-", month.abb[3 * 1:4], " ", years
  )
  expect_periods(spans, 4, "2015-01-01", format = "%b-%* %Y")
  expect_periods(round(2015 + (0:35 + 0.5) / 12, 2), 12, "2015-01-01")
  for (from in c("2023-03-24", "2023-10-27")) for (minutes in c(60, 30)) {
    starts <- as.POSIXct(from, "Europe/Berlin") + 60 * minutes * 0:299
    date <- format(starts, "%F")
    data <- data.frame(date, period = sequence(rle(date)$lengths))
    first <- format(starts[1 + (minutes == 60)])
    y <- expect_periods(data, 1440 / minutes, first, tz = "Europe/Berlin")
    expect_equal(time(y), starts + 3600 * (minutes == 60))
    expect_periods(data, 1440 / minutes, first)
  }
})

test_that("two likely readings are both named, with what settles them", {
  read <- function(times, ...) {
    shares(cbind(a = seq_along(times), b = 1), times, ...)
  }
  march <- sprintf("%02d/03/2024", 1:10)
  expect_refusal(read(march), "time", "day-first or month-first.*`format`")
  expect_periods(march, 7, "2024-03-01", day_first = TRUE)
  expect_periods(march, 12, "2024-01-01", format = "%m/%d/%Y")
  expect_note(
    read(sprintf("%02d/01/2024", 1:10)), "time_reading", "days of January"
  )
  expect_note(
    read(100 * years + 1:4), "time_reading", "quarters.*months.*frequency = 12"
  )
  expect_equal(nrow(quietly(read(100 * years + 1:4, frequency = 12))), 64)
  expect_note(read(201901:201913), "time_reading", "weeks.*frequency = 13")
  expect_equal(time(read(201901:201913, frequency = 13)), 2019 + 0:12 / 13)
  undated <- in_english(as.Date("2020-01-01") + 0:50, "%d-%b")
  expect_refusal(read(undated), "time", "days with no year.*`format`")
  tokyo <- as.POSIXct(format(months), "Asia/Tokyo")
  stored <- .POSIXct(as.numeric(tokyo), "UTC")
  expect_note(read(stored), "time_reading", "`tz`")
  expect_equal(time(read(stored, tz = "Asia/Tokyo")), months)
})

test_that("a format reads what nothing else does", {
  odd <- format(mondays, "%Y~%d~%m")
  expect_refusal(expect_periods(odd), "time", "`format`")
  expect_periods(odd, 52, "2019-01-07", format = "%Y~%d~%m")
  expect_periods(
    sprintf("%d. Vj. %d", 1:4, years), 4, "2015-01-01", format = "%q. Vj. %Y"
  )
  expect_periods(
    format(mondays, "%V of %G"), 52, "2019-01-07", format = "%V of %G"
  )
  expect_periods(format(mondays, "%j@%y"), 52, "2019-01-07", format = "%j@%y")
  expect_periods(
    as.numeric(format(months, "%m%y")), 12, "2015-01-01", format = "%m%y"
  )
  expect_periods(
    1600000200L + 3600L * 0:40, 24, "2020-09-13 12:30:00", format = "%s"
  )
  across <- t(wide_cells(format(drink_months(), "m%m~%y")))
  expect_drinks(save_cells(across), format = "m%m~%y")
  series <- data.frame(odd, sales = 100 + sin(1:160))
  fit <- holt_winters(series, gamma = FALSE, time = "odd", format = "%Y~%d~%m")
  expect_equal(as.data.frame(forecast(update(fit), 1))$time, mondays[160] + 7)
  for (format in list("%d/%m", "%Y %Y", "%Y %k %Q", 1)) {
    expect_refusal(expect_periods(odd, format = format), "argument", "format")
  }
  expect_refusal(expect_periods(odd, format = "%F"), "time", "2019~07~01")
  expect_refusal(
    read_market(save_frame(series), format = "%F"), "time", "format"
  )
  expect_refusal(expect_periods(odd, tz = "Mars"), "argument", "tz")
})

test_that("the arithmetic of dates is R's", {
  days <- as.Date("1583-01-01") + seq(0, 3e5, by = 17)
  parts <- as.POSIXlt(days)
  expect_equal(
    civil_days(parts$year + 1900, parts$mon + 1, parts$mday), as.numeric(days)
  )
  expect_equal(
    is.na(valid_days(c(1900, 2000, 2023), 2, 29)), c(TRUE, FALSE, TRUE)
  )
})
