# What estimation costs an ARMA fit in a short series: degrees of freedom, and
# roots that are biased toward 0.

# Fits from before the argument existed made no allowance.
allows_small_sample <- function(fit) {
  fit$problem$small_sample
}

# How many log-ratios are `counted`, how many of them the parameters of the mean
# have `spent`, and the fraction that is `kept`.
arma_freedom <- function(fit) {
  problem <- fit$problem
  counted <- sum(counted_cells(problem)) - fit$nobs
  of_mean <- unlist(problem$layout[mean_blocks])
  spent <- min(sum(diag(fit$parameter_vcov)[of_mean] > 0), counted - 1)
  list(counted = counted, spent = spent, kept = 1 - spent / counted)
}

# As covariance_directions(), with each direction's degrees of `freedom`.
error_directions <- function(fit) {
  problem <- fit$problem
  size <- nrow(problem$ratios)
  directions <- if (is.null(problem$gaps)) {
    basis <- lower_factor(arma_track(fit)$covariance)
    list(basis = basis, counts = rep(fit$nobs, size))
  } else {
    covariance_directions(problem)
  }
  # A part seen too little for its own coefficients leans on priors instead.
  least <- if (is_shrunk(problem)) rough_periods + 1 else 1
  counts <- directions$counts <- pmax(directions$counts, least)
  directions$freedom <- pmax(counts - arma_freedom(fit)$spent / size, least)
  directions
}

# For each of the fit's coordinates, the periods that it `counts` on and its
# degrees of `freedom`.
equation_freedom <- function(fit) {
  map <- fit$coordinates$map
  if (fit$problem$family != "gaussian") {
    spare <- arma_freedom(fit)
    counts <- rep(spare$counted / nrow(map), nrow(map))
    return(list(counts = counts, freedom = counts * spare$kept))
  }
  directions <- error_directions(fit)
  weights <- proportions((map %*% directions$basis)^2, 1)
  lapply(directions[c("counts", "freedom")], function(x) {
    unname(1 / drop(weights %*% (1 / x)))
  })
}

# The same for the correlations of `pairs` of coordinates, given their `own`.
# With gaps, a correlation rests on the periods that have both, and less on one
# whose errors are swollen by unknown lags.
pair_freedom <- function(fit, own, pairs) {
  joint <- lapply(own, function(x) pmin(x[pairs[, 1]], x[pairs[, 2]]))
  problem <- fit$problem
  if (is.null(problem$gaps)) {
    return(joint)
  }
  seen <- !is.na(coordinate_errors(fit))
  both <- crossprod(seen * exp(-problem$gaps$log_inflation))[pairs]
  counts <- pmin(joint$counts, pmax(both, 1))
  list(counts = counts, freedom = joint$freedom - (joint$counts - counts))
}

# Why intervals that take the coefficients as known are too narrow, or NULL. In
# simulations 95% intervals then cover about 90% or less.
arma_scarcity <- function(fit, steps) {
  per_coefficient <- 10
  per_step <- 12
  problem <- fit$problem
  coefficients <- ceiling(arma_freedom(fit)$spent / nrow(problem$ratios))
  seen <- rowSums(counted_cells(problem))[fit$active[problem$modelled]]
  root <- largest_root(arma_lags(problem, fit$parameters)$phi)
  memory <- if (problem$trend) steps else min(steps, 1 / max(1 - root, 0))
  if (min(seen) >= max(per_coefficient * coefficients, per_step * memory)) {
    return(NULL)
  }
  if (min(seen) < fit$nobs / 2) {
    paste(
      "those of", quoted(names(which.min(seen))), "rest on",
      count_of(min(seen), "period")
    )
  } else {
    paste("they rest on only", count_of(fit$nobs, "period"))
  }
}

# The process of a forecast that takes the coefficients as known.
usual_process <- function(fit, process) {
  parameters <- fit$parameters
  track <- arma_track(fit)
  factor <- lower_factor(track$covariance)
  if (allows_small_sample(fit) && fit$problem$family == "gaussian") {
    found <- error_directions(fit)
    factor <- lower_factor(
      found$basis %*% (found$counts / found$freedom * t(found$basis))
    )
  } else if (allows_small_sample(fit)) {
    at <- fit$problem$layout$precision[1]
    parameters[at] <- parameters[at] + log(arma_freedom(fit)$kept)
  }
  process(parameters, track, factor)
}

# What to add to the core's parameters to undo their bias of order 1 / n. That
# of a moving average is taken to mirror an autoregression's, so that the two
# vanish together where their roots cancel.
bias_correction <- function(fit) {
  problem <- fit$problem
  layout <- problem$layout
  if (problem$p + problem$q == 0) {
    return(0 * fit$parameters)
  }
  overlaps <- term_overlaps(problem$common, counted_periods(problem))
  pull <- 0 * fit$parameters
  for (kind in c("phi", "theta")) {
    lags <- lag_matrices(fit$parameters[layout[[kind]]], problem)
    pull[layout[[kind]]] <- lag_pull(lags, overlaps, nrow(problem$ratios)) *
      if (kind == "phi") 1 else -1
  }
  shift <- drop(fit$parameter_vcov %*% pull) / arma_freedom(fit)$kept
  modest_correction(shift, fit$parameter_vcov)
}

# How far log tau may lie from its estimate, at the normal deviates `z`. With
# large alphas, tau over its estimate is a chi-square over the count.
log_tau_error <- function(z, error, spare) {
  ratio <- stats::qchisq(stats::pnorm(z), spare$counted - spare$spent) /
    spare$counted
  log(ratio) + z * (error - sqrt(2 / spare$counted))
}

# Processes with other parameters that the data allow. Those under which the
# data are impossible, the moving average is not invertible or the model is more
# explosive than the fit are drawn again, and in time nearer the estimates.
plausible_processes <- function(fit, process, wanted) {
  problem <- fit$problem
  draw <- parameter_sampler(fit)
  root <- function(parameters, kind) {
    largest_root(arma_lags(problem, parameters)[[kind]])
  }
  most <- max(1, root(fit$parameters, "phi"))
  reaches <- c(rep(1, 5), 0.85^(1:30), 0)
  lapply(seq_len(wanted), function(i) {
    for (reach in reaches) {
      drawn <- draw(reach)
      parameters <- drawn$parameters
      stable <- root(parameters, "phi") <= most &&
        (problem$q == 0 || root(parameters, "theta") < 1)
      track <- if (stable || reach == 0) cpp_arma_track(problem, parameters)
      if (isTRUE(track$log_lik > -Inf)) {
        break
      }
    }
    process(parameters, track, drawn$factor)
  })
}

# A function that draws a `factor` of the errors' covariance, or their
# precision, and then normal `parameters` about the corrected estimates, on the
# scale of those errors. It goes a fraction `reach` of the way there.
parameter_sampler <- function(fit) {
  problem <- fit$problem
  layout <- problem$layout
  free <- diag(fit$parameter_vcov) > 0
  root <- diag(0, length(free))
  root[free, free] <-
    information_root(fit$parameter_vcov[free, free, drop = FALSE])
  of_mean <- unlist(layout[mean_blocks], use.names = FALSE)
  shift <- bias_correction(fit)
  bounds <- arma_bounds(problem, length(shift))
  spare <- arma_freedom(fit)
  directions <- if (problem$family == "gaussian") error_directions(fit)
  at <- layout$precision[1]
  function(reach) {
    moves <- drop(stats::rnorm(length(free)) %*% root)
    factor <- diag(0)
    if (is.null(directions)) {
      error <- sqrt(fit$parameter_vcov[at, at])
      z <- moves[at] / error
      moves[at] <- log_tau_error(z, error, spare)
      scale <- exp(-log_tau_error(z, sqrt(2 / spare$counted), spare))
    } else {
      factor <- draw_factor(directions)
      scale <- sum(factor^2) / nrow(factor)
      factor <- directions$basis %*% factor
    }
    moves[of_mean] <- moves[of_mean] * sqrt(scale)
    parameters <- fit$parameters + reach * (shift + moves)
    if (problem$dynamic) {
      parameters <- pmin(pmax(parameters, bounds$lower), bounds$upper)
    }
    list(parameters = parameters, factor = factor)
  }
}

# A factor of an inverse Wishart covariance, in the independent `directions`.
# Each is regressed on those seen more often, and with complete data every
# log-ratio's error becomes Student's t on its degrees of freedom.
draw_factor <- function(directions) {
  size <- length(directions$counts)
  root <- matrix(stats::rnorm(size^2), size)
  freedom <- directions$freedom + seq_len(size) - 1
  diag(root) <- sqrt(stats::rchisq(size, freedom))
  root[lower.tri(root)] <- 0
  cpp_root_solve(root, diag(sqrt(directions$counts), size), TRUE)
}
