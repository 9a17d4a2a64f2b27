#' @rdname plots
#' @export
autoplot.share_forecast <- function(object, type = "fan", parts = NULL,
                                    history = NULL, h = NULL, ...) {
  check_dots_empty(...)
  table <- as.data.frame(object)
  history <- check_history(history, object)
  names <- names(object$last)
  on_market <- names %in% table$part[!table$mean %in% 0]
  switch(check_choice(type, c("fan", "increase", "ternary")),
    fan = share_fan(object, plot_parts(parts, names, on_market), history),
    increase = increase_plot(object, plot_parts(parts, names, on_market)),
    ternary = ternary_forecast_plot(
      object, parts, history, check_step(h, object)
    )
  ) + ggplot2::labs(caption = object$title)
}

#' @rdname plots
#' @export
plot.sharecast_forecast <- function(x, ...) {
  draw_plot(x, ...)
}

check_history <- function(history, forecast) {
  steps <- length(covered_periods(forecast)$position)
  check_count(history %||% max(20, 4 * steps), arg = "history")
}

share_fan <- function(forecast, parts, history) {
  y <- forecast$history
  fan_plot(forecast, visible_shares(y), time(y), parts, history, "shares")
}

# `past` is a matrix [period, part] at the given `times`.
fan_plot <- function(forecast, past, times, parts, history, subject) {
  rows <- utils::tail(seq_along(times), history)
  past <- long_table(times[rows], value = past[rows, , drop = FALSE])
  future <- forecast$table
  future$part <- future[["part"]] %||% parts
  # The fan opens from the last value.
  if (length(times) > 0) {
    origin <- future[future$h == 1, ]
    origin$time <- times[length(times)]
    origin[grep("^(mean|lower_|upper_)", names(origin))] <-
      unname(forecast$last)
    future <- rbind(origin, future)
  }
  future <- plot_rows(future, parts)
  ribbons <- lapply(rev(forecast$level), function(level) {
    ggplot2::geom_ribbon(interval_mapping(level), na.rm = TRUE)
  })
  ggplot2::ggplot(future, ggplot2::aes(.data$time)) +
    ribbons +
    if_rows(
      past,
      trace_layers(plot_rows(past, parts), "value", colour = plot_ink$data)
    ) +
    trace_layers(future, "mean", colour = plot_ink$model) +
    interval_fill(forecast$level) +
    switch(subject,
      shares = part_panels(future, "Share"),
      volumes = part_panels(future, "Volume", amount_labels),
      series_axes(future$time)
    ) +
    ggplot2::labs(
      title = paste0(
        "Forecast ", subject, ", ", describe_span(forecast$calendar)
      )
    ) +
    ggplot2::theme(legend.position = "bottom")
}

if_rows <- function(table, layers) {
  if (nrow(table) > 0) layers
}

interval_mapping <- function(level) {
  ggplot2::aes(
    ymin = .data[[paste0("lower_", level)]],
    ymax = .data[[paste0("upper_", level)]], fill = paste0(level, "%")
  )
}

interval_fill <- function(level) {
  shades <- grDevices::colorRampPalette(c("#86B9DC", "#D2E5F2"))(length(level))
  ggplot2::scale_fill_manual(
    "Interval", values = shades, limits = paste0(level, "%")
  )
}

increase_plot <- function(forecast, parts) {
  last <- summary(forecast)
  ranked <- last$part[order(last$p_increase)]
  table <- plot_rows(forecast$table, intersect(ranked, parts))
  steps <- max(table$h)
  marked <- rev(seq(steps, 1, by = -ceiling(steps / 6)))
  figures <- table[steps <= 12 | table$h %in% marked, ]
  figures <- figures[!is.na(figures$p_increase), ]
  y <- forecast$history
  ggplot2::ggplot(table, ggplot2::aes(.data$h, .data$part)) +
    ggplot2::geom_tile(ggplot2::aes(fill = .data$p_increase), height = 0.92) +
    ggplot2::geom_text(
      ggplot2::aes(label = round(100 * .data$p_increase)), figures,
      size = if (length(parts) > 15) 2.6 else 3.4, colour = "grey10"
    ) +
    diverging_fill(midpoint = 0.5, limits = 0:1, labels = percent_labels) +
    ggplot2::scale_x_continuous(
      NULL, marked,
      labels = period_labels(forecast$calendar, marked), expand = c(0.01, 0)
    ) +
    ggplot2::labs(
      y = NULL, title = "Chance of gaining share",
      subtitle = paste(
        "Percent of paths above the share in",
        period_labels(attr(y, "calendar"), nrow(y))
      )
    ) +
    plot_theme() +
    ggplot2::theme(panel.grid.major = ggplot2::element_blank())
}
