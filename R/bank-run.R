# From shares to the core's forecast of them, and back. For `drivers`, see
# bank-input.R.

# The core draws at least so many paths, its kFewestPaths, and then keeps those
# asked for. The limit on size must count them all.
fewest_paths <- 500L

# For one market, the `draws` of the shares and, with `volumes`, those of their
# `totals`.
run_bank <- function(y, h, nsim, volumes = FALSE, drivers = NULL) {
  input <- lone_input(y, active_parts(y), h, volumes, drivers)
  run <- call_bank(list(input), nsim, draw_seed())$runs[[1]]
  list(draws = run$draws, totals = if (volumes) run$totals)
}

lone_input <- function(y, active, h, volumes, drivers, newcomers = FALSE) {
  setting <- bank_setting(attr(y, "calendar"), h)
  add_future(bank_input(y, active, setting, volumes, drivers), y, newcomers)
}

# The fitted `shares` and `totals`, one step ahead; what was `found`; and the
# drivers' `effects`.
bank_fitted <- function(y, volumes = FALSE, drivers = NULL) {
  active <- market_status(y)$active
  active <- if (any(active)) active else colSums(y > 0, na.rm = TRUE) > 0
  input <- lone_input(y, active, 0, volumes, drivers)
  run <- call_bank(list(input), 0)$runs[[1]]
  rows <- input$plan$rows
  shares <- as.matrix(y) * NA
  shares[rows, ] <- 0
  shares[rows, input$used] <- pmax(run$shares$fitted, 0, na.rm = TRUE)
  shares <- shares / rowSums(shares)
  totals <- if (volumes) {
    open <- 1 - (closure_chances(y, 0) %||% 0)
    open * replace(rep(NA_real_, nrow(y)), rows, run$total$fitted)
  }
  list(
    shares = replace(shares, is.nan(shares), NA), totals = totals,
    found = bank_findings(run, input),
    effects = bank_effects(run, input, y)
  )
}

# With `details`, each market's fits are among the `runs`, and so are its draws.
# With a `level`, the draws are summarised instead, as the `shares` and
# `volumes` of all the markets.
call_bank <- function(inputs, paths, seed = c(0, 0), common = NULL,
                      level = NULL, details = TRUE) {
  asked <- list(
    paths = paths, seed = seed, details = details,
    keep = paths > 0 && is.null(level),
    probabilities = summary_probabilities(level)
  )
  cpp_bank_forecast(inputs, common %||% list(), asked, thread_count())
}

bank_findings <- function(run, input) {
  plan <- input$plan
  list(
    parts = describe_parts(run$shares, input), period = plan$period,
    periods_used = length(plan$rows), long_period = plan$long,
    counted = run$shares$sampled
  )
}

# `strengths` has, for each driver, NULL or the factors [period, part] on its
# slopes, in the periods ahead or else in those of the past.
bank_effects <- function(run, input, y) {
  if (length(input$drivers) == 0) {
    return(NULL)
  }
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
    trust = pmax(fit$trust, fit$pooled), varied = fit$learnt + fit$pooled > 0,
    own = by_part(fit$own, c(size, size)),
    shared = by_part(fit$shared, c(size, size)),
    total = if (input$volumes) {
      c(run$total$slopes) * vapply(run$total$strengths, function(x) {
        if (length(x) > 0) mean(x) else 1
      }, 1)
    }
  )
}
