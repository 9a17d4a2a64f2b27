# Periods of unequal length, or with closed times between them.
#
# A "cycle" lists the `starts` of periods 0, 1 and so on. Beyond them, its first
# or last `size` periods repeat every `length`. These count in its `unit`:
# "day", "second", "clock" (seconds on the clocks of its `zone`) or "monthday"
# (31 to a month). A period with a `width` ends that long after it starts.

new_cycle <- function(unit, starts, length, size = NROW(starts), ...) {
  list(unit = unit, starts = starts, length = length, size = size, ...)
}

# The last of the `starts` only shows how long the last `size` periods take.
listed_cycle <- function(unit, starts, size, ...) {
  last <- length(starts)
  new_cycle(unit, starts[-last], starts[last] - starts[last - size], size, ...)
}

weekday_cycle <- function(weekdays) {
  new_cycle("day", sort(weekdays) - 3, 7, width = 1)
}

counts_days <- function(cycle) {
  cycle$unit %in% c("day", "monthday")
}

# The starts of the periods at whole `positions`, as days or clock seconds.
cycle_starts <- function(cycle, positions) {
  laps <- pmin(positions %/% cycle$size, 0) +
    pmax((positions - length(cycle$starts)) %/% cycle$size + 1, 0)
  listed <- positions - laps * cycle$size
  starts <- cycle$starts[listed + 1] + laps * cycle$length
  if (cycle$unit != "monthday") {
    return(starts)
  }
  month <- starts %/% 31
  pmin(month_start(month) + starts %% 31, month_start(month + 1) - 1)
}

# The inverse: with a fraction for how far each of the `times` is on its way to
# the next start.
cycle_positions <- function(cycle, times) {
  places <- if (cycle$unit == "monthday") month_days(times) else times
  starts <- cycle$starts
  last_lap <- starts[length(starts) - cycle$size + 1]
  laps <- pmin((places - starts[1]) %/% cycle$length, 0) +
    pmax((places - last_lap) %/% cycle$length, 0)
  whole <- findInterval(places - laps * cycle$length, starts) - 1 +
    laps * cycle$size
  from <- cycle_starts(cycle, whole)
  whole + (times - from) / (cycle_starts(cycle, whole + 1) - from)
}

month_days <- function(days) {
  month <- month_position(days)
  31 * month + days - month_start(month)
}

cycle_times <- function(calendar) {
  cycle <- calendar$cycle
  starts <- cycle_starts(cycle, calendar$position)
  if (counts_days(cycle)) {
    return(as_date(starts))
  }
  if (cycle$unit == "clock") {
    starts <- clock_instants(starts, cycle$zone)
  }
  .POSIXct(starts, calendar$zone)
}

# Whether each of the real `positions` falls after the end of its period.
in_closed_time <- function(cycle, positions) {
  if (is.null(cycle$width)) {
    return(logical(length(positions)))
  }
  whole <- floor(positions + 1e-9)
  gap <- cycle_starts(cycle, whole + 1) - cycle_starts(cycle, whole)
  since <- (positions - whole) * gap
  pmin(since - cycle$width, gap - since - 0.25 * cycle$width) > -1e-6
}

cycle_periods_per_year <- function(cycle) {
  year <- switch(cycle$unit, day = 365.25, monthday = 372, 31557600)
  round(year * cycle$size / cycle$length)
}

# A number for each time's place in its week.
week_slots <- function(times) {
  numbers <- as.numeric(times)
  if (inherits(times, "Date")) {
    return(numbers %% 7)
  }
  known <- is.finite(numbers)
  clock <- wall_clock(numbers[known], zone_of(times))
  replace(numbers, known, clock %% (7 * 86400))
}

# How many seconds a period lasts; NA for months and their like.
period_seconds <- function(calendar) {
  width <- switch(calendar$unit,
    day = ,
    second = calendar$step,
    calendar$cycle$width %||% NA
  )
  width * if (is.null(calendar$zone)) 86400 else 1
}
