# Estimates with the seeds integrated out, and their uncertainty.
#
# Seeds that are fitted like parameters absorb part of every error, which pulls
# the smoothing parameters and the covariance toward 0. The integrated
# likelihood does not, but its level depends on the seeds' units, so models are
# still compared by maximum likelihood. A problem whose seeds are integrated out
# has a list `integration`.

is_integrated <- function(fit) {
  !is.null(fit$problem[["integration"]])
}

# The maximum likelihood `fit` with its estimates replaced. NULL if there are
# none.
integrate_seeds <- function(fit) {
  problem <- fit$problem
  problem$seeds <- fit$seeds
  problem$integration <- list(phi = fit$smoothing[["phi"]])
  solution <- solve_ets(problem, near = fit$optima)
  cpp_ets_release(fit$profile)
  if (is.null(solution)) {
    return(NULL)
  }
  solution$converged <- solution$converged && fit$converged
  fit[names(solution)] <- solution
  fit
}

# Each part's periods, less its seeds.
spare_periods <- function(problem) {
  unname(colSums(problem$present) - rowSums(problem$free))
}

# The factor by which the integrated likelihood overstates what is known about
# the smoothing parameters. With phi free, every log-ratio's slope can also
# choose the curve that best fits its noise.
ets_dispersion <- function(problem) {
  of_scores <- problem$integration$of_scores
  if (!is.na(problem$fixed[["phi"]])) {
    return(of_scores)
  }
  spare <- max(spare_periods(problem))
  of_scores * (1 + min(ncol(problem$logs) - 1, spare / 2) / spare)
}

# The pairwise criterion is no likelihood, so uncertainty comes from the exact
# one.
exact_problem <- function(problem) {
  if (problem$covariance == "pairwise") {
    problem[c("covariance", "reference")] <- list("full", 0L)
  }
  problem
}

# The candidates that the data hardly tell from the `best`: each one's Akaike
# `weight` beside its 1, its `box`, and what `differs` in its problem.
rival_models <- function(fits, best, restrain) {
  least_weight <- 0.01
  fields <- c("trend", "period", "fixed", "kinds", "identified", "free")
  rivals <- lapply(fits, function(fit) {
    weight <- exp((best$aic_sharp - fit$aic_sharp) / 2)
    if (weight > least_weight && !(restrain && runs_away(fit))) {
      list(
        weight = weight, box = fit$box, phi = fit$listed[["phi"]],
        differs = c(fit$problem[fields], list(seeds = fit$seeds))
      )
    }
  })
  without_nulls(rivals)
}

# Draws of the model, its smoothing parameters, the covariance and the final
# state. Each has its `problem`.
posterior_versions <- function(fit, nsim) {
  paths_each <- 5
  count <- min(most_versions, ceiling(nsim / paths_each))
  strata <- function() (sample.int(count) - stats::runif(count)) / count
  problem <- exact_problem(fit$problem)
  models <- c(list(list(weight = 1, box = fit$box)), problem$integration$rivals)
  weights <- cumsum(vapply(models, `[[`, 1, "weight"))
  drawn <- findInterval(strata() * max(weights), weights) + 1
  quantiles <- strata()
  versions <- vector("list", count)
  for (k in unique(drawn)) {
    found <- model_versions(problem, models[[k]], quantiles[drawn == k])
    versions[which(drawn == k)[seq_along(found)]] <- found
  }
  usable_versions(versions)
}

# Scaling the covariance by an inverse chi-square, at each of the `quantiles`,
# gives every log-ratio Student's t.
model_versions <- function(problem, model, quantiles) {
  if (!is.null(model$differs)) {
    problem[names(model$differs)] <- model$differs
    problem$integration$phi <- if (is.na(model$phi)) 1 else model$phi
  }
  # A shrunk variance rests on the other parts' too.
  df <- spare_periods(problem) + if (problem$covariance == "shrink") 3 else 0
  levels <- unique(df)
  squares <- outer(levels, quantiles, function(df, p) stats::qchisq(p, df) / df)
  profile <- cpp_ets_profile(problem)
  on.exit(cpp_ets_release(profile))
  versions <- cpp_ets_versions(
    profile, model$box, is.na(problem$fixed[["phi"]]), ets_dispersion(problem),
    1 / sqrt(squares[match(df, levels), , drop = FALSE]), draw_seed()
  )
  lapply(versions, c, list(problem = problem))
}

# Why intervals that take the estimates as known are much too narrow, or NULL.
# The bounds are where, in simulations, 95% intervals begin to cover under 90%.
ets_scarcity <- function(fit, steps) {
  problem <- fit$problem
  active <- fit$active[fit$modelled]
  if (sum(active) < 2) {
    return(NULL)
  }
  counts <- colSums(problem$present)[active]
  seeds <- rowSums(problem$identified)[active]
  short <- counts < pmax.int(seeds + 10, 3 * seeds)
  if (all(short)) {
    return(paste("they rest on", count_of(max(counts), "period")))
  }
  if (any(short)) {
    return(paste("few periods hold", quoted(names(counts)[short])))
  }
  # What is known of alpha, and more so of beta, grows with the log-ratios too.
  moving <- is.na(problem$fixed[1:2])
  for (rival in problem[["integration"]]$rivals) {
    moving <- moving | (rival$weight > 0.2 & is.na(rival$differs$fixed[1:2]))
  }
  needed <- max(0, c(7, if (is_integrated(fit)) 18 else 54)[moving]) *
    sqrt(steps / (ncol(problem$logs) - 1))
  if (max(counts - seeds) < needed) {
    paste(max(counts), "periods say too little of what lies", steps, "ahead")
  }
}
