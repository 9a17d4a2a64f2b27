# Reads time as people give it. The result, a "stamp", is a list with a `unit`
# ("number", "month", "day" or "second") and a `position` in that unit for each
# value. Months count from January of year 0, days and seconds from 1970. A
# stamp may also know its `step`, its `zone`, the `instants` behind its days, and
# a `note` for the user.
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

# As read_time(), but the times must be readable, and the user is told of any
# guess.
check_time <- function(times, reading = list()) {
  stamp <- read_time(check_timed(times), reading)
  if (is.null(stamp) || !all(is.finite(stamp$position))) {
    abort_unreadable(times, reading)
  }
  report_reading(stamp)
}

report_reading <- function(stamp) {
  if (!is.null(stamp$note)) {
    report_note(gsub("\\s+", " ", stamp$note))
  }
  stamp
}

report_note <- function(note) {
  inform("time_reading", "{note}")
}

check_timed <- function(times) {
  if (anyNA(if (is.atomic(times)) unclass(times) else times)) {
    abort("time", "The time is missing in row
      {enumerate(which(rowSums(as.matrix(is.na(times))) > 0))}.")
  }
  times
}

abort_unreadable <- function(times, reading, where = "", remedy = NULL) {
  times <- utils::head(unique(times), 1000)
  take <- function(rows) if (is.data.frame(times)) times[rows, ] else times[rows]
  wrong <- vapply(seq_len(NROW(times)), function(row) {
    length(time_readings(take(c(1, row)), reading["format"])) == 0
  }, TRUE)
  text <- do.call(paste, unname(as.list(data.frame(times))))
  abort("time", c(
    "Cannot read {quoted(if (any(wrong)) text[wrong] else text)} as
     time{where}.",
    i = "Use one spelling throughout, or describe it in {.arg format}, such as
         {.val %d.%m.%y} or {.val %Y Q%q}.",
    i = remedy
  ))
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
    zone <- reading$tz %||% attr(x, "tzone")[1] %||% ""
    return(list(instant_stamp(round(as.numeric(x)), zone)))
  }
  if (is.numeric(x) && is.null(reading$format)) {
    number_readings(as.numeric(x), reading)
  } else if (is.numeric(x) || is.character(x) || is.factor(x)) {
    text_readings(if (is.numeric(x)) plain_digits(x) else as.character(x), reading)
  }
}

text_readings <- function(x, reading) {
  text <- unique(x)
  readings <- if (length(text) == 0) {
    NULL
  } else if (!is.null(reading$format)) {
    format_readings(text, reading)
  } else if (all(grepl("^\\d{4}-\\d\\d-\\d\\d$", text, useBytes = TRUE))) {
    stamps_of("day", unclass(as.Date(text, "%Y-%m-%d")))
  } else if (all(grepl("^ *-?\\d+ *$|^\\d{4}[.]\\d{3,}$", text, useBytes = TRUE))) {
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
  if (!all(is.na(ends_next_year(year, fields[, "until"])) |
    ends_next_year(year, fields[, "until"]))) {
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
  wanted <- if (ordered) reading$day_first %||% c(TRUE, FALSE) else c(TRUE, FALSE)
  readings <- c(
    if (TRUE %in% wanted) read("first", "second", "day-first"),
    if (FALSE %in% wanted) read("second", "first", "month-first")
  )
  readings[!duplicated(lapply(readings, `[[`, "position"))]
}

# Days since 1970, by the arithmetic of a year that starts in March.
civil_days <- function(year, month, day) {
  year <- year - (month < 3)
  365 * year + year %/% 4 - year %/% 100 + year %/% 400 +
    (153 * ((month + 9) %% 12) + 2) %/% 5 + day - 719469
}

# NA for a date that does not exist.
valid_days <- function(year, month, day) {
  days <- civil_days(year, month, day)
  exists <- month %in% 1:12 & day >= 1 & days < month_start(12 * year + month)
  replace(days, !exists | is.na(exists), NA)
}

month_start <- function(months) {
  civil_days(months %/% 12, months %% 12 + 1, 1)
}

month_position <- function(days) {
  dates <- as.POSIXlt(as_date(days))
  12 * (dates$year + 1900) + dates$mon
}

# From Monday, which is 0. Day 0 was a Thursday.
weekday_of <- function(days) {
  (days + 3) %% 7
}

as_date <- function(days) {
  structure(as.numeric(days), class = "Date")
}

# Several columns: a year and a period within it, or a date in one or three of
# them, perhaps followed by the hour or the time of day.
column_readings <- function(columns, reading) {
  glued <- function(columns, sep) {
    do.call(paste, c(unname(as.list(columns)), sep = sep))
  }
  if (!is.null(reading$format)) {
    return(text_readings(glued(columns, " "), reading))
  }
  first <- which(vapply(columns, holds_years, TRUE))[1]
  if (is.na(first) || length(columns) == 4) {
    return(date_and_clock_readings(columns, reading))
  }
  columns <- columns[c(first, seq_along(columns)[-first])]
  if (length(columns) == 3) {
    turned <- first == 3 && !is_named(names(columns)[2], month_words)
    order <- if (turned) c(1, 3, 2) else 1:3
    return(text_readings(glued(columns[order], "-"), reading))
  }
  year_and_period_readings(columns, reading)
}

holds_years <- function(x) {
  x <- unique(x)
  if (is.numeric(x)) {
    return(looks_like_years(x))
  }
  !is.object(x) && all(grepl("^\\d{4}[-/]\\d\\d$", x)) ||
    all(period_kinds(as.character(x)) %in% "year")
}

date_and_clock_readings <- function(columns, reading) {
  last <- length(columns)
  if (last == 2 && all(columns[[1]] %in% 0:99)) {
    columns[[1]] <- full_year(as.character(columns[[1]]))
    return(year_and_period_readings(columns, reading))
  }
  seconds <- time_of_day(columns[[last]])
  dates <- if (!anyNA(seconds)) {
    time_readings(time_values(columns, -last), reading)
  }
  lapply(Filter(function(stamp) stamp$unit == "day", dates), function(stamp) {
    c(
      clock_stamp(stamp$position, seconds, NA, reading$tz),
      stamp[intersect(c("says", "example"), names(stamp))]
    )
  })
}

# Seconds since midnight, from hours or from a clock; NA for anything else.
time_of_day <- function(x) {
  if (inherits(x, "difftime")) {
    return(as.numeric(x, units = "secs"))
  }
  if (is.numeric(x)) {
    return(ifelse(x %in% 0:24, 3600 * x, NA))
  }
  x <- if (inherits(x, "POSIXt")) format(x, "%H:%M:%S") else as.character(x)
  text <- unique(x)
  fields <- match_fields(
    blank_fields(length(text)), plain_time_text(sub("(?<=\\d)-.*", "", text,
      perl = TRUE
    )), paste0("^", clock_shape)
  )
  replace(clock_seconds(fields), fields[, "hour"] == "", NA)[match(x, text)]
}

time_values <- function(data, columns) {
  data <- data[columns]
  if (length(data) == 1) data[[1]] else data
}
