# Keeps automatic forecasts within what a market can plausibly do.
#
# A part's log share swings and grows wildly while the part is tiny. A model
# with one variance and one slope per part carries that on as the part grows,
# and soon gives it the market. Both rules here act only where a part's odds
# would triple and it would also gain more than parts of this market have been
# seen to.

restraint_limits <- list(odds = 3, least_reach = 0.1, most_reach = 0.3)

# What the rules go by: the `steps` of a default forecast, the `active` parts,
# the `covariates` held at their last values, and the `reach`, the largest move
# of any share in that many steps.
market_scope <- function(y, market) {
  steps <- default_horizon(attr(y, "calendar"))
  history <- carry_forward(y)
  lags <- unique(pmin.int(round(steps * c(0.1, 0.25, 0.5, 1)), nrow(y) - 1))
  reach <- cpp_largest_move(history, lags)
  latest <- rep(nrow(y), ncol(market$present))
  for (j in which(!market$present[nrow(y), ])) {
    latest[j] <- max(which(market$present[, j]))
  }
  hold <- function(x) repeat_rows(t(x[cbind(latest, seq_along(latest))]), steps)
  list(
    steps = steps, active = market$status$active[market$modelled],
    covariates = list(
      common = market$common[rep(max(latest), steps), , drop = FALSE],
      varying = lapply(market$varying, hold),
      offset = if (is.matrix(market$offset)) hold(market$offset) else 0
    ),
    reach = min(
      max(reach, restraint_limits$least_reach), restraint_limits$most_reach
    )
  )
}

share_ceiling <- function(share, gain) {
  odds <- restraint_limits$odds
  pmin.int(1, pmax.int(share + gain, odds * share / (1 + (odds - 1) * share)))
}

# The shares at the end of the scope, if no more errors came.
destination <- function(fit, scope, state = fit$path$state) {
  version <- list(smoothing = fit$smoothing, state = state)
  logs <- ets_mean_path(fit$problem, version, scope$covariates)
  close_logs(logs[scope$steps, scope$active, drop = FALSE])[1, ]
}

with_runaway <- function(fit, scope) {
  fit$runaway <- runaway_parts(fit, scope)
  fit
}

runs_away <- function(fit) {
  length(fit[["runaway"]]) > 0
}

runaway_parts <- function(fit, scope) {
  if (!fit$spec$trend || sum(scope$active) < 2) {
    return(character())
  }
  flat <- fit$path$state
  flat[, 2] <- 0
  ceiling <- share_ceiling(destination(fit, scope, flat), scope$reach / 2)
  names(which(destination(fit, scope) > ceiling))
}

# The `parts` whose 95% limit would pass the ceiling over their median, and the
# linear `map` of the active parts' errors that brings it down to there. NULL if
# there are none.
spread_restraint <- function(fit, scope) {
  if (sum(scope$active) < 2) {
    return(NULL)
  }
  centre <- destination(fit, scope)
  room <- stats::qlogis(share_ceiling(centre, scope$reach)) -
    stats::qlogis(centre)
  inflation <- ets_inflation(fit$smoothing, fit$spec$period, scope$steps)
  # An error in a log share is (1 - share) times the error in its log odds.
  allowed <- (1 - centre) * room / stats::qnorm(0.975) /
    sqrt(inflation[scope$steps])
  covariance <- fit$covariance[scope$active, scope$active]
  map <- diag(length(centre))
  restrained <- logical(length(centre))
  # Narrowing one part moves the market that the others are measured against.
  for (pass in 1:50) {
    map <- map - rep(drop(centre %*% map), each = length(centre))
    spread <- sqrt(pmax(rowSums((map %*% covariance) * map), 0))
    over <- which(spread > (1 + 1e-3) * allowed)
    if (length(over) == 0) {
      break
    }
    map[over, ] <- map[over, ] * allowed[over] / spread[over]
    restrained[over] <- TRUE
  }
  if (any(restrained)) list(parts = names(centre)[restrained], map = map)
}

restrain_covariance <- function(covariance, restraint) {
  if (is.null(restraint)) {
    return(covariance)
  }
  restraint$map %*% tcrossprod(covariance, restraint$map)
}

report_restraint <- function(fits, table, restraint) {
  lowest <- which.min(table$aic_sharp)
  passed_over <- !table$chosen[lowest]
  if (!passed_over && is.null(restraint)) {
    return(invisible())
  }
  inform("restrained", c(
    if (passed_over) {
      "Passed over the {ets_label(fits[[lowest]]$spec)}, whose trend runs away
       for {quoted(fits[[lowest]]$runaway)}."
    },
    if (!is.null(restraint)) {
      "Narrowed the intervals of {quoted(restraint$parts)} to moves that this
       market has been seen to make."
    },
    i = "For the unrestrained model, use {.code restrain = FALSE}."
  ))
}
