# Times that are spread over several columns.

# A year and a period within it, or a date in one or three columns,
# perhaps followed by the hour or the time of day.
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
  if (last == 2 && all(grepl("^\\d\\d?$", columns[[1]]))) {
    columns[[1]] <- full_year(as.character(columns[[1]]))
    return(year_and_period_readings(columns, reading))
  }
  within <- columns[[last]]
  step <- counted_day_step(within)
  seconds <- if (is.null(step)) time_of_day(within) else step * within
  dates <- if (!anyNA(seconds)) {
    time_readings(time_values(columns, -last), reading)
  }
  lapply(Filter(function(stamp) stamp$unit == "day", dates), function(stamp) {
    timed <- if (is.null(step)) {
      clock_stamp(stamp$position, seconds, NA, reading$tz)
    } else {
      elapsed_stamp(stamp$position, seconds, step, reading$tz)
    }
    c(timed, stamp[intersect(c("says", "example"), names(stamp))])
  })
}

# The seconds in a day's periods, if `x` numbers them from 1; else NULL.
counted_day_step <- function(x) {
  if (is.numeric(x) && all(x %in% 1:100)) {
    steps <- c(3600, 1800, 900)
    step <- steps[max(x) * steps >= 86400 & max(x) * steps <= 90000]
    if (length(step) > 0) step
  }
}

# Periods that `end` so many seconds after midnight, of which a day has fewer or
# more when the clocks change. An hour is named for its end, as is the custom.
elapsed_stamp <- function(days, end, step, tz) {
  lengths <- tapply(end, days, max)
  dates <- as.numeric(names(lengths))
  odd <- abs(lengths - 86400) == 3600 & dates < max(dates)
  zone <- tz %||% if (any(odd)) {
    find_zone(function(zone) {
      own <- clock_instants(86400 * (dates + 1), zone) -
        clock_instants(86400 * dates, zone)
      all((own == lengths)[odd | own != 86400])
    })
  }
  zone <- zone %||% "UTC"
  start <- end - if (step < 3600) step else 0
  new_stamp("second", clock_instants(86400 * days, zone) + start, zone = zone)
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
  if (!all(grepl(":", text, fixed = TRUE, useBytes = TRUE))) {
    return(rep(NA, length(x)))
  }
  fields <- match_fields(
    blank_fields(length(text)), plain_time_text(sub("(?<=\\d)-.*", "", text,
      perl = TRUE
    )), paste0("^", clock_shape)
  )
  replace(clock_seconds(fields), fields[, "hour"] == "", NA)[match(x, text)]
}

time_values <- function(data, columns) {
  # As a subscript, an empty name would match no column.
  at <- if (is.character(columns)) match(columns, names(data)) else columns
  values <- .subset(data, at)
  if (length(values) == 1) values[[1]] else data[at]
}

year_and_period_readings <- function(columns, reading) {
  years <- code_values(as.character(columns[[1]]))
  fields <- time_fields(years$distinct)
  year <- full_year(fields[, "year"])[years$codes]
  if (anyNA(year)) {
    return(NULL)
  }
  within <- columns[[2]]
  reading$name <- names(columns)[2]
  readings <- if (all(grepl("^\\d{1,3}$", unique(within)))) {
    index <- as.numeric(as.character(within))
    numbered_readings(year, index, reading, 1, "column")
  } else {
    text_readings(paste(year, within), reading)
  }
  fiscal <- any(fields[, c("fiscal", "until", "index")] != "") ||
    any(grepl("fiscal|^f[yq]", names(columns), ignore.case = TRUE))
  lapply(readings, function(stamp) {
    as_fiscal_months(stamp, any(fields[, c("until", "index")] != "")) %||%
      if (fiscal) note_fiscal(stamp) else stamp
  })
}

# Where the rows show the year to change in another month than January, it is a
# fiscal one. That is named for its start if it is a `span`, else for its end.
as_fiscal_months <- function(stamp, span) {
  months <- unique(stamp$position)
  steps <- diff(months)
  turns <- diff(months %/% 12) != 0
  if (stamp$unit != "month" || !any(steps == -11) || !any(turns) ||
    !all(steps %in% c(1, -11, 13), steps[turns] == 13)) {
    return(NULL)
  }
  first <- months[which(turns)[1] + 1] %% 12
  later <- stamp$position %% 12 < first
  stamp$position <- stamp$position + 12 * (later - !span)
  stamp$note <- sprintf(
    "The years are taken to be fiscal ones that start in %s, named for the year
     in which they %s. For other dates, give a column of dates as `time`.",
    month.name[first + 1], if (span) "start" else "end"
  )
  stamp
}
