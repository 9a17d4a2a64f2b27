# The exact moments of a Gaussian ARMA forecast.

# The mean follows the recursion with no errors.
arma_log_share_moments <- function(fit, covariates) {
  if (fit$problem$family != "gaussian") {
    return(NULL)
  }
  future <- arma_future(fit, covariates)
  process <- usual_process(fit, future$process)
  shown <- future$shown
  steps <- nrow(covariates$common)
  mean <- cpp_arma_paths(
    list(process), shown[shown], shown, future$hidden, 1, FALSE, TRUE,
    c(0, 0), 1
  )
  covariance <- path_covariances(process)
  list(
    mean = matrix(
      mean, steps, dimnames = list(NULL, fit$coordinates$parts[shown])
    ),
    covariance =
      covariance[shown, shown, future$hidden + seq_len(steps), drop = FALSE]
  )
}

# The covariance [part, part, step] of the logs adds up the squares of the
# responses to each step's error, and to what is not known of the past.
path_covariances <- function(process) {
  size <- nrow(process$drift)
  lags <- ncol(process$past)
  unknown <- process$past_factor %||% matrix(0, 0, 0)
  shocks <- seq_len(size)
  from_past <- function(block) {
    response <- matrix(0, size, size + ncol(unknown))
    if (block * size <= nrow(unknown)) {
      response[, -shocks] <- unknown[(block - 1) * size + shocks, ]
    }
    response
  }
  none <- from_past(Inf)
  values <- lapply(seq_len(lags), from_past)
  misses <- lapply(lags + seq_len(lags), from_past)
  miss <- replace(none, seq_len(size^2), -process$factor)
  covariance <- array(0, c(size + 1, size + 1, ncol(process$drift)))
  total <- 0
  for (step in seq_len(ncol(process$drift))) {
    response <- hold_response(process, Reduce(`+`, c(
      Map(times_lag, process$phi, values[seq_along(process$phi)]),
      Map(times_lag, process$theta, misses[seq_along(process$theta)])
    ), -miss))
    values <- c(list(response), values)[seq_len(lags)]
    misses <- c(list(hold_response(process, miss)), misses)[seq_len(lags)]
    miss <- none
    total <- total + tcrossprod(response[, shocks, drop = FALSE])
    covariance[shocks, shocks, step] <-
      total + tcrossprod(response[, -shocks, drop = FALSE])
  }
  covariance
}

hold_response <- function(process, response) {
  if (is.null(process$held)) {
    return(response)
  }
  held <- !is.nan(process$held[, 1])
  logs <- rbind(response, 0)
  logs[held, ] <- rep(process$anchors[, 1] %*% logs, each = sum(held))
  to_last_part(logs)
}
