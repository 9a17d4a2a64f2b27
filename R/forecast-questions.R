#' The probability of an event
#'
#' Counts the forecast's joint paths on which an event happens, such as one part
#' overtaking another. For a question that spans several periods in another way,
#' use the paths from [draws()].
#'
#' @param x The result of [forecast()][forecast.share_series].
#' @param event A logical expression in the names of the parts, such as
#'   `wind > coal` or `wind + solar > 0.5`. Each name stands for that part's
#'   matrix `[draw, step]`, so use `&`, `|` and `pmax()`. Put an awkward name in
#'   backticks, or write `.data[["name"]]`. One series is called `total`.
#' @param by A time, in any spelling that [shares()] reads. By default every
#'   step is reported.
#' @return A data frame with a row per step: `time`, `h`, `at` (the probability
#'   that the event holds in that period) and `by` (that it has held at least
#'   once by then). With `by`, that one number.
#' @examples
#' fc <- forecast(share_ets(windows_usage, time = "month"), h = 12)
#' forecast_probability(fc, Win10 > Win7)
#' forecast_probability(fc, Win10 > 0.5, by = "Dec 2017")
#' @export
forecast_probability <- function(x, event, by = NULL) {
  holds <- evaluate_event(rlang::enquo(event), draws(x))
  so_far <- holds
  for (step in seq_len(ncol(holds))[-1]) {
    so_far[, step] <- so_far[, step] | so_far[, step - 1]
  }
  if (!is.null(by)) {
    step <- window_edge(by, x$calendar, "by", end = TRUE) + 1
    if (!step %in% seq_len(ncol(holds))) {
      abort("time", "{.arg by} must lie in the forecast, which covers
        {describe_span(x$calendar)}.")
    }
    return(mean(so_far[, step]))
  }
  data.frame(
    time = calendar_times(x$calendar), h = seq_len(ncol(holds)),
    at = colMeans(holds), by = colMeans(so_far)
  )
}

evaluate_event <- function(event, paths) {
  parts <- draw_parts(paths)
  if (is.matrix(paths)) {
    dim(paths) <- c(dim(paths), 1)
  }
  # Only the parts that the event names are copied out of the draws.
  columns <- new.env(parent = emptyenv())
  lapply(seq_along(parts), function(j) {
    delayedAssign(
      parts[j], matrix(paths[, , j], nrow(paths)), assign.env = columns
    )
  })
  mask <- rlang::new_data_mask(columns)
  mask$.data <- rlang::as_data_pronoun(mask)
  holds <- tryCatch(rlang::eval_tidy(event, mask), error = function(e) {
    abort("event", c(
      "Cannot evaluate {.arg event}: {conditionMessage(e)}",
      i = "The parts are {quoted(parts)}."
    ))
  })
  if (!is.logical(holds) || !identical(dim(holds), dim(paths)[1:2])) {
    abort("event", "{.arg event} must be true or false for each draw and step,
      as {.code a > b} is.")
  }
  holds
}

#' Exact moments and the prediction region in log-ratio space
#'
#' The future log-ratios of a Gaussian model are normal, with moments that need
#' no simulation. `forecast_moments()` gives them. `forecast_region()` tells
#' whether given shares lie in the joint prediction region: the log-ratios whose
#' squared Mahalanobis distance from the mean is below a chi-square quantile.
#' The region does not depend on the base. Both take the estimated parameters
#' as true, and cover the parts still on the market. [share_darma()] is not
#' Gaussian, and has neither.
#'
#' @inheritParams forecast_probability
#' @param base The name or position of the base part; by default the last one on
#'   the market.
#' @param shares Positive amounts or shares: a vector to try at every step, or a
#'   matrix, data frame or [shares()] object with a row for each of the first
#'   steps. Named parts are matched by name. Where one is `NA`, the region of
#'   the others is used. With `NULL`, only the limits are given.
#' @param level A number, the percentage that the region holds.
#' @return `forecast_moments()` gives a list of `time`, `base`, `mean` (a matrix
#'   `[step, part]` of log-ratios to the base) and `covariance` (an array
#'   `[part, part, step]`). `forecast_region()` gives a data frame of `time`,
#'   `h`, `df` and `limit` and, with `shares`, the squared distance `q` and
#'   `inside`.
#' @examples
#' y <- shares(Seatbelts[, c("drivers", "front", "rear")])
#' fc <- forecast(share_ets(window(y, end = "1982-10")), h = 6)
#' forecast_moments(fc)$mean
#' # Seat belts became compulsory in the front at the end of January 1983
#' forecast_region(fc, window(y, "1982-11", "1983-04"))
#' @export
forecast_moments <- function(x, base = NULL) {
  x <- check_gaussian(x)
  moments <- x$moments
  parts <- colnames(moments$mean)
  if (!is.null(base)) {
    base <- names(x$last)[match_base(base, names(x$last))]
  }
  base <- match_base(base, parts)
  covariance <- apply(moments$covariance, 3, contrast_covariance, base)
  list(
    time = calendar_times(x$calendar), base = parts[base],
    mean = moments$mean[, -base, drop = FALSE] - moments$mean[, base],
    covariance = array(
      covariance, dim(moments$covariance) - c(1, 1, 0),
      list(parts[-base], parts[-base], NULL)
    )
  )
}

check_gaussian <- function(x) {
  x <- check_class(x, "share_forecast", "a forecast of shares")
  moments <- x$moments
  if (is.null(moments)) {
    abort("not_gaussian", c(
      "This model's log-ratios are not normal, so it has no exact region.",
      i = "Estimate what you need from {.fn draws}."
    ))
  }
  if (ncol(moments$mean) < 2) {
    abort("too_few_parts", "Only one part is left, so there are no log-ratios.")
  }
  x
}

#' @rdname forecast_moments
#' @export
forecast_region <- function(x, shares = NULL, level = 95) {
  x <- check_gaussian(x)
  moments <- x$moments
  probability <- check_level(level) / 100
  gaps <- if (is.null(shares)) moments$mean else region_gaps(x, shares)
  steps <- seq_len(nrow(gaps))
  df <- pmax(rowSums(!is.na(gaps)) - 1, 0)
  region <- data.frame(
    time = calendar_times(x$calendar)[steps], h = steps, df = unname(df),
    limit = stats::qchisq(probability, unname(df))
  )
  if (is.null(shares)) {
    return(region)
  }
  region$q <- vapply(steps, function(step) {
    seen <- which(!is.na(gaps[step, ]))
    if (length(seen) < 2) {
      return(NA_real_)
    }
    factor <- covariance_factor(moments$covariance[seen, seen, step])
    ratios <- gaps[step, seen] - gaps[step, max(seen)]
    sum(backsolve(factor, utils::head(ratios, -1), transpose = TRUE)^2)
  }, 1)
  region$inside <- region$q <= region$limit
  region
}

# Log shares less their forecast means, each row up to a constant.
region_gaps <- function(x, shares) {
  mean <- x$moments$mean
  values <- as_composition(shares, FALSE)
  if (is.null(colnames(values)) && ncol(values) == length(x$last)) {
    colnames(values) <- names(x$last)
  }
  absent <- setdiff(colnames(mean), colnames(values))
  if (length(absent) > 0) {
    abort("unknown_part", "{.arg shares} lacks {quoted(absent)}.")
  }
  if (length(dim(shares)) < 2) {
    values <- repeat_rows(values, nrow(mean))
  }
  steps <- seq_len(nrow(values))
  dated <- inherits(shares, "shares") &&
    attr(shares, "calendar")$unit != "number"
  if (nrow(values) > nrow(mean) || (dated &&
    any(stats::time(shares) != calendar_times(x$calendar)[steps]))) {
    abort("shape", "The rows of {.arg shares} must be the first periods of the
      forecast, which covers {describe_span(x$calendar)}.")
  }
  values <- values[, colnames(mean), drop = FALSE]
  log(as_composition(values, arg = "shares")) - mean[steps, , drop = FALSE]
}
