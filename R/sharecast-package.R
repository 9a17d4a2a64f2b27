#' sharecast: forecast and explain shares
#'
#' [sharecast()] forecasts shares in one call, and [backtest()] shows how well.
#' For a model of your own choice, put data in shape with [shares()], fit with
#' [share_ets()], [share_darma()] or [share_varma()], and call
#' [forecast()][forecast.share_series]. To explain shares, see
#' [share_regression], and for their total, [total-verbs]. The geometry of the
#' simplex starts at [share_alr()] and [share_perturb()], and the Dirichlet
#' distribution at [dirichlet_density()].
#'
#' @section Threads and random numbers:
#' Paths are simulated on two threads, or on `options(sharecast.threads = n)`.
#' Each path has its own random stream, seeded from R, so [set.seed()] fixes
#' every result whatever the number of threads. Fitting uses no random numbers.
#'
#' @section Conditions:
#' Errors, warnings and messages have the class `sharecast_error`,
#' `sharecast_warning` or `sharecast_message`, and a subclass for the cause,
#' such as `sharecast_error_negative`.
#'
#' @section Size:
#' See [sharecast-limits].
#'
#' @section Stored results:
#' Shares, fits and forecasts are plain R data with a format version. They can
#' be saved with [saveRDS()] and used in another process.
#'
#' @useDynLib sharecast, .registration = TRUE
#' @importFrom Rcpp sourceCpp
#' @importFrom rlang %||% .data
#' @keywords internal
#' @aliases sharecast-package NULL
"_PACKAGE"

#' @importFrom generics forecast
#' @export
generics::forecast

#' @importFrom generics components
#' @export
generics::components

#' @importFrom generics tidy
#' @export
generics::tidy

#' @importFrom generics glance
#' @export
generics::glance

#' @importFrom generics augment
#' @export
generics::augment

#' @importFrom ggplot2 autoplot
#' @export
ggplot2::autoplot

.onLoad <- function(libname, pkgname) {
  process$id <- Sys.getpid()
  process$forked <- is_forked()
  announce_model_class()
}
