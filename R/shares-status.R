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
# observed. `ending` is NA for each part, or the user's "gone" or "active".
settle_status <- function(values, calendar, ending) {
  if (all_positive(values)) {
    return(values)
  }
  life <- lifetimes(values)
  values[is.nan(values)] <- NA
  values[!life$seen, ] <- NA
  seen <- which(life$seen)
  fate <- ifelse(is.na(life$first), "never", "present")
  for (j in seq_len(ncol(values))) {
    if (fate[j] == "never") {
      values[seen, j] <- 0
      next
    }
    after <- seen[seen > life$last[j]]
    if (length(after) > 0) {
      late <- length(after) <= 2 && all(is.na(values[after, j]))
      fate[j] <- if (late) "late" else "gone"
    }
    if (!is.na(ending[j])) {
      fate[j] <- paste("declared", ending[j])
    }
    off <- c(seen[seen < life$first[j]], if (endsWith(fate[j], "gone")) after)
    values[off, j] <- 0
  }
  report_status(values, calendar, life, fate)
  values
}

report_status <- function(values, calendar, life, fate) {
  if (any(fate == "never")) {
    inform("never_present", "Never positive, so not on the market:
      {quoted(colnames(values)[fate == 'never'])}.")
  }
  if (any(fate == "gone")) {
    inform("gone", c(
      "Gone after a last positive value, so forecast as 0:
       {last_seen(values, calendar, life, fate == 'gone')}.",
      i = "To keep a part on the market, name it in {.arg active}."
    ))
  }
  if (any(fate == "late")) {
    inform("late", c(
      "Taken to be reporting late, after a last value:
       {last_seen(values, calendar, life, fate == 'late')}.",
      i = "If a part has left the market, name it in {.arg gone}."
    ))
  }
  if (!all(life$seen)) {
    inform("not_observed", "Not observed, being missing or all zero:
      period {enumerate(period_labels(calendar, which(!life$seen)))}.")
  }
}

last_seen <- function(values, calendar, life, flags) {
  last <- period_labels(calendar, life$last[flags])
  enumerate(paste0("\"", colnames(values)[flags], "\" (", last, ")"))
}

# For settled shares: which cells are on the market, and which parts remain on
# it after the last period.
market_status <- function(y) {
  values <- as.matrix(y)
  life <- lifetimes(values)
  ending <- attr(y, "ending")
  active <- !is.na(life$first) & !ending %in% "gone"
  on_market <- array(TRUE, dim(values))
  on_market[, is.na(life$first)] <- FALSE
  rows <- seq_len(nrow(values))
  for (j in which(life$first > 1 | life$last < nrow(values))) {
    after <- rows > life$last[j]
    if (is.na(ending[j])) {
      active[j] <- !any(values[after, j] == 0, na.rm = TRUE)
    }
    on_market[, j] <- rows >= life$first[j] & (!after | active[j])
  }
  dimnames(on_market) <- dimnames(values)
  list(on_market = on_market, active = active)
}

# The shares with each unobserved part held at its previous share, and the
# observed parts scaled into the rest. For plots and for "the last value".
carry_forward <- function(y) {
  values <- as.matrix(y)
  gaps <- if (anyNA(values)) which(rowSums(is.na(values)) > 0)
  for (t in setdiff(gaps, 1)) {
    missing <- is.na(values[t, ])
    held <- values[t - 1, missing]
    values[t, ] <- values[t, ] * (1 - sum(held, na.rm = TRUE))
    values[t, missing] <- held
  }
  values
}
