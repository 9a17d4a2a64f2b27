#' Robust covariances of a share regression
#'
#' The share regressions work with the covariances of package sandwich, and with
#' `lmtest::coeftest()`. The unit is the set: `sandwich::estfun()` has a row for
#' each: for wide data in the order of the rows, and for long data in order of
#' the set's columns with time last. `regression_sets()` lists the sets in that
#' order, and `model.matrix()` their regressors, averaged over the parts by the
#' fitted shares. A weighted row is one set, not several.
#'
#' * `sandwich::vcovHC()` allows for unequal variances. Its `type` is `"HC1"` by
#'   default, or `"HC0"`.
#' * `sandwich::vcovCL()` allows for correlation within clusters of sets. Give
#'   `cluster` as a formula, or as a column of `regression_sets()`.
#' * `sandwich::vcovHAC()` and `sandwich::NeweyWest()` allow for autocorrelation
#'   in one series of sets, and `sandwich::vcovPL()` in several. They count
#'   sets, and do not see gaps in time. Cross effects that add up to 0 need
#'   `prewhite = FALSE` and a given `lag`.
#'
#' @param fit A share regression.
#' @return A data frame with a row for each fitted set: the data of its first
#'   row.
#' @examplesIf rlang::is_installed(c("sandwich", "lmtest"))
#' fit <- share_mnl(
#'   units | week ~ log(price) + display, canned_tuna, part = "brand"
#' )
#' lmtest::coeftest(fit, sandwich::NeweyWest)
#' sqrt(diag(sandwich::vcovCL(fit, cluster = regression_sets(fit)$week %/% 13)))
#' @export
regression_sets <- function(fit) {
  design <- check_regression(fit)$solution$design
  sets <- fit$frame$data[first_rows(design, design$sets), , drop = FALSE]
  rownames(sets) <- NULL
  sets
}

# sandwich::vcovCL() drops the rows in `na.action` from a cluster that is as
# long as the data. For a cluster formula, it evaluates the `call`'s data in the
# environment of formula(). Both ways must lead to one row for each set.
with_cluster_hints <- function(fit) {
  design <- fit$solution$design
  rows <- first_rows(design, design$sets)
  if (length(rows) < nrow(fit$frame$data) && !is.unsorted(rows)) {
    fit$na.action <- seq_len(nrow(fit$frame$data))[-rows]
    class(fit$na.action) <- "omit"
  }
  fit$call <- call(
    fit$fitter, data = quote(.sets), na.action = quote(stats::na.pass)
  )
  fit
}

#' @importFrom stats formula
#' @export
formula.share_regression <- function(x, ...) {
  formula <- check_format(x)$arguments$formula
  env <- new.env(parent = environment(formula))
  # On the way, sandwich evaluates the model's own terms and throws them away.
  stand_ins <- rep(list(function(...) logical(x$nobs)), 7)
  names(stand_ins) <- c("|", "lag", "adstock", "ilr", "acomp", "alr", "clr")
  delayedAssign(
    ".sets", list2env(c(regression_sets(x), stand_ins), parent = env),
    assign.env = env
  )
  environment(formula) <- env
  formula
}

# The linear map from the free parameters to the coefficients that are not NA.
coefficient_jacobian <- function(fit) {
  free <- fit$solution$free
  unit <- diag(length(fit$solution$parameters))[, free, drop = FALSE]
  jacobian <- map_parameters(
    unit, coefficient_view(fit$frame, fit$settings), fit$frame
  )
  rownames(jacobian) <- names(coef(fit))
  jacobian[!is.na(coef(fit)), , drop = FALSE]
}

# A left inverse, found with the rows scaled so that units do not matter.
left_inverse <- function(jacobian) {
  scale <- 1 / apply(abs(jacobian), 1, max)
  qr.coef(qr(scale * jacobian, LAPACK = TRUE), diag(scale, length(scale)))
}

# The covariance of the core's parameters, from one of the coefficients.
parameter_covariance <- function(fit, vcov) {
  jacobian <- coefficient_jacobian(fit)
  given <- if (is.function(vcov)) vcov(fit) else vcov
  terms <- rownames(jacobian)
  if (!is.matrix(given) || !all(terms %in% rownames(given))) {
    abort_argument(
      "vcov", "a covariance of the coefficients, with their names", given
    )
  }
  inverse <- left_inverse(jacobian)
  covariance <- 0 * fit$solution$inverse
  free <- fit$solution$free
  covariance[free, free] <- inverse %*%
    tcrossprod(given[terms, terms, drop = FALSE], inverse)
  covariance
}

regression_estfun <- function(x, ...) {
  solution <- check_format(x)$solution
  scores <- cpp_regress_scores(
    solution$design, solution$family, solution$parameters
  )
  by_coefficient(scores, x)
}

regression_model_matrix <- function(object, ...) {
  solution <- check_format(object)$solution
  size <- length(solution$parameters)
  means <- by_blocks(solution$design, size, function(block) {
    cells <- linearise(block, solution$parameters)
    unname(rowsum(cells$shares * cells$jacobian, cells$set))
  })
  by_coefficient(do.call(rbind, means), object)
}

# Turns derivatives in the core's parameters, a row for each set, into those in
# the coefficients.
by_coefficient <- function(derivatives, fit) {
  jacobian <- coefficient_jacobian(fit)
  derivatives <- derivatives[, fit$solution$free, drop = FALSE] %*%
    left_inverse(jacobian)
  dimnames(derivatives) <- list(NULL, rownames(jacobian))
  derivatives
}

regression_vcov_hac <- function(x,
                                order.by = NULL, # nolint: object_name_linter.
                                ...) {
  in_time <- function() {
    places <- set_places(x, x$solution$design$sets)
    on_one_line(places$series, places$period)
  }
  sandwich::vcovHAC.default(x, order.by %||% in_time(), ...)
}

regression_bread <- function(x, ...) {
  known <- !is.na(coef(x))
  x$nobs * vcov(x)[known, known, drop = FALSE] / x$solution$scale
}

regression_vcov_hc <- function(x, type = "HC1", ...) {
  check_dots_empty(...)
  solution <- x$solution
  adjustment <- if (check_choice(type, c("HC1", "HC0")) == "HC1") {
    solution$ratios / solution$df_residual
  }
  (adjustment %||% 1) * sandwich::sandwich(x)
}

regression_coeftest <- function(x,
                                vcov. = NULL, # nolint: object_name_linter.
                                df = x$estimates$df, ...) {
  lmtest::coeftest.default(x, vcov., df, ...)
}

#' @rawNamespace S3method(sandwich::estfun, share_regression, regression_estfun)
#' @rawNamespace S3method(sandwich::bread, share_regression, regression_bread)
#' @rawNamespace S3method(sandwich::vcovHC, share_regression,
#'   regression_vcov_hc)
#' @rawNamespace S3method(sandwich::vcovHAC, share_regression,
#'   regression_vcov_hac)
#' @rawNamespace S3method(stats::model.matrix, share_regression,
#'   regression_model_matrix)
#' @rawNamespace S3method(lmtest::coeftest, share_regression,
#'   regression_coeftest)
NULL
