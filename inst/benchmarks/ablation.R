# What each mechanism of sharecast() earns: by how many percent the errors rise
# when it is switched off, on the development collections and on its own kind of
# data. From the repository's root, with the environment variables of
# accuracy.R:
#   Rscript inst/benchmarks/ablation.R [pattern]
source("tools/setup.R")
source("inst/benchmarks/collections.R")
source("inst/benchmarks/trials.R")
options(width = 140)

never <- 1e9

# `...` has the constants that switch it off, and `own` names its own kind of
# data among the trials of the kind `own_in`.
mechanism <- function(own, ..., on = "near", own_in = on) {
  list(off = c(...), own = own, on = on, own_in = own_in)
}
simulated <- function(...) mechanism(..., own_in = "simulated")
take_off <- function(...) mechanism(".", ..., own_in = "take_off")
driven <- function(...) mechanism(..., on = "drivers")
pooled <- function(...) mechanism(..., on = "pooled")

mechanisms <- list(
  "Slips are passed over" = simulated("Slips", stray_factor = never),
  "Runs of absence end" = simulated("Stock-outs", return_chance = 1 / never),
  "A whole cycle's rule" = simulated("Summer", cycle_evidence = never),
  "Newcomers" = mechanism("Safari|IBM", fewest_arrivals = never),
  "Weights by the size of a sample" =
    simulated("Uneven", least_own_variance = never),
  "Quadratic loss for small counts" =
    simulated("Small", least_softness = never),
  "Counting noise in the paths" =
    simulated("Small|Uneven", worth_counting = never),
  "None where errors are smaller" =
    mechanism("Pedestr|Flights", too_steady = 0),
  "Swings" = mechanism(".", swing_low = 1 / never, swing_high = 1 / never),
  "Clipped errors" = mechanism("Retail", unclipped = 1),
  "Their excess goes to the swing" = mechanism("Retail", unspilled = 1),
  "Weeks by date" = simulated("Fixed dates", first_way = 0),
  "Long seasons" = mechanism(
    "hourly|airport|grid", year_probation = never, week_probation = never
  ),
  "Yearly spikes" = simulated("Yearly", spike_size = never),
  "Growth models" = take_off(growth_odds = 1 / never^3),
  "Entrants' prior slope" = take_off(entrant_pace = 0, entrant_weight = 0),
  "It is learnt from past entrants" =
    simulated("Generations", entrant_weight = 0),
  "The market's record" =
    mechanism(".", market_near_quick = 0, market_far_slow = 0),
  "Pull toward even shares" = mechanism(".", evening = 0),
  "Lasting drifts" = mechanism(
    "Retail", drift_evidence = never, own_in = "far"
  ),
  "Doubt about a take-off" = take_off(rise_doubt = 0),
  "Room for a take-off" = simulated("First take", room = 0),
  "The models' disagreement" =
    mechanism(".", spread_factor = 0, own_in = "far"),
  "Caution with a short record" = simulated("Short", caution = 0),
  "Doubt about the errors' size" = mechanism(".", scale_doubt = 0),
  "Drivers' outliers weigh less" = driven("Tuna|juice", outlier = never),
  "Drivers' far values weigh less" = driven("Stray", far_out = never),
  "Cells weigh by their cost" =
    driven("Tuna|juice", cost_of_mean = 0, cost_of_value = 0),
  "Guided models" = pooled("Young shops", guided_odds = 1 / never^3),
  "The pool's record" = pooled(".", unlike_odds = never^3),
  "The pool's paces" = pooled("Staggered|Covid", between_markets = never)
)

constants <- current_constants()
sets <- core$new_memo()
trials <- function(kind) sets(kind, trial_sets(kind))
plain <- core$new_memo()

# The mean changes in percent, and in points of 95% coverage.
change <- function(kind, pattern, off) {
  before <- plain(kind, score_trials(trials(kind), constants))
  chosen <- grep(pattern, rownames(before))
  without <- replace(constants, names(off), off)
  after <- score_trials(trials(kind)[chosen], without)
  before <- before[chosen, , drop = FALSE]
  ratios <- exp(colMeans(log(after / before)[, 1:2, drop = FALSE]))
  100 * c(
    error = ratios[[1]] - 1, crps = ratios[[2]] - 1,
    cover = mean((after - before)[, "coverage_95"])
  )
}

chosen <- grep(c(commandArgs(TRUE), ".")[1], names(mechanisms))
table <- t(vapply(mechanisms[chosen], function(x) {
  all <- change(x$on, ".", x$off)
  same <- x$own == "." && x$own_in == x$on
  c(all, own = if (same) all else change(x$own_in, x$own, x$off))
}, numeric(6)))
print(round(table, 2))
cat(length(constants), "constants\n")
