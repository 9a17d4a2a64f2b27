# The chosen candidate as a fit.

new_share_ets <- function(best, market, series, candidates, arguments) {
  y <- series$y
  if (!best$converged) {
    warn("convergence", c(
      "The fit of the {ets_label(best$spec)} did not converge.",
      i = "Try {.code covariance = \"shrink\"} or a simpler model."
    ))
  }
  if (all(market$variances <= no_variance)) {
    warn("constant", "The shares never change, so intervals have no width.")
  }
  slopes <- ets_slopes(best, market)
  information <- cpp_ets_information(
    best$profile, which(is.na(best$spec$fixed)),
    slopes$weights[!is.na(slopes$estimate)]
  )
  if (is_integrated(best)) {
    best$problem$integration$of_scores <- information$dispersion
  }
  fitted <- ets_fitted(best$path$predictions + market$offset, market, y)
  problem <- best$problem
  problem$seeds <- best$seeds
  new_fit(
    c("share_ets", "share_series"),
    fitter = "share_ets", arguments = arguments,
    model = best$spec$model,
    title = paste("Vector exponential smoothing:", ets_label(best$spec)),
    estimates = ets_estimates(best, slopes, information),
    log_lik = best$log_lik, df = best$df,
    nobs = sum(market$ratios > 0), converged = best$converged,
    y = y, fitted = fitted,
    covariates = series$covariates, blueprint = series$blueprint,
    active = market$status$active, modelled = market$modelled,
    base = market$base, scaling = market$scaling, offset = market$offset,
    problem = problem, box = best$box, smoothing = best$smoothing,
    state = best$path$state, errors = best$path$errors,
    covariance = best$covariance, restraint = best$restraint, q = best$q,
    candidates = candidates
  )
}

# One-step forecasts over the parts on the market. A part has none before it is
# first seen beside another, unless it is the whole market.
ets_fitted <- function(predictions, market, y) {
  on_market <- market$status$on_market
  logs <- matrix(NA_real_, nrow(y), ncol(y), dimnames = dimnames(y))
  for (j in which(!market$present[1, ])) {
    predictions[seq_len(which.max(market$present[, j]) - 1), j] <- NA
  }
  logs[, market$modelled] <- predictions
  if (!all(on_market)) {
    logs[!on_market] <- -Inf
    logs[on_market & rowSums(on_market) == 1] <- 0
  }
  fitted <- cpp_close_logs(logs, skip_missing = TRUE)
  fitted[market$uncovered, ] <- NA
  fitted
}

# The smoothing parameters and the covariates' slopes, with their covariance.
ets_estimates <- function(best, slopes, information) {
  estimable <- !is.na(slopes$estimate)
  free <- is.na(best$spec$fixed)
  # A direction without information gets a variance of 1e8.
  raised <- information$smoothing
  diag(raised) <- diag(raised) * (1 + 1e-10) + 1e-8
  smoothing <- information_inverse(raised) *
    if (is_integrated(best)) ets_dispersion(best$problem) else 1
  # The slopes move with the smoothing parameters, and vary on their own too.
  jacobian <- rbind(diag(4)[, free, drop = FALSE], information$sensitivity)
  known <- jacobian %*% tcrossprod(smoothing, jacobian)
  known[-(1:4), -(1:4)] <- known[-(1:4), -(1:4)] + information$covariance

  estimate <- c(best$smoothing, slopes$estimate)
  scale <- c(rep(1, 4), slopes$scale)
  vcov <- matrix(NA_real_, length(estimate), length(estimate))
  vcov[!is.na(estimate), !is.na(estimate)] <- known
  shown <- c(best$spec$used, rep(TRUE, length(estimable)))
  unbounded <- rep(Inf, length(estimable))
  new_estimates(
    estimate = (estimate / scale)[shown],
    vcov = (vcov / outer(scale, scale))[shown, shown, drop = FALSE],
    lower = c(0, 0, 0, 0, -unbounded)[shown],
    upper = c(smoothing_tops(best$problem$traditional), unbounded)[shown],
    df = if (is_integrated(best)) max(1, spare_periods(best$problem)) else Inf
  )
}

# Each slope's estimate, and its weights on the seeds.
ets_slopes <- function(best, market) {
  problem <- best$problem
  parts <- colnames(problem$logs)
  base <- match(market$base, parts)
  scaling <- c(market$scaling$common, market$scaling$varying)
  columns <- which(problem$kinds %in% c("common", "varying"))
  term <- rep(seq_along(columns), each = length(parts))
  part <- rep(seq_along(parts), length(columns))
  common <- problem$kinds[columns[term]] == "common"
  wanted <- which(!(common & part == base))
  weights <- lapply(wanted, function(i) {
    column <- columns[term[i]]
    slope <- 0 * best$seeds
    slope[base, column] <- -common[i]
    slope[part[i], column] <- 1
    cpp_ets_inherit(slope, best$profile)
  })
  estimate <- vapply(weights, function(w) sum(w * best$seeds), 1)
  names(estimate) <- sprintf("%s:%s", parts[part], names(scaling)[term])[wanted]
  own <- problem$identified[cbind(part, columns[term])] &
    (!common | problem$identified[base, columns[term]])
  estimate[!own[wanted]] <- NA
  warn_aliased(estimate)
  scale <- vapply(scaling, `[[`, 1, "scale")[term[wanted]]
  list(estimate = estimate, weights = weights, scale = unname(scale))
}
