# How often the 95% limits of components() hold the true level, on simulated
# counts of 4 parts in 72 periods. From the repository's root:
#   Rscript inst/benchmarks/levels.R
library(sharecast)
source("inst/benchmarks/collections.R")

periods <- 72
truths <- list(
  steady = function() walking_shares(periods, 0),
  "slow walk" = function() walking_shares(periods, 0.02),
  "quick walk" = function() walking_shares(periods, 0.1),
  trend = function() {
    trends <- outer(1:periods - 36, c(0, 0.01, -0.02, 0.04))
    walking_shares(periods, 0.01, trends)
  }
)

cover <- function(truth, units, seasonal) {
  level <- truth()
  season <- outer(sinpi(1:periods / 6), c(0, 0.3, 0, -0.3)) * seasonal
  counts <- with_counts(prop.table(level * exp(season), 1), units)
  # The level is the mean over the times of the year.
  level <- Reduce(`+`, lapply(1:12, function(month) {
    prop.table(level * rep(exp(season[month, ]), each = periods), 1)
  })) / 12
  found <- components(suppressMessages(
    sharecast(counts, 1, nsim = 1, frequency = if (seasonal) 12 else 1)
  ))
  inside <- found$lower_95 <= c(t(level)) & c(t(level)) <= found$upper_95
  c(all = mean(inside), today = mean(tail(inside, 4)))
}

set.seed(1)
table <- expand.grid(
  units = c(30, 300, 5000), truth = names(truths), seasonal = c(FALSE, TRUE)
)
covered <- t(mapply(function(units, truth, seasonal) {
  rowMeans(replicate(50, cover(truths[[truth]], units, seasonal)))
}, table$units, table$truth, table$seasonal))
print(cbind(table, round(100 * covered, 1)))
print(round(100 * colMeans(covered), 1))
