#' @importFrom generics accuracy
#' @export
generics::accuracy

#' How a forecast did
#'
#' Scores a forecast against what then happened. For shares, the scores are
#' those that a [backtest()] would give it at that one origin.
#'
#' @section What happened:
#' `actual` has the shape of the past, long or wide, and is matched by time and
#' part. It may hold the past too, cover only some steps, or go beyond the last.
#' Rows with no time are the steps in order, unless they begin with the past.
#'
#' * The columns of long data are found from the forecast. If there is doubt
#'   about the amounts, keep only those of time, part and amount.
#' * A part that `actual` lacks is 0, with a message. Where a part is `NA` while
#'   on the market, the others are scored.
#' * A part that the forecast lacks is a newcomer. It is scored against the
#'   forecast's `"(new)"`, as in [backtest()], or else against 0, with a
#'   message.
#' * A total, a driver or a column that had values in the past is no newcomer,
#'   and is left out, with a message.
#' * A step that was forecast as `NA` is not scored.
#'
#' For a running total or the result of [forecast_total()], `actual` still holds
#' single periods, and must have all those that are added up.
#'
#' @section Scores:
#' Each is a mean over the steps observed, and lower is better.
#' * **Shares**: `share_error`, `aitchison`, `crps`, `energy`, `coverage_80` and
#'   `coverage_95`, which [backtest()] defines.
#' * **Volumes**: `mae` and `rmse`, the mean absolute error of the means and the
#'   root of their mean squared error, over the parts; `crps` and `energy`, in
#'   the units of the data; and the two coverages.
#' * **One series**: the same without `energy`, which would repeat `crps`.
#'
#' A forecast with volumes, or a table of markets, is scored on its shares. For
#' the volumes of one, give its `$volumes`.
#'
#' @param object A forecast of shares, of volumes or of one series, or the
#'   result of [`sharecast(by = )`][many-markets].
#' @param actual What then happened: a data frame, matrix, time series or
#'   [shares()] object. For many markets, a data frame that has their keys.
#' @param average A logical: whether to give the mean scores, or else each cell.
#' @param ... Not used, and an error.
#' @return A data frame with one row of scores.
#'
#'   With `average = FALSE`, a row for each step and part observed: `time`,
#'   `part` (unless it is one series), `actual`, the forecast `mean`, and the
#'   `percentile` of the outcome among the paths, from 0 to 100. A path that
#'   equals the outcome counts half. Percentiles near 0 or 100 are surprises.
#'
#'   For many markets, the keys come first. A market for which `actual` has
#'   nothing is left out, with a message.
#' @seealso [plots], to draw `actual` beside the forecast.
#' @examples
#' past <- subset(canned_tuna, week <= 100)
#' set.seed(1)
#' fc <- sharecast(
#'   past, h = 4, nsim = 1000, time = "week", part = "brand", value = "units"
#' )
#' accuracy(fc, canned_tuna)
#' head(accuracy(fc, canned_tuna, average = FALSE))
#'
#' fit <- holt_winters(window(AirPassengers, end = c(1959, 12)))
#' accuracy(forecast(fit, h = 12, nsim = 1000), AirPassengers)
#' @export
accuracy.sharecast_forecast <- function(object, actual, average = TRUE, ...) {
  check_dots_empty(...)
  check_given(actual = missing(actual))
  check_flag(average)
  object <- check_format(object)
  outlook <- scoring_outlook(object)
  placed <- place_with_newcomers(read_actual(actual, outlook), outlook)
  report_placing(list(placed))
  score_forecast(object, placed, average) %||% abort_no_scores()
}

#' @rdname accuracy.sharecast_forecast
#' @export
accuracy.market_forecasts <- function(object, actual, average = TRUE, ...) {
  check_dots_empty(...)
  check_given(actual = missing(actual))
  check_flag(average)
  object <- check_market_paths(object)
  index <- market_index(object)
  placed <- market_outcomes(
    object, actual, seq_along(index$names), place_with_newcomers
  )
  known <- which(lengths(placed) > 0)
  tables <- each_market(object, function(forecast, i) {
    score_forecast(forecast, placed[[i]], average)
  }, known)
  scored <- lengths(tables) > 0
  if (!any(scored)) {
    abort_no_scores()
  }
  if (!all(scored)) {
    inform("market_absent", "{.arg actual} has no shares in the periods forecast
      for {quoted(index$names[known[!scored]])}.")
  }
  keyed_table(index$keys, known[scored], tables[scored])
}

abort_no_scores <- function() {
  abort(c("no_outcome", "time"), c(
    "No step of the forecast has an outcome in {.arg actual} to score.",
    i = "Shares need two observed parts, and a total all of its periods."
  ))
}
