#' Plot the forecasts of many markets
#'
#' Gives each market a panel, with every part's mean and its narrowest interval.
#' The recent past comes first, and a dotted line marks its end. For one
#' market's full fan, plot its entry in [market_list()].
#'
#' @param object,x The result of [`sharecast(by = )`][many-markets].
#' @param markets The names or positions of the markets to show; by default the
#'   first 12. A name is the market's keys, joined by `" / "`.
#' @param parts The names or positions of the parts to show. By default those on
#'   the market; of more than 12, the largest.
#' @param history A whole number of past periods to show; by default four times
#'   the steps, and at least 20.
#' @param volumes A logical: whether to show amounts instead of shares. The call
#'   must have had `volumes = TRUE`.
#' @param actual What then happened, shown as dots: a data frame in the shape of
#'   the past, with the keys. It is matched as in [plots], and may lack markets.
#' @param ... For `plot()`, the arguments of `autoplot()`.
#' @return A ggplot. `plot()` draws it, and returns it invisibly.
#' @examples
#' sales <- merge(subset(canned_tuna, week <= 68), data.frame(shop = 1:2))
#' set.seed(1)
#' sales$units <- rpois(nrow(sales), sales$shop * sales$units / 1000)
#' forecasts <- sharecast(
#'   subset(sales, week <= 60), h = 8, by = "shop",
#'   time = "week", part = "brand", value = "units"
#' )
#' plot(forecasts, parts = 1:3, actual = sales)
#' @name market-plots
#' @export
autoplot.market_forecasts <- function(object, markets = NULL, parts = NULL,
                                      history = NULL, volumes = FALSE,
                                      actual = NULL, ...) {
  check_dots_empty(...)
  object <- check_format(object)
  index <- market_index(object)
  chosen <- choose_markets(markets, index$names)
  labels <- make.unique(index$names[chosen])
  future <- market_futures(
    object, stats::setNames(index$rows[chosen], labels), check_flag(volumes)
  )
  all <- unique(as.character(object$part))
  shown <- plot_parts(parts, all, largest_parts(future, all))
  past <- market_pasts(object, chosen, future, history, volumes)
  dots <- market_dots(object, actual, chosen, labels, volumes)
  unshown <- c(
    if (is.null(markets)) shown_of(length(chosen), index$names, "markets"),
    if (is.null(parts)) {
      shown_of(length(shown), unique(future$part[future$mean > 0]), "parts")
    }
  )
  future <- plot_rows(future, shown)
  market_layers(future, if (!is.null(past)) plot_rows(past, shown)) +
    (if (!is.null(dots)) outcome_layers(plot_rows(dots, shown))) +
    market_scales(future, part_colours(shown, all), volumes) +
    ggplot2::labs(
      title = paste("Forecast", if (volumes) "volumes" else "shares"),
      subtitle = paste0("Means and ", narrowest_level(object), "% intervals"),
      caption = if (length(unshown) > 0) paste(unshown, collapse = " ")
    )
}

#' @rdname market-plots
#' @export
plot.market_forecasts <- function(x, ...) {
  draw_plot(x, ...)
}

choose_markets <- function(markets, names) {
  if (is.null(markets)) {
    return(utils::head(seq_along(names), 12))
  }
  if (length(markets) == 0) {
    abort_argument("markets", "names or positions of markets", markets)
  }
  unique(match_parts(markets, names, noun = "market"))
}

shown_of <- function(count, all, arg) {
  if (count < length(all)) {
    sprintf(
      "Showing %d of %s %s; choose with `%s`.", count,
      format(length(all), big.mark = ","), arg, arg
    )
  }
}

narrowest_level <- function(x) {
  lower <- grep("^lower_[0-9.]+$", names(x), value = TRUE)
  levels <- sub("^lower_", "", lower)
  levels[which.min(as.numeric(levels))][1]
}

# The table to draw, from the named list of each market's `rows`.
market_futures <- function(x, rows, volumes) {
  wanted <- c("mean", paste0(c("lower_", "upper_"), narrowest_level(x)))
  wanted <- paste0(if (volumes) "volume_", wanted)
  if (!all(wanted %in% names(x))) {
    abort("argument", c(
      "The table lacks {quoted(setdiff(wanted, names(x)))}.",
      i = if (volumes) "Forecast again with {.code volumes = TRUE}."
    ))
  }
  table <- x[unlist(rows, use.names = FALSE), c("time", "h", "part", wanted)]
  names(table)[4:6] <- c("mean", "lower", "upper")
  table$market <- factor(rep(names(rows), lengths(rows)), names(rows))
  table
}

# Flags those of the `parts` that are on a market, as far as there are colours.
largest_parts <- function(future, parts) {
  size <- tapply(
    future$mean, factor(future$part, parts), sum, na.rm = TRUE, default = 0
  )
  c((size > 0 | all(size == 0)) &
    rank(-size, ties.method = "first") <= most_colours)
}

# NULL if the table has no past, unless a `history` was asked for.
market_pasts <- function(x, chosen, future, history, volumes) {
  histories <- market_histories(x, chosen)
  if (is.null(histories)) {
    return(if (!is.null(history)) abort_no_history("history"))
  }
  labels <- levels(future$market)
  stack_frames(Map(function(y, label, steps) {
    values <- visible_shares(y) * if (volumes) share_totals(y) else 1
    rows <- utils::tail(seq_len(nrow(y)), check_history(history, steps))
    table <- long_table(time(y)[rows], value = values[rows, , drop = FALSE])
    table$market <- factor(label, labels)
    table
  }, histories, labels, tapply(future$h, future$market, max)))
}

# The table of what `actual` gave in the `chosen` markets.
market_dots <- function(x, actual, chosen, labels, volumes) {
  if (is.null(actual)) {
    return(NULL)
  }
  outcomes <- market_outcomes(x, actual, chosen, place_actual)
  known <- lengths(outcomes) > 0
  stack_frames(Map(function(outcome, label) {
    values <- if (volumes) outcome$amounts else actual_shares(outcome$amounts)
    table <- long_table(calendar_times(outcome$calendar), actual = values)
    table$market <- factor(label, labels)
    table[!is.na(table$actual), ]
  }, outcomes[known], labels[known]))
}

outcome_layers <- function(dots) {
  list(
    ggplot2::geom_point(
      ggplot2::aes(y = .data$actual, shape = "Actual"), dots,
      size = 1.1, show.legend = c(colour = FALSE)
    ),
    actual_legend()
  )
}

market_layers <- function(future, past) {
  steps <- stats::ave(future$h, future$market, FUN = max)
  runs <- future[steps > 1, ]
  mean <- ggplot2::aes(y = .data$mean)
  ggplot2::ggplot(future, ggplot2::aes(.data$time, colour = .data$part)) +
    if_rows(runs, list(
      ggplot2::geom_ribbon(
        ggplot2::aes(ymin = .data$lower, ymax = .data$upper, fill = .data$part),
        runs, colour = NA, alpha = 0.2, na.rm = TRUE, show.legend = FALSE
      ),
      ggplot2::geom_line(mean, runs, linewidth = 0.7, na.rm = TRUE)
    )) +
    if_rows(future[steps == 1, ], ggplot2::geom_pointrange(
      ggplot2::aes(y = .data$mean, ymin = .data$lower, ymax = .data$upper),
      future[steps == 1, ], size = 0.25, alpha = 0.8, na.rm = TRUE
    )) +
    if (!is.null(past)) if_rows(past, past_layers(past))
}

past_layers <- function(past) {
  ends <- past[order(past$time, decreasing = TRUE), ]
  list(
    ggplot2::geom_vline(
      ggplot2::aes(xintercept = .data$time), ends[!duplicated(ends$market), ],
      colour = "grey50", linetype = "dotted"
    ),
    ggplot2::geom_line(
      ggplot2::aes(y = .data$value), past, linewidth = 0.35, na.rm = TRUE
    )
  )
}

# Markets share their scales, unless they end apart or differ in size.
market_scales <- function(future, colours, volumes) {
  panels <- nlevels(future$market)
  apart <- length(unique(future$time[future$h == 1])) > 1
  scales <- c("fixed", "free_x", "free_y", "free")[1 + apart + 2 * volumes]
  parts <- names(colours)
  list(
    ggplot2::facet_wrap(ggplot2::vars(.data$market), scales = scales),
    time_axis(future$time, min(panels, 9)),
    ggplot2::scale_y_continuous(
      if (volumes) "Volume" else "Share", panel_breaks(min(panels, 9)),
      labels = if (volumes) amount_labels else percent_labels
    ),
    ggplot2::scale_colour_manual(NULL, values = colours, limits = parts),
    ggplot2::scale_fill_manual(NULL, values = colours, limits = parts),
    plot_theme(),
    ggplot2::theme(
      legend.position = "bottom", panel.spacing.x = ggplot2::unit(1.2, "lines")
    )
  )
}
