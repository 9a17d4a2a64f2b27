# The regression of a series on its own lags and those of a leading series.
# Rows count from the first period of `y`.

new_lead_lag <- function(pair, lead, correlations, arguments) {
  period <- max(1, round(pair$y$calendar$frequency))
  rows <- seq_along(pair$y$values)
  y <- lagged_series(pair$y$values, 0)
  x <- lagged_series(pair$x$values, pair$shift)
  follower <- choose_equation(y, rows, period, x, lead)
  leader <- choose_equation(x, seq_along(x$values) - pair$shift, period)
  terms <- equation_terms(follower, rows, y, x)
  fitted <- y$unit * c(terms %*% follower$estimate)
  sizes <- equation_units(follower, pair)
  n <- follower$nobs
  df <- n - length(sizes)
  new_total_fit(
    "lead_lag",
    arguments = arguments, model = paste("lead of", lead),
    title = sprintf(
      "Regression of %s on %s, %s earlier", pair$y$name, pair$x$name,
      count_of(lead, "period")
    ),
    estimates = new_estimates(
      stats::setNames(
        follower$estimate * sizes, equation_names(follower, pair)
      ),
      t(follower$covariance * sizes) * sizes, df = df
    ),
    log_lik = normal_log_lik(follower$sd^2 * df, n, y$unit),
    df = length(sizes) + 1, nobs = n, converged = TRUE, y = pair$y,
    fitted = fitted,
    errors = pair$y$values - fitted, fitted_lags = follower$own, lead = lead,
    correlations = correlations, pair = pair, follower = follower,
    leader = leader
  )
}

# What turns an equation's coefficients into the user's units.
equation_units <- function(equation, pair) {
  y <- binary_unit(pair$y$values)
  units <- c(fixed = y, own = 1, other = y / binary_unit(pair$x$values))
  unname(units[equation$kind])
}

lagged_series <- function(values, shift, unit = binary_unit(values)) {
  list(values = values / unit, shift = shift, unit = unit)
}

# NA outside the series.
values_at <- function(series, rows) {
  rows <- rows + series$shift
  rows[rows < 1] <- NA
  series$values[rows]
}

# An equation has `own` lags from 1, the `other` series at the given lags, and
# perhaps a `trend` and a season of `period` above 1.
fixed_terms <- function(equation, rows) {
  cbind(
    rep(1, length(rows)), if (equation$trend) rows,
    outer((rows - 1) %% equation$period, seq_len(equation$period - 1), "==")
  )
}

equation_terms <- function(equation, rows, own, other) {
  lags <- function(series, lags) {
    matrix(values_at(series, outer(rows, lags, "-")), length(rows))
  }
  cbind(
    fixed_terms(equation, rows), lags(own, seq_len(equation$own)),
    if (length(equation$other) > 0) lags(other, equation$other)
  )
}

equation_names <- function(equation, pair) {
  period <- equation$period
  seasons <-
    (first_season(pair$y$calendar) + seq_len(period - 1) - 1) %% period + 1
  c(
    "(Intercept)", if (equation$trend) "trend", sprintf("season[%d]", seasons),
    sprintf("%s[t-%d]", pair$y$name, seq_len(equation$own)),
    sprintf("%s[t-%d]", pair$x$name, equation$other)
  )
}

choose_equation <- function(own, rows, period, other = NULL, lead = NULL) {
  found <- rate_equations(own, rows, period, other, lead)
  solve_equation(found$equations[[which.min(found$bic)]], rows, own, other)
}

# The candidate `equations` and their `bic`, on the rows that all can use.
rate_equations <- function(own, rows, period, other, lead) {
  usable <- function(lags) {
    widest <- list(trend = FALSE, period = 1, own = lags, other = lead + 0:lags)
    terms <- equation_terms(widest, rows, own, other)
    rows[!is.na(rowSums(terms) + values_at(own, rows))]
  }
  enough <- length(usable(0))
  most <- min(4, enough %/% 8)
  while (most > 0 && length(usable(most)) < max(8 * most, enough / 2)) {
    most <- most - 1
  }
  common <- usable(most)
  grid <- expand.grid(
    own = 0:most, further = c(FALSE, if (!is.null(lead)) TRUE),
    trend = c(FALSE, TRUE),
    period = unique(
      c(1, if (period <= 53 && length(common) >= 3 * period) period)
    )
  )
  grid <- grid[grid$own > 0 | !grid$further, ]
  equations <- .mapply(function(own, further, trend, period) {
    list(
      trend = trend, period = period, own = own,
      other = lead + 0:(further * own)
    )
  }, grid, NULL)
  criteria <- equation_criteria(equations, common, own, other)
  if (all(criteria == Inf)) {
    abort("too_few_periods", "Too few periods hold both series at this
      {.arg lead}, or {.arg x} does not vary in them.")
  }
  list(equations = equations, bic = criteria)
}

# Each equation takes its columns from those of the last, which has them all.
equation_criteria <- function(equations, rows, own, other) {
  widest <- equations[[length(equations)]]
  terms <- equation_terms(widest, rows, own, other)
  values <- values_at(own, rows)
  vapply(equations, function(equation) {
    columns <- c(
      TRUE, if (widest$trend) equation$trend,
      rep(equation$period > 1, widest$period - 1),
      seq_len(widest$own) <= equation$own, widest$other %in% equation$other
    )
    regress_lags(terms[, columns, drop = FALSE], values)$bic
  }, 1)
}

# Least squares, with its `squares` and `bic`; that is infinite if it fails.
regress_lags <- function(terms, values) {
  n <- nrow(terms)
  fit <- if (n > ncol(terms) + 1) cpp_least_squares(terms, values, 1e-10)
  if (is.null(fit) || length(fit$aliased) > 0) {
    return(list(bic = Inf))
  }
  fit$squares <- sum(fit$residuals^2)
  fit$bic <- lag_bic(fit$squares, n, ncol(terms))
  fit
}

lag_bic <- function(squares, n, size) {
  n * log(max(squares / n, 1e-26)) + size * log(n)
}

solve_equation <- function(equation, rows, own, other) {
  terms <- equation_terms(equation, rows, own, other)
  values <- values_at(own, rows)
  complete <- !is.na(rowSums(terms) + values)
  n <- sum(complete)
  size <- ncol(terms)
  fit <- regress_lags(terms[complete, , drop = FALSE], values[complete])
  if (fit$bic == Inf) {
    return(fit)
  }
  squares <- fit$squares
  lags <- c(equation$own, length(equation$other))
  c(equation, list(
    estimate = fit$coefficients, nobs = n, sd = sqrt(squares / (n - size)),
    covariance = squares / (n - size) * cpp_root_inverse(fit$root),
    kind = rep(c("fixed", "own", "other"), c(size - sum(lags), lags)),
    bic = fit$bic
  ))
}

lead_fit_details <- function(fit) {
  best <- strongest(fit$correlations)
  leads <- (min(0, best$lead) - 3):(max(0, best$lead) + 3)
  table <- fit$correlations
  near <- table[table$lead %in% leads, ]
  shown <- decimals(rbind(near$correlation, near$acf_x, near$acf_y), 3)
  dimnames(shown) <- list(
    c("correlation", paste(c(fit$pair$x$name, fit$y$name), "with itself")),
    near$lead
  )
  names(dimnames(shown)) <- c(
    "", paste("Periods by which", fit$pair$x$name, "leads")
  )
  list(
    extent = series_extent(fit$y),
    correlations = noquote(shown, right = TRUE), notes = lead_statement(fit),
    measures = list(
      best_lead = best$lead, correlation = best$correlation, lead = fit$lead
    )
  )
}

#' @export
print.lead_lag <- function(x, digits = 3, ...) {
  x <- check_format(x)
  details <- fit_details(x)
  cat_wrapped(details$notes)
  cat("\n")
  print(details$correlations)
  cat("\n")
  print_fit_header(x, details)
  cat("\n")
  print(coef(x), digits = digits)
  invisible(x)
}
