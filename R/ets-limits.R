# Confidence limits of the smoothing parameters, from the integrated likelihood.

ets_confidence_limits <- function(fit, tails) {
  limits <- wald_limits(fit, tails)
  if (!is_integrated(fit)) {
    return(limits)
  }
  exact <- exact_peak(fit)
  for (name in smoothing_names[is.na(fit$problem$fixed)]) {
    limits[match(name, names(fit$estimates$estimate)), ] <- range(
      fit$smoothing[[name]], profile_limits(exact, name, tails[2])
    )
  }
  limits
}

exact_peak <- function(fit) {
  if (fit$problem$covariance != "pairwise") {
    return(fit)
  }
  exact <- solve_ets(exact_problem(fit$problem), near = list(fit$box))
  if (!is.null(exact)) {
    cpp_ets_release(exact$profile)
    fields <- c("problem", "box", "smoothing")
    fit[fields] <- exact[fields]
  }
  fit
}

# The values of one smoothing parameter that a likelihood ratio test accepts.
# Near an edge the likelihood is far from the parabola of Wald's limits.
profile_limits <- function(fit, name, tail) {
  problem <- fit$problem
  others <- fit$box[smoothing_names[is.na(problem$fixed)] != name]
  profile <- cpp_ets_profile(problem)
  lowest <- cpp_ets_value(fit$box, profile)
  cpp_ets_release(profile)
  df <- max(1, sum(spare_periods(problem)) - max(spare_periods(problem)))
  critical <- stats::qt(tail, df)
  dispersion <- ets_dispersion(problem)
  edges <- smoothing_range(problem, name)
  excess <- function(value) {
    problem$fixed[[name]] <- value
    rise <- lowest_criterion(problem, others) - lowest
    # A season's state moves only once in each cycle.
    room <- switch(name,
      phi = diff(edges), gamma = value / problem$period, value
    )
    sqrt(max(rise, 0) / dispersion) / (critical * edge_discount(room, df))
  }
  step <- critical * sqrt(fit$estimates$vcov[name, name])
  vapply(edges, function(edge) {
    reach_one(excess, fit$smoothing[[name]], edge, step)
  }, 1)
}

# Where the truth has little `room` to an edge, estimates pile up there and can
# err to one side only. So the critical value starts as a one-sided test's, 1.64
# for 1.96. It is the usual one from 6 standard errors on, where `room` times
# `df` is 18.
edge_discount <- function(room, df) {
  0.84 + 0.16 * min(1, room * df / 18)
}

lowest_criterion <- function(problem, near) {
  profile <- cpp_ets_profile(problem)
  on.exit(cpp_ets_release(profile))
  if (length(near) == 0) {
    return(cpp_ets_value(near, profile))
  }
  start <- off_edges(near, problem)
  descend(start, profile, problem, precision = 1e-7)$objective
}

# Where an estimate can lie, if nothing else is fixed.
smoothing_range <- function(problem, name) {
  top <- smoothing_tops(problem$traditional)[[name]]
  if (name == "phi") c(0.8, 0.98) else c(0, top)
}
