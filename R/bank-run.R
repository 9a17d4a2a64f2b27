# From shares to the core's forecast of them, and back.
#
# `drivers` is NULL, or covariates (see formula-series.R) of the past periods
# and of those ahead.

# Fewer paths would lose their spread in being given the blend's mean.
fewest_paths <- 500L

# The `draws` of the shares and, with `volumes`, those of their `totals`; what
# was `found`; and the drivers' `effects`.
run_bank <- function(y, h, nsim, volumes = FALSE, newcomers = FALSE,
                     drivers = NULL) {
  active <- active_parts(y)
  input <- bank_input(y, active, h, volumes, drivers)
  seed <- draw_seed()
  paths <- max(nsim, fewest_paths)
  run <- call_bank(input, c(active, if (newcomers) FALSE), paths, seed)
  draws <- run$draws
  run$draws <- NULL
  if (newcomers) {
    draws <- add_newcomers(draws, y, paths, h, seed)
  }
  if (paths > nsim) {
    draws <- matrix(draws, paths)[seq_len(nsim), ]
  }
  attributes(draws) <- draw_shape(
    nsim, h, c(colnames(y), if (newcomers) newcomers_name)
  )
  totals <- if (volumes) {
    close_paths(run$totals[seq_len(nsim), , drop = FALSE], y)
  }
  c(list(draws = draws, totals = totals), bank_findings(run, input, y))
}

# The fitted `shares` and `totals`, one step ahead, and the same findings.
bank_fitted <- function(y, volumes = FALSE, drivers = NULL) {
  active <- market_status(y)$active
  active <- if (any(active)) active else colSums(y > 0, na.rm = TRUE) > 0
  input <- bank_input(y, active, 0, volumes, drivers)
  run <- call_bank(input, active, 0, c(0, 0))
  rows <- input$plan$rows
  shares <- as.matrix(y) * NA
  shares[rows, ] <- 0
  shares[rows, input$used] <- pmax(run$shares$fitted, 0, na.rm = TRUE)
  shares <- shares / rowSums(shares)
  totals <- if (volumes) {
    open <- 1 - (closure_chances(y, 0) %||% 0)
    open * replace(rep(NA_real_, nrow(y)), rows, run$total$fitted)
  }
  c(
    list(shares = replace(shares, is.nan(shares), NA), totals = totals),
    bank_findings(run, input, y)
  )
}

call_bank <- function(input, filled, paths, seed) {
  cpp_bank_forecast(
    input, bank_gains(input$plan), filled, paths, seed, thread_count()
  )
}

# Parts that have gone are `used` too: how they came and went is on the record.
bank_input <- function(y, active, h, volumes, drivers) {
  calendar <- attr(y, "calendar")
  plan <- bank_plan(calendar)
  shares <- bank_shares(y, plan$rows, active)
  used <- active | colSums(shares > 0, na.rm = TRUE) > 0
  list(
    plan = plan, used = used, shares = shares[, used, drop = FALSE],
    active = as.numeric(active[used]), totals = bank_totals(y, plan, volumes),
    units = as.numeric(if (holds_volumes(y)) {
      counted_units(volumes(y)[plan$rows, , drop = FALSE])
    }),
    season = bank_season(calendar, plan, h),
    drivers = bank_drivers(drivers, c(plan$rows, nrow(y) + seq_len(h)), used),
    steps = h, volumes = volumes
  )
}

# Where a part is missing, the others' shares are of the whole, not of the rest.
# One that has gone unreported in all the `rows` is held as it was.
bank_shares <- function(y, rows, active) {
  values <- replace(carry_forward(y), is.na(y), NA)
  shares <- values[rows, , drop = FALSE]
  for (j in which(active & colSums(!is.na(shares)) == 0)) {
    shares[1, j] <- last_observed(values[, j])
  }
  shares
}

# The totals of the open periods.
bank_totals <- function(y, plan, volumes) {
  if (!volumes) {
    return(numeric())
  }
  totals <- share_totals(y)[plan$rows]
  totals[!is.finite(totals) | totals == 0] <- NA
  if (all(is.na(totals))) {
    abort(
      "missing", "No recent period has all its parts, so there is no total."
    )
  }
  totals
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

# The last of the flat `draws` [path, step, part] is empty, for the newcomers.
add_newcomers <- function(draws, y, paths, h, seed) {
  past <- carry_forward(y)
  new <- cpp_bank_newcomers(replace(past, is.na(past), 0), paths, h, seed)
  draws <- draws * c(1 - new)
  draws[length(draws) - length(new) + seq_along(new)] <- new
  draws
}

bank_findings <- function(run, input, y) {
  plan <- input$plan
  list(
    found = list(
      parts = describe_parts(run$shares, input), period = plan$period,
      periods_used = length(plan$rows), long_period = plan$long,
      counted = run$shares$sampled
    ),
    effects = if (length(input$drivers) > 0) bank_effects(run, input, y)
  )
}

# `strengths` has, for each driver, NULL or the factors [period, part] on its
# slopes, in the periods ahead or else in those of the past.
bank_effects <- function(run, input, y) {
  names <- input$drivers$names
  size <- length(names)
  by_part <- function(x, shape) {
    cells <- matrix(0, prod(shape), ncol(y))
    cells[, input$used] <- x
    array(cells, c(shape, ncol(y)))
  }
  rows <- if (input$steps > 0) {
    nrow(input$shares) + seq_len(input$steps)
  } else {
    match(seq_len(nrow(y)), input$plan$rows)
  }
  fit <- run$shares
  list(
    slopes = `dimnames<-`(by_part(fit$slopes, size), list(names, colnames(y))),
    strengths = lapply(fit$strengths, function(x) {
      if (length(x) > 0) by_part(x[rows, ], length(rows))
    }),
    trust = fit$trust, varied = fit$varied > 0,
    own = by_part(fit$own, c(size, size)),
    shared = by_part(fit$shared, c(size, size)),
    total = if (input$volumes) {
      c(run$total$slopes) * vapply(run$total$strengths, function(x) {
        if (length(x) > 0) mean(x) else 1
      }, 1)
    }
  )
}
