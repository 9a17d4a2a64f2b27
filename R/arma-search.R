# The maximum of an ARMA likelihood. A "point" is a list of the `parameters`,
# the `log_lik`, its `score` and perhaps the `information`.
#
# Every step is the same in any linear coordinates, so that no result depends
# on the order of the parts.

solve_arma <- function(problem) {
  layout <- arma_layout(problem)
  start <- arma_start(problem, layout)
  free <- setdiff(seq_along(start), aliased_slopes(problem, layout, start))
  of_mean <- setdiff(free, c(layout$precision, layout$dynamic))
  if (problem$method == "gmle") {
    gaussian <- as_gaussian(problem)
    first <- search_mean(
      gaussian, start[seq_len(min(layout$precision) - 1)], of_mean
    )
    start[of_mean] <- first$parameters[of_mean]
    start[layout$precision[1]] <- rough_log_tau(problem, start)
    best <- climb(problem, start, layout$precision)
    best <- search_dynamics(problem, best, setdiff(free, of_mean))
    best$converged <- best$converged && first$converged
    best$gaussian <- first
  } else {
    best <- search_mean(problem, start, setdiff(free, layout$dynamic))
    best <- search_dynamics(problem, best, free)
  }
  c(best, list(problem = problem, layout = layout, free = free))
}

as_gaussian <- function(problem) {
  problem$family <- "gaussian"
  problem$dynamic <- FALSE
  problem$precision <- problem$precision[0, , drop = FALSE]
  problem
}

# Least squares without the moving average, which for full matrices is the
# Gaussian estimate.
arma_start <- function(problem, layout) {
  used <- likelihood_periods(problem)
  lagged <- function(lag) t(problem$ratios[, used - lag, drop = FALSE])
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
    decomposition <- qr(x)
    stack <- function(z) {
      logs <- cbind(qr.resid(decomposition, z), 0)
      c((logs - drop(logs %*% sizes)) * rep(sqrt(sizes), each = nrow(logs)))
    }
    stacked <- do.call(cbind, lapply(lags, stack))
    start[layout$phi] <- least_squares(stacked, stack(response), problem)
    response <- response - Reduce(`+`, Map(`*`, lags, start[layout$phi]))
    lags <- list()
  }
  slopes <- least_squares(do.call(cbind, c(list(x), lags)), response, problem)
  start[seq_along(slopes)] <- t(slopes)
  if (problem$family != "gaussian") {
    start[layout$precision[1]] <- rough_log_tau(problem, start)
  }
  start
}

least_squares <- function(x, y, problem) {
  fit <- stats::.lm.fit(x, y, tol = 1e-9)
  if (fit$rank < ncol(x)) {
    abort_degenerate(problem, "The lags repeat each other or the other terms")
  }
  fit$coefficients
}

abort_degenerate <- function(problem, what) {
  abort("degenerate", c(
    "{what}, as {singular_cause(t(problem$logs))}.",
    i = "Merge parts with {.fn share_amalgamate}, lower the {.arg order}, or use
         {.fn share_ets}."
  ))
}

# From the Hellinger distance between the shares and their predictions, which
# tiny shares cannot dominate.
rough_log_tau <- function(problem, parameters) {
  used <- likelihood_periods(problem)
  eta <- cpp_arma_track(
    as_gaussian(problem), parameters
  )$eta + c(problem$centre)
  predicted <- t(close_logs(cbind(t(eta[, used, drop = FALSE]), 0)))
  gaps <- sqrt(predicted) - exp(problem$logs[, used] / 2)
  log(nrow(eta) * length(used) / (4 * sum(gaps^2)))
}

# The positions of those parts' own slopes that the other terms determine.
aliased_slopes <- function(problem, layout, start) {
  if (length(layout$varying) == 0) {
    return(integer())
  }
  information <- feasible_point(problem, start)$information
  dependent <- dependent_parameters(
    information, c(layout$common, layout$varying)
  )
  intersect(dependent, layout$varying)
}

# A moving average starts from the next simpler model, from none, and from a
# strong one of either sign.
search_mean <- function(problem, start, free) {
  layout <- arma_layout(problem)
  linear <- setdiff(free, layout$theta)
  plain <- climb(problem, feasible_point(problem, start), linear)
  if (problem$q == 0) {
    return(plain)
  }
  identity <- if (problem$scalar) 1 else c(diag(nrow(problem$ratios)))
  starts <- lapply(c(0, 0.7, -0.5), function(theta) {
    start <- plain$parameters
    start[layout$theta[seq_along(identity)]] <- theta * identity
    climb(problem, start, linear, tolerance = 0.01)$parameters
  })
  dropped <- last_addition(problem, layout, free)
  simpler <- plain
  if (length(dropped) > 0) {
    simpler <- search_mean(
      problem, replace(start, dropped, 0), setdiff(free, dropped)
    )
    starts <- c(starts, list(simpler$parameters))
  }
  best_point(simpler, lapply(starts, function(start) {
    point <- climb(problem, start, free, curved = TRUE)
    if (point$converged || is.infinite(point$log_lik)) {
      return(point)
    }
    replace(climb(problem, point$parameters, linear), "converged", FALSE)
  }))
}

# The free parameters of the initial eta, or else of the last of several lags.
last_addition <- function(problem, layout, free) {
  terms <- colnames(problem$scaling$common)
  own <- !terms %in% reported_terms(problem)
  initial <- intersect(
    layout$common[rep(own, each = nrow(problem$ratios))], free
  )
  if (length(initial) > 0) {
    return(initial)
  }
  theta <- intersect(layout$theta, free)
  cells <- length(layout$theta) / problem$q
  if (length(theta) > cells) utils::tail(theta, cells)
}

search_dynamics <- function(problem, steady, free) {
  if (!problem$dynamic) {
    return(steady)
  }
  at <- arma_layout(problem)$dynamic
  starts <- list(c(0.9, -0.05), c(0.3, -0.1), c(0.5, 0))
  best <- best_point(steady, lapply(starts, function(start) {
    climb(problem, replace(steady$parameters, at, start), free, curved = TRUE)
  }))
  # With no effect of the errors, any lag fits as well as none.
  if (best$parameters[at[2]] == 0) {
    best$parameters[at[1]] <- 0
  }
  best
}

# The last two parameters of a dynamic precision are bounded. Outside, its
# recursion does not forget its start, and the likelihood is full of spikes.
arma_bounds <- function(problem, size) {
  open <- rep(Inf, size - 2 * problem$dynamic)
  list(
    lower = c(-open, if (problem$dynamic) c(0, -1)),
    upper = c(open, if (problem$dynamic) c(0.999, 0))
  )
}

within_bounds <- function(problem, parameters) {
  if (!problem$dynamic) {
    return(parameters)
  }
  bounds <- arma_bounds(problem, length(parameters))
  # Rounding error must not leave a parameter just short of its bound.
  low <- parameters < bounds$lower + 1e-12
  high <- parameters > bounds$upper - 1e-12
  ifelse(low, bounds$lower, ifelse(high, bounds$upper, parameters))
}

# A peak beats any point where a search merely stopped, unless it lies below
# that of the `simpler` model.
best_point <- function(simpler, points) {
  heights <- vapply(points, `[[`, 1, "log_lik")
  peak <- vapply(
    points, `[[`, TRUE, "converged"
  ) & heights > simpler$log_lik - 1e-6
  points[[order(!peak, -heights)[1]]]
}

arma_point <- function(problem, parameters, information = TRUE) {
  parameters <- within_bounds(problem, parameters)
  stable <- problem$q == 0 || is_stable(moving_average(problem, parameters))
  point <- if (stable) cpp_arma_point(problem, parameters, information)
  c(point %||% list(log_lik = -Inf), list(parameters = parameters))
}

feasible_point <- function(problem, parameters) {
  point <- arma_point(problem, parameters)
  if (is.infinite(point$log_lik)) {
    abort_degenerate(problem, "The likelihood has no maximum")
  }
  point
}

moving_average <- function(problem, parameters) {
  cells <- if (problem$scalar) 1 else nrow(problem$ratios)^2
  before <- nrow(problem$ratios) * nrow(problem$common) + cells * problem$p
  lag_matrices(parameters[before + seq_len(cells * problem$q)], problem)
}

# A power of a matrix with a norm below 1 proves it stable, at far less cost
# than its eigenvalues.
is_stable <- function(matrices) {
  if (length(matrices) == 1 && length(matrices[[1]]) <= 100) {
    power <- matrices[[1]]
    for (i in 1:7) {
      if (isTRUE(sum(power * power) < 1)) {
        return(TRUE)
      }
      power <- power %*% power
    }
  }
  largest_root(matrices) < 1
}

# The largest modulus of an eigenvalue of the lags' companion matrix.
largest_root <- function(matrices) {
  top <- do.call(cbind, matrices)
  if (length(top) < 2 || !all(is.finite(top))) {
    return(if (anyNA(top)) Inf else max(abs(c(top, 0))))
  }
  companion <- rbind(top, diag(1, ncol(top) - nrow(top), ncol(top)))
  Mod(eigen(companion, symmetric = FALSE, only.values = TRUE)$values[1])
}

# Fisher scoring in the `free` parameters, from a point or from its parameters.
# Where the information leaves out much of the curvature, as in a `curved`
# problem or one that is slow to settle, nlminb() takes turns with it. The
# `tolerance` is on twice the log-likelihood that a step could still gain.
climb <- function(problem, point, free, curved = FALSE, tolerance = 1e-10) {
  if (!is.list(point)) {
    point <- arma_point(problem, point)
  }
  gain <- Inf
  plan <- c(rep(FALSE, if (curved) 3 else 25), rep(c(TRUE, FALSE), 5))
  bounds <- arma_bounds(problem, length(point$parameters))
  for (secant in plan[is.finite(point$log_lik)]) {
    blocked <- point$parameters == ifelse(
      point$score > 0, bounds$upper, bounds$lower
    )
    moving <- free[!blocked[free]]
    root <- information_root(point$information[moving, moving, drop = FALSE])
    slope <- backsolve(root, point$score[moving], transpose = TRUE)
    gain <- sum(slope^2)
    if (gain < tolerance) {
      break
    }
    moved <- if (secant) {
      secant_search(problem, point, free, bounds)
    } else {
      line_search(problem, point, moving, backsolve(root, slope))
    }
    if (is.null(moved) && secant) {
      break
    }
    point <- moved %||% point
  }
  point$converged <- gain < 1e-4
  point
}

# NULL if no fraction of the step is an improvement.
line_search <- function(problem, point, free, step) {
  floor <- point$log_lik - 1e-14 * abs(point$log_lik)
  for (fraction in 2^-c(0:4, 2 * 3:10)) {
    parameters <- point$parameters
    parameters[free] <- parameters[free] + fraction * step
    whole <- fraction == 1
    trial <- arma_point(problem, parameters, information = whole)
    if (trial$log_lik >= floor) {
      return(if (whole) trial else arma_point(problem, parameters))
    }
  }
  NULL
}

# Searches in coordinates in which the information is the identity, except that
# a bounded parameter keeps its own axis. NULL if it gets no further.
secant_search <- function(problem, point, free, bounds) {
  information <- point$information[free, free, drop = FALSE]
  bounded <- is.finite(bounds$lower[free])
  sizes <- pmax(diag(information), bounded)
  information[bounded, ] <- information[, bounded] <- 0
  diag(information) <- sizes
  root <- information_root(information)
  room <- lapply(bounds, function(x) (x - point$parameters)[free] * diag(root))
  best <- latest <- point
  visited <- numeric(length(free))
  visit <- function(move) {
    if (!identical(move, visited)) {
      parameters <- point$parameters
      parameters[free] <- parameters[free] + backsolve(root, move)
      latest <<- arma_point(problem, parameters, information = FALSE)
      visited <<- move + 0
      if (latest$log_lik > best$log_lik) best <<- latest
    }
    latest
  }
  stats::nlminb(
    visited, function(move) point$log_lik - 1 - visit(move)$log_lik,
    function(move) {
      score <- visit(move)$score[free] %||% (0 * move)
      -backsolve(root, score, transpose = TRUE)
    },
    lower = room$lower, upper = room$upper,
    control = list(iter.max = 100, eval.max = 150)
  )
  if (best$log_lik > point$log_lik + 1e-9) arma_point(problem, best$parameters)
}
