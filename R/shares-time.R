# Reads time as people spell it. The result, a "stamp", is a list with a `unit`
# ("number", "month", "day" or "second") and a `position` in that unit for each
# value. Months count from January of year 0, days and seconds from 1970.

new_stamp <- function(unit, position, ...) {
  list(unit = unit, position = as.numeric(position), ...)
}

# NULL if `x` does not read as time. `day_first` settles the order in dates.
read_time <- function(x, day_first = NULL) {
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
    return(read_time_text(as.character(x), day_first))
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

# A spreadsheet counts days from 30 December 1899. These reach into the years
# from 1970 to 2099, and start no earlier than 1927.
looks_like_serials <- function(x) {
  length(x) > 0 && min(x) >= 10000 && max(x) >= 25569 && max(x) < 73051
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
    } else if (looks_like_serials(x)) {
      new_stamp("day", x - 25569)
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

read_time_text <- function(x, day_first = NULL) {
  spellings <- unique(x)
  text <- plain_time_text(spellings)
  if (anyNA(text) || length(text) == 0) {
    return(NULL)
  }
  stamp <- read_number_text(text) %||% read_quarters(text) %||%
    read_halves(text) %||% read_weeks(text) %||% read_months(text) %||%
    read_dates(text, day_first) %||% read_clock_text(text)
  if (!is.null(stamp)) {
    stamp$position <- stamp$position[match(x, spellings)]
  }
  stamp
}

# In lower case, without a note such as "(p)" or "*", or a time of midnight.
plain_time_text <- function(text) {
  text[!validEnc(text)] <- NA
  text <- gsub("[\\h\\v]+", " ", tolower(text), perl = TRUE)
  text <- sub("( ?([(\\[][a-z0-9 ]{1,12}[])]|\\*+)| [pre])? ?$", "", text)
  text <- sub("^ ?(?:fy|cy|x)? ?(\\d{4})[aefp]?$", "\\1", text, perl = TRUE)
  text <- sub("^ ?fy ?(\\d\\d)$", "20\\1", text)
  text <- sub(
    "q?(\\d)[.]? ?quartal|(?<=[\\d -])t([1-4])$", "q\\1\\2", text, perl = TRUE
  )
  sub("^ |[t ](0?0:00(:00)?z?|12:00(:00)? ?am)$", "", trimws(text))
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

read_halves <- function(text) {
  found <- capture(text, "(\\d{4})", "[hs]([12])") %||%
    rev(capture(text, "[hs]([12])", "(\\d{4})"))
  if (!is.null(found)) {
    month_stamp(
      as.numeric(found[[1]]), 6 * as.numeric(found[[2]]) - 5, step = 6
    )
  }
}

read_weeks <- function(text) {
  week <- "(?:w|wk|week|kw|cw) ?(\\d{1,2})"
  found <- capture(text, "(\\d{4})", week) %||%
    rev(capture(text, week, "(?<!\\d)(\\d{4})"))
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
  found <- capture(text, "(\\d{4})", "(?:m(?=\\d))?(\\d\\d?|\\pL{3,})") %||%
    rev(capture(text, "(\\d{1,2})[-/.]", "(\\d{4})")) %||%
    rev(capture(text, "(\\pL{3,})", "'?(\\d{4}|\\d{2})"))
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

read_dates <- function(text, day_first) {
  text <- gsub("(?<=\\d)(st|nd|rd|th)\\b", "", text, perl = TRUE)
  number <- "(\\d{1,2})(?!\\d)"
  month <- "(\\d{1,2}(?!\\d)|\\pL{3,})"
  found <- capture(text, "(\\d{4})", month, number)
  if (!is.null(found)) {
    return(day_stamp(found[[1]], month_number(found[[2]]), found[[3]]))
  }
  found <- capture(text, month, month, "(\\d{4}|\\d{2})")
  if (is.null(found)) {
    return(NULL)
  }
  year <- full_year(found[[3]])
  reading <- function(day, month) {
    day_stamp(year, month_number(found[[month]]), found[[day]])
  }
  choose_date_order(
    if (!isFALSE(day_first)) reading(1, 2),
    if (!isTRUE(day_first)) reading(2, 1), text[1]
  )
}

# plain_time_text() has left midnight as a bare date.
read_clock_text <- function(text) {
  day <- "(\\d{4}-\\d{2}-\\d{2})"
  text <- sub(paste0("^", day, "$"), "\\1 00:00", text)
  found <- capture(text, day, "t?(\\d{1,2}:\\d{2})((?::\\d{2})?)z?")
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
      i = "Give {.arg day_first} to the reader, or convert the column with
           {.code as.Date(format = )}."
    ))
  }
  readings[[which.min(rank)]]
}

# Two digits stand for 1969 to 2068, as in strptime().
full_year <- function(text) {
  year <- as.numeric(text)
  ifelse(nchar(text) > 2, year, year + ifelse(year < 69, 2000, 1900))
}

# English, German, French and Spanish, in full or cut short.
month_names <- c(
  tolower(month.name),
  "januar", "februar", "m\u00e4rz", "april", "mai", "juni", "juli", "august",
  "september", "oktober", "november", "dezember",
  "janvier", "f\u00e9vrier", "mars", "avril", "mai", "juin", "juillet",
  "ao\u00fbt", "septembre", "octobre", "novembre", "d\u00e9cembre",
  "enero", "febrero", "marzo", "abril", "mayo", "junio", "julio", "agosto",
  "septiembre", "octubre", "noviembre", "diciembre"
)

month_number <- function(text) {
  number <- strtoi(text, 10L)
  words <- unique(text[is.na(number)])
  named <- vapply(sub("^mrz$", "mar", words), function(word) {
    months <- unique((which(startsWith(month_names, word)) - 1) %% 12 + 1)
    if (length(months) == 1) months else NA
  }, 1)
  ifelse(is.na(number), named[match(text, words)], number)
}

month_stamp <- function(year, month, ...) {
  if (all(month %in% 1:12)) new_stamp("month", 12 * year + month - 1, ...)
}

day_stamp <- function(year, month, day) {
  dates <- as.Date(paste(year, month, day, sep = "-"), "%Y-%m-%d")
  if (!anyNA(dates) && !anyNA(strtoi(day, 10L))) new_stamp("day", dates)
}

as_date <- function(days) {
  structure(as.numeric(days), class = "Date")
}
