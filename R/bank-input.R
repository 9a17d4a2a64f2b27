# What the core is told of one market.
#
# `drivers` is NULL, or covariates (see formula-series.R) of the past periods
# and of those ahead.

# Parts that have gone are `used` too: how they came and went is on the record.
# The `setting` is from bank_setting().
bank_input <- function(y, active, setting, volumes, drivers) {
  rows <- setting$plan$rows
  shares <- bank_shares(y, rows, active)
  used <- active
  if (!all(active)) {
    used <- active | colSums(shares > 0, na.rm = TRUE) > 0
    shares <- shares[, used, drop = FALSE]
  }
  steps <- length(setting$times)
  list(
    plan = setting$plan, season = setting$season, used = used, shares = shares,
    active = as.numeric(active[used]), totals = bank_totals(y, rows, volumes),
    units = bank_units(y, rows), steps = steps, volumes = volumes,
    drivers = bank_drivers(drivers, c(rows, nrow(y) + seq_len(steps)), used),
    kin = list()
  )
}

# Where a part is missing, the others' shares are of the whole, not of the rest.
# One that has gone unreported in all the `rows` is held as it was.
bank_shares <- function(y, rows, active) {
  if (!anyNA(unclass(y))) {
    return(unclass(y)[rows, , drop = FALSE])
  }
  values <- replace(carry_forward(y), is.na(y), NA)
  shares <- values[rows, , drop = FALSE]
  for (j in which(active & colSums(!is.na(shares)) == 0)) {
    shares[1, j] <- last_observed(values[, j])
  }
  shares
}

# The totals of the open periods.
bank_totals <- function(y, rows, volumes) {
  if (!volumes) {
    return(numeric())
  }
  totals <- share_totals(y)[rows]
  totals[!is.finite(totals) | totals == 0] <- NA
  if (all(is.na(totals))) {
    abort(
      "missing", "No recent period has all its parts, so there is no total."
    )
  }
  totals
}

bank_units <- function(y, rows) {
  units <- counted_units(volumes(y)[rows, , drop = FALSE])
  if (!is.null(units) && holds_volumes(y)) as.numeric(units) else numeric()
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

# The `input` with what its paths need. Among several markets, the `name` picks
# this one's own random numbers, and its `end` lines its periods up with theirs.
add_future <- function(input, y, newcomers = FALSE, name = "", end = 0) {
  columns <- which(input$used)
  past <- carry_forward(y)
  extra <- if (newcomers) 0
  input$future <- list(
    name = name, end = end,
    columns = replace(columns, input$active == 0, NA),
    dimnames = list(
      draw = NULL, step = NULL,
      part = c(colnames(past), if (newcomers) newcomers_name)
    ),
    arrivals = if (newcomers) replace(past, is.na(past), 0) else numeric(),
    closures = as.numeric(if (input$volumes) {
      closure_chances(y, input$steps)[-seq_len(nrow(past))]
    }),
    last = c(past[nrow(past), ], extra),
    last_volumes = as.numeric(if (input$volumes) {
      c(last_volumes(scale_shares(past, share_totals(y))), extra)
    })
  )
  input
}
