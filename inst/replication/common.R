# What the replications share. Run them from the repository's root.

# The autoregression of Zheng and Chen's section 4, in the order of coef().
truth <- c(
  a10 = -0.07, a20 = 0.01, a11 = 0.95, a21 = 0.01, a12 = -0.05, a22 = 0.95
)

# The results of `run()`, stacked along a last dimension. Each run has its own
# seed, and none is dropped: an error in any stops the script.
repeat_runs <- function(runs, run, seed = 0) {
  forks <- .Platform$OS.type == "unix"
  results <- parallel::mclapply(seed + seq_len(runs), function(seed) {
    set.seed(seed)
    suppressMessages(suppressWarnings(run(), classes = "sharecast_warning"))
  }, mc.cores = if (forks) getOption("mc.cores", 2) else 1)
  failed <- Filter(function(x) inherits(x, "try-error"), results)
  if (length(failed) > 0) {
    stop(failed[[1]])
  }
  simplify2array(results)
}

# `estimates` has a row per parameter and a column per run. `z` is the gap
# between the two means in standard errors, both being means of 500 runs.
beside_paper <- function(estimates, paper_mean, paper_spread) {
  mean <- rowMeans(estimates)
  spread <- apply(estimates, 1, stats::sd)
  figures <- function(mean, spread) {
    digits <- ifelse(abs(mean) > 20, 1, 4)
    sprintf("%.*f (%.*f)", digits, mean, digits, spread)
  }
  z <- (mean - paper_mean) / sqrt((spread^2 + paper_spread^2) / 500)
  data.frame(
    ours = figures(mean, spread), paper = figures(paper_mean, paper_spread),
    z = round(z, 1), row.names = rownames(estimates)
  )
}

# Whether the limits of `fit` hold the `future`, a matrix [step, part] or a
# vector, at its first and last step; and whether those of its parameters hold
# the `known` values, a vector with names from coef(). `...` goes to forecast().
interval_hits <- function(fit, future, known = NULL, nsim = 200, ...) {
  future <- as.matrix(future)
  # Of the usual sample quantiles, only type 6 covers 95% with few paths.
  ranks <- pmin(pmax((nsim + 1) * c(0.025, 0.975), 1), nsim)
  hits <- function(estimation_error) {
    paths <- draws(forecast(
      fit, h = nrow(future), nsim = nsim, estimation_error = estimation_error,
      ...
    ))
    dim(paths) <- c(nsim, dim(future))
    vapply(c(1, nrow(future)), function(step) {
      drawn <- matrix(paths[, step, ], nsim)
      sorted <- matrix(drawn[order(col(drawn), drawn, method = "radix")], nsim)
      limits <- (1 - ranks %% 1) * sorted[floor(ranks), , drop = FALSE] +
        ranks %% 1 * sorted[ceiling(ranks), , drop = FALSE]
      mean(limits[1, ] <= future[step, ] & future[step, ] <= limits[2, ])
    }, numeric(1))
  }
  limits <- confint(fit)[names(known), , drop = FALSE]
  c(hits(FALSE), hits(TRUE), limits[, 1] <= known & known <= limits[, 2])
}
