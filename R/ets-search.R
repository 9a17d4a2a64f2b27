# The search over the smoothing parameters, in the unit box that the core maps
# onto their region. The profile can have several optima, often on an edge, so
# the search starts from each of the best hollows of a coarse grid.

search_grid <- list(
  alpha = c(0, 0.03, 0.1, 0.2, 0.33, 0.48, 0.65, 0.85, 1),
  beta = c(0, 0.01, 0.04, 0.12, 0.35, 0.8),
  gamma = c(0, 0.15, 0.5),
  phi = c(0.2, 0.9)
)

# Places on the axis of gamma that only the best optimum is moved to.
slow_seasons <- c(0.015, 0.05)

# The best solution, or NULL if there is none. With `from`, only a local search
# from that point of the box; with `near`, from beside the best of those points.
solve_ets <- function(problem, from = NULL, near = NULL) {
  profile <- cpp_ets_profile(problem)
  axes <- search_grid[is.na(problem$fixed)]
  searches <- list(list(par = numeric(), objective = 0, converged = TRUE))
  if (length(axes) > 0) {
    searches <- if (is.null(near)) {
      starts <- if (is.null(from)) grid_starts(axes, profile) else list(from)
      found <- lapply(starts, descend, profile, problem)
      c(found, slow_season_search(found, profile, problem))
    } else {
      nearby_searches(near, profile, problem)
    }
    if (problem$covariance == "pairwise") {
      searches <- interior_searches(searches, axes, profile, problem)
    }
  }
  if (length(searches) == 0) {
    return(NULL)
  }
  best <- best_search(searches)
  solution <- cpp_ets_solution(best$par, profile)
  if (is.null(solution)) {
    return(NULL)
  }
  solution$converged <- solution$converged && best$converged
  c(solution, list(
    box = best$par, optima = lapply(searches, `[[`, "par"), profile = profile,
    problem = problem
  ))
}

best_search <- function(searches) {
  searches[[which.min(vapply(searches, `[[`, 1, "objective"))]]
}

# Over many cycles, a season that drifts slowly can fit far better than a still
# one, while the grid's fit worse. Gives a list of one more search, if such a
# season beats the still one of the best of the `searches`.
slow_season_search <- function(searches, profile, problem) {
  at <- match("gamma", smoothing_names[is.na(problem$fixed)])
  best <- if (length(searches) > 0) best_search(searches)
  if (is.na(at) || !isTRUE(best$par[at] < min(slow_seasons))) {
    return(list())
  }
  points <- repeat_rows(t(best$par), length(slow_seasons))
  points[, at] <- slow_seasons
  values <- cpp_ets_survey(points, profile, 1)
  if (min(values) < best$objective) {
    list(descend(points[which.min(values), ], profile, problem))
  }
}

nearby_searches <- function(points, profile, problem) {
  points <- lapply(points, off_edges, problem)
  points <- points[!duplicated(lapply(points, signif, 2))]
  values <- 0
  if (length(points) > 1) {
    values <- cpp_ets_survey(do.call(rbind, points), profile, 1)
  }
  found <- descend(points[[which.min(values)]], profile, problem)
  # A still level under a moving slope often has a rival the other way round.
  both <- all(is.na(problem$fixed[1:2]))
  if (!both || found$par[1] > 0 || found$par[2] == 0) {
    return(list(found))
  }
  rival <- off_edges(replace(found$par, 1:2, c(0.25, 0)), problem)
  list(found, descend(rival, profile, problem))
}

# The integrated likelihood is level across the edges where the reduced form has
# a unit root, so a search that started there would stay. The more log-ratios
# there are beyond a few, the sooner it falls away from the edge of beta.
off_edges <- function(box, problem) {
  fine <- 1 / nrow(problem$logs)
  wide <- max(1, ncol(problem$logs) / 8)^2
  margin <- pmin.int(c(0.05, 0.02, 0.05, 0), c(6, 1 / wide, 6, 0) * fine)
  margin <- margin[is.na(problem$fixed)]
  low <- box < margin / 100
  box[low] <- margin[low]
  pmin.int(box, 1 - margin)
}

# The pairwise criterion falls without end toward a singular covariance, so only
# a search that comes to rest before that counts. If none has, others start from
# along the middle of the box.
interior_searches <- function(searches, axes, profile, problem) {
  ratios <- sum(pmax(rowSums(problem$present) - 1, 0))
  settled <- function(search) {
    end <- if (search$converged) cpp_ets_solution(search$par, profile)
    # The core stops where Q is 8 times its degrees of freedom.
    isTRUE(end$converged) && sum(end$q) < 4 * ratios
  }
  found <- Filter(settled, searches)
  if (length(found) > 0) {
    return(found)
  }
  Filter(settled, lapply(c(0.2, 0.35, 0.5, 0.65), function(place) {
    start <- c(alpha = place, beta = place / 10, gamma = place / 2, phi = 0.5)
    descend(unname(start[names(axes)]), profile, problem)
  }))
}

grid_starts <- function(axes, profile) {
  most <- 4
  near <- 12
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
  ranked <- order(values, method = "radix")
  # With free seeds, an edge at 0 is nearly always an optimum, and another can
  # lie beside it in a valley too narrow for the grid. So the best point at each
  # value of each parameter is a start too, if it comes near the best of all.
  first <- logical(length(ranked))
  for (j in seq_along(sizes)) {
    first[match(seq_len(sizes[j]), index[ranked, j])] <- TRUE
  }
  leaders <- ranked[first & values[ranked] < min(values) + near]
  hollows <- ranked[hollow[ranked]]
  starts <- c(
    hollows[seq_along(hollows) <= most], leaders[seq_along(leaders) <= 2 * most]
  )
  lapply(unique(starts), function(i) points[i, ])
}

# The curvature grows with the number of cells of data. However many there
# are, the first step (nlminb's `step.min`) goes no further than 0.1.
descend <- function(start, profile, problem, precision = 1e-9) {
  scale <- max(10, sqrt(sum(problem$present)))
  if (!is.null(problem[["integration"]])) {
    return(descend_in_logs(start, profile, problem, scale, precision))
  }
  result <- stats::nlminb(
    start, cpp_ets_value, cpp_ets_gradient,
    profile = profile, scale = scale, lower = 0, upper = 1,
    control = list(
      rel.tol = 1e-12, sing.tol = 1e-14, eval.max = 400, step.min = scale / 10
    )
  )
  judge_search(result, cpp_ets_gradient(result$par, profile), problem)
}

# The integrated likelihood often peaks just off an edge, where it tells apart
# values of alpha or gamma about 1 / periods apart, and of beta that times
# alpha. So it is searched in `log(1 + box / grain)`, scaled to a box again.
descend_in_logs <- function(start, profile, problem, scale, precision) {
  fine <- 2 / nrow(problem$logs)
  free <- is.na(problem$fixed)
  alpha <- if (free[[1]]) start[1] else problem$fixed[[1]]
  grain <- c(fine, fine * (fine + alpha), fine, 1)[free]
  span <- log1p(1 / grain)
  box <- function(x) pmin.int(grain * expm1(span * x), 1)
  slope <- function(x) {
    at <- box(x)
    cpp_ets_gradient(at, profile) * span * (at + grain)
  }
  result <- stats::nlminb(
    log1p(start / grain) / span, function(x) cpp_ets_value(box(x), profile),
    slope,
    scale = scale, lower = 0, upper = 1,
    control = list(rel.tol = precision, eval.max = 400, step.min = scale / 10)
  )
  result <- judge_search(result, slope(result$par), problem)
  result$par <- replace(box(result$par), result$par == 1, 1)
  result
}

# nlminb often reports an optimum that is flat to rounding error as a false or
# singular one, so the `slope` decides. It also takes the brink of a pairwise
# criterion for an optimum.
judge_search <- function(result, slope, problem) {
  result$converged <- result$convergence == 0 &&
    problem$covariance != "pairwise"
  if (!result$converged) {
    place <- round(result$par, 12)
    blocked <- (place <= 0 & slope > 0) | (place >= 1 & slope < 0)
    gentle <- abs(slope) < 1e-4 * (100 + abs(result$objective))
    result$converged <- all(blocked | gentle)
  }
  result
}
