# From one forecast and what then happened to the table of accuracy().

# The outlook of the single periods, up to the last that the forecast covers.
scoring_outlook <- function(forecast) {
  past <- forecast_past(forecast)$values
  if (isTRUE(forecast[["cumulative"]])) {
    past[] <- diff(c(0, past))
  }
  steps <- covered_steps(forecast)
  calendar <- calendar_periods(
    covered_periods(forecast), seq_len(max(steps)) - steps[1] + 1
  )
  new_outlook(calendar, past, forecast$table, driver_columns(forecast))
}

# How far after the past the periods that a forecast covers lie.
covered_steps <- function(forecast) {
  periods <- covered_periods(forecast)
  past <- forecast_past(forecast)$calendar$position
  if (is.null(forecast[["span"]]) || length(past) == 0) {
    return(seq_along(periods$position))
  }
  round((periods$position - max(past)) / periods$step)
}

# The outcome [step, part] in the forecast's own terms.
forecast_outcome <- function(forecast, placed) {
  values <- placed$amounts
  of_shares <- inherits(forecast, "share_forecast")
  if (!is.null(forecast[["span"]])) {
    values <- rbind(placed$past, values)
    rows <- nrow(placed$past) + covered_steps(forecast)
    values <- values[rows, , drop = FALSE]
    alike <- of_shares && is.null(forecast[["volumes"]])
    values <- rbind(colSums(if (alike) values / rowSums(values) else values))
  } else if (isTRUE(forecast[["cumulative"]])) {
    values[] <- total_so_far(forecast) + cumsum(values)
  }
  if (of_shares) scorable_shares(close_rows(values)) else values
}

# A launch has no past, but may have advance orders.
total_so_far <- function(forecast) {
  scenarios <- forecast[["scenarios"]]
  if ("initial_sales" %in% rownames(scenarios)) {
    return(scenarios["initial_sales", "likely"])
  }
  sum(forecast$last, na.rm = TRUE)
}

# The table that accuracy() gives; NULL if nothing can be scored.
score_forecast <- function(forecast, placed, average) {
  outcome <- forecast_outcome(forecast, placed)
  paths <- draws(forecast)
  series <- is.matrix(paths)
  if (series) {
    dim(paths) <- c(dim(paths), 1)
  }
  outcome[is.na(paths[1, , 1]), ] <- NA
  if (all(is.na(outcome))) {
    return(NULL)
  }
  of_shares <- inherits(forecast, "share_forecast")
  window <- list(
    outcome = outcome, unseen = colSums(placed$past > 0, na.rm = TRUE) == 0
  )
  cells <- score_cells(paths, window, average, of_shares)
  if (average) {
    return(mean_scores(cells, of_shares, series))
  }
  cells$time <- calendar_times(forecast$calendar)[cells$step]
  shown <- c("time", if (!series) "part", "actual", "mean", "percentile")
  frame_rows(cells[shown], which(!is.na(cells$mean)))
}

# Columns with a row for each `step` and `part`: the scores if they are for an
# `average`, or else the percentile.
score_cells <- function(paths, window, average, of_shares) {
  parts <- colnames(window$outcome)
  names <- if (average) cell_scores else c("actual", "mean", "percentile")
  judge <- if (average) score_step else rank_step
  scores <- score_window(
    align_paths(paths, ncol(paths), parts), window, function(paths, outcome) {
      judge_steps(paths, outcome, judge, length(names), of_shares)
    }
  )
  part <- rep(seq_len(nrow(scores)), ncol(scores))
  c(
    list(
      step = rep(seq_len(ncol(scores)), each = nrow(scores)),
      part = c(parts, newcomers_name)[part], surplus = part > length(parts)
    ),
    matrix_columns(
      matrix(scores, ncol = length(names), dimnames = list(NULL, names))
    )
  )
}

rank_step <- function(drawn, actual) {
  gaps <- drawn - rep(actual, each = nrow(drawn))
  slack <- rounding_slack(actual)
  below <- (colMeans(gaps < -slack) + colMeans(gaps <= slack)) / 2
  cbind(actual, colMeans(drawn), 100 * below)
}

mean_scores <- function(cells, of_shares, series) {
  average <- cell_averages(
    !is.na(cells$mean), cells$step, rep(1L, length(cells$step)), cells$surplus
  )
  scores <- share_scores(cells, average)
  if (of_shares) {
    return(new_table(scores))
  }
  errors <- cells$mean - cells$actual
  new_table(c(
    list(
      mae = average$error(abs(errors)), rmse = sqrt(average$error(errors^2))
    ),
    scores[c("crps", if (!series) "energy", "coverage_80", "coverage_95")]
  ))
}
