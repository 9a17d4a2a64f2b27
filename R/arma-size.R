# Whether the data can bear an ARMA model.

# How many coefficients the mean has in each `equation` and in `all`, how many
# periods are `needed` for them, and how many of the data's are `usable`.
arma_size <- function(problem, terms) {
  ratios <- nrow(problem$ratios)
  lags <- problem$p + problem$q
  own <- ncol(terms$common) + if (problem$scalar) 0 else ratios * lags
  shared <- length(terms$varying) * (ratios + 1) + problem$scalar * lags
  equation <- own + ceiling(shared / ratios)
  spare <- if (problem$method %in% c("gaussian", "gmle")) ratios + 1 else 2
  lost <- if (!is.null(problem$gaps)) {
    length(likelihood_periods(problem)) - length(counted_periods(problem))
  }
  list(
    usable = ncol(problem$logs) - (lost %||% 0),
    equation = equation, all = own * ratios + shared,
    needed = problem$skipped + equation + spare +
      max(ncol(terms$precision) - 1, 0) + 2 * problem$dynamic
  )
}

check_arma_size <- function(problem) {
  size <- problem$size
  periods <- size$usable
  if (periods >= size$needed && size$all <= 2500) {
    return(check_gap_size(problem))
  }
  remedies <- c(
    if (problem$p + problem$q > 0) "a lower {.arg order}",
    if (problem$p + problem$q > 0 && !problem$scalar) {
      "{.code matrices = \"scalar\"}"
    },
    "fewer terms", "{.fn share_lump}", "{.fn share_ets}"
  )
  advice <- c(i = paste0("Try ", paste(remedies, collapse = ", or "), "."))
  if (periods < size$needed) {
    if (periods < ncol(problem$logs)) {
      periods <- paste(periods, "usable")
    }
    abort("too_few_periods", c(
      "With {nrow(problem$logs)} parts, this model needs {size$needed} periods,
       but the data have {periods}.", advice
    ))
  }
  abort("too_large", c(
    "This model has {size$all} coefficients; the limit is 2500.", advice
  ))
}

check_gap_size <- function(problem) {
  if (is.null(problem$gaps)) {
    return(invisible())
  }
  blocks <- 1 + max(problem$p, problem$q) + problem$q
  check_limit(
    blocks * as.numeric(length(problem$ratios)) * nrow(problem$ratios), 1e8,
    "numbers for the filter that skips gaps",
    "Merge parts with {.fn share_lump}, or use {.fn sharecast}."
  )
  needed <- problem$size$equation + 2
  brief <- brief_parts(problem, needed)
  if (length(brief) > 0) {
    abort(c("brief_part", "too_few_periods"), c(
      "Full matrices need {needed} periods of each part after its first, and
       there are fewer of {quoted(brief)}.",
      i = "Try {.code matrices = \"scalar\"}, or {.fn share_lump}."
    ))
  }
}

# The parts with fewer than the periods `needed` for full matrices.
brief_parts <- function(problem, needed) {
  if (!is.null(problem$gaps) && has_full_matrices(problem)) {
    rownames(problem$logs)[rowSums(counted_cells(problem)) < needed]
  }
}
