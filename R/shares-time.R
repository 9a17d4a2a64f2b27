# Reads time as people spell it. The result, a "stamp", is a list with a `unit`
# ("number", "month", "day" or "second") and a `position` in that unit for each
# value. Months count from January of year 0, days and seconds from 1970.

new_stamp <- function(unit, position, ...) {
  list(unit = unit, position = as.numeric(position), ...)
}

# NULL if `x` does not read as time.
read_time <- function(x) {
  if (is.data.frame(x)) {
    return(read_time_columns(x))
  }
  if (inherits(x, c("yearmon", "yearqtr"))) {
    return(new_stamp("month", round(12 * unclass(x))))
  }
  if (inherits(x, c("Date", "yearmonth", "yearquarter", "yearweek"))) {
    return(new_stamp("day", floor(unclass(as.Date(x)))))
  }
  if (inherits(x, "POSIXt")) {
    return(read_clock_time(as.POSIXct(x)))
  }
  if (is.numeric(x)) {
    return(read_time_numbers(as.numeric(x)))
  }
  if (is.character(x) || is.factor(x)) {
    return(read_time_text(as.character(x)))
  }
  NULL
}

read_clock_time <- function(x) {
  if (length(unique(format(x, "%H:%M:%S"))) == 1) {
    return(read_time(as.Date(format(x, "%Y-%m-%d"))))
  }
  new_stamp("second", round(unclass(x)), zone = attr(x, "tzone") %||% "")
}

looks_like_years <- function(x) {
  all(x >= 1500 & x < 2300)
}

read_time_numbers <- function(x) {
  if (!all(is.finite(x))) {
    return(NULL)
  }
  if (all(x == round(x))) {
    packed <- if (looks_like_years(x / 100)) {
      month_stamp(x %/% 100, x %% 100)
    } else if (looks_like_years(x / 10000)) {
      day_stamp(x %/% 10000, x %/% 100 %% 100, x %% 100)
    }
    return(packed %||% new_stamp("number", x))
  }
  # Decimal years, as time() gives them and perhaps rounded to two places.
  if (looks_like_years(x) && all(abs(12 * x - round(12 * x)) < 0.05)) {
    return(new_stamp("month", round(12 * x)))
  }
  new_stamp("number", x)
}

# A column of years beside a column of months, quarters or weeks, or of months
# and days.
read_time_columns <- function(columns) {
  year <- columns[[1]]
  if (length(columns) == 3) {
    return(read_time_text(paste(year, columns[[2]], columns[[3]], sep = "-")))
  }
  within <- as.character(columns[[2]])
  initial <- tolower(substr(names(columns)[2], 1, 1))
  if (initial %in% c("q", "w")) {
    within <- sub("^(?=\\d)", initial, within, perl = TRUE)
  }
  read_time_text(paste(year, within, sep = "-"))
}

read_time_text <- function(x) {
  spellings <- unique(x)
  text <- tolower(trimws(spellings, whitespace = "[\\h\\v]"))
  if (anyNA(text) || length(text) == 0) {
    return(NULL)
  }
  readers <- list(
    read_number_text, read_quarters, read_weeks, read_months, read_dates,
    read_clock_text
  )
  for (reader in readers) {
    stamp <- reader(text)
    if (!is.null(stamp)) {
      stamp$position <- stamp$position[match(x, spellings)]
      return(stamp)
    }
  }
  NULL
}

# The pattern's groups for every string, or NULL unless all of them match.
capture <- function(text, ...) {
  pattern <- paste0("^", paste(..., sep = "[-/.,_ ]*"), "$")
  if (!all(grepl(pattern, text, perl = TRUE))) {
    return(NULL)
  }
  groups <- lengths(regmatches(text[1], regexec(pattern, text[1], perl = TRUE)))
  lapply(seq_len(groups - 1), function(i) {
    sub(pattern, paste0("\\", i), text, perl = TRUE)
  })
}

read_number_text <- function(text) {
  if (all(grepl("^-?\\d+$", text))) read_time_numbers(as.numeric(text))
}

read_quarters <- function(text) {
  found <- capture(text, "(\\d{4})", "q([1-4])") %||%
    rev(capture(text, "q([1-4])", "'?(\\d{4}|\\d{2})")) %||%
    rev(capture(text, "([1-4])q", "'?(\\d{4}|\\d{2})"))
  if (!is.null(found)) {
    month_stamp(full_year(found[[1]]), 3 * as.numeric(found[[2]]) - 2, step = 3)
  }
}

read_weeks <- function(text) {
  found <- capture(text, "(\\d{4})", "w(\\d{1,2})")
  if (is.null(found)) {
    return(NULL)
  }
  # ISO week 1 is the one with 4 January, and a week's year is its Thursday's.
  fourth <- as.numeric(as.Date(paste0(found[[1]], "-01-04")))
  monday <- fourth - (fourth + 3) %% 7 + 7 * (as.numeric(found[[2]]) - 1)
  if (all(format(as_date(monday + 3), "%Y") == found[[1]])) {
    new_stamp("day", monday, step = 7)
  }
}

read_months <- function(text) {
  found <- capture(text, "(\\d{4})", "m?(\\d{1,2}|[a-z]{3,})") %||%
    rev(capture(text, "(\\d{1,2})[-/.]", "(\\d{4})")) %||%
    rev(capture(text, "([a-z]{3,})", "'?(\\d{4}|\\d{2})"))
  if (is.null(found)) {
    return(NULL)
  }
  year <- full_year(found[[1]])
  month <- month_number(found[[2]])
  # 2009-10, 2010-11, 2011-12 are financial years, not months.
  if (length(text) > 1 && isTRUE(all((year + 1) %% 100 == month))) {
    return(new_stamp("number", year))
  }
  month_stamp(year, month)
}

read_dates <- function(text) {
  text <- sub("[t ]00:00(:00)?z?$", "", text)
  number <- "(\\d{1,2})(?!\\d)"
  month <- "(\\d{1,2}(?!\\d)|[a-z]{3,})"
  found <- capture(text, "(\\d{4})", month, number)
  if (!is.null(found)) {
    return(day_stamp(found[[1]], month_number(found[[2]]), found[[3]]))
  }
  found <- capture(text, month, month, "(\\d{4}|\\d{2})")
  if (is.null(found)) {
    return(NULL)
  }
  year <- full_year(found[[3]])
  choose_date_order(
    day_stamp(year, month_number(found[[2]]), found[[1]]),
    day_stamp(year, month_number(found[[1]]), found[[2]]),
    text[1]
  )
}

read_clock_text <- function(text) {
  day <- "(\\d{4}-\\d{2}-\\d{2})"
  found <- capture(text, day, "t?(\\d{2}:\\d{2})((?::\\d{2})?)z?")
  if (!is.null(found)) {
    seconds <- ifelse(found[[3]] == "", ":00", found[[3]])
    clock <- paste0(found[[1]], " ", found[[2]], seconds)
    clock <- as.POSIXct(clock, "UTC", "%Y-%m-%d %H:%M:%S")
    if (!anyNA(clock)) read_clock_time(clock)
  }
}

# When both orders give real dates, the one with fewer holes in its calendar
# wins. Twelve firsts of the month are months, not twelve days of January.
choose_date_order <- function(day_first, month_first, example) {
  if (is.null(day_first) || is.null(month_first) ||
    identical(day_first, month_first)) {
    return(day_first %||% month_first)
  }
  readings <- list(day_first, month_first)
  spacing <- lapply(readings, space_evenly)
  periods <- vapply(spacing, period_count, numeric(1))
  monthly <- vapply(spacing, function(s) s$unit == "month", logical(1))
  rank <- periods - monthly / 2
  if (rank[1] == rank[2]) {
    abort("time", c(
      "Dates such as {.val {example}} may be day-first or month-first.",
      i = "Convert the column with {.code as.Date(format = )}."
    ))
  }
  readings[[which.min(rank)]]
}

# Two digits stand for 1969 to 2068, as in strptime().
full_year <- function(text) {
  year <- as.numeric(text)
  ifelse(nchar(text) > 2, year, year + ifelse(year < 69, 2000, 1900))
}

month_number <- function(text) {
  named <- pmatch(text, tolower(month.name), duplicates.ok = TRUE)
  ifelse(is.na(named), strtoi(text, 10L), named)
}

month_stamp <- function(year, month, ...) {
  if (all(month %in% 1:12)) new_stamp("month", 12 * year + month - 1, ...)
}

day_stamp <- function(year, month, day) {
  dates <- as.Date(paste(year, month, day, sep = "-"), "%Y-%m-%d")
  if (!anyNA(dates)) new_stamp("day", dates)
}

as_date <- function(days) {
  structure(as.numeric(days), class = "Date")
}
