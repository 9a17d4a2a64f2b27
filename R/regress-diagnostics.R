# The errors of a share regression, for its diagnostics.

# Errors of about equal variance, in order of time within each series.
regression_tested_errors <- function(fit, standardise) {
  if (is.null(fit$frame$form$parts)) {
    abort("argument", "The test needs a fit with {.arg part}, to follow each
      part through time.")
  }
  errors <- complete_block(standard_errors_by_set(fit, standardise))
  parts <- colnames(errors)
  errors <- if (standardise && fit$settings$name == "dirichlet") {
    dirichlet_set_residuals(fit, parts)
  } else {
    errors[, -1, drop = FALSE] - errors[, 1]
  }
  places <- set_places(fit, fit$solution$design$sets)
  tested <- list(
    errors = errors, parameters = 0, parts = parts,
    frequency = min(places$frequency %||% 1, 12),
    line = on_one_line(places$series, places$period)
  )
  if (anyDuplicated(tested$line)) {
    abort("duplicate", "Several sets have the same time. Write the set as in
      {.code units | store + week}.")
  }
  tested
}

# As from set_timeline(). Wide data without a time are in the order of their
# rows.
set_places <- function(fit, sets) {
  frame <- fit$frame
  rows <- first_rows(fit$solution$design, sets)
  if (!frame$form$long && is.null(frame$form$time)) {
    return(list(period = rows, series = 1))
  }
  set_timeline(frame, frame$data, rows)
}

standard_errors_by_set <- function(fit, standardise) {
  design <- fit$solution$design
  weights <- used_weights(design)
  if (fit$settings$name != "mnl") {
    return(regression_log_errors(fit) * if (standardise) sqrt(weights) else 1)
  }
  fitted <- regression_shares(fit, FALSE)
  errors <- regression_shares(fit, TRUE) - fitted
  if (standardise) {
    errors * sqrt(weights * set_totals(design) / fitted)
  } else {
    errors
  }
}

set_totals <- function(design) {
  cells <- design_cells(design)
  c(rowsum(design$y[cells$at], cells$set, reorder = FALSE))
}

# Some of a Dirichlet's parts, closed among themselves, are Dirichlet too.
dirichlet_set_residuals <- function(fit, parts) {
  design <- fit$solution$design
  cells <- design_cells(design)
  table <- function(values) {
    cell_matrix(values, cells, fit$frame$form$parts)[, parts]
  }
  logs <- table(log(design$y[cells$at]))
  alpha <- table(
    dirichlet_alphas(fit, design, cbind(fit$solution$parameters), cells)
  )
  complete <- !is.na(rowSums(logs))
  residuals <- matrix(NA_real_, nrow(logs), ncol(logs) - 1)
  residuals[complete, ] <- quantile_residuals(
    log(close_logs(logs[complete, ])), alpha[complete, ]
  )
  residuals
}
