# Finds the role of each column of a data frame: time, part, value or total.

check_columns <- function(columns, data, most = 1,
                          arg = rlang::caller_arg(columns)) {
  if (!is.character(columns) || !length(columns) %in% seq_len(most)) {
    abort_argument(arg, "the name of a column", columns)
  }
  unknown <- setdiff(columns, names(data))
  if (length(unknown) > 0) {
    abort("unknown_column", c(
      "{.arg {arg}} names no column with {quoted(unknown)}.",
      i = "The columns are {quoted(names(data))}."
    ))
  }
  columns
}

# The names of the time columns among `candidates`, and the times themselves.
# Both are NULL for data that carry no time.
find_time <- function(data, time, candidates = names(data)) {
  if (is.null(time)) {
    time <- guess_time(data[names(data) %in% candidates])
    if (is.null(time)) {
      return(list())
    }
    inform("time_column", "Using {quoted(time)} as time.")
  } else if (length(time) == nrow(data) && nrow(data) > 1 &&
    !all(as.character(time) %in% names(data))) {
    return(list(times = time))
  }
  check_columns(time, data, most = 3)
  list(columns = time, times = time_values(data, time))
}

time_values <- function(data, columns) {
  if (length(columns) == 1) data[[columns]] else data[columns]
}

guess_time <- function(data) {
  dated <- vapply(data, function(x) {
    (is.object(x) || is.character(x)) && is_dated(x)
  }, logical(1))
  years <- is_year_column(data)
  # A date that never changes, such as that of the download, is no period.
  varies <- vapply(data, function(x) !isTRUE(all(x == x[1])), TRUE)
  if (any(varies & (dated | years | is_time_name(names(data))))) {
    dated <- dated & varies
  }
  if (any(dated)) {
    return(names(data)[which.max(dated)])
  }
  named <- function(pattern) {
    names(data)[is_named(names(data), pattern) & !years]
  }
  if (any(years)) {
    spelled <- names(data)[vapply(data, holds_month_names, TRUE)]
    month <- utils::head(c(named("month|mon|monat|mois|mes"), spelled), 1)
    within <- c(
      if (length(month) > 0) list(c(month, named("day"))),
      named("quarter|qtr|quartal|week|wk|woche")
    )
    return(c(names(data)[which.max(years)], unlist(utils::head(within, 1))))
  }
  counters <- named(time_names)
  if (length(counters) > 0) {
    return(counters[1])
  }
  first <- data[seq_len(min(1, length(data)))]
  if (is_row_number(first)) names(first)
}

holds_month_names <- function(x) {
  (is.character(x) || is.factor(x)) && all(grepl("^\\D{3,}$", unique(x))) &&
    !is.null(read_time(paste(2000, unique(x))))
}

time_names <- paste0(
  "time|date|(time[ ._]?)?period|(year[ ._-]?)?month|quarter|qtr|week|wk|day|",
  "index|wave|datum|zeit|monat|quartal|woche|mois|mes|fecha"
)

year_names <- "(.*[ ._])?(year|yr)|year end.*|fy|jahr|ann[e\u00e9]e|a[n\u00f1]o"

is_time_name <- function(names) {
  is_named(names, paste0(time_names, "|", year_names))
}

is_named <- function(names, pattern) {
  grepl(paste0("^\\s*(", pattern, ")\\s*$"), names,
    ignore.case = TRUE, perl = TRUE
  )
}

is_dated <- function(x) {
  stamp <- read_time(x[!is.na(x)])
  !is.null(stamp) && length(stamp$position) > 0 &&
    (stamp$unit != "number" || looks_like_years(stamp$position))
}

# Years are known by their name, or else by their values: plausible years that
# mostly step by 1, or in the first column by any constant step.
is_year_column <- function(data) {
  named <- is_named(names(data), year_names)
  counted <- vapply(seq_along(data), function(j) {
    x <- data[[j]]
    if (!is.numeric(x) || anyNA(x) || !looks_like_years(x)) {
      return(FALSE)
    }
    steps <- round(diff(sort(unique(as.numeric(x)))), 6)
    even <- j == 1 && length(steps) > 2 && all(steps == steps[1])
    length(steps) > 1 && (mean(steps == 1) >= 0.75 || (even && steps[1] <= 5))
  }, logical(1))
  named | counted
}

# The counter that write.csv() and its like put before the data.
is_row_number <- function(column) {
  length(column) == 1 && is.numeric(column[[1]]) &&
    is_named(names(column), "t|id|obs|row|(?-i:X)|\\.\\.\\.1|") &&
    isTRUE(
      all(sort(column[[1]]) - min(column[[1]]) + 1 == seq_len(nrow(column)))
    )
}

# A second spelling of time is no part either.
drop_spare_time <- function(data, periods) {
  years <- is_year_column(data)
  if (any(years) && periods$calendar$unit != "number") {
    own <- as.POSIXlt(
      calendar_times(periods$calendar)
    )$year[periods$rows] + 1900
    years[years] <- vapply(data[years], function(x) {
      is.numeric(x) && isTRUE(all(abs(x - own) <= 1))
    }, TRUE)
  }
  spare <- years | is_time_name(names(data)) |
    vapply(data, inherits, logical(1), c("Date", "POSIXt"))
  if (any(spare)) {
    inform("column_dropped", c(
      "Leaving out {quoted(names(data)[spare])}: time is not a part.",
      i = "To choose the parts yourself, name their columns in {.arg value}."
    ))
  }
  keep_columns(data, !spare)
}

# Unlike `[`, leaves repeated names as they are.
keep_columns <- function(data, keep) {
  new_table(as.list(data)[keep], nrow(data))
}

check_numeric_columns <- function(data) {
  numeric <- vapply(data, function(x) {
    is.numeric(x) || (is.logical(x) && all(is.na(x)))
  }, logical(1))
  if (!all(numeric)) {
    abort("not_numeric", c(
      "Parts must hold numbers, but {quoted(names(data)[!numeric])} does not.",
      i = "Convert or drop it. If it names the parts of long data, give it as
           {.arg part}; if it is time, as {.arg time}."
    ))
  }
  data
}

total_names <- paste0(
  "(((grand|sub)[ ._-]?)?totals?|sum|(ins)?gesamt|summe|totaa?le?|zusammen|",
  "gesamt(ergebnis|summe)|ensemble):?( ?[(].*[)]|[*\u00b9\u00b2\u00b3]+)?"
)

# A name that only hints at a total needs amounts to match: the sum of the rest
# or, if it starts with "Total", no less than that.
is_total <- function(values) {
  parts <- colnames(values)
  named <- is_named(parts, total_names)
  hinted <- grepl("total|^all\\b|^overall|^world$", parts, ignore.case = TRUE)
  for (j in which(hinted & !named & length(parts) > 2)) {
    others <- values[, -j, drop = FALSE]
    excess <- values[, j] / rowSums(others, na.rm = TRUE) - 1
    fits <- excess >= -0.01 & (excess <= 0.01 | starts_with_total(parts[j]))
    short <- excess > 0 & is.na(rowSums(others))
    named[j] <- any(fits, na.rm = TRUE) && all(fits | short, na.rm = TRUE)
  }
  named
}

starts_with_total <- function(names) {
  grepl("^(sub-?)?total\\b", names, ignore.case = TRUE)
}
