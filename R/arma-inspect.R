#' Look inside an ARMA fit
#'
#' `darma_paths()` gives what a Dirichlet fit expected of each period, given the
#' past. `varma_errors()` gives the standard deviations and correlations of a
#' Gaussian fit's errors. Both are in the fit's coordinates.
#'
#' @param fit A fit from [share_darma()], or for `varma_errors()` from
#'   [share_varma()].
#' @return `darma_paths()` gives a list over the periods in the likelihood:
#'   `time`, the matrices `eta` and `alpha`, the vector `tau`, and `covariance`,
#'   an array `[coordinate, coordinate, period]` (the paper's equation 7). See
#'   [plots] for pictures of them.
#'
#'   `varma_errors()` gives a data frame of `term` (`sigma[a]` or `rho[a,b]`),
#'   `estimate` and `std.error`. The estimates are those of maximum likelihood,
#'   and the standard errors assume normal errors.
#' @inherit share_darma references
#' @examples
#' y <- shares(us_expenditure[1:4], time = "quarter")
#' fit <- share_darma(y, order = c(2, 0))
#' tail(darma_paths(fit)$alpha)
#' plot(fit, "covariance")
#' varma_errors(share_varma(y, order = c(2, 0)))
#' @export
darma_paths <- function(fit) {
  check_class(fit, "share_darma", "a fit from share_darma()")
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
varma_errors <- function(fit) {
  check_class(fit, "share_varma", "a fit from share_varma()")
  covariance <- fit_parameters(fit)$covariance
  names <- rownames(covariance)
  sigma <- unname(sqrt(diag(covariance)))
  pairs <- which(lower.tri(covariance), arr.ind = TRUE)
  rho <- stats::cov2cor(covariance)[pairs]
  data.frame(
    term = c(
      sprintf("sigma[%s]", names),
      sprintf("rho[%s,%s]", names[pairs[, 2]], names[pairs[, 1]])
    ),
    estimate = c(sigma, rho),
    std.error = c(sigma / sqrt(2), 1 - rho^2) / sqrt(fit$nobs)
  )
}

format_varma_errors <- function(table) {
  new_table(list(
    " " = format(table$term), Estimate = significant(table$estimate, 3),
    "Std. Error" = significant(table$std.error, 3)
  ))
}

arma_tested_errors <- function(fit, standardise) {
  problem <- fit$problem
  cells <- if (problem$scalar) 1 else nrow(problem$ratios)^2
  used <- likelihood_periods(problem)
  errors <- if (standardise && problem$family != "gaussian") {
    quantile_residuals(
      t(problem$logs[, used]), t(arma_track(fit)$alpha[, used])
    )
  } else {
    tcrossprod(arma_errors(fit)[used, , drop = FALSE], fit$coordinates$map)
  }
  list(
    errors = errors, parameters = cells * (problem$p + problem$q),
    parts = fit$coordinates$parts
  )
}

# Independent standard normals, if the log shares are Dirichlet. From the second
# largest part down, each part's share of itself and all larger parts is beta.
quantile_residuals <- function(logs, alpha) {
  ranked <- order(-colMeans(logs))
  pooled <- logs[, ranked[1]]
  shape <- alpha[, ranked[1]]
  residuals <- matrix(0, nrow(logs), ncol(logs) - 1)
  for (k in seq_len(ncol(residuals))) {
    j <- ranked[k + 1]
    odds <- logs[, j] - pooled
    # The smaller side's tail keeps its digits.
    residuals[, k] <- ifelse(odds < 0,
      beta_score(odds, alpha[, j], shape), -beta_score(-odds, shape, alpha[, j])
    )
    pooled <- pooled - stats::plogis(-odds, log.p = TRUE)
    shape <- shape + alpha[, j]
  }
  residuals
}

# The normal quantile of a beta variable's probability, from its log odds.
beta_score <- function(odds, a, b) {
  x <- stats::plogis(odds)
  below <- stats::pbeta(x, a, b, log.p = TRUE)
  above <- stats::pbeta(x, a, b, lower.tail = FALSE, log.p = TRUE)
  tiny <- odds < -600
  below[tiny] <- pmin((a * odds - log(a) - lbeta(a, b))[tiny], -1e-300)
  ifelse(below < above | tiny,
    stats::qnorm(below, log.p = TRUE), -stats::qnorm(above, log.p = TRUE)
  )
}
