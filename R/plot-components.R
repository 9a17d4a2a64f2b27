#' Plot what lay under the past shares
#'
#' Draws the table that `components()` gives for the result of [sharecast()].
#' One market gets a panel for each part. Several get a panel each, with a
#' colour for each part.
#'
#' @param object,x The result of `components()`.
#' @param type `"level"` for the level and its 95% limits, over the observed
#'   shares as faint dots; `"season"` or `"drivers"` for what they add to the
#'   share; or `"growth"` for the growth per period, in log-attraction.
#' @param parts The names or positions of the parts to show. By default those
#'   that have been on the market; of more than 12, the largest.
#' @inheritParams market-plots
#' @return A ggplot. `plot()` draws it, and returns it invisibly.
#' @examples
#' seats <- Seatbelts[, c("drivers", "front", "rear")]
#' found <- components(sharecast(seats, h = 1, nsim = 100))
#' plot(found)
#' plot(found, "season", parts = "rear")
#' @name component-plots
#' @export
autoplot.share_components <- function(object, type = "level", parts = NULL,
                                      markets = NULL, ...) {
  check_dots_empty(...)
  type <- check_choice(type, names(component_titles))
  found <- component_rows(check_components(object, type), markets)
  table <- found$table
  all <- unique(as.character(object$part))
  sizes <- list(mean = table$level, part = table$part)
  shown <- plot_parts(parts, all, largest_parts(sizes, all))
  unshown <- c(found$unshown, if (is.null(parts)) {
    shown_of(length(shown), unique(table$part[which(table$level > 0)]), "parts")
  })
  table <- plot_rows(table, shown)
  if (all(is.na(table[[type]]))) {
    abort("argument", "There is no {.val {type}} to plot for these parts.")
  }
  plot <- if (nlevels(table$market) > 1) {
    market_components(table, type, part_colours(shown, all))
  } else {
    part_components(table, type)
  }
  plot + ggplot2::labs(
    title = paste(c(component_titles[[type]], found$name), collapse = ": "),
    subtitle = if (type == "level") {
      "With its 95% limits, over the observed shares as dots"
    },
    caption = if (length(unshown) > 0) paste(unshown, collapse = " ")
  )
}

#' @rdname component-plots
#' @export
plot.share_components <- function(x, ...) {
  draw_plot(x, ...)
}

component_titles <- c(
  level = "The level of the shares", season = "What the season adds",
  drivers = "What the drivers add", growth = "Growth in attraction"
)

component_axes <- c(
  level = "Share", season = "Percentage points", drivers = "Percentage points",
  growth = "Per period"
)

check_components <- function(x, type) {
  band <- if (type == "level") c("lower_95", "upper_95", "observed")
  lacking <- setdiff(
    c(attr(x, "keys"), "time", "part", "level", type, band), names(x)
  )
  if (length(lacking) > 0) {
    abort("argument", "The table lacks {quoted(lacking)}.")
  }
  if (nrow(x) == 0) {
    abort("too_few_periods", "The table has no rows.")
  }
  x
}

# The `table` of the chosen `markets`, in the order of time; the `name` of a
# lone one; and a note of those `unshown`.
component_rows <- function(x, markets) {
  # A choice of columns drops the attribute, but the keys still come first.
  keys <- attr(x, "keys") %||%
    setdiff(names(x)[seq_len(match("time", names(x)) - 1)], component_columns)
  columns <- unclass(x)[intersect(component_columns, names(x))]
  if (length(keys) == 0) {
    if (!is.null(markets)) {
      abort("argument", "These components are of one market, so there are no
        {.arg markets} to choose.")
    }
    return(list(table = frame_rows(columns, order(x$time))))
  }
  keys <- unclass(x)[keys]
  market <- group_numbers(lapply(keys, plain_key))
  names <- market_names(frame_rows(keys, which(!duplicated(market))))
  chosen <- choose_markets(markets, names)
  columns$market <- factor(market, chosen, make.unique(names[chosen]))
  rows <- which(market %in% chosen)
  list(
    table = frame_rows(columns, rows[order(x$time[rows])]),
    name = if (length(chosen) == 1) names[chosen],
    unshown = if (is.null(markets)) shown_of(length(chosen), names, "markets")
  )
}

component_columns <- c(
  "time", "part", "level", "lower_95", "upper_95", "season", "drivers",
  "growth", "observed"
)

part_components <- function(table, type) {
  under <- if (type == "level") {
    level_layers(
      list(fill = plot_ink$model), list(colour = plot_ink$data, alpha = 0.3)
    )
  } else {
    zero_line()
  }
  ggplot2::ggplot(table, ggplot2::aes(.data$time)) + under +
    trace_layers(table, type, colour = plot_ink$model) +
    part_panels(table, component_axes[[type]], component_labels(type))
}

market_components <- function(table, type, colours) {
  panels <- min(nlevels(table$market), 9)
  parts <- names(colours)
  mapping <- ggplot2::aes(.data$time, colour = .data$part, fill = .data$part)
  under <- if (type == "level") {
    level_layers(list(), list(alpha = 0.25))
  } else {
    zero_line()
  }
  ggplot2::ggplot(table, mapping) + under + trace_layers(table, type) +
    ggplot2::facet_wrap(ggplot2::vars(.data$market)) +
    time_axis(table$time, panels) +
    ggplot2::scale_y_continuous(
      component_axes[[type]], panel_breaks(panels),
      labels = component_labels(type)
    ) +
    ggplot2::scale_colour_manual(
      NULL, values = colours, limits = parts, aesthetics = c("colour", "fill")
    ) +
    plot_theme() +
    ggplot2::theme(
      legend.position = "bottom", panel.spacing.x = ggplot2::unit(1.2, "lines")
    )
}

# `band` and `dots` are further arguments of the two layers.
level_layers <- function(band, dots) {
  limits <- ggplot2::aes(ymin = .data$lower_95, ymax = .data$upper_95)
  quiet <- list(na.rm = TRUE, show.legend = FALSE)
  list(
    do.call(ggplot2::geom_point, c(
      list(ggplot2::aes(y = .data$observed), size = 0.6), dots, quiet
    )),
    do.call(
      ggplot2::geom_ribbon,
      c(list(limits, colour = NA, alpha = 0.25), band, quiet)
    )
  )
}

component_labels <- function(type) {
  if (type %in% c("season", "drivers")) {
    function(x) number_labels(100 * x)
  } else {
    percent_labels
  }
}
