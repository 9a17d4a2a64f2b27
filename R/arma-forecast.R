# How an ARMA fit draws future paths and simulated histories.

# The core's Process for the steps that follow period `origin`, whose regressors
# are the columns of `ahead`. `track` is the fit's path at these `parameters`.
arma_process <- function(problem, parameters, track, origin, ahead) {
  layout <- arma_layout(problem)
  lags <- arma_lags(problem, parameters, layout)
  centre <- c(problem$centre)
  size <- length(centre)
  drift <- matrix(parameters[layout$common], size) %*% ahead$common + centre
  for (phi in lags$phi) {
    drift <- drift - c(times_lag(phi, centre))
  }
  slopes <- matrix(parameters[layout$varying], size + 1)
  for (k in seq_along(ahead$varying)) {
    drift <- drift + to_last_part(slopes[, k] * ahead$varying[[k]])
  }
  past <- origin + 1 - rev(seq_len(max(problem$p, problem$q)))
  c(lags, list(
    family = problem$family,
    drift = if (length(ahead$offset) > 0) drift + ahead$offset else drift,
    past = problem$ratios[, past, drop = FALSE] + centre,
    past_errors = (problem$ratios - track$eta)[, past, drop = FALSE],
    factor = lower_factor(track$covariance),
    log_tau = drop(parameters[layout$precision] %*% ahead$precision),
    dynamics = c(parameters[layout$dynamic], 0, 0)[1:2],
    deviation = if (origin > problem$skipped) track$deviation else 0
  ))
}

times_lag <- function(matrix, x) {
  if (length(matrix) == 1) c(matrix) * x else matrix %*% x
}

lower_factor <- function(covariance) {
  if (length(covariance) == 0) covariance else t(chol(covariance))
}

# A function of the parameters and their track that gives the future's process.
future_process <- function(fit, covariates) {
  problem <- fit$problem
  periods <- nrow(fit$y)
  index <- periods + seq_len(nrow(covariates$common))
  ahead <- arma_regressors(problem, arma_terms(problem, covariates, index))
  function(parameters, track = arma_track(fit, parameters)) {
    arma_process(problem, parameters, track, periods, ahead)
  }
}

arma_draw_paths <- function(fit, covariates, nsim, estimation_error,
                            noise = TRUE) {
  process <- future_process(fit, covariates)
  processes <- if (estimation_error) {
    plausible_processes(fit, process, min(nsim, 500))
  } else {
    list(process(fit$parameters))
  }
  draws <- cpp_arma_paths(
    processes, fit$active, nsim, noise, FALSE, draw_seed(), thread_count()
  )
  check_paths(attr(draws, "faults"), nsim, fit$problem$family, "Forecast fewer
    steps, or fit with {.code trend = TRUE} or {.fn share_ets}.")
  attributes(draws) <- draw_shape(
    nsim, nrow(covariates$common), colnames(fit$y)
  )
  draws
}

# `advice` is a cli template. Log shares are in no danger of underflow.
check_paths <- function(faults, paths, family, advice, logs = FALSE) {
  if (family == "approximate") {
    advice <- "The approximate link does this to small alphas. Fit with
      {.code method = \"mle\"}."
  }
  if (faults[["overflowed"]] > 0) {
    abort("explosive", c(
      "The simulation explodes: the log-ratios pass 1e50 on
       {faults[['overflowed']]} of {paths} path{?s}.",
      i = advice
    ))
  }
  if (faults[["underflowed"]] > 0 && !logs) {
    warn("explosive", c(
      "On {faults[['underflowed']]} of {paths} path{?s}, a share falls below the
       smallest number that R can hold.",
      i = advice
    ))
  }
}

# Parameters from the estimates' normal distribution, and a Gaussian covariance
# from its inverse Wishart. Those under which the data are impossible, or the
# moving average unstable, are drawn again.
plausible_processes <- function(fit, process, wanted) {
  problem <- fit$problem
  free <- diag(fit$parameter_vcov) > 0
  root <- information_root(fit$parameter_vcov[free, free, drop = FALSE])
  processes <- list()
  for (attempt in seq_len(20 * wanted + 100)) {
    parameters <- fit$parameters
    parameters[free] <- parameters[free] + stats::rnorm(sum(free)) %*% root
    parameters <- within_bounds(problem, parameters)
    stable <- is_stable(moving_average(problem, parameters))
    track <- if (stable) arma_track(fit, parameters)
    if (!stable || is.infinite(track$log_lik)) {
      next
    }
    if (problem$family == "gaussian") {
      inverse <- chol2inv(chol(fit$nobs * track$covariance))
      drawn <- stats::rWishart(1, fit$nobs, inverse)
      track$covariance <- chol2inv(chol(matrix(drawn, nrow(inverse))))
    }
    processes <- c(processes, list(process(parameters, track)))
    if (length(processes) == wanted) {
      return(processes)
    }
  }
  abort("bootstrap", c(
    "The estimates are too uncertain to allow for estimation error: most values
     near them give an unstable model.",
    i = "Try a lower {.arg order} or a constant precision."
  ))
}

# The mean follows the recursion with no errors. The covariance adds up the
# squares of the responses to an error.
arma_log_share_moments <- function(fit, covariates) {
  if (fit$problem$family != "gaussian") {
    return(NULL)
  }
  process <- future_process(fit, covariates)(fit$parameters)
  parts <- fit$coordinates$parts
  size <- length(parts) - 1
  steps <- ncol(process$drift)
  mean <- cpp_arma_paths(
    list(process), rep(TRUE, size + 1), 1, FALSE, TRUE, c(0, 0), 1
  )
  responses <- list()
  covariance <- array(0, c(size + 1, size + 1, steps))
  total <- 0
  for (lag in seq_len(steps) - 1) {
    response <- process$factor * (lag == 0)
    if (lag %in% seq_along(process$theta)) {
      response <- -times_lag(process$theta[[lag]], process$factor)
    }
    for (j in seq_len(min(lag, length(process$phi)))) {
      response <- response + times_lag(process$phi[[j]], responses[[j]])
    }
    responses <- utils::head(c(list(response), responses), length(process$phi))
    total <- total + tcrossprod(response)
    covariance[seq_len(size), seq_len(size), lag + 1] <- total
  }
  list(
    mean = matrix(mean, steps, dimnames = list(NULL, parts)),
    covariance = covariance
  )
}

#' @rdname arma_parameters
#' @export
simulate.share_arma <- function(object, nsim = 1, seed = NULL, ...,
                                log = FALSE) {
  check_dots_empty(...)
  check_flag(log)
  problem <- check_format(object)$problem
  kept <- seq_len(problem$skipped)
  rest <- setdiff(seq_len(nrow(object$y)), kept)
  ahead <- rapply(
    problem[c("common", "varying", "offset", "precision")],
    function(x) if (ncol(x) > 0) x[, rest, drop = FALSE] else x,
    how = "list"
  )
  process <- arma_process(
    problem, object$parameters, arma_track(object), problem$skipped, ahead
  )
  repeat_simulation(nsim, seed, function() {
    logs <- rbind(t(problem$logs[, kept, drop = FALSE]), one_path(process, log))
    if (log) {
      return(logs)
    }
    values <- as.matrix(object$y)
    values[, object$active] <- positive_exp(logs)
    like_shares(values, object$y)
  })
}

# A matrix of log shares, which the caller will give out as `logs` or not.
one_path <- function(process, logs) {
  parts <- nrow(process$drift) + 1
  path <- cpp_arma_paths(
    list(process), rep(TRUE, parts), 1, TRUE, TRUE, draw_seed(), 1
  )
  check_paths(attr(path, "faults"), 1, process$family, logs = logs, "Simulate
    fewer periods or a more stable model. With {.code log = TRUE}, tiny shares
    stay exact.")
  matrix(path, ncol = parts)
}

# A share of 0 would read as a part that is off the market.
positive_exp <- function(logs) {
  pmax(exp(logs), .Machine$double.xmin)
}
