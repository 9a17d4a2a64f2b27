# Lines up the periods of many markets.

# For each of the `calendars`: the `kind` of its periods, and its `first` and
# `last`, which are the rows that they would have in that kind's `reference`.
line_up <- function(calendars) {
  known <- new_memo()
  references <- list()
  kinds <- character()
  place <- function(calendar) {
    kind <- period_kind(calendar)
    for (k in which(kinds == kind)) {
      shift <- period_shift(references[[k]], calendar)
      if (!is.na(shift)) {
        return(c(k, shift + c(1, length(calendar$position))))
      }
    }
    references <<- c(references, list(calendar))
    kinds <<- c(kinds, kind)
    c(length(kinds), 1, length(calendar$position))
  }
  places <- vapply(calendars, function(x) known(x, place(x)), numeric(3))
  list(
    kind = places[1, ], first = places[2, ], last = places[3, ],
    reference = references
  )
}

period_kind <- function(calendar) {
  paste(calendar$unit, signif(calendar$step, 8), signif(calendar$frequency, 8))
}

# Each market counts the periods of a cycle from its own start.
period_shift <- function(reference, calendar) {
  if (calendar$unit == "cycle") {
    return(periods_apart(reference, calendar))
  }
  shift <- (calendar$position[1] - reference$position[1]) / reference$step
  if (abs(shift - round(shift)) < 1e-3) round(shift) else NA
}

# `spans` are from line_up(), for the markets of those `names`.
check_one_kind <- function(spans, names, purpose) {
  other <- which(spans$kind != 1)[1]
  if (!is.na(other)) {
    abort("calendar", c(
      "To be {purpose}, markets need the same periods, but those of
       {quoted(names[1])} and {quoted(names[other])} differ in their length or
       their start.",
      i = "If a market is too short to show its periods, give {.arg frequency}."
    ))
  }
}
