#' Forecast shares
#'
#' Simulates joint future paths, every one of which adds up to 1 at every step,
#' and summarises them. An 80% interval runs from the 10th to the 90th
#' percentile, which section 4 of Snyder et al. (2017) misprints. A part that is
#' gone is forecast as 0.
#'
#' With `estimation_error = TRUE`, the paths are spread over other values that
#' the parameters, the final states and the covariance might have. This matters
#' in short series, and a message says so unless the argument is given.
#' [share_ets()] takes up to 100 such sets: see Uncertainty there.
#' The ARMA models take 500: see Short series in [share_darma()]. Their choice
#' of model is taken as given.
#'
#' An ARMA model whose paths explode, so that shares fall below the smallest
#' number that R can hold, gives a warning.
#'
#' @param object A fit to a time series of shares.
#' @param h A whole number of periods ahead, or the last period to forecast: a
#'   date, a date-time or a string in any [spelling][reading-time], taken to its
#'   end. A plain number is always a count, so write a year as `"2030"`. The
#'   default is all of `newdata`, or else two seasons, or 10 periods for data
#'   without a season.
#' @param level A numeric vector of percentages for the intervals.
#' @param nsim A whole number of paths. `nsim * h * parts` may not exceed 500
#'   million, which take 4 GB.
#' @param newdata For a fit with covariates, a data frame of their future values
#'   in the shape of the fit's data. Rows are matched by their
#'   [time][reading-time]; wide data without one are taken in order. A covariate
#'   of another class than the fit's is converted, or is an error. A period with
#'   a missing value is forecast as `NA`, with a warning; in an ARMA model, so
#'   are all after it.
#' @param estimation_error A logical: whether the intervals allow for the
#'   parameters having been estimated.
#' @param ... Not used, and an error.
#' @return A forecast of class `share_forecast`: see [draws()] for its table and
#'   paths, [forecast_probability()], [forecast_moments()] and [plots].
#' @inherit share_ets references
#' @examples
#' fit <- share_ets(Seatbelts[, c("drivers", "front", "rear")])
#' set.seed(1)
#' fc <- forecast(fit, h = 12)
#' fc
#' head(as.data.frame(fc))
#' forecast(fit, h = "Mar 1985")
#' @export
forecast.share_series <- function(object, h = NULL, level = c(80, 95),
                                  nsim = 10000, newdata = NULL,
                                  estimation_error = FALSE, ...) {
  check_dots_empty(...)
  level <- check_levels(level)
  object <- check_format(object)
  h <- horizon_steps(h, attr(object$y, "calendar"))
  future <- plan_future(object, h, newdata, nsim)
  if (missing(estimation_error)) {
    note_scarcity(object, nrow(future$covariates$common))
  }
  new_forecast(
    draw_paths(
      object, future$covariates, future$nsim, check_flag(estimation_error)
    ),
    calendar = future$calendar, level = level, history = object$y,
    title = object$title,
    moments = log_share_moments(object, future$covariates),
    unknown = future$unknown
  )
}

#' Point forecasts and fitted shares
#'
#' `predict()` gives the fitted shares or, with `n.ahead` or `newdata`, the
#' forecast means. It simulates with a fixed seed, so it always gives the same
#' numbers and leaves R's random stream alone.
#'
#' @inheritParams forecast.share_series
#' @param n.ahead A whole number of periods ahead.
#' @param interval `"none"`; `"prediction"` for limits on the future shares; or
#'   `"confidence"` for limits on the path without future errors, which varies
#'   only by estimation error, and whose mean is then the point forecast.
#' @param level A number between 0 and 1, the level of the limits.
#' @param se.fit A logical: whether to add the standard deviation of the paths.
#' @return A matrix with a row per period and a column per part. With `interval`
#'   or `se.fit`, a list of such matrices: `fit`, then `lwr` and `upr`, or
#'   `se.fit`.
#' @examples
#' fit <- share_ets(Seatbelts[, c("drivers", "front", "rear")])
#' predict(fit, n.ahead = 4)
#' predict(fit, n.ahead = 2, interval = "prediction")
#' @importFrom stats predict
#' @export
predict.share_series <- function(object, newdata = NULL,
                                 n.ahead = NULL, # nolint: object_name_linter.
                                 interval = "none", level = 0.95,
                                 se.fit = FALSE, # nolint: object_name_linter.
                                 nsim = 10000, ...) {
  check_dots_empty(...)
  request <- check_prediction(interval, level, se.fit, c(n.ahead, newdata))
  if (!request$ahead) {
    return(fitted(object))
  }
  object <- check_format(object)
  future <- plan_future(object, n.ahead, newdata, nsim, "n.ahead")
  if (interval == "prediction") {
    note_scarcity(object, nrow(future$covariates$common))
  }
  local_fixed_seed()
  of_mean <- interval == "confidence"
  paths <- draw_paths(object, future$covariates, future$nsim, of_mean, !of_mean)
  summary <- summarise_draws(paths, 0, request$tails)
  result <- list(fit = summary[[1]], lwr = summary[[3]], upr = summary[[4]])
  result <- result[seq_len(if (interval == "none") 1 else 3)]
  if (se.fit) {
    result$se.fit <- apply(paths, 2:3, stats::sd)
  }
  result <- lapply(result, function(x) {
    x[future$unknown, ] <- NA
    dimnames(x) <- list(period_labels(future$calendar), colnames(object$y))
    x
  })
  if (request$plain) result$fit else result
}

# Whether predict() looks `ahead`, whether it gives `plain` points, and the
# `tails` of its limits. `future` is NULL unless the user asked for any.
check_prediction <- function(interval, level, errors, future) {
  check_choice(interval, c("none", "prediction", "confidence"))
  tails <- level_tails(level)
  plain <- !check_flag(errors, "se.fit") && interval == "none"
  if (is.null(future) && !plain) {
    abort("argument", "Limits and standard errors are for future periods: give
      {.arg n.ahead} or {.arg newdata}.")
  }
  list(ahead = !is.null(future), plain = plain, tails = tails)
}

# The calendar and covariates ahead, and which periods lack a covariate.
plan_future <- function(fit, h, newdata, nsim, arg = "h") {
  nsim <- check_count(nsim)
  if (!is.null(h)) {
    h <- check_count(h, arg = arg)
    check_draw_size(nsim, h, ncol(fit$y))
  }
  if (has_covariates(fit) == is.null(newdata)) {
    abort("newdata", if (has_covariates(fit)) {
      "This fit has covariates, so {.arg newdata} must give their future
       values."
    } else {
      "This fit has no covariates, so it cannot use {.arg newdata}; give
       {.arg {arg}} instead."
    })
  }
  covariates <- if (has_covariates(fit)) {
    future_covariates(fit, newdata, h)
  } else {
    no_covariates(h %||% default_horizon(attr(fit$y, "calendar")))
  }
  steps <- nrow(covariates$common)
  # The exact covariances take as much room as one path for each part.
  check_draw_size(max(nsim, ncol(fit$y)), steps, ncol(fit$y))
  calendar <- future_calendar(attr(fit$y, "calendar"), steps)
  needed <- matrix(fit$active, steps, ncol(fit$y), TRUE, dimnames(fit$y))
  unknown <- rowSums(lacking_covariates(covariates, needed, calendar)) > 0
  if (inherits(fit, "share_arma")) {
    unknown <- cumsum(unknown) > 0
  }
  if (any(unknown)) {
    warn("newdata", "A covariate is missing, so the forecast is {.code NA}, in
      {enumerate(period_labels(calendar, which(unknown)))}.")
  }
  list(
    calendar = calendar, covariates = covariates, unknown = unknown, nsim = nsim
  )
}

has_covariates <- function(fit) {
  length(fit$blueprint$varies) > 0 || !is.null(fit$covariates$offset) ||
    !is.null(fit$covariates$precision)
}

default_horizon <- function(calendar) {
  season <- round(calendar$frequency)
  if (season > 1) 2 * season else 10
}
