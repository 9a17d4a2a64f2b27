# Times that come as numbers: counters, years, a spreadsheet's serial dates, and
# periods packed behind their year.

looks_like_years <- function(x) {
  isTRUE(all(x >= 1500 & x < 2300))
}

# A spreadsheet counts days from 30 December 1899. These reach into the years
# from 1970 to 2099, and start no earlier than 1927.
looks_like_serials <- function(x) {
  length(x) > 0 && min(x) >= 10000 && max(x) >= 25569 && max(x) < 73051
}

number_readings <- function(x, reading) {
  if (length(x) == 0 || !all(is.finite(x))) {
    return(NULL)
  }
  plain <- list(new_stamp("number", x))
  calendar <- reading$calendar
  if (identical(calendar$unit, "number") && calendar$step >= 1) {
    return(plain)
  }
  if (looks_like_serials(x)) {
    days <- floor(x + 1e-8)
    seconds <- round(86400 * (x - days))
    return(list(clock_stamp(days - 25569, seconds, NA, reading$tz)))
  }
  if (all(x == round(x))) {
    packed_readings(x, reading) %||% short_month_readings(x) %||% plain
  } else if (looks_like_years(x)) {
    decimal_readings(x, reading)
  } else {
    plain
  }
}

# Decimal years, at the starts or the middles of months and perhaps rounded to
# two places; or the number of a period after the point.
decimal_readings <- function(x, reading) {
  if (length(x) > 2 && all(abs(12 * x - floor(12 * x) - 0.5) < 0.07)) {
    return(stamps_of("month", floor(12 * x)))
  }
  months <- all(abs(12 * x - round(12 * x)) < 0.05)
  plain <- if (months) {
    new_stamp("month", round(12 * x))
  } else {
    new_stamp("number", x)
  }
  is_whole <- function(x) all(abs(x - round(x)) < 1e-6)
  digits <- match(TRUE, c(is_whole(10 * x), is_whole(100 * x)))
  numbered <- if (!is.na(digits) && all(x != round(x))) {
    index <- round(10^digits * x %% 1)
    c(
      numbered_readings(floor(x), index, reading, digits, "point"),
      if (digits == 1 && !is.null(reading$calendar)) {
        numbered_readings(floor(x), 10 * index, reading, 2)
      }
    )
  }
  if (months || !is.null(reading$calendar)) {
    c(list(plain), numbered)
  } else {
    numbered %||% list(plain)
  }
}

# A year's four digits, and then a period's, or a date's and perhaps a clock's.
packed_readings <- function(x, reading) {
  digits <- floor(log10(pmax(x, 1))) - 3
  year <- x %/% 10^digits
  rest <- x %% 10^digits
  width <- max(digits)
  uneven <- width > 2 & min(digits) < width
  if (any(min(digits) < 1, uneven, !looks_like_years(year))) {
    return(NULL)
  }
  if (width > 3) {
    return(packed_date_readings(year, rest, width, reading$tz))
  }
  if (width == 1 && counts_in_strides(x, reading)) {
    return(NULL)
  }
  # A counter may start at 20001, but it does not leap into the next year.
  told <- c(named_period(reading$name), reading$frequency, reading$calendar)
  if (any(width == 2, length(told) > 0, year != year[1])) {
    numbered_readings(year, rest, reading, min(digits))
  }
}

# 17897, 17911, 17925 are R's numbers for fortnightly dates, not months from
# 1789 on.
counts_in_strides <- function(x, reading) {
  steps <- diff(sort(unique(x)))
  length(steps) > 2 && is.null(reading$calendar) &&
    is.null(named_period(reading$name)) &&
    mean(steps > 1 & steps == commonest(steps)) > 0.75
}

# 1911, 1912, 2001 and so on, for over a year, are no years.
short_month_readings <- function(x) {
  if (length(unique(x)) > 12 && all(x > 0 & x < 1e4 & x %% 100 %in% 1:12)) {
    months <- 12 * full_year(as.character(x %/% 100)) + x %% 100 - 1
    if (all(diff(sort(unique(months))) == 1)) stamps_of("month", months)
  }
}

packed_date_readings <- function(year, rest, width, tz) {
  rest <- rest * 10^(10 - width)
  pair <- function(i) rest %/% 100^(5 - i) %% 100
  days <- valid_days(year, pair(1), pair(2))
  seconds <- 3600 * pair(3) + 60 * pair(4) + pair(5)
  if (width %in% c(4, 6, 8, 10) && !anyNA(days) && all(seconds <= 86400)) {
    list(clock_stamp(days, seconds, NA, tz))
  }
}
