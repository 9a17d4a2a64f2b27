# The maximum of an ARMA likelihood. A "point" is a list of the `parameters`,
# the `log_lik`, whether the search `converged` there, and the moving average's
# largest `root` if that is near 1.

# A moving average with a root beyond this is at the edge of invertibility.
invertible_root <- 0.999

solve_arma <- function(problem) {
  layout <- problem$layout
  start <- least_squares_start(problem, layout)
  if (!is.null(problem$gaps)) {
    rough <- independent_errors(problem$gaps$rough)
    problem <- filter_gaps(problem, start, rough)
  }
  start <- with_rough_tau(problem, start, layout)
  free <- without(seq_along(start), aliased_slopes(problem, layout, start))
  best <- if (problem$method == "gmle") {
    solve_by_gmle(problem, start, free)
  } else {
    steady <- solve_mean(problem, start, without(free, layout$dynamic))
    search_dynamics(steady$problem, steady, free)
  }
  if (!is.null(problem$gaps$prior)) {
    best$log_lik <- cpp_arma_track(best$problem, best$parameters)$log_lik
  }
  c(best, list(free = free))
}

# As setdiff() for distinct positions, at a tenth of its cost.
without <- function(positions, dropped) {
  positions[!positions %in% dropped]
}

solve_by_gmle <- function(problem, start, free) {
  layout <- problem$layout
  of_mean <- seq_len(min(layout$precision) - 1)
  first <- solve_mean(
    as_gaussian(problem), start[of_mean], intersect(free, of_mean)
  )
  problem$gaps <- first$problem$gaps
  start[of_mean] <- first$parameters
  start <- with_rough_tau(problem, start, layout)
  best <- c(climb(problem, start, layout$precision), list(problem = problem))
  best <- search_dynamics(problem, best, without(free, of_mean))
  best$converged <- best$converged && first$converged
  c(best, list(gaussian = first))
}

as_gaussian <- function(problem) {
  problem$family <- "gaussian"
  problem$dynamic <- FALSE
  problem$precision <- problem$precision[0, , drop = FALSE]
  problem$layout[c("precision", "dynamic")] <- list(integer())
  problem
}

abort_degenerate <- function(problem, what) {
  abort("degenerate", c(
    "{what}, as
     {singular_cause(t(problem$logs), t(problem$presence$present %||% TRUE))}.",
    i = "Merge parts with {.fn share_amalgamate}, lower the {.arg order}, or use
         {.fn share_ets}."
  ))
}

# The positions of those parts' own slopes that the other terms determine.
aliased_slopes <- function(problem, layout, start) {
  if (length(layout$varying) == 0) {
    return(integer())
  }
  point <- feasible(problem, cpp_arma_point(problem, start, TRUE))
  dependent <- dependent_parameters(
    point$information, c(layout$common, layout$varying)
  )
  intersect(dependent, layout$varying)
}

# The best point with a steady precision, and the `problem` that it belongs to.
solve_mean <- function(problem, start, free) {
  linear <- without(free, problem$layout$theta)
  if (is.null(problem$gaps)) {
    plain <- feasible(problem, climb(problem, start, linear))
    return(c(search_theta(problem, plain, free), list(problem = problem)))
  }
  best <- settle_gaps(problem, list(parameters = start), linear, problem$q == 0)
  if (problem$q > 0) {
    problem <- best$problem
    best <- settle_gaps(problem, search_theta(problem, best, free), free)
  }
  release_covariance(best, free)
}

# From the `plain` fit without a moving average, one with it. It starts from the
# next simpler model, from none, and from a strong one of either sign. Where
# other peaks are likely, it then looks for those.
search_theta <- function(problem, plain, free) {
  if (problem$q == 0) {
    return(plain)
  }
  layout <- problem$layout
  identity <- if (problem$scalar) 1 else diag(nrow(problem$ratios))
  starts <- lapply(c(0, 0.7, -0.5), function(theta) {
    start_at(problem, plain, theta * identity, free)
  })
  dropped <- last_addition(problem, layout, free)
  simpler <- plain
  if (length(dropped) > 0) {
    kept <- without(free, dropped)
    start <- replace(plain$parameters, dropped, 0)
    simpler <- search_theta(
      problem, climb(problem, start, without(kept, layout$theta)), kept
    )
    starts <- c(starts, list(simpler$parameters))
  }
  points <- lapply(starts, explore, problem = problem, free = free)
  best <- best_point(simpler, points)
  best <- higher_peak(problem, plain, best, free)
  climb(problem, best$parameters, free, curved = TRUE)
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
  at <- problem$layout$dynamic
  starts <- list(c(0.9, -0.05), c(0.3, -0.1), c(0.5, 0))
  best <- best_point(steady, lapply(starts, function(start) {
    explore(problem, replace(steady$parameters, at, start), free)
  }))
  # With no effect of the errors, any lag fits as well as none.
  if (best$parameters[at[2]] == 0) {
    best$parameters[at[1]] <- 0
    free <- without(free, at)
  }
  best <- climb(problem, best$parameters, free, curved = TRUE)
  c(best, list(problem = problem))
}

# The last two parameters of a dynamic precision are bounded, as in the core.
arma_bounds <- function(problem, size) {
  open <- rep(Inf, size - 2 * problem$dynamic)
  list(
    lower = c(-open, if (problem$dynamic) c(0, -1)),
    upper = c(open, if (problem$dynamic) c(0.999, 0))
  )
}

is_inner_peak <- function(point) {
  point$converged && point$root < invertible_root
}

# A peak inside the edge of invertibility beats any other point, unless it lies
# below that of the `simpler` model.
best_point <- function(simpler, points) {
  heights <- vapply(points, `[[`, 1, "log_lik")
  peak <- vapply(points, is_inner_peak, TRUE) & heights > simpler$log_lik - 1e-4
  points[[order(!peak, -heights)[1]]]
}

feasible <- function(problem, point) {
  if (is.infinite(point$log_lik)) {
    abort_degenerate(problem, "The likelihood has no maximum")
  }
  point
}

# The largest modulus of an eigenvalue of the lags' companion matrix.
largest_root <- function(matrices) {
  if (length(matrices) == 0) 0 else cpp_largest_root(do.call(cbind, matrices))
}

# Moves the `free` parameters to a peak. In a `curved` problem, scoring soon
# gives way to secant steps. The `tolerance` is on twice the log-likelihood that
# a step could still gain. It may take `patience` steps along the edge of
# invertibility.
climb <- function(problem, start, free, curved = FALSE, tolerance = 1e-10,
                  patience = problem$patience %||% 1000,
                  steps = c(if (curved) 0 else 10, 1000)) {
  cpp_arma_climb(problem, start, free, steps, tolerance, patience)
}

# Near enough to a peak to compare it with others.
explore <- function(problem, start, free) {
  climb(problem, start, free, TRUE, 1e-5, patience = 10)
}
