# What holds the coefficients of a part that is seen too little.

# A part with fewer `periods` than this is young, and its drift is held back as
# if it had stood `still` for some more.
young_part <- list(periods = 8, still = 3)

# Pseudo-observations for what a part is seen too little to tell: a `prior` row
# for each, to multiply the parameters of the mean, and its `prior_mean`.
gap_prior <- function(problem) {
  counted <- counted_cells(problem)
  periods <- sum(colSums(counted) > 0)
  rows <- lapply(which(rowSums(counted) < periods), function(part) {
    own <- which(counted[part, ])
    contrast <- part_contrast(problem, part)
    young <- length(own) < min(young_part$periods, periods / 2)
    rbind(
      slope_prior(problem, own, contrast),
      if (young) drift_prior(problem, part, contrast)
    )
  })
  rows <- do.call(rbind, rows)
  if (!is.null(rows)) {
    list(prior = rows[, -1, drop = FALSE], prior_mean = rows[, 1])
  }
}

# A part's log less that of the market around it, in units of its errors.
part_contrast <- function(problem, part) {
  present <- problem$presence$present
  sizes <- pmax(exp(problem$logs), .Machine$double.xmin) * present
  weights <- replace(drop(sizes %*% present[part, ]), part, 0)
  replace(-weights / sum(weights), part, 1) / sqrt(problem$gaps$rough[part])
}

# Unless its `own` periods settle them, a part's season, trend and slopes are
# drawn toward the market's, with the weight of one period for each.
slope_prior <- function(problem, own, contrast) {
  terms <- nrow(problem$common)
  x <- t(problem$common)
  settled <- length(own) >= 2 * terms &&
    length(cpp_aliased_columns(x[own, , drop = FALSE], 1e-7)) == 0
  if (terms == 1 || settled) {
    return(NULL)
  }
  x <- x[counted_periods(problem), -1, drop = FALSE]
  root <- information_root(crossprod(x) * ncol(x) / nrow(x))
  values <- kronecker(cbind(0, root), t(contrast[-length(contrast)]))
  # Each row starts with its target, and has room for the mean's parameters.
  of_mean <- sum(lengths(problem$layout[mean_blocks]))
  rows <- matrix(0, nrow(values), 1 + of_mean)
  rows[, 1 + seq_len(ncol(values))] <- values
  rows
}

# From its last share, a young part is expected to stay there.
drift_prior <- function(problem, part, contrast) {
  if (!problem$gaps$lagged || has_full_matrices(problem)) {
    return(NULL)
  }
  t <- max(which(problem$presence$present[part, ]))
  ratios <- contrast[-length(contrast)]
  level <- sum(ratios * problem$ratios[, t])
  offset <- if (length(problem$offset) > 0) problem$offset[, t] else 0
  sqrt(young_part$still) * rbind(c(
    level - sum(ratios * offset), outer(ratios, problem$common[, t]),
    rep(level, problem$p), level * on_eta(problem),
    unlist(lapply(problem$varying, function(x) contrast * x[, t]))
  ))
}
