# One series and its calendar: a list of `values`, `calendar`, whether it is
# `dated` by a time of its own, its `name`, and its `tsp` if it came as a ts.
# `rows` are the periods of the input's rows, and `options` how it was read.

as_series <- function(x, frequency = NULL, time = NULL, start = NULL,
                      value = NULL, format = NULL, tz = NULL, arg = "x") {
  if (!is.null(frequency)) {
    frequency <- check_number(frequency, 1, 1e6)
  }
  options <- list(time = time, start = start, value = value)
  options$format <- format
  options$tz <- tz
  if (inherits(x, "sharecast_series")) {
    return(reread_series(x, frequency, options))
  }
  x <- plain_numbers(x)
  check_one_series(x, arg)
  tsp <- if (stats::is.ts(x)) attr(x, "tsp")
  plain <- if (is.null(tsp)) is.null(attributes(x)) else is.null(start)
  series <- if (plain && is.null(time) && is.null(c(value, format))) {
    count_series(x, tsp, frequency, start)
  } else {
    tabulate_series(x, frequency, options, arg)
  }
  series$tsp <- if (is.null(time)) tsp
  series$options <- options
  class(series) <- "sharecast_series"
  refuse_values(series, is.infinite(series$values), "infinite", arg)
  if (all(is.na(series$values))) {
    abort("too_few_periods", "{.arg {arg}} has no observed value.")
  }
  series
}

# update() passes the series back with its options, which may have changed.
reread_series <- function(series, frequency, options) {
  frequency <- frequency %||% series$calendar$frequency
  if (!identical(options, series$options)) {
    return(rlang::inject(as_series(series$values, frequency, !!!options)))
  }
  series$calendar$frequency <- frequency
  series
}

check_one_series <- function(x, arg) {
  if (inherits(x, "shares")) {
    abort("not_one_series", c(
      "{.arg {arg}} must be one series, not the shares of {ncol(x)} parts.",
      i = "For their total, give {.code share_totals(y)} and
           {.code time = time(y)}."
    ))
  }
  if (is.data.frame(x)) {
    return()
  }
  if (!is.numeric(x) || length(x) == 0) {
    abort_argument(arg, "a numeric series", x)
  }
  if (length(x) > NROW(x)) {
    abort("not_one_series", c(
      "{.arg {arg}} must be one series, but it has {length(x) / NROW(x)}
       columns.",
      i = "Choose one, or add them up with {.fn rowSums}."
    ))
  }
}

count_series <- function(x, tsp, frequency, start) {
  calendar <- count_periods(length(x), tsp[3] %||% frequency, tsp[1] %||% start)
  calendar$frequency <- frequency %||% calendar$frequency %||%
    usual_frequency(calendar)
  list(
    values = as.numeric(x), calendar = calendar,
    dated = !is.null(start) || isTRUE(tsp[1] != 1)
  )
}

tabulate_series <- function(x, frequency, options, arg) {
  framed <- is.data.frame(x)
  if (!framed && NCOL(x) == 1) {
    options$value <- options$value %||% part_names(cbind(unclass(x)))
  }
  table <- rlang::inject(tabulate_input(x, frequency = frequency, !!!options))
  if (ncol(table$values) != 1) {
    abort("not_one_series", c(
      "{.arg {arg}} must be one series, but it has {ncol(table$values)} columns
       of numbers.",
      i = "Keep one, or name it in {.arg value} where there is that argument."
    ))
  }
  calendar <- table$calendar
  list(
    values = unname(table$values[, 1]), calendar = calendar,
    dated = calendar$unit != "number" || calendar$position[1] != 1,
    name = if (framed) colnames(table$values), rows = table$rows,
    time_columns = table$time_columns
  )
}

# Stops if any value is flagged, and names those periods.
refuse_values <- function(series, flags, cause, arg, remedy = NULL) {
  if (any(flags, na.rm = TRUE)) {
    abort(cause, c(
      "{.arg {arg}} is {cause} in period
       {enumerate(period_labels(series$calendar, which(flags)))}.",
      i = remedy %||% "Correct it, or set it to NA."
    ))
  }
}

refuse_non_positive <- function(series, arg, remedy) {
  refuse_values(series, series$values < 0, "negative", arg, remedy)
  refuse_values(series, series$values == 0, "zero", arg, remedy)
}

# Values from period `first` of the series on: a ts if the series came as one.
like_series <- function(values, series, first = 1) {
  if (is.null(series$tsp)) values else series_ts(values, series, first)
}

series_ts <- function(values, series, first = 1) {
  calendar <- series$calendar
  frequency <- calendar$frequency
  year <- switch(calendar$unit, month = 12, number = 1, 0)
  yearly <- abs(calendar$step * frequency - year) < 1e-8
  start <- if (yearly) calendar$position[1] / year else 1
  start <- start + (first - 1) / frequency
  end <- start + (length(values) - 1) / frequency
  `attributes<-`(values, list(tsp = c(start, end, frequency), class = "ts"))
}

abort_short_series <- function(values, lacking) {
  abort("too_few_periods", "This model needs {sum(!is.na(values)) + lacking}
    observed values, but the series has {sum(!is.na(values))}.")
}
