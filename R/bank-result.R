# One market's forecast, put together from what the bank gives.

# The `market` is from check_market(). A `pool` has been followed ahead.
forecast_market <- function(market, request, pool = NULL) {
  input <- market_inputs(list(market), request$volumes, pool)[[1]]
  run <- call_bank(list(input), request, pool)$runs[[1]]
  market$estimates <- input$fit
  forecast <- market_forecast(market, input, run, request, pool)
  with_model(forecast, market, request, pool)
}

# The `forecast` of that `market` with its fit, and without its paths unless
# they are to be kept.
with_model <- function(forecast, market, request, pool) {
  market$pool <- if (!is.null(pool)) 1L
  pools <- if (!is.null(pool)) list(pool$stored)
  forecast$fit <- bank_model(list(market), pools, request)
  if (request$keep_draws) forecast else drop_draws(forecast)
}

# The `market`, as plan_market() gives it, with its horizon and whether it gets
# `newcomers`, if the `request` can be met.
check_market <- function(market, request) {
  y <- market$y
  market$h <- as.numeric(market$h %||% default_horizon(attr(y, "calendar")))
  check_table_size(nrow(y) + market$h, 1)
  market$newcomers <- request$newcomers %||% expects_newcomers(y, market$h)
  if (market$newcomers && newcomers_name %in% colnames(y)) {
    abort("duplicate", "With {.code newcomers = TRUE} the forecast gets a part
      {quoted(newcomers_name)}, so rename the data's part of that name.")
  }
  paths <- max(request$nsim, fewest_paths)
  check_draw_size(paths, 1, drawn_cells(market, request))
  if (request$volumes && !holds_volumes(y)) {
    abort("argument", "With {.code volumes = TRUE} the data must hold amounts,
      but these are shares or percentages.")
  }
  if (!is.null(market[["drivers"]]) && is.null(market$estimates)) {
    market$past_covariates <- market_covariates(market, 0)
    market$first_moves <- first_moves(market)
  }
  market
}

expects_newcomers <- function(y, h) {
  !all_positive(unclass(y)) && !newcomers_name %in% colnames(y) &&
    cpp_newcomers_matter(arrival_record(y), h)
}

# How many numbers one path has.
drawn_cells <- function(market, request) {
  prod(market$h, ncol(market$y) + market$newcomers, 1 + request$volumes)
}

market_forecast <- function(market, input, run, request, pool = NULL) {
  y <- market$y
  result <- new_forecast(
    run$draws, future_calendar(attr(y, "calendar"), market$h), request$level,
    if (market$newcomers) with_newcomers(y) else y,
    paste0(
      "A blend of smoothing models",
      if (request$underlying) ": the level, without season, drivers or noise"
    )
  )
  found <- bank_findings(run, input, y)
  result[names(found)] <- found
  result$pool <- pool[c("markets", "period", "long")]
  if (!is.null(market[["drivers"]])) {
    result$drivers <- market_effects(market, input, run, result$table$mean)
  }
  if (request$volumes) {
    result <- add_volumes(result, run$totals)
  }
  class(result) <- c("sharecast", class(result))
  result
}

# The market's drivers, with their effects at the table's `means`. They move no
# part that has left.
market_effects <- function(market, input, run, means) {
  means <- matrix(means, market$h, byrow = TRUE)
  means[, which(input$used)[run$shares$presence[, 5] == 0]] <- 0
  drivers <- add_effects(
    market$drivers, bank_effects(run, input, market$y),
    nrow(market$y) + seq_len(market$h), means
  )
  warn_unlearnt(drivers)
  drivers
}

# The shares with a last part for those not yet seen, which has had nothing.
with_newcomers <- function(y) {
  values <- cbind(as.matrix(y), 0)
  colnames(values)[ncol(values)] <- newcomers_name
  kept <- attributes(y)[!names(attributes(y)) %in% c("dim", "dimnames")]
  kept$ending <- c(kept$ending, NA)
  `attributes<-`(values, c(attributes(values), kept))
}

holds_volumes <- function(y) {
  are_amounts(share_totals(y))
}

add_volumes <- function(forecast, totals) {
  y <- forecast$history
  history <- list(
    values = share_totals(y), calendar = attr(y, "calendar"), dated = TRUE
  )
  attach_volumes(forecast, forecast_volumes(forecast, new_total_forecast(
    totals, forecast$calendar, forecast$level, history, NULL
  )))
}

# The volumes keep the fit too, so that draws() can serve them.
drop_draws <- function(forecast) {
  forecast$draws <- forecast$draws[0, , , drop = FALSE]
  if (!is.null(forecast[["volumes"]])) {
    kept <- intersect(c("fit", "drivers"), names(forecast))
    forecast$volumes[kept] <- forecast[kept]
    forecast$volumes$draws <- forecast$draws
  }
  forecast
}
