# Compositional regression. All parts have the same regressors, so one matrix of
# sums of products gives the estimates and the errors' covariance.

start_coordinates <- function(design, layout) {
  columns <- seq_len(nrow(layout$own))
  parameters <- replace(numeric(layout$size), layout$ones, 1)
  moments <- cpp_regress_moments(design, parameters)
  gram <- moments$products[columns, columns, drop = FALSE]
  lost <- dependent_parameters(gram, columns)
  kept <- columns[!columns %in% lost]
  # A direction that one part's regressors cannot see, no part's can.
  null <- matrix(0, layout$size, length(lost))
  null[layout$own[, 2], ] <- null_space(gram, kept, lost)
  list(
    parameters = parameters, free = c(layout$own[kept, -1]),
    gram_inverse = invert_free(gram, kept), null_space = null, moments = moments
  )
}

finish_coordinates <- function(solution, layout) {
  design <- solution$design
  sets <- length(design$sets)
  step <- coordinate_step(solution, layout, solution$moments)
  # Beyond this, fewer than 11 digits are left, and a second step recovers them.
  if (step$loss > 1e5) {
    solution$parameters <- step$parameters
    step <- coordinate_step(
      solution, layout, cpp_regress_moments(design, step$parameters)
    )
  }
  covariance <- step$scatter / sets
  constant <- solution$moments$jacobian + normal_constant(solution)
  solution$moments <- NULL
  solution$parameters <- step$parameters
  solution$converged <- TRUE
  solution$squares <- sum(diag(step$scatter))
  solution$log_lik <-
    -(sets * check_covariance(covariance, design) + solution$ratios) / 2
  solution$family <- regression_family("correlated", covariance = covariance)
  solution$inverse <- diag(0, layout$size)
  solution$inverse[layout$own[, -1], layout$own[, -1]] <-
    kronecker(contrast_covariance(covariance, 1), solution$gram_inverse)
  scale_correlated(solution, constant)
}

# The `parameters` that the normal equations give, the `scatter` of the errors
# that they leave, and the factor of precision that may be their `loss`.
coordinate_step <- function(solution, layout, moments) {
  x <- seq_len(nrow(layout$own))
  y <- length(x) + seq_len(ncol(layout$own))
  products <- moments$products
  step <- solution$gram_inverse %*% products[x, y, drop = FALSE]
  scatter <- products[y, y] - crossprod(step, products[x, y, drop = FALSE])
  scatter <- (scatter + t(scatter)) / 2
  least <- cpp_symmetric_eigen(scatter)$values[length(y) - 1]
  parameters <- solution$parameters
  parameters[layout$own] <- parameters[layout$own] + step - step[, 1]
  list(
    parameters = parameters, scatter = scatter,
    loss = max(1, diag(solution$gram_inverse) * diag(products)[x]) *
      sum(diag(products)[y]) / max(least, .Machine$double.xmin, na.rm = TRUE)
  )
}
