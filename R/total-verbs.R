#' Forecasts and other verbs for the models of one series
#'
#' Fits from [csc_model()], [holt_winters()], [bass_model()] and [lead_lag()]
#' answer the [verbs of every fit][fit-verbs], and these.
#'
#' `forecast()` simulates joint future paths and summarises them. Except for the
#' Bass model, paths come in pairs with opposite errors, so that means and
#' medians have little or no simulation error. `predict()` gives point forecasts
#' without simulation; its limits come from paths with a fixed seed.
#'
#' @inheritParams forecast.share_series
#' @inheritParams predict.share_series
#' @param object,x A fit to one series.
#' @param h,n.ahead A whole number of periods ahead. `h` may instead be the last
#'   period to forecast, as in [forecast.share_series()]. Its default is all of
#'   `newdata`, or else two seasons, or 10 periods without a season. A
#'   [csc_model()] with `lead` above 1 has one step, the total of that many
#'   periods.
#' @param level For `forecast()`, a numeric vector of percentages. For
#'   `predict()`, a number between 0 and 1.
#' @param nsim A whole number of paths.
#' @param newdata For [csc_model()], the future rows of `xreg`. For
#'   [lead_lag()], optionally the next values of the leading series. Rows with a
#'   time are [matched by it][reading-time].
#' @param estimation_error A logical: whether the paths allow for the parameters
#'   having been estimated. The default is `TRUE` only for the Bass model, where
#'   that is most of the uncertainty. For the others, a message says when the
#'   data are too few to do without it. Confidence limits always allow for it.
#' @param cumulative A logical: whether to forecast the running total from the
#'   start of the data. Fitted values stand in for missing ones.
#' @param point `"mean"` or `"median"`. They differ only for [csc_model()].
#' @param interval `"none"`; `"prediction"` for limits on the future values; or
#'   `"confidence"` for limits on the path without future errors.
#' @param prediction.interval A logical, for [holt_winters()]: whether to give
#'   the prediction limits as [predict.HoltWinters()] does, in a matrix or `ts`
#'   of `fit`, `upr` and `lwr`. As there, `n.ahead` may come second.
#' @param type `"response"` for observed less fitted values, or `"standard"` for
#'   the errors that [total_diagnostics()] tests.
#' @return `forecast()` gives a forecast of class `total_forecast`: see
#'   [draws()] for its table and paths, [forecast_total()] and
#'   [forecast_volumes()].
#'
#'   `fitted()`, `residuals()` and `predict()` give a numeric vector, or a `ts`
#'   if the data were one. Periods that only start the model have `NA`. With
#'   `interval` or `se.fit`, `predict()` gives a list of such vectors: `fit`,
#'   then `lwr` and `upr`, or `se.fit`.
#'
#'   `augment()` gives a row per period, with `time`, `value`, `.fitted`,
#'   `.resid` and the model's own components. `simulate()` gives a list of
#'   series like the data.
#' @examples
#' fit <- holt_winters(AirPassengers, seasonal = "multiplicative")
#' predict(fit, n.ahead = 4)
#' fc <- forecast(fit, h = 12)
#' fc
#' forecast_probability(fc, total > 650, by = "Aug 1961")
#' @name total-verbs
NULL

# `y` is from as_series(). `fitted` predicts `observed`, and `errors` should be
# independent with one variance; the model has `fitted_lags` parameters for
# their autocorrelation. `subject` says what the likelihood is of.
new_total_fit <- function(class, ..., y, observed = y$values, errors,
                          fitted_lags = 0, subject = "values",
                          components = list()) {
  new_fit(
    c(class, "total_model"), class, ...,
    y = y, observed = observed, errors = errors, fitted_lags = fitted_lags,
    subject = subject, components = components
  )
}

# The `calendar` of the steps ahead, with a `span` if the one step is a total,
# and whatever else the model needs to know about them.
plan_steps <- function(fit, h, newdata, arg) {
  UseMethod("plan_steps")
}

# Point forecasts for the steps of `future`, from plan_steps().
point_forecast <- function(fit, future, point) {
  UseMethod("point_forecast")
}

total_plan_steps <- function(fit, h, newdata, arg) {
  if (!is.null(newdata)) {
    abort("newdata", "This fit has no covariates, so it cannot use
      {.arg newdata}; give {.arg {arg}} instead.")
  }
  calendar <- fit$y$calendar
  steps <- check_count(h %||% default_horizon(calendar), arg = arg)
  check_limit(steps, 1e7, "periods")
  list(calendar = future_calendar(calendar, steps), steps = steps)
}

total_tested_errors <- function(fit, standardise) {
  errors <- if (standardise) fit$errors else fit$observed - fit$fitted
  list(
    errors = cbind(errors), parts = "the series", parameters = fit$fitted_lags,
    frequency = fit$y$calendar$frequency
  )
}

series_extent <- function(series) {
  gaps <- sum(is.na(series$values))
  paste0(
    count_of(length(series$values), "period"), ", ",
    describe_span(series$calendar),
    if (gaps > 0) paste0("; ", gaps, " not observed")
  )
}

# Of `n` errors whose sum of `squares` was taken after dividing by `unit`.
normal_log_lik <- function(squares, n, unit) {
  -n * (log(unit) + (log(2 * pi * squares / n) + 1) / 2)
}

warn_unconverged <- function(converged) {
  if (!converged) {
    warn("convergence", "The search stopped before it converged, so the
      estimates may not be the best.")
  }
}

series_draws <- function(fit, future, nsim, estimation_error, noise = TRUE) {
  nsim <- check_count(nsim)
  check_draw_size(nsim, future$steps, 1)
  draws <- draw_paths(fit, future, nsim, estimation_error, noise)
  if (!is.finite(sum(range(draws) / 2))) {
    abort("explosive", "The paths grow beyond the largest number that R can
      hold. Forecast fewer periods or, if the model fits some periods exactly,
      without {.arg estimation_error}.")
  }
  draws
}

#' @rdname total-verbs
#' @export
forecast.total_model <- function(object, h = NULL, level = c(80, 95),
                                 nsim = 10000, newdata = NULL,
                                 estimation_error = NULL, cumulative = FALSE,
                                 ...) {
  check_dots_empty(...)
  level <- check_levels(level)
  object <- check_format(object)
  h <- horizon_steps(h, object$y$calendar)
  future <- plan_steps(object, h, newdata, "h")
  estimation_error <- choose_estimation_error(estimation_error, object, future)
  draws <- series_draws(object, future, nsim, estimation_error)
  history <- object$y
  if (check_flag(cumulative)) {
    history$values <- running_total(object, future)
    draws <- accumulate_steps(draws, last_observed(history$values))
  }
  new_total_forecast(
    draws, future$calendar, level, history, object$title, future$span,
    cumulative
  )
}

running_total <- function(fit, future) {
  values <- fit$y$values
  if (!is.null(future$span)) {
    abort("argument", "This fit forecasts one total, so it has no
      {.arg cumulative} forecast. Fit it with {.code lead = 1}.")
  }
  values <- ifelse(is.na(values), fit$fitted, values)
  refuse_values(
    fit$y, is.na(values), "missing", "x", "A running total needs it."
  )
  (fit$arguments[["initial_sales"]] %||% 0) + cumsum(values)
}

accumulate_steps <- function(draws, so_far) {
  for (step in seq_len(ncol(draws))) {
    so_far <- draws[, step] <- so_far + draws[, step]
  }
  draws
}

#' @rdname total-verbs
#' @export
predict.total_model <- function(object, newdata = NULL,
                                n.ahead = NULL, # nolint: object_name_linter.
                                interval = "none", level = 0.95,
                                se.fit = FALSE, # nolint: object_name_linter.
                                nsim = 10000, point = "mean",
                                estimation_error = NULL, ...) {
  check_dots_empty(...)
  check_choice(point, c("mean", "median"))
  request <- check_prediction(interval, level, se.fit, c(n.ahead, newdata))
  if (!request$ahead) {
    return(fitted(object))
  }
  object <- check_format(object)
  future <- plan_steps(object, n.ahead, newdata, "n.ahead")
  result <- list(fit = point_forecast(object, future, point))
  if (!request$plain) {
    local_fixed_seed()
    of_mean <- interval == "confidence"
    uncertain <- of_mean ||
      choose_estimation_error(estimation_error, object, future)
    paths <- series_draws(object, future, nsim, uncertain, noise = !of_mean)
    if (interval != "none") {
      result[c("lwr", "upr")] <- summarise_draws(paths, 0, request$tails)[3:4]
      result$lwr <- pmin(result$lwr, result$fit)
      result$upr <- pmax(result$upr, result$fit)
    }
    result$se.fit <- if (se.fit) apply(paths, 2, stats::sd)
  }
  result <- lapply(result, function(x) {
    like_series(c(x), object$y, length(object$y$values) + 1)
  })
  if (request$plain) result$fit else result
}

#' @rdname total-verbs
#' @export
# nolint start: object_name_linter.
predict.holt_winters <- function(object, newdata = NULL, n.ahead = NULL, ...,
                                 prediction.interval = FALSE) {
  # nolint end
  # For a HoltWinters() fit, the periods come first and then the flag.
  if (is_number(newdata) && !is.numeric(n.ahead)) {
    return(predict.holt_winters(
      object, NULL, newdata, ...,
      prediction.interval = n.ahead %||% prediction.interval
    ))
  }
  if (!check_flag(prediction.interval)) {
    return(predict.total_model(object, newdata, n.ahead, ...))
  }
  if (any(c("interval", "se.fit") %in% ...names())) {
    abort("argument", "Give {.arg prediction.interval}, or {.arg interval} and
      {.arg se.fit}, but not both.")
  }
  limits <- predict.total_model(
    object, newdata, n.ahead %||% 1, "prediction", ...
  )
  do.call(cbind, limits[c("fit", "upr", "lwr")])
}

#' @rdname total-verbs
#' @export
fitted.total_model <- function(object, ...) {
  check_dots_empty(...)
  object <- check_format(object)
  like_series(object$fitted, object$y)
}

#' @rdname total-verbs
#' @export
residuals.total_model <- function(object, type = "response", ...) {
  check_dots_empty(...)
  standard <- check_choice(type, c("response", "standard")) == "standard"
  object <- check_format(object)
  errors <- total_tested_errors(object, standard)$errors
  like_series(c(errors), object$y)
}

#' @rdname total-verbs
#' @export
augment.total_model <- function(x, ...) {
  check_dots_empty(...)
  x <- check_format(x)
  new_table(c(
    list(
      time = calendar_times(x$y$calendar), value = x$observed,
      .fitted = x$fitted, .resid = x$observed - x$fitted
    ),
    x$components
  ))
}
