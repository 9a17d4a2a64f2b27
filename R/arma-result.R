# The maximum of an ARMA likelihood as a fit.

new_share_arma <- function(fitter, best, market, coordinates, candidates,
                           input) {
  problem <- best$problem
  y <- input$series$y
  row <- arma_row(best)
  report_arma(row, best, y)
  # With gaps, the filter has run again since the last climb.
  known <- is.null(problem$gaps) && length(best[["alpha"]]) > 0
  track <- if (known) best else cpp_arma_track(problem, best$parameters)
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
    active = market$active, coordinates = coordinates, problem = problem,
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

report_arma <- function(row, best, y) {
  if (!row$invertible) {
    warn_plainly(
      c("not_invertible", if (!row$converged) "convergence"),
      edge_note(row$converged),
      "!" = "Its standard errors cannot be trusted.",
      i = "Lower `q` in `order`, or try `matrices = \"scalar\"`.",
      i = if (stats::frequency(y) > 1 && !best$problem$season) {
        "If it mimics a season, put `season = \"additive\"` in its place."
      }
    )
  } else if (!row$converged) {
    warn_plainly(
      "convergence", "The fit did not converge.",
      i = "Try a lower `order`, fewer terms or a constant precision."
    )
  }
  if (!row$stationary) {
    root <- largest_root(arma_lags(best$problem, best$parameters)$phi)
    warn_plainly(
      "not_stationary",
      sprintf("The fit is not stationary: its largest root is %.5g.", root),
      "!" = "Distant forecasts explode.",
      i = "Try `trend = TRUE`, or `share_ets()`."
    )
  }
}

# A peak on the edge is an optimum like any other, but of a bounded search.
edge_note <- function(converged) {
  paste(
    "The moving average is at the edge of invertibility, where the search",
    if (converged) "converged to a peak." else "did not converge."
  )
}

# The covariance of the core's parameters; 0 for those that are aliased.
arma_vcov <- function(best) {
  free <- best$free
  invert <- function(point, at) {
    information <- point$information
    if (length(information) == 0) {
      information <-
        cpp_arma_point(point$problem, point$parameters, TRUE)$information
    }
    information_inverse(information[at, at, drop = FALSE])
  }
  vcov <- diag(0, length(best$parameters))
  if (!is.null(best$gaussian)) {
    at <- intersect(free, seq_along(best$gaussian$parameters))
    bread <- invert(best$gaussian, at)
    alpha <- cpp_arma_track(best$problem, best$parameters)$alpha
    filling <- cpp_arma_filling(
      best$gaussian$problem, best$gaussian$parameters,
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
  on_market <- t(problem$presence$on_market %||% TRUE)
  fitted[, problem$modelled] <- if (problem$family == "gaussian") {
    logs <- cbind(t(track$eta + c(problem$centre)), 0)
    close_logs(replace(logs, !c(on_market), -Inf))
  } else {
    close_rows(t(track$alpha) * c(on_market))
  }
  fitted[is.nan(rowSums(fitted)) | seq_len(nrow(y)) <= problem$skipped, ] <- NA
  if (!is.null(problem$gaps)) {
    fitted[colSums(problem$presence$lacking) > 0, ] <- NA
  }
  fitted
}

arma_track <- function(fit) {
  track <- cpp_arma_track(fit$problem, fit$parameters)
  track$covariance <- fit$problem$gaps$covariance %||% track$covariance
  track
}

# The errors in each part's log, up to a constant: a row per period, and NA for
# the cells that are not in the likelihood.
arma_errors <- function(fit) {
  problem <- fit$problem
  errors <- rbind(problem$ratios - arma_track(fit)$eta, 0)
  rownames(errors) <- fit$coordinates$parts
  t(replace(errors, !counted_cells(problem), NA))
}

arma_log_ratio_errors <- function(fit) {
  centred_errors(arma_errors(fit), fit$y, fit$problem$modelled)
}

# The errors in the fit's coordinates; NA where a part that they need is.
coordinate_errors <- function(fit) {
  map <- fit$coordinates$map
  contrasts <- cbind(map, -rowSums(map))
  errors <- arma_errors(fit)
  lacking <- tcrossprod(is.na(errors), abs(contrasts) > 1e-12) > 0
  errors <- tcrossprod(replace(errors, is.na(errors), 0), contrasts)
  replace(errors, lacking, NA)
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
      if (is_shrunk(problem)) {
        "The covariance is shrunk, as few periods have every part."
      },
      if (!is.null(problem$gaps$prior)) {
        "The coefficients of a part seen too little lean on the market's."
      },
      if (!fit$stationary) "The fit is not stationary.",
      if (!fit$invertible) edge_note(fit$converged)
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
