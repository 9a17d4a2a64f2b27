# Closed periods, whose total is 0. The bank forecasts the total of the open
# ones, so that a holiday does not drag down the days after it.

# A time of the week or season is closed if most of its last few were. With
# five, Christmas and New Year's Day do not close their weekday.
closure_memory <- 5

# For each of the periods of `y` and `h` more, the chance that it is closed.
# NULL if none has been.
closure_chances <- function(y, h) {
  if (length(attr(y, "closed")) == 0) {
    return(NULL)
  }
  closed <- share_totals(y) == 0
  calendar <- attr(y, "calendar")
  week <- if (!is.null(calendar$zone)) periods_per_year(calendar) * 7 / 365.25
  cycles <- unique(pmax(1, round(c(calendar$frequency, week))))
  patterns <- lapply(cycles, usually_closed, closed = closed, h = h)
  misses <- vapply(patterns, function(usual) {
    sum(usual[seq_along(closed)] != closed, na.rm = TRUE)
  }, 1)
  usual <- patterns[[which.min(misses)]]
  closed[lapsed_closures(closed, cycles[which.min(misses)])] <- NA
  ifelse(usual, 1, chance_of_exception(closed[!usual[seq_along(closed)]]))
}

# Flags the periods that were closed by the rule of their time, as Sundays once
# were: cycle after cycle, beside a period that was open.
lapsed_closures <- function(closed, cycle) {
  closed <- closed %in% TRUE
  run <- stats::ave(+closed, seq_along(closed) %% cycle, FUN = function(x) {
    runs <- rle(x)
    rep(runs$lengths, runs$lengths)
  })
  enclosed <- c(TRUE, closed[-length(closed)]) & c(closed[-1], TRUE)
  cycle > 1 & closed & run >= closure_memory & !enclosed
}

usually_closed <- function(cycle, closed, h) {
  phase <- (seq_len(length(closed) + h) - 1) %% cycle
  known <- which(!is.na(closed))
  past <- split(closed[known], factor(phase[known], seq_len(cycle) - 1))
  unname(vapply(past, function(x) {
    sum(utils::tail(x, closure_memory)) > min(length(x), closure_memory) / 2
  }, TRUE)[phase + 1])
}

# How often a period that is usually open was `closed`. The longest closure is
# left out, as one alone does not show that they recur.
chance_of_exception <- function(closed) {
  runs <- rle(closed[!is.na(closed)])
  lengths <- runs$lengths[runs$values]
  (sum(lengths) - max(0, lengths)) / max(1, sum(runs$lengths))
}
