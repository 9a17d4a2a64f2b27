# Confidence limits for a Bass fit's parameters.

# They follow the profile of the sum of squares, which is far from symmetric
# near the peak. How far it may rise is set by the error models.
#' @rawNamespace S3method(confidence_limits, bass_model, bass_limits)
bass_limits <- function(fit, tails) {
  problem <- fit$problem
  limits <- wald_limits(fit, tails)
  if (problem$df == 0) {
    return(limits)
  }
  models <- fitted_bass_errors(fit)
  found <- bounded_market(problem, fit$found)
  plain <- diag(bass_plain_covariance(problem, found, 1))
  for (j in which(is.na(problem$fixed))) {
    errors <- sqrt(vapply(models$covariances, function(x) x[j, j], 1))
    reach <- mixed_t_quantile(tails[2], 0, errors, models$weight, problem$df)
    limits[j, ] <- c(problem$unit, 1, 1)[j] * vapply(c(-1, 1), function(side) {
      bass_profile_limit(problem, found, j, side * reach, reach^2 / plain[j])
    }, 1)
  }
  around_estimate(limits, coef(fit))
}

# Where the sum of squares has risen by `rise`, on the side of parameter `j` to
# which `step` leads. Steps are those of the covariance, so in logs for m.
bass_profile_limit <- function(problem, found, j, step, rise) {
  fixed <- problem$fixed
  logged <- j == 1 || (j == 2 && found[4] == 0)
  least <- if (j == 1) found[[4]] else 0
  size <- if (j == 2) remaining_rates(found)[1] else 1
  value <- function(k) {
    if (logged) {
      least + (found[[j]] - least) * exp(k * sign(step) * min(abs(step), 1))
    } else {
      max(found[[j]] + k * size * sign(step) * min(abs(step), 1), 0)
    }
  }
  curve <- cpp_bass_curve(problem$curve, found, length(problem$values))[, 1]
  best <- sum((problem$values - curve)^2, na.rm = TRUE)
  excess <- function(k) {
    squares <- cpp_bass_fit(
      problem$curve, problem$values, replace(fixed, j, value(k))
    )$squared_error
    sqrt(min(max(squares - best, 0) / rise, 1e6, na.rm = TRUE)) - 1
  }
  inner <- c(0, -1)
  for (k in 1.25 * 2^(0:6)) {
    outer <- excess(k)
    if (outer > 0) {
      return(value(stats::uniroot(
        excess, c(inner[1], k), f.lower = inner[2], f.upper = outer, tol = 1e-4
      )$root))
    }
    inner <- c(k, outer)
  }
  if (step > 0) Inf else least
}
