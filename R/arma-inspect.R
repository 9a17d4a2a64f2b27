#' Look inside an ARMA fit
#'
#' `darma_paths()` gives what a Dirichlet fit expected of each period, given the
#' past. `varma_errors()` gives the standard deviations and correlations of a
#' Gaussian fit's errors. `residuals(fit, "link")` gives the errors of either
#' model, the paper's `h(y) - eta`. All are in the fit's coordinates.
#'
#' @param fit A fit from [share_darma()], or for `varma_errors()` from
#'   [share_varma()].
#' @param object A fit from either.
#' @param type `"link"`, or one of the types of [every fit][fit-verbs].
#' @param conf.int A logical: whether to add `conf.low` and `conf.high`.
#' @param conf.level A number between 0 and 1, their level.
#' @param ... Not used, and an error.
#' @return `darma_paths()` gives a list over the periods after the first lags:
#'   `time`, the matrices `eta` and `alpha`, the vector `tau`, and `covariance`,
#'   an array `[coordinate, coordinate, period]` (the paper's equation 7). See
#'   [plots] for pictures of them.
#'
#'   `varma_errors()` gives a data frame of `term` (`sigma[a]` or `rho[a,b]`),
#'   `estimate` and `std.error`. The estimates are those of maximum likelihood,
#'   and the standard errors assume normal errors. The limits of a `sigma` are
#'   from the chi-square distribution and those of a `rho` from Fisher's z, both
#'   on the degrees of freedom that the coefficients leave.
#'
#'   `residuals(fit, "link")` is a matrix with a row per period, in order of
#'   time, and a column per coordinate. It is `NA` where a part that the
#'   coordinate needs is not in the likelihood.
#' @inherit share_darma references
#' @examples
#' y <- shares(us_expenditure[1:4], time = "quarter")
#' fit <- share_darma(y, order = c(2, 0))
#' tail(darma_paths(fit)$alpha)
#' plot(fit, "covariance")
#' plot(fit, "link")
#' varma_errors(share_varma(y, order = c(2, 0)), conf.int = TRUE)
#' @export
darma_paths <- function(fit) {
  fit <- check_class(fit, "share_darma", "a fit from share_darma()")
  problem <- fit$problem
  used <- likelihood_periods(problem)
  track <- arma_track(fit)
  map <- fit$coordinates$map
  alpha <- t(track$alpha[, used, drop = FALSE])
  colnames(alpha) <- fit$coordinates$parts
  contrasts <- cbind(map, -rowSums(map))
  covariance <- apply(trigamma(alpha), 1, function(variances) {
    contrasts %*% (variances * t(contrasts))
  })
  list(
    time = stats::time(fit$y)[used],
    eta = t(map %*% (track$eta[, used, drop = FALSE] + c(problem$centre))),
    alpha = alpha, tau = rowSums(alpha),
    covariance = array(
      covariance, c(dim(map), length(used)),
      list(rownames(map), rownames(map), NULL)
    )
  )
}

#' @rdname darma_paths
#' @export
varma_errors <- function(fit,
                         conf.int = FALSE, # nolint: object_name_linter.
                         conf.level = 0.95) { # nolint: object_name_linter.
  fit <- check_class(fit, "share_varma", "a fit from share_varma()")
  tails <- level_tails(conf.level)
  covariance <- fit_parameters(fit)$covariance
  names <- rownames(covariance)
  sigma <- unname(sqrt(diag(covariance)))
  pairs <- which(lower.tri(covariance), arr.ind = TRUE)
  rho <- stats::cov2cor(covariance)[pairs]
  own <- equation_freedom(fit)
  joint <- pair_freedom(fit, own, pairs)
  table <- data.frame(
    term = c(
      sprintf("sigma[%s]", names),
      sprintf("rho[%s,%s]", names[pairs[, 2]], names[pairs[, 1]])
    ),
    estimate = c(sigma, rho),
    std.error = c(sigma / sqrt(2), 1 - rho^2) /
      sqrt(c(own$counts, joint$counts))
  )
  if (check_flag(conf.int)) {
    table[c("conf.low", "conf.high")] <- lapply(tails, function(tail) {
      c(
        sigma * sqrt(own$counts / stats::qchisq(1 - tail, own$freedom)),
        tanh(atanh(rho) + stats::qnorm(tail) / sqrt(pmax(joint$freedom - 2, 0)))
      )
    })
  }
  table
}

#' @rdname darma_paths
#' @export
residuals.share_arma <- function(object, type = "response", ...) {
  check_dots_empty(...)
  if (check_choice(type, c("response", "logratio", "link")) != "link") {
    return(NextMethod())
  }
  coordinate_errors(check_format(object))
}

format_varma_errors <- function(table) {
  new_table(list(
    " " = format(table$term), Estimate = significant(table$estimate, 3),
    "Std. Error" = significant(table$std.error, 3)
  ))
}

arma_tested_errors <- function(fit, standardise) {
  problem <- fit$problem
  errors <- arma_errors(fit)
  if (!is.null(problem$gaps)) {
    errors <- complete_block(errors)
  }
  parts <- match(colnames(errors), fit$coordinates$parts)
  used <- which(!is.na(rowSums(errors)))
  cells <- if (problem$scalar) 1 else (length(parts) - 1)^2
  errors <- if (standardise && problem$family != "gaussian") {
    logs <- t(problem$logs[parts, used, drop = FALSE])
    alpha <- t(arma_track(fit)$alpha[parts, used, drop = FALSE])
    quantile_residuals(logs, alpha)
  } else {
    if (length(parts) == nrow(problem$logs)) {
      errors <- coordinate_errors(fit)
    } else {
      errors <- errors[, -1, drop = FALSE] - errors[, 1]
    }
    # A period after a gap has larger errors.
    inflation <- problem$gaps$log_inflation[used] %||% 0
    errors[used, , drop = FALSE] / exp(inflation / 2)
  }
  list(
    errors = errors, parameters = cells * (problem$p + problem$q),
    parts = fit$coordinates$parts[parts], line = used
  )
}
