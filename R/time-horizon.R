# How far ahead to forecast, given as a count or as the last period.

# The number of periods after the past's `calendar` that `h` asks for, or NULL.
horizon_steps <- function(h, calendar, arg = "h") {
  if (is.null(h)) {
    return(NULL)
  }
  if (!names_period(h)) {
    return(check_count(h, arg = arg))
  }
  periods <- length(calendar$position)
  steps <- last_row(h, calendar, arg) - periods
  if (steps < 1) {
    abort("time", c(
      "{.arg {arg}} must lie after the data, which end in
       {period_labels(calendar, periods)}, but is {quoted(format(h))}.",
      i = "Give the last period to forecast, or a number of periods."
    ))
  }
  check_count(steps, arg = arg)
}

# Some classes of months and quarters pass for numbers.
names_period <- function(h) {
  classes <- c("Date", "POSIXt", "factor", "yearmon", "yearqtr", "vctrs_vctr")
  is.character(h) || inherits(h, classes)
}

# The calendar's row, perhaps beyond its ends, in which `time` ends.
last_row <- function(time, calendar, arg) {
  if (is.factor(time)) {
    time <- as.character(time)
  }
  edge <- if (length(time) == 1) {
    attempt(window_edge(time, calendar, arg, end = TRUE))$value
  }
  if (is.null(edge)) {
    abort(c("argument", "time"), c(
      "{.arg {arg}} must be a whole number of periods, or one time of the data's
       calendar, not {describe_value(time)}.",
      i = "Its periods look like {.val {period_labels(calendar, 1)}}."
    ))
  }
  1 + (end_of_day(time, calendar, arg) %||% edge)
}

# Among hours, a date stands for all of its periods. NULL for any other time.
end_of_day <- function(time, calendar, arg) {
  if (is.null(calendar$zone) || inherits(time, "POSIXt")) {
    return(NULL)
  }
  time <- last_day(spell_month(time, calendar), calendar)
  stamp <- read_time(time, list(calendar = calendar))
  if (identical(stamp$unit, "day") && !grepl("\\d:\\d", time)) {
    midnight <- read_offsets(calendar, as_date(stamp$position + 1), arg)
    ceiling(midnight - 1e-4) - 1
  }
}
