# Reads what then happened onto the periods of a forecast.

# The past `values` [period, part] of a forecast, as amounts, and their
# `calendar`. One series is the part "total".
forecast_past <- function(forecast) {
  past <- forecast$history
  if (inherits(past, "shares")) {
    return(list(values = volumes(past), calendar = attr(past, "calendar")))
  }
  values <- past$values
  if (!is.matrix(values)) {
    values <- cbind(total = as.numeric(values))
  }
  list(values = values, calendar = past$calendar)
}

# The columns of the data that were drivers, and so are no parts.
driver_columns <- function(forecast) {
  forecast[["drivers"]][["columns"]]
}

# What it takes to line data up with a forecast: the `calendar` of its steps,
# the `past` amounts of all the parts in its `table`, which of those are
# `expected` on the market, and the names of its `drivers`.
new_outlook <- function(calendar, past, table, drivers = NULL) {
  named <- as.character(table[["part"]])
  past <- with_zero_parts(past, setdiff(named, colnames(past)))
  list(
    calendar = calendar, past = past, drivers = drivers,
    expected = colnames(past) %in% named[!table[["mean"]] %in% 0]
  )
}

with_zero_parts <- function(values, parts) {
  zeros <- matrix(0, nrow(values), length(parts), dimnames = list(NULL, parts))
  cbind(values, zeros)
}

# The `values` [step, column] of `actual`, NA where it says nothing, and the
# `later` ones; which columns are `foreign`, and so no newcomers; and the
# `roles` of its columns, which may be given.
read_actual <- function(actual, outlook, roles = NULL) {
  table <- tabulate_actual(actual, outlook$calendar, outlook$past, roles)
  steps <- seq_along(outlook$calendar$position)
  values <- table$values[match(steps, table$steps), , drop = FALSE]
  if (all(is.na(values))) {
    abort(c("no_outcome", "time"), c(
      "{.arg actual} has no value in the periods of the forecast,
       {describe_span(outlook$calendar)}.",
      i = "Give it the same kind of time as the data that were forecast."
    ))
  }
  names <- colnames(values)
  earlier <- table$values[table$steps < 1, , drop = FALSE]
  other <- is.null(table$roles$part) &
    (names %in% outlook$drivers | has_word(names, doubtful_words))
  list(
    values = values, roles = table$roles,
    later = table$values[table$steps > length(steps), , drop = FALSE],
    foreign = colSums(earlier != 0, na.rm = TRUE) > 0 | other |
      is_total_name(names)
  )
}

# The `values` [period, column] of `actual`, and how many `steps` ahead its
# periods are. Its times are read on the forecast's `calendar`, since a few rows
# cannot tell one of their own.
tabulate_actual <- function(actual, calendar, past, roles) {
  input <- check_actual(actual)
  data <- input$data
  roles <- roles %||% actual_roles(input, calendar, colnames(past))
  labels <- if (!is.null(roles$part)) data[[roles$part]]
  time <- roles$time
  times <- if (is.null(time)) own_times(input) else time_values(data, time)
  numeric <- vapply(data, function(x) is.numeric(x) || all(is.na(x)), TRUE)
  data <- keep_columns(data, numeric & !names(data) %in% c(time, roles$part))
  if (length(data) == 0) {
    abort("not_numeric", "{.arg actual} has no column of amounts.")
  }
  steps <- if (is.null(times)) {
    untimed_steps(data, past, labels)
  } else {
    match_periods(calendar, check_timed(times), "actual", FALSE, time, labels)
  }
  kept <- which(!is.na(steps))
  data <- new_table(lapply(data, take_rows, kept), length(kept))
  if (is.null(roles$value) && (!is.null(labels) || ncol(past) == 1)) {
    roles$value <- actual_value_column(data, steps[kept], past)
  }
  table <- spread_actual(data, steps[kept], labels[kept], calendar, roles$value)
  c(table, list(roles = roles))
}

check_actual <- function(actual) {
  if (!is.data.frame(actual) && !is.numeric(actual)) {
    abort_argument("actual", "a matrix, a time series or a data frame", actual)
  }
  input <- unwrap_input(actual)
  if (nrow(input$data) == 0) {
    abort("too_few_periods", "{.arg actual} has no rows.")
  }
  input
}

# The columns of the `part` and the `time`, as far as there are any.
actual_roles <- function(input, calendar, parts) {
  data <- input$data
  part <- input$part %||% actual_part_column(data, parts)
  time <- input$time %||% if (is.null(input$stamp)) {
    actual_time_column(
      keep_columns(data, !names(data) %in% part), calendar, parts,
      if (!is.null(part)) data[[part]]
    )
  }
  list(part = part, time = time)
}

# The column that names most of the `parts`; NULL for wide data or one series.
actual_part_column <- function(data, parts) {
  if (length(parts) == 1 || !all(is.na(match_labels(names(data), parts)))) {
    return(NULL)
  }
  fits <- vapply(data, function(x) {
    if (!is.atomic(x)) {
      return(0)
    }
    # Where parts are numbers, a time or an amount may hold some by chance.
    found <- !is.na(match_labels(unique(x), parts))
    sum(found) * mean(found)
  }, 1)
  if (max(fits, 0) == 0) {
    abort("unknown_part", "{.arg actual} has none of the forecast's parts,
      {quoted(parts)}.")
  }
  names(data)[which.max(fits)]
}

# What shares() would take for time; or else a column, whatever its name, that
# runs through some of the forecast's periods.
actual_time_column <- function(data, calendar, parts, labels) {
  others <- keep_columns(data, is.na(match_labels(names(data), parts)))
  runs_through <- function(name) {
    steps <- attempt(match_periods(calendar, data[[name]], "actual"))$value
    any(steps %in% seq_along(calendar$position)) &&
      all(diff(sort(unique(steps))) == 1) &&
      !anyDuplicated(paste(steps, labels))
  }
  if (length(data) > 1 && length(others) > 0) {
    guess_time(others) %||% Find(runs_through, names(others))
  }
}

# The times that come with the input's class or its row names, if any.
own_times <- function(input) {
  if (!is.null(input$stamp)) {
    calendar_times(input$stamp)
  } else if (!is.null(input$row_names) && is_dated(input$row_names)) {
    input$row_names
  }
}

# Rows with no time are the steps in order, unless they begin with the history.
untimed_steps <- function(data, past, labels) {
  if (!is.null(labels)) {
    abort("time", c(
      "Cannot find the column of periods in {.arg actual}.",
      i = "Give {.code actual = shares(data, time, part, value)}."
    ))
  }
  shared <- intersect(names(data), colnames(past))
  if (ncol(past) > 1) {
    data <- data[shared]
    past <- past[, shared, drop = FALSE]
  }
  rows <- seq_len(nrow(past))
  largest <- past[, which.max(colSums(abs(past), na.rm = TRUE))]
  repeats <- nrow(data) >= nrow(past) &&
    any(vapply(data, function(x) repeats_values(x[rows], largest), TRUE))
  seq_len(nrow(data)) - repeats * nrow(past)
}

repeats_values <- function(x, y) {
  close <- abs(x - y) <= 1e-8 * abs(y)
  any(y[!is.na(close)] != 0) && all(close, na.rm = TRUE)
}

spread_actual <- function(data, steps, labels, calendar, value) {
  known <- sort(unique(steps))
  periods <- list(
    calendar = calendar_periods(calendar, known), rows = match(steps, known)
  )
  table <- if (is.null(labels)) {
    tabulate_wide(data, value, periods, guess = FALSE)
  } else {
    tabulate_long(data[value], labels, value, periods)
  }
  list(values = table$values, steps = known)
}

# A forecast does not keep the names of its data's columns. The amounts are the
# column whose totals repeat the history's, or else the only one of their size.
actual_value_column <- function(data, steps, past) {
  if (length(data) == 1) {
    return(names(data))
  }
  before <- rowSums(past)
  totals <- lapply(data, function(x) c(rowsum(as.numeric(x), steps)))
  rows <- match(sort(unique(steps)), seq_along(before) - length(before))
  same <- vapply(totals, repeats_values, TRUE, before[rows])
  if (any(same)) {
    return(names(data)[which.max(same)])
  }
  usual <- function(x) stats::median(x[x != 0], na.rm = TRUE)
  ratios <- vapply(totals, usual, 1) / usual(utils::tail(before, 20))
  alike <- names(data)[which(ratios > 1 / 5 & ratios < 5)]
  if (length(alike) != 1) {
    abort("argument", c(
      "Cannot tell which of {quoted(names(data))} holds the amounts in
       {.arg actual}.",
      i = "Keep only that column, beside those of time and parts."
    ))
  }
  inform("value_column", "Using {quoted(alike)} as the amounts in
    {.arg actual}.")
  alike
}
