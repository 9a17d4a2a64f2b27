# How a CSC fit predicts and draws paths.

# The `covariates` [step, covariate] and `season` are those of the log-ratios to
# come. A total of l periods is the last of l such steps.
csc_plan_steps <- function(fit, h, newdata, arg) {
  problem <- fit$problem
  lead <- fit$lead
  covariates <- if (length(problem$kept) > 0) {
    future_xreg(fit, newdata, if (lead > 1) 1 else if (is_number(h)) h)
  }
  if (lead > 1 && !is.null(h) && !check_count(h, arg = arg) %in% c(1, lead)) {
    abort("argument", c(
      "This fit forecasts one total, of the next {lead} periods, so {.arg {arg}}
       cannot be {h}.",
      i = "For single periods, fit with {.code lead = 1}."
    ))
  }
  future <- total_plan_steps(
    fit, if (lead > 1) 1 else h %||% nrow(covariates),
    if (is.null(covariates)) newdata, arg
  )
  check_recent(fit)
  steps <- future$steps + lead - 1
  future$season <-
    (last_of(problem$season, 1) + seq_len(steps) - 1) %% problem$period + 1
  future$covariates <- matrix(0, steps, sum(problem$kept))
  if (!is.null(covariates)) {
    future$covariates[lead:steps, ] <- check_xreg_rows(covariates, future)
  }
  future$span <- if (lead > 1) future_calendar(fit$y$calendar, lead)
  future
}

future_xreg <- function(fit, newdata, h) {
  names <- names(fit$problem$kept)
  if (is.null(newdata)) {
    abort("newdata", "This fit has covariates, so {.arg newdata} must give the
      future values of {quoted(names)}.")
  }
  xreg <- timed_xreg(fit$arguments$xreg, fit$y)$values
  named <- !is.null(colnames(newdata)) && !is.null(colnames(xreg))
  if (!is.null(colnames(xreg))) {
    names <- part_names(xreg)
  }
  values <- future_values(newdata, fit$y, names, h, function(newdata) {
    if (named && all(names %in% colnames(newdata))) {
      return(newdata[, names, drop = FALSE])
    }
    if (is.data.frame(newdata) && ncol(newdata) > length(names)) {
      newdata <- Filter(is.numeric, newdata)
    }
    if (named || NCOL(newdata) != length(names)) {
      abort("newdata", "{.arg newdata} must have a column for each of
        {quoted(names)}.")
    }
    newdata
  })
  values[, fit$problem$kept, drop = FALSE]
}

check_xreg_rows <- function(covariates, future) {
  covariates <-
    covariates[seq_len(nrow(covariates))[seq_len(future$steps)], , drop = FALSE]
  lacking <- which(is.na(rowSums(covariates)))
  if (length(lacking) > 0) {
    abort("newdata", "{.arg newdata} lacks future covariates for period
      {enumerate(period_labels(future$calendar, lacking))}.")
  }
  covariates
}

check_recent <- function(fit) {
  needed <- fit$window - 1 + fit$order[1]
  recent <- seq_along(fit$y$values) > length(fit$y$values) - needed
  refuse_values(
    fit$y, recent & is.na(fit$y$values), "missing", "x",
    paste(
      "A forecast needs the last", needed,
      "periods; {.fn holt_winters} does not."
    )
  )
  if (anyNA(last_of(fit$problem$ratios, fit$order[1]))) {
    abort("missing", "A forecast needs the last {fit$order[1]} log-ratios, but
      {.arg xreg} is missing for one of them.")
  }
}

# `state` has the last p `errors` and q `innovations`, and the `recent` values.
csc_outlook <- function(natural, state, season, covariates, lead) {
  c(state, natural[c("ar", "ma")], list(
    means = natural$mu[season, , drop = FALSE] + covariates %*% natural$beta,
    scales = natural$scale[season, , drop = FALSE], sigma = c(natural$sigma),
    lead = lead
  ))
}

csc_future_outlook <- function(fit, future, versions = cbind(fit$found)) {
  problem <- fit$problem
  runs <- lapply(seq_len(ncol(versions)), function(v) {
    cpp_csc_filter(problem, versions[, v])
  })
  last <- function(name, size) {
    values <- vapply(runs, function(x) last_of(x[[name]], size), numeric(size))
    matrix(problem$unit * values, size, length(runs))
  }
  state <- list(
    errors = last("errors", fit$order[1]),
    innovations = last("innovations", fit$order[2]),
    recent = last_of(fit$y$values, fit$window - 1)
  )
  csc_outlook(
    csc_natural(versions, problem), state, future$season, future$covariates,
    fit$lead
  )
}

csc_draw_paths <- function(fit, covariates, nsim, estimation_error,
                           noise = TRUE) {
  versions <- cbind(fit$found)
  if (estimation_error) {
    versions <- csc_versions(fit, min(version_count, ceiling(nsim / 2)))
  }
  outlook <- csc_future_outlook(fit, covariates, versions)
  outlook$sigma <- noise * outlook$sigma *
    if (estimation_error) 1 else expected_sd_ratio(fit)
  cpp_csc_paths(
    outlook, fit$lead > 1, nsim, covariates$steps, draw_seed(), thread_count()
  )
}

is_stationary <- function(ar) {
  all(Mod(polyroot(c(1, -ar))) > 1)
}

# Section 3.3: the recursion without errors gives the median, and with half of
# each log-ratio's variance added, the mean.
csc_point_forecast <- function(fit, future, point) {
  outlook <- csc_future_outlook(fit, future)
  if (point == "mean") {
    inflation <- cumsum(impulse_weights(outlook, length(future$season))^2)
    outlook$means <- outlook$means +
      (outlook$scales * outlook$sigma)^2 * inflation / 2
  }
  outlook$sigma <- 0
  c(cpp_csc_paths(outlook, fit$lead > 1, 1, future$steps, c(0, 0), 1))
}

# The series goes on from its first complete stretch, which is kept.
csc_simulate_once <- function(fit) {
  problem <- fit$problem
  first <- match(TRUE, problem$used)
  rows <- first:length(problem$ratios)
  kept <- fit$y$values[seq_len(first + fit$window - 2)]
  errors <- problem$unit * cpp_csc_filter(problem, fit$found)$errors
  state <- list(
    errors = cbind(last_of(errors[seq_len(first - 1)], fit$order[1])),
    innovations = matrix(0, fit$order[2], 1),
    recent = last_of(kept, fit$window - 1)
  )
  natural <- csc_natural(fit$found, problem)
  season <- problem$season[rows]
  covariates <- problem$covariates[rows, , drop = FALSE]
  if (ncol(covariates) > 0) {
    covariates <- covariates + problem$covariate_means[season, , drop = FALSE]
    covariates <- t(t(covariates) * problem$covariate_units)
  }
  outlook <- csc_outlook(natural, state, season, covariates, fit$lead)
  values <- c(kept, positive_csc_path(outlook))
  like_series(replace(values, is.na(fit$y$values), NA), fit$y)
}

# With a lead above 1, each value is a total less its neighbours, and can be
# negative.
positive_csc_path <- function(outlook) {
  for (try in 1:1000) {
    path <- cpp_csc_paths(
      outlook, FALSE, 1, nrow(outlook$means), draw_seed(), 1
    )
    if (all(is.finite(path) & path > 0)) {
      return(c(path))
    }
  }
  abort("explosive", c(
    "None of 1,000 simulated series stayed positive and finite.",
    i = "With a {.arg lead} above 1, the model fixes only the totals. Use
         {.code lead = 1}, or fewer periods."
  ))
}
