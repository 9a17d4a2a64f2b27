#' Check the errors of a model of one series
#'
#' The residual analysis of section 3.2.1 of Chang, Chen and Fomby (2017): the
#' autocorrelations and partial autocorrelations, Ljung and Box's test of no
#' autocorrelation, and [three tests of normality][normality_test]: Doornik and
#' Hansen's, and the angle and radius tests on pairs of consecutive errors. The
#' first test loses a degree of freedom for each ARMA coefficient, smoothing
#' parameter or lag of the series.
#'
#' The errors are those of `residuals(fit, "standard")`: the innovations of
#' [csc_model()] over their standard deviation, the relative errors of a
#' [holt_winters()] fit that draws such, and otherwise the plain errors.
#' `plot(fit, "acf")` and `plot(fit, "qq")` show them.
#'
#' @param fit A fit to one series.
#' @param lags One or more whole numbers. By default two seasons and at least
#'   12, but at most a fifth of the periods.
#' @return A list of `tests`, a data frame of `test`, `lags`, `statistic`, `df`
#'   and `p.value`; `correlations`, one of `lag`, `acf`, `pacf` and their 95%
#'   `bound`; and, from 16 errors on, `paired_tests`, which is like `tests` and
#'   has the angle and radius tests.
#' @inherit csc_model references
#' @examples
#' total_diagnostics(
#'   csc_model(AirPassengers, order = c(2, 0)), lags = c(12, 24)
#' )
#' @export
total_diagnostics <- function(fit, lags = NULL) {
  fit <- check_class(fit, "total_model", "a fit to one series")
  diagnose_series(fit, errors_to_test(fit, TRUE), lags)
}

diagnose_series <- function(fit, tested, lags) {
  lags <- unlist(lags) %||% default_lags(tested)
  if (length(lags) == 0) {
    abort_argument("lags", "one or more whole numbers", lags)
  }
  structure(
    list(
      title = fit$title, tests = test_table(tested, lags, ljung_box),
      correlations = error_correlations(tested, max(lags)),
      paired_tests = paired_test_table(tested)
    ),
    class = "total_diagnostics"
  )
}

ljung_box <- function(tested, lags) {
  n <- nrow(tested$errors)
  check_lag_count(lags, tested)
  correlations <- error_correlations(tested, lags)$acf
  chi_square_test(
    n * (n + 2) * sum(correlations^2 / (n - seq_len(lags)), na.rm = TRUE),
    lags - tested$parameters, tested, paste("Ljung-Box test to lag", lags)
  )
}

#' @export
print.total_diagnostics <- function(x, ...) {
  print_tests(x, "Ljung-Box")
  table <- x$correlations
  beyond <- function(name) {
    lags <- table$lag[which(abs(table[[name]]) > table$bound)]
    if (length(lags) == 0) "none" else paste(lags, collapse = ", ")
  }
  cat("\n")
  cat_wrapped(sprintf(
    "Lags to %d with a correlation beyond %.2f: %s. With a partial one: %s.",
    nrow(table), table$bound[1], beyond("acf"), beyond("pacf")
  ))
  invisible(x)
}
