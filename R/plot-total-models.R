# The plots that belong to one model of a series.

holt_extra_plots <- function(fit, parts, level) {
  list(components = function() {
    panel_plot(
      fit$y$calendar, c(list(observed = fit$y$values), fit$components)
    ) +
      ggplot2::labs(title = "The series and its components")
  })
}

# A panel for each of the named `series`.
panel_plot <- function(calendar, series) {
  table <- long_table(calendar_times(calendar), value = do.call(cbind, series))
  table <- plot_rows(table, names(series))
  ggplot2::ggplot(table, ggplot2::aes(.data$time)) +
    trace_layers(table, "value", colour = plot_ink$model) +
    ggplot2::facet_wrap(
      ggplot2::vars(.data$part), ncol = 1, scales = "free_y"
    ) +
    series_axes(table$time)
}

csc_extra_plots <- function(fit, parts, level) {
  list(season = function() {
    names <- season_names(fit$y$calendar)
    table <- stats::na.omit(new_table(fit$components))
    table$season <- factor(table$season, seq_along(names), names)
    ggplot2::ggplot(table, ggplot2::aes(.data$season, .data$log_ratio)) +
      ggplot2::geom_boxplot(
        fill = "#D2E5F2", linewidth = 0.3, outlier.size = 0.8
      ) +
      ggplot2::scale_x_discrete(
        "First period of the total",
        guide = ggplot2::guide_axis(check.overlap = TRUE)
      ) +
      ggplot2::labs(
        y = NULL, title = "The log-ratio by season",
        subtitle = sprintf(
          "Log of %s over the %d before", count_of(fit$lead, "period"),
          fit$window - fit$lead
        )
      ) +
      plot_theme()
  })
}

bass_extra_plots <- function(fit, parts, level) {
  curve_plot <- function(observed, fitted, title) {
    table <- series_table(fit$y$calendar, observed = observed, fitted = fitted)
    ggplot2::ggplot(table, ggplot2::aes(.data$time)) +
      zero_line() +
      trace_layers(table, "fitted", colour = plot_ink$alert) +
      ggplot2::geom_point(
        ggplot2::aes(y = .data$observed), colour = plot_ink$data, na.rm = TRUE
      ) +
      series_axes(table$time) +
      ggplot2::labs(title = paste(title, "and the Bass curve"))
  }
  sums <- fit$components
  list(
    fitted = function() curve_plot(fit$observed, fit$fitted, "Sales"),
    cumulative = function() {
      curve_plot(sums$cumulative, sums$.fitted_cumulative, "Cumulative sales")
    }
  )
}

scenario_lines <- function(forecast) {
  table <- long_table(
    forecast$table$time, value = as.matrix(forecast$table[scenario_names])
  )
  list(
    ggplot2::geom_line(
      ggplot2::aes(y = .data$value, linetype = .data$part),
      plot_rows(table, scenario_names),
      colour = plot_ink$data
    ),
    ggplot2::scale_linetype_manual(
      "Scenario", values = c("dotted", "solid", "dashed")
    ),
    ggplot2::theme(legend.position = "right"),
    ggplot2::labs(
      title = paste0(
        "Scenarios of ", if (forecast$cumulative) "cumulative ", "sales"
      ),
      subtitle = "The mean of the paths in blue"
    )
  )
}

lead_extra_plots <- function(fit, parts, level) {
  list(
    correlation = function() correlation_plot(fit),
    correlogram = function() correlogram_plot(fit),
    covariance = function() cross_covariance_plot(fit),
    series = function() {
      pair <- fit$pair
      x <- values_at(
        lagged_series(pair$x$values, pair$shift, 1), seq_along(fit$observed)
      )
      series <- stats::setNames(
        list(x, fit$observed), c(pair$x$name, fit$y$name)
      )
      panel_plot(fit$y$calendar, series) +
        ggplot2::labs(title = "The two series")
    }
  )
}

correlation_plot <- function(fit) {
  table <- fit$correlations
  ggplot2::ggplot(table) +
    spikes("lead", "correlation") +
    ggplot2::geom_point(
      ggplot2::aes(.data$lead, .data$correlation), strongest(table),
      colour = plot_ink$alert
    ) +
    bound_lines(table$bound[1]) +
    bound_lines(table$strict_bound[1], "dotted") +
    lead_axis(fit) +
    correlation_labels(fit, "Cross-correlations", ". Dotted: for these series")
}

correlation_labels <- function(fit, title, more = NULL) {
  list(
    ggplot2::labs(
      y = NULL, title = paste0(title, adjustments[[fit$arguments$adjust]]),
      subtitle = paste0("Dashed: chance for white noise", more)
    ),
    plot_theme()
  )
}

lead_axis <- function(fit) {
  lag_axis(paste("Periods by which", fit$pair$x$name, "leads", fit$y$name))
}

cross_covariance_plot <- function(fit) {
  ggplot2::ggplot(fit$correlations) +
    spikes("lead", "covariance") +
    lead_axis(fit) +
    ggplot2::scale_y_continuous(NULL, labels = amount_labels) +
    ggplot2::labs(
      title = paste0("Cross-covariances", adjustments[[fit$arguments$adjust]])
    ) +
    plot_theme()
}

# As in the book's figure 3.2, each series' own correlations are on the
# diagonal.
correlogram_plot <- function(fit) {
  found <- fit$correlations
  ahead <- found[found$lead >= 0, ]
  names <- c(fit$pair$x$name, fit$y$name)
  panels <- c(
    paste(names[1], "with itself"), paste(names, "leading", rev(names)),
    paste(names[2], "with itself")
  )
  table <- data.frame(
    lag = ahead$lead, panel = factor(rep(panels, each = nrow(ahead)), panels),
    correlation = c(
      ahead$acf_x, ahead$correlation, rev(found$correlation[found$lead <= 0]),
      ahead$acf_y
    )
  )
  ggplot2::ggplot(table) +
    spikes("lag", "correlation") +
    bound_lines(found$bound[1]) +
    ggplot2::facet_wrap(ggplot2::vars(.data$panel), ncol = 2) +
    lag_axis("Periods apart") +
    correlation_labels(fit, "Correlations")
}

#' @rdname cusum_chart
#' @export
autoplot.cusum_chart <- function(object, ...) {
  check_dots_empty(...)
  ggplot2::ggplot(object, ggplot2::aes(.data$time, .data$cusum)) +
    zero_line() +
    ggplot2::geom_line(colour = plot_ink$model) +
    series_axes(object$time) +
    ggplot2::labs(
      title = paste(
        "Running sum of departures from", format_amounts(object$target[1])
      ),
      subtitle = "It rises while the series is above that target"
    )
}

#' @rdname cusum_chart
#' @export
plot.cusum_chart <- function(x, ...) {
  draw_plot(x, ...)
}
