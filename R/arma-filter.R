# Fitting through gaps. A search holds the Kalman filter's gains and the errors'
# covariance still, so it takes turns with them until all have settled.

# A round has a few `steps` of the search. The rounds have converged once the
# log-likelihood moves by less than `converged`, and unless another search is to
# follow, they go on to `settled`. On the edge of invertibility the peak is too
# flat for that, as in src/core/arma/search.cpp.
settling <- list(
  rounds = 100, steps = c(1, 60), converged = 1e-3, settled = 1e-7,
  edge_rounds = 8, edge_level = 0.02
)

# Runs the filter at these parameters, and keeps what it finds. Without a
# `covariance`, the errors are Dirichlet.
filter_gaps <- function(problem, parameters, covariance = diag(0)) {
  filtered <- cpp_arma_filter(problem, parameters, covariance)
  if (is.null(filtered)) {
    abort_degenerate(problem, "The likelihood has no maximum")
  }
  problem$gaps[c(names(filtered), "covariance")] <-
    c(filtered, list(covariance))
  problem
}

# The covariance of the log-ratios, if the logs have independent errors.
independent_errors <- function(variances) {
  last <- length(variances)
  diag(variances[-last], last - 1) + variances[[last]]
}

# The result is a point with the `problem` that it belongs to.
settle_gaps <- function(problem, point, free, last = TRUE) {
  last <- last && !is_shrunk(problem)
  enough <- if (last) settling$settled else settling$converged
  on_edge <- 0
  for (round in seq_len(settling$rounds)) {
    problem <- renew_filter(problem, point$parameters)
    before <- point$log_lik %||% -Inf
    point <- climb(problem, point$parameters, free, steps = settling$steps)
    change <- abs(feasible(problem, point)$log_lik - before)
    if (point$root > invertible_root) {
      on_edge <- on_edge + 1
      point$converged <- change < settling$edge_level
      done <- point$converged || on_edge == settling$edge_rounds
    } else {
      point$converged <- point$converged && change < settling$converged
      done <- change < enough
    }
    if (done) {
      break
    }
  }
  c(point, list(problem = problem))
}

renew_filter <- function(problem, parameters) {
  if (problem$family != "gaussian") {
    return(filter_gaps(problem, parameters))
  }
  problem <- filter_gaps(problem, parameters, problem$gaps$covariance)
  if (!problem$gaps$shrunk) {
    return(filter_gaps(problem, parameters, step_covariance(problem)))
  }
  problem$gaps$independent <- step_variances(problem$gaps)
  filter_gaps(problem, parameters, independent_errors(problem$gaps$independent))
}

# The Gaussian errors' covariance as `basis` times its transpose, whose columns
# are independent directions, and the `counts` of periods that inform each.
covariance_directions <- function(problem) {
  gaps <- problem$gaps
  lower <- lower_factor(gaps$covariance)
  seen <- cpp_symmetric_eigen(
    crossprod(lower, gaps$summed_weights %*% lower), TRUE
  )
  list(basis = lower %*% seen$vectors, counts = pmax(seen$values, 1e-8))
}

# A step of Fisher scoring, which is exact if the parts come in nested sets. No
# variance falls below `least` of itself, which keeps all positive.
step_covariance <- function(problem) {
  least <- 0.05
  gaps <- problem$gaps
  found <- covariance_directions(problem)
  basis <- found$basis
  score <- crossprod(basis, (gaps$scatter - gaps$summed_weights) %*% basis)
  moved <- cpp_symmetric_eigen(
    diag(nrow(basis)) + score / outer(found$counts, found$counts, pmin), TRUE
  )
  basis <- basis %*% moved$vectors
  basis %*% (pmax(moved$values, least) * t(basis))
}

# With few periods in which every part counts, the likelihood of a full
# covariance is unbounded, or nearly so.
needs_shrinking <- function(problem) {
  counts <- colSums(counted_cells(problem))
  parts <- nrow(problem$logs)
  least <- problem$size$equation + parts
  complete <- sum(counts == parts)
  complete < max(least, min(2 * least, sum(counts > 0) / 2))
}

is_shrunk <- function(problem) {
  problem$family == "gaussian" && isTRUE(problem$gaps$shrunk)
}

# The fit then takes each part's errors in logs as independent. Its rough
# variance counts for this many periods, which a part seen once depends on.
rough_periods <- 2

step_variances <- function(gaps) {
  variances <- gaps$independent %||% gaps$rough
  by_part <- function(x) c(diag(x), sum(x))
  (variances^2 * by_part(gaps$scatter) + rough_periods * gaps$rough) /
    (variances * by_part(gaps$summed_weights) + rough_periods)
}

# In the end the data pull the covariance away from that target, which counts
# for as many periods as there are parts: one step of EM, as in share_ets().
release_covariance <- function(point, free) {
  problem <- point$problem
  if (!is_shrunk(problem)) {
    return(point)
  }
  problem <- filter_gaps(problem, point$parameters, problem$gaps$covariance)
  gaps <- problem$gaps
  target <- gaps$covariance
  periods <- length(counted_periods(problem)) + nrow(problem$logs)
  step <- target %*% (gaps$scatter - gaps$summed_weights) %*% target / periods
  covariance <- target + (step + t(step)) / 2
  problem <- filter_gaps(problem, point$parameters, covariance)
  best <- climb(problem, point$parameters, free)
  best$converged <- best$converged && point$converged
  c(best, list(problem = problem))
}
