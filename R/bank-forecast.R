#' The best forecast of shares that the package can make
#'
#' One call, with nothing to choose. It takes entrants, exits, zeros, gaps,
#' seasons, short series and wide markets as they come, gives joint paths that
#' add up to 1, and prints what it found.
#'
#' @section The method:
#' Each part is run through a bank of 288 smoothing models. They differ in how
#' fast the level moves, whether there is a trend and how soon it fades, how
#' long a swing lasts, how strong and how steady the season is, what they make
#' of an outlier, and whether they work on the shares or on their roots. So no
#' zero needs replacing.
#'
#' The forecast is a weighted mean of all of them. A model's weight comes from
#' how well it would have forecast, one to eight periods ahead, both this part
#' and the whole market; recent periods count most. A new part thus starts with
#' what has worked for the others.
#'
#' Paths are built from the blend's own past errors, drawn for all parts
#' together, and then scaled so that their mean is the forecast. They also allow
#' for the models' disagreement, and for the size of the errors being uncertain.
#' They cannot foresee a new part.
#'
#' The last 400 periods are used, or three seasons if that is more. A season is
#' looked for once the data are three periods longer than it, if it has at most
#' 400 periods. For covariates, or for coefficients to interpret, see
#' [share_ets()] and [share_darma()].
#'
#' @inheritParams share_naive
#' @param y Anything that [shares()] takes; with `by`, a data frame.
#' @param nsim A whole number of paths; by default 10,000, or 1,000 with `by`.
#' @param volumes A logical: whether to forecast the parts' amounts as well. The
#'   total then goes through the same bank, and its paths draw the errors of the
#'   same past periods as the shares do, so the two keep their dependence.
#'   A time of the week or season that has mostly been closed lately has a total
#'   of 0; other closures come at random, as often as they have.
#' @param by A character vector: the columns that tell markets apart. See
#'   [many-markets].
#' @param keep_draws A logical: whether to keep the paths, which take far more
#'   memory than the table. By default they are kept for one market only.
#' @return A forecast of class `sharecast` and `share_forecast`: see [draws()]
#'   for its table and paths, [forecast_probability()] and [plots]. `$parts` is
#'   a data frame of what was found for each part on the market, in shares: its
#'   `trend` per period, the range of its `season`, and its typical `error` one
#'   step ahead; and the `periods` observed.
#'
#'   With `volumes`, the table also has `volume_mean`, `volume_lower_80` and so
#'   on, and `$volumes` is a forecast like that of [forecast_volumes()]. With
#'   `by`, the result is one table for all [markets][many-markets].
#' @seealso [backtest()], to see how it does on your data.
#' @examples
#' set.seed(1)
#' fc <- sharecast(windows_usage, h = 12, time = "month")
#' fc
#' plot(fc)
#'
#' seats <- Seatbelts[, c("drivers", "front", "rear")]
#' sharecast(seats, h = 12, volumes = TRUE)$volumes
#' @export
sharecast <- function(y, h = NULL, level = c(80, 95), nsim = NULL,
                      volumes = FALSE, by = NULL, keep_draws = is.null(by),
                      ...) {
  check_given(y = missing(y))
  check_known(list(...), names(formals(shares)))
  request <- list(
    h = if (!is.null(h)) check_count(h), level = check_levels(level),
    nsim = check_count(
      nsim %||% if (is.null(by)) 10000 else 1000, arg = "nsim"
    ),
    volumes = check_flag(volumes), keep_draws = check_flag(keep_draws)
  )
  if (is.null(by)) {
    forecast_market(shares(y, ...), request)
  } else {
    forecast_markets(y, by, list(...), request)
  }
}

forecast_market <- function(y, request) {
  calendar <- attr(y, "calendar")
  h <- request$h %||% default_horizon(calendar)
  check_draw_size(max(request$nsim, 500), h, ncol(y) * (1 + request$volumes))
  if (request$volumes && !holds_volumes(y)) {
    abort("argument", "With {.code volumes = TRUE} the data must hold amounts,
      but these are shares or percentages.")
  }
  run <- run_bank(y, h, request$nsim, request$volumes)
  future <- future_calendar(calendar, h)
  result <- new_forecast(
    run$draws, future, request$level, y, "A blend of smoothing models"
  )
  result[names(run$found)] <- run$found
  if (request$volumes) {
    result <- add_volumes(result, run$totals)
  }
  class(result) <- c("sharecast", class(result))
  if (request$keep_draws) result else drop_draws(result)
}

holds_volumes <- function(y) {
  are_amounts(share_totals(y))
}

add_volumes <- function(forecast, totals) {
  y <- forecast$history
  history <- list(
    values = share_totals(y), calendar = attr(y, "calendar"), dated = TRUE
  )
  forecast$volumes <- forecast_volumes(forecast, new_total_forecast(
    totals, forecast$calendar, forecast$level, history, NULL
  ))
  columns <- forecast$volumes$table[-(1:3)]
  forecast$table[paste0("volume_", names(columns))] <- columns
  forecast
}

drop_draws <- function(forecast) {
  forecast$draws <- forecast$draws[0, , , drop = FALSE]
  if (!is.null(forecast$volumes)) {
    forecast$volumes <- drop_draws(forecast$volumes)
  }
  forecast
}
