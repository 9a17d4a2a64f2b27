# One calendar for markets that are open on different days or at different
# hours. Each is first read as if alone. A time that is then no period of its
# own, such as a six-day shop's Sunday, becomes a closed period.

# The calendar from the table's first period to its last. NULL unless some
# market is always closed at a time when another is open. `rows` are each
# market's in the `data`.
shared_calendar <- function(data, rows, options) {
  times <- if (length(rows) > 1) daily_times(data, options$time)
  if (is.null(times)) {
    return(NULL)
  }
  sets <- unique(lapply(rows, function(i) unique(times$codes[i])))
  slots <- week_slots(times$distinct)
  full <- vapply(sets, function(set) all(slots %in% slots[set]), TRUE)
  reading <- reading_of(options[names(options) != "frequency"])
  read <- function(set) own_periods(times$distinct[set], reading)
  markets <- without_nulls(lapply(sets[!full], read))
  if (any(vapply(markets, function(x) has_closed_times(x$calendar), TRUE))) {
    others <- if (any(full)) read(unique(unlist(sets[full])))
    join_calendars(c(markets, without_nulls(list(others))), options$frequency)
  }
}

# As code_values() of the times. NULL unless they are dates or instants, of
# which a week may hold several.
daily_times <- function(data, columns) {
  times <- if (!is.null(columns)) time_values(data, columns)
  if (!inherits(times, c("Date", "POSIXt"))) {
    return(NULL)
  }
  dated <- inherits(times, "Date")
  times <- code_values(if (dated) times else as.POSIXct(times))
  gaps <- diff(sort(unique(as.numeric(times$distinct))))
  if (any(gaps < if (dated) 4 else 4 * 86400, na.rm = TRUE)) times
}

# The `calendar` of a market with these times, and the starts of the periods in
# which it was `open`. NULL if they cannot be read.
own_periods <- function(times, reading) {
  periods <- with_notes(
    attempt(place_rows(list(), list(times = times), NULL, reading, NULL))
  )[["value"]]
  if (!is.null(periods)) {
    open <- calendar_times(calendar_rows(periods$calendar, periods$rows))
    list(calendar = periods$calendar, open = open)
  }
}

has_closed_times <- function(calendar) {
  !is.null(calendar$cycle$width)
}

# Flags the `times` that are in no period of the calendar.
closed_at <- function(calendar, times) {
  if (!has_closed_times(calendar)) {
    return(logical(length(times)))
  }
  in_closed_time(calendar$cycle, position_on(calendar, usual_reading(times)))
}

# `markets` are from own_periods(). Those with periods of another length, such
# as weeks beside days, do not count.
join_calendars <- function(markets, frequency) {
  calendars <- lapply(markets, `[[`, "calendar")
  closing <- vapply(calendars, has_closed_times, TRUE)
  seconds <- vapply(calendars, period_seconds, 1)
  usual <- commonest(seconds[closing])
  alike <- seconds %in% usual
  open <- sort(unique(join_vectors(lapply(markets[alike], `[[`, "open"))))
  cycles <- calendars[alike & closing]
  cycles <- cycles[!duplicated(lapply(cycles, `[[`, "cycle"))]
  if (!any(vapply(cycles, function(x) any(closed_at(x, open)), TRUE))) {
    return(NULL)
  }
  shared <- with_notes(attempt(
    fill_calendar(infer_calendar(usual_reading(open), frequency))$calendar
  ))[["value"]]
  if (!is.null(shared) && period_seconds(shared) %in% usual) shared
}

# One market's `table` on the `shared` calendar, with the periods in which it is
# `closed`. NULL if its periods are of another kind.
move_table <- function(table, shared) {
  own <- table$calendar
  if (!isTRUE(period_seconds(own) == period_seconds(shared))) {
    return(NULL)
  }
  used <- sort(unique(table$rows))
  places <- match_periods(shared, calendar_times(own)[used], "time")
  if (anyNA(places) || anyDuplicated(places)) {
    return(NULL)
  }
  span <- min(places):last_place(own, shared, max(places))
  table$calendar <- calendar_periods(shared, span)
  spelling <- intersect(c("format", "shift", "bare"), names(own))
  table$calendar[spelling] <- own[spelling]
  from <- used[match(span, places)]
  table$closed <- which(
    is.na(from) & closed_at(own, calendar_times(table$calendar))
  )
  table$rows <- match(table$rows, from)
  table$values <- table$values[from, , drop = FALSE]
  table$values[table$closed, ] <- 0
  table$absent <- table[["absent"]][from, , drop = FALSE]
  table
}

# A market that is closed from its `last` row to the table's end reaches that
# end, so that it is forecast for the same periods as the others.
last_place <- function(own, shared, last) {
  end <- length(shared$position)
  if (last >= end) {
    return(last)
  }
  rest <- calendar_times(calendar_periods(shared, (last + 1):end))
  if (all(closed_at(own, rest))) end else last
}
