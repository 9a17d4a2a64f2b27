# From the core's parameters to the coefficients that users see: in their
# coordinates, in their covariates' units, and as A and B for the Dirichlet.

# `map` takes log-ratios to the last part into the coordinates.
arma_coordinates <- function(parts, link, base, basis) {
  basis <- basis %||% "helmert"
  size <- length(parts)
  contrasts <- diag(size)
  dimnames(contrasts) <- list(parts, parts)
  contrasts <- switch(link,
    alr = contrasts[-base, , drop = FALSE] -
      rep(contrasts[base, ], each = size - 1),
    clr = centre_rows(contrasts)[-base, , drop = FALSE],
    ilr = t(share_basis(parts, basis))
  )
  list(
    link = link, parts = parts, base = base, basis = basis,
    map = contrasts[, -size, drop = FALSE]
  )
}

invert_map <- function(map) {
  `dimnames<-`(cpp_solve(map, diag(nrow(map))), rev(dimnames(map)))
}

describe_coordinates <- function(coordinates) {
  base <- coordinates$parts[coordinates$base]
  switch(coordinates$link,
    alr = paste("log-ratios to", base),
    clr = paste("centred log-ratios, without", base),
    ilr = "isometric log-ratios"
  )
}

lag_symbols <- function(problem) {
  symbols <- if (problem$tied) c("A", "B") else c("Phi", "Theta")
  list(
    intercept = paste0(symbols[1], 0),
    lags = c(
      sprintf("%s%d", symbols[1], seq_len(problem$p)),
      sprintf("%s%d", symbols[2], seq_len(problem$q))
    )
  )
}

# The terms common to all parts; the initial eta is not a coefficient.
reported_terms <- function(problem) {
  terms <- rownames(problem$scaling$common)
  terms[seq_len(length(terms) - problem$initial)]
}

# The coefficients are `jacobian %*% parameters + shift`, but for a constant
# tau, which is the exponential of that. They come in the order of the core's
# layout.
coefficient_map <- function(problem, map) {
  layout <- problem$layout
  size <- nrow(map)
  lags <- problem$p + problem$q
  # Which of Phi and Theta add up to each reported matrix, and which take the
  # log-ratios' centre off the intercept.
  mixing <- diag(lags)
  shared <- seq_len(min(problem$p, problem$q) * problem$tied)
  mixing[cbind(shared, problem$p + shared)] <- -1
  centring <- c(rep(1, problem$p), on_eta(problem))
  level <- map %*% problem$centre
  terms <- seq_along(reported_terms(problem))
  each_lag <- diag(1)
  level_slopes <- level
  if (!problem$scalar) {
    each_lag <- kronecker_product(t(invert_map(map)), map)
    level_slopes <- kronecker_product(t(problem$centre), map)
  }
  blocks <- list(
    kronecker_product(problem$scaling$common[terms, , drop = FALSE], map),
    kronecker_product(mixing, each_lag),
    diag(
      rep(1 / problem$scaling$varying, each = size + 1), length(layout$varying)
    ),
    problem$scaling$precision,
    diag(length(layout$dynamic))
  )
  jacobian <- block_diagonal(blocks)
  jacobian[seq_len(size), c(layout$phi, layout$theta)] <-
    -rep(centring, each = length(level_slopes)) * c(level_slopes)
  list(jacobian = jacobian, shift = c(level, numeric(nrow(jacobian) - size)))
}

# As kronecker(), which takes ten times as long on small matrices.
kronecker_product <- function(a, b) {
  if (length(a) == 1) {
    return(a[[1]] * b)
  }
  outer <- dim(a)
  inner <- dim(b)
  slow <- function(k) rep(seq_len(outer[k]), each = inner[k])
  fast <- function(k) rep.int(seq_len(inner[k]), outer[k])
  a[slow(1), slow(2), drop = FALSE] * b[fast(1), fast(2), drop = FALSE]
}

coefficient_names <- function(problem, coordinates) {
  equations <- rownames(coordinates$map)
  symbols <- lag_symbols(problem)
  own <- function(parts, terms) {
    sprintf("%s:%s", parts, rep(terms, each = length(parts)))
  }
  cells <- sprintf(
    "[%s,%s]", equations, rep(equations, each = length(equations))
  )
  if (problem$scalar) {
    cells <- ""
  }
  precision <- c(
    rownames(problem$scaling$precision), if (problem$dynamic) c("lag", "error")
  )
  make.unique(c(
    sprintf("%s[%s]", symbols$intercept, equations),
    own(equations, reported_terms(problem)[-1]),
    sprintf("%s%s", rep(symbols$lags, each = length(cells)), cells),
    own(coordinates$parts, names(problem$varying)),
    if (length(precision) == 1) "tau" else own("tau", precision)
  ))
}

arma_estimates <- function(best, vcov, coordinates) {
  problem <- best$problem
  map <- coefficient_map(problem, coordinates$map)
  jacobian <- map$jacobian
  estimate <- drop(jacobian %*% best$parameters) + map$shift
  last <- length(estimate)
  bounds <- arma_bounds(problem, last)
  if (problem$family != "gaussian" && !moving_precision(problem)) {
    estimate[last] <- exp(estimate[last])
    jacobian[last, ] <- jacobian[last, ] * estimate[last]
    bounds$lower[last] <- 0
  }
  names(estimate) <- coefficient_names(problem, coordinates)
  vcov <- jacobian %*% tcrossprod(vcov, jacobian)
  aliased <- rowSums(map$jacobian[, best$free, drop = FALSE] != 0) == 0
  if (any(aliased)) {
    estimate[aliased] <- vcov[aliased, ] <- vcov[, aliased] <- NA
  }
  warn_aliased(estimate)
  new_estimates(estimate, vcov, bounds$lower, bounds$upper)
}
