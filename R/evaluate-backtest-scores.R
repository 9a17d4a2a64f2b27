# From what a model gave at one origin to its scores.

# Whatever a model gave, as an array [draw, step, part].
read_paths <- function(result, given, window) {
  if (inherits(result, "share_regression")) {
    if (is.null(given$newdata)) {
      abort("model", "For a regression, {.arg y} must be a data frame.")
    }
    result <- regression_paths(
      result, given$newdata, attr(given$newdata, "steps"), given$h, given$nsim
    )
  } else if (inherits(result, "share_series")) {
    result <- forecast(
      result, given$h,
      nsim = given$nsim, newdata = if (has_covariates(result)) given$newdata
    )
  }
  if (inherits(result, "share_forecast")) {
    result <- check_format(result)
    result <- paths_by_date(result, window) %||% skip_gap(result, window)
  } else if (length(dim(result)) == 2) {
    result <- as.matrix(result)
    result <- array(
      result, c(1, dim(result)), list(NULL, NULL, colnames(result))
    )
  }
  align_paths(result, window$steps, window$parts)
}

# The paths for the window's dates; NULL unless there is one for each that can
# be scored. Its closed days need not be periods of the forecast.
paths_by_date <- function(forecast, window) {
  wanted <- seq_len(window$steps)
  steps <- match(
    as.numeric(window$times[wanted]),
    as.numeric(calendar_times(forecast$calendar))
  )
  scored <- rowSums(!is.na(window$outcome))[wanted] > 1
  if (is.object(window$times) && !anyNA(steps[scored])) {
    draws(forecast)[, replace(steps, is.na(steps), 1), , drop = FALSE]
  }
}

# The paths from the origin on, of a forecast that may have started before it.
skip_gap <- function(forecast, window) {
  paths <- draws(forecast)
  end <- utils::tail(time.shares(forecast$history), 1)
  if (window$gap > 0 && identical(end, window$end) &&
    ncol(paths) >= window$gap + window$steps) {
    return(paths[, -seq_len(window$gap), , drop = FALSE])
  }
  paths
}

# One part alone has no share to score.
scorable_shares <- function(outcome) {
  outcome[rowSums(!is.na(outcome)) < 2, ] <- NA
  outcome
}

# A part that named paths lack is forecast as 0. Newcomers come last.
align_paths <- function(paths, h, parts) {
  if (!is.numeric(paths) || length(dim(paths)) != 3 || ncol(paths) < h) {
    abort("model", "The model must give a fit, or a forecast, matrix or array
      with {h} step{?s}, but gave {describe_value(paths)}.")
  }
  names <- dimnames(paths)[[3]]
  if (is.null(names) && dim(paths)[3] == length(parts)) {
    names <- parts
  }
  known <- union(parts, intersect(names, newcomers_name))
  if (!all(!is.null(names), names %in% known, !duplicated(names))) {
    abort("model", "The forecast must be of the parts {quoted(parts)}.")
  }
  aligned <- array(0, c(nrow(paths), h, length(known)))
  aligned[, , match(names, known)] <- paths[, seq_len(h), , drop = FALSE]
  aligned
}

# What `score(paths, outcome)` gives. Newcomers are scored with the `unseen`
# parts or, if there are none, as one more part, whose outcome is 0.
score_window <- function(paths, window, score = score_paths) {
  outcome <- window$outcome
  if (dim(paths)[3] > ncol(outcome)) {
    if (any(window$unseen)) {
      paths <- split_newcomers(paths, outcome, which(window$unseen))
    } else {
      outcome <- cbind(outcome, ifelse(rowSums(!is.na(outcome)) > 0, 0, NA))
    }
  }
  score(paths, outcome)
}

split_newcomers <- function(paths, outcome, unseen) {
  last <- dim(paths)[3]
  for (step in seq_len(ncol(paths))) {
    sizes <- outcome[step, unseen]
    sizes <- if (any(sizes > 0, na.rm = TRUE)) sizes else sizes + 1
    weights <- replace(sizes / sum(sizes, na.rm = TRUE), is.na(sizes), 0)
    paths[, step, unseen] <- paths[, step, unseen] +
      c(outer(paths[, step, last], weights))
  }
  paths[, , -last, drop = FALSE]
}

cell_scores <- c(
  "actual", "mean", "aitchison", "crps", "energy", "coverage_80", "coverage_95"
)

# An array [part, step, score], NA where nothing was observed. The scores of a
# whole step are repeated for each of its parts.
score_paths <- function(paths, outcome) {
  if (nrow(paths) == 1) {
    return(score_points(paths, outcome))
  }
  judge_steps(paths, outcome, score_step, length(cell_scores))
}

# The same for the `size` columns that `judge(drawn, actual)` gives. Paths of
# shares are rescaled to the parts that were observed.
judge_steps <- function(paths, outcome, judge, size, of_shares = TRUE) {
  scores <- array(NA_real_, c(rev(dim(outcome)), size))
  for (step in which(rowSums(!is.na(outcome)) > 0)) {
    seen <- which(!is.na(outcome[step, ]))
    drawn <- matrix(paths[, step, seen], nrow(paths))
    if (!all(is.finite(drawn))) {
      abort_unscorable(step)
    }
    if (of_shares && length(seen) < ncol(outcome)) {
      drawn <- drawn / pmax(rowSums(drawn), 1e-300)
    }
    scores[seen, step, ] <- judge(drawn, outcome[step, seen])
  }
  scores
}

abort_unscorable <- function(step) {
  abort("model", "The forecast is missing or infinite at step {step}.")
}

# score_paths() of a single path, for all steps at once.
score_points <- function(paths, outcome) {
  scores <- array(NA_real_, c(rev(dim(outcome)), length(cell_scores)))
  steps <- which(rowSums(!is.na(outcome)) > 0)
  actual <- t(outcome[steps, , drop = FALSE])
  seen <- !is.na(actual)
  mean <- t(matrix(paths[1, steps, ], length(steps), ncol(outcome)))
  mean[!seen] <- NA
  faulty <- colSums(seen & !is.finite(mean)) > 0
  if (any(faulty)) {
    abort_unscorable(steps[faulty][1])
  }
  spread <- function(x) rep(x, each = nrow(actual))
  sums <- pmax(colSums(mean, na.rm = TRUE), 1e-300)
  mean <- mean / spread(ifelse(colSums(!seen) > 0, sums, 1))
  norms <- function(x) replace(spread(sqrt(colSums(x^2, TRUE))), !seen, NA)
  gaps <- log(replace(mean, mean <= 0 | actual <= 0, NA)) - log(actual)
  scores[, steps, 1:5] <- c(
    actual, mean, norms(gaps - spread(colMeans(gaps, TRUE))),
    abs(mean - actual), norms(mean - actual)
  )
  scores
}

# An outcome this close to a path is the same number but for rounding.
rounding_slack <- function(actual) {
  1e-12 * sum(abs(actual))
}

score_step <- function(drawn, actual) {
  summary <- cpp_summarise_draws(
    drawn, actual, c(0.1, 0.025, 0.9, 0.975), thread_count()
  )
  mean <- summary[, 1]
  slack <- rounding_slack(actual)
  inside <- summary[, 3:4, drop = FALSE] <= actual + slack &
    actual - slack <= summary[, 5:6, drop = FALSE]
  both <- mean > 0 & actual > 0
  gaps <- log(mean[both]) - log(actual[both])
  proper <- cpp_score_draws(drawn, actual, thread_count())
  cbind(
    actual, mean, sqrt(sum((gaps - mean(gaps))^2)), proper$crps, proper$energy,
    if (nrow(drawn) > 1) inside else inside * NA
  )
}
