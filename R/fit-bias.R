# The bias of an autoregression that is fitted to a short series.

# The bias of an autoregression is minus its covariance times this. It is the
# formula of Pope (1990) as sums over the lags within the sample, which stay
# finite at a unit root and allow for any terms beside the intercept.
lag_pull <- function(lags, overlaps, ratios) {
  if (length(lags) == 0) {
    return(numeric())
  }
  top <- do.call(cbind, lags)
  side <- nrow(top)
  companion <- rbind(top, diag(1, ncol(top) - side, ncol(top))) /
    max(1, cpp_largest_root(top))
  power <- diag(ncol(top))
  pull <- 0
  for (lag in seq_along(overlaps)) {
    further <- companion %*% power
    taper <- 1 - lag / (length(overlaps) + 1)
    weight <- overlaps[lag] * ratios / side +
      taper * (sum(diag(further)) + (lag %% 2 == 0))
    pull <- pull + weight * power[, seq_len(side)]
    power <- further
    if (sum(power^2) < 1e-8) {
      break
    }
  }
  c(t(pull))
}

# For each lag, the sum of the hat matrix of the terms `x` [term, period] over
# the pairs of `used` periods that far apart, up to a lag of 200.
term_overlaps <- function(x, used) {
  x[, -used] <- 0
  x <- cpp_root_solve(information_root(tcrossprod(x)), x, TRUE)
  periods <- ncol(x)
  vapply(seq_len(min(length(used) - 1, 200)), function(lag) {
    sum(x[, -seq_len(lag)] * x[, seq_len(periods - lag)])
  }, 1)
}

# The expansion fails where the parameters are barely identified.
modest_correction <- function(shift, vcov) {
  sizes <- abs(shift) / sqrt(diag(vcov))
  shift / max(1, sizes / most_correction, na.rm = TRUE)
}

# In standard errors. Even a random walk's t statistic has a mean within this.
most_correction <- 2
