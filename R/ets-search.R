# The search over the smoothing parameters, in the unit box that the core maps
# onto their region. The profile can have several optima, often on an edge, so
# the search starts from each of the best hollows of a coarse grid.

search_grid <- list(
  alpha = c(0, 0.03, 0.1, 0.2, 0.33, 0.48, 0.65, 0.85, 1),
  beta = c(0, 0.01, 0.04, 0.12, 0.35, 0.8),
  gamma = c(0, 0.15, 0.5),
  phi = c(0.2, 0.9)
)

# The best solution, or NULL if the criterion is nowhere finite. With `from`,
# only a local search from that point of the box.
solve_ets <- function(problem, from = NULL) {
  profile <- cpp_ets_profile(problem)
  axes <- search_grid[is.na(problem$fixed)]
  best <- list(par = numeric(), converged = TRUE)
  if (length(axes) > 0) {
    starts <- if (is.null(from)) grid_starts(axes, profile) else list(from)
    if (length(starts) == 0) {
      return(NULL)
    }
    searches <- lapply(starts, descend, profile, sum(problem$present))
    best <- searches[[which.min(vapply(searches, `[[`, 1, "objective"))]]
  }
  solution <- cpp_ets_solution(best$par, profile)
  if (is.null(solution)) {
    return(NULL)
  }
  solution$converged <- solution$converged && best$converged
  c(solution, list(box = best$par, profile = profile, problem = problem))
}

grid_starts <- function(axes, profile, most = 4, near = 12) {
  sizes <- lengths(axes)
  index <- arrayInd(seq_len(prod(sizes)), sizes)
  points <- index
  for (j in seq_along(axes)) {
    points[, j] <- axes[[j]][index[, j]]
  }
  values <- cpp_ets_survey(points, profile, thread_count())
  hollow <- is.finite(values)
  strides <- cumprod(c(1, sizes))
  for (j in seq_along(sizes)) {
    lower <- which(index[, j] < sizes[j])
    upper <- lower + strides[j]
    # Of two equal neighbours, as in a corner of the region, the first stays.
    rises <- values[upper] >= values[lower] - 1e-9
    hollow[upper[rises]] <- FALSE
    hollow[lower[!rises]] <- FALSE
  }
  ranked <- order(values)
  starts <- utils::head(ranked[hollow[ranked]], most)
  # With free seeds, an edge at 0 is nearly always an optimum, and another can
  # lie beside it in a valley too narrow for the grid. So the best point at each
  # value of each parameter is a start too, if it comes near the best of all.
  first <- apply(index[ranked, , drop = FALSE], 2, Negate(duplicated))
  leaders <- ranked[rowSums(first) > 0 & values[ranked] < min(values) + near]
  lapply(union(starts, utils::head(leaders, 2 * most)), function(i) points[i, ])
}

# The curvature grows with the number of `cells` of data. However many there
# are, the first step (nlminb's `step.min`) goes no further than 0.1.
descend <- function(start, profile, cells) {
  scale <- max(10, sqrt(cells))
  result <- stats::nlminb(
    start, cpp_ets_value, cpp_ets_gradient,
    profile = profile, scale = scale, lower = 0, upper = 1,
    control = list(
      rel.tol = 1e-12, sing.tol = 1e-14, eval.max = 400, step.min = scale / 10
    )
  )
  # nlminb often reports an optimum that is flat to rounding error as a false
  # or singular one, so the slope decides.
  slope <- cpp_ets_gradient(result$par, profile)
  blocked <- (result$par <= 0 & slope > 0) | (result$par >= 1 & slope < 0)
  flat <- all(blocked | abs(slope) < 1e-4 * (100 + abs(result$objective)))
  result$converged <- result$convergence == 0 || flat
  result
}
