#' Plots for one series and for volumes
#'
#' `autoplot()` gives a ggplot, to change or save. `plot()` also draws it.
#'
#' @section Types for a fit:
#' * `"fitted"`: observed and fitted values.
#' * `"residuals"`, `"acf"` and `"qq"`: the errors of [total_diagnostics()] over
#'   time, their correlations, and their quantiles against normal ones.
#' * `"components"`, for [holt_winters()]: the level, trend and season.
#' * `"season"`, for [csc_model()]: box plots of the log-ratio by season.
#' * `"cumulative"`, for [bass_model()]: cumulative sales and their curve.
#' * For [lead_lag()]: `"correlation"`, the cross-correlations, which are its
#'   default; `"correlogram"`, those beside each series' own autocorrelations;
#'   `"covariance"`, the cross-covariances; and `"series"`, both series.
#'
#' A forecast plots as a fan. One total plots as a bar for each interval, after
#' the earlier totals of as many periods. A fan can also show what happened and
#' other forecasts, as in [plots]; for one series, `actual` is a series too.
#'
#' @param object A fit or forecast of one series, or a forecast of volumes.
#' @param type A string from the list below.
#' @inheritParams plots
#' @return A ggplot object; from `plot()`, invisibly.
#' @examples
#' fit <- csc_model(AirPassengers, order = c(2, 0))
#' plot(fit, "acf")
#' plot(forecast_total(forecast(fit, h = 12)))
#' @name total-plots
NULL

#' @rdname total-plots
#' @export
autoplot.total_model <- function(object, type = NULL, ...) {
  check_dots_empty(...)
  object <- check_format(object)
  plots <- c(
    extra_plots(object, NULL, NULL),
    fitted = function() series_plot(object),
    residuals = function() error_plot(object),
    acf = function() acf_plot(object), qq = function() qq_plot(object)
  )
  type <- type %||% if (inherits(object, "lead_lag")) {
    "correlation"
  } else {
    "fitted"
  }
  plots[[check_choice(type, unique(names(plots)))]]() +
    ggplot2::labs(caption = object$title)
}

# A table for trace_layers(), with the series as its one part.
series_table <- function(calendar, ...) {
  data.frame(time = calendar_times(calendar), part = "total", ...)
}

series_plot <- function(fit) {
  table <- series_table(
    fit$y$calendar, observed = fit$observed, fitted = fit$fitted
  )
  totals <- inherits(fit, "csc_model") && fit$lead > 1
  ggplot2::ggplot(table, ggplot2::aes(.data$time)) +
    trace_layers(table, "observed", colour = plot_ink$data) +
    trace_layers(table, "fitted", colour = plot_ink$alert, alpha = 0.8) +
    series_axes(table$time) +
    ggplot2::labs(
      title = paste(
        "Observed and fitted",
        if (totals) sprintf("totals of %d periods", fit$lead) else "values"
      ),
      subtitle = "Observed in black; fitted in orange"
    )
}

spikes <- function(x, y) {
  mapping <- ggplot2::aes(.data[[x]], .data[[y]], xend = .data[[x]])
  list(
    zero_line(),
    ggplot2::geom_segment(
      mapping, yend = 0, colour = plot_ink$model, na.rm = TRUE
    )
  )
}

bound_lines <- function(bound, linetype = "dashed") {
  ggplot2::geom_hline(
    yintercept = c(-1, 1) * bound, linetype = linetype, colour = "grey40"
  )
}

error_plot <- function(fit) {
  table <- series_table(fit$y$calendar, error = fit$errors)
  ggplot2::ggplot(table) + spikes("time", "error") + series_axes(table$time) +
    ggplot2::labs(title = "Errors, as the model takes them to be independent")
}

acf_plot <- function(fit) {
  tested <- errors_to_test(fit, TRUE)
  found <- error_correlations(tested, default_lags(tested))
  table <- data.frame(
    lag = found$lag, correlation = c(found$acf, found$pacf),
    kind = rep(
      c("Autocorrelation", "Partial autocorrelation"), each = nrow(found)
    )
  )
  ggplot2::ggplot(table) + spikes("lag", "correlation") +
    bound_lines(found$bound[1]) +
    ggplot2::facet_wrap(ggplot2::vars(.data$kind), ncol = 1) +
    lag_axis("Lag") +
    ggplot2::labs(
      y = NULL, title = "Correlations of the errors",
      subtitle = "Without autocorrelation, 95% lie between the dashed lines"
    ) +
    plot_theme()
}

lag_axis <- function(title) {
  ggplot2::scale_x_continuous(
    title, function(limits) unique(round(pretty(limits, 8)))
  )
}

qq_plot <- function(fit) {
  table <- data.frame(error = fit$errors[!is.na(fit$errors)])
  ggplot2::ggplot(table, ggplot2::aes(sample = .data$error)) +
    ggplot2::geom_qq_line(colour = "grey60") +
    ggplot2::geom_qq(colour = plot_ink$model, size = 1.2) +
    ggplot2::labs(
      x = "Normal quantile", y = "Error",
      title = "Normal errors would follow the line"
    ) +
    plot_theme()
}

#' @rdname total-plots
#' @export
autoplot.total_forecast <- function(object, history = NULL, actual = NULL,
                                    versus = NULL, ...) {
  check_dots_empty(...)
  subject <- if (check_format(object)$cumulative) "running total" else "values"
  past <- cbind(total = object$history$values)
  plot <- amount_plot(object, past, "total", history, subject, actual, versus)
  if (inherits(object, "bass_scenarios") && is.null(versus)) {
    plot + scenario_lines(object)
  } else {
    plot
  }
}

#' @rdname total-plots
#' @export
autoplot.volume_forecast <- function(object, parts = NULL, history = NULL,
                                     actual = NULL, versus = NULL, ...) {
  check_dots_empty(...)
  past <- check_format(object)$history$values
  amount_plot(object, past, parts, history, "volumes", actual, versus)
}

amount_plot <- function(forecast, past, parts, history, subject, actual,
                        versus) {
  check_single_periods(forecast, actual, versus)
  plans <- check_plans(forecast, versus)
  actual <- if (!is.null(actual)) actual_amounts(actual, forecast, past)
  if (subject == "volumes") {
    parts <- forecast_parts(parts, plans, actual)
  }
  plot <- if (is.null(forecast$span)) {
    times <- calendar_times(forecast$history$calendar)
    history <- check_history(history, forecast)
    fan_plot(plans, actual, past, times, parts, history, subject)
  } else {
    run_plot(forecast, past, parts, history)
  }
  plot + ggplot2::labs(caption = plan_caption(plans))
}

check_single_periods <- function(forecast, actual, versus) {
  summed <- !is.null(forecast$span)
  refused <- c(actual = summed || forecast$cumulative, versus = summed) &
    !c(is.null(actual), is.null(versus))
  if (any(refused)) {
    abort("argument", "A total of several periods cannot be plotted with
      {.arg {names(which(refused))}}. Plot the forecast of the periods.")
  }
}

# The earlier totals are those of the runs that lead up to this one.
run_plot <- function(forecast, past, parts, history) {
  span <- forecast$span
  size <- length(span$position)
  calendar <- forecast$history$calendar
  first <- round((span$position[1] - calendar$position[1]) / span$step) + 1
  runs <- check_count(history %||% (12 * size), arg = "history") %/% size
  rows <- rev(intersect(first - size * seq_len(runs), seq_len(nrow(past))))
  totals <- past
  totals[] <- apply(past, 2, run_sums, size)
  past <- long_table(
    calendar_times(calendar)[rows], value = totals[rows, , drop = FALSE]
  )
  future <- forecast$table
  future$part <- future[["part"]] %||% parts
  future <- plot_rows(future, parts)
  width <- 0.6 * size * diff(
    as.numeric(calendar_times(future_calendar(span, 2)))
  )
  bars <- lapply(rev(forecast$level), function(level) {
    mapping <- interval_mapping(level)
    mapping[c("xmin", "xmax")] <-
      ggplot2::aes(.data$time - width / 2, .data$time + width / 2)
    ggplot2::geom_rect(mapping, na.rm = TRUE)
  })
  axes <- if (is.matrix(forecast$draws)) {
    series_axes(future$time)
  } else {
    part_panels(future, "Volume", amount_labels)
  }
  ggplot2::ggplot(future, ggplot2::aes(.data$time)) +
    bars +
    ggplot2::geom_point(
      ggplot2::aes(y = .data$mean), colour = plot_ink$model, na.rm = TRUE
    ) +
    ggplot2::geom_point(
      ggplot2::aes(y = .data$value), plot_rows(past, parts),
      colour = plot_ink$data, na.rm = TRUE
    ) +
    interval_fill(forecast$level) +
    axes +
    ggplot2::labs(
      title = paste("Forecast total,", describe_span(span)),
      subtitle = sprintf(
        "Each point is a total of %s, at its start", count_of(size, "period")
      )
    ) +
    ggplot2::theme(legend.position = "bottom")
}
