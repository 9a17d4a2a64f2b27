# One candidate model, in the form that the core takes.

# The kind of each column of a state matrix; see Layout in the core.
state_kinds <- function(spec, market) {
  rep(
    c("level", "slope", "season", "common", "varying"),
    c(
      1, spec$trend, if (spec$period > 1) spec$period else 0,
      ncol(market$common), length(market$varying)
    )
  )
}

seeds_per_part <- function(spec, market) {
  length(state_kinds(spec, market)) - (spec$period > 1)
}

ets_problem <- function(spec, market, settings, covariance) {
  kinds <- state_kinds(spec, market)
  identified <- identified_seeds(kinds, market)
  if (covariance == "shrink") {
    identified <- identified & mature_seeds(kinds, spec, market)
  }
  problem <- c(market[c("logs", "present", "sizes", "common", "varying")], list(
    variances = market$variances,
    trend = spec$trend,
    period = spec$period,
    fixed = spec$fixed,
    traditional = settings$bounds == "traditional",
    covariance = covariance,
    reference = if (covariance == "pairwise") pairwise_base(market) else 0L,
    kinds = kinds,
    identified = identified,
    free = identified,
    seeds = 0 * identified
  ))
  if (settings$seeds == "heuristic") {
    problem$seeds <- heuristic_seeds(problem)
    problem$free[, kinds %in% c("level", "slope", "season")] <- FALSE
  }
  problem
}

# Which seeds each part's own periods can determine. The level stands in for the
# last season, and a season counts only as a whole.
identified_seeds <- function(kinds, market) {
  present <- market$present
  is_season <- kinds == "season"
  wanted <- which(seq_along(kinds) != max(0, which(is_season)))
  plain <- !any(kinds %in% c("common", "varying"))
  identify <- function(j) {
    rows <- which(present[, j])
    span <- rows[length(rows)] - rows[1] + 1
    if (plain && span == length(rows) && span >= length(wanted)) {
      return(seq_along(kinds) %in% wanted)
    }
    phase <- (rows - 1) %% max(1, sum(is_season)) + 1
    design <- cbind(
      1, if ("slope" %in% kinds) rows - rows[1],
      outer(phase, seq_len(sum(is_season)), "=="),
      market$common[rows, , drop = FALSE],
      do.call(cbind, lapply(market$varying, function(x) x[rows, j]))
    )
    independent <- function(columns) {
      decomposition <- qr(design[, columns, drop = FALSE])
      columns[decomposition$pivot[seq_len(decomposition$rank)]]
    }
    found <- independent(wanted)
    if (!all(wanted[is_season[wanted]] %in% found)) {
      found <- independent(which(!is_season))
    }
    seq_along(kinds) %in% found
  }
  # Parts that are present whenever any is all have the same design.
  counts <- colSums(present)
  alike <- counts == sum(market$ratios > 0) & length(market$varying) == 0
  result <- matrix(FALSE, ncol(present), length(kinds))
  if (any(alike)) {
    result[alike, ] <- rep(identify(which.max(alike)), each = sum(alike))
  }
  for (j in which(!alike)) {
    result[j, ] <- identify(j)
  }
  result
}

# A young part takes the market's slope, season and covariate effects until it
# has been seen long enough for estimates of its own to mean something.
mature_seeds <- function(kinds, spec, market) {
  counts <- colSums(market$present)
  for_slopes <- 8 + sum(kinds %in% c("common", "varying"))
  needed <- c(
    level = 1, slope = 8, season = 2 * spec$period,
    common = for_slopes, varying = for_slopes
  )
  unname(outer(counts, pmin(needed[kinds], max(counts)), ">="))
}

pairwise_base <- function(market) {
  base <- match(market$base, colnames(market$present))
  absent <- which(!market$present[, base] & market$ratios > 0)
  if (length(absent) > 0) {
    abort("covariance", c(
      "{.code covariance = \"pairwise\"} needs a base that is always present,
       but {quoted(market$base)} is absent in
       {enumerate(period_labels(market$calendar, absent))}.",
      i = "Choose another {.arg base}, or {.code covariance = \"auto\"}."
    ))
  }
  base
}

# Seeds that only shift all parts together are not parameters.
count_parameters <- function(problem) {
  shared <- problem$kinds != "varying" & colSums(problem$identified) > 0
  ratios <- ncol(problem$logs) - 1
  sum(problem$identified) - sum(shared) + sum(is.na(problem$fixed)) +
    ratios * (ratios + 1) / 2
}
