# Fits the constants in src/core/bank/constants.h to the development
# collections, by moving one at a time, and writes them back. Install the
# package first, and again afterwards. From the repository's root, with the
# environment variables of accuracy.R:
#   Rscript inst/benchmarks/tune.R [factor] [constant ...]
# Each is multiplied and divided by the `factor`, 2 by default. All of them take
# about an hour on two cores. The optimum is flat, so a gain must be clear.
source("tools/setup.R")
source("inst/benchmarks/collections.R")
source("inst/benchmarks/trials.R")

words <- commandArgs(TRUE)
constants <- current_constants()
factor <- c(as.numeric(grep("^[0-9.]+$", words, value = TRUE)), 2)[1]

# These state a rule or an error rate, which no score should move.
fixed <- c(
  "stray_factor", "stray_size", "odd_size", "off_prior", "cycle_evidence",
  "knee", "fewest_arrivals", "newcomer_share", "drift_evidence"
)
chosen <- intersect(words, names(constants))
if (length(chosen) == 0) {
  chosen <- setdiff(names(constants), fixed)
}

# The constants from the one that is named to the next that is.
section <- function(from, to = NA) {
  ends <- match(c(from, to), names(constants), length(constants) + 1)
  intersect(names(constants)[ends[1]:(ends[2] - 1)], chosen)
}

# The mean log of both errors, and a cost for each collection that the 95%
# intervals cover too little.
set_loss <- function(scores) {
  short <- pmax(0.92 - scores[, "coverage_95"], 0)
  mean(log(scores[, c("share_error", "crps")])) + 0.3 * mean(short)
}

# Fits the `names` to the `kinds` of trials, which are given by their weights.
search_on <- function(constants, names, kinds, refit = TRUE) {
  if (length(names) == 0) {
    return(constants)
  }
  sets <- lapply(names(kinds), trial_sets)
  if (!refit) {
    sets <- lapply(sets, with_trial_fits, constants)
  }
  search_constants(constants, names, function(constants) {
    losses <- vapply(sets, function(x) set_loss(score_trials(x, constants)), 1)
    sum(kinds * losses)
  }, factor)
}

alone <- c(near = 0.85, far = 0.1, take_off = 0.02, simulated = 0.03)
constants <- search_on(constants, section("stray_factor", "evening"), alone)
constants <- search_on(
  constants, section("evening", "effect_memory"), alone, FALSE
)
constants <- search_on(
  constants, section("effect_memory", "guided_odds"), c(drivers = 1)
)
constants <- search_on(
  constants, section("guided_odds"), c(pooled = 0.8, pooled_drivers = 0.2)
)
write_constants(constants)
