# The forecast of one series, and totals over runs of its periods.

# With a `span`, the one step is the total of those periods, and is compared
# with the last observed total of as many.
new_total_forecast <- function(draws, calendar, level, history, title,
                               span = NULL, cumulative = FALSE) {
  last <- last_total(history$values, span)
  dimnames(draws) <- list(draw = NULL, step = NULL)
  forecast_object(
    "total_forecast", title, forecast_table(draws, calendar, level, last),
    draws,
    level, calendar, history, last,
    span = span, cumulative = cumulative
  )
}

last_total <- function(values, span) {
  last_observed(run_sums(values, max(1, length(span$position))))
}

#' @rdname draws
#' @export
summary.total_forecast <- function(object, h = NULL, ...) {
  check_dots_empty(...)
  object <- check_format(object)
  row <- object$table[check_step(h, object), ]
  new_table(append(row, list(last = object$last), after = 2))
}

#' @rdname draws
#' @export
print.total_forecast <- function(x, ...) {
  x <- check_format(x)
  table <- x$table
  subject <- if (x$cumulative) {
    "of the running total "
  } else {
    if (!is.null(x$span)) "of the total "
  }
  cat_wrapped(c(
    paste0(
      "Forecast ", subject, "for ", describe_span(covered_periods(x)),
      ", from ",
      count_of(nrow(x$draws), "path")
    ),
    x$title
  ))
  cat("\n")
  rows <- utils::head(table$h, 24)
  shown <- format_rows(
    table[rows, ], x$level, format_amounts, step_labels(x)[rows]
  )
  compared <- !is.na(x$last) && !x$cumulative
  print(
    shown[, seq_len(ncol(shown) - !compared), drop = FALSE], quote = FALSE,
    right = TRUE
  )
  cat_wrapped(c(
    if (compared) {
      paste0(
        "P(increase) is against the last observed ",
        if (is.null(x$span)) "value" else "total of as many periods", ", ",
        format_amounts(x$last), "."
      )
    },
    if (nrow(table) > length(rows)) "Use as.data.frame() for every step."
  ))
  invisible(x)
}

#' The total of a run of periods
#'
#' Adds up each joint path, so the interval allows for the errors of successive
#' periods moving together. Adding up the limits of single periods does not.
#' `rest_of_year()` is the total from the first step to the end of its year.
#'
#' @param x A forecast of one series, or the result of [forecast_volumes()].
#' @param steps A vector of consecutive whole numbers: the steps to add up. By
#'   default all.
#' @param from,to Instead of `steps`, the first and last period, in any spelling
#'   that [shares()] reads. `to` is taken to its end. If `from` lies in the
#'   past, the observed values from there on count too.
#' @return A forecast like `x` with one step, whose `time` is the first period
#'   of the run. Its `p_increase` is the chance of exceeding the last observed
#'   total of as many periods; for a run that starts in the past, the last
#'   before it.
#' @examples
#' past <- window(AirPassengers, end = c(1960, 4))
#' fc <- forecast(csc_model(past, order = c(2, 0)), h = 12)
#' forecast_total(fc, 1:3)
#' rest_of_year(fc)
#' forecast_total(fc, from = 1960, to = 1960)
#' @export
forecast_total <- function(x, steps = NULL, from = NULL, to = NULL) {
  check_summable(x)
  steps <- check_run(x, steps, from, to)
  past <- as.matrix(x$history$values)
  known <- nrow(past) + steps[steps < 1]
  refuse_values(
    x$history, seq_len(nrow(past)) %in% known & is.na(rowSums(past)), "missing",
    "x", "A total that starts in the past needs it."
  )
  span <- calendar_periods(x$calendar, steps)
  draws <- sum_steps(
    draws(x), steps[steps >= 1], colSums(past[known, , drop = FALSE])
  )
  before <- past[seq_len(nrow(past) - length(known)), , drop = FALSE]
  last <- vapply(
    seq_len(ncol(past)), function(j) last_total(before[, j], span), 1
  )
  calendar <- calendar_rows(span, 1)
  forecast_object(
    class(x)[length(class(x)) - 1], x$title,
    forecast_table(draws, calendar, x$level, last), draws, x$level, calendar,
    x$history, stats::setNames(last, names(x$last)),
    span = span, cumulative = FALSE
  )
}

#' @rdname forecast_total
#' @export
rest_of_year <- function(x) {
  check_summable(x)
  last <- match(TRUE, ends_year(x$calendar))
  if (is.na(last)) {
    abort("time", "The forecast covers {describe_span(x$calendar)}, and so stops
      before the end of the year. Raise {.arg h}.")
  }
  forecast_total(x, seq_len(last))
}

check_summable <- function(x) {
  classes <- c("total_forecast", "volume_forecast")
  check_class(x, classes, "a forecast of one series, or of volumes")
  if (!is.null(x$span) || x$cumulative) {
    abort("argument", "{.arg x} already holds totals. Give a forecast of single
      periods.")
  }
}

# Steps below 1 lie in the past.
check_run <- function(x, steps, from, to) {
  most <- ncol(x$draws)
  if (!is.null(steps)) {
    if (!is.null(from) || !is.null(to)) {
      abort("argument", "Give {.arg steps}, or {.arg from} and {.arg to}, but
        not both.")
    }
    return(check_steps(steps, most))
  }
  first <- if (is.null(from)) {
    1
  } else {
    window_edge(from, x$calendar, "from", FALSE) + 1
  }
  last <- if (is.null(to)) most else window_edge(to, x$calendar, "to", TRUE) + 1
  if (!last %in% seq_len(most) || first > last ||
    first <= -NROW(x$history$values)) {
    abort("time", "The run must end in the forecast, which covers
      {describe_span(x$calendar)}, and start there or in the data.")
  }
  first:last
}

check_steps <- function(steps, most) {
  steps <- plain_numbers(steps)
  if (!is.numeric(steps) || length(steps) == 0 ||
    !all(steps %in% seq_len(most)) || any(diff(steps) != 1)) {
    abort_argument(
      "steps", paste("a run of whole numbers from 1 to", most), steps
    )
  }
  steps
}

# Draws with one step: the sum of `steps`, and of each part's `known` amount.
sum_steps <- function(draws, steps, known) {
  paths <- nrow(draws)
  sums <- vapply(seq_along(known), function(j) {
    cells <- if (is.matrix(draws)) draws[, steps] else draws[, steps, j]
    known[[j]] + rowSums(matrix(cells, paths))
  }, numeric(paths))
  array(sums, replace(dim(draws), 2, 1), dimnames(draws))
}
