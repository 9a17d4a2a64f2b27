# Confidence limits for the parameters of an ARMA fit.

#' @rawNamespace S3method(confidence_limits, share_arma, arma_confidence_limits)
arma_confidence_limits <- function(fit, tails) {
  if (!allows_small_sample(fit)) {
    return(wald_limits(fit, tails))
  }
  problem <- fit$problem
  weaker <- if (problem$q > 0) weaker_average(fit, tails)
  note_vague_limits(fit, isTRUE(weaker$doubtful))
  error <- sqrt(diag(vcov(fit)))
  freedom <- coefficient_freedom(fit)
  reach <- sqrt(freedom$counts / freedom$freedom) *
    stats::qt(tails[2], freedom$freedom)
  jacobian <- coefficient_map(problem, fit$coordinates$map)$jacobian
  about <- function(shift, error) {
    coef(fit) + drop(jacobian %*% shift) + outer(reach * error, c(-1, 1))
  }
  limits <- hull(
    about(0 * fit$parameters, error), about(bias_correction(fit), error)
  )
  if (problem$q > 0) {
    variances <- pmax(rowSums((jacobian %*% weaker$vcov) * jacobian), 0)
    spread <- weaker$reach * sqrt(variances)
    limits <- hull(limits, about(weaker$shift, spread))
  }
  if (problem$family != "gaussian") {
    at <- length(error) - 2 * problem$dynamic -
      nrow(problem$scaling$precision) + 1
    limits[at, ] <- tau_limits(fit, coef(fit)[[at]], error[[at]], tails)
  }
  if (problem$dynamic) {
    at <- length(error) - 1
    limits[at, ] <- range(limits[at, ], tau_lag_limits(fit, error[[at]], tails))
  }
  limits
}

# The lag of a dynamic precision has a likelihood that falls far more slowly
# toward 0 than a parabola, so its limits span those of a likelihood ratio test.
tau_lag_limits <- function(fit, error, tails) {
  problem <- fit$problem
  layout <- problem$layout
  at <- layout$dynamic[1]
  height <- function(lag) {
    climb(
      problem, replace(fit$parameters, at, lag),
      c(layout$precision, layout$dynamic[2]), TRUE, 1e-4
    )$log_lik
  }
  estimate <- fit$parameters[[at]]
  top <- height(estimate)
  z <- stats::qnorm(tails[2])
  excess <- function(lag) sqrt(2 * max(top - height(lag), 0)) / z
  bounds <- arma_bounds(problem, length(fit$parameters))
  vapply(bounds, function(edges) {
    reach_one(excess, estimate, edges[at], max(z * error, 0, na.rm = TRUE))
  }, 1)
}

# Of a constant tau, or else of the intercept of its log.
tau_limits <- function(fit, estimate, error, tails) {
  z <- stats::qnorm(tails)
  if (moving_precision(fit$problem)) {
    estimate + log_tau_error(z, error, arma_freedom(fit))
  } else {
    estimate * exp(log_tau_error(z, error / estimate, arma_freedom(fit)))
  }
}

# With fewer periods than these, for each coefficient of an equation or in all,
# some limits were seen to cover less than 90%.
vague_below <- list(moving_average = 25, dynamic = 200)

note_vague_limits <- function(fit, doubtful) {
  problem <- fit$problem
  per_coefficient <- 1 / (1 - arma_freedom(fit)$kept)
  tell <- function(what, remedy) {
    inform_plainly(
      "narrow_intervals", "These limits may be too narrow.",
      "!" = sprintf("%d periods are few for %s.", fit$nobs, what), i = remedy
    )
  }
  simpler <- "Use `q = 0` in `order`, or scalar `matrices`."
  if (problem$q > 0 && per_coefficient < vague_below$moving_average) {
    tell("a moving average", simpler)
  } else if (doubtful) {
    tell("so weak a moving average", simpler)
  } else if (problem$dynamic && fit$nobs < vague_below$dynamic) {
    tell("a dynamic precision", "Use `precision = \"constant\"`.")
  }
}

hull <- function(a, b) {
  cbind(pmin(a[, 1], b[, 1]), pmax(a[, 2], b[, 2]))
}

# In a short series a moving average tends to come out too strong, and there its
# information is too great. So limits also span part of their `reach` about a
# weaker one that fits nearly as well. For each of its coefficients, that may
# lose `slack` times the fraction of the data that is spent, in log-likelihood,
# which vanishes in long series. Both numbers were set by simulation.
weakening <- list(slack = 10, reach = 0.7)

# The `shift` of the parameters to that model, the `vcov` there, and its
# `reach`. A moving average that BIC would drop is `doubtful`: it may be barely
# identified, so the limits span in full any that a test would accept.
weaker_average <- function(fit, tails) {
  problem <- fit$problem
  layout <- problem$layout
  free <- setdiff(which(diag(fit$parameter_vcov) > 0), layout$dynamic)
  weaken <- function(factor) {
    start <- fit$parameters
    start[layout$theta] <- factor * start[layout$theta]
    climb(problem, start, setdiff(free, layout$theta), tolerance = 1e-6)
  }
  top <- weaken(1)$log_lik
  gain <- top - weaken(0)$log_lik
  doubtful <- 2 * gain < length(layout$theta) * log(fit$nobs)
  fall <- max(
    weakening$slack * length(layout$theta) * (1 - arma_freedom(fit)$kept),
    doubtful * stats::qnorm(tails[2])^2 / 2
  )
  margin <- function(factor) {
    max(weaken(factor)$log_lik - top + fall, -100 * fall)
  }
  factor <- 0
  if (gain > fall) {
    factor <- stats::uniroot(margin, 0:1, f.upper = fall, tol = 1e-3)$root
  }
  point <- c(weaken(factor), list(problem = problem, free = free))
  list(
    shift = point$parameters - fit$parameters, vcov = arma_vcov(point),
    reach = if (doubtful) 1 else weakening$reach, doubtful = doubtful
  )
}

# A coefficient has its equation's freedom, or else that of all together.
coefficient_freedom <- function(fit) {
  problem <- fit$problem
  size <- nrow(problem$ratios)
  lags <- if (problem$scalar) 0 else problem$p + problem$q
  own <- size * (length(reported_terms(problem)) + size * lags)
  lapply(equation_freedom(fit), function(x) {
    c(rep_len(x, own), rep(sum(x), length(coef(fit)) - own))
  })
}
