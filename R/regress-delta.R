# Standard errors of a regression's shares, by the delta method.

# Calls `f` on the design for a few sets at a time, each with `columns` numbers
# for every cell, and gives a list of the results.
by_blocks <- function(design, columns, f) {
  cells <- cumsum(as.numeric(set_sizes(design, design$sets)))
  columns <- columns + effect_columns(design)
  blocks <- split(design$sets, ceiling(cells * columns / 1e6))
  lapply(unname(blocks), function(sets) f(with_sets(design, sets)))
}

# The `cells`, with the `jacobian` of their log-attractions: in the parameters,
# and then in any random effects, whose `positions` are added too.
with_jacobian <- function(design, cells = design_cells(design)) {
  cells$jacobian <- cpp_regress_jacobian(design, length(cells$at))
  if (!is.null(design$random)) {
    effects <- effect_jacobian(design, cells)
    cells$jacobian <- cbind(cells$jacobian, effects$jacobian)
    cells$positions <- effects$positions
  }
  cells
}

# The cells of a block, with their `jacobian` and their fitted `shares`.
linearise <- function(design, parameters, absent = integer()) {
  cells <- with_jacobian(design)
  eta <- log_attractions(design, parameters, cells)
  cells$shares <- cpp_close_sets(
    replace(eta, cells$part %in% absent, -1e301), cells$sizes
  )
  cells
}

# Each cell's `x` less the mean of its set, weighted by the shares. Of changes
# in the log-attractions, this makes changes in the log shares.
centre_on_shares <- function(x, cells, shares = cells$shares) {
  x - set_sums(shares * x, cells)
}

centre_on_sets <- function(x, cells) {
  centre_on_shares(x, cells, 1 / cells$sizes[cells$set])
}

# Columns beyond the parameters' are for the random effects at `positions`, by
# default all of them in order.
delta_errors <- function(gradients, fit, positions = NULL) {
  fixed <- seq_along(fit$solution$parameters)
  given <- 0
  if (ncol(gradients) > length(fixed)) {
    values <- gradients[, -fixed, drop = FALSE]
    errors <- effect_errors(
      fit, list(positions = t(positions %||% col(values)), values = t(values))
    )
    gradients <- gradients[, fixed, drop = FALSE] + errors$slopes
    given <- errors$variances
  }
  variances <- rowSums((gradients %*% fit$solution$inverse) * gradients)
  unname(sqrt(pmax(fit$solution$scale * variances + given, 0)))
}

log_odds_errors <- function(fit, design) {
  parameters <- fit$solution$parameters
  as.double(unlist(by_blocks(design, length(parameters), function(block) {
    cells <- linearise(block, parameters)
    errors <- delta_errors(
      centre_on_shares(cells$jacobian, cells), fit, cells$positions
    )
    ifelse(cells$shares < 1, errors / (1 - cells$shares), 0)
  })))
}
