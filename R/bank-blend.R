# The point forecasts of sharecast(), from the bank of models in the core.

# As kLeads there.
bank_leads <- c(1, 3, 8)

# The `period` of the season, or 1; its `bins`; and the `rows` that are used.
# Older periods have all but no weight.
bank_plan <- function(calendar) {
  period <- calendar$frequency
  periods <- length(calendar$position)
  if (period < 2 || period > 400 || periods <= period + 2) {
    period <- 1
  }
  list(
    period = period,
    bins = if (period == 1) 0 else if (period <= 60) round(period) else 24,
    rows = last_of(
      seq_len(periods), min(periods, max(400, ceiling(3 * period)))
    )
  )
}

# The gains cost more than a small market's fit, so the last set is kept.
bank_gains <- function(plan) {
  kept <- process$gains
  if (!identical(kept$period, plan$period) || kept$ages < length(plan$rows)) {
    ages <- 50 * ceiling(length(plan$rows) / 50)
    process$gains <- list(
      period = plan$period, bins = plan$bins, ages = ages,
      gains = cpp_bank_gains(plan$period, plan$bins, ages, thread_count())
    )
  }
  process$gains
}

# The core's blend, and the `values` [period, series] behind it.
blend_bank <- function(values, plan, h, ceiling = 1) {
  held <- apply(values, 2, last_observed)
  values <- values[plan$rows, , drop = FALSE]
  # A part that has gone unreported for all those periods is held as it was.
  silent <- colSums(!is.na(values)) == 0
  values[1, silent] <- held[silent]
  blend <- cpp_bank_blend(
    values, bank_gains(plan), ceiling, max(h, bank_leads), thread_count()
  )
  c(blend, list(values = values))
}

# Where a part is missing, the others' shares are of the whole, not of the rest.
bank_values <- function(y, active) {
  replace(carry_forward(y), is.na(y), NA)[, active, drop = FALSE]
}

# The blend for the total of the open periods, in its `unit`.
blend_total <- function(y, plan, h) {
  totals <- share_totals(y)
  totals[!is.finite(totals) | totals == 0] <- NA
  if (all(is.na(totals[plan$rows]))) {
    abort(
      "missing", "No recent period has all its parts, so there is no total."
    )
  }
  unit <- binary_unit(totals)
  c(blend_bank(cbind(totals / unit), plan, h, Inf), list(unit = unit))
}
