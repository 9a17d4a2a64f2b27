# Format version 1 made no allowance for small samples, and worked out a
# problem's size and layout whenever it needed them.
arma_upgrade_layout <- function(x) {
  problem <- with_lacking(x$problem, small_sample = FALSE)
  terms <- arma_terms(problem, x$covariates, seq_len(ncol(problem$logs)))
  x$problem <- with_lacking(problem, list(
    size = arma_size(problem, terms), layout = arma_layout(problem)
  ))
  x$arguments <- with_lacking(x$arguments, small_sample = FALSE)
  x
}
