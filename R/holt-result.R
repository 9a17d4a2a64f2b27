# A Holt-Winters fit: its construction, its description and its paths. The
# core's parameters are alpha, beta, gamma, phi, the level, the slope and the
# seasons, in the problem's unit.

new_holt_winters <- function(solution, problem, form, series, settings) {
  parameters <- solution$parameters
  if (all(c(5, 7) %in% problem$free)) {
    parameters <- centre_seasons(parameters, form$multiplicative)
  }
  run <- cpp_holt_filter(problem$values, form$multiplicative, parameters)
  name <- holt_name(form)
  path <- holt_path(run$trace, parameters[4], problem, form, series)
  n <- sum(!is.na(problem$values))
  df <- n - length(problem$free)
  squares <- sum(run$trace[, 4]^2)
  if (!is.finite(squares)) {
    abort("degenerate", "With these parameters and start values, the recursion
      divides by zero or explodes.")
  }
  warn_unconverged(solution$converged)
  covariance <- matrix(0, length(parameters), length(parameters))
  if (df < n) {
    covariance[problem$free, problem$free] <-
      squares / df * information_inverse(solution$information)
  }
  shown <- c(
    alpha = TRUE, beta = form$trend, gamma = form$season, phi = form$damped
  )
  smoothing <- stats::setNames(parameters[1:4], names(shown))
  new_total_fit(
    "holt_winters",
    arguments = c(list(x = series), settings), model = name,
    title = paste("Holt-Winters smoothing:", name),
    estimates = new_estimates(
      smoothing[shown], covariance[which(shown), which(shown), drop = FALSE], 0,
      1, df
    ),
    log_lik = normal_log_lik(squares, n, problem$unit),
    df = length(problem$free) + 1, nobs = n, converged = solution$converged,
    y = series, fitted = path$fitted, errors = path$errors,
    fitted_lags = sum(problem$free <= 4), components = path$components,
    alpha = smoothing[[1]], beta = if (form$trend) smoothing[[2]] else FALSE,
    gamma = if (form$season) smoothing[[3]] else FALSE, phi = smoothing[[4]],
    SSE = squares * problem$unit^2, sigma = sqrt(squares / df) * problem$unit,
    coefficients = named_states(run$last, form, problem$unit),
    start = named_states(parameters, form, problem$unit), form = form,
    problem = problem, found = solution$parameters, covariance = covariance
  )
}

holt_path <- function(trace, phi, problem, form, series) {
  spread <- function(x) replace(series$values * NA, problem$rows, x)
  units <- state_units(form, problem$unit)
  components <- list(
    level = spread(trace[, 1] * units[1]),
    trend = spread(trace[, 2] * units[2]),
    season = spread(trace[, 3] * units[3])
  )
  combine <- if (form$multiplicative) `*` else `+`
  fitted <- combine(
    components$level + phi * components$trend, components$season
  )
  errors <- series$values - fitted
  list(
    fitted = fitted,
    errors = if (form$relative) errors / abs(fitted) else errors,
    components = components[c(TRUE, form$trend, form$season)]
  )
}

named_states <- function(parameters, form, unit) {
  states <- parameters[-(1:4)] * state_units(form, unit)
  names(states) <- c("a", "b", paste0("s", seq_len(form$period)))
  states[c(TRUE, form$trend, rep(form$season, form$period))]
}

holt_name <- function(form) {
  enumerate(c(
    "level", if (form$trend) paste0(if (form$damped) "damped ", "trend"),
    if (form$season) {
      paste(if (form$multiplicative) "multiplicative" else "additive", "season")
    }
  ))
}

holt_fit_details <- function(fit) {
  states <- fit$coefficients
  form <- fit$form
  ahead <- future_calendar(fit$y$calendar, form$period)
  list(
    extent = series_extent(fit$y),
    measures = list(
      SSE = fit$SSE, sigma = fit$sigma, level = states[["a"]],
      trend = if (form$trend) states[["b"]] else 0
    ),
    tables = if (form$season) {
      list("Seasons ahead" = data.frame(
        period = period_labels(ahead),
        season = format_amounts(utils::tail(unname(states), form$period))
      ))
    },
    notes = paste0(
      "Final level ", format_amounts(states[["a"]]),
      if (form$trend) paste(" and trend", format_amounts(states[["b"]])),
      ". Sum of squared errors ", format_amounts(fit$SSE), " in ",
      count_of(fit$nobs, "period"), "."
    )
  )
}

# Paths start after the last observed value, and cross any gap after it.
holt_draw_paths <- function(fit, covariates, nsim, estimation_error,
                            noise = TRUE) {
  problem <- fit$problem
  seen <- problem$values[seq_len(max(which(!is.na(problem$values))))]
  versions <- if (estimation_error) {
    holt_versions(fit, min(version_count, ceiling(nsim / 2)))
  } else {
    last <- cpp_holt_filter(seen, fit$form$multiplicative, fit$found)$last
    cbind(c(last, holt_sd(fit)))
  }
  skipped <- length(problem$values) - length(seen)
  holt_paths(fit, versions, noise, skipped, nsim, covariates$steps)
}

# In the problem's unit, or of the log of a relative error's factor.
holt_sd <- function(fit) {
  if (fit$form$relative) {
    sqrt(log1p(sum(fit$errors^2, na.rm = TRUE) / fit$estimates$df))
  } else {
    fit$sigma / fit$problem$unit
  }
}

# Each column of `versions` has the parameters, and then the errors' sd.
holt_paths <- function(fit, versions, noise, skipped, nsim, steps) {
  form <- fit$form
  last <- nrow(versions)
  fit$problem$unit * cpp_holt_paths(
    versions[-last, , drop = FALSE], form$multiplicative, form$relative,
    noise * versions[last, ], skipped, nsim, steps,
    if (noise) draw_seed() else c(0, 0), thread_count()
  )
}

holt_point_forecast <- function(fit, future, point) {
  c(holt_draw_paths(fit, future, 1, FALSE, noise = FALSE))
}

# The periods that gave the start values are kept as they were.
holt_simulate_once <- function(fit) {
  rows <- fit$problem$rows
  values <- fit$y$values
  version <- cbind(c(fit$found, holt_sd(fit)))
  values[rows] <- holt_paths(fit, version, TRUE, 0, 1, length(rows))
  like_series(replace(values, is.na(fit$y$values), NA), fit$y)
}
