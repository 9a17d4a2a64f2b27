# The covariance of log-ratios, and whether a series can determine it.

# A guess at the variance of each part's errors in logs, which is the same for
# every candidate model: that of its changes, or for a part with few changes,
# that of the other parts. Noise is taken to fall with the square root of size.
rough_variances <- function(logs, present, sizes, ratios, calendar) {
  rows <- which(ratios > 0)
  changes <- cpp_centred_changes(logs, sizes, rows)
  counts <- colSums(!is.na(changes))
  own <- colMeans(changes^2, na.rm = TRUE)
  least <- least_variance(max(0, own, na.rm = TRUE))
  period <- round(calendar$frequency)
  if (period > 1 && max(counts) >= 2 * period) {
    season <- rows[-1] %% period
    seen <- pmax.int(rowsum(1 * !is.na(changes), season), 1)
    explained <- colSums(rowsum(changes, season, na.rm = TRUE)^2 / seen)
    adjusted <- (own * counts - explained) / (counts - period)
    adjusted <- pmax.int(adjusted, least)
    own <- ifelse(counts >= 2 * period, pmin.int(own, adjusted), own)
  }
  noise <- 1 / sqrt(colSums(sizes) / colSums(present))
  moving <- which(own > no_variance)
  if (length(moving) == 0) {
    return(rep(if (any(counts > 0)) no_variance else 1, ncol(logs)))
  }
  pooled <- stats::median((own / noise)[moving]) * noise
  pooled <- pmin.int(pooled, max(1, own[moving]))
  own <- pmax.int(own, 1e-4 * pooled, na.rm = TRUE)
  unname(exp((counts * log(own) + 3 * log(pooled)) / (counts + 3)))
}

check_comparable <- function(present, periods, active) {
  if (periods < 3) {
    abort("too_few_periods", "A fit needs at least 3 periods with two or more
      parts present, but the data have {periods}.")
  }
  check_some_active(active)
  alone <- active & colSums(present) == 0
  if (any(alone) && sum(active) > 1) {
    abort("too_few_periods", c(
      "Never observed beside another part: {quoted(colnames(present)[alone])}.",
      i = "Drop it, or name it in {.arg gone}."
    ))
  }
}

check_some_active <- function(active) {
  if (!any(active)) {
    abort(
      "too_few_parts", "Every part is gone, so nothing is left to forecast."
    )
  }
  active
}

singular_cause <- function(logs, present = TRUE) {
  logs[!present] <- NA
  for (j in seq_len(ncol(logs) - 1)) {
    later <- logs[, -seq_len(j), drop = FALSE]
    spread <- apply(later - logs[, j], 2, stats::var, na.rm = TRUE)
    twins <- colnames(later)[which(spread < 1e-10)]
    if (length(twins) > 0) {
      twins <- c(colnames(logs)[j], twins)
      return(paste(quoted(twins), "keep a constant ratio"))
    }
  }
  "some log-ratios are fitted exactly"
}

# Changes in logs whose variance is below this are rounding error.
no_variance <- 1e-18

# A model that misses an exact season must not meet weights so unequal that its
# least squares lose every digit. So variances stay above a fraction of the
# `largest` that its errors might have.
least_variance <- function(largest) {
  if (largest > no_variance) max(1e-8 * largest, 2 * no_variance) else 0
}

# The covariance of log-ratios to `base`, from any covariance of the logs.
contrast_covariance <- function(covariance, base = ncol(covariance)) {
  with_base <- covariance[-base, base]
  covariance[-base, -base, drop = FALSE] -
    (with_base + rep(with_base, each = length(with_base))) +
    covariance[base, base]
}

covariance_factor <- function(covariance) {
  ratios <- contrast_covariance(covariance)
  if (length(ratios) == 0) {
    return(ratios)
  }
  # Parts that were never seen together can leave it only semi-definite.
  chol(ratios + diag(1e-13 * diag(ratios), nrow(ratios)))
}
