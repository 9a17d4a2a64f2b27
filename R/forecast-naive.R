#' Naive forecasts of shares
#'
#' The yardsticks for a [backtest()]. `share_naive()` holds the last shares, and
#' `share_seasonal_naive()` those of one season earlier.
#'
#' Paths are random walks in the square roots of the shares. Their steps are the
#' market's own past changes over one period or one season, drawn whole and
#' with either sign. They are then scaled to have the naive forecast as their
#' mean. A part that is gone is forecast as 0. With fewer than ten changes the
#' intervals are too narrow, and a message says so.
#'
#' @inheritParams forecast.share_series
#' @param y Anything that [shares()] takes.
#' @param h A whole number of periods ahead, or the last period to forecast: a
#'   date, a date-time or a string in any [spelling][reading-time], taken to its
#'   end. A plain number is always a count, so write a year as `"2030"`. The
#'   default is two seasons, or 10 periods for data without a season.
#' @param ... Arguments of [shares()].
#' @return A forecast of class `share_forecast`: see [draws()].
#' @examples
#' share_seasonal_naive(Seatbelts[, c("drivers", "front", "rear")], h = 3)
#' @export
share_naive <- function(y, h = NULL, level = c(80, 95), nsim = 10000, ...) {
  check_given(y = missing(y))
  check_known(list(...), names(formals(shares)))
  naive_forecast(shares(y, ...), 1, h, level, nsim, "The last shares, held")
}

#' @rdname share_naive
#' @export
share_seasonal_naive <- function(y, h = NULL, level = c(80, 95), nsim = 10000,
                                 ...) {
  check_given(y = missing(y))
  check_known(list(...), names(formals(shares)))
  y <- shares(y, ...)
  lag <- season_count(attr(y, "calendar"))
  if (nrow(y) < lag) {
    abort("too_few_periods", "A seasonal naive forecast needs {lag} periods, but
      the data have {nrow(y)}.")
  }
  naive_forecast(y, lag, h, level, nsim, "The shares of one season earlier")
}

naive_forecast <- function(y, lag, h, level, nsim, title) {
  calendar <- attr(y, "calendar")
  h <- horizon_steps(h %||% default_horizon(calendar), calendar)
  nsim <- check_count(nsim)
  check_draw_size(nsim, h, ncol(y))
  active <- active_parts(y)
  values <- carry_forward(y)[, active, drop = FALSE]
  later <- seq_len(nrow(y))[-seq_len(lag)]
  changes <- sqrt(values[later, , drop = FALSE]) -
    sqrt(values[later - lag, , drop = FALSE])
  changes <- stats::na.omit(rbind(changes, -changes))
  note_few_changes(nrow(changes) / 2)
  if (nrow(changes) == 0) {
    changes <- matrix(0, 1, ncol(values))
  }
  paths <- array(0, c(nsim, h, ncol(y)))
  for (first in seq_len(min(lag, h))) {
    centre <- naive_centre(values, nrow(y) - lag + first)
    walk <- matrix(sqrt(centre), nsim, length(centre), byrow = TRUE)
    for (step in seq(first, h, by = lag)) {
      rows <- sample.int(nrow(changes), nsim, TRUE)
      walk <- walk + changes[rows, , drop = FALSE]
      paths[, step, active] <- cpp_centre_draws(pmax(walk, 0)^2, centre)
    }
  }
  attributes(paths) <- draw_shape(nsim, h, colnames(y))
  new_forecast(
    paths, future_calendar(calendar, h), check_levels(level), y, title
  )
}

# The next change is the largest so far with a chance of 1 in `count` + 1.
note_few_changes <- function(count) {
  if (count < 10) {
    inform("narrow_intervals", c(
      "These intervals are too narrow: they rest on
       {count_of(count, 'past change')}.",
      i = "Forecast from {.fn share_ets} with {.code estimation_error = TRUE}."
    ))
  }
}

# A row that holds none of the parts still on the market gives way to a later.
naive_centre <- function(values, row) {
  values[is.na(values)] <- 0
  held <- which(rowSums(values) > 0)
  centre <- values[c(held[held >= row], max(held))[1], ]
  centre / sum(centre)
}

active_parts <- function(y) {
  if (all_positive(unclass(y)) && !"gone" %in% attr(y, "ending")) {
    return(rep(TRUE, ncol(y)))
  }
  check_some_active(market_status(y)$active)
}
