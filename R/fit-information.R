# Linear algebra on information matrices.

# The Cholesky factor of an information matrix. A direction with none gets a
# little, and with it a huge variance.
information_root <- function(information) {
  diagonal <- seq.int(
    1, by = nrow(information) + 1, length.out = nrow(information)
  )
  sizes <- abs(information[diagonal])
  for (ridge in 10^c(-14, -10, -6, -2)) {
    raised <- information
    raised[diagonal] <- sizes * (1 + ridge) + 1e4 * ridge * (sizes < 1e-10)
    root <- tryCatch(chol.default(raised), error = function(e) NULL)
    if (!is.null(root)) {
      return(root)
    }
  }
  diag(sqrt(sizes + 1), length(sizes))
}

# Those of the `candidates` that are determined by the ones before them.
dependent_parameters <- function(information, candidates) {
  scale <- sqrt(pmax(diag(information)[candidates], .Machine$double.xmin))
  scaled <- information[candidates, candidates, drop = FALSE] /
    outer(scale, scale)
  decomposition <- qr(scaled, tol = 1e-11)
  candidates[decomposition$pivot[seq_along(candidates) > decomposition$rank]]
}

block_diagonal <- function(blocks) {
  rows <- rep(seq_along(blocks), vapply(blocks, nrow, 1L))
  columns <- rep(seq_along(blocks), vapply(blocks, ncol, 1L))
  result <- matrix(0, length(rows), length(columns))
  for (k in seq_along(blocks)) {
    result[rows == k, columns == k] <- blocks[[k]]
  }
  result
}

# The positions of blocks of the given `sizes`, laid end to end.
consecutive_blocks <- function(sizes) {
  starts <- cumsum(sizes) - sizes
  blocks <- lapply(
    seq_along(sizes), function(i) starts[[i]] + seq_len(sizes[[i]])
  )
  `names<-`(blocks, names(sizes))
}
