# How a regression on a leading series predicts and draws paths.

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

# What the core takes: a column for each version of each of the `equations`,
# with a row for each lag from 0 to `reach`.
stack_equations <- function(equations, series, rows, reach, noise) {
  pieces <- lapply(equations, function(equation) {
    versions <- cbind(equation$estimate)
    block <- function(kind) versions[equation$kind == kind, , drop = FALSE]
    own <- other <- matrix(0, reach + 1, ncol(versions))
    own[seq_len(equation$own) + 1, ] <- block("own")
    other[equation$other + 1, ] <- block("other")
    list(
      fixed = fixed_terms(equation, rows) %*% block("fixed"), own = own,
      other = other, sd = rbind(noise * equation$sd)
    )
  })
  stacked <- do.call(Map, c(list(cbind), pieces))
  # The two series' versions are paired by position, so their order is mixed.
  if (length(equations) > 1) {
    order <- sample.int(length(stacked$sd))
    stacked <- lapply(stacked, function(x) x[, order, drop = FALSE])
  }
  c(stacked, list(known = values_at(series, rows)))
}

# Paths over the `steps` rows after `past`, of which `y` holds the known ones.
lead_paths <- function(fit, y, leading, past, steps, nsim, estimation_error,
                       noise) {
  pair <- fit$pair
  y <- lagged_series(y, 0, binary_unit(pair$y$values))
  x <- lagged_series(leading, pair$shift, binary_unit(pair$x$values))
  equations <- if (estimation_error) {
    count <- min(version_count, ceiling(nsim / 2))
    lapply(list(leader = FALSE, follower = TRUE), function(follower) {
      draw_equations(plausible_equations(fit, follower), count)
    })
  } else {
    lapply(fit[c("leader", "follower")], list)
  }
  longest <- function(side, lags) max(0, unlist(lapply(side, `[[`, lags)))
  own <- longest(equations$follower, "own")
  other <- max(
    longest(equations$follower, "other"), longest(equations$leader, "own")
  )
  # Drawing starts from the last rows at which every lag is known.
  first <- past + 1
  while (first > 1 && anyNA(c(
    values_at(y, first - seq_len(own)), values_at(x, first - seq_len(other))
  ))) {
    first <- first - 1
  }
  rows <- (first - max(own, other)):(past + steps)
  draws <- cpp_lead_paths(
    stack_equations(equations$leader, x, rows, max(own, other), noise),
    stack_equations(equations$follower, y, rows, max(own, other), noise),
    nsim, steps, if (noise) draw_seed() else c(0, 0), thread_count()
  )
  if (anyNA(draws[, steps])) {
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
