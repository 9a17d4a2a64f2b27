# Periods that are numbered within their year, whether spelled out, in two
# columns, or packed into one number.

periods_in_year <- c(
  half = 2, quarter = 4, month = 12, period = 13, week = 52, day = 365
)

month_words <- ".*(month|monat).*|mon|mois|mes|mth|mo|m"

# The kind of period that a column's name points to, or NULL.
named_period <- function(name) {
  words <- c(
    week = ".*(week|woche|semaine|semana).*|(.*[ ._])?(wk|kw|cw|ew)|w",
    quarter = ".*(quarter|quartal|qtr|trimestre).*|f?q",
    half = ".*(half|semest(er|re)|halbjahr).*|hy?", month = month_words,
    day = "y?day|doy|day[ ._]?of[ ._]?(the[ ._])?year"
  )
  found <- vapply(words, is_named, TRUE, names = name[1] %||% "")
  if (any(found)) names(words)[found][1]
}

# From the `fields` of text that is all of one kind.
period_readings <- function(fields, year, reading, example) {
  kind <- fields[1, "kind"]
  index <- month_number(paste0(fields[, "index"], fields[, "month"]))
  if (kind == "year" || is_year_span(year, index, kind, reading)) {
    return(list(new_stamp("number", year)))
  }
  if (anyNA(index)) {
    return(NULL)
  }
  if (kind == "numbered") {
    return(marked_readings(fields, year, index, reading))
  }
  if (kind == "period") {
    return(numbered_readings(year, index, reading, 2))
  }
  if (kind == "month" && all(nchar(fields[, "year"]) <= 2)) {
    check_not_days(as.numeric(fields[, "year"]), year, index, example)
  }
  readings <- kind_readings(year, index, kind, reading, spelled = TRUE)
  fiscal <- any(fields[, c("fiscal", "until")] != "")
  if (fiscal) lapply(readings, note_fiscal) else readings
}

# 2009-10, 2010-11, 2011-12 are financial years, not months.
is_year_span <- function(year, index, kind, reading) {
  yearly <- identical(reading$calendar$unit, "number")
  kind == "numbered" && all(ends_next_year(year, index)) &&
    (length(year) > 1 || yearly || index > 12)
}

note_fiscal <- function(stamp) {
  stamp$note <- "Fiscal periods are dated as if their year began in January."
  stamp
}

# 2019-05 is a month, and a lone 13 among such is a slip. 2019.2 may be any
# period, or a decimal year.
marked_readings <- function(fields, year, index, reading) {
  digits <- nchar(fields[, "index"])
  named <- named_period(reading$name)
  if (all(fields[, "mark"] %in% c(".", ","))) {
    # Text such as 2019.9, 2019.10 says more than the numbers that it spells.
    unpadded <- any(digits == 2) & any(index[digits == 1] != 1)
    if (!any(unpadded, index == 10)) {
      return(number_readings(year + index / 10^digits, reading))
    }
  } else if (all(
    sum(index > 12) == 1, is.null(reading$calendar), !identical(named, "week")
  )) {
    return(NULL)
  } else if (all(digits == 2, index <= 12)) {
    reading$name <- named %||% "month"
  }
  numbered_readings(year, index, reading, min(digits))
}

# "15-Jan" is a month of 2015, unless such times run day by day or week by week.
check_not_days <- function(day, year, month, example) {
  days <- valid_days(2000, month, day)
  if (length(days) < 4 || anyNA(days)) {
    return()
  }
  gaps <- diff(sort(days))
  months <- diff(sort(12 * year + month))
  steady <- all(months == 6) || all(months == 4) ||
    (all(months == 12) && !grepl("^\\s*\\d", example))
  if (mean(gaps <= 7) > 0.75 && mean(months == 12) + mean(months > 3) > 0.75 &&
    !steady) {
    abort("time", c(
      "Times such as {.val {example}} may be months of a year with two digits,
       or days with no year.",
      i = "For months, give {.arg format}, such as {.val %y-%b}. For days, add
           the year to them."
    ))
  }
}

# The kind of period is the one that the column's name or the frequency points
# to, or else the one whose year the numbers fill. `digits` is the width of the
# shortest number. The numbers may stand after a "point", or in a "column" of
# their own, whose name then binds.
numbered_readings <- function(year, index, reading, digits, place = "") {
  named <- named_period(reading$name)
  possible <- possible_periods(year, index, digits, place, named)
  if (length(possible) == 0) {
    return(NULL)
  }
  own <- if (!is.null(reading$calendar)) periods_per_year(reading$calendar)
  size <- if (is.null(named)) {
    odd_year_size(year, index, c(own, reading$frequency), place)
  }
  if (!is.null(size)) {
    return(stamps_of("number", year + (index - 1) / size, step = 1 / size))
  }
  told <- intersect(c(named, period_of_size(reading$frequency)), possible)
  usual <- c(told, usual_period(year, index, possible, digits, place))[1]
  readings <- do.call(c, lapply(
    union(usual, intersect(period_of_size(own), possible)), kind_readings,
    year = year, index = index, reading = reading
  ))
  rival <- if (length(c(told, own)) == 0) {
    rival_period(usual, year, index, digits)
  }
  lapply(readings, note_rival, usual, rival)
}

# Weeks may count from 0, and reach 53. Among plain numbers, though, one digit
# or a lone year from 00 on is a counter's.
possible_periods <- function(year, index, digits, place, named) {
  most <- periods_in_year + (periods_in_year > 50)
  kinds <- names(most)[most >= max(index) & min(index) >= (most != 53)]
  if (place == "column") {
    return(if (all(named %in% kinds)) kinds)
  }
  counter <- (digits == 1 & max(index) <= 9) |
    (min(index) == 0 & all(year == year[1]))
  kinds <- kinds[(kinds == "day") == (digits == 3)]
  setdiff(kinds, if (counter && is.null(named)) "week")
}

period_of_size <- function(size) {
  if (!is.null(size)) names(which(abs(periods_in_year / size - 1) < 0.01))
}

# The periods in a year that has neither months nor weeks, such as 26
# fortnights; else NULL. It is one of the `known` sizes, or the numbers fill two
# such years.
odd_year_size <- function(year, index, known, place) {
  size <- max(index)
  filled <- length(unique(year[index == size])) > 1 &&
    all(diff(sort(unique(size * year + index))) == 1)
  sizes <- c(known[known >= size], if (filled && place == "column") size)
  sizes <- intersect(sizes, c(3, 6, 24, 26, 36))
  if (length(sizes) > 0 && min(index) > 0) sizes[1]
}

usual_period <- function(year, index, possible, digits, place) {
  earlier <- index[year < max(year)]
  filled <- period_of_size(if (max(index) %in% earlier) max(index))
  short <- digits == 1 && max(index) <= 4 &&
    (length(earlier) > 0 || place == "point")
  c(
    intersect(filled, c(if (digits == 1) "half", "quarter", "period")),
    if (short) "quarter", intersect(c("month", "week", "day"), possible)
  )[1]
}

# Another kind of period that would do about as well, or NULL.
rival_period <- function(kind, year, index, digits) {
  one_year <- all(year == year[1])
  switch(kind,
    quarter = if (digits > 1 || one_year) "month",
    month = if (one_year && digits == 1 && max(index) <= 4) "quarter",
    week = if (one_year && max(index) == 13) "period"
  )
}

note_rival <- function(stamp, kind, rival) {
  if (!is.null(rival)) {
    stamp$note <- sprintf(
      "Reading the numbers after the year as %ss. If they are %ss, give
       `frequency = %d`.", kind, rival, periods_in_year[[rival]]
    )
  }
  stamp
}

kind_readings <- function(year, index, kind, reading, spelled = FALSE) {
  size <- periods_in_year[[kind]]
  if (kind == "week") {
    return(week_readings(year, index, reading, spelled))
  }
  if (kind == "day") {
    days <- civil_days(year, 1, index)
    return(if (all(days < civil_days(year + 1, 1, 1))) stamps_of("day", days))
  }
  if (!all(index %in% seq_len(size))) {
    NULL
  } else if (kind == "period") {
    stamps_of("number", year + (index - 1) / size, step = 1 / size)
  } else {
    step <- if (kind != "month") 12 / size
    stamps_of("month", 12 * year + (index - 1) * 12 / size, step = step)
  }
}

# Week 1 is the one with 4 January. It starts on Monday in ISO 8601, and on
# Sunday among epidemiologists. Other weeks, such as those of retail years, just
# follow each other, with a week 53 or 0 where the data have one.
week_readings <- function(year, week, reading, spelled) {
  if (!all(week %in% 0:53)) {
    return(NULL)
  }
  first_day <- function(year, shift) {
    fourth <- civil_days(year, 1, 4)
    fourth - weekday_of(fourth + shift)
  }
  standard <- function(shift, ...) {
    days <- first_day(year, shift) + 7 * (week - 1)
    if (min(week) > 0 && all(days < first_day(year + 1, shift))) {
      stamps_of("day", days, step = 7, ...)
    }
  }
  iso <- standard(0)
  if (all(spelled, !is.null(iso), is.null(reading$calendar))) {
    return(iso)
  }
  years <- min(year):(max(year) + 1)
  lengths <- 52 + years %in% year[week == 53] + (years + 1) %in% year[week == 0]
  starts <- 7 * (cumsum(lengths) - lengths)
  following <- function(anchor) {
    days <- first_day(anchor, 0) - starts[years == anchor] +
      starts[match(year, years)] + 7 * (week - 1)
    stamps_of("day", days, step = 7, note = "These are no ISO weeks, so each is
      taken to follow the one before. Earlier years' dates may be a week off.")
  }
  ended <- max(week[year == max(year)]) >= 52
  others <- c(
    if (!is.null(reading$calendar)) following(min(year)),
    following(max(year) + ended)
  )
  if (grepl("epi|mmwr|cdc", reading$name[1] %||% "", ignore.case = TRUE)) {
    return(c(standard(1), iso, others))
  }
  c(iso, standard(1, note = "These are no ISO weeks, so they are read as
    epidemiological ones, which start on Sunday."), others)
}
