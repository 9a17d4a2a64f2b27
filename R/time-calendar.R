# A calendar is a stamp (see time-read.R) whose positions lie a `step` apart,
# with a `frequency`, the number of periods in a season. Besides the stamps'
# units it may count the periods of a `cycle` (see time-cycles.R). So that later
# times are read as its own were, it may keep the user's `format`, the `shift`
# from an instant to its day, and whether UTC stood for a `bare` local clock.

new_calendar <- function(unit, position, step, frequency, ...) {
  stamp <- new_stamp(unit, position, step = step, frequency = frequency)
  c(stamp, without_nulls(list(...)))
}

usual_frequency <- function(calendar) {
  cycle <- switch(calendar$unit,
    number = 1,
    month = 12,
    day = if (calendar$step == 1) 7 else 364,
    second = 86400
  )
  periods <- cycle / calendar$step
  if (abs(periods - round(periods)) < 1e-6) max(1, round(periods)) else 1
}

period_count <- function(calendar) {
  round((max(calendar$position) - min(calendar$position)) / calendar$step) + 1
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
  report_moved(
    calendar,
    "If the periods are shorter than they seem, give {.arg frequency}."
  )
  calendar$moved <- NULL
  calendar$position <- first + (seq_len(periods) - 1) * calendar$step
  list(calendar = calendar, rows = as.integer(round(rows)))
}

report_moved <- function(calendar, hint = NULL) {
  if (!is.null(calendar$moved)) {
    inform("time_moved", c(
      "Taking {length(calendar$moved)} time{?s} for the nearest period{?'s/s'}
       start: {enumerate(format(calendar$moved), 3)}.",
      i = hint
    ))
  }
}

# The calendar of rows that carry no time of their own.
count_periods <- function(rows, frequency, start, reading = list()) {
  if (is.null(start)) {
    return(new_stamp("number", seq_len(rows), step = 1, frequency = frequency))
  }
  first <- if (is.numeric(start)) {
    ts_start(plain_numbers(start), frequency %||% 1)
  } else if (length(start) == 1) {
    date_start(read_time(start, reading), frequency)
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
      return(infer_calendar(stamp))
    }
    abort("time", "A date as {.arg start} needs {.arg frequency} as well.")
  }
  if (12 %% frequency == 0) {
    month <- month_position(stamp_days(stamp))
    return(new_stamp("month", month, step = 12 / frequency))
  }
  days <- if (round(frequency) %in% c(13, 26, 52)) 364 / round(frequency) else 1
  new_stamp("day", stamp_days(stamp), step = days)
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
  year <- c(month = 12, day = 365.25, second = 31557600)
  cycle <- calendar$cycle
  if (!is.null(cycle)) {
    return(cycle_periods_per_year(cycle) / calendar$step)
  }
  if (calendar$unit == "number") {
    return(calendar$frequency)
  }
  year[[calendar$unit]] / calendar$step
}

# How many periods `b` starts after `a`; NA unless their periods are the same.
periods_apart <- function(a, b) {
  if ((a$unit == "number") != (b$unit == "number")) {
    return(NA)
  }
  b <- calendar_periods(b, seq_len(max(4, min(length(b$position), 8))))
  times <- calendar_times(b)
  stamp <- if (b$unit == "number") b else usual_reading(times)
  offsets <- period_offsets(a, stamp) - seq_along(times) + 1
  shift <- round(offsets[1])
  if (all(abs(offsets - shift) < 1e-3)) shift else NA
}

same_periods <- function(a, b) {
  length(a$position) == length(b$position) && periods_apart(a, b) %in% 0
}

# The periods at `rows` of an unbroken calendar, which may lie beyond its ends.
calendar_periods <- function(calendar, rows) {
  calendar$position <- calendar$position[1] + (rows - 1) * calendar$step
  calendar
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
    second = .POSIXct(position, calendar$zone),
    month = as_date(month_start(position)),
    cycle_times(calendar)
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
