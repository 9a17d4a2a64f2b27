#' Simulate a seasonal total from given parameters
#'
#' `csc_parameters()` describes a [csc_model()] by its parameters, and
#' `simulate()` draws series from it: first the log-ratios, then each value from
#' those before it, as in remark 1 of Chang, Chen and Fomby (2017).
#'
#' The errors start from their stationary distribution. With a `lead` above 1,
#' each value is a total less its neighbours, and can come out negative. Such a
#' series is drawn again, up to 1,000 times.
#'
#' @inheritParams csc_model
#' @param mu A numeric vector with each season's mean log-ratio.
#' @param sigma A number, the standard deviation of the innovations.
#' @param scale A positive number for each season, or one for all.
#' @param ar,ma Numeric vectors of stationary ARMA coefficients, with the signs
#'   of [arima()].
#' @param beta A numeric vector with a slope for each covariate.
#' @param object The result of `csc_parameters()`.
#' @param nsim A whole number of series.
#' @param seed A whole number for [set.seed()], or `NULL`.
#' @param n A whole number of periods in each series.
#' @param from A numeric vector: the `window - 1` values before the first
#'   period, or one for all of them.
#' @param start The first period, as in [ts()].
#' @param xreg A numeric matrix with a column for each slope and `n` rows.
#' @param ... Not used, and an error.
#' @return `csc_parameters()` gives a list of class `csc_parameters`, and
#'   `simulate()` a list of `ts`.
#' @inherit csc_model references
#' @examples
#' truth <- csc_parameters(c(-1.2, -1, -0.9, -1.25), sigma = 0.02, ar = 0.6)
#' x <- simulate(truth, seed = 1, n = 120, start = 1990)[[1]]
#' coef(csc_model(x, order = c(1, 0), scales = "common"))
#' @export
csc_parameters <- function(mu, sigma, scale = 1, ar = numeric(), ma = numeric(),
                           beta = numeric(), lead = 1, window = NULL) {
  check_given(mu = missing(mu), sigma = missing(sigma))
  vectors <- list(mu = mu, scale = scale, ar = ar, ma = ma, beta = beta)
  for (name in names(vectors)) {
    if (!is.numeric(vectors[[name]]) || !all(is.finite(vectors[[name]]))) {
      abort_argument(name, "a vector of finite numbers", vectors[[name]])
    }
  }
  if (length(mu) < 2) {
    abort_argument("mu", "a mean for each of two or more seasons", mu)
  }
  if (!length(scale) %in% c(1, length(mu)) || any(scale <= 0)) {
    abort_argument("scale", "a positive number for each season", scale)
  }
  if (!is_stationary(ar)) {
    abort_argument("ar", "the coefficients of a stationary process", ar)
  }
  vectors$scale <- rep_len(scale, length(mu))
  structure(
    c(vectors, list(
      sigma = check_number(sigma, 0, Inf), lead = check_count(lead),
      window = check_window(window, lead, length(mu)),
      format_version = format_version
    )),
    class = "csc_parameters"
  )
}

#' @rdname csc_parameters
#' @export
simulate.csc_parameters <- function(object, nsim = 1, seed = NULL, ..., n = 200,
                                    from = 100, start = 1, xreg = NULL) {
  check_dots_empty(...)
  object <- check_format(object)
  nsim <- check_count(nsim)
  n <- check_count(n)
  check_draw_size(nsim, n, 1)
  known <- object$window - 1
  from <- plain_numbers(from)
  if (!is.numeric(from) || !length(from) %in% c(1, known) ||
    !all(is.finite(from) & from > 0)) {
    abort_argument("from", paste("one or", known, "positive numbers"), from)
  }
  period <- length(object$mu)
  series <- as_series(numeric(n), period, start = start)
  covariates <- check_xreg(xreg, series)
  if (ncol(covariates) != length(object$beta) || anyNA(covariates)) {
    abort("shape", "{.arg xreg} needs {length(object$beta)} complete column{?s},
      one for each slope.")
  }
  # A value completes the log-ratio that starts `lead - 1` periods earlier.
  labels <- seq_len(n) - object$lead + 1
  season <- (first_season(series$calendar) + labels - 2) %% period + 1
  natural <- lapply(
    object[c("ar", "ma", "beta", "mu", "scale", "sigma")], cbind
  )
  repeat_simulation(nsim, seed, function() {
    state <- c(stationary_state(object), list(recent = rep_len(from, known)))
    outlook <- csc_outlook(
      natural, state, season, covariates[pmax(labels, 1), , drop = FALSE],
      object$lead
    )
    series_ts(positive_csc_path(outlook), series)
  })
}

stationary_state <- function(parameters) {
  innovations <- stats::rnorm(2000, sd = parameters$sigma)
  errors <- stats::filter(
    innovations, c(1, parameters$ma), sides = 1, circular = TRUE
  )
  errors <- c(stats::filter(errors, c(parameters$ar, 0), "recursive"))
  list(
    errors = cbind(utils::tail(errors, length(parameters$ar))),
    innovations = cbind(utils::tail(innovations, length(parameters$ma)))
  )
}

#' @export
print.csc_parameters <- function(x, ...) {
  x <- check_format(x)
  order <- lengths(x[c("ar", "ma")])
  cat_wrapped(sprintf(
    "Parameters of CSC(%d) + %s, with a window of %d", x$lead, arma_name(order),
    x$window
  ))
  print(unlist(x[c("ar", "ma", "beta", "sigma")]))
  print(rbind(mu = stats::setNames(x$mu, seq_along(x$mu)), scale = x$scale))
  invisible(x)
}
