# What the models of one series share in allowing for estimation error.

# Paths with estimation error take this many sets of parameters in turn.
version_count <- 500

# Columns drawn from a normal distribution around 0.
draw_normal <- function(covariance, count) {
  spectrum <- cpp_symmetric_eigen(covariance, vectors = TRUE)
  noise <- matrix(stats::rnorm(nrow(covariance) * count), ncol = count)
  spectrum$vectors %*% (sqrt(pmax(spectrum$values, 0)) * noise)
}

# The true standard deviation over its estimate on `df` degrees of freedom, at a
# `probability`. It turns normal errors into Student's.
sd_ratio <- function(probability, df) {
  sqrt(df / stats::qchisq(probability, df, lower.tail = FALSE))
}

# Of a mixture of Student's distributions.
mixed_t_quantile <- function(probability, centres, scales, weights, df) {
  each <- centres + scales * stats::qt(probability, df)
  if (diff(range(each)) <= 1e-10 * max(abs(each))) {
    return(each[[1]])
  }
  scales <- pmax(scales, .Machine$double.xmin)
  excess <- function(x) {
    stats::weighted.mean(stats::pt((x - centres) / scales, df), weights) -
      probability
  }
  ends <- grDevices::extendrange(each)
  stats::uniroot(excess, ends, tol = 1e-10 * diff(ends))$root
}

# Limits that come from more than the `estimate` still hold it.
around_estimate <- function(limits, estimate) {
  cbind(pmin(limits[, 1], estimate), pmax(limits[, 2], estimate))
}

# The user's choice, or else the model's default.
choose_estimation_error <- function(estimation_error, fit, future) {
  if (!is.null(estimation_error)) {
    return(check_flag(estimation_error))
  }
  if (inherits(fit, "bass_model")) {
    return(TRUE)
  }
  note_scarcity(fit, future$steps)
  FALSE
}

# The scarcity() of a fit with `size` parameters for its mean, whose trend can
# be trusted for the fraction `reach` of its periods. Beyond these bounds, 95%
# intervals cover about 90% or less in simulations.
few_periods <- function(periods, size, steps, reach) {
  if (periods < 10 + 8 * size) {
    paste("they rest on", count_of(periods, "period"))
  } else if (steps > reach * periods) {
    sprintf("%d periods say little about the trend %d ahead", periods, steps)
  }
}
