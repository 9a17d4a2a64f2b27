# One market's forecast, put together from what the bank gives.

# `market` is as plan_market() gives it.
forecast_market <- function(market, request) {
  y <- market$y
  calendar <- attr(y, "calendar")
  h <- market$h %||% default_horizon(calendar)
  history <- if (request$newcomers) with_newcomers(y) else y
  check_draw_size(
    max(request$nsim, fewest_paths), h, ncol(history) * (1 + request$volumes)
  )
  if (request$volumes && !holds_volumes(y)) {
    abort("argument", "With {.code volumes = TRUE} the data must hold amounts,
      but these are shares or percentages.")
  }
  run <- run_bank(
    y, h, request$nsim, request$volumes, request$newcomers, market$covariates
  )
  result <- new_forecast(
    run$draws, future_calendar(calendar, h), request$level, history,
    "A blend of smoothing models"
  )
  result[names(run$found)] <- run$found
  if (!is.null(market$drivers)) {
    means <- matrix(result$table$mean, h, byrow = TRUE)
    result$drivers <- add_effects(
      market$drivers, run$effects, nrow(y) + seq_len(h), means
    )
    warn_unlearnt(result$drivers)
  }
  if (request$volumes) {
    result <- add_volumes(result, run$totals)
  }
  class(result) <- c("sharecast", class(result))
  if (request$keep_draws) result else drop_draws(result)
}

# The part of a forecast that stands for all those not yet seen.
newcomers_name <- "(new)"

# The shares with a last part for those not yet seen, which has had nothing.
with_newcomers <- function(y) {
  if (newcomers_name %in% colnames(y)) {
    abort("duplicate", "With {.code newcomers = TRUE} the forecast gets a part
      {quoted(newcomers_name)}, so rename the data's part of that name.")
  }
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
