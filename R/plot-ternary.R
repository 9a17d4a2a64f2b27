# Ternary diagrams, zoomed to the triangle that just holds the data.

ternary_shares_plot <- function(y, parts) {
  values <- carry_forward(y)
  corners <- ternary_corners(parts, colMeans(values, na.rm = TRUE))
  path <- close_rows(values %*% corners)
  rownames(path) <- period_labels(attr(y, "calendar"))
  path <- path[stats::complete.cases(path), , drop = FALSE]
  if (nrow(path) == 0) {
    abort("too_few_periods", "No period has a share of these parts.")
  }
  floor <- ternary_floor(path)
  points <- ternary_points(path, floor)
  points$order <- seq_len(nrow(points))
  ternary_frame(floor) +
    ternary_path(points, colour = "grey70", linewidth = 0.3) +
    ternary_mean_marks(ternary_means(y, corners), floor) +
    ggplot2::geom_point(
      ggplot2::aes(colour = .data$order), points, size = 1.3
    ) +
    ggplot2::scale_colour_viridis_c(
      NULL,
      direction = -1, end = 0.9, breaks = unique(range(points$order)),
      labels = function(order) rownames(path)[order]
    )
}

# Figure 1 of Morais et al. (2016): the arithmetic mean of the observed periods,
# and the closed geometric mean of those that have no zero.
ternary_means <- function(y, corners) {
  shown <- rowSums(corners) > 0
  values <- close_rows(
    as.matrix(y)[, shown, drop = FALSE] %*% corners[shown, , drop = FALSE]
  )
  values <- values[stats::complete.cases(values), , drop = FALSE]
  positive <- values[rowSums(values > 0) == 3, , drop = FALSE]
  means <- close_rows(rbind(colMeans(values), exp(colMeans(log(positive)))))
  rownames(means) <- c(
    "Arithmetic",
    if (nrow(positive) < nrow(values)) "Geometric,\nno zeros" else "Geometric"
  )
  means[stats::complete.cases(means), , drop = FALSE]
}

ternary_mean_marks <- function(means, floor) {
  points <- ternary_points(means, floor)
  points$mean <- as.character(rownames(means))
  list(
    ggplot2::geom_point(
      ggplot2::aes(shape = .data$mean), points,
      colour = plot_ink$alert, size = 4, stroke = 1.1
    ),
    ggplot2::scale_shape_manual("Mean", values = c(4, 1))
  )
}

# `plans` is a named list of forecasts, `steps` has the one to show of each, and
# `actual` is a matrix [step, part].
ternary_forecast_plot <- function(plans, actual, parts, history, steps) {
  forecast <- plans[[1]]
  h <- steps[1]
  names <- plan_parts(plans)
  last <- with_zero_parts(
    rbind(forecast$last), setdiff(names, names(forecast$last))
  )
  corners <- ternary_corners(parts, last[1, ])
  merge <- function(x, parts = names(forecast$last)) {
    stats::na.omit(close_rows(x %*% corners[match(parts, names), ]))
  }
  past <- merge(utils::tail(carry_forward(forecast$history), history))
  ahead <- Map(function(x, h) {
    means <- matrix(x$table$mean, ncol = length(x$last), byrow = TRUE)
    merge(rbind(x$last, means[seq_len(h), , drop = FALSE]), names(x$last))
  }, plans, steps)
  clouds <- Map(function(x, h) {
    paths <- draws(x)
    shown <- seq_len(min(nrow(paths), ceiling(1500 / length(plans))))
    merge(matrix(paths[shown, h, ], length(shown)), names(x$last))
  }, plans, steps)
  regions <- if (length(plans) == 1) lapply(region_outlines(forecast, h), merge)
  happened <- if (!is.null(actual)) {
    merge(rbind(last, actual[seq_len(h), , drop = FALSE]), names)
  }
  floor <- ternary_floor(
    do.call(rbind, c(list(past, happened), ahead, clouds, regions))
  )
  place <- function(x) ternary_points(x, floor)
  layers <- if (length(plans) == 1) {
    ternary_single(
      place(past), place(ahead[[1]]), place(clouds[[1]]),
      lapply(regions, place), forecast$level
    )
  } else {
    ternary_overlay(place(past), lapply(ahead, place), lapply(clouds, place))
  }
  ternary_frame(floor) + layers +
    (if (!is.null(actual)) ternary_actual(place(happened))) +
    ggplot2::labs(
      title = paste("Forecast shares in", step_labels(forecast)[h])
    )
}

ternary_path <- function(points, ...) {
  ggplot2::geom_path(data = points[nrow(points) > 1, ], ...)
}

ternary_single <- function(past, ahead, cloud, regions, level) {
  list(
    ggplot2::geom_point(
      data = cloud, colour = plot_ink$model, alpha = 0.15, size = 0.5
    ),
    lapply(regions, ternary_path, colour = plot_ink$model),
    ternary_path(past, colour = plot_ink$data, linewidth = 0.3),
    ternary_path(ahead, colour = plot_ink$alert, linewidth = 0.7),
    ggplot2::geom_point(
      data = utils::tail(ahead, 1), colour = plot_ink$alert, size = 2
    ),
    ggplot2::labs(subtitle = paste0(
      "Past in black, mean path in orange, draws",
      if (length(regions) > 0) {
        paste0(" and ", enumerate(paste0(level, "%")), " regions")
      },
      " in blue"
    ))
  )
}

ternary_overlay <- function(past, ahead, clouds) {
  mapping <- ggplot2::aes(colour = .data$plan)
  rows <- function(tables, pick) plan_rows(tables, pick, c("x", "y"))
  list(
    ggplot2::geom_point(
      mapping, rows(clouds, identity),
      alpha = 0.2, size = 0.5
    ),
    ternary_path(past, colour = plot_ink$data, linewidth = 0.3),
    ggplot2::geom_path(
      mapping, rows(ahead, function(x) x[nrow(x) > 1, ]),
      linewidth = 0.7
    ),
    ggplot2::geom_point(
      mapping, rows(ahead, function(x) utils::tail(x, 1)),
      size = 2.5
    ),
    plan_colours(ahead),
    ggplot2::labs(subtitle = "Past in black; mean paths and draws in colour")
  )
}

# The first of the `points` is the last known one.
ternary_actual <- function(points) {
  list(
    ternary_path(points, colour = plot_ink$data, linewidth = 0.25),
    actual_dots(points[-1, ], "y", 1.2)
  )
}

# For a market of three parts, the edge of each level's chi-square region.
region_outlines <- function(forecast, h) {
  mean <- forecast$moments$mean[h, ]
  if (length(mean) != 3 || anyNA(mean)) {
    return(list())
  }
  angles <- seq(0, 2 * pi, length.out = 200)
  circle <- cbind(cos(angles), sin(angles)) %*%
    covariance_factor(forecast$moments$covariance[, , h])
  lapply(sqrt(stats::qchisq(forecast$level / 100, 2)), function(radius) {
    edge <- matrix(0, length(angles), length(forecast$last))
    edge[, match(names(mean), names(forecast$last))] <-
      close_logs(cbind(radius * circle, 0) + rep(mean, each = length(angles)))
    edge
  })
}

# A matrix [part, corner] with a 1 where the part counts toward the corner.
ternary_corners <- function(parts, sizes) {
  names <- names(sizes)
  if (length(names) < 3) {
    abort("too_few_parts", "A ternary diagram needs at least three parts.")
  }
  shown <- if (sum(sizes > 0, na.rm = TRUE) > 3) 2 else 3
  largest <- order(-sizes)[seq_len(shown)]
  chosen <- plot_parts(parts, names, sort(largest))
  if (!length(chosen) %in% 2:3) {
    abort_argument("parts", "two or three parts for a ternary diagram", parts)
  }
  corners <- 1 * outer(names, stats::setNames(nm = chosen), "==")
  if (length(chosen) == 2) {
    corners <- cbind(corners, "All others" = 1 - rowSums(corners))
  }
  corners
}

# The least share of each part that the triangle shows, at round numbers.
ternary_floor <- function(x) {
  least <- apply(x, 2, min)
  step <- ternary_step(max(1 - sum(least), 1e-4))
  step * pmax(ceiling(least / step - 0.1) - 1, 0)
}

ternary_step <- function(side) {
  diff(pretty(c(0, side), 6)[1:2])
}

# The first part's corner is at the left, the second's right, the third's on
# top.
ternary_points <- function(x, floor) {
  x <- (x - rep(floor, each = nrow(x))) / (1 - sum(floor))
  data.frame(x = unname(x[, 2] + x[, 3] / 2), y = unname(x[, 3]) * sqrt(3) / 2)
}

# Each part's grid lines, labelled on the side that leads up to its corner.
ternary_grid <- function(floor) {
  side <- 1 - sum(floor)
  step <- ternary_step(side)
  do.call(rbind, lapply(1:3, function(j) {
    marks <- step * seq(0, 1 / step)
    marks <- marks[abs(marks - floor[j] - side / 2) < side / 2 - step / 10]
    end <- function(filled) {
      x <- matrix(floor, length(marks), 3, byrow = TRUE)
      x[, j] <- marks
      x[, filled] <- x[, filled] + 1 - rowSums(x)
      ternary_points(x, floor)
    }
    far <- stats::setNames(end(j %% 3 + 1), c("xend", "yend"))
    data.frame(
      end((j + 1) %% 3 + 1), far,
      label = percent_labels(marks),
      hjust = c(1.25, 1, -0.25)[j], vjust = c(0.2, 1.7, 0.5)[j]
    )
  }))
}

ternary_frame <- function(floor) {
  grid <- ternary_grid(floor)
  corners <- ternary_points(diag(3), numeric(3))
  # Each name stands beside the side that carries its scale.
  titles <- data.frame(
    x = c(0.14, 0.5, 0.86), y = c(0.495, -0.1, 0.495),
    label = names(floor), angle = c(60, 0, -60)
  )
  ggplot2::ggplot(mapping = ggplot2::aes(.data$x, .data$y)) +
    ggplot2::geom_segment(
      ggplot2::aes(xend = .data$xend, yend = .data$yend), grid,
      colour = "grey90", linewidth = 0.3
    ) +
    ggplot2::geom_polygon(data = corners, fill = NA, colour = "grey50") +
    ggplot2::geom_text(
      ggplot2::aes(
        label = .data$label, hjust = .data$hjust, vjust = .data$vjust
      ),
      grid,
      size = 3, colour = "grey30"
    ) +
    ggplot2::geom_text(
      ggplot2::aes(label = .data$label, angle = .data$angle), titles,
      fontface = "bold"
    ) +
    ggplot2::coord_fixed(clip = "off") +
    plot_theme() +
    ggplot2::theme(
      axis.text = ggplot2::element_blank(),
      axis.title = ggplot2::element_blank(),
      panel.grid.major = ggplot2::element_blank()
    )
}
