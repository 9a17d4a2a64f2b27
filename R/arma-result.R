# The maximum of an ARMA likelihood as a fit.

new_share_arma <- function(fitter, best, market, coordinates, candidates,
                           input) {
  problem <- best$problem
  y <- input$series$y
  row <- arma_row(best)
  report_arma(row, best)
  track <- cpp_arma_track(problem, best$parameters)
  spread <- arma_vcov(best)
  new_fit(
    c(fitter, "share_arma", "share_series"),
    fitter = fitter, arguments = input$arguments,
    model = sprintf(
      "%sARMA(%d,%d)", if (fitter == "share_darma") "D" else "V", row$p, row$q
    ),
    title = arma_title(problem),
    estimates = arma_estimates(best, spread, coordinates),
    log_lik = row$logLik, df = row$df, nobs = row$nobs,
    converged = row$converged, y = y, fitted = arma_fitted(problem, track, y),
    covariates = input$series$covariates, blueprint = input$series$blueprint,
    active = market$modelled, coordinates = coordinates, problem = problem,
    parameters = best$parameters, parameter_vcov = spread,
    stationary = row$stationary, invertible = row$invertible,
    candidates = candidates %||% new_table(c(row, chosen = TRUE))
  )
}

arma_title <- function(problem) {
  extras <- c(
    if (problem$scalar) "scalar matrices",
    if (problem$trend) "a trend",
    if (problem$season) "a season",
    if (moving_precision(problem)) "a moving precision"
  )
  paste0(
    if (problem$family == "gaussian") "Log-ratio VARMA" else "Dirichlet ARMA",
    "(", problem$p, ",", problem$q, ")",
    if (length(extras) > 0) paste(" with", enumerate(extras)),
    if (problem$method %in% c("amle", "gmle")) {
      paste0(", by ", toupper(problem$method))
    }
  )
}

moving_precision <- function(problem) {
  problem$dynamic || nrow(problem$scaling$precision) > 1
}

report_arma <- function(row, best) {
  if (!row$invertible) {
    warn("not_invertible", c(
      "The moving average is at the edge of invertibility, so its standard
       errors cannot be trusted.",
      i = "Lower {.code q} in {.arg order}, or try
           {.code matrices = \"scalar\"}."
    ))
  } else if (!row$converged) {
    warn("convergence", c(
      "The fit did not converge.",
      i = "Try a lower {.arg order}, fewer terms or a constant precision."
    ))
  }
  if (!row$stationary) {
    warn("not_stationary", c(
      "The fit is not stationary: its largest root is
       {signif(largest_root(arma_lags(best$problem, best$parameters)$phi), 5)},
       so distant forecasts explode.",
      i = "Try {.code trend = TRUE}, or {.fn share_ets}."
    ))
  }
}

# The covariance of the core's parameters; 0 for those that are aliased.
arma_vcov <- function(best) {
  free <- best$free
  invert <- function(point, at) {
    chol2inv(information_root(point$information[at, at, drop = FALSE]))
  }
  vcov <- diag(0, length(best$parameters))
  if (!is.null(best$gaussian)) {
    at <- intersect(free, seq_along(best$gaussian$parameters))
    bread <- invert(best$gaussian, at)
    alpha <- cpp_arma_track(best$problem, best$parameters)$alpha
    filling <- cpp_arma_filling(
      as_gaussian(best$problem), best$gaussian$parameters,
      trigamma(replace(alpha, alpha == 0, 1))
    )
    vcov[at, at] <- bread %*% filling[at, at, drop = FALSE] %*% bread
    free <- setdiff(free, at)
  }
  vcov[free, free] <- invert(best, free)
  vcov
}

arma_fitted <- function(problem, track, y) {
  fitted <- matrix(0, nrow(y), ncol(y), dimnames = dimnames(y))
  fitted[, problem$modelled] <- if (problem$family == "gaussian") {
    close_logs(cbind(t(track$eta + c(problem$centre)), 0))
  } else {
    close_rows(t(track$alpha))
  }
  fitted[seq_len(problem$skipped), ] <- NA
  fitted
}

arma_track <- function(fit, parameters = fit$parameters) {
  cpp_arma_track(fit$problem, parameters)
}

# The errors in the log-ratios to the last part, a row per period.
arma_errors <- function(fit) {
  errors <- t(fit$problem$ratios - arma_track(fit)$eta)
  errors[seq_len(fit$problem$skipped), ] <- NA
  errors
}

arma_log_ratio_errors <- function(fit) {
  errors <- array(NA_real_, dim(fit$y), dimnames(fit$y))
  errors[, fit$active] <- centre_rows(cbind(arma_errors(fit), 0))
  errors
}

arma_fit_details <- function(fit) {
  problem <- fit$problem
  gaussian <- problem$family == "gaussian"
  table <- fit$candidates
  list(
    measures = c(
      table[table$chosen, c("p", "q", "matrices", "season")],
      if (!gaussian) problem["method"], fit[c("stationary", "invertible")]
    ),
    blocks = coefficient_blocks(fit),
    notes = c(
      paste0("Coordinates: ", describe_coordinates(fit$coordinates), "."),
      if (nrow(table) > 1) {
        sprintf(
          "Chosen from %d models, compared on %d periods.",
          nrow(table), table$nobs[1]
        )
      },
      if (!fit$stationary) "The fit is not stationary.",
      if (!fit$invertible) "The moving average is at the edge of invertibility."
    ),
    tables = c(
      if (gaussian) list(Errors = format_varma_errors(varma_errors(fit))),
      if (nrow(table) > 1) list(Candidates = format_arma_candidates(table))
    )
  )
}

# The coefficients for print(): a table with a row for each equation, a matrix
# for each lag, and the rest.
coefficient_blocks <- function(fit) {
  estimate <- coef(fit)
  problem <- fit$problem
  equations <- rownames(fit$coordinates$map)
  size <- length(equations)
  terms <- reported_terms(problem)
  terms[1] <- lag_symbols(problem)$intercept
  blocks <- list(matrix(
    estimate[seq_len(size * length(terms))], size,
    dimnames = list(equations, terms)
  ))
  for (lag in if (!problem$scalar) lag_symbols(problem)$lags) {
    names <- stats::setNames(list(equations, equations), c(lag, ""))
    cells <- sum(lengths(blocks)) + seq_len(size^2)
    blocks <- c(blocks, list(matrix(estimate[cells], size, dimnames = names)))
  }
  rest <- estimate[-seq_len(sum(lengths(blocks)))]
  c(blocks, if (length(rest) > 0) list(rest))
}
