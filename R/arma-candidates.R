# The automatic choice of an ARMA model.

# The `fit` of the model with the lowest criterion, and the `table` of all that
# were tried.
choose_arma <- function(market, settings) {
  problems <- arma_candidates(market, settings)
  fits <- lapply(problems, function(problem) {
    # No fit on the edge of invertibility is chosen, so none is followed there.
    problem$patience <- 0
    tryCatch(solve_arma(problem), sharecast_error_degenerate = identity)
  })
  failed <- vapply(fits, inherits, TRUE, "error")
  if (all(failed)) {
    stop(fits[[1]])
  }
  if (any(failed)) {
    warn("candidate", "Left out {sum(failed)} of the {length(fits)} models,
      which these data fit exactly or cannot tell apart.")
  }
  table <- arma_table(fits[!failed])
  table$converged <- table$converged & table$invertible
  ranked <- order(!table$converged, table[[toupper(settings$criterion)]])
  specs <- lapply(problems[!failed], `[`, names(formals(arma_spec)))
  refit_best(table, ranked, function(row) {
    solve_arma(arma_problem(market, specs[[row]], settings))
  })
}

# The candidates skip the periods that the longest lag needs. With those put
# back, a model's peak may move to the edge of invertibility, and then the next
# of the `ranked` rows is tried.
refit_best <- function(table, ranked, refit) {
  choose <- function(row, fit) {
    table$chosen <- seq_len(nrow(table)) == row
    list(fit = fit, table = table)
  }
  first <- refit(ranked[1])
  for (row in ranked[table$converged[ranked]]) {
    fit <- if (row == ranked[1]) first else refit(row)
    found <- arma_row(fit)
    if (found$converged && found$invertible) {
      return(choose(row, fit))
    }
    table$converged[row] <- FALSE
  }
  choose(ranked[1], first)
}

# The models that the data can bear, all on the same periods.
arma_candidates <- function(market, settings) {
  specs <- arma_grid(market, settings)
  bearable <- function(spec, skipped) {
    problem <- tryCatch(
      arma_problem(market, spec, settings, skipped),
      sharecast_error_too_few_periods = function(e) NULL,
      sharecast_error_too_large = function(e) NULL
    )
    if (!is.null(problem) && worth_trying(problem)) problem
  }
  # A lag that no model can bear should not shorten the sample of the rest.
  lags <- vapply(specs, function(spec) max(spec$p, spec$q), 1)
  for (skipped in rev(sort(unique(lags)))) {
    problems <- lapply(specs[lags <= skipped], bearable, skipped)
    kept <- lengths(problems) > 0
    if (any(kept & lags[lags <= skipped] == skipped)) {
      return(problems[kept])
    }
  }
  list(arma_problem(market, specs[[1]], settings))
}

arma_grid <- function(market, settings) {
  periods <- ncol(market$logs)
  if (!is.null(market$presence)) {
    periods <- sum(colSums(market$presence$present) > 1)
  }
  most <- pmin(settings$max_order, periods %/% 5)
  frequency <- round(market$calendar$frequency)
  seasonal <- frequency %in% 2:53 && periods >= 3 * frequency
  # With two parts, a full matrix is a scalar.
  both <- c(FALSE, if (nrow(market$logs) > 2) TRUE)
  grid <- expand.grid(
    p = 0:most[1], q = 0:most[2],
    scalar = switch(
      settings$matrices, auto = both, settings$matrices == "scalar"
    ),
    season = switch(settings$season,
      auto = unique(c(FALSE, seasonal)),
      settings$season == "additive"
    )
  )
  grid <- grid[grid$p > 0 | grid$q == 0 | settings$method == "gaussian", ]
  grid$scalar[grid$p + grid$q == 0] <- FALSE
  .mapply(arma_spec, unique(grid), NULL)
}

worth_trying <- function(problem) {
  size <- problem$size
  full <- !problem$scalar && problem$p + problem$q > 0
  most <- if (!full) Inf else if (problem$q > 0) 150 else 400
  size$usable >= size$needed + 2 * size$equation - 2 && size$all <= most &&
    length(brief_parts(problem, 3 * size$equation)) == 0
}

# The model of a given order. Left to choose, it has full matrices unless a part
# is seen too briefly for them.
given_problem <- function(market, settings) {
  build <- function(scalar) {
    season <- settings$season == "additive"
    spec <- arma_spec(settings$order[1], settings$order[2], scalar, season)
    arma_problem(market, spec, settings)
  }
  if (settings$matrices != "auto" || is.null(market$presence)) {
    return(build(settings$matrices == "scalar"))
  }
  tryCatch(build(FALSE), sharecast_error_brief_part = function(e) {
    inform("scalar", "Using scalar matrices, as a part is seen too briefly for
      full ones.")
    build(TRUE)
  })
}

arma_table <- function(fits) {
  rows <- lapply(fits, arma_row)
  new_table(stats::setNames(.mapply(c, rows, NULL), names(rows[[1]])))
}

arma_row <- function(fit) {
  problem <- fit$problem
  ratios <- nrow(problem$ratios)
  nobs <- length(counted_periods(problem))
  df <- length(fit$free) +
    if (problem$family == "gaussian") ratios * (ratios + 1) / 2 else 0
  lags <- arma_lags(problem, fit$parameters)
  list(
    p = problem$p, q = problem$q,
    matrices = if (problem$scalar) "scalar" else "full",
    season = if (problem$season) "additive" else "none",
    df = df, nobs = nobs, logLik = fit$log_lik,
    AIC = 2 * df - 2 * fit$log_lik, BIC = log(nobs) * df - 2 * fit$log_lik,
    converged = fit$converged,
    stationary = largest_root(lags$phi) < 1,
    invertible = largest_root(lags$theta) < invertible_root
  )
}

# The matrices Phi and Theta of every lag.
arma_lags <- function(problem, parameters) {
  layout <- problem$layout
  phi <- lag_matrices(parameters[layout$phi], problem)
  theta <- lag_matrices(parameters[layout$theta], problem)
  if (problem$tied) {
    phi <- c(phi, theta[seq_along(theta) > problem$p])
  }
  list(phi = phi, theta = theta)
}

format_arma_candidates <- function(table) {
  remark <- ifelse(table$converged, "", "not converged")
  remark[!table$invertible] <- "not invertible"
  remark[table$chosen] <- "chosen"
  new_table(c(
    table[c("p", "q", "matrices", if (any(table$season != "none")) "season")],
    table["df"], lapply(table[c("logLik", "AIC", "BIC")], decimals, 1),
    list(" " = remark)
  ))
}
