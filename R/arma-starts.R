# Where the search for an ARMA model's maximum starts. Each start is the same in
# any linear coordinates, so that no result depends on the order of the parts.

# Least squares without the moving average, which for full matrices and complete
# data is the Gaussian estimate.
least_squares_start <- function(problem, layout) {
  used <- counted_periods(problem)
  ratios <- t(problem$ratios)
  lagged <- function(lag) ratios[used - lag, , drop = FALSE]
  lags <- lapply(seq_len(problem$p), lagged)
  x <- t(problem$common[, used, drop = FALSE])
  response <- lagged(0)
  if (length(problem$offset) > 0) {
    response <- response - t(problem$offset[, used, drop = FALSE])
  }
  start <- numeric(sum(lengths(layout)))
  if (problem$scalar && problem$p > 0) {
    # Each part's log counts in proportion to its share, as in the Dirichlet.
    sizes <- rowMeans(exp(problem$logs))
    sizes <- sizes / sum(sizes)
    stack <- function(z) {
      logs <- cbind(cpp_least_squares(x, z, 1e-7)$residuals, 0)
      c((logs - drop(logs %*% sizes)) * rep(sqrt(sizes), each = nrow(logs)))
    }
    stacked <- do.call(cbind, lapply(lags, stack))
    start[layout$phi] <- least_squares(stacked, stack(response), problem)
    response <- response - Reduce(`+`, Map(`*`, lags, start[layout$phi]))
    lags <- list()
  }
  slopes <- least_squares(do.call(cbind, c(list(x), lags)), response, problem)
  start[seq_along(slopes)] <- t(slopes)
  start
}

least_squares <- function(x, y, problem) {
  fit <- cpp_least_squares(x, y, 1e-9)
  if (length(fit$aliased) > 0) {
    abort_degenerate(problem, "The lags repeat each other or the other terms")
  }
  fit$coefficients
}

# From the Hellinger distance between the shares and their predictions, which
# tiny shares cannot dominate.
with_rough_tau <- function(problem, parameters, layout) {
  if (problem$family == "gaussian") {
    return(parameters)
  }
  used <- counted_periods(problem)
  eta <- cpp_arma_track(as_gaussian(problem), parameters)$eta
  logs <- cbind(t(eta[, used, drop = FALSE] + c(problem$centre)), 0)
  gaps <- sqrt(close_logs(logs)) - t(exp(problem$logs[, used] / 2))
  ratios <- nrow(eta) * length(used)
  replace(parameters, layout$precision[1], log(ratios / (4 * sum(gaps^2))))
}

# The `plain` fit with this first matrix of a moving average, and the rest
# fitted to that.
start_at <- function(problem, plain, theta, free) {
  if (all(theta == 0)) {
    return(plain$parameters)
  }
  at <- problem$layout$theta
  start <- replace(plain$parameters, at[seq_along(theta)], theta)
  climb(problem, start, setdiff(free, at), tolerance = 0.01)$parameters
}

# Where roots of Phi and Theta nearly cancel, the likelihood has peaks all over
# the circle in which they lie. A point on its edge replaces only another.
higher_peak <- function(problem, plain, best, free) {
  inside <- is_inner_peak(best)
  starts <- scattered_starts(problem, plain, count_starts(problem, plain, best))
  if (problem$family != "gaussian" && length(starts) > scatter$screened) {
    starts <- screen_starts(problem, starts, free)
  }
  for (start in starts) {
    point <- explore(problem, start, free)
    if (point$log_lik > best$log_lik + 1e-4 &&
      (!inside || is_inner_peak(point))) {
      best <- point
    }
  }
  best
}

# In simulations, a higher peak turned up only where the variances of Theta's
# cells added up to more than `vague`, or where the best point lay on the edge
# and gained less than `clear` for each cell. There is a start for each
# `per_start` of that sum, and at `most` so many for up to three log-ratios.
scatter <- list(
  vague = 0.08, clear = 6, per_start = 0.025, most = 24, screened = 3,
  radius = 0.8
)

count_starts <- function(problem, plain, best) {
  size <- nrow(problem$ratios)
  at <- problem$layout$theta
  most <- floor(scatter$most * min(1, (3 / size)^2))
  if (!has_full_matrices(problem)) {
    return(2)
  }
  if (!is_inner_peak(best)) {
    return(most * (best$log_lik - plain$log_lik < scatter$clear * length(at)))
  }
  information <- cpp_arma_point(problem, best$parameters, TRUE)$information
  # In coordinates in which the errors have unit covariance.
  errors <- tcrossprod(plain_errors(problem, plain))
  units <- diag(problem$q) %x% errors %x% information_inverse(errors)
  total <- sum(information_inverse(information)[at, at] * units)
  if (total > scatter$vague) min(most, total %/% scatter$per_start) else 0
}

plain_errors <- function(problem, plain) {
  errors <- problem$ratios - cpp_arma_track(problem, plain$parameters)$eta
  errors[, counted_periods(problem), drop = FALSE]
}

# The `plain` fit, with one matrix added to both Theta and Phi so that their
# roots cancel. Its cells come from an evenly spread sequence, and not from R's
# generator, which fitting leaves alone.
scattered_starts <- function(problem, plain, count) {
  if (count == 0) {
    return(list())
  }
  thetas <- list(0.95, -0.9)
  if (has_full_matrices(problem)) {
    frame <- canonical_frame(problem, plain)
    inverse <- invert_map(frame)
    steps <- sqrt(seq_along(frame) + pi)
    thetas <- lapply(seq_len(count), function(k) {
      cells <- matrix(stats::qnorm((k * steps) %% 1), nrow(frame))
      frame %*% cells %*% inverse * scatter$radius / cpp_largest_root(cells)
    })
  }
  layout <- problem$layout
  lapply(thetas, function(theta) {
    cells <- seq_along(theta)
    at <- c(layout$theta[cells], if (problem$p > 0) layout$phi[cells])
    replace(plain$parameters, at, plain$parameters[at] + c(theta))
  })
}

# The Gaussian likelihood has much the same peaks as the Dirichlet one, at a
# tenth of the cost. Its highest become the starts.
screen_starts <- function(problem, starts, free) {
  of_mean <- seq_len(min(problem$layout$precision) - 1)
  gaussian <- as_gaussian(problem)
  points <- lapply(starts, function(start) {
    explore(gaussian, start[of_mean], intersect(free, of_mean))
  })
  heights <- vapply(points, `[[`, 1, "log_lik")
  ranked <- order(!vapply(points, is_inner_peak, TRUE), -heights)
  distinct <- ranked[c(TRUE, abs(diff(heights[ranked])) > 1e-3) %in% TRUE]
  lapply(points[utils::head(distinct, scatter$screened)], function(point) {
    replace(starts[[1]], of_mean, point$parameters)
  })
}

# Directions in which the errors are uncorrelated and alike in size, from the
# most predictable down (Box and Tiao 1977). The first error sets their signs.
canonical_frame <- function(problem, plain) {
  errors <- plain_errors(problem, plain)
  root <- information_root(tcrossprod(errors))
  whiten <- function(x) cpp_root_solve(root, x, TRUE)
  axes <- cpp_symmetric_eigen(tcrossprod(whiten(problem$ratios)), TRUE)$vectors
  first <- crossprod(axes, whiten(errors[, 1]))
  crossprod(root, axes) * rep(ifelse(first < 0, -1, 1), each = nrow(axes))
}
