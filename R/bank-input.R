# What the core is told of one market.
#
# A "market" has its shares `y` and its horizon `h`. With a formula it has
# `drivers` (see drivers-terms.R), which hold the plan too. Once it has been
# fitted, it has the core's `estimates`.

# Parts that have gone are `used` too: how they came and went is on the record.
# The `setting` is from bank_setting(). In a `pool`, the market ends `lag`
# periods before that does.
bank_input <- function(market, setting, volumes, pool = NULL, lag = 0) {
  y <- market$y
  rows <- setting$plan$rows
  declared <- match(attr(y, "ending"), c("gone", NA, "active")) - 2
  shares <- bank_shares(y, rows, declared >= 0)
  used <- all_positive(shares) | colSums(shares > 0, na.rm = TRUE) > 0
  check_some_active(used & declared >= 0)
  if (!all(used)) {
    shares <- shares[, used, drop = FALSE]
  }
  totals <- bank_totals(y, rows, volumes)
  steps <- length(setting$times)
  covariates <- market_covariates(market, steps)
  list(
    plan = setting$plan, season = setting$season, used = used, shares = shares,
    declared = declared[used], totals = totals,
    units = as.numeric(if (length(totals) > 0) bank_units(y, rows)),
    steps = steps, volumes = volumes,
    drivers = bank_drivers(covariates, c(rows, nrow(y) + seq_len(steps)), used),
    kin = bank_kin(market, colnames(shares), pool, lag), fit = market$estimates
  )
}

# Where a part is missing, the others' shares are of the whole, not of the rest.
# One that has gone unreported in all the `rows` is held as it was.
bank_shares <- function(y, rows, allowed) {
  if (!anyNA(unclass(y))) {
    return(unclass(y)[rows, , drop = FALSE])
  }
  values <- replace(carry_forward(y), is.na(y), NA)
  shares <- values[rows, , drop = FALSE]
  for (j in which(allowed & colSums(!is.na(shares)) == 0)) {
    shares[1, j] <- last_observed(values[, j])
  }
  shares
}

# Empty for data that are no amounts. A market that was closed in all the `rows`
# is held as it was.
bank_totals <- function(y, rows, volumes) {
  all <- share_totals(y)
  if (!are_amounts(all)) {
    return(numeric())
  }
  all[!is.finite(all)] <- NA
  totals <- all[rows]
  if (all(totals %in% c(0, NA)) && !all(is.na(totals))) {
    totals[1] <- last_observed(all[all > 0])
  }
  if (volumes && !any(totals > 0, na.rm = TRUE)) {
    abort(
      "missing", "No recent period has all its parts, so there is no total."
    )
  }
  totals
}

bank_units <- function(y, rows) {
  counted_units(volumes(y)[rows, , drop = FALSE])
}

# The covariates (see formula-series.R) of the past, and of the plan if there
# are `steps`. Those that reading the market has left are not worked out again.
market_covariates <- function(market, steps) {
  if (is.null(market[["drivers"]])) {
    return(NULL)
  }
  kept <- if (steps > 0) market$covariates else market$past_covariates
  kept %||% bank_covariates(driver_values(drivers_until(market$drivers, steps)))
}

bank_drivers <- function(drivers, rows, used) {
  if (is.null(drivers)) {
    return(list())
  }
  cells <- function(x) {
    if (is.matrix(x)) x <- x[rows, used] else if (length(x) > 1) x <- x[rows]
    matrix(as.numeric(x), length(rows), sum(used))
  }
  common <- lapply(seq_len(ncol(drivers$common)), function(k) {
    cells(drivers$common[, k])
  })
  list(
    columns = c(common, lapply(drivers$varying, cells)),
    common = rep(c(TRUE, FALSE), c(length(common), length(drivers$varying))),
    offset = cells(drivers$offset %||% 0),
    names = c(colnames(drivers$common), names(drivers$varying))
  )
}

bank_kin <- function(market, parts, pool, lag) {
  if (is.null(pool)) {
    return(list())
  }
  list(
    labels = match(parts, pool$labels, length(pool$labels) + 1L),
    drivers = match(names(market$first_moves), pool$drivers), lag = lag
  )
}

# The `input` with what its paths need. Among several markets, the market's
# `name` picks its own random numbers, and its `end` lines its periods up with
# theirs: so many after the first to end, and so many before the last.
add_future <- function(input, market) {
  y <- market$y
  past <- carry_forward(y)
  extra <- if (market$newcomers) 0
  input$future <- list(
    name = market$name %||% "", end = market$end %||% c(0, 0),
    columns = which(input$used),
    dimnames = list(draw = NULL, step = NULL, part = market_parts(market)),
    arrivals = if (market$newcomers) arrival_record(y) else numeric(),
    last = c(past[nrow(past), ], extra),
    last_volumes = as.numeric(if (input$volumes) {
      c(last_volumes(scale_shares(past, share_totals(y))), extra)
    })
  )
  input
}

# Those of its forecast.
market_parts <- function(market) {
  c(colnames(market$y), if (market$newcomers) newcomers_name)
}

arrival_record <- function(y) {
  past <- carry_forward(y)
  replace(past, is.na(past), 0)
}
