# The fitted model inside a result of sharecast(). It is plain data, from which
# paths follow for any plan and seed.

# The `markets` (see bank-input.R), the `pools` that they name by number, and
# the `request` (see bank-run.R) of the result's own paths. The markets' drivers
# are kept once, by the result.
bank_model <- function(markets, pools, request) {
  fields <- c(
    "y", "h", "estimates", "newcomers", "name", "end", "pool", "first_moves"
  )
  list(
    markets = lapply(unname(markets), function(x) {
      x[intersect(fields, names(x))]
    }),
    pools = pools,
    request = request[
      c("nsim", "level", "seed", "volumes", "underlying", "newcomers")
    ]
  )
}

# That of a forecast or a table of markets, whose markets have their drivers.
model_of <- function(x) {
  table <- is.data.frame(x)
  model <- if (table) attr(x, "fit") else x[["fit"]]
  drivers <- if (table) attr(x, "drivers")$markets else list(x[["drivers"]])
  if (!is.null(model) && !is.null(drivers[[1]])) {
    model$markets <- Map(`[[<-`, model$markets, "drivers", drivers)
  }
  model
}

# The `market` with the plan in `newdata`, or else with as much of its own as
# the horizon needs. The underlying level needs none.
replan_market <- function(market, newdata, request) {
  drivers <- market[["drivers"]]
  if (is.null(newdata)) {
    h <- horizon_steps(request$h, attr(market$y, "calendar")) %||% market$h
    planned <- list(h = h, drivers = if (!is.null(drivers)) {
      if (!request$underlying && !plan_reaches(drivers, h)) {
        check_plan_given(drivers, NULL)
      }
      drivers_until(drivers, h)
    })
  } else if (is.null(drivers)) {
    abort("newdata", "This forecast has no drivers, so it cannot use
      {.arg newdata}; give {.arg h} instead.")
  } else {
    planned <- plan_market(
      market$y, drivers_until(drivers, 0), newdata, request$h
    )
  }
  market[names(planned)] <- planned
  check_market(market, request)
}
