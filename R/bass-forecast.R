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
  versions <- if (estimation_error) {
    bootstrap_bass(fit, min(version_count, nsim))
  } else {
    bass_versions(fit)
  }
  versions["dispersion", ] <- noise * versions["dispersion", ]
  paths <- fit$problem$unit * bass_paths(
    fit, versions, length(fit$problem$values), nsim, covariates$steps, noise
  )
  if (noise) as_counted(paths, fit) else paths
}

# Where a few whole units have been sold in a period, none at all must be a
# possible outcome. Rounding at random keeps the mean.
as_counted <- function(paths, fit) {
  few <- 10
  sales <- last_of(fit$y$values, length(fit$problem$values))
  counted <- all(sales == round(sales), na.rm = TRUE) &&
    min(sales, na.rm = TRUE) < few
  if (counted) floor(paths + stats::runif(length(paths))) else paths
}

# The estimates with the likeliest error model; or `count` columns of them, with
# each model in proportion to its weight.
bass_versions <- function(fit, count = 1) {
  models <- fitted_bass_errors(fit)
  kinds <- if (count == 1) {
    which.max(models$weight)
  } else {
    edges <- utils::head(cumsum(models$weight), -1)
    1 + findInterval((seq_len(count) - 0.5) / count, edges)
  }
  rbind(
    matrix(fit$found, 4, count),
    dispersion = models$dispersion[kinds], power = models$power[kinds],
    summed = names(models$weight)[kinds] == "cumulative"
  )
}

bass_paths <- function(fit, versions, past, nsim, steps, noise = TRUE) {
  problem <- fit$problem
  summed <- versions["summed", ] == 1
  sds <- sqrt(versions["dispersion", ])
  versions["dispersion", summed] <- 0
  paths <- cpp_bass_paths(
    problem$sales_curve, versions, past, nsim, steps, draw_seed(),
    thread_count()
  )
  version <- rep_len(seq_along(summed), nsim)
  rows <- which(summed[version] & noise)
  if (length(rows) > 0) {
    # Each error in the running total is made good in the next period.
    ahead <- numeric(length(summed))
    if (past > 0) {
      ahead[summed] <- problem$values[past] - apply(
        versions[1:4, summed, drop = FALSE], 2,
        function(x) cpp_bass_curve(3, x, past)[past, 1]
      )
    }
    paths[rows, ] <- add_total_errors(
      paths[rows, , drop = FALSE], ahead[version[rows]], sds[version[rows]]
    )
  }
  paths
}

# The running total starts `ahead` of its curve, and never falls.
add_total_errors <- function(sales, ahead, sds) {
  for (step in seq_len(ncol(sales))) {
    change <- pmax(stats::rnorm(nrow(sales), sd = sds) - ahead, -sales[, step])
    sales[, step] <- sales[, step] + change
    ahead <- ahead + change
  }
  sales
}

# Each refit has its own dispersion, since that was estimated too.
bootstrap_bass <- function(fit, refits) {
  problem <- fit$problem
  df <- max(problem$df, 1)
  versions <- bass_versions(fit, refits)
  versions["dispersion", ] <-
    versions["dispersion", ] * df / stats::rchisq(refits, df)
  sales <- bass_paths(fit, versions, 0, refits, length(problem$values))
  sales[, is.na(problem$values)] <- NA
  start <- if (fit$identified) fit$found else numeric()
  versions[1:4, ] <- cpp_bass_refit(
    problem$curve, sales, problem$fixed, start, thread_count()
  )
  # A refit with no bound on its market would swamp the mean.
  bounded <- which(versions[1, ] <= 10 * fit$found[1])
  if (length(bounded) < 0.975 * refits) {
    warn("not_identified", "The sales leave the market size open. Paths on which
      it is over ten times the estimate are left out, so the upper limits are
      too low.")
  }
  cbind(bass_versions(fit), versions[, bounded, drop = FALSE])
}

bass_simulate_once <- function(fit) {
  path <- bass_paths(fit, bass_versions(fit), 0, 1, length(fit$problem$values))
  path <- since_start(as_counted(fit$problem$unit * c(path), fit), fit$y, 0)
  like_series(replace(path, is.na(fit$y$values), NA), fit$y)
}
