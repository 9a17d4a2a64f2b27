#' The models that were tried
#'
#' The table behind an automatic choice. All its models are fitted to the same
#' periods.
#'
#' @param fit A fit to a time series of shares, or from [csc_model()].
#' @return A data frame with a row per model, its number of parameters `df`,
#'   whether it `converged`, and whether it was `chosen`.
#'
#'   For [share_ets()] it is like Table 4 of Snyder et al. (2017), with the
#'   smoothing parameters, the log generalised variance `lgv`, `aic_sharp`
#'   (`lgv + 2 df`), `coverage` (the fraction of periods with Q below its 90%
#'   limit) and `runaway` (see Restraint there). The estimates are those of
#'   maximum likelihood, which `coef()` gives only with `seeds = "ml"`.
#'
#'   For [share_darma()] and [share_varma()] it has `p`, `q`, `matrices`,
#'   `season`, `nobs`, `logLik`, `AIC`, `BIC`, and whether the fit is
#'   `stationary` and `invertible`.
#'
#'   For [csc_model()] it has `p`, `q`, `nobs`, `logLik`, `AIC`, `BIC`, and
#'   whether the fit is at the `edge` of what is allowed.
#' @inherit share_ets references
#' @examples
#' y <- shares(us_expenditure[1:4], time = "quarter")
#' candidates(share_ets(y, season = "none"))
#' candidates(share_varma(y, season = "none", max_order = c(2, 1)))
#' @export
candidates <- function(fit) {
  classes <- c("share_series", "csc_model")
  check_class(fit, classes, "a fit that chooses among models")$candidates
}
