# Covariates of one series, past or future, lined up with its periods.

# The `values` of `x` without its time, and each row's period in `steps` after
# the `series`' last. Rows with no time have no steps, and are taken in order.
timed_rows <- function(x, series, covariates, arg) {
  if (!is.data.frame(x) && is.null(rownames(x))) {
    return(list(values = x))
  }
  input <- unwrap_input(x)
  data <- plain_numbers(input$data)
  time <- input$time %||% newdata_time(
    data, series$calendar, series$time_columns, covariates
  )
  if (!is.null(time)) {
    steps <- newdata_steps(data, series$calendar, time, arg)
    data <- keep_columns(data, !names(data) %in% setdiff(time, covariates))
    return(list(values = data, steps = steps))
  }
  list(
    values = x, steps = row_name_steps(input$row_names, series$calendar, arg)
  )
}

# The rows of `values` for each of the `wanted` steps; NA where there is none.
rows_at_steps <- function(values, steps, wanted, series, arg) {
  twice <- steps[duplicated(steps) & steps %in% wanted]
  if (length(twice) > 0) {
    abort("newdata", "{.arg {arg}} has more than one row for period
      {enumerate(steps_as_labels(series, unique(twice)))}.")
  }
  values[match(wanted, steps), , drop = FALSE]
}

steps_as_labels <- function(series, steps) {
  rows <- length(series$values) + steps
  period_labels(calendar_periods(series$calendar, rows))
}

# A matrix with a row for each period after the `series`, up to the last that
# `newdata` has; none of the first `h` may be skipped. `choose` takes the
# columns of the covariates.
future_values <- function(newdata, series, covariates, h, choose) {
  check_ts_start(newdata, series, length(series$values) + 1, "newdata")
  timed <- timed_rows(newdata, series, covariates, "newdata")
  values <- as_covariates(choose(timed$values), "newdata")
  if (is.null(timed$steps)) {
    return(values)
  }
  last <- max(1, timed$steps, na.rm = TRUE)
  check_limit(last, 1e7, "periods")
  lacking <- setdiff(seq_len(last), timed$steps)
  if (any(lacking <= min(last, h))) {
    abort("newdata", "{.arg newdata} has no row for period
      {enumerate(steps_as_labels(series, lacking))}.")
  }
  rows_at_steps(values, timed$steps, seq_len(last), series, "newdata")
}

as_covariates <- function(x, arg) {
  x <- plain_numbers(x)
  columns <- if (is.data.frame(x)) x else list(x)
  numeric <- vapply(columns, function(x) is.numeric(x) || is.logical(x), TRUE)
  if (!all(numeric)) {
    abort("not_numeric", c(
      "{.arg {arg}} must hold only numbers.",
      x = if (is.data.frame(x)) "Not so: {quoted(names(x)[!numeric])}.",
      i = "For a factor, use {.fn model.matrix}."
    ))
  }
  values <- bare_matrix(as.matrix(x)) + 0
  if (any(is.infinite(values))) {
    abort("infinite", "{.arg {arg}} is infinite in row
      {enumerate(which(rowSums(is.infinite(values)) > 0))}.")
  }
  values
}

# A ts or zoo of covariates must have the series' periods, from the `first`.
check_ts_start <- function(x, series, first, arg) {
  if (!has_own_time(x) || !series$dated) {
    return()
  }
  own <- unwrap_input(x)$stamp
  if (own$unit == "number" && own$position[1] == 1) {
    return()
  }
  offsets <- period_offsets(series$calendar, own)
  wanted <- first - 2 + seq_along(own$position)
  if (is.null(offsets) || any(nearest_periods(offsets) != wanted)) {
    abort("calendar", "{.arg {arg}} must have the periods of the series, from
      {period_labels(calendar_periods(series$calendar, first))}, but covers
      {describe_span(infer_calendar(own))}.")
  }
}

has_own_time <- function(x) {
  inherits(x, c("ts", "zoo"))
}
