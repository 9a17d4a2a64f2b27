# The data of an ARMA model, as the core takes them: a column per period, and
# log-ratios to the last part whatever the user's base.

arma_market <- function(series, settings) {
  y <- series$y
  calendar <- attr(y, "calendar")
  status <- market_status(y)
  logs <- series$logs %||% log(
    positive_shares(y, status$on_market, settings$zeros, settings$threshold)
  )
  present <- !is.na(logs)
  modelled <- modelled_parts(present, status$active)
  parts <- colnames(y)[modelled]
  by_part <- function(x) {
    `dimnames<-`(t(x[, modelled, drop = FALSE]), list(parts, NULL))
  }
  lacking <- lacking_covariates(series$covariates, status$on_market, calendar)
  base <- match_base(settings$base, colnames(y), max(which(modelled)))
  market <- list(
    logs = by_part(logs), covariates = series$covariates, modelled = modelled,
    active = unname(status$active), calendar = calendar,
    base = match_parts(colnames(y)[base], parts, "base"), unobserved = 0,
    uncovered = leading_uncovered(lacking & present, calendar)
  )
  if (anyNA(market$logs) || any(lacking)) {
    market <- with_presence(market, lapply(
      list(present = present, on_market = status$on_market, lacking = lacking),
      by_part
    ))
  }
  c(market, centred_ratios(market$logs))
}

# The market with stand-ins for what it lacks, and the `presence` that tells
# them from the data.
with_presence <- function(market, presence) {
  present <- presence$present
  check_linked(present)
  market$presence <- presence
  market$unobserved <- match(TRUE, colSums(present) > 1) - 1
  market$covariates <- fill_covariates(market$covariates)
  if (!all(present)) {
    market$logs <- fill_logs(market$logs)
  }
  market$variances <- part_variances(market$logs, present, market$calendar)
  market
}

centred_ratios <- function(logs) {
  ratios <- to_last_part(logs)
  centre <- rowMeans(ratios)
  if (max(abs(ratios - centre)) < 1e-9) {
    abort("constant", c(
      "The shares never change, so an ARMA model has nothing to estimate.",
      i = "{.fn share_ets} forecasts them as they are."
    ))
  }
  list(ratios = ratios - centre, centre = cbind(centre))
}

# Rows of logs, as log-ratios to the last row.
to_last_part <- function(logs) {
  last <- nrow(logs)
  logs[-last, , drop = FALSE] - rep(logs[last, ], each = last - 1)
}

# Flags the parts that are ever observed beside another.
modelled_parts <- function(present, active) {
  if (all(present, active) && nrow(present) >= 3) {
    return(unname(active))
  }
  if (sum(colSums(present) > 0) < 2) {
    abort("too_few_parts", "Only one part is ever positive.")
  }
  present <- present & rowSums(present) > 1
  check_comparable(present, sum(rowSums(present) > 0), active)
  modelled <- unname(colSums(present) > 0)
  if (!any(active & modelled)) {
    abort("too_few_parts", "The only part left is never observed beside another:
      {quoted(colnames(present)[active])}.")
  }
  modelled
}

# How many periods at the start lack a covariate.
leading_uncovered <- function(lacking, calendar) {
  if (!any(lacking)) {
    return(0)
  }
  uncovered <- rowSums(lacking) > 0
  inform("not_observed", "Used only as lags, as a covariate is missing:
    {enumerate(period_labels(calendar, which(uncovered)))}.")
  match(FALSE, uncovered, nomatch = 1) - 1
}

arma_spec <- function(p, q, scalar, season) {
  list(p = as.integer(p), q = as.integer(q), scalar = scalar, season = season)
}

# One model, whose likelihood leaves out at least the first `skipped` periods
# that are observed.
arma_problem <- function(market, spec, settings, skipped = 0) {
  periods <- ncol(market$logs)
  lags <- max(spec$p, spec$q, skipped)
  problem <- c(market[c("logs", "ratios", "centre", "modelled")], spec, list(
    skipped = as.integer(max(market$unobserved + lags, market$uncovered)),
    small_sample = isTRUE(settings$small_sample),
    method = settings$method,
    family = switch(settings$method,
      gaussian = "gaussian",
      amle = "approximate",
      "dirichlet"
    ),
    tied = settings$method != "gaussian",
    dynamic = settings$dynamic,
    trend = settings$trend,
    seasons = if (spec$season) season_count(market$calendar) else 1,
    first_season = first_season(market$calendar),
    initial = if (settings$initial == "estimate") spec$q else 0
  ))
  problem$presence <- market$presence
  problem$gaps <- arma_gaps(market, problem$skipped, lags > 0)
  terms <- arma_terms(problem, market$covariates, seq_len(periods))
  problem$size <- arma_size(problem, terms)
  check_arma_size(problem)
  rows <- counted_periods(problem)
  problem$scaling <- list(
    common = scale_terms(terms$common[rows, , drop = FALSE]),
    precision = scale_terms(terms$precision[rows, , drop = FALSE]),
    varying = vapply(terms$varying, function(x) {
      max(abs(x[rows, ]), .Machine$double.xmin)
    }, 1)
  )
  problem <- c(problem, arma_regressors(problem, terms))
  problem$layout <- arma_layout(problem)
  if (!is.null(problem$gaps)) {
    problem$gaps <- c(problem$gaps, gap_prior(problem))
    problem$gaps$shrunk <- needs_shrinking(problem)
  }
  problem
}

has_full_matrices <- function(problem) {
  !problem$scalar && problem$p + problem$q > 0 && nrow(problem$ratios) > 1
}

# Flags the lags of the moving average that multiply eta, and not its error.
on_eta <- function(problem) {
  problem$tied & seq_len(problem$q) > problem$p
}

# Those after the first, on which the likelihood is conditional.
likelihood_periods <- function(problem) {
  (problem$skipped + 1):ncol(problem$ratios)
}

# The terms in their own units, with a row for each of the periods `index`. An
# estimated initial eta is a term that is 1 in a single period.
arma_terms <- function(problem, covariates, index) {
  indicators <- function(x, values, name) {
    if (length(values) == 0) {
      return(NULL)
    }
    names <- list(NULL, sprintf("%s%d", name, values))
    matrix(outer(x, values, "=="), length(x), dimnames = names)
  }
  season <- (problem$first_season + index - 2) %% problem$seasons + 1
  ones <- cbind("(Intercept)" = rep(1, length(index)))
  by_part <- function(x) x[, problem$modelled, drop = FALSE]
  list(
    common = cbind(
      ones,
      trend = if (problem$trend) index,
      indicators(season, seq_len(problem$seasons)[-1], "season"),
      covariates$common,
      indicators(index - problem$skipped, seq_len(problem$initial), "initial")
    ),
    varying = lapply(covariates$varying, by_part),
    offset = if (!is.null(covariates$offset)) by_part(covariates$offset),
    precision = if (problem$family == "gaussian") {
      ones[, 0, drop = FALSE]
    } else {
      cbind(ones, covariates$precision)
    }
  )
}

# The matrix that turns terms, intercept first, into centred and scaled
# regressors. It has no column for a term that repeats those before it.
scale_terms <- function(x) {
  map <- diag(ncol(x))
  dimnames(map) <- list(colnames(x), colnames(x))
  if (ncol(x) < 2) {
    return(map)
  }
  centre <- c(0, colMeans(x)[-1])
  x <- x - rep(centre, each = nrow(x))
  spread <- apply(abs(x), 2, max)
  spread[spread <= 1e-13 * abs(centre)] <- Inf
  map[1, ] <- map[1, ] - centre
  aliased <- cpp_aliased_columns(x / rep(spread, each = nrow(x)), 1e-7)
  kept <- setdiff(seq_len(ncol(x)), aliased)
  (map / rep(spread, each = ncol(x)))[, kept, drop = FALSE]
}

# Missing values become 0; callers see to it that no result rests on them.
arma_regressors <- function(problem, terms) {
  by_period <- function(x) t(replace(x, is.na(x), 0))
  scaling <- problem$scaling
  list(
    common = by_period(terms$common %*% scaling$common),
    varying = if (length(terms$varying) == 0) {
      list()
    } else {
      lapply(Map(`/`, terms$varying, scaling$varying), by_period)
    },
    offset = if (is.null(terms$offset)) {
      matrix(0, 0, 0)
    } else {
      to_last_part(by_period(terms$offset))
    },
    precision = by_period(terms$precision %*% scaling$precision)
  )
}

# Where each kind of parameter lies in the core's vector; see its Problem.
arma_layout <- function(problem) {
  ratios <- length(problem$centre)
  cells <- if (problem$scalar) 1 else ratios^2
  consecutive_blocks(c(
    common = ratios * nrow(problem$common), phi = cells * problem$p,
    theta = cells * problem$q, varying = (ratios + 1) * length(problem$varying),
    precision = nrow(problem$precision), dynamic = 2 * problem$dynamic
  ))
}

mean_blocks <- c("common", "phi", "theta", "varying")

# A list with the matrix of each lag, 1 by 1 if they are scalar.
lag_matrices <- function(values, problem) {
  side <- if (problem$scalar) 1 else nrow(problem$ratios)
  cells <- seq_len(side^2)
  lags <- vector("list", length(values) / side^2)
  for (lag in seq_along(lags)) {
    lags[[lag]] <- `dim<-`(values[(lag - 1) * side^2 + cells], c(side, side))
  }
  lags
}
