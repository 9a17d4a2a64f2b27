# Finds times on a calendar that is already known: a window's ends, the rows of
# `newdata`, the index of fable.

# The date of each time.
stamp_days <- function(stamp, shift = NULL) {
  instants <- if (stamp$unit == "second") stamp$position else stamp$instants
  if (!is.null(shift) && !is.null(instants)) {
    return((instants + shift) %/% 86400)
  }
  switch(stamp$unit,
    number = month_start(round(12 * stamp$position)),
    month = month_start(stamp$position),
    day = stamp$position,
    second = {
      sorted <- sort(unique(instants))
      instant_days(sorted, stamp$zone)$days[match(instants, sorted)] %||%
        (wall_clock(instants, stamp$zone) %/% 86400)
    }
  )
}

stamp_instants <- function(stamp, calendar) {
  instants <- if (stamp$unit == "second") stamp$position else stamp$instants
  instants %||% clock_instants(86400 * stamp_days(stamp), calendar$zone)
}

# How many periods after the calendar's first each time lies, as a real number.
# NULL if the two cannot be compared.
period_offsets <- function(calendar, stamp) {
  numbers <- c(calendar$unit, stamp$unit) == "number"
  if (xor(numbers[1], numbers[2]) &&
    !looks_like_years((if (numbers[1]) calendar else stamp)$position)) {
    return(NULL)
  }
  position <- if (all(numbers)) stamp$position else position_on(calendar, stamp)
  (position - min(calendar$position)) / calendar$step
}

position_on <- function(calendar, stamp) {
  cycle <- calendar$cycle
  if (!is.null(calendar$zone)) {
    times <- stamp_instants(stamp, calendar)
    if (identical(cycle$unit, "clock")) {
      times <- wall_clock(times, cycle$zone)
    }
  } else {
    times <- stamp_days(stamp, calendar$shift)
  }
  if (!is.null(cycle)) {
    return(cycle_positions(cycle, times))
  }
  if (!calendar$unit %in% c("month", "number")) {
    return(times)
  }
  months <- cycle_positions(new_cycle("monthday", 0, 31), times)
  if (calendar$unit == "month") months else floor(months) / 12
}

# Each time belongs to the period that it falls in, unless the periods then come
# out broken: a Friday among Mondays stands for the week after.
nearest_periods <- function(offsets, nearest = FALSE) {
  within <- floor(offsets + if (nearest) 0.499 else 1e-4)
  distinct <- unique(offsets)
  usual <- distinct[which.min(abs(distinct - round(distinct)))]
  if (abs(usual - round(usual)) > 1e-4) {
    usual <- usual_of(distinct, 1)
  }
  steady <- floor(usual + 1e-4) + floor(offsets - usual + 0.5)
  breaks <- function(rows) {
    sum(abs(diff(sort(rows[!duplicated(offsets)])) - 1))
  }
  if (breaks(steady) < breaks(within)) steady else within
}

# The real offsets of `times`, read as the calendar's own were.
read_offsets <- function(calendar, times, arg, ahead = FALSE, name = NULL) {
  if (isTRUE(calendar$bare) && inherits(times, "POSIXt") &&
    is_utc(zone_of(times))) {
    times <- format(times, "%Y-%m-%d %H:%M:%S")
  }
  reading <- list(
    calendar = calendar, ahead = ahead, name = name, tz = calendar$zone
  )
  stamp <- if (!is.null(calendar$format)) {
    read_time(times, c(reading, calendar["format"]))
  }
  stamp <- stamp %||% if (!anyNA(times)) read_time(times, reading)
  offsets <- if (!is.null(stamp)) period_offsets(calendar, stamp)
  if (is.null(offsets) || anyNA(offsets)) {
    abort("time", c(
      "{.arg {arg}} does not hold times of this calendar.",
      i = "Its periods look like {.val {period_labels(calendar, 1)}}."
    ))
  }
  offsets
}

# The row of the calendar for each of `times`, which may lie beyond its ends.
# NA for a time that is in no period, such as a Sunday among working days.
match_periods <- function(calendar, times, arg, ahead = FALSE, name = NULL,
                          labels = NULL) {
  offsets <- read_offsets(calendar, times, arg, ahead, name)
  cycle <- calendar$cycle
  closed <- in_closed_time(cycle, offsets + min(calendar$position))
  rows <- rep(NA_real_, length(offsets))
  if (!all(closed)) {
    rows[!closed] <- 1 + nearest_periods(
      offsets[!closed], nearest = !is.null(calendar$zone)
    )
  }
  if (!is.null(calendar$zone)) {
    rows <- second_showings(calendar, rows, labels, ahead)
  }
  rows
}

# Of two rows for an hour that the clocks show twice, the second is the later.
# So is a lone one `ahead` of data that hold the first.
second_showings <- function(calendar, rows, labels, ahead) {
  known <- which(!is.na(rows))
  instants <- as.numeric(
    calendar_times(calendar_periods(calendar, rows[known]))
  )
  clock <- wall_clock(instants, calendar$zone)
  gap <- clock_instants(clock, calendar$zone, later = TRUE) - instants
  step <- calendar$cycle$width %||% calendar$step
  later <- replace(rows, known, rows[known] + round(gap / step))
  cells <- group_numbers(c(list(rows), if (!is.null(labels)) list(labels)))
  lone <- ahead & rows <= length(calendar$position) & !later %in% rows &
    !duplicated(cells, fromLast = TRUE)
  ifelse(duplicated(cells) | lone, later, rows)
}

# How many periods after the calendar's first a window starts or ends.
window_edge <- function(time, calendar, arg, end) {
  if (is.null(time)) {
    return(if (end) Inf else -Inf)
  }
  time <- spell_month(plain_numbers(time), calendar)
  if (any(identical(time, Inf), identical(time, -Inf))) {
    return(time)
  }
  if (all(is.numeric(time), length(time) == 2)) {
    time <- time[1] + (time[2] - 1) / calendar$frequency
  } else if (!identical(unname(is.na(time)), FALSE)) {
    abort_argument(arg, "one time", time)
  } else if (end && calendar$unit != "number") {
    time <- last_day(time, calendar)
  }
  offset <- read_offsets(calendar, time, arg)
  closed <- in_closed_time(calendar$cycle, offset + min(calendar$position))
  floor(offset + 1e-4) + (closed && !end)
}

# A window's end need not start a period, so 2019-03 is March even where the
# third quarter or week would suit the calendar better.
spell_month <- function(time, calendar) {
  if (!is.character(time) || calendar$unit == "number" ||
    !is.null(calendar$format)) {
    return(time)
  }
  sub("^(\\d{4})[-/](0[1-9]|1[0-2])$", "\\1M\\2", time)
}

# The last day of a year, quarter, month or week; any other time as it is.
last_day <- function(time, calendar) {
  if (grepl("^\\d{4}$", time)) {
    return(paste0(time, "-12-31"))
  }
  stamp <- if (!is.numeric(time)) read_time(time, list(calendar = calendar))
  if (is.null(stamp) || (stamp$unit != "month" && is.null(stamp$step))) {
    return(time)
  }
  stamp$position <- stamp$position + (stamp$step %||% 1)
  calendar_times(stamp) - 1
}

is_dated_calendar <- function(calendar) {
  calendar$unit != "number" || looks_like_years(calendar$position)
}

# The step ahead of the calendar that each row of `newdata` is for.
newdata_steps <- function(newdata, calendar, time, arg, labels = NULL) {
  times <- check_timed(time_values(newdata, time))
  size <- length(calendar$position)
  steps <- match_periods(
    calendar, times, arg, arg == "newdata", time, labels
  ) - size
  # Late in the data's last period, a plan's only time is early for the next. A
  # month, though, is often dated by its end.
  early <- calendar$unit != "month" && isTRUE(all(steps == 0)) &&
    all(read_offsets(calendar, times, arg, TRUE, time) > size - 0.5)
  steps + early
}

# The same from row names; NULL unless they are dates.
row_name_steps <- function(names, calendar, arg) {
  if (!is.null(names) && is_dated_calendar(calendar) &&
    !all(grepl("^\\d+$", names)) && is_dated(names)) {
    newdata_steps(list(time = names), calendar, "time", arg)
  }
}

# NULL where a time of day would be lost.
conform_time <- function(new, old) {
  given <- !is.na(new)
  zone <- if (inherits(old, "POSIXt")) zone_of(old)
  stamp <- attempt(read_time(new[given], list(tz = zone)))$value
  if (is.null(stamp) || stamp$unit == "number") {
    return(NULL)
  }
  rows <- match(seq_along(new), which(given))
  if (!is.null(zone)) {
    return(.POSIXct(stamp_instants(stamp, list(zone = zone))[rows], zone))
  }
  own <- if (inherits(new, "POSIXt")) format(new[given], "%H%M%S") else "000000"
  if (stamp$unit != "second" && all(own == "000000")) {
    `attributes<-`(stamp_days(stamp)[rows], list(class = class(old)))
  }
}
