# The regression of a series on its own lags and those of a leading series, and
# its paths. Rows count from the first period of `y`.

new_lead_lag <- function(pair, lead, correlations, arguments) {
  period <- round(pair$y$calendar$frequency)
  rows <- seq_along(pair$y$values)
  y <- lagged_series(pair$y$values, 0)
  x <- lagged_series(pair$x$values, pair$shift)
  follower <- choose_equation(y, rows, period, x, lead)
  leader <- choose_equation(x, seq_along(x$values) - pair$shift, period)
  terms <- equation_terms(follower, rows, y, x)
  fitted <- y$unit * c(terms %*% follower$estimate)
  sizes <- y$unit / ifelse(
    follower$kind == "other", x$unit, ifelse(follower$kind == "own", y$unit, 1)
  )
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

# By BIC, on the rows that all candidates can use.
choose_equation <- function(own, rows, period, other = NULL, lead = NULL) {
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
  equations <- .mapply(function(own, further, trend, period) {
    list(
      trend = trend, period = period, own = own,
      other = lead + 0:(further * own)
    )
  }, grid, NULL)
  criteria <- vapply(equations, function(equation) {
    solve_equation(equation, common, own, other)$bic
  }, 1)
  if (all(criteria == Inf)) {
    abort("too_few_periods", "Too few periods hold both series at this
      {.arg lead}, or {.arg x} does not vary in them.")
  }
  solve_equation(equations[[which.min(criteria)]], rows, own, other)
}

solve_equation <- function(equation, rows, own, other) {
  terms <- equation_terms(equation, rows, own, other)
  values <- values_at(own, rows)
  complete <- !is.na(rowSums(terms) + values)
  n <- sum(complete)
  size <- ncol(terms)
  fit <- if (n > size + 1) {
    stats::.lm.fit(terms[complete, , drop = FALSE], values[complete], 1e-10)
  }
  if (is.null(fit) || fit$rank < size) {
    return(list(bic = Inf))
  }
  squares <- sum(fit$residuals^2)
  lags <- c(equation$own, length(equation$other))
  c(equation, list(
    estimate = fit$coefficients, nobs = n, sd = sqrt(squares / (n - size)),
    covariance = squares / (n - size) * chol2inv(fit$qr, size),
    kind = rep(c("fixed", "own", "other"), c(size - sum(lags), lags)),
    bic = n * log(max(squares / n, 1e-26)) + size * log(n)
  ))
}

lead_fit_details <- function(fit) {
  best <- strongest(fit$correlations)
  leads <- (min(0, best$lead) - 3):(max(0, best$lead) + 3)
  near <- fit$correlations[fit$correlations$lead %in% leads, ]
  shown <- rbind(correlation = decimals(near$correlation, 3))
  colnames(shown) <- near$lead
  names(dimnames(shown)) <- c(
    "", paste("Periods by which", fit$pair$x$name, "leads")
  )
  list(
    extent = series_extent(fit$y), statement = lead_statement(fit),
    correlations = noquote(shown, right = TRUE), notes = lead_statement(fit),
    measures = list(
      best_lead = best$lead, correlation = best$correlation, lead = fit$lead
    )
  )
}

#' @export
print.lead_lag <- function(x, digits = 3, ...) {
  details <- fit_details(check_format(x))
  cat_wrapped(details$statement)
  cat("\n")
  print(details$correlations)
  cat("\n")
  print_fit_header(x, details)
  cat("\n")
  print(coef(x), digits = digits)
  invisible(x)
}

lead_plan_steps <- function(fit, h, newdata, arg) {
  leading <- fit$pair$x$values
  if (!is.null(newdata)) {
    x <- fit$pair$x
    further <- future_values(newdata, x, x$name, h, function(newdata) {
      if (x$name %in% colnames(newdata)) {
        newdata[, x$name, drop = FALSE]
      } else {
        newdata
      }
    })
    if (ncol(further) != 1) {
      abort(
        "newdata",
        "{.arg newdata} must be one series: the next values of {.arg x}."
      )
    }
    leading <- c(leading, further)
    h <- h %||% length(further)
  }
  c(total_plan_steps(fit, h, NULL, arg), list(leading = leading))
}

# Paths over the `steps` rows after `past`, of which `y` holds the known ones.
lead_paths <- function(fit, y, leading, past, steps, nsim, estimation_error,
                       noise) {
  pair <- fit$pair
  y <- lagged_series(y, 0, binary_unit(pair$y$values))
  x <- lagged_series(leading, pair$shift, binary_unit(pair$x$values))
  # Drawing starts from the last rows at which every lag is known.
  reach <- max(fit$follower$own, fit$follower$other, fit$leader$own)
  first <- past + 1
  while (first > 1 && anyNA(c(
    values_at(y, first - seq_len(fit$follower$own)),
    values_at(x, first - seq_len(max(fit$follower$other, fit$leader$own)))
  ))) {
    first <- first - 1
  }
  rows <- (first - reach):(past + steps)
  prepare <- function(equation, series) {
    versions <- cbind(equation$estimate)
    if (estimation_error) {
      versions <- draw_normal(equation$estimate, equation$covariance)
    }
    block <- function(kind) versions[equation$kind == kind, , drop = FALSE]
    other <- matrix(0, max(0, equation$other + 1), ncol(versions))
    other[equation$other + 1, ] <- block("other")
    list(
      known = values_at(series, rows),
      fixed = fixed_terms(equation, rows) %*% block("fixed"),
      own = rbind(0, block("own")), other = other, sd = noise * equation$sd
    )
  }
  draws <- cpp_lead_paths(
    prepare(fit$leader, x), prepare(fit$follower, y), nsim, steps,
    if (noise) draw_seed() else c(0, 0), thread_count()
  )
  if (anyNA(draws[1, steps])) {
    abort(
      "missing",
      "No stretch of the two series is complete enough to start a forecast."
    )
  }
  y$unit * draws
}

lead_draw_paths <- function(fit, covariates, nsim, estimation_error,
                            noise = TRUE) {
  values <- fit$y$values
  lead_paths(
    fit, values, covariates$leading, length(values), covariates$steps, nsim,
    estimation_error, noise
  )
}

lead_point_forecast <- function(fit, future, point) {
  c(lead_draw_paths(fit, future, 1, FALSE, noise = FALSE))
}

# Given `x`, and the values before the first that can be fitted.
lead_simulate_once <- function(fit) {
  values <- fit$y$values
  past <- match(TRUE, !is.na(fit$fitted)) - 1
  kept <- values[seq_len(past)]
  path <- lead_paths(
    fit, kept, fit$pair$x$values, past, length(values) - past, 1, FALSE, TRUE
  )
  like_series(replace(c(kept, path), is.na(values), NA), fit$y)
}
