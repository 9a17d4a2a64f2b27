# The data of an ARMA model, as the core takes them: a column per period, and
# log-ratios to the last part whatever the user's base.

arma_market <- function(series, settings) {
  y <- series$y
  calendar <- attr(y, "calendar")
  status <- market_status(y)
  modelled <- check_unbroken(y, status)
  logs <- series$logs %||%
    log(
      positive_shares(y, status$on_market, settings$zeros, settings$threshold)
    )
  logs <- t(logs[, modelled, drop = FALSE])
  parts <- colnames(y)[modelled]
  dimnames(logs) <- list(parts, NULL)
  ratios <- to_last_part(logs)
  centre <- rowMeans(ratios)
  if (max(abs(ratios - centre)) < 1e-9) {
    abort("constant", c(
      "The shares never change, so an ARMA model has nothing to estimate.",
      i = "{.fn share_ets} forecasts them as they are."
    ))
  }
  base <- match_base(settings$base, colnames(y), max(which(modelled)))
  list(
    logs = logs, ratios = ratios - centre, centre = cbind(centre),
    covariates = series$covariates, modelled = modelled, calendar = calendar,
    base = match_parts(colnames(y)[base], parts, "base"),
    uncovered = leading_uncovered(series$covariates, status$on_market, calendar)
  )
}

# Rows of logs, as log-ratios to the last row.
to_last_part <- function(logs) {
  last <- nrow(logs)
  logs[-last, , drop = FALSE] - rep(logs[last, ], each = last - 1)
}

# Flags the parts that are ever on the market, if all are there throughout.
check_unbroken <- function(y, status) {
  periods <- colSums(status$on_market)
  passing <- periods > 0 & (periods < nrow(y) | !status$active)
  if (any(passing)) {
    abort("entrant", c(
      "An ARMA model needs its parts on the market throughout, but
       {quoted(colnames(y)[passing])} {cli::qty(sum(passing))}enter{?s/} or
       leave{?s/}.",
      i = "Merge parts with {.fn share_lump} or {.fn share_amalgamate}, shorten
           the {.fn window}, or use {.fn share_ets}."
    ))
  }
  gaps <- if (anyNA(y)) which(is.na(rowSums(y)))
  if (length(gaps) > 0) {
    abort("gap", c(
      "An ARMA model cannot skip a gap, and there is one in
       {enumerate(period_labels(attr(y, 'calendar'), gaps))}.",
      i = "Fill it, shorten the {.fn window}, or use {.fn share_ets}."
    ))
  }
  if (sum(periods > 0) < 2) {
    abort("too_few_parts", "Only one part is ever positive.")
  }
  if (nrow(y) < 3) {
    abort("too_few_periods", "A fit needs at least 3 periods, but the data have
      {nrow(y)}.")
  }
  unname(periods > 0)
}

# How many periods at the start lack a covariate. A later one is a gap.
leading_uncovered <- function(covariates, on_market, calendar) {
  lacking <- rowSums(lacking_covariates(covariates, on_market, calendar)) > 0
  leading <- match(FALSE, lacking, nomatch = 1) - 1
  later <- setdiff(which(lacking), seq_len(leading))
  if (length(later) > 0) {
    abort("gap", c(
      "An ARMA model cannot skip a period, and a covariate is missing in
       {enumerate(period_labels(calendar, later))}.",
      i = "Fill it, use {.arg subset}, or use {.fn share_ets}."
    ))
  }
  if (leading > 0) {
    inform("not_observed", "Used only as lags, as a covariate is missing:
      {enumerate(period_labels(calendar, seq_len(leading)))}.")
  }
  leading
}

arma_spec <- function(p, q, scalar, season) {
  list(p = as.integer(p), q = as.integer(q), scalar = scalar, season = season)
}

# One model, whose likelihood leaves out at least the first `skipped` periods.
arma_problem <- function(market, spec, settings, skipped = 0) {
  periods <- ncol(market$logs)
  problem <- c(market[c("logs", "ratios", "centre", "modelled")], spec, list(
    skipped = as.integer(max(spec$p, spec$q, skipped, market$uncovered)),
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
  terms <- arma_terms(problem, market$covariates, seq_len(periods))
  check_arma_size(problem, terms)
  rows <- likelihood_periods(problem)
  problem$scaling <- list(
    common = scale_terms(terms$common[rows, , drop = FALSE]),
    precision = scale_terms(terms$precision[rows, , drop = FALSE]),
    varying = vapply(terms$varying, function(x) {
      max(abs(x[rows, ]), .Machine$double.xmin)
    }, 1)
  )
  c(problem, arma_regressors(problem, terms))
}

likelihood_periods <- function(problem) {
  (problem$skipped + 1):ncol(problem$ratios)
}

# The terms in their own units, with a row for each of the periods `index`. An
# estimated initial eta is a term that is 1 in a single period.
arma_terms <- function(problem, covariates, index) {
  indicators <- function(x, values, name) {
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
  decomposition <- qr(x / rep(spread, each = nrow(x)))
  kept <- sort(decomposition$pivot[seq_len(decomposition$rank)])
  (map / rep(spread, each = ncol(x)))[, kept, drop = FALSE]
}

# Missing values become 0; callers see to it that no result rests on them.
arma_regressors <- function(problem, terms) {
  by_period <- function(x) t(replace(x, is.na(x), 0))
  scaling <- problem$scaling
  list(
    common = by_period(terms$common %*% scaling$common),
    varying = Map(
      function(x, scale) by_period(x / scale), terms$varying, scaling$varying
    ),
    offset = if (is.null(terms$offset)) {
      matrix(0, 0, 0)
    } else {
      to_last_part(by_period(terms$offset))
    },
    precision = by_period(terms$precision %*% scaling$precision)
  )
}

# How many coefficients the mean has in each `equation` and in `all`, and how
# many periods they need.
arma_size <- function(problem, terms) {
  ratios <- nrow(problem$ratios)
  lags <- problem$p + problem$q
  own <- ncol(terms$common) + if (problem$scalar) 0 else ratios * lags
  shared <- length(terms$varying) * (ratios + 1) + problem$scalar * lags
  equation <- own + ceiling(shared / ratios)
  spare <- if (problem$method %in% c("gaussian", "gmle")) ratios + 1 else 2
  list(
    equation = equation, all = own * ratios + shared,
    needed = problem$skipped + equation + spare +
      max(ncol(terms$precision) - 1, 0) + 2 * problem$dynamic
  )
}

check_arma_size <- function(problem, terms) {
  size <- arma_size(problem, terms)
  periods <- ncol(problem$logs)
  if (periods >= size$needed && size$all <= 2500) {
    return(invisible())
  }
  remedies <- c(
    if (problem$p + problem$q > 0) "a lower {.arg order}",
    if (problem$p + problem$q > 0 && !problem$scalar) {
      "{.code matrices = \"scalar\"}"
    },
    "fewer terms", "{.fn share_lump}", "{.fn share_ets}"
  )
  advice <- c(i = paste0("Try ", paste(remedies, collapse = ", or "), "."))
  if (periods < size$needed) {
    abort("too_few_periods", c(
      "With {nrow(problem$logs)} parts, this model needs {size$needed} periods,
       but the data have {periods}.", advice
    ))
  }
  abort("too_large", c(
    "This model has {size$all} coefficients; the limit is 2500.", advice
  ))
}

# Where each kind of parameter lies in the core's vector; see its Problem.
arma_layout <- function(problem) {
  ratios <- nrow(problem$ratios)
  cells <- if (problem$scalar) 1 else ratios^2
  sizes <- c(
    common = ratios * nrow(problem$common),
    phi = cells * problem$p, theta = cells * problem$q,
    varying = (ratios + 1) * length(problem$varying),
    precision = nrow(problem$precision), dynamic = 2 * problem$dynamic
  )
  consecutive_blocks(sizes)
}

# A list with the matrix of each lag, 1 by 1 if they are scalar.
lag_matrices <- function(values, problem) {
  side <- if (problem$scalar) 1 else nrow(problem$ratios)
  lapply(seq_len(length(values) / side^2), function(lag) {
    matrix(values[(lag - 1) * side^2 + seq_len(side^2)], side)
  })
}
