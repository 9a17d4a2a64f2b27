#' Compare forecasts of totals from rolling origins
#'
#' The evaluation of section 3.2.2 of Chang, Chen and Fomby (2017). At each
#' origin, every model is fitted to the series so far, and forecasts the total
#' of the next 1, 2, ... `h` periods. `Q` is the mean squared error of those
#' totals. `MAFE` is their mean absolute error in percent of the actual total;
#' the paper does not define it. The rest-of-year figures use only the totals
#' that end with a year.
#'
#' @section Models:
#' A model is a function whose first argument is the series so far, as a `ts`.
#' It returns one of:
#' * a fit or a forecast of one series from this package;
#' * a numeric vector with a forecast for each coming period;
#' * a fit or forecast from package forecast, or any fit that answers
#'   `predict(fit, n.ahead = h)`, such as that of [arima()].
#'
#' If it has arguments of these names, it is also given `h`, the periods wanted;
#' `xreg`, the covariates so far; and `newdata`, those to come. A function with
#' an argument `lead` that has no default is called once for each lead, to
#' forecast that total directly; it may return that one number.
#'
#' A model that fails at an origin has `NA` there, and the failure is recorded.
#'
#' @inheritParams holt_winters
#' @param x One series, as for [holt_winters()]; for the methods, the result.
#' @param models A function, or a named list of them.
#' @param h A whole number, the longest lead; by default a season, or 10
#'   periods.
#' @param initial A whole number of periods at the first origin, the paper's
#'   `K`; by default two thirds of them.
#' @param step A whole number of periods between origins.
#' @param xreg A numeric vector, matrix or data frame of covariates, with a row
#'   for each row of `x`.
#' @param point `"mean"` or `"median"`: which forecast to take from this
#'   package's models.
#' @param object The result of `backtest_totals()`.
#' @param total `"next"` for the totals from every origin, or `"year"` for the
#'   rest of the year.
#' @param row.names,optional Ignored.
#' @param ... For `plot()`, the arguments of `autoplot()`. Otherwise not used.
#' @return An object of class `total_backtest`. `summary()` gives a data frame
#'   of `model`, `lead`, the number `n` of totals scored and of those `failed`,
#'   `Q` and `MAFE`. `as.data.frame()` gives every total: `model`, `origin`,
#'   `lead`, `year_end`, `actual`, `forecast`, `error` (actual less forecast)
#'   and `percent`. `$problems` lists the errors and warnings of the fits. The
#'   plot has box plots of the percentage errors by lead.
#' @inherit csc_model references
#' @examples
#' result <- backtest_totals(AirPassengers, list(
#'   airline = function(x) arima(x, c(0, 1, 1), c(0, 1, 1)),
#'   summed = function(x) csc_model(x, order = c(1, 0)),
#'   direct = function(x, lead) csc_model(x, lead, order = c(2, 0))
#' ), h = 6, initial = 120)
#' result
#' summary(result, total = "year")
#' plot(result)
#' @export
backtest_totals <- function(x, models, h = NULL, initial = NULL, step = 1,
                            xreg = NULL, point = "mean", frequency = NULL,
                            time = NULL, start = NULL, value = NULL,
                            format = NULL, tz = NULL) {
  check_given(x = missing(x), models = missing(models))
  series <- as_series(x, frequency, time, start, value, format, tz)
  models <- check_model_functions(models)
  check_choice(point, c("mean", "median"))
  n <- length(series$values)
  origins <- rolling_origins(n, initial, step)
  season <- round(series$calendar$frequency)
  h <- min(
    check_count(h %||% if (season > 1) season else 10, arg = "h"),
    n - origins[1]
  )
  xreg <- if (!is.null(xreg)) check_xreg(xreg, series)
  jobs <- expand.grid(
    origin = origins, model = names(models), stringsAsFactors = FALSE
  )
  results <- .mapply(function(origin, model) {
    given <- origin_inputs(series, xreg, origin, min(h, n - origin))
    model_totals(models[[model]], given, point)
  }, jobs, NULL)
  times <- calendar_times(series$calendar)[jobs$origin]
  problems <- problem_table(
    data.frame(model = jobs$model, origin = times), results
  )
  report_problems(problems)
  structure(
    list(
      format_version = format_version,
      table = total_errors(series, jobs, results),
      problems = problems, origins = calendar_rows(series$calendar, origins)
    ),
    class = "total_backtest"
  )
}

origin_inputs <- function(series, xreg, origin, h) {
  past <- seq_len(origin)
  list(
    x = series_ts(series$values[past], series), h = h,
    xreg = if (!is.null(xreg)) xreg[past, , drop = FALSE],
    newdata = if (!is.null(xreg)) xreg[origin + seq_len(h), , drop = FALSE]
  )
}

# As from attempt(), with a `value` for each lead. One that is not `offered`
# lies outside what the model forecasts.
model_totals <- function(model, given, point) {
  leads <- seq_len(given$h)
  direct <- takes_argument(model, "lead")
  runs <- lapply(if (direct) leads else given$h, function(lead) {
    given[c("h", "direct")] <- list(lead, direct)
    if (!is.null(given$newdata)) {
      given$newdata <- given$newdata[seq_len(lead), , drop = FALSE]
    }
    extras <- c(
      given[c("h", "xreg", "newdata")], if (direct) list(lead = lead)
    )
    attempt(read_totals(call_model(model, given$x, extras), given, point))
  })
  found <- lapply(runs, `[[`, "value")
  failed <- lengths(found) == 0
  found[failed] <- list(rep(NA_real_, given$h))
  value <- if (direct) mapply(`[`, found, leads) else found[[1]]
  list(
    value = value, offered = !is.na(value) | failed,
    error = unlist(lapply(runs, `[[`, "error")),
    warnings = unlist(lapply(runs, `[[`, "warnings"))
  )
}

# The total for each lead; NA for those that a forecast of one total skips.
read_totals <- function(result, given, point) {
  own <- own_points(result, given, point)
  values <- own$values %||% foreign_points(result, given)
  lead <- own$lead %||% if (given$direct && length(values) == 1) given$h else 1
  needed <- if (lead > 1) 1 else given$h
  if (!is.numeric(values) || NCOL(values) > 1 ||
    !all(is.finite(values[seq_len(needed)]))) {
    abort("model", "The model must give a fit, a forecast or {given$h} finite
      number{?s}, but gave {describe_value(values)}.")
  }
  c(rep(NA, lead - 1), cumsum(values[seq_len(needed)]))[seq_len(given$h)]
}

# The `values` that a fit or forecast of this package gives, and the `lead` of
# the totals that they are.
own_points <- function(result, given, point) {
  if (inherits(result, "total_model")) {
    csc <- inherits(result, "csc_model")
    lead <- if (csc) result$lead else 1
    newdata <- if (csc && length(result$problem$kept) > 0) given$newdata
    future <- plan_steps(result, if (lead > 1) 1 else given$h, newdata, "h")
    list(values = point_forecast(result, future, point), lead = lead)
  } else if (inherits(result, "total_forecast") && !result$cumulative) {
    lead <- max(1, length(result$span$position))
    list(values = result$table[[point]], lead = lead)
  }
}

foreign_points <- function(result, given) {
  if (inherits(result, c("ets", "bats", "ARIMA", "stlm", "tslm"))) {
    result <- if (is.null(given$xreg) || is.null(result$call$xreg)) {
      forecast(result, h = given$h)
    } else {
      forecast(result, xreg = given$newdata)
    }
  } else if (inherits(result, "Arima") && !is.null(result$call$xreg)) {
    # predict() looks the past covariates up again, by the name they had.
    result$call$xreg <- given$xreg
    result <- predict(result, n.ahead = given$h, newxreg = given$newdata)
  } else if (is.list(result) && is.object(result) &&
    !inherits(result, "forecast")) {
    result <- predict(result, n.ahead = given$h)
  }
  if (is.list(result)) result[["pred"]] %||% result[["mean"]] else result
}

total_errors <- function(series, jobs, results) {
  sizes <- lengths(lapply(results, `[[`, "value"))
  origin <- rep(jobs$origin, sizes)
  lead <- sequence(sizes)
  actual <- unlist(Map(function(origin, size) {
    cumsum(series$values[origin + seq_len(size)])
  }, jobs$origin, sizes))
  forecast <- unlist(lapply(results, `[[`, "value"))
  years <- cumsum(ends_year(series$calendar))
  table <- data.frame(
    model = rep(jobs$model, sizes),
    origin = calendar_times(series$calendar)[origin],
    lead = lead,
    year_end = years[origin + lead] > years[origin] &
      years[origin + lead - 1] == years[origin],
    actual = actual, forecast = forecast, error = actual - forecast,
    percent = 100 * (actual - forecast) / abs(actual)
  )
  `rownames<-`(table[unlist(lapply(results, `[[`, "offered")), ], NULL)
}

chosen_totals <- function(x, total) {
  table <- check_format(x)$table
  wanted <- check_choice(total, c("next", "year")) == "next" | table$year_end
  table <- table[wanted & !is.na(table$actual), ]
  if (nrow(table) == 0) {
    abort(
      "too_few_periods", "No such total was observed after the first origin."
    )
  }
  table
}

#' @rdname backtest_totals
#' @export
summary.total_backtest <- function(object, total = "next", ...) {
  check_dots_empty(...)
  table <- chosen_totals(object, total)
  groups <- split(
    table, list(table$lead, factor(table$model, unique(table$model))),
    drop = TRUE
  )
  do.call(rbind, lapply(unname(groups), function(rows) {
    scored <- !is.na(rows$error)
    data.frame(
      model = rows$model[1], lead = rows$lead[1], n = sum(scored),
      failed = sum(!scored),
      Q = mean(rows$error[scored]^2), MAFE = mean(abs(rows$percent[scored]))
    )
  }))
}

#' @rdname backtest_totals
#' @export
as.data.frame.total_backtest <- function(x, row.names = NULL, # nolint
                                         optional = FALSE, ...) {
  check_format(x)$table
}

#' @export
print.total_backtest <- function(x, total = "next", ...) {
  x <- check_format(x)
  table <- summary(x, total)
  cat_wrapped(paste0(
    if (total == "year") {
      "Rest-of-year totals"
    } else {
      "Totals of the next periods"
    },
    ", from ", count_of(length(x$origins$position), "origin"), ", ",
    describe_span(x$origins)
  ))
  by <- list(
    lead = table$lead, model = factor(table$model, unique(table$model))
  )
  squares <- tapply(table$Q, by, identity)
  cat("\nMean squared error, Q:\n")
  shown <- format_amounts(squares)
  change <- 100 * (squares / squares[, 1] - 1)
  compared <- is.finite(change) & col(change) > 1
  shown[compared] <- paste(
    shown[compared],
    format(sprintf("(%+.0f%%)", change[compared]), justify = "right")
  )
  print(replace(shown, is.na(squares), ""), quote = FALSE, right = TRUE)
  cat("\nMean absolute error in percent, MAFE:\n")
  print(
    decimals(tapply(table$MAFE, by, identity), 2), quote = FALSE, right = TRUE
  )
  cat_wrapped(describe_problems(x$problems))
  invisible(x)
}

#' @rdname backtest_totals
#' @export
autoplot.total_backtest <- function(object, total = "next", ...) {
  check_dots_empty(...)
  table <- chosen_totals(object, total)
  models <- unique(table$model)
  table$model <- factor(table$model, models)
  table <- table[is.finite(table$percent), ]
  ggplot2::ggplot(table, ggplot2::aes(factor(.data$lead), .data$percent)) +
    zero_line() +
    ggplot2::geom_boxplot(
      ggplot2::aes(fill = .data$model), alpha = 0.75, linewidth = 0.3,
      outlier.size = 0.7
    ) +
    ggplot2::scale_fill_manual(NULL, values = part_colours(models)) +
    ggplot2::scale_y_continuous(
      "Actual less forecast", labels = function(x) number_labels(x, "%")
    ) +
    ggplot2::labs(
      x = "Periods in the total", title = "Errors of forecast totals, by lead"
    ) +
    plot_theme() +
    ggplot2::theme(legend.position = "bottom")
}

#' @rdname backtest_totals
#' @export
plot.total_backtest <- function(x, ...) {
  draw_plot(x, ...)
}
