#' @rdname plots
#' @export
autoplot.share_series <- function(object, type = "fitted", parts = NULL,
                                  level = 90, ...) {
  check_dots_empty(...)
  object <- check_format(object)
  plots <- c(
    fitted = function() fitted_plot(object, parts),
    residuals = function() residual_plot(object, parts),
    extra_plots(object, parts, level)
  )
  plots[[check_choice(type, names(plots))]]() +
    ggplot2::labs(caption = object$title)
}

#' @rdname plots
#' @export
plot.sharecast_fit <- function(x, ...) {
  draw_plot(x, ...)
}

fitted_plot <- function(fit, parts) {
  observed <- visible_shares(fit$y)
  parts <- plot_parts(parts, colnames(observed), colSums(!is.na(observed)) > 0)
  fitted <- replace(fit$fitted, fit$fitted == 0, NA)
  table <- long_table(time(fit$y), observed = observed, fitted = fitted)
  table <- plot_rows(table, parts)
  ggplot2::ggplot(table, ggplot2::aes(.data$time)) +
    trace_layers(table, "observed", colour = plot_ink$data) +
    trace_layers(table, "fitted", colour = plot_ink$alert, alpha = 0.8) +
    part_panels(table, "Share") +
    ggplot2::labs(
      title = "Observed and fitted shares",
      subtitle = "Observed in black; fitted one step ahead in orange"
    )
}

residual_plot <- function(fit, parts) {
  errors <- log_ratio_errors(fit)
  parts <- plot_parts(parts, colnames(errors), colSums(!is.na(errors)) > 0)
  error_panels(time(fit$y), errors[, parts, drop = FALSE], "Error in logs") +
    ggplot2::labs(title = "One-step errors, centred over the parts present")
}

# A panel for each column of `errors`.
error_panels <- function(times, errors, title) {
  table <- plot_rows(long_table(times, error = errors), colnames(errors))
  ggplot2::ggplot(table, ggplot2::aes(.data$time, .data$error)) +
    spikes("time", "error") +
    part_panels(table, title, ggplot2::waiver())
}

ets_extra_plots <- function(fit, parts, level) {
  list(q = function() q_plot(fit, level))
}

q_plot <- function(fit, level) {
  table <- q_statistics(fit, level)
  level <- check_level(level)
  ggplot2::ggplot(table, ggplot2::aes(.data$time, .data$q)) +
    ggplot2::geom_segment(
      ggplot2::aes(xend = .data$time),
      yend = 0, colour = "grey80", linewidth = 0.3
    ) +
    ggplot2::geom_step(
      ggplot2::aes(y = .data$limit),
      direction = "mid", colour = plot_ink$data, linetype = "dashed"
    ) +
    ggplot2::geom_point(ggplot2::aes(colour = .data$inside), size = 1.4) +
    ggplot2::scale_colour_manual(
      values = c("TRUE" = plot_ink$model, "FALSE" = plot_ink$alert),
      guide = "none"
    ) +
    time_axis(table$time) +
    ggplot2::scale_y_continuous("Q", limits = c(0, NA)) +
    ggplot2::labs(
      title = "How unusual each period was",
      subtitle = sprintf(
        "%.0f%% of periods lie below the %s%% limit (dashed)",
        100 * mean(table$inside), level
      )
    ) +
    plot_theme()
}
