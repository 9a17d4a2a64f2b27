# Which columns of a data frame are time. A name may point to one, but its
# values decide.

# The names of the time columns among `candidates`, and the times themselves.
# Both are NULL for data that carry no time.
find_time <- function(data, time, candidates, format) {
  if (is.null(time)) {
    time <- if (!is.null(format) || may_hold_time(data)) {
      guess_time(data[names(data) %in% candidates], format)
    }
    if (is.null(time)) {
      return(list())
    }
    inform("time_column", "Using {quoted(time)} as time.")
  } else if (identical(nrow(time), nrow(data)) && is.data.frame(time)) {
    return(list(times = time_values(time, TRUE), name = names(time)))
  } else if (has_time_per_row(time, data)) {
    return(list(times = plain_numbers(time)))
  }
  check_columns(time, data, most = 4)
  list(columns = time, name = time, times = time_values(data, time))
}

# A `start` overrules the weaker guesses: a column with no name, row numbers,
# and periods packed in numbers under a name that says nothing of time.
time_candidates <- function(data, taken, start) {
  if (!is.null(start)) {
    weak <- vapply(seq_along(data), function(j) {
      x <- .subset2(data, j)
      is.numeric(x) && !looks_like_years(x) &&
        (is_packed_time(x) || is_row_number(keep_columns(data, j)))
    }, TRUE)
    taken <- c(taken, "", names(data)[weak & !is_time_name(names(data))])
  }
  setdiff(names(data), taken)
}

# A quick way past most tables of amounts: every column is plain numbers, none
# starts with a year's digits, and no name has anything of time in it.
may_hold_time <- function(data) {
  for (x in data) {
    if (!is.numeric(x) || is.object(x) || starts_like_year(x)) {
      return(TRUE)
    }
  }
  hints <- paste(time_names, year_names, spare_time_words, sep = "|")
  hints <- paste0(hints, "|^\\s*(", row_names, ")\\s*$")
  any(grepl(hints, valid_text(names(data)), ignore.case = TRUE, perl = TRUE))
}

has_time_per_row <- function(time, data) {
  length(time) == nrow(data) && nrow(data) > 1 &&
    !(is.atomic(time) && all(as.character(time) %in% names(data)))
}

guess_time <- function(data, format = NULL) {
  if (!is.null(format)) {
    return(formatted_column(data, format))
  }
  if ("" %in% names(data)) {
    return(guess_beside_unnamed(data))
  }
  varies <- vapply(data, may_vary, TRUE)
  dated <- vapply(data, is_dated_text, TRUE)
  flag <- function(test, pattern) {
    named <- is_named(names(data), pattern)
    vapply(seq_along(data), function(j) test(j, data, named[j]), TRUE)
  }
  years <- flag(is_year_column, year_names)
  counted <- flag(is_counter_column, time_names)
  # A date that never changes, such as that of the download, is no period.
  if (any(varies & (dated | years | counted))) {
    dated <- dated & varies
  }
  years[dated] <- vapply(data[dated], holds_years, TRUE)
  if (any(dated & !years)) {
    return(add_clock_column(data, names(data)[which.max(dated & !years)]))
  }
  if (any(years)) {
    return(add_period_columns(data, names(data)[which.max(years + dated)]))
  }
  first <- data[seq_len(min(1, length(data)))]
  if (any(counted)) {
    add_clock_column(data, names(data)[which.max(counted)])
  } else if (is_row_number(first)) {
    names(first)
  }
}

# The cells of a list or a nested table cannot be compared.
may_vary <- function(x) {
  (is.list(x) && !inherits(x, "POSIXlt")) || !isTRUE(all(x == x[1]))
}

# write.csv() leaves its first column unnamed, and `[` takes no empty name.
guess_beside_unnamed <- function(data) {
  name <- last_of(make.unique(c(names(data), "...1")), 1)
  names(data)[match("", names(data))] <- name
  time <- guess_time(keep_columns(data, nzchar(names(data))))
  if (!is.null(time)) replace(time, time == name, "")
}

formatted_column <- function(data, format) {
  fits <- vapply(data, function(x) {
    is.atomic(x) &&
      length(time_readings(unique(x[!is.na(x)]), list(format = format))) > 0
  }, TRUE)
  if (!any(fits)) {
    abort("time", "No column holds times in the {.arg format} {.val {format}}.
      If several make up the time, name them in {.arg time}.")
  }
  names(data)[which.max(fits + fits * is_time_name(names(data)))]
}

time_names <- paste0(
  "time|date|(time[ ._]?)?period|(year[ ._-]?)?(month|week|quarter)|qtr|wk|",
  "day|index|wave|datum|zeit|monat|quartal|woche|mois|mes|fecha"
)

year_names <- "(.*[ ._])?(year|yr)|year end.*|fy|jahr|ann[e\u00e9]e|a[n\u00f1]o"

hour_names <- paste0(
  "((peak|start|end|local|clock|report\\w*|delivery)[ ._]?)?hour|",
  "hour[ ._]?(of[ ._]?day|end(ing)?)|stunde|heure|hora"
)

row_names <- "t|id|obs|row|no[.]?|#|(?-i:X)|\\.\\.\\.1|"

is_time_name <- function(names) {
  is_named(names, paste0(time_names, "|", year_names))
}

is_dated_text <- function(x) {
  (is.object(x) || is.character(x)) && is_dated(x)
}

# Years mostly step by 1, or in the first column by any constant step. In a
# column that is named for them they may be uneven, as those of elections are.
is_year_column <- function(j, data, named) {
  x <- .subset2(data, j)
  if (!is.numeric(x)) {
    return(named)
  }
  if (!looks_like_years(range(x, 2000, na.rm = named))) {
    return(named && runs_like_time(x, data))
  }
  steps <- round(diff(sort(unique(as.numeric(x)))), 6)
  if (named) {
    return(any(!anyDuplicated(x), in_order(x)) || runs_like_time(x, data))
  }
  even <- all(j == 1, length(steps) > 2, steps == steps[1], steps <= 5)
  all(length(steps) > 1, mean(steps == 1) >= 0.75 | even) &&
    runs_like_time(x, data)
}

# A column that is named for time and runs like it, or one of periods packed in
# numbers, whatever its name.
is_counter_column <- function(j, data, named) {
  x <- .subset2(data, j)
  if (!is.numeric(x)) {
    return(named)
  }
  (named || is_packed_time(x)) && runs_like_time(x, data)
}

starts_like_year <- function(x) {
  first <- abs(x[1])
  looks_like_years(first / 10^max(0, floor(log10(first)) - 3))
}

is_packed_time <- function(x) {
  likely <- length(x) > 3 && starts_like_year(x) && !anyNA(x)
  likely && all(!looks_like_serials(x), any(x != x[1])) && is_dated(unique(x))
}

in_order <- function(x) {
  steps <- sign(diff(x))
  !isTRUE(abs(mean(steps[steps != 0], na.rm = TRUE)) < 0.5)
}

# Whether numbers could be a calendar: most periods follow the one before, and
# the rows are in order or use each period about as often. Amounts do neither.
runs_like_time <- function(x, data = NULL) {
  x <- code_values(as.numeric(x[!is.na(x)]))
  stamp <- usual_reading(unique(x$distinct))
  if (length(stamp$position) < 2) {
    return(length(stamp$position) == 1 && x$distinct[1] == round(x$distinct[1]))
  }
  calendar <- infer_calendar(stamp)
  gaps <- diff(sort(calendar$position)) / calendar$step
  if (any(abs(gaps - round(gaps)) > 0.05)) {
    return(FALSE)
  }
  counts <- tabulate(x$codes)
  usual <- commonest(counts)
  balanced <- mean(counts == usual) >= if (usual == 1) 1 else 0.75
  labelled <- mean(counts) >= 2 && !all(vapply(data, is.numeric, TRUE))
  if (in_order(x$distinct[x$codes])) {
    mean(gaps < 1.5) >= 0.5 || mean(gaps) <= 3
  } else {
    mean(gaps < 1.5) >= 0.75 && (balanced || labelled)
  }
}

# The counter that write.csv() and its like put before the data.
is_row_number <- function(column) {
  length(column) == 1 && is.numeric(column[[1]]) &&
    is_named(names(column), row_names) &&
    !anyNA(column[[1]]) && isTRUE(all(diff(sort(column[[1]])) == 1))
}

# The `year`, with the finest month, quarter or week that goes with it, and with
# any day and hour after a month.
add_period_columns <- function(data, year) {
  years <- count_groups(data, year)
  within <- Filter(function(name) {
    divides_year(data[c(year, name)], years)
  }, setdiff(names(data), year))
  if (length(within) == 0) {
    return(year)
  }
  day <- Find(function(name) {
    is_named(name, "day|tag|jour|d[i\u00ed]a") &&
      mean(data[[name]] %in% c(1:31, NA)) >= 0.9
  }, names(data))
  month <- Find(function(name) {
    identical(named_period(name), "month") || holds_month_names(data[[name]])
  }, within)
  if (!is.null(day) && !is.null(month)) {
    date <- c(year, month, day)
    # A day that tells no rows apart must be the same one throughout.
    if (count_groups(data, day) == 1 ||
      count_groups(data, date) > count_groups(data, date[1:2])) {
      return(add_clock_column(data, date))
    }
    within <- setdiff(within, day)
  }
  sizes <- vapply(within, function(name) count_groups(data, c(year, name)), 1)
  c(year, within[which.max(sizes)])
}

holds_month_names <- function(x) {
  !is.numeric(x) && !anyNA(month_number(tolower(unique(x[!is.na(x)]))))
}

# Whether the second of two columns gives periods within the years of the first.
divides_year <- function(pair, years) {
  x <- pair[[2]]
  if (!may_number_periods(x, names(pair)[2])) {
    return(FALSE)
  }
  pair <- pair[!duplicated(group_numbers(pair)) & stats::complete.cases(pair), ]
  splits <- nrow(pair) > years
  stamp <- if (nrow(pair) > 0) usual_reading(pair)
  if (is.null(stamp)) {
    # An error should then name the time that cannot be read.
    return(splits & is_named(names(pair)[2], "month|week|quarter"))
  }
  if (any(!is.numeric(x), all(pair[[2]] == pair[[2]][1]))) {
    return(TRUE)
  }
  dense <- count_holes(infer_calendar(stamp)) <= nrow(pair)
  if (splits) dense || runs_like_time(x) else dense & years <= 3
}

# Text may spell its periods. Numbers need a name that says they are periods.
may_number_periods <- function(x, name) {
  if (!is.numeric(x)) {
    return(is.character(x) || is.factor(x))
  }
  named <- !is.null(named_period(name)) || is_named(name, "(.*[ ._])?period")
  named && all(x %in% c(0:366, NA))
}

# The columns of a `date`, and an hour or a clock that tells its rows apart.
add_clock_column <- function(data, date) {
  clock <- Find(function(name) {
    x <- data[[name]]
    timed <- !is.numeric(x) ||
      is_named(name, paste0("hours|hr|he|(settlement.?)?period|", hour_names))
    is.atomic(x) && timed && (is.numeric(x) || !anyNA(time_of_day(x[1]))) &&
      count_groups(data, c(date, name)) > count_groups(data, date)
  }, setdiff(names(data), date))
  readable <- !is.null(clock) &&
    length(time_readings(data[c(date, clock)], list())) > 0
  c(date, if (readable) clock)
}

# The columns of `newdata` that hold its time: the fit's own, or else any
# outside the `covariates` that hold dates. NULL if its rows can only be taken
# in order.
newdata_time <- function(newdata, calendar, own, covariates) {
  if (is.character(own) && all(own %in% names(newdata))) {
    return(own)
  }
  if (is_dated_calendar(calendar)) {
    time <- guess_time(newdata[!names(newdata) %in% covariates])
    # A date that never changes, such as that of the plan, is no period.
    constant <- nrow(newdata) > 1 && count_groups(newdata, time) <= 1
    if (!is.null(time) && !constant && is_dated(time_values(newdata, time))) {
      time
    }
  }
}
