#' @rdname plots
#' @section What happened, and other plans:
#' `actual` adds what then happened to a fan or a ternary diagram, as dots.
#' * It is matched by time and part, so it may hold the history too, cover only
#'   some steps, or go beyond the last. Rows with no time are the steps in
#'   order, unless they begin with the history.
#' * In a long data frame the columns are found from the forecast. If there is
#'   doubt about the amounts, keep only the columns of time, part and amount.
#' * If the forecast has a part `"(new)"`, the parts that had not been seen are
#'   added up there. Any other part that the forecast lacks is left out of the
#'   market, and one that `actual` lacks is 0. Both are mentioned.
#'
#' `versus` adds other forecasts, such as those for other plans or from other
#' models. A fan then shows each one's mean and the narrowest interval that all
#' have; `"increase"` gives each a panel. They are labelled by the list's names.
#' To label the first forecast too, put it in the list.
#'
#' They may differ in their origins and horizons, as last month's forecast and
#' this month's do: each fan opens from its own origin. A part that only some
#' have, such as a newcomer, is shown for those. It is an error if a forecast of
#' shares lacks a part that was on the market at its origin.
#' @param actual What then happened: anything that [shares()] takes, such as the
#'   data with their later rows.
#' @param versus Another forecast on the same calendar, or a named list of them.
#' @examples
#' # Two forecasts, and what then happened
#' tuna <- subset(canned_tuna, week <= 200)
#' past <- shares(tuna, time = "week", part = "brand", value = "units")
#' fc <- sharecast(past, h = 8)
#' plot(fc, actual = canned_tuna, parts = colnames(past)[1:2])
#' both <- list(Blend = fc, Naive = share_naive(past, h = 8))
#' plot(fc, versus = both, parts = colnames(past)[1:2])
#'
#' # The forecast of four weeks earlier
#' earlier <- sharecast(head(past, -4), h = 8)
#' plot(fc, versus = list(Earlier = earlier), parts = colnames(past)[1:2])
#'
#' @export
autoplot.share_forecast <- function(object, type = "fan", parts = NULL,
                                    history = NULL, h = NULL, actual = NULL,
                                    versus = NULL, ...) {
  check_dots_empty(...)
  type <- check_choice(type, c("fan", "increase", "ternary"))
  object <- check_format(object)
  if (type == "fan" && !is.null(object[["span"]])) {
    return(amount_plot(object, parts, history, "shares", actual, versus))
  }
  check_single_periods(object, actual, versus)
  plans <- check_plans(object, versus)
  history <- check_history(history, ncol(object$draws))
  if (type == "increase" && !is.null(actual)) {
    abort("argument", "A plot of chances cannot show {.arg actual}. Use
      {.code type = \"fan\"}.")
  }
  actual <- actual_shares(planned_actual(actual, plans))
  switch(type,
    fan = fan_plot(
      plans, actual, forecast_parts(parts, plans, actual), history, "shares"
    ),
    increase = increase_plot(plans, forecast_parts(parts, plans)),
    ternary = ternary_forecast_plot(
      plans, actual, parts, history, shared_steps(h, plans)
    )
  ) + ggplot2::labs(caption = plan_caption(plans))
}

#' @rdname plots
#' @export
plot.sharecast_forecast <- function(x, ...) {
  draw_plot(x, ...)
}

check_history <- function(history, steps) {
  check_count(history %||% max(20, 4 * steps), arg = "history")
}

# By default, the parts that are on the market in a forecast or in the outcome.
forecast_parts <- function(parts, plans, actual = NULL) {
  names <- plan_parts(plans)
  shown <- names %in% unlist(lapply(plans, function(x) {
    setdiff(x$table$part, lapsed_parts(x))
  }))
  if (!is.null(actual)) {
    shown <- shown | colSums(actual, na.rm = TRUE) > 0
  }
  plot_parts(parts, names, shown)
}

# `plans` is a named list of forecasts, and `actual` a matrix [step, part] or
# NULL.
fan_plot <- function(plans, actual, parts, history, subject) {
  past <- plot_rows(plan_pasts(plans, history), parts)
  past <- if_rows(past, trace_layers(past, "value", colour = plot_ink$data))
  fans <- if (length(plans) > 1) overlaid_fans else single_fan
  plot <- fans(plans, parts, past)
  plot + actual_layers(actual, plans[[1]], parts) +
    switch(subject,
      shares = part_panels(plot$data, "Share"),
      volumes = part_panels(plot$data, "Volume", amount_labels),
      series_axes(plot$data$time)
    ) +
    ggplot2::labs(
      title = paste0(
        "Forecast ", subject, ", ", describe_span(plan_calendar(plans))
      )
    ) +
    ggplot2::theme(legend.position = "bottom")
}

# The layers of the `past` go over the intervals and under the mean.
single_fan <- function(plans, parts, past) {
  level <- plans[[1]]$level
  future <- fan_rows(plans[[1]], parts)
  ribbons <- lapply(rev(level), function(level) {
    ggplot2::geom_ribbon(interval_mapping(level), na.rm = TRUE)
  })
  ggplot2::ggplot(future, ggplot2::aes(.data$time)) +
    ribbons + past + trace_layers(future, "mean", colour = plot_ink$model) +
    interval_fill(level)
}

# The time of the last period before the forecast, if it has a past.
forecast_origin <- function(forecast) {
  utils::tail(calendar_times(forecast_past(forecast)$calendar), 1)
}

# The fan opens from the last value, if there is one.
fan_rows <- function(forecast, parts) {
  origin <- forecast_origin(forecast)
  future <- forecast$table
  future$part <- future[["part"]] %||% parts
  if (length(origin) > 0) {
    opening <- future[future$h == 1, ]
    opening$time <- origin
    opening[grep("^(mean|lower_|upper_)", names(opening))] <-
      unname(forecast$last)
    future <- rbind(opening, future)
  }
  plot_rows(future, parts)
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

increase_plot <- function(plans, parts) {
  forecast <- plans[[1]]
  last <- summary(forecast)
  ranked <- union(last$part[order(last$p_increase)], parts)
  table <- plan_rows(plans, as.data.frame, c("h", "part", "p_increase"))
  shifts <- plan_shifts(plans)
  table$h <- table$h + (shifts - min(shifts))[table$plan]
  table <- plot_rows(table, intersect(ranked, parts))
  steps <- max(table$h)
  marked <- rev(seq(steps, 1, by = -ceiling(steps * length(plans) / 6)))
  figures <- table[steps * length(plans) <= 12 | table$h %in% marked, ]
  figures <- figures[!is.na(figures$p_increase), ]
  ggplot2::ggplot(table, ggplot2::aes(.data$h, .data$part)) +
    ggplot2::geom_tile(ggplot2::aes(fill = .data$p_increase), height = 0.92) +
    ggplot2::geom_text(
      ggplot2::aes(label = round(100 * .data$p_increase)), figures,
      size = if (length(parts) > 15) 2.6 else 3.4, colour = "grey10"
    ) +
    (if (length(plans) > 1) ggplot2::facet_wrap(ggplot2::vars(.data$plan))) +
    diverging_fill(midpoint = 0.5, limits = 0:1, labels = percent_labels) +
    ggplot2::scale_x_continuous(
      NULL, marked,
      labels = period_labels(plan_calendar(plans), marked), expand = c(0.01, 0)
    ) +
    ggplot2::labs(
      y = NULL, title = "Chance of gaining share",
      subtitle = paste("Percent of paths above the", compared_share(plans))
    ) +
    plot_theme() +
    ggplot2::theme(panel.grid.major = ggplot2::element_blank())
}

compared_share <- function(plans) {
  if (!is.null(plans[[1]][["span"]])) {
    return("last share of as many periods")
  }
  if (any(plan_shifts(plans) != 0)) {
    return("share at each forecast's origin")
  }
  y <- plans[[1]]$history
  paste("share in", period_labels(attr(y, "calendar"), nrow(y)))
}
