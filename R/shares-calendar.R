# A calendar is a stamp (see shares-time.R) with a `step` between periods and
# a `frequency`, the number of periods in a season. Besides the stamps' units it
# may count in "weekday"s, which skip weekends.

# The calendar of a stamp, still with one position per value.
space_evenly <- function(stamp) {
  if (stamp$unit == "day" && is.null(stamp$step)) {
    stamp <- as_months(stamp) %||% as_weekdays(stamp) %||% stamp
  }
  gaps <- diff(sort(unique(stamp$position)))
  stamp$step <- if (length(gaps) > 0) common_step(gaps) else stamp$step %||% 1
  stamp$frequency <- stamp$frequency %||% usual_frequency(stamp)
  stamp
}

common_step <- function(gaps) {
  if (any(gaps != round(gaps))) {
    return(sum(gaps) / sum(round(gaps / min(gaps))))
  }
  divisor <- function(a, b) if (b == 0) a else divisor(b, a %% b)
  Reduce(divisor, unique(gaps))
}

usual_frequency <- function(calendar) {
  cycle <- switch(calendar$unit,
    number = 1,
    month = 12,
    day = if (calendar$step == 1) 7 else 364,
    weekday = 5,
    second = 86400
  )
  periods <- cycle / calendar$step
  if (abs(periods - round(periods)) < 1e-6) max(1, round(periods)) else 1
}

# Dates that mark months, quarters or years, moved to their periods' starts.
as_months <- function(stamp) {
  days <- sort(unique(stamp$position))
  dates <- as.POSIXlt(as_date(days))
  months <- month_position(days)
  starts <- all(dates$mday == 1)
  ends <- all(as.POSIXlt(as_date(days + 1))$mday == 1)
  spaced <- all(diff(days) >= 25) & any(diff(days) %% 28 != 0)
  if (anyDuplicated(months) || !any(starts, ends, spaced)) {
    return(NULL)
  }
  step <- if (length(days) > 1) common_step(diff(months)) else 1
  if (12 %% step == 0 && !starts) {
    months <- months - if (ends) step - 1 else months %% step
  }
  new_stamp("month", months[match(stamp$position, days)])
}

month_position <- function(days) {
  dates <- as.POSIXlt(as_date(days))
  12 * (dates$year + 1900) + dates$mon
}

as_weekdays <- function(stamp) {
  days <- sort(unique(stamp$position))
  # Day 0 was a Thursday.
  if (length(days) >= 10 && min(diff(days)) == 1 && all((days + 3) %% 7 < 5)) {
    new_stamp("weekday", weekday_position(stamp$position))
  }
}

weekday_position <- function(days) {
  5 * ((days + 3) %/% 7) + (days + 3) %% 7
}

period_count <- function(calendar) {
  round(diff(range(calendar$position)) / calendar$step) + 1
}

# The unbroken calendar from the first period to the last, and for each given
# position its row there.
fill_calendar <- function(calendar) {
  first <- min(calendar$position)
  rows <- (calendar$position - first) / calendar$step + 1
  periods <- period_count(calendar)
  if (any(abs(rows - round(rows)) > 0.05) ||
    periods > 20 * length(unique(rows)) + 20) {
    abort("time", c(
      "The periods are not evenly spaced, so no frequency can be inferred.",
      i = "To treat them as consecutive, give a counter as {.arg time}."
    ))
  }
  check_table_size(periods, 1)
  calendar$position <- first + (seq_len(periods) - 1) * calendar$step
  list(calendar = calendar, rows = as.integer(round(rows)))
}

# The calendar of rows that carry no time of their own.
count_periods <- function(rows, frequency, start) {
  if (is.null(start)) {
    return(new_stamp("number", seq_len(rows), step = 1, frequency = frequency))
  }
  first <- if (is.numeric(start)) {
    ts_start(start, frequency %||% 1)
  } else if (length(start) == 1) {
    date_start(read_time(start), frequency)
  }
  if (is.null(first)) {
    abort_argument("start", "a year, a year and a period, or a date", start)
  }
  first$position <- first$position + (seq_len(rows) - 1) * first$step
  first$frequency <- frequency
  first
}

ts_start <- function(start, frequency) {
  if (!length(start) %in% 1:2 || !all(is.finite(start))) {
    return(NULL)
  }
  first <- start[1] + sum(start[-1] - 1) / frequency
  if (frequency > 1 && 12 %% frequency == 0 && looks_like_years(first)) {
    return(new_stamp("month", round(12 * first), step = 12 / frequency))
  }
  new_stamp("number", first, step = 1 / frequency)
}

date_start <- function(stamp, frequency) {
  if (is.null(stamp)) {
    return(NULL)
  }
  if (stamp$unit == "number") {
    return(ts_start(stamp$position, frequency %||% 1))
  }
  if (is.null(frequency)) {
    if (stamp$unit == "month" || !is.null(stamp$step)) {
      return(space_evenly(stamp))
    }
    abort("time", "A date as {.arg start} needs {.arg frequency} as well.")
  }
  if (12 %% frequency == 0) {
    month <- position_in("month", stamp)
    return(new_stamp("month", month, step = 12 / frequency))
  }
  days <- if (round(frequency) %in% c(13, 26, 52)) 364 / round(frequency) else 1
  new_stamp("day", position_in("day", stamp), step = days)
}

# A stamp's positions in another unit; NULL if the two cannot be compared.
position_in <- function(unit, stamp) {
  if (unit == stamp$unit) {
    return(stamp$position)
  }
  if (stamp$unit == "number") {
    years <- stamp$position
    dated <- unit != "second" && looks_like_years(years)
    return(if (dated) position_in(unit, new_stamp("month", round(12 * years))))
  }
  times <- calendar_times(stamp)
  days <- as.numeric(as.Date(format(times, "%Y-%m-%d")))
  switch(unit,
    number = month_position(days) / 12,
    month = month_position(days),
    day = days,
    weekday = weekday_position(days),
    second = 86400 * days
  )
}

# How many periods after the calendar's first each of `times` falls.
periods_after_start <- function(calendar, times, arg) {
  counted <- calendar$unit == "number" && is.numeric(times)
  stamp <- if (counted) new_stamp("number", times) else read_time(times)
  position <- if (!is.null(stamp)) position_in(calendar$unit, stamp)
  if (is.null(position)) {
    abort("time", c(
      "{.arg {arg}} does not hold times of this calendar.",
      i = "Its periods look like {.val {period_labels(calendar, 1)}}."
    ))
  }
  floor((position - min(calendar$position)) / calendar$step + 1e-4)
}

season_count <- function(calendar) {
  if (round(calendar$frequency) < 2) {
    abort("season", c(
      "A season needs its length, but the data have frequency 1.",
      i = "Give {.arg frequency}, such as 12 for months."
    ))
  }
  check_limit(calendar$frequency, 1000, "periods in a season")
  as.integer(round(calendar$frequency))
}

# Months, quarters and the periods of a ts are numbered as in the year; others
# from the data's start.
first_season <- function(calendar) {
  year <- switch(calendar$unit, month = 12, number = 1, 0)
  if (abs(calendar$step * calendar$frequency - year) > 1e-8) {
    return(1)
  }
  within <- floor(calendar$position[1] %% year / calendar$step + 1e-4)
  within %% round(calendar$frequency) + 1
}

# Whether each period is the last of its year, or for a counter of its season.
ends_year <- function(calendar) {
  year <- function(position) {
    calendar$position <- position
    if (calendar$unit != "number") {
      return(as.POSIXlt(calendar_times(calendar))$year)
    }
    counted <- calendar$step >= 1
    if (counted) {
      (position - 1) %/% calendar$frequency
    } else {
      floor(position + 1e-6)
    }
  }
  year(calendar$position + calendar$step) > year(calendar$position)
}

# A counter's season is taken for a year.
periods_per_year <- function(calendar) {
  year <- c(month = 12, day = 365.25, weekday = 261, second = 31557600)
  if (calendar$unit == "number") {
    return(calendar$frequency)
  }
  year[[calendar$unit]] / calendar$step
}

same_periods <- function(a, b) {
  a$unit == b$unit && length(a$position) == length(b$position) &&
    abs(a$step / b$step - 1) < 1e-6 &&
    abs(a$position[1] - b$position[1]) < 1e-3 * a$step
}

future_calendar <- function(calendar, h) {
  calendar$position <- max(calendar$position) + seq_len(h) * calendar$step
  calendar
}

calendar_rows <- function(calendar, rows) {
  calendar$position <- calendar$position[rows]
  calendar
}

# A Date at each period's start, or a number for years and counters.
calendar_times <- function(calendar) {
  position <- calendar$position
  switch(calendar$unit,
    number = position,
    day = as_date(position),
    weekday = as_date(7 * (position %/% 5) + position %% 5 - 3),
    second = .POSIXct(position, calendar$zone),
    month = {
      dates <- as.POSIXlt(as_date(numeric(length(position))))
      dates$year <- as.integer(position %/% 12 - 1900)
      dates$mon <- as.integer(position %% 12)
      as.Date(dates)
    }
  )
}

period_labels <- function(calendar, rows = seq_along(calendar$position)) {
  calendar <- calendar_rows(calendar, rows)
  position <- calendar$position
  if (calendar$unit == "number") {
    return(formatC(position, digits = 8, format = "fg", width = 1))
  }
  if (calendar$unit != "month") {
    return(format(calendar_times(calendar)))
  }
  if (calendar$step == 3 && all(position %% 3 == 0)) {
    return(sprintf("%d Q%d", position %/% 12, position %% 12 / 3 + 1))
  }
  sprintf("%d-%02d", position %/% 12, position %% 12 + 1)
}

describe_span <- function(calendar) {
  ends <- period_labels(calendar, unique(c(1, length(calendar$position))))
  paste(ends, collapse = " to ")
}

# The last day of a year, quarter, month or week; any other time as it is.
last_day <- function(time) {
  if (grepl("^\\d{4}$", time)) {
    return(paste0(time, "-12-31"))
  }
  stamp <- if (!is.numeric(time)) read_time(time)
  if (is.null(stamp) || (stamp$unit != "month" && is.null(stamp$step))) {
    return(time)
  }
  stamp$position <- stamp$position + (stamp$step %||% 1)
  calendar_times(stamp) - 1
}
