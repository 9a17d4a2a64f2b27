# The exact likelihood of a smoothing model in plain R, sharing no code with the
# package. Seeds come from dense generalised least squares, and the covariance
# from optim() on its Cholesky factor.

# Each period's errors, centred over the parts present. `seeds` has a row per
# part: level, slope, the seasons, and a slope for each matrix in `covariates`.
plain_errors <- function(logs, smoothing, seeds, period, covariates) {
  errors <- matrix(0, nrow(logs), ncol(logs))
  level <- seeds[, 1]
  slope <- seeds[, 2]
  season <- seeds[, 2 + seq_len(period), drop = FALSE]
  entered <- logical(ncol(logs))
  for (t in seq_len(nrow(logs))) {
    present <- is.finite(logs[t, ])
    entered <- entered | present
    phase <- (t - 1) %% period + 1
    slope[entered] <- smoothing[["phi"]] * slope[entered]
    level[entered] <- level[entered] + slope[entered]
    error <- logs[t, ] - level - season[, phase]
    for (k in seq_along(covariates)) {
      error <- error - seeds[, 2 + period + k] * covariates[[k]][t, ]
    }
    error <- ifelse(present, error - mean(error[present]), 0)
    level <- level + smoothing[["alpha"]] * error
    slope <- slope + smoothing[["beta"]] * error
    season[, phase] <- season[, phase] + smoothing[["gamma"]] * error
    errors[t, ] <- error
  }
  errors
}

# With `integrated`, the seeds have a flat prior.
plain_log_lik <- function(x, alpha, beta = 0, gamma = 0, phi = 1, trend = FALSE,
                          period = 1, covariates = list(), integrated = FALSE) {
  smoothing <- c(alpha = alpha, beta = beta, gamma = gamma, phi = phi)
  logs <- log(x / rowSums(x, na.rm = TRUE))
  parts <- ncol(x)
  zero <- matrix(0, parts, 2 + period + length(covariates))
  errors_at <- function(seeds) {
    c(t(plain_errors(logs, smoothing, seeds, period, covariates)))
  }
  free <- which(col(zero) != 2 | trend)
  base <- errors_at(zero)
  effects <- vapply(free, function(i) errors_at(replace(zero, i, 1)), base)
  stacked <- cbind(base, effects - base)
  lower <- lower.tri(diag(parts - 1), diag = TRUE)
  deviance <- function(entries) {
    factor <- replace(diag(parts - 1), lower, entries)
    covariance <- rbind(cbind(tcrossprod(factor), 0), 0)
    blocks <- lapply(which(rowSums(is.finite(logs)) > 1), function(t) {
      contrasts <- diff(diag(parts)[is.finite(logs[t, ]), ])
      root <- t(chol(contrasts %*% covariance %*% t(contrasts)))
      rows <- stacked[(t - 1) * parts + seq_len(parts), ]
      list(forwardsolve(root, contrasts %*% rows), 2 * sum(log(diag(root))))
    })
    white <- do.call(rbind, lapply(blocks, `[[`, 1))
    fit <- stats::lm.fit(white[, -1], white[, 1])
    volume <- 2 * sum(log(abs(diag(fit$qr$qr)[seq_len(fit$rank)])))
    sum(fit$residuals^2) + integrated * volume +
      sum(vapply(blocks, `[[`, 1, 2)) + nrow(white) * log(2 * pi)
  }
  best <- stats::nlminb((0.08 * diag(parts - 1))[lower], deviance, scale = 50)
  -best$objective / 2 - sum(logs[is.finite(logs)])
}
