#' Plots of shares, fits and forecasts
#'
#' `autoplot()` gives a ggplot, to change or save. `plot()` also draws it.
#'
#' @section Types for shares:
#' * `"area"`: stacked shares. Of more than 12 parts, the small ones are stacked
#'   as one.
#' * `"line"`: a line for each part; more than 8 get a panel each.
#' * `"logratio"`: the same for log-ratios to `base`; zeros leave gaps.
#' * `"ternary"`: the path through a triangle, zoomed to the data, with the
#'   arithmetic mean and the closed geometric mean. The second leaves out
#'   periods with a zero.
#'
#' @section Types for a regression:
#' * `"fitted"` and `"residuals"`: observed shares, or their errors, against
#'   fitted ones.
#' * `"effects"`: the [attraction_form()] with intervals; of cross effects, each
#'   part's own.
#'
#' Averaged [elasticities()] plot as a heat map.
#'
#' @section Types for a time series fit:
#' * `"fitted"`: observed and fitted shares.
#' * `"residuals"`: the errors in logs, centred over the parts present.
#' * `"q"`, for [share_ets()]: Q statistics and their limit, which steps as
#'   parts enter and leave.
#' * `"link"`, for the ARMA models: the errors in the coordinates of the fit's
#'   link. With `link = "ilr"`, `parts` picks among those.
#' * `"alpha"`, `"precision"` and `"covariance"`, for [share_darma()]: the paths
#'   of the Dirichlet parameters, of their sum, and of the conditional
#'   covariance of the log-ratios. Beyond four log-ratios, only their variances.
#'
#' @section Types for a forecast:
#' * `"fan"`: recent shares, then the mean and the intervals.
#' * `"increase"`: each part's chance of exceeding its last share.
#' * `"ternary"`: recent shares, the mean path, and the draws at step `h`. With
#'   three parts on the market, also a Gaussian model's exact regions.
#'
#' For the models of one series and for volumes, see [total-plots].
#'
#' @param object,x A [shares()] object, a fit, a forecast or elasticities.
#' @param type A string from the lists below.
#' @param parts The names or positions of the parts to show; by default all that
#'   are on the market. A ternary diagram takes three, closed among themselves,
#'   or two beside the sum of the rest; by default the two largest.
#' @param base The name or position of the base part; by default the last of
#'   those that are positive longest.
#' @param level A number, the percentage of periods expected below the limit.
#' @param history A whole number of past periods to show; by default four times
#'   the horizon, and at least 20.
#' @param h A whole number, the step of a ternary diagram; by default the last.
#' @param ... For `plot()`, the arguments of `autoplot()`. Otherwise not used.
#' @return A ggplot object; from `plot()`, invisibly.
#' @examples
#' y <- shares(windows_usage, time = "month")
#' plot(y)
#' plot(y, "ternary", parts = c("WinXP", "Win7"))
#'
#' fit <- share_ets(y, model = "damped")
#' plot(fit, "q")
#' autoplot(forecast(fit, h = 12), parts = "Win10") +
#'   ggplot2::labs(title = "Windows in use")
#' @name plots
NULL

#' @rdname plots
#' @export
autoplot.shares <- function(object, type = "area", parts = NULL, base = NULL,
                            ...) {
  check_dots_empty(...)
  y <- shares(object)
  switch(check_choice(type, c("area", "line", "logratio", "ternary")),
    area = area_plot(y, parts),
    line = line_plot(y, visible_shares(y), parts, "Share", percent_labels),
    logratio = log_ratio_plot(y, parts, base),
    ternary = ternary_shares_plot(y, parts)
  )
}

#' @rdname plots
#' @export
plot.shares <- function(x, ...) {
  draw_plot(x, ...)
}

area_plot <- function(y, parts) {
  values <- carry_forward(y)
  values[is.na(values)] <- 0
  peak <- apply(values, 2, max)
  if (is.null(parts) && sum(peak > 0) > most_colours) {
    size <- colMeans(values) + values[nrow(values), ]
    parts <- utils::head(order(-size), most_colours)
  }
  parts <- plot_parts(parts, colnames(values), peak > 0)
  colours <- part_colours(parts, colnames(y))
  rest <- peak > 0 & !colnames(values) %in% parts
  stacked <- values[, parts, drop = FALSE]
  if (any(rest)) {
    label <- make.unique(c(parts, count_of(sum(rest), "other part")))
    stacked <- cbind(stacked, rowSums(values[, rest, drop = FALSE]))
    colours <- c(colours, "grey80")
    names(colours) <- colnames(stacked) <- label
  }
  table <- plot_rows(long_table(time(y), share = stacked), names(colours))
  layer <- if (nrow(y) > 1) {
    ggplot2::geom_area(stat = "identity", colour = "white", linewidth = 0.15)
  } else {
    ggplot2::geom_col()
  }
  mapping <- ggplot2::aes(.data$time, .data$share, fill = .data$part)
  ggplot2::ggplot(table, mapping) +
    layer +
    ggplot2::scale_fill_manual(NULL, values = colours) +
    time_axis(table$time, expand = c(0, 0)) +
    ggplot2::scale_y_continuous(
      "Share",
      labels = percent_labels, expand = c(0, 0)
    ) +
    ggplot2::labs(
      caption = if (anyNA(y)) "A share not observed is held at the one before."
    ) +
    plot_theme()
}

line_plot <- function(y, values, parts, title, labels) {
  parts <- plot_parts(parts, colnames(values), colSums(!is.na(values)) > 0)
  if (length(parts) > 8) {
    return(path_panels(time(y), values[, parts, drop = FALSE], title, labels))
  }
  table <- plot_rows(long_table(time(y), value = values), parts)
  ggplot2::ggplot(table, ggplot2::aes(.data$time, colour = .data$part)) +
    trace_layers(table, "value") +
    ggplot2::scale_colour_manual(
      NULL,
      values = part_colours(parts, colnames(y))
    ) +
    time_axis(table$time) +
    ggplot2::scale_y_continuous(title, labels = labels) +
    plot_theme()
}

log_ratio_plot <- function(y, parts, base) {
  logs <- log(as.matrix(y))
  logs[!is.finite(logs)] <- NA
  counts <- colSums(!is.na(logs))
  base <- match_base(base, colnames(y), max(which(counts == max(counts))))
  ratios <- logs - logs[, base]
  ratios[, base] <- NA
  if (all(is.na(ratios))) {
    abort("too_few_parts", "No part is positive in the same period as
      {quoted(colnames(y)[base])}, so there are no log-ratios.")
  }
  title <- paste("Log-ratio to", colnames(y)[base])
  line_plot(y, ratios, parts, title, ggplot2::waiver())
}
