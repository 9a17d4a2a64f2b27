# The paths of sharecast(). Errors are measured in square roots, where their
# size depends little on the size of the part. docs/methods.md tells how the
# constants were chosen.

# Draws [path, step, series], flat. Shares have the `closed` mean of the blend.
# The `seed` and the rows of the shocks are all that ties two calls together.
bank_paths <- function(blend, h, active, nsim, seed, closed = TRUE) {
  steps <- seq_len(h)
  mean <- blend$mean[steps, , drop = FALSE]
  if (closed) {
    mean <- close_rows(mean + 1e-300 * (rowSums(mean) == 0))
  }
  outlook <- list(
    centre = sqrt(mean), scale = error_scale(blend, steps),
    response = blend$response[steps, , drop = FALSE],
    shocks = past_shocks(root_errors(blend, 1)), doubt = 0.45
  )
  outlook$target <- if (closed) mean
  # Too few paths would lose their spread in being given that mean.
  paths <- max(nsim, 500L)
  draws <- cpp_bank_paths(outlook, active, paths, seed, thread_count())
  if (paths > nsim) matrix(draws, paths)[seq_len(nsim), ] else draws
}

root_errors <- function(blend, lead) {
  sqrt(blend$values) - sqrt(blend$past[[lead]])
}

# [step, series]: the size of recent errors, grown as the blend implies, with
# the disagreement between its models.
error_scale <- function(blend, steps) {
  growth <- sqrt(apply(blend$response^2, 2, cumsum))
  size <- error_size(blend, growth)
  own <- 1.05 * steps^0.05 * growth[steps, ] * rep(size, each = length(steps))
  matrix(sqrt(own^2 + (1.1 * blend$spread[steps, ])^2), length(steps))
}

# The mean absolute error at one step. The longer leads count too, as far as the
# blend's `growth` does not explain them, and the market as three more errors.
error_size <- function(blend, growth) {
  age <- rev(seq_len(nrow(blend$values))) - 1
  sum <- count <- 0
  for (q in seq_along(bank_leads)) {
    weights <- c(0.6, 0.2, 0.2)[q] * 0.95^age
    errors <- fading_sums(abs(root_errors(blend, q)), weights)
    sum <- sum + errors$sum / growth[bank_leads[q], ]
    count <- count + errors$count
  }
  level <- fading_sums(sqrt(blend$values), 0.8^age)
  level <- sqrt(level$sum / level$count)
  known <- count > 0
  usual <- sum(sum[known] / count[known]) / sum(level[known])
  if (!is.finite(usual)) {
    usual <- 0.03
  }
  (sum + 3 * usual * level) / (count + 3) * exp(1 / (1 + count))
}

fading_sums <- function(values, weights) {
  list(
    sum = colSums(values * weights, na.rm = TRUE),
    count = colSums((!is.na(values)) * weights)
  )
}

# The last 120 errors, each relative to those before it, with mean 0 and
# variance 1. Normal ones fill the gaps, and make up at least 30 rows.
past_shocks <- function(errors) {
  shocks <- cpp_relative_errors(errors, 0.9)[-1, , drop = FALSE]
  rows <- last_of(seq_len(nrow(shocks)), min(nrow(shocks), 120))
  shocks <- shocks[rows[seq_len(max(30, length(rows)))], , drop = FALSE]
  shocks[] <- pmax.int(pmin.int(shocks, 4), -4)
  lacking <- is.na(shocks)
  shocks[lacking] <- 1.25 * stats::rnorm(sum(lacking))
  shocks <- t(shocks) - colMeans(shocks)
  t(shocks / pmax(sqrt(rowMeans(shocks^2)), 1e-8))
}
