# How an exponential smoothing fit draws future paths and simulated histories.

# Paths with estimation error take up to this many sets of estimates in turn.
most_versions <- 100

ets_draw_paths <- function(fit, covariates, nsim, estimation_error,
                           noise = TRUE) {
  steps <- nrow(covariates$common)
  versions <- if (!estimation_error) {
    list(fit)
  } else if (is_integrated(fit)) {
    posterior_versions(fit, nsim)
  } else {
    bootstrap_ets(fit, nsim)
  }
  outlooks <- lapply(versions, function(version) {
    moments <- ets_moments(fit, version, covariates)
    list(
      smoothing = version$smoothing,
      mean = moments$mean,
      factor = noise * covariance_factor(moments$covariance)
    )
  })
  # A version without the season has a gamma of 0.
  period <- max(fit$problem$period, unlist(lapply(versions, function(version) {
    version$problem$period
  })))
  draws <- cpp_ets_paths(
    outlooks, fit$active, nsim, period, draw_seed(), thread_count()
  )
  attributes(draws) <- draw_shape(nsim, steps, colnames(fit$y))
  draws
}

ets_log_share_moments <- function(fit, covariates) {
  moments <- ets_moments(fit, fit, covariates)
  inflation <- ets_inflation(
    fit$smoothing, fit$problem$period, nrow(moments$mean)
  )
  list(mean = moments$mean, covariance = outer(moments$covariance, inflation))
}

# The mean log shares at each step, up to a constant, and their one-step
# covariance, for the parts still on the market. `version` has the smoothing
# parameters, final state and covariance, and any `problem` of its own.
ets_moments <- function(fit, version, covariates) {
  steps <- nrow(covariates$common)
  parts <- colnames(fit$y)[fit$active]
  if (length(parts) == 1) {
    mean <- matrix(0, steps, 1, dimnames = list(NULL, parts))
    return(list(mean = mean, covariance = matrix(0)))
  }
  used <- matrix(TRUE, steps, sum(fit$modelled))
  covariates <- scale_covariates(covariates, fit$scaling, used, fit$modelled)
  mean <- ets_mean_path(version$problem %||% fit$problem, version, covariates)
  active <- fit$active[fit$modelled]
  list(
    mean = mean[, active, drop = FALSE],
    covariance = restrain_covariance(
      version$covariance[active, active], fit$restraint
    )
  )
}

ets_mean_path <- function(problem, version, covariates) {
  steps <- seq_len(nrow(covariates$common))
  kinds <- problem$kinds
  phase <- (nrow(problem$logs) + steps - 1) %% problem$period + 1
  loadings <- cbind(
    1, if (problem$trend) cumsum(version$smoothing[["phi"]]^steps),
    if (problem$period > 1) outer(phase, seq_len(problem$period), "=="),
    covariates$common
  )
  state <- version$state
  mean <- tcrossprod(loadings, state[, kinds != "varying", drop = FALSE])
  for (k in seq_along(covariates$varying)) {
    slopes <- state[, which(kinds == "varying")[k]]
    mean <- mean + covariates$varying[[k]] * rep(slopes, each = length(steps))
  }
  colnames(mean) <- colnames(problem$logs)
  mean + covariates$offset
}

# The h-step covariance is the one-step covariance times 1 + sum(c_j^2).
ets_inflation <- function(smoothing, period, steps) {
  lags <- seq_len(steps - 1)
  impulse <- smoothing[["alpha"]] +
    smoothing[["beta"]] * cumsum(smoothing[["phi"]]^lags) +
    smoothing[["gamma"]] * (lags %% period == 0)
  cumsum(c(1, impulse^2))
}

# A history from the fitted model, with the parts present as they were.
generate_ets <- function(fit) {
  problem <- fit$problem
  factor <- covariance_factor(fit$covariance)
  noise <- stats::rnorm(nrow(problem$logs) * nrow(factor))
  shocks <- cbind(matrix(noise, ncol = nrow(factor)) %*% factor, 0)
  path <- cpp_ets_generate(problem, fit$smoothing, shocks)
  list(
    logs = (path$predictions + path$errors) * problem$present,
    state = path$state
  )
}

ets_simulate_once <- function(fit) {
  present <- fit$problem$present
  logs <- replace(generate_ets(fit)$logs + fit$offset, !present, -Inf)
  values <- as.matrix(fit$y)
  rows <- rowSums(present) > 0
  unseen <- is.na(values[rows, fit$modelled]) |
    (values[rows, fit$modelled] > 0 & !present[rows, ])
  values[rows, fit$modelled] <- replace(close_logs(logs[rows, ]), unseen, NA)
  like_shares(values, fit$y)
}

# Estimation error where the seeds are not integrated out, by a parametric
# bootstrap. Each refit to a simulated history errs in its final state and
# covariance as the real fit might have, so that is moved the opposite way.
bootstrap_ets <- function(fit, nsim) {
  versions <- lapply(seq_len(min(most_versions, nsim)), function(i) {
    truth <- generate_ets(fit)
    problem <- fit$problem
    problem$logs[] <- truth$logs
    if (!any(problem$free[, 1])) {
      fixed <- !problem$kinds %in% c("common", "varying")
      problem$seeds[, fixed] <- heuristic_seeds(problem)[, fixed]
    }
    refit <- solve_ets(problem, from = fit$box)
    if (!is.null(refit)) {
      cpp_ets_release(refit$profile)
      list(
        smoothing = refit$smoothing,
        state = fit$state - (refit$path$state - truth$state),
        covariance = reflect_covariance(fit$covariance, refit$covariance)
      )
    }
  })
  usable_versions(versions)
}

# A version that could not be found is NULL.
usable_versions <- function(versions) {
  wanted <- length(versions)
  versions <- without_nulls(versions)
  if (length(versions) < wanted) {
    signal <- if (length(versions) == 0) abort else warn
    signal("bootstrap", "{wanted - length(versions)} of the {wanted} refits for
      the estimation error had a singular covariance, and cannot be used.")
  }
  versions
}

# V inverse(V*) V. With complete data V* is Wishart about V, and this is the
# inverse Wishart that turns normal forecast errors into Student's t.
reflect_covariance <- function(covariance, estimate) {
  half <- backsolve(
    covariance_factor(estimate), contrast_covariance(covariance),
    transpose = TRUE
  )
  rbind(cbind(crossprod(half), 0), 0)
}
