#' @rdname plots
#' @export
autoplot.share_regression <- function(object, type = "fitted", parts = NULL,
                                      ...) {
  check_dots_empty(...)
  check_choice(type, c("fitted", "residuals", "effects"))
  object <- check_format(object)
  names <- part_names_of(object, object$solution$design)
  parts <- plot_parts(parts, names)
  plot <- if (type == "effects") {
    effects_plot(object, parts)
  } else {
    table <- augment(object)
    scatter_plot(plot_rows(table[length(table) - 3:0], parts), type)
  }
  plot + ggplot2::labs(caption = object$title)
}

scatter_plot <- function(table, type) {
  panels <- length(unique(table$part))
  fitted <- type == "fitted"
  mapping <- ggplot2::aes(
    .data$.fitted, .data[[if (fitted) "share" else ".resid"]]
  )
  ggplot2::ggplot(table, mapping) +
    ggplot2::geom_abline(
      slope = as.numeric(fitted), intercept = 0, colour = "grey60",
      linewidth = 0.3
    ) +
    ggplot2::geom_point(
      colour = plot_ink$model, size = 0.9,
      alpha = max(0.05, min(0.8, 8 / sqrt(nrow(table) / panels)))
    ) +
    ggplot2::facet_wrap(ggplot2::vars(.data$part), scales = "free") +
    ggplot2::scale_x_continuous(
      "Fitted share", panel_breaks(2 * panels), labels = percent_labels
    ) +
    ggplot2::scale_y_continuous(
      if (fitted) "Observed share" else "Observed less fitted",
      panel_breaks(panels),
      labels = percent_labels
    ) +
    ggplot2::labs(
      title = if (fitted) {
        "Observed and fitted shares"
      } else {
        "Residuals and fitted shares"
      }
    ) +
    plot_theme()
}

effects_plot <- function(fit, parts) {
  table <- attraction_form(fit)
  table <- table[is.na(table$part) | table$part %in% parts, ]
  # Of a matrix of cross effects, only the diagonal.
  table <-
    table[!table$wrt %in% fit$frame$form$parts | table$wrt == table$part, ]
  other <- !is.na(table$wrt) & table$wrt != table$part
  table$term[other] <- paste0(table$term, "[", table$wrt, "]")[other]
  table$part <- factor(
    replace(table$part, is.na(table$part), "All parts"),
    rev(unique(c(parts, "All parts")))
  )
  table$term <- factor(table$term, unique(table$term))
  table$margin <- stats::qt(0.975, fit$estimates$df) * table$std.error
  mapping <- ggplot2::aes(
    .data$estimate, .data$part,
    xmin = .data$estimate - .data$margin, xmax = .data$estimate + .data$margin
  )
  ggplot2::ggplot(table[!is.na(table$estimate), ], mapping) +
    ggplot2::geom_vline(xintercept = 0, colour = "grey60", linewidth = 0.3) +
    ggplot2::geom_pointrange(colour = plot_ink$model, size = 0.25) +
    ggplot2::facet_wrap(ggplot2::vars(.data$term), scales = "free_x") +
    ggplot2::scale_x_continuous(NULL, panel_breaks(3)) +
    ggplot2::labs(
      y = NULL, title = "Effects on each part's log-attraction",
      subtitle = "With 95% confidence intervals"
    ) +
    plot_theme() +
    ggplot2::theme(panel.spacing.x = ggplot2::unit(1, "lines"))
}

#' @rdname plots
#' @export
autoplot.share_elasticities <- function(object, ...) {
  check_dots_empty(...)
  if (!attr(object, "average")) {
    abort(
      "argument", "The heat map shows averages: use {.code average = TRUE}."
    )
  }
  if (has_market_keys(object)) {
    abort("argument", "The heat map shows one market: take it from
      {.fn market_list}.")
  }
  table <- as.data.frame(object)
  variable <- attr(object, "variable")
  columns <- elasticity_columns(table)
  table$column <- factor(columns, unique(columns))
  table$part <- factor(table$part, rev(unique(table$part)))
  table$clear <- abs(table$estimate) > stats::qnorm(0.975) * table$std.error
  table$label <- format(
    round(
      table$estimate, 1 - min(0, floor(log10(max(abs(table$estimate), 1e-12))))
    ),
    trim = TRUE
  )
  several <- !is.null(table[["model"]])
  if (several) {
    table$model <- factor(table$model, unique(table$model))
  }
  crowded <- nlevels(table$column) * (1 + several) > 12
  ggplot2::ggplot(table, ggplot2::aes(.data$column, .data$part)) +
    ggplot2::geom_tile(ggplot2::aes(fill = .data$estimate), colour = "white") +
    ggplot2::geom_text(
      ggplot2::aes(label = .data$label, colour = .data$clear),
      size = if (crowded) 2.4 else 3.4
    ) +
    diverging_fill(limits = c(-1, 1) * max(abs(table$estimate))) +
    ggplot2::scale_colour_manual(
      values = c("TRUE" = "grey10", "FALSE" = "grey48"), guide = "none"
    ) +
    list(if (several) ggplot2::facet_wrap(ggplot2::vars(.data$model))) +
    ggplot2::scale_x_discrete(
      if (any(!is.na(table$wrt))) paste("Whose", variable, "rises"),
      guide = ggplot2::guide_axis(
        angle = if (sum(nchar(unique(columns))) > 40) 35 else 0
      )
    ) +
    ggplot2::labs(
      y = "Whose share moves",
      title = paste0(
        "Average ", sub("y$", "ies", table$type[1]), " to ", variable
      ),
      subtitle = "Grey figures do not differ clearly from 0"
    ) +
    plot_theme() +
    ggplot2::theme(panel.grid.major = ggplot2::element_blank())
}

#' @rdname plots
#' @export
plot.share_elasticities <- function(x, ...) {
  draw_plot(x, ...)
}
