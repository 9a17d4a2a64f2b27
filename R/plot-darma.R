# The errors of an ARMA fit in its coordinates, and a Dirichlet one's paths.

arma_extra_plots <- function(fit, parts, level) {
  c(
    list(link = function() link_plot(fit, parts)),
    if (inherits(fit, "share_darma")) {
      list(
        alpha = function() alpha_plot(darma_paths(fit), parts),
        precision = function() precision_plot(darma_paths(fit)),
        covariance = function() covariance_plot(fit, parts)
      )
    }
  )
}

# The names of the fit's coordinates that `parts` asks for.
plot_coordinates <- function(fit, parts) {
  names <- rownames(fit$coordinates$map)
  if (fit$coordinates$link == "ilr") {
    return(plot_parts(parts, names))
  }
  names <- intersect(plot_parts(parts, fit$coordinates$parts), names)
  if (length(names) == 0) {
    abort(
      "argument", "{.arg parts} names only the base, which has no log-ratio."
    )
  }
  names
}

# Figure 3 of Zheng and Chen.
link_plot <- function(fit, parts) {
  errors <- coordinate_errors(fit)[, plot_coordinates(fit, parts), drop = FALSE]
  names <- colnames(errors)[colSums(!is.na(errors)) > 0]
  if (length(names) == 0) {
    abort("too_few_periods", c(
      "No period has all the parts that these coordinates need.",
      i = "Use {.code type = \"residuals\"}, or fit with another {.arg base}."
    ))
  }
  error_panels(time(fit$y), errors[, names, drop = FALSE], "Error") +
    ggplot2::labs(
      title = "One-step errors",
      subtitle = paste("Of the", describe_coordinates(fit$coordinates))
    )
}

alpha_plot <- function(paths, parts) {
  parts <- plot_parts(parts, colnames(paths$alpha))
  path_panels(paths$time, paths$alpha[, parts, drop = FALSE], "Alpha") +
    ggplot2::labs(title = "Dirichlet parameters, given the past")
}

precision_plot <- function(paths) {
  # A constant precision differs between periods by rounding error.
  path_panels(paths$time, cbind(tau = signif(paths$tau, 10)), "Tau") +
    ggplot2::expand_limits(y = 0) +
    ggplot2::labs(
      title = "Precision, given the past",
      subtitle = "The higher it is, the closer the shares keep to their means"
    ) +
    ggplot2::theme(strip.text = ggplot2::element_blank())
}

covariance_plot <- function(fit, parts) {
  paths <- darma_paths(fit)
  names <- plot_coordinates(fit, parts)
  shown <- outer(seq_along(names), seq_along(names), "<=")
  if (length(names) > 4) {
    shown <- diag(length(names)) == 1
  }
  pairs <- which(shown, arr.ind = TRUE)
  pairs <- pairs[order(pairs[, 1] != pairs[, 2]), , drop = FALSE]
  first <- names[pairs[, 1]]
  second <- names[pairs[, 2]]
  values <- mapply(function(i, j) paths$covariance[i, j, ], first, second)
  colnames(values) <- ifelse(
    first == second, first, paste(first, "with", second)
  )
  what <- if (all(first == second)) "variance" else "covariance"
  path_panels(paths$time, values, NULL) +
    ggplot2::labs(
      title = paste("Conditional", what),
      subtitle = paste("Of the", describe_coordinates(fit$coordinates))
    )
}
