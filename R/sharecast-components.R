#' What lay under the past shares
#'
#' Splits each past share into a level, a season and the drivers' effect, up to
#' today. The level is the share without season, drivers or noise. It is
#' estimated from all the data, later periods too, so it is surest in the middle
#' and least sure today.
#'
#' The level runs on through gaps, closures and stock-outs. It is 0 before a
#' part's first positive value, and after it has left. Drivers are measured from
#' their usual values. The limits are those of a Bayesian average of Kalman
#' smoothers, and take the season and the drivers' effects as known; see
#' `vignette("method")`.
#'
#' @param object The result of [sharecast()], for one market or many.
#' @param ... Not used, and an error.
#' @return A data frame of class `share_components`, which can be
#'   [plotted][component-plots]. It has a row for each period and part, and
#'   these columns after any keys:
#'   * `time` and `part`;
#'   * `level`, which adds up to 1, with `lower_95` and `upper_95`;
#'   * `season` and `drivers`, what those added to the share;
#'   * `growth`, the change in the part's log-attraction per period, against the
#'     mean of all parts by their levels;
#'   * `observed`, the share that was seen.
#'
#'   Periods that were too old to be used have `NA`.
#' @seealso [forecast()][sharecast-verbs] with `underlying = TRUE`, for the
#'   level ahead.
#' @examples
#' fc <- sharecast(Seatbelts[, c("drivers", "front", "rear")], h = 12)
#' found <- components(fc)
#' tail(found, 3)
#' plot(found)
#' @export
components.sharecast <- function(object, ...) {
  check_dots_empty(...)
  table <- past_table(object, past_components, seasons = TRUE)
  keys <- names(table)[seq_len(match("time", names(table)) - 1)]
  structure(
    table, keys = if (length(keys) > 0) keys,
    class = c("share_components", "data.frame")
  )
}

#' @rdname components.sharecast
#' @export
components.market_forecasts <- function(object, ...) {
  components.sharecast(object, ...)
}

past_components <- function(market, pool) {
  y <- market$y
  input <- market_inputs(list(market), FALSE, pool, FALSE)[[1]]
  found <- cpp_bank_components(input, pool$common %||% list(), thread_count())
  otherwise <- ifelse(names(found) == "growth", NA, 0)
  c(
    Map(like_past, found, list(y), list(input), otherwise),
    list(observed = bank_shares(y, seq_len(nrow(y)), FALSE))
  )
}
