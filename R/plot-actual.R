# What then happened, lined up with the steps and parts of a forecast. `past` is
# the forecast's history: a matrix [period, part] of amounts.

# A matrix [step, part] of amounts, NA where `actual` says nothing.
actual_amounts <- function(actual, forecast, past) {
  if (!is.data.frame(actual) && !is.numeric(actual)) {
    abort_argument("actual", "a matrix, a time series or a data frame", actual)
  }
  table <- tabulate_actual(actual, forecast$calendar, past)
  rows <- match(seq_along(forecast$calendar$position), table$steps)
  values <- table$values[rows, , drop = FALSE]
  if (all(is.na(values))) {
    abort("time", c(
      "{.arg actual} has no value in the periods of the forecast,
       {describe_span(forecast$calendar)}.",
      i = "Give it the same kind of time as the data that were forecast."
    ))
  }
  if (ncol(past) == 1) {
    return(`colnames<-`(values, colnames(past)))
  }
  earlier <- table$values[table$steps < 1, , drop = FALSE]
  old <- colSums(earlier, na.rm = TRUE) > 0
  onto_parts(values, old, forecast, past)
}

# The `values` [period, column] of `actual`, and how many `steps` ahead its
# periods are. Its times are read on the forecast's `calendar`, since a few rows
# cannot tell one of their own.
tabulate_actual <- function(actual, calendar, past) {
  input <- unwrap_input(actual)
  data <- input$data
  if (nrow(data) == 0) {
    abort("too_few_periods", "{.arg actual} has no rows.")
  }
  part <- input$part %||% actual_part_column(data, colnames(past))
  labels <- if (!is.null(part)) data[[part]]
  data <- keep_columns(data, !names(data) %in% part)
  time <- input$time %||% if (is.null(input$stamp)) {
    actual_time_column(data, calendar, colnames(past), labels)
  }
  times <- if (is.null(time)) own_times(input) else time_values(data, time)
  numeric <- vapply(data, function(x) is.numeric(x) || all(is.na(x)), TRUE)
  data <- keep_columns(data, numeric & !names(data) %in% time)
  if (length(data) == 0) {
    abort("not_numeric", "{.arg actual} has no column of amounts.")
  }
  steps <- if (is.null(times)) {
    untimed_steps(data, past, labels)
  } else {
    match_periods(calendar, check_timed(times), "actual", FALSE, time, labels)
  }
  spread_actual(data, steps, labels, calendar, past)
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

spread_actual <- function(data, steps, labels, calendar, past) {
  kept <- !is.na(steps)
  data <- new_table(lapply(data, take_rows, which(kept)), sum(kept))
  known <- sort(unique(steps))
  periods <- list(
    calendar = calendar_periods(calendar, known),
    rows = match(steps[kept], known)
  )
  value <- if (!is.null(labels) || ncol(past) == 1) {
    actual_value_column(data, steps[kept], past)
  }
  table <- if (is.null(labels)) {
    tabulate_wide(data, value, periods, guess = FALSE)
  } else {
    tabulate_long(data[value], labels[kept], value, periods)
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

# The columns of `values` under the forecast's parts. Those flagged as `old` had
# amounts before the forecast was made, and so are no newcomers.
onto_parts <- function(values, old, forecast, past) {
  parts <- colnames(past)
  expected <- parts %in% forecast$table$part[!forecast$table$mean %in% 0]
  target <- match_labels(colnames(values), parts)
  absent <- expected & !seq_along(parts) %in% target & parts != newcomers_name
  if (newcomers_name %in% parts) {
    unborn <- which(!expected & colSums(past, na.rm = TRUE) == 0)
    arriving <- (is.na(target) & !old) | target %in% unborn
    total <- is.na(target) & is_total_name(colnames(values))
    target[arriving & !total] <- match(newcomers_name, parts)
  }
  report_unmatched(
    colnames(values)[is.na(target) & colSums(values != 0, na.rm = TRUE) > 0],
    parts[absent]
  )
  check_amounts(values[, !is.na(target), drop = FALSE], forecast$calendar)
  amounts <- vapply(seq_along(parts), function(j) {
    own <- values[, target %in% j, drop = FALSE]
    rowSums(own, na.rm = parts[j] == newcomers_name)
  }, numeric(nrow(values)))
  amounts <- matrix(amounts, nrow(values), dimnames = list(NULL, parts))
  amounts[rowSums(!is.na(values)) == 0, ] <- NA
  amounts
}

report_unmatched <- function(extra, absent) {
  if (length(extra) > 0) {
    inform("part_dropped", "Leaving {quoted(extra)} out of {.arg actual}: not
      among the forecast's parts.")
  }
  if (length(absent) > 0) {
    inform("part_absent", "Taking {quoted(absent)} as 0: not in {.arg actual}.")
  }
}

# The shares [step, part] that `actual` gave to the forecast's parts.
actual_shares <- function(actual, forecast) {
  if (!is.null(actual)) {
    past <- volumes(forecast$history)
    shares <- close_rows(actual_amounts(actual, forecast, past))
    replace(shares, is.nan(shares), NA)
  }
}

# Dots for the `actual` values, on a line from the forecast's last known ones.
actual_layers <- function(actual, forecast, origin, parts) {
  if (is.null(actual)) {
    return(NULL)
  }
  times <- calendar_times(forecast$calendar)
  dots <- plot_rows(long_table(times, actual = actual), parts)
  line <- dots
  if (length(origin) > 0) {
    opening <- long_table(origin, actual = actual[1, , drop = FALSE])
    opening$actual <- unname(forecast$last)
    line <- rbind(plot_rows(opening, parts), dots)
  }
  known <- line$part[!is.na(line$actual)]
  joined <- line$part %in% known[duplicated(known)]
  list(
    ggplot2::geom_line(
      ggplot2::aes(y = .data$actual), line[joined, ],
      colour = plot_ink$data, linewidth = 0.25, na.rm = TRUE
    ),
    actual_dots(
      dots[!is.na(dots$actual), ], "actual",
      if (length(times) > 30 || length(parts) > 9) 0.6 else 1.2
    )
  )
}

actual_dots <- function(table, column, size) {
  list(
    ggplot2::geom_point(
      ggplot2::aes(y = .data[[column]], shape = "Actual"), table,
      colour = plot_ink$data, size = size
    ),
    ggplot2::scale_shape_manual(
      NULL,
      values = c(Actual = 16), guide = ggplot2::guide_legend(order = 2)
    )
  )
}
