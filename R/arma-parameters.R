#' The parameters of an ARMA model, and simulation
#'
#' `arma_parameters()` gives a fit's coefficients as matrices, or maps a set of
#' them exactly into other coordinates (Proposition 3 of Zheng and Chen).
#' `darma_parameters()` and `varma_parameters()` make such a set from your own
#' values. `simulate()` draws series from a set, or from a fit.
#'
#' A series from a fit keeps the data's covariates, gaps, entries and exits, and
#' the first periods on which the likelihood is conditional. One from parameters
#' starts from `from`, with no past errors.
#'
#' With small alphas, a Dirichlet series can take a share below the smallest
#' double, about `exp(-708)`. It is then raised to that, with a warning. With
#' `log = TRUE` it stays exact, and [share_darma()] can take it so. Log-ratios
#' beyond 1e50 are an error.
#'
#' @param x A fit from [share_darma()] or [share_varma()], or a set of
#'   parameters.
#' @param link `"alr"`, `"clr"` or `"ilr"`: the coordinates. For
#'   `arma_parameters()`, `NULL` keeps the link, base or basis of `x`.
#' @param base The name or position of the part that `"alr"` and `"clr"` leave
#'   out; by default the last.
#' @param basis For `"ilr"`, anything that [share_basis()] accepts.
#' @param intercept A numeric vector, `A0` or `Phi0`, with a value for each
#'   coordinate.
#' @param a,b,phi,theta The coefficients `A`, `B`, `Phi` or `Theta` of one lag,
#'   as a square matrix or a single number, or a list of those for several.
#' @param tau A positive number, the precision.
#' @param tau_lag,tau_error Numbers: the coefficients of a dynamic precision, as
#'   in [share_darma()]. `tau_lag` lies from 0 to 0.999, `tau_error` from -1 to
#'   0.
#' @param covariance The positive definite covariance matrix of the errors.
#' @param parts A character vector: the names of all the parts. If they are
#'   given, named values are matched to them by name.
#' @param object A fit, or a set of parameters.
#' @param nsim A whole number of series.
#' @param seed A whole number for [set.seed()], or `NULL` to use the current
#'   stream. The stream is restored after a given seed.
#' @param n A whole number of periods in each series.
#' @param burn_in A whole number of periods to simulate and drop before those.
#' @param from Positive amounts, one for each part: the shares before the first
#'   period. By default the process's mean, or equal shares if it has none.
#' @param log A logical: whether to give log shares.
#' @param ... Not used, and an error.
#' @return A set of parameters is a list of class `arma_parameters`, with the
#'   elements named as the arguments here and a list for each kind of lag. From
#'   a fit with other terms, it also has their `slopes`, `own_slopes` and
#'   `tau_slopes`, and only the fit can be simulated.
#'
#'   `simulate()` gives a list of [shares()] objects or, with `log = TRUE`, of
#'   matrices.
#' @inherit share_darma references
#' @examples
#' # The design of the paper's section 4.1
#' truth <- darma_parameters(
#'   intercept = c(-0.07, 0.01), a = rbind(c(0.95, -0.05), c(0.01, 0.95)),
#'   tau = 100
#' )
#' arma_parameters(truth, link = "clr")
#' logs <- simulate(truth, seed = 1, n = 500, log = TRUE)[[1]]
#' arma_parameters(share_darma(logs, order = c(1, 0), log = TRUE))
#' @export
arma_parameters <- function(x, link = NULL, base = NULL, basis = NULL) {
  x <- check_class(
    x, c("share_arma", "arma_parameters"), "an ARMA fit or its parameters"
  )
  if (inherits(x, "share_arma")) {
    x <- fit_parameters(x)
  }
  old <- x$coordinates
  new <- check_coordinates(
    old$parts, link %||% old$link, base %||% old$base, basis %||% old$basis
  )
  change_coordinates(x, new)
}

#' @rdname arma_parameters
#' @export
darma_parameters <- function(intercept, a = list(), b = list(), tau,
                             tau_lag = 0, tau_error = 0, link = "alr",
                             base = NULL, parts = NULL) {
  check_given(intercept = missing(intercept), tau = missing(tau))
  coordinates <- given_coordinates(intercept, link, base, "helmert", parts)
  new_arma_parameters("dirichlet", coordinates, named = !is.null(parts), list(
    intercept = intercept, a = check_lags(a, intercept),
    b = check_lags(b, intercept), tau = check_number(tau, 1e-7, 1e14),
    tau_lag = check_number(tau_lag, 0, 0.999),
    tau_error = check_number(tau_error, -1, 0)
  ))
}

#' @rdname arma_parameters
#' @export
varma_parameters <- function(intercept, phi = list(), theta = list(),
                             covariance, link = "alr", base = NULL,
                             basis = "helmert", parts = NULL) {
  check_given(intercept = missing(intercept), covariance = missing(covariance))
  coordinates <- given_coordinates(intercept, link, base, basis, parts)
  size <- length(intercept)
  valid <- is_square(covariance, size) && isSymmetric(matrix(covariance, size))
  spectrum <- if (valid) cpp_symmetric_eigen(matrix(covariance, size))$values
  if (!valid || min(spectrum) <= 1e-13 * max(abs(spectrum))) {
    abort_argument(
      "covariance", sprintf("positive definite and %d by %d", size, size),
      covariance
    )
  }
  new_arma_parameters("gaussian", coordinates, named = !is.null(parts), list(
    intercept = intercept, phi = check_lags(phi, intercept),
    theta = check_lags(theta, intercept), covariance = as.matrix(covariance)
  ))
}

# Unless the parts were `named`, the values' names have nothing to match.
new_arma_parameters <- function(family, coordinates, values, named = FALSE) {
  order <- if (named) rownames(coordinates$map)
  matrices <- intersect(c("a", "b", "phi", "theta"), names(values))
  values$intercept <- by_name(values$intercept, order)
  values[matrices] <- lapply(values[matrices], lapply, by_name, order)
  values$covariance <- by_name(values$covariance, order)
  values$coordinates <- coordinates
  values$family <- family
  values$format_version <- format_version
  change_coordinates(structure(values, class = "arma_parameters"), coordinates)
}

# Named values go in the order of the coordinates.
by_name <- function(x, wanted) {
  order <- function(names) order_of_parts(wanted, names, "parts")
  if (length(x) < 2) {
    return(x)
  }
  if (is.matrix(x)) {
    x[order(rownames(x)), order(colnames(x))]
  } else {
    x[order(names(x))]
  }
}

check_coordinates <- function(parts, link, base, basis) {
  check_choice(link, c("alr", "clr", "ilr"))
  arma_coordinates(parts, link, match_base(base, parts), basis)
}

given_coordinates <- function(intercept, link, base, basis, parts) {
  if (!is.numeric(intercept) || length(intercept) == 0 ||
    !all(is.finite(intercept))) {
    abort_argument("intercept", "a vector of finite numbers", intercept)
  }
  size <- length(intercept) + 1
  parts <- check_part_count(parts, size) %||% paste0("part", seq_len(size))
  if (anyDuplicated(parts) || anyNA(parts)) {
    abort_argument("parts", "distinct names", parts)
  }
  check_coordinates(parts, link, base, basis)
}

is_square <- function(x, size) {
  is.numeric(x) && all(is.finite(x)) && NROW(x) == size && NCOL(x) == size
}

check_lags <- function(x, intercept, arg = rlang::caller_arg(x)) {
  size <- length(intercept)
  lapply(unname(if (is.list(x)) x else list(x)), function(lag) {
    if (!is_number(lag) && !is_square(lag, size)) {
      abort_argument(arg, sprintf(
        "a number, a %d by %d matrix, or a list of those", size, size
      ), lag)
    }
    lag
  })
}

# Also names the rows and columns.
change_coordinates <- function(x, new) {
  map <- new$map %*% invert_map(x$coordinates$map)
  inverse <- invert_map(map)
  x$intercept <- (map %*% c(x$intercept))[, 1]
  for (kind in intersect(c("a", "b", "phi", "theta"), names(x))) {
    x[[kind]] <- lapply(x[[kind]], function(lag) {
      if (length(lag) == 1) c(lag) else map %*% lag %*% inverse
    })
  }
  if (!is.null(x[["slopes"]])) {
    x$slopes <- map %*% x$slopes
  }
  if (x$family == "gaussian") {
    x$covariance <- map %*% tcrossprod(x$covariance, map)
  }
  x$coordinates <- new
  x
}

fit_parameters <- function(fit) {
  problem <- fit$problem
  coordinates <- fit$coordinates
  size <- nrow(coordinates$map)
  terms <- reported_terms(problem)
  sizes <- lengths(problem$layout)
  sizes[c("common", "precision")] <-
    c(size * length(terms), nrow(problem$scaling$precision))
  pieces <- split(
    unname(coef(fit)), rep(factor(names(sizes), names(sizes)), sizes)
  )
  common <- matrix(pieces$common, size, dimnames = list(NULL, terms))
  lags <- lapply(pieces[c("phi", "theta")], lag_matrices, problem)
  values <- list(intercept = common[, 1])
  if (problem$family == "gaussian") {
    covariance <- arma_track(fit)$covariance
    values <- c(values, lags)
    values$covariance <-
      coordinates$map %*% tcrossprod(covariance, coordinates$map)
  } else {
    tau <- stats::setNames(
      pieces$precision, rownames(problem$scaling$precision)
    )
    values <- c(values, list(
      a = lags$phi, b = lags$theta,
      tau = if (moving_precision(problem)) exp(tau[[1]]) else tau[[1]],
      tau_lag = c(pieces$dynamic, 0)[1], tau_error = c(pieces$dynamic, 0, 0)[2]
    ))
    values$tau_slopes <- if (length(tau) > 1) tau[-1]
  }
  values$slopes <- if (length(terms) > 1) common[, -1, drop = FALSE]
  if (sizes[["varying"]] > 0 || length(problem$offset) > 0) {
    names <- list(coordinates$parts, names(problem$varying))
    values$own_slopes <- matrix(pieces$varying, size + 1, dimnames = names)
  }
  new_arma_parameters(problem$family, coordinates, values)
}

#' @export
print.arma_parameters <- function(x, digits = 3, ...) {
  x <- check_format(x)
  cat_wrapped(paste0(
    if (x$family == "gaussian") "VARMA" else "Dirichlet ARMA",
    " parameters, in ", describe_coordinates(x$coordinates)
  ))
  hidden <- c(
    "coordinates", "family", "format_version",
    if (identical(x[["tau_error"]], 0)) c("tau_lag", "tau_error")
  )
  for (name in setdiff(names(x), hidden)) {
    values <- if (is.list(x[[name]])) x[[name]] else x[name]
    for (k in seq_along(values)) {
      cat("\n", name, if (is.list(x[[name]])) c(", lag ", k), ":\n", sep = "")
      print(values[[k]], digits = digits)
    }
  }
  invisible(x)
}

#' @rdname arma_parameters
#' @export
simulate.arma_parameters <- function(object, nsim = 1, seed = NULL, ...,
                                     n = 100, burn_in = 100, from = NULL,
                                     log = FALSE) {
  check_dots_empty(...)
  object <- check_format(object)
  check_flag(log)
  if (any(c("slopes", "own_slopes", "tau_slopes") %in% names(object))) {
    abort("argument", "These parameters go with a trend, a season or covariates.
      Simulate from the fit instead.")
  }
  burn_in <- check_count(burn_in, 0)
  n <- check_count(n)
  parts <- object$coordinates$parts
  nsim <- check_count(nsim)
  check_draw_size(nsim, as.numeric(n) + burn_in, length(parts))
  process <- parameter_process(object, n + burn_in, from)
  repeat_simulation(nsim, seed, function() {
    logs <- one_path(process, log)[burn_in + seq_len(n), , drop = FALSE]
    colnames(logs) <- parts
    if (log) {
      return(logs)
    }
    calendar <- count_periods(n, frequency = 1, start = NULL)
    new_shares(
      positive_exp(logs), calendar, rep(NA_character_, length(parts)), TRUE
    )
  })
}

# The core's Process for `steps` periods.
parameter_process <- function(x, steps, from) {
  size <- length(x$intercept)
  x <- arma_parameters(x, "alr", size + 1)
  full <- function(lag) if (length(lag) == 1) diag(lag, size) else lag
  theta <- lapply(x[["theta"]] %||% x[["b"]], full)
  phi <- lapply(x[["phi"]] %||% x[["a"]], full)
  lags <- max(length(phi), length(theta))
  if (x$family != "gaussian") {
    pad <- function(x) c(x, rep(list(full(0)), lags - length(x)))
    phi <- Map(`+`, pad(phi), pad(theta))
  }
  list(
    family = x$family, phi = phi, theta = theta,
    drift = matrix(x$intercept, size, steps),
    past = array(starting_ratios(x, phi, from), c(size, lags)),
    past_errors = matrix(0, size, lags),
    factor = lower_factor(x[["covariance"]] %||% diag(0)),
    log_tau = rep(log(x[["tau"]] %||% 1), steps),
    dynamics = c(x[["tau_lag"]] %||% 0, x[["tau_error"]] %||% 0), deviation = 0
  )
}

starting_ratios <- function(x, phi, from) {
  size <- length(x$intercept)
  root <- largest_root(phi)
  if (root > 1 + 1e-8) {
    warn("not_stationary", "These parameters are explosive: their largest root
      is {signif(root, 5)}.")
  }
  if (!is.null(from)) {
    from <- as_composition(from)
    if (!identical(dim(from), c(1L, size + 1L)) || anyNA(from)) {
      abort("shape", "{.arg from} needs one amount for each of the {size + 1}
        parts.")
    }
    from <- from[, order_of_parts(x$coordinates$parts, colnames(from), "from")]
    return(c(share_alr(from)))
  }
  if (root > 1 - 1e-8) {
    return(numeric(size))
  }
  cpp_solve(Reduce(`-`, phi, diag(size)), x$intercept) %||% numeric(size)
}
