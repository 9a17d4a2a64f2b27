#' Holt-Winters smoothing of one series
#'
#' Exponential smoothing of a level, and optionally of a trend and a season, as
#' in section 3.4 of Cowpertwait and Metcalfe (2009). It takes the arguments of
#' [stats::HoltWinters()], uses its start values, and with the same parameters
#' gives the same results. Where the book has `beta = 0, gamma = 0`, write
#' `FALSE`; a 0 keeps the component, at its start value.
#'
#' Parameters left as `NULL` minimise the sum of squared one-step errors. That
#' sum often has several minima, so Newton's method starts from each hollow of a
#' grid. The result does not depend on the units.
#'
#' A missing value skips the update. If one lies among the seasons that give the
#' start values, a regression on time and season stands in for it there.
#'
#' Standard errors are those of nonlinear least squares, and only a rough guide
#' for a parameter at 0 or 1. `logLik()` takes the errors to be normal with one
#' variance.
#'
#' @section Intervals:
#' Start values that are taken as known bias the smoothing parameters. So
#' `confint()` and `estimation_error = TRUE` integrate out those that you have
#' not given, use every period, and take the `errors` as absolute or relative.
#' The limits are those of a likelihood ratio test, widened if need be to hold
#' the estimate. A message says when they take in nearly all of 0 to 1. The
#' paths draw the parameters, the variance and the states from their posterior
#' under flat priors, so on a short series their centre can differ from
#' `predict()`. With very long seasons, only the level's and the trend's start
#' values are integrated out.
#'
#' @param x One series: a numeric vector, `ts`, zoo, xts or tsibble, or a data
#'   frame with one column of numbers beside its time.
#' @param alpha,beta,gamma Numbers from 0 to 1 that smooth the level, the trend
#'   and the season, or `NULL` to estimate them. `beta = FALSE` leaves out the
#'   trend, and `gamma = FALSE` the season.
#' @param seasonal `"additive"` or `"multiplicative"`, which may be abbreviated.
#' @param frequency A number: the periods in a season, such as 12 for months. By
#'   default it follows from the time.
#' @param start.periods A whole number of seasons, at least 2, whose classical
#'   decomposition gives the start values.
#' @param l.start,b.start,s.start Start values of your own: numbers for the
#'   level and the trend, and a numeric vector with one for each period of the
#'   season.
#' @param optim.start A numeric vector named `alpha`, `beta` and `gamma`: one
#'   more start for the search.
#' @param optim.control A list, of which only `maxit` has an effect.
#' @param damped A logical: whether the trend fades by a factor `phi` each
#'   period.
#' @param phi A number above 0 and at most 1 that fixes the damping. Otherwise
#'   it is estimated between 0.8 and 0.98.
#' @param initial `"classical"` uses up the first season, or the first one or
#'   two values, for the start. `"estimate"` chooses start values by least
#'   squares too; they then apply from the first period, and every period is
#'   fitted.
#' @param errors What paths draw: `"absolute"` errors, normal with one variance;
#'   or `"relative"` ones, a lognormal factor. The default is relative for a
#'   multiplicative season.
#' @param time,start,value As in [shares()]: the column of time, or a vector of
#'   times; the first period of data with no time; and the column of the series.
#' @param format,tz Strings, as in [shares()]: how the times are spelled, and
#'   the zone whose clocks they keep to.
#' @param launch The first period that counts, as a time of the data; for data
#'   with no time, its position. By default, two or more zeros at the start are
#'   taken to lie before a launch, unless the series is ever negative or has
#'   about as long a run of zeros later.
#' @return A fit of class `holt_winters`: see [total-verbs] and [total-plots].
#'   `coef()` gives the smoothing parameters. As in `HoltWinters()`, the fit
#'   holds `alpha`, `beta`, `gamma`, `SSE` and the final states, `coefficients`;
#'   also `phi`, and the `start` values. `augment()` adds the `level`, `trend`
#'   and `season` behind each fitted value.
#' @references Cowpertwait, P. S. P. and Metcalfe, A. V. (2009). *Introductory
#'   Time Series with R*, chapter 3. Springer.
#' @examples
#' fit <- holt_winters(AirPassengers, seasonal = "multiplicative")
#' fit
#' plot(fit, "components")
#' plot(forecast(fit, h = 48))
#'
#' # A level alone, on a series with gaps
#' holt_winters(presidents, beta = FALSE, gamma = FALSE)
#' @export
# nolint start: object_name_linter.
holt_winters <- function(x, alpha = NULL, beta = NULL, gamma = NULL,
                         seasonal = "additive", frequency = NULL,
                         start.periods = 2, l.start = NULL, b.start = NULL,
                         s.start = NULL,
                         optim.start = c(alpha = 0.3, beta = 0.1, gamma = 0.1),
                         optim.control = list(), damped = !is.null(phi),
                         phi = NULL, initial = "classical", errors = NULL,
                         time = NULL, start = NULL, value = NULL, format = NULL,
                         tz = NULL, launch = NULL) {
  # nolint end
  check_given(x = missing(x))
  series <- as_series(x, frequency, time, start, value, format, tz)
  settings <- list(
    alpha = alpha, beta = beta, gamma = gamma, seasonal = seasonal,
    start.periods = start.periods, l.start = l.start, b.start = b.start,
    s.start = s.start, optim.start = optim.start, optim.control = optim.control,
    phi = phi, initial = initial, errors = errors
  )
  launched <- blank_before_launch(series, launch)
  form <- holt_form(launched, settings, check_flag(damped))
  problem <- holt_problem(launched, form, settings)
  solution <- cpp_holt_fit(
    problem$values, form$multiplicative, problem$guess, problem$lower,
    problem$upper, holt_iterations(optim.control)
  )
  settings$launch <- launch
  settings$damped <- if (!missing(damped)) damped
  settings <- c(settings, list(frequency = frequency), series$options)
  new_holt_winters(solution, problem, form, series, settings)
}

# Which components the model has.
holt_form <- function(series, settings, damped) {
  kinds <- c("additive", "multiplicative")
  seasonal <- match_choice(settings$seasonal, kinds, "seasonal")
  check_choice(settings$initial, c("classical", "estimate"), "initial")
  season <- !isFALSE(settings$gamma)
  multiplicative <- seasonal == kinds[2] && season
  form <- list(
    trend = !isFALSE(settings$beta), damped = damped, season = season,
    multiplicative = multiplicative,
    period = if (season) holt_period(series) else 1L,
    estimated = settings$initial == "estimate",
    relative = check_choice(
      settings$errors %||% if (multiplicative) "relative" else "absolute",
      c("absolute", "relative"), "errors"
    ) == "relative"
  )
  check_holt_form(form, series, settings)
}

holt_period <- function(series) {
  if (round(series$calendar$frequency) < 2) {
    abort("season", c(
      "A season needs its length, but the data have frequency 1.",
      i = "Give {.arg frequency}, such as 12 for months, or leave out the season
           with {.code gamma = FALSE}.",
      i = if (!series$dated) {
        "For {.code share_totals(y)}, which has no time of its own, give
         {.code time = time(y)}."
      }
    ))
  }
  season_count(series$calendar)
}

check_holt_form <- function(form, series, settings) {
  idle <- c(
    damped = form$damped & !form$trend,
    phi = !is.null(settings$phi) & !form$damped,
    b.start = !is.null(settings$b.start) & !form$trend,
    s.start = !is.null(settings$s.start) & !form$season
  )
  if (any(idle)) {
    abort("argument", "{.arg {names(which(idle))}} belong{?s/} to a component
      that the other arguments leave out.")
  }
  if (form$multiplicative) {
    refuse_non_positive(series, "x", "A multiplicative season needs positive
      values; use {.code seasonal = \"additive\"}.")
  } else if (form$relative) {
    refuse_non_positive(series, "x", "Relative errors need positive values.")
  }
  form
}

# The `values` at the `rows` that are fitted, in a `unit` that makes them about
# 1; and the core's vector of parameters, as a `guess` and its bounds.
holt_problem <- function(series, form, settings) {
  unit <- binary_unit(series$values)
  start <- holt_start(series$values / unit, form, settings, unit)
  smoothing <- rbind(
    smoothing_bounds(settings$alpha, "alpha"),
    if (form$trend) smoothing_bounds(settings$beta, "beta") else 0,
    if (form$season) smoothing_bounds(settings$gamma, "gamma") else 0,
    if (form$damped) damping_bounds(settings$phi) else 1
  )
  reach <- ifelse(start$free, Inf, 0)
  problem <- list(
    values = series$values[start$rows] / unit, rows = start$rows, unit = unit,
    guess = c(check_optim_start(settings$optim.start), 0.95, start$states),
    lower = c(smoothing[, 1], start$states - reach),
    upper = c(smoothing[, 2], start$states + reach)
  )
  problem$free <- which(problem$lower < problem$upper)
  lacking <- length(problem$free) + 1 - sum(!is.na(problem$values))
  if (lacking > 0) {
    abort_short_series(series$values, lacking)
  }
  problem
}

smoothing_bounds <- function(x, arg) {
  if (is.null(x)) c(0, 1) else rep(check_number(x, 0, 1, arg = arg), 2)
}

damping_bounds <- function(phi) {
  if (is.null(phi)) c(0.8, 0.98) else rep(check_number(phi, 1e-8, 1), 2)
}

check_optim_start <- function(x) {
  guess <- c(alpha = 0.3, beta = 0.1, gamma = 0.1)
  if (!is.numeric(x) || !isTRUE(all(x >= 0 & x <= 1)) || length(x) > 3 ||
    !all(names(x) %in% names(guess))) {
    abort_argument(
      "optim.start", "numbers from 0 to 1, named alpha, beta and gamma", x
    )
  }
  guess[names(x) %||% seq_along(x)] <- x
  guess
}

holt_iterations <- function(control) {
  if (!is.list(control)) {
    abort_argument("optim.control", "a list", control)
  }
  if (length(control) > ("maxit" %in% names(control))) {
    inform("unused_control", "Of {.arg optim.control}, only {.code maxit} has an
      effect: the search is not {.fn optim}'s.")
  }
  check_count(control[["maxit"]] %||% 200, arg = "maxit")
}
