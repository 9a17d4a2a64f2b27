# Once the time is known, other columns that only repeat it are no parts.

spare_time_words <- paste0(
  "year|yr|fy|jahr|ann[e\u00e9]e|a[n\u00f1]o|half|semester|quarter|qtr|month|",
  "(iso|epi)?week|(week)?day|period|dow|hour|stunde|heure|hora"
)

drop_spare_time <- function(data, periods) {
  # A lone column is the series, though it be named as row numbers are.
  named <- has_word(names(data), spare_time_words) |
    is_named(names(data), time_names) |
    (length(data) > 1 & is_named(names(data), row_names))
  spare <- vapply(seq_along(data), function(j) {
    x <- data[[j]]
    if (!is.numeric(x)) {
      return(inherits(x, c("Date", "POSIXt")) || is_time_name(names(data)[j]))
    }
    (named[j] || looks_like_years(range(x)) || is_packed_time(x)) &&
      follows_time(x[order(periods$rows)], names(data)[j], periods)
  }, TRUE)
  if (any(spare)) {
    inform("column_dropped", c(
      "Leaving out {quoted(names(data)[spare])}: time is not a part.",
      i = "To choose the parts yourself, name their columns in {.arg value}."
    ))
  }
  doubtful <- !spare & is_named(names(data), "date|datum|fecha|year|month")
  if (any(doubtful)) {
    warn("doubtful_part", "Keeping {quoted(names(data)[doubtful])} among the
      parts, as the values are no calendar. If that is wrong, give
      {.arg value}.")
  }
  keep_columns(data, !spare)
}

# Whether `x`, in order of time, holds the periods' hours or years, or a count
# of the periods.
follows_time <- function(x, name, periods) {
  x <- x[is.finite(x)]
  if (length(x) == 0) {
    FALSE
  } else if (is_named(name, hour_names) && all(x %in% 0:24)) {
    TRUE
  } else if (looks_like_years(x)) {
    calendar <- calendar_rows(periods$calendar, sort(periods$rows))
    named <- has_word(name, spare_time_words) || is_time_name(name)
    holds_own_years(x, calendar, named)
  } else if (all(x == x[1])) {
    kind <- setdiff(named_period(name), "day")
    is_time_name(name) && x[1] %in% seq_len(max(0, periods_in_year[kind]))
  } else {
    counts_up(x) || is_running_date(x)
  }
}

# By days, weeks or quarters, and perhaps starting again, as months do.
counts_up <- function(x) {
  steps <- diff(x)[diff(x) != 0]
  step <- commonest(steps)
  all(x == round(x)) && step %in% c(1, 3, 7) && mean(steps > 0) >= 0.5 &&
    mean(steps == step | steps < -2 * step) >= 0.9
}

is_running_date <- function(x) {
  is_dated(unique(x)) && in_order(x) && runs_like_time(x)
}

holds_own_years <- function(x, calendar, named) {
  if (calendar$unit == "number") {
    steady <- any(x != x[1]) && all(abs(diff(x)) <= 5)
    return((named || steady) && is_running_date(x))
  }
  own <- as.POSIXlt(calendar_times(calendar))$year + 1900
  (length(own) == length(x) && all(abs(x - own) <= 1)) ||
    (named && is_running_date(x))
}
