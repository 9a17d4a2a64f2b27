# Results of sharecast() from format versions 1 and 2 held no fit. They get a
# model without estimates, which is fitted to their past when it is first asked.

blend_upgrade_layout <- function(x) {
  if (!is.null(x[["summed"]])) {
    return(x)
  }
  x$parts <- upgraded_parts(x$parts)
  x["long_period"] <- list(x[["long_period"]])
  x$counted <- isTRUE(x[["counted"]])
  x$presence <- new_table(list(
    part = character(), absent = numeric(), p_return = numeric(),
    p_absence = numeric(), scheduled = numeric()
  ))
  x$strays <- character()
  x$drivers <- upgraded_drivers(x[["drivers"]])
  x$fit <- bank_model(list(stored_market(x)), NULL, stored_request(x))
  if (nrow(x$draws) == 0) drop_draws(x) else x
}

# Version 1 had no long season and no growth models, and neither had a test.
upgraded_parts <- function(parts) {
  lacking <- list(long_season = 0, logistic = 0, p_trend = NA_real_)
  new_table(with_lacking(as.list(parts), lapply(lacking, rep, nrow(parts))))
}

upgraded_drivers <- function(drivers) {
  if (!is.null(drivers)) {
    drivers$effects$trust <- NULL
    drivers$effects$stops <- unname(0 * drivers$effects$slopes)
    drivers$effects$closes <- numeric(nrow(drivers$effects$slopes))
  }
  drivers
}

stored_market <- function(x) {
  y <- x$history
  last <- ncol(y)
  newcomers <- colnames(y)[last] == newcomers_name &&
    !any(as.matrix(y)[, last] > 0, na.rm = TRUE)
  list(
    y = if (newcomers) shares(y[, -last]) else y, h = ncol(x$draws),
    newcomers = newcomers
  )
}

stored_request <- function(x) {
  list(
    nsim = if (nrow(x$draws) > 0) nrow(x$draws) else 10000, level = x$level,
    seed = c(0, 0), volumes = !is.null(x[["volumes"]]), underlying = FALSE,
    newcomers = if (stored_market(x)$newcomers) TRUE
  )
}

fable_upgrade_layout <- function(x) {
  x$parts <- upgraded_parts(x$parts)
  x$drivers <- upgraded_drivers(x[["drivers"]])
  x
}

# Only a table that kept its forecasts has their past. In version 1, which had
# no order of the `parts`, each market's paths were drawn apart; so they are
# left to be drawn again, together.
markets_upgrade_layout <- function(x) {
  forecasts <- attr(x, "forecasts")
  index <- market_index(`attr<-`(x, "order", names(forecasts)))
  facts <- list(order = index$names, parts = attr(x, "parts"))
  drivers <- attr(x, "drivers")
  if (!is.null(drivers)) {
    drivers$markets <- lapply(drivers$markets, upgraded_drivers)
  }
  if (!is.null(forecasts[[1]][["fit"]])) {
    markets <- lapply(forecasts, function(forecast) forecast$fit$markets[[1]])
    request <- forecasts[[1]]$fit$request
    markets <- pool_markets(markets, index$names, list(pool = FALSE))$markets
    facts$fit <- c(list(keys = index$keys), bank_model(markets, NULL, request))
    forecasts <- lapply(forecasts, `[[<-`, "fit", NULL)
  }
  if (is.null(facts$parts)) {
    facts$parts <- unique(as.character(x$part))
    forecasts <- NULL
  }
  facts[c("forecasts", "drivers")] <- list(forecasts, drivers)
  do.call(structure, c(list(x), facts))
}
