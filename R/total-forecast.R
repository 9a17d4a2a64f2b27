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
#' @section Shares:
#' A part's share of a run is its share of the run's amounts, path by path, so a
#' busy period counts for more. That takes a forecast from
#' `sharecast(volumes = TRUE)`, and the result has the total `$volumes` too. If
#' the data were shares or percentages, there are no amounts: all periods count
#' alike, and the result is the mean share. So it is on a path with no amounts
#' in the whole run.
#'
#' @section Many markets:
#' Each market of a [table][many-markets] is added up over its own periods. One
#' whose forecast or data do not cover the run is left out, with a warning.
#'
#' @param x A forecast of one series, of volumes or of shares, or the result of
#'   `sharecast(by = )`.
#' @param steps A vector of consecutive whole numbers: the steps to add up. By
#'   default all.
#' @param from,to Instead of `steps`, the first and last period, in any spelling
#'   that [shares()] reads. `to` is taken to its end. If `from` lies in the
#'   past, the observed values from there on count too.
#' @return A forecast like `x` with one step, whose `time` is the first period
#'   of the run. Its `p_increase` is the chance of exceeding the last observed
#'   total of as many periods, or the share of that; for a run that starts in
#'   the past, the last before it.
#'
#'   For many markets, a plain data frame: the keys, and then the columns of
#'   each market's result, those of its volumes as `volume_mean` and so on.
#' @examples
#' past <- window(AirPassengers, end = c(1960, 4))
#' fc <- forecast(csc_model(past, order = c(2, 0)), h = 12)
#' forecast_total(fc, 1:3)
#' rest_of_year(fc)
#' forecast_total(fc, from = 1960, to = 1960)
#'
#' # The shares of a year, of which four months are known
#' seats <- window(Seatbelts[, c("drivers", "front", "rear")], end = c(1984, 4))
#' fc <- sharecast(seats, h = 8, nsim = 1000, volumes = TRUE)
#' forecast_total(fc, from = 1984)
#' @export
forecast_total <- function(x, steps = NULL, from = NULL, to = NULL) {
  check_given(x = missing(x))
  UseMethod("forecast_total")
}

#' @export
forecast_total.default <- function(x, steps = NULL, from = NULL, to = NULL) {
  x <- check_summable(x)
  steps <- check_run(x, steps, from, to)
  if (inherits(x, "share_forecast")) {
    total_shares(x, steps)
  } else {
    total_amounts(x, steps)
  }
}

#' @rdname forecast_total
#' @export
rest_of_year <- function(x) {
  check_given(x = missing(x))
  UseMethod("rest_of_year")
}

#' @export
rest_of_year.default <- function(x) {
  x <- check_summable(x)
  last <- match(TRUE, ends_year(x$calendar))
  if (is.na(last)) {
    abort("time", "The forecast covers {describe_span(x$calendar)}, and so stops
      before the end of the year. Raise {.arg h}.")
  }
  forecast_total(x, seq_len(last))
}

check_summable <- function(x) {
  x <- check_class(x, "sharecast_forecast", "a forecast")
  if (!is.null(x[["span"]]) || isTRUE(x[["cumulative"]])) {
    abort("argument", "{.arg x} already holds totals. Give a forecast of single
      periods.")
  }
  if (inherits(x, "share_forecast") && is.null(x[["volumes"]]) &&
    are_amounts(share_totals(x$history))) {
    abort("argument", c(
      "The shares of several periods depend on their amounts, which {.arg x}
       does not forecast.",
      i = "Use {.fn sharecast} with {.code volumes = TRUE}."
    ))
  }
  x
}

total_amounts <- function(x, steps) {
  sums <- sum_run(draws(x), forecast_past(x), steps)
  new_run_forecast(class(x)[length(class(x)) - 1], x, steps, sums)
}

total_shares <- function(x, steps) {
  volumes <- if (!is.null(x[["volumes"]])) total_amounts(x$volumes, steps)
  sums <- volumes %||% sum_run(draws(x), past_shares(x$history), steps)
  totals <- rowSums(sums$draws)
  shares <- sums$draws / totals
  closed <- which(totals == 0)
  if (length(closed) > 0) {
    paths <- draws(x)[closed, , , drop = FALSE]
    alike <- sum_steps(paths, steps[steps >= 1], numeric(length(x$last)))
    shares[closed, , ] <- alike / rowSums(alike)
  }
  last <- sums$last / sum(sums$last)
  result <- new_run_forecast(
    "share_forecast", x, steps,
    list(draws = shares, last = replace(last, is.nan(last), NA))
  )
  if (is.null(volumes)) result else attach_volumes(result, volumes)
}

# As forecast_past(), with shares for amounts. Those of a period that was seen
# only in part do not compare.
past_shares <- function(y) {
  values <- as.matrix(y)
  values[is.na(rowSums(values)), ] <- NA
  list(values = values, calendar = attr(y, "calendar"))
}

# The `draws` of the sum over those `steps`, and the `last` observed sums of as
# many periods.
sum_run <- function(paths, past, steps) {
  values <- past$values
  known <- nrow(values) + steps[steps < 1]
  refuse_values(
    past, seq_len(nrow(values)) %in% known & is.na(rowSums(values)), "missing",
    "x", "A total that starts in the past needs it."
  )
  before <- values[seq_len(nrow(values) - length(known)), , drop = FALSE]
  list(
    draws = sum_steps(
      paths, steps[steps >= 1], colSums(values[known, , drop = FALSE])
    ),
    last = vapply(seq_len(ncol(values)), function(j) {
      last_observed(run_sums(before[, j], length(steps)))
    }, 1)
  )
}

new_run_forecast <- function(class, x, steps, sums) {
  span <- calendar_periods(x$calendar, steps)
  calendar <- calendar_rows(span, 1)
  last <- unname(sums$last)
  table <- forecast_table(sums$draws, calendar, x$level, last)
  if (is.na(sums$draws[1])) {
    table[!names(table) %in% c("time", "h", "part")] <- NA_real_
  }
  forecast_object(
    class, x$title, table, sums$draws, x$level, calendar, x$history,
    stats::setNames(last, names(x$last)),
    span = span, cumulative = FALSE
  )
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
    first <= -nrow(forecast_past(x)$values)) {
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
