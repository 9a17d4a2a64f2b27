# Chooses among several readings of the same times. Each `says` what it is.

choose_reading <- function(readings, reading) {
  if (length(readings) < 2) {
    return(if (length(readings) == 1) readings[[1]])
  }
  if (!is.null(reading$calendar)) {
    misfits <- vapply(readings, misfit, 1, reading$calendar, reading$ahead)
    return(readings[[which.min(misfits)]])
  }
  calendars <- lapply(readings, infer_calendar)
  holes <- vapply(calendars, count_holes, 1)
  frequencies <- vapply(calendars, `[[`, 1, "frequency")
  asked <- frequencies %in% reading$frequency
  holes[any(asked) & !asked] <- Inf
  best <- which(holes == min(holes))
  if (length(best) > 1 && !is.null(readings[[1]]$example)) {
    return(settle_date_order(readings, calendars))
  }
  readings[[best[1]]]
}

# Periods with no time, and times that had to be moved.
count_holes <- function(calendar) {
  period_count(calendar) - length(unique(calendar$position)) +
    length(calendar$moved)
}

# Twelve firsts of the month are likelier than twelve days of January. Any other
# tie is for the user to settle.
settle_date_order <- function(readings, calendars) {
  firsts <- vapply(seq_along(readings), function(i) {
    calendars[[i]]$unit == "month" && readings[[i]]$unit == "day" &&
      all(readings[[i]]$position == month_start(calendars[[i]]$position))
  }, TRUE)
  if (sum(firsts) != 1) {
    abort("time", c(
      "Dates such as {.val {readings[[1]]$example}} may be day-first or
       month-first.",
      i = "Give {.arg format}, such as {.val %d/%m/%Y} or {.val %m/%d/%Y}.
           {.fn shares} and the readers also take {.arg day_first}."
    ))
  }
  stamp <- readings[[which(firsts)]]
  stamp$note <- sprintf(
    "Reading the dates as %s, and so as months. If they are days of January,
     and %s, give `format`.",
    stamp$says, readings[[which(!firsts)]]$says
  )
  stamp
}

# How badly a reading suits a calendar: by its times that share a period or lie
# between periods, and then by its distance from where it should start.
misfit <- function(stamp, calendar, ahead) {
  offsets <- period_offsets(calendar, stamp)
  if (is.null(offsets)) {
    return(Inf)
  }
  offsets <- offsets[!duplicated(stamp$position)]
  rows <- nearest_periods(offsets)
  size <- length(calendar$position)
  distance <- if (isTRUE(ahead)) {
    min(abs(rows - size)) + diff(range(rows)) / length(rows)
  } else {
    max(0, -rows, rows - size)
  }
  astray <- sum(duplicated(rows)) + (min(abs(offsets - round(offsets))) > 0.02)
  1e6 * astray + distance
}
