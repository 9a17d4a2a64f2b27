# Decides what each zero and NA means: not yet on the market, gone, small or
# not observed.

check_amounts <- function(values, calendar) {
  ends <- c(min(values, 0, na.rm = TRUE), max(values, 0, na.rm = TRUE))
  if (ends[1] < 0 || ends[2] == Inf) {
    fault <- if (ends[1] < 0) "negative" else "infinite"
    abort(fault, c(
      "Amounts cannot be {fault}, as they are for
       {name_cells(if (ends[1] < 0) values < 0 else values == Inf, calendar)}.",
      i = "Correct them, or set them to 0 (small) or NA (not observed)."
    ))
  }
  values
}

# Only the periods are named if `flags` does not name its columns.
name_cells <- function(flags, calendar) {
  cells <- which(flags, arr.ind = TRUE)
  parts <- colnames(flags)[cells[, 2]]
  periods <- period_labels(calendar, cells[, 1])
  enumerate(paste0(sprintf("\"%s\" in ", parts), periods))
}

all_positive <- function(values) {
  length(values) > 0 && isTRUE(min(values) > 0)
}

# The first and last row in which each part is positive; NA if it never is.
lifetimes <- function(values) {
  if (all_positive(values)) {
    ones <- rep(1L, ncol(values))
    return(list(
      first = ones, last = nrow(values) * ones, seen = rep(TRUE, nrow(values))
    ))
  }
  positive <- !is.na(values) & values > 0
  ends <- vapply(seq_len(ncol(values)), function(j) {
    rows <- which(positive[, j])
    rows[c(1, max(1, length(rows)))]
  }, integer(2))
  list(first = ends[1, ], last = ends[2, ], seen = rowSums(positive) > 0)
}

# Leaves 0 where a part is off the market or small, and NA where it was not
# observed. Among amounts, a period of zeros stays one: it was closed. `ending`
# is NA for each part, or the user's "gone" or "active".
settle_status <- function(values, calendar, ending) {
  if (all_positive(values)) {
    return(values)
  }
  life <- lifetimes(values)
  values[is.nan(values)] <- NA
  fates <- part_fates(values, life, calendar$frequency, ending)
  known <- life$seen | rowSums(!is.na(values)) > 0
  values[known & !market_cells(life, fates, nrow(values))] <- 0
  closed <- !life$seen & !is.na(rowSums(values))
  if (any(closed) && !are_amounts(rowSums(values))) {
    closed[] <- FALSE
  }
  values[!life$seen & !closed, ] <- NA
  report_status(values, calendar, life, fates, closed)
  values
}

# A matrix [period, part] that flags where each part is on the market.
market_cells <- function(life, fates, periods) {
  cells <- matrix(TRUE, periods, length(fates))
  cells[, fates == "never"] <- FALSE
  active <- is_on_market(fates)
  for (j in which(life$first > 1 | (!active & life$last < periods))) {
    last <- if (active[j]) periods else life$last[j]
    cells[-(life$first[j]:last), j] <- FALSE
  }
  cells
}

# Each row's number of units if the amounts are counts, or else NULL. They may
# have been through closing, and so be off in their last digits, and a few may
# have been estimated.
counted_units <- function(amounts) {
  largest <- max(amounts, 0, na.rm = TRUE)
  slips <- abs(amounts - round(amounts)) > 1e-13 * amounts
  few <- sum(slips, na.rm = TRUE) <= sum(amounts > 0, na.rm = TRUE) / 20
  if (largest < 1e12 && few) {
    units <- round(rowSums(amounts, na.rm = TRUE))
    if (max(units) > 1) units
  }
}

report_status <- function(values, calendar, life, fate, closed) {
  if (any(fate == "never")) {
    inform("never_present", "Never positive, so not on the market:
      {quoted(colnames(values)[fate == 'never'])}.")
  }
  if (any(fate == "gone")) {
    inform("gone", c(
      "Probably gone, after a last positive value:
       {last_seen(values, calendar, life, fate == 'gone')}.",
      i = "{.fn sharecast} gives such a part a chance of coming back, and the
           other models forecast it as 0.",
      i = "If you know which holds, name it in {.arg gone} or {.arg active}."
    ))
  }
  if (any(fate == "paused")) {
    inform("paused", c(
      "Still on the market, as such a run with nothing is no sign of an exit:
       {last_seen(values, calendar, life, fate == 'paused')}.",
      i = "If a part has left the market, name it in {.arg gone}."
    ))
  }
  if (any(fate == "late")) {
    inform("late", c(
      "Taken to be reporting late, after a last value:
       {last_seen(values, calendar, life, fate == 'late')}.",
      i = "If a part has left the market, name it in {.arg gone}."
    ))
  }
  if (any(closed)) {
    inform(c("closed", "not_observed"), c(
      "Closed, with a total of 0 and no shares: period
       {enumerate(period_labels(calendar, which(closed)))}.",
      i = "If the amounts are unknown there, set them to NA."
    ))
  }
  if (!all(life$seen | closed)) {
    inform("not_observed", "Not observed, being missing or all zero: period
      {enumerate(period_labels(calendar, which(!life$seen & !closed)))}.")
  }
}

last_seen <- function(values, calendar, life, flags) {
  last <- period_labels(calendar, life$last[flags])
  enumerate(paste0("\"", colnames(values)[flags], "\" (", last, ")"))
}

# For settled shares: which cells are on the market, and which parts remain on
# it after the last period.
market_status <- function(y) {
  values <- bare_matrix(y)
  if (all_positive(values) && all(is.na(attr(y, "ending")))) {
    return(list(on_market = values > 0, active = rep(TRUE, ncol(values))))
  }
  life <- lifetimes(values)
  fates <- part_fates(
    volumes(y), life, attr(y, "calendar")$frequency, attr(y, "ending")
  )
  on_market <- market_cells(life, fates, nrow(y))
  dimnames(on_market) <- dimnames(y)
  list(on_market = on_market, active = is_on_market(fates))
}

# The shares with each unobserved part held at its previous share, and the
# observed parts scaled into the rest. For plots and for "the last value".
carry_forward <- function(y) {
  values <- as.matrix(y)
  if (anyNA(values)) cpp_carry_forward(values) else values
}

# Flags those of the next `h` periods at whose time of the week the market has
# always been closed.
never_open <- function(y, h) {
  calendar <- attr(y, "calendar")
  closed <- attr(y, "closed")
  if (length(closed) == 0 || !isTRUE(period_seconds(calendar) <= 86400)) {
    return(logical(h))
  }
  periods <- calendar_periods(calendar, seq_len(nrow(y) + h))
  slots <- week_slots(calendar_times(periods))
  open <- which(rowSums(!is.na(y)) > 0)
  slots[-seq_len(nrow(y))] %in% setdiff(slots[closed], slots[open])
}
