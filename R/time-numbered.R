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

looks_like_years <- function(x) {
  isTRUE(all(x >= 1500 & x < 2300))
}

# A spreadsheet counts days from 30 December 1899. These reach into the years
# from 1970 to 2099, and start no earlier than 1927.
looks_like_serials <- function(x) {
  length(x) > 0 && min(x) >= 10000 && max(x) >= 25569 && max(x) < 73051
}

number_readings <- function(x, reading) {
  if (!all(is.finite(x))) {
    return(NULL)
  }
  plain <- list(new_stamp("number", x))
  calendar <- reading$calendar
  if (identical(calendar$unit, "number") && calendar$step >= 1) {
    return(plain)
  }
  if (looks_like_serials(x)) {
    days <- floor(x + 1e-8)
    seconds <- round(86400 * (x - days))
    return(list(clock_stamp(days - 25569, seconds, NA, reading$tz)))
  }
  if (all(x == round(x))) {
    packed_readings(x, reading) %||% short_month_readings(x) %||% plain
  } else if (looks_like_years(x)) {
    decimal_readings(x, reading)
  } else {
    plain
  }
}

# Decimal years, as time() gives them and perhaps rounded to two places; or the
# number of a period after the point.
decimal_readings <- function(x, reading) {
  months <- all(abs(12 * x - round(12 * x)) < 0.05)
  plain <- if (months) new_stamp("month", round(12 * x)) else new_stamp("number", x)
  is_whole <- function(x) all(abs(x - round(x)) < 1e-6)
  digits <- match(TRUE, c(is_whole(10 * x), is_whole(100 * x)))
  numbered <- if (!is.na(digits) && all(x != round(x))) {
    index <- round(10^digits * x %% 1)
    c(
      numbered_readings(floor(x), index, reading, digits, "point"),
      if (digits == 1 && !is.null(reading$calendar)) {
        numbered_readings(floor(x), 10 * index, reading, 2)
      }
    )
  }
  if (months || !is.null(reading$calendar)) {
    c(list(plain), numbered)
  } else {
    numbered %||% list(plain)
  }
}

# A year's four digits, and then a period's, or a date's and perhaps a clock's.
packed_readings <- function(x, reading) {
  digits <- floor(log10(pmax(x, 1))) - 3
  year <- x %/% 10^digits
  rest <- x %% 10^digits
  width <- max(digits)
  if (width < 1 || !looks_like_years(year) || (width > 2 && min(digits) < width)) {
    return(NULL)
  }
  if (width > 3) {
    return(packed_date_readings(year, rest, width, reading$tz))
  }
  # A counter may start at 20001, but it does not leap into the next year.
  told <- c(named_period(reading$name), reading$frequency, reading$calendar$unit)
  if (min(digits) > 0 && (width == 2 || length(told) > 0 || any(year != year[1]))) {
    numbered_readings(year, rest, reading, min(digits))
  }
}

# 1911, 1912, 2001 and so on, for over a year, are no years.
short_month_readings <- function(x) {
  if (length(unique(x)) > 12 && all(x > 0 & x < 1e4 & x %% 100 %in% 1:12)) {
    months <- 12 * full_year(as.character(x %/% 100)) + x %% 100 - 1
    if (all(diff(sort(unique(months))) == 1)) stamps_of("month", months)
  }
}

packed_date_readings <- function(year, rest, width, tz) {
  rest <- rest * 10^(10 - width)
  pair <- function(i) rest %/% 100^(5 - i) %% 100
  days <- valid_days(year, pair(1), pair(2))
  seconds <- 3600 * pair(3) + 60 * pair(4) + pair(5)
  if (width %in% c(4, 6, 8, 10) && !anyNA(days) && all(seconds <= 86400)) {
    list(clock_stamp(days, seconds, NA, tz))
  }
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
  stamp$note <- "The fiscal periods are dated as if their year began in January."
  stamp
}

# 2019-05 is a month, and a lone 13 among such is a slip. 2019.2 may be any
# period, or a decimal year.
marked_readings <- function(fields, year, index, reading) {
  digits <- nchar(fields[, "index"])
  if (all(fields[, "mark"] %in% c(".", ","))) {
    numbers <- year + index / 10^digits
    # As a number, 2019.10 has lost its last digit.
    if (max(digits) == 1 || sum(index[digits == 1] != 1) == 0 &&
      !any(index == 10 & digits == 2)) {
      return(number_readings(numbers, reading))
    }
  } else if (sum(index > 12) == 1 && is.null(reading$calendar)) {
    return(NULL)
  } else if (min(digits) == 2 && max(index) <= 12) {
    reading$name <- named_period(reading$name) %||% "month"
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
  if (mean(gaps <= 7) > 0.75 && mean(months == 12) + mean(months > 3) > 0.75 &&
    (any(months != 12) || grepl("^\\s*\\d", example))) {
    abort("time", c(
      "Times such as {.val {example}} may be months of a year with two digits,
       or days with no year.",
      i = "For months, give {.arg format}, such as {.val %y-%b}. For days, add
           the year to them."
    ))
  }
}

year_and_period_readings <- function(columns, reading) {
  years <- code_values(as.character(columns[[1]]))
  fields <- time_fields(years$distinct)
  year <- full_year(fields[, "year"])[years$codes]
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
  stamp$position <- stamp$position + 12 * ((stamp$position %% 12 < first) - !span)
  stamp$note <- sprintf(
    "The years are taken to be fiscal ones that start in %s.",
    month.name[first + 1]
  )
  stamp
}

# The kind of period is the one that the column's name or the frequency points
# to, or else the one whose year the numbers fill. `digits` is the width of the
# shortest number. The numbers may stand after a "point", or in a "column" of
# their own, whose name then binds.
numbered_readings <- function(year, index, reading, digits, place = "") {
  named <- named_period(reading$name)
  possible <- possible_periods(index, digits, place)
  # Among plain numbers, one digit or a lone year from 00 on is a counter's.
  unlike_weeks <- (digits == 1 && max(index) <= 9) ||
    (min(index) == 0 && all(year == year[1]))
  if (place != "column" && is.null(named) && unlike_weeks) {
    possible <- setdiff(possible, "week")
  }
  if (length(possible) == 0 || (place == "column" && !all(named %in% possible))) {
    return(NULL)
  }
  own <- if (!is.null(reading$calendar)) periods_per_year(reading$calendar)
  size <- if (is.null(named)) odd_year_size(year, index, c(own, reading$frequency), place)
  if (!is.null(size)) {
    return(stamps_of("number", year + (index - 1) / size, step = 1 / size))
  }
  told <- intersect(c(named, period_of_size(reading$frequency)), possible)
  usual <- c(told, usual_period(year, index, possible, digits, place))[1]
  readings <- do.call(c, lapply(
    union(usual, intersect(period_of_size(own), possible)), kind_readings,
    year = year, index = index, reading = reading
  ))
  rival <- if (length(c(told, own)) == 0) rival_period(usual, year, index, digits)
  lapply(readings, note_rival, usual, rival)
}

# Weeks may count from 0, and reach 53.
possible_periods <- function(index, digits, place) {
  most <- periods_in_year + (periods_in_year > 50)
  kinds <- names(most)[most >= max(index) & min(index) >= (most != 53)]
  if (digits == 3) intersect(kinds, "day") else setdiff(kinds, if (place != "column") "day")
}

period_of_size <- function(size) {
  if (!is.null(size)) names(which(abs(periods_in_year / size - 1) < 0.01))
}

# The periods in a year that has neither months nor weeks, such as 26 fortnights;
# else NULL. It is one of the `known` sizes, or the numbers fill two such years.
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
  if (spelled && !is.null(iso) && is.null(reading$calendar)) {
    return(iso)
  }
  years <- min(year):(max(year) + 1)
  lengths <- 52 + years %in% year[week == 53] + c(years[-1] %in% year[week == 0], 0)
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
