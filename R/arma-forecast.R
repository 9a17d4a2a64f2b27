# How an ARMA fit draws future paths and simulated histories.

# A function of the parameters, their track and a factor of the errors'
# covariance, which gives the core's Process for the steps that follow period
# `origin`. Their regressors are the columns of `ahead`.
arma_process <- function(problem, origin, ahead) {
  layout <- problem$layout
  centre <- c(problem$centre)
  size <- length(centre)
  fixed <- centre + if (length(ahead$offset) > 0) ahead$offset else 0
  function(parameters, track, factor) {
    lags <- arma_lags(problem, parameters)
    drift <- matrix(parameters[layout$common], size) %*% ahead$common + fixed
    for (phi in lags$phi) {
      drift <- drift - c(times_lag(phi, centre))
    }
    for (k in seq_along(ahead$varying)) {
      slopes <- matrix(parameters[layout$varying], size + 1)[, k]
      drift <- drift + to_last_part(slopes * ahead$varying[[k]])
    }
    c(lags, arma_past(problem, track, origin), list(
      family = problem$family, drift = drift, factor = factor,
      log_tau = drop(parameters[layout$precision] %*% ahead$precision),
      dynamics = c(parameters[layout$dynamic], 0, 0)[1:2],
      deviation = if (problem$dynamic) track$deviation[origin + 1] else 0
    ))
  }
}

# The log-ratios and errors of the last periods up to `origin`, oldest first.
arma_past <- function(problem, track, origin) {
  lags <- max(problem$p, problem$q)
  back <- lags + 1 - seq_len(lags)
  if (is.null(problem$gaps)) {
    past <- problem$ratios[, origin + 1 - back, drop = FALSE]
    errors <- past - track$eta[, origin + 1 - back, drop = FALSE]
  } else {
    state <- matrix(0, nrow(problem$ratios), 2 * lags)
    state[seq_len(nrow(track$states))] <- track$states[, origin + 1]
    past <- state[, back, drop = FALSE]
    errors <- -state[, lags + back, drop = FALSE]
  }
  list(past = past + c(problem$centre), past_errors = errors)
}

# The problem's regressors in those periods, followed by any `more`.
regressors_in <- function(problem, periods, more = NULL) {
  join <- function(x, more) {
    if (ncol(x) > 0) cbind(x[, periods, drop = FALSE], more) else x
  }
  kinds <- c("common", "offset", "precision")
  c(
    lapply(stats::setNames(nm = kinds), function(kind) {
      join(problem[[kind]], more[[kind]])
    }),
    list(varying = lapply(seq_along(problem$varying), function(k) {
      join(problem$varying[[k]], more$varying[[k]])
    }))
  )
}

times_lag <- function(matrix, x) {
  if (length(matrix) == 1) c(matrix) * x else matrix %*% x
}

lower_factor <- function(covariance) {
  if (length(covariance) == 0) {
    return(covariance)
  }
  t(cpp_cholesky(covariance) %||% information_root(covariance))
}

# The `held` and `anchors` of a Process, from the `logs` at which the parts
# flagged in `held` are to stay. Both are [part, step].
holding <- function(logs, held) {
  if (!any(held)) {
    return(NULL)
  }
  anchors <- pmax(exp(logs), .Machine$double.xmin) * !held
  anchors <- t(t(anchors) / pmax(colSums(anchors), .Machine$double.xmin))
  logs <- t(t(logs) - colSums(anchors * logs))
  list(held = replace(logs, !held, NaN), anchors = anchors)
}

# The future starts after the last period observed, and its first steps are
# `hidden` if that is not the data's last. `process()` is as from
# arma_process(), and `shown` flags the modelled parts still on the market.
arma_future <- function(fit, covariates) {
  problem <- fit$problem
  periods <- nrow(fit$y)
  origin <- periods
  if (!is.null(problem$gaps)) {
    origin <- max(which(colSums(problem$gaps$cells) > 0))
  }
  index <- periods + seq_len(nrow(covariates$common))
  terms <- arma_terms(problem, hold_covariates(fit, covariates), index)
  ahead <- regressors_in(
    problem, origin + seq_len(periods - origin), arma_regressors(problem, terms)
  )
  shown <- fit$active[problem$modelled]
  by_step <- function(x) matrix(x, length(x), max(index) - origin)
  extras <- c(
    holding(by_step(problem$logs[, origin]), by_step(!shown)),
    list(past_factor = semidefinite_factor(problem$gaps$uncertainty))
  )
  process <- arma_process(problem, origin, ahead)
  list(
    process = function(...) c(process(...), extras),
    shown = shown, hidden = periods - origin
  )
}

# A part that is gone keeps its last covariates.
hold_covariates <- function(fit, covariates) {
  gone <- !fit$active
  hold <- function(future, past) {
    last <- nearest_values(past)[nrow(past), gone]
    future[, gone] <- rep(last, each = nrow(future))
    future
  }
  if (any(gone)) {
    covariates$varying <- Map(hold, covariates$varying, fit$covariates$varying)
    if (!is.null(covariates$offset)) {
      covariates$offset <- hold(covariates$offset, fit$covariates$offset)
    }
  }
  covariates
}

semidefinite_factor <- function(covariance) {
  if (any(covariance != 0)) {
    spectrum <- cpp_symmetric_eigen(covariance, TRUE)
    kept <- spectrum$values > 1e-12 * max(abs(spectrum$values))
    t(t(spectrum$vectors[, kept, drop = FALSE]) * sqrt(spectrum$values[kept]))
  }
}

arma_draw_paths <- function(fit, covariates, nsim, estimation_error,
                            noise = TRUE) {
  future <- arma_future(fit, covariates)
  processes <- if (estimation_error) {
    plausible_processes(fit, future$process, min(nsim, 500))
  } else {
    list(usual_process(fit, future$process))
  }
  draws <- cpp_arma_paths(
    processes, fit$active, future$shown, future$hidden, nsim, noise, FALSE,
    draw_seed(), thread_count()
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

#' @rdname arma_parameters
#' @export
simulate.share_arma <- function(object, nsim = 1, seed = NULL, ...,
                                log = FALSE) {
  check_dots_empty(...)
  object <- check_format(object)
  check_flag(log)
  problem <- object$problem
  nsim <- check_count(nsim)
  check_draw_size(nsim, nrow(object$y), ncol(object$y))
  kept <- seq_len(problem$skipped)
  rest <- likelihood_periods(problem)
  track <- arma_track(object)
  make <- arma_process(problem, problem$skipped, regressors_in(problem, rest))
  process <- make(object$parameters, track, lower_factor(track$covariance))
  absent <- FALSE
  if (!is.null(problem$presence)) {
    absent <- t(!problem$presence$present)
    given <- problem$gaps$cells[, rest, drop = FALSE] == arma_cells[["given"]]
    process <- c(process, holding(problem$logs[, rest, drop = FALSE], given))
  }
  repeat_simulation(nsim, seed, function() {
    logs <- rbind(t(problem$logs[, kept, drop = FALSE]), one_path(process, log))
    if (any(absent)) {
      logs <- close_observed_logs(replace(logs, absent, NA))
    }
    if (log) {
      return(logs)
    }
    values <- as.matrix(object$y)
    cells <- values[, problem$modelled]
    cells[!absent] <- positive_exp(logs[!absent])
    values[, problem$modelled] <- cells
    like_shares(values, object$y)
  })
}

# A matrix of log shares, which the caller will give out as `logs` or not.
one_path <- function(process, logs) {
  all <- rep(TRUE, nrow(process$drift) + 1)
  path <- cpp_arma_paths(
    list(process), all, all, 0, 1, TRUE, TRUE, draw_seed(), 1
  )
  check_paths(attr(path, "faults"), 1, process$family, logs = logs, "Simulate
    fewer periods or a more stable model. With {.code log = TRUE}, tiny shares
    stay exact.")
  matrix(path, ncol = length(all))
}
