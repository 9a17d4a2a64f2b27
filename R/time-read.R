# Reads time as people give it. The result, a "stamp", is a list with a `unit`
# ("number", "month", "day" or "second") and a `position` in that unit for each
# value. Months count from January of year 0, days and seconds from 1970. A
# stamp may also know its `step`, its `zone`, the `instants` behind its days,
# and a `note` for the user.
#
# A "reading" holds what else is known: the user's `format`, `tz`, `day_first`
# and `frequency`, the `name` of the column, and a `calendar` that the times
# should lie on, perhaps `ahead` of it.

new_stamp <- function(unit, position, ...) {
  list(unit = unit, position = as.numeric(position), ...)
}

new_reading <- function(format = NULL, tz = NULL, day_first = NULL,
                        frequency = NULL) {
  list(
    format = if (!is.null(format)) check_time_format(format),
    tz = if (!is.null(tz)) check_zone(tz),
    day_first = if (!is.null(day_first)) check_flag(day_first),
    frequency = if (!is.null(frequency)) check_number(frequency, 1, 1e6)
  )
}

# NULL if `x` does not read as time.
read_time <- function(x, reading = list()) {
  choose_reading(time_readings(x, reading), reading)
}

# As read_time(), but several readings are no error: the most usual one counts.
usual_reading <- function(x) {
  time_readings(x, list())[1][[1]]
}

# As read_time(), but the times must be readable, and the user is told of any
# guess.
check_time <- function(times, reading) {
  stamp <- read_time(check_timed(times), reading)
  if (is.null(stamp) || !all(is.finite(stamp$position))) {
    abort_unreadable(times, reading)
  }
  report_reading(stamp)
}

report_reading <- function(stamp) {
  if (!is.null(stamp$note)) {
    inform("time_reading", "{gsub('[[:space:]]+', ' ', stamp$note)}")
  }
  stamp
}

check_timed <- function(times) {
  if (anyNA(if (is.atomic(times)) unclass(times) else times)) {
    abort("time", "The time is missing in row
      {enumerate(which(rowSums(as.matrix(is.na(times))) > 0))}.")
  }
  times
}

abort_unreadable <- function(times, reading, where = "", remedy = NULL) {
  abort("time", c(
    "Cannot read {quoted(unreadable_times(times, reading))} as time{where}.",
    i = "Use one spelling throughout, or describe it in {.arg format}, such as
         {.val %d.%m.%y} or {.val %Y Q%q}.",
    i = remedy
  ))
}

# Those that do not read beside the first; else all.
unreadable_times <- function(times, reading) {
  times <- utils::head(unique(times), 1000)
  take <- function(i) if (is.data.frame(times)) times[i, ] else times[i]
  wrong <- vapply(seq_len(NROW(times)), function(row) {
    length(time_readings(take(c(1, row)), reading["format"])) == 0
  }, TRUE)
  text <- do.call(paste, unname(as.list(data.frame(times))))
  if (any(wrong)) text[wrong] else text
}

# Every way to read `x`, the most usual first.
time_readings <- function(x, reading) {
  x <- plain_numbers(x)
  if (is.data.frame(x)) {
    return(column_readings(x, reading))
  }
  if (inherits(x, c("yearmon", "yearqtr"))) {
    return(list(new_stamp("month", round(12 * unclass(x)))))
  }
  if (inherits(x, c("Date", "yearmonth", "yearquarter", "yearweek"))) {
    return(list(new_stamp("day", floor(unclass(as.Date(x))))))
  }
  if (inherits(x, "POSIXt")) {
    x <- as.POSIXct(x)
    zone <- reading$tz %||% zone_of(x)
    return(list(instant_stamp(round(as.numeric(x)), zone)))
  }
  if (!is.numeric(x)) {
    if (any(is.character(x), is.factor(x))) {
      text_readings(as.character(x), reading)
    }
  } else if (is.null(reading$format)) {
    number_readings(as.numeric(x), reading)
  } else {
    text_readings(plain_digits(x), reading)
  }
}

text_readings <- function(x, reading) {
  text <- unique(x)
  all_are <- function(pattern) all(grepl(pattern, text, useBytes = TRUE))
  readings <- if (length(text) == 0) {
    NULL
  } else if (!is.null(reading$format)) {
    format_readings(text, reading)
  } else if (all_are("^\\d{4}-\\d\\d-\\d\\d$")) {
    stamps_of("day", unclass(as.Date(text, "%Y-%m-%d")))
  } else if (all_are("^ *-?\\d+ *$|^\\d{4}[.]\\d{3,}$")) {
    number_readings(as.numeric(text), reading)
  } else if (could_all_be_times(text)) {
    field_readings(time_fields(text), reading, text[1])
  }
  if (length(text) < length(x)) {
    readings <- lapply(readings, stamp_rows, match(x, text))
  }
  readings
}

# Of many labels, the first can show that they are not.
could_all_be_times <- function(text) {
  (may_be_time(text[1]) || grepl("^\\d{4}", text[1], useBytes = TRUE)) &&
    (length(text) < 1000 || time_fields(text[1])[, "kind"] != "")
}

stamp_rows <- function(stamp, rows) {
  stamp$position <- stamp$position[rows]
  stamp$instants <- stamp$instants[rows]
  stamp
}

# One reading, or none if a position is missing.
stamps_of <- function(unit, position, ...) {
  if (!anyNA(position)) list(new_stamp(unit, position, ...))
}

field_readings <- function(fields, reading, example) {
  kinds <- unique(fields[, "kind"])
  if ("" %in% kinds) {
    return(NULL)
  }
  year <- full_year(fields[, "year"])
  if (!all(ends_next_year(year, fields[, "until"]), na.rm = TRUE)) {
    return(NULL)
  }
  if ("date" %in% kinds || setequal(kinds, c("month", "numbered"))) {
    return(date_readings(fields, year, reading, example))
  }
  if (length(kinds) == 1) period_readings(fields, year, reading, example)
}

# NA where `until` is blank.
ends_next_year <- function(year, until) {
  (year + 1) %% 100 == as.numeric(until) %% 100
}

# A spreadsheet turns some months into dates, and leaves the rest as text.
date_readings <- function(fields, year, reading, example) {
  if (!all(fields[, "kind"] %in% c("date", "month", "numbered"))) {
    return(NULL)
  }
  field <- function(...) {
    do.call(paste0, lapply(c(...), function(name) fields[, name]))
  }
  seconds <- if (any(fields[, "hour"] != "")) clock_seconds(fields)
  offset <- offset_seconds(fields[, "offset"])
  read <- function(day, month, says) {
    days <- valid_days(
      year, month_number(field("month", "index", month)),
      strtoi(sub("^$", "1", field("day", day)), 10L)
    )
    if (!anyNA(c(days, seconds))) {
      stamp <- clock_stamp(days, seconds, offset, reading$tz)
      list(c(stamp, list(says = says, example = example)))
    }
  }
  # A month's name settles the order, whatever the user has said.
  ordered <- any(grepl("^\\d+$", field("first", "second")))
  wanted <- if (ordered) {
    reading$day_first %||% c(TRUE, FALSE)
  } else {
    c(TRUE, FALSE)
  }
  readings <- c(
    if (TRUE %in% wanted) read("first", "second", "day-first"),
    if (FALSE %in% wanted) read("second", "first", "month-first")
  )
  readings[!duplicated(lapply(readings, `[[`, "position"))]
}

is_dated <- function(x) {
  if (is.atomic(x) && anyNA(x)) {
    x <- x[!is.na(x)]
  }
  stamp <- usual_reading(x)
  length(stamp$position) > 0 &&
    (stamp$unit != "number" || looks_like_years(stamp$position))
}
