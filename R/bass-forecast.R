# How a Bass fit predicts and draws paths.

bass_point_forecast <- function(fit, future, point) {
  past <- length(fit$problem$values)
  problem <- fit$problem
  curve <- cpp_bass_curve(problem$sales_curve, fit$found, past + future$steps)
  problem$unit * curve[-seq_len(past), 1]
}

bass_draw_paths <- function(fit, covariates, nsim, estimation_error,
                            noise = TRUE) {
  if (fit$problem$df == 0) {
    warn("degenerate", "There are as many parameters as sales, so nothing shows
      how large the errors are, and the intervals are too narrow.")
  }
  versions <- cbind(c(fit$found, fit$dispersion))
  if (estimation_error) {
    versions <- bootstrap_bass(fit, min(500, nsim))
  }
  versions[4, ] <- noise * versions[4, ]
  fit$problem$unit *
    bass_paths(
      fit, versions, length(fit$problem$values), nsim, covariates$steps
    )
}

bass_paths <- function(fit, versions, past, nsim, steps) {
  cpp_bass_paths(
    fit$problem$sales_curve, versions, past, nsim, steps, draw_seed(),
    thread_count()
  )
}

# Each refit has its own dispersion, since that was estimated too.
bootstrap_bass <- function(fit, refits) {
  problem <- fit$problem
  df <- max(problem$df, 1)
  dispersion <- fit$dispersion * df / stats::rchisq(refits, df)
  versions <- rbind(matrix(fit$found, 3, refits), dispersion)
  sales <- bass_paths(fit, versions, 0, refits, length(fit$problem$values))
  sales[, is.na(problem$values)] <- NA
  versions[1:3, ] <- cpp_bass_refit(
    problem$curve, sales, problem$fixed, thread_count()
  )
  # A refit with no bound on its market would swamp the mean.
  bounded <- versions[1, ] <= 10 * fit$found[1]
  if (mean(bounded) < 0.975) {
    warn("not_identified", "The sales leave the market size open. Paths on which
      it is over ten times the estimate are left out, so the upper limits are
      too low.")
  }
  cbind(c(fit$found, fit$dispersion), versions[, bounded, drop = FALSE])
}

bass_simulate_once <- function(fit) {
  path <- bass_paths(
    fit, cbind(c(fit$found, fit$dispersion)), 0, 1, length(fit$problem$values)
  )
  path <- since_start(fit$problem$unit * c(path), fit$y, 0)
  like_series(replace(path, is.na(fit$y$values), NA), fit$y)
}
