# What every plot shares: theme, colours, scales and panels.

plot_ink <- list(data = "grey20", model = "#0072B2", alert = "#D55E00")

# Beyond this many parts, colours cannot be told apart.
most_colours <- 12

# A part keeps its colour whichever others are shown, if `all` are few enough.
part_colours <- function(parts, all = parts) {
  if (length(all) <= most_colours && !identical(all, parts)) {
    return(part_colours(all)[parts])
  }
  colours <- if (length(parts) <= most_colours) {
    c(
      "#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00",
      "#7E62A3", "#C9BD2E", "#8C564B", "#8FD1B5", "#1B3A57", "#F4B6A6"
    )[seq_along(parts)]
  } else {
    step <- seq_along(parts)
    grDevices::hcl(137.5 * step, 55, c(45, 65, 82)[step %% 3 + 1])
  }
  stats::setNames(colours, parts)
}

diverging_fill <- function(...) {
  ggplot2::scale_fill_gradient2(
    NULL, low = "#E8884A", mid = "grey96", high = "#4D9FD1", ...
  )
}

plot_theme <- function() {
  ggplot2::theme_minimal() + ggplot2::theme(
    panel.grid.minor = ggplot2::element_blank(),
    panel.grid.major = ggplot2::element_line("grey92", 0.3),
    plot.title.position = "plot",
    # Half of a date's label may stand beyond the last panel.
    plot.margin = ggplot2::margin(5.5, 22, 5.5, 5.5),
    plot.caption = ggplot2::element_text(colour = "grey40"),
    plot.subtitle = ggplot2::element_text(colour = "grey30"),
    strip.text = ggplot2::element_text(face = "bold", hjust = 0),
    plot.background = ggplot2::element_rect("white", NA)
  )
}

number_labels <- function(x, suffix = "") {
  text <- format(x, trim = TRUE, scientific = FALSE, drop0trailing = TRUE)
  replace(paste0(text, suffix), is.na(x), NA)
}

amount_labels <- function(x) {
  huge <- any(abs(log10(abs(x[x != 0]))) > 12, na.rm = TRUE)
  text <- format(x, trim = TRUE, scientific = huge, big.mark = ",")
  replace(text, is.na(x), NA)
}

percent_labels <- function(x) {
  number_labels(100 * x, "%")
}

# Small panels have room for few labels, but a scale needs two.
panel_breaks <- function(panels) {
  wanted <- if (panels > 9) 2 else if (panels > 1) 4 else 6
  function(limits) {
    for (n in wanted + 0:3) {
      breaks <- pretty(limits, n)
      if (sum(breaks >= limits[1] & breaks <= limits[2]) > 1) {
        break
      }
    }
    breaks
  }
}

time_axis <- function(times, panels = 1, ...) {
  breaks <- panel_breaks(panels)
  guide <- ggplot2::guide_axis(check.overlap = TRUE)
  if (is.numeric(times)) {
    whole <- all(times == round(times))
    return(ggplot2::scale_x_continuous(
      NULL, function(limits) unique(round(breaks(limits), 8 * !whole)),
      guide = guide, ...
    ))
  }
  scale <- if (inherits(times, "Date")) {
    ggplot2::scale_x_date
  } else {
    ggplot2::scale_x_datetime
  }
  scale(NULL, breaks = breaks, labels = time_labels, guide = guide, ...)
}

# As coarse as the times allow, and in lines no wider than a month and its year.
time_labels <- function(x) {
  starts <- function(pattern, text) all(format(x[!is.na(x)], pattern) == text)
  patterns <- c("%Y", "%b %Y", "%d %b\n%Y", "%H:%M\n%d %b\n%Y", "%T\n%d %b\n%Y")
  enough <- c(
    starts("%m%d%H%M%S", "0101000000"), starts("%d%H%M%S", "01000000"),
    starts("%H%M%S", "000000"), starts("%S", "00"), TRUE
  )
  format(x, patterns[enough][1])
}

# A panel for each part of `table`, each with its own vertical scale.
part_panels <- function(table, title, labels = percent_labels) {
  panels <- length(unique(table$part))
  list(
    ggplot2::facet_wrap(
      ggplot2::vars(.data$part),
      scales = "free_y", ncol = if (panels <= 3) 1
    ),
    time_axis(table$time, if (panels <= 3) 1 else panels),
    ggplot2::scale_y_continuous(title, panel_breaks(panels), labels = labels),
    plot_theme(),
    if (panels > 9) {
      ggplot2::theme(axis.text = ggplot2::element_text(size = 7))
    }
  )
}

series_axes <- function(times) {
  list(
    time_axis(times),
    ggplot2::scale_y_continuous(NULL, labels = amount_labels),
    plot_theme()
  )
}

# The names in `parts`, or by default those flagged in `shown`.
plot_parts <- function(parts, names, shown = TRUE) {
  if (is.null(parts)) {
    return(names[shown])
  }
  if (length(parts) == 0) {
    abort_argument("parts", "names or positions of parts", parts)
  }
  names[unique(match_parts(parts, names))]
}

# The rows of a long table for `parts`, which then keep their order in a plot.
plot_rows <- function(table, parts) {
  table$part <- factor(table$part, parts)
  table[!is.na(table$part), ]
}

# Shares with no value where a part is off the market.
visible_shares <- function(y) {
  values <- as.matrix(y)
  replace(values, !market_status(y)$on_market, NA)
}

# A line would not show a value with no neighbour.
trace_layers <- function(table, column, ...) {
  known <- !is.na(table[[column]])
  alone <- known & stats::ave(known, table$part, FUN = function(x) {
    !c(FALSE, utils::head(x, -1)) & !c(x[-1], FALSE)
  })
  mapping <- ggplot2::aes(y = .data[[column]])
  joined <- table$part %in% table$part[known & !alone]
  list(
    ggplot2::geom_line(mapping, table[joined, ], na.rm = TRUE, ...),
    ggplot2::geom_point(mapping, table[alone, ], size = 0.8, ...)
  )
}

# A panel for each column of `values`.
path_panels <- function(times, values, title, labels = number_labels) {
  table <- plot_rows(long_table(times, value = values), colnames(values))
  ggplot2::ggplot(table, ggplot2::aes(.data$time)) +
    trace_layers(table, "value", colour = plot_ink$model) +
    part_panels(table, title, labels)
}

zero_line <- function() {
  ggplot2::geom_hline(yintercept = 0, colour = "grey60", linewidth = 0.3)
}

draw_plot <- function(x, ...) {
  invisible(print(autoplot(x, ...)))
}
