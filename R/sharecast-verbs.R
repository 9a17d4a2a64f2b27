#' Question the model behind a forecast
#'
#' The result of [sharecast()] holds a fit to the past, for one market or many.
#' `forecast()` takes it through another plan or horizon, with no refit. After
#' the same [set.seed()], that gives what a fresh `sharecast()` would.
#' `fitted()` gives the forecasts of the past, one step ahead, and `residuals()`
#' the shares less those. They use the final weights and effects, and so flatter
#' the method a little; [backtest()] does not.
#'
#' Sums of markets and groups of parts have no fit of their own: ask their
#' markets, and then add up.
#'
#' @param object The result of [sharecast()].
#' @param h A whole number of periods ahead, or the last period's date. The
#'   default is all of `newdata`, or else the horizon of `object`.
#' @param level,nsim,newcomers,keep_draws As in [sharecast()]; by default as
#'   they were for `object`.
#' @param newdata A data frame: another plan for the drivers. By default the
#'   plan of `object` is kept.
#' @param underlying A logical: whether to forecast the level of
#'   [components()][components.sharecast], which has no season, drivers or
#'   noise, and needs no plan.
#' @param ... Not used, and an error.
#' @return `forecast()` gives what `sharecast()` does. For one market,
#'   `fitted()` and `residuals()` give a matrix `[period, part]`, with `NA` in
#'   the first period and in any that were too old to be used. For many, they
#'   give a data frame of the keys, `time`, `part`, and `fitted` or `residual`.
#' @seealso [components()][components.sharecast],
#'   [accuracy()][accuracy.sharecast_forecast]
#' @examples
#' past <- subset(canned_tuna, week <= 200)
#' plan <- subset(canned_tuna, week %in% 201:202, select = -units)
#' set.seed(1)
#' fc <- sharecast(
#'   units | week ~ log(price), past, part = "brand", newdata = plan
#' )
#' plan$price[plan$brand == "Star Kist 6 oz"] <- 0.6
#' forecast(fc, newdata = plan)
#' forecast(fc, h = 8, underlying = TRUE)
#' tail(residuals(fc), 3)
#' @name sharecast-verbs
#' @export
forecast.sharecast <- function(object, h = NULL, level = NULL, nsim = NULL,
                               newdata = NULL, underlying = FALSE,
                               newcomers = NULL, keep_draws = NULL, ...) {
  check_dots_empty(...)
  object <- check_format(object)
  model <- own_model(object)
  request <- renewed_request(
    model, h, level, nsim, underlying, newcomers,
    keep_draws %||% (nrow(object$draws) > 0)
  )
  market <- replan_market(model$markets[[1]], newdata, request)
  pool <- follow_pool(pool_of(market, model), market$h)
  forecast_market(market, c(request, list(seed = draw_seed())), pool)
}

#' @rdname sharecast-verbs
#' @export
forecast.market_forecasts <- function(object, h = NULL, level = NULL,
                                      nsim = NULL, newdata = NULL,
                                      underlying = FALSE, newcomers = NULL,
                                      keep_draws = NULL, ...) {
  check_dots_empty(...)
  object <- check_markets(object)
  model <- own_model(object)
  request <- renewed_request(
    model, h, level, nsim, underlying, newcomers,
    keep_draws %||% !is.null(attr(object, "forecasts"))
  )
  plans <- if (!is.null(newdata)) split_plan(newdata, model$keys)
  request$seed <- joint_seed()
  results <- lapply(seq_along(model$markets), function(i) {
    with_notes(with_doubts(
      replan_market(model$markets[[i]], plans[[i]], request)
    ))
  })
  read <- which(vapply(results, function(x) !is.null(x[["value"]]), TRUE))
  relay_notes(results, market_names(model$keys), function(i) {
    replan_market(model$markets[[i]], plans[[i]], request)
  })
  model$markets <- lapply(results[read], `[[`, "value")
  result <- forecast_table_of(
    model, read, results,
    list(keys = model$keys, parts = attr(object, "parts")),
    check_kept_draws(model$markets, request), FALSE
  )
  with_failures(result, object)
}

# A market that could not be fitted is still lacking.
with_failures <- function(result, object) {
  before <- market_problems(object)
  if (any(before$kind == "error")) {
    attr(result, "problems") <- bind_frames(
      before[before$kind == "error", ], market_problems(result)
    )
  }
  result
}

renewed_request <- function(model, h, level, nsim, underlying, newcomers,
                            keep_draws) {
  before <- model$request
  new_request(
    h, level %||% before$level, nsim %||% before$nsim, before$volumes, NULL,
    keep_draws, newcomers %||% before$newcomers, TRUE, underlying
  )
}

own_model <- function(x) {
  model <- model_of(x)
  if (is.null(model) || is_derived(model)) {
    abort("no_fit", c(
      "This result has no fit of its own, as a sum of markets or a table of
       groups has none.",
      i = "Ask the result of {.fn sharecast} itself, and then add it up."
    ))
  }
  model
}

#' @rdname sharecast-verbs
#' @export
fitted.sharecast <- function(object, ...) {
  check_dots_empty(...)
  each_past(object, fitted_shares)[[1]]
}

#' @rdname sharecast-verbs
#' @export
residuals.sharecast <- function(object, ...) {
  check_dots_empty(...)
  each_past(object, residual_shares)[[1]]
}

#' @rdname sharecast-verbs
#' @export
fitted.market_forecasts <- function(object, ...) {
  check_dots_empty(...)
  past_table(object, function(...) list(fitted = fitted_shares(...)))
}

#' @rdname sharecast-verbs
#' @export
residuals.market_forecasts <- function(object, ...) {
  check_dots_empty(...)
  past_table(object, function(...) list(residual = residual_shares(...)))
}

fitted_shares <- function(market, pool) {
  run_past(market, FALSE, pool)$fitted
}

residual_shares <- function(market, pool) {
  bank_shares(market$y, seq_len(nrow(market$y)), FALSE) -
    fitted_shares(market, pool)
}

# The list of `f(market, pool)` for the markets of a forecast or a table.
each_past <- function(x, f, seasons = FALSE) {
  model <- follow_pools(own_model(check_format(x)), seasons)
  lapply(model$markets, function(market) f(market, pool_of(market, model)))
}

# One long table, with any keys first, of the named matrices [period, part] that
# `f` gives.
past_table <- function(x, f, seasons = FALSE) {
  tables <- each_past(x, seasons = seasons, function(market, pool) {
    do.call(long_table, c(list(time.shares(market$y)), f(market, pool)))
  })
  market <- rep(seq_along(tables), vapply(tables, nrow, 1L))
  keys <- lapply(model_of(check_format(x))[["keys"]], take_rows, market)
  columns <- lapply(rlang::set_names(names(tables[[1]])), function(name) {
    join_vectors(lapply(tables, `[[`, name))
  })
  apart <- make.unique(c(names(columns), names(keys)))
  names(keys) <- apart[-seq_along(columns)]
  new_table(c(keys, columns))
}
