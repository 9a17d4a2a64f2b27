# Puts what read_actual() has `found` under the parts of a forecast.

# For each column, the part that is its `target`, and whether it is a newcomer
# that is `arriving`. The parts that have no column are `absent`.
match_actual <- function(found, outlook) {
  parts <- colnames(outlook$past)
  if (length(parts) == 1) {
    return(list(target = 1L, arriving = FALSE))
  }
  target <- match_labels(colnames(found$values), parts)
  absent <- outlook$expected & !seq_along(parts) %in% target
  list(
    target = target, arriving = is.na(target) & !found$foreign,
    absent = setdiff(parts[absent], newcomers_name)
  )
}

# The `amounts` [step, part] of the forecast's own parts, with newcomers added
# up in its part for them; their `calendar`; and what report_placing() tells.
place_actual <- function(found, outlook) {
  parts <- colnames(outlook$past)
  matched <- match_actual(found, outlook)
  target <- matched$target
  if (newcomers_name %in% parts) {
    unborn <- which(!outlook$expected & colSums(outlook$past, TRUE) == 0)
    arriving <- matched$arriving | target %in% unborn
    target[arriving] <- match(newcomers_name, parts)
  }
  list(
    amounts = gather_parts(found$values, target, parts, outlook$calendar),
    calendar = outlook$calendar, absent = matched$absent,
    dropped = nonzero_columns(found$values, is.na(target))
  )
}

# As place_actual(), but each newcomer is a part of its own, as in a backtest.
# The `past` has the same parts.
place_with_newcomers <- function(found, outlook) {
  matched <- match_actual(found, outlook)
  past <- outlook$past
  target <- matched$target
  own <- colnames(past) != newcomers_name | seq_len(ncol(past)) %in% target
  arrivals <- colnames(found$values)[matched$arriving]
  target <- match(target, which(own))
  target[matched$arriving] <- sum(own) + seq_along(arrivals)
  covered <- newcomers_name %in% colnames(past)
  past <- with_zero_parts(past[, own, drop = FALSE], arrivals)
  values <- rbind(found$values, found$later)
  calendar <- calendar_periods(outlook$calendar, seq_len(nrow(values)))
  amounts <- gather_parts(values, target, colnames(past), calendar)
  amounts <- zero_off_market(amounts, past, calendar)
  list(
    amounts = amounts[seq_len(nrow(found$values)), , drop = FALSE],
    past = past, absent = matched$absent,
    dropped = nonzero_columns(found$values, is.na(target)),
    unforeseen = nonzero_columns(found$values, matched$arriving & !covered)
  )
}

nonzero_columns <- function(values, flags) {
  colnames(values)[flags & colSums(values != 0, na.rm = TRUE) > 0]
}

# The columns of `values` added up under those of the `parts` that are their
# `target`.
gather_parts <- function(values, target, parts, calendar) {
  if (length(parts) > 1) {
    check_amounts(values[, !is.na(target), drop = FALSE], calendar)
  }
  amounts <- vapply(seq_along(parts), function(j) {
    own <- values[, target %in% j, drop = FALSE]
    rowSums(own, na.rm = parts[j] == newcomers_name)
  }, numeric(nrow(values)))
  amounts <- matrix(amounts, nrow(values), dimnames = list(NULL, parts))
  amounts[rowSums(!is.na(values[, !is.na(target), drop = FALSE])) == 0, ] <- NA
  amounts
}

# An NA before a part's entry or after its exit is 0, as shares() has it.
zero_off_market <- function(amounts, past, calendar) {
  gaps <- is.na(amounts) & rowSums(!is.na(amounts)) > 0
  if (!any(gaps)) {
    return(amounts)
  }
  steps <- seq_len(nrow(past) + nrow(amounts)) - nrow(past)
  y <- with_notes(list(y = settle_table(list(
    values = rbind(pmax(past, 0), amounts),
    calendar = calendar_periods(calendar, steps)
  ))))$y
  replace(amounts, gaps & volumes(y)[steps > 0, , drop = FALSE] %in% 0, 0)
}

# One message for each cause, for all the markets that were `placed`.
report_placing <- function(placed) {
  tell <- function(field, cause, text) {
    found <- lapply(placed, `[[`, field)
    if (any(lengths(found) > 0)) {
      markets <- paste(" in", count_of(sum(lengths(found) > 0), "market"))
      inform(cause, text, rlang::env(
        parts = quoted(unique(unlist(found))),
        where = if (length(placed) > 1) markets else ""
      ))
    }
  }
  tell("dropped", "part_dropped", "Leaving {parts} out of {.arg actual}{where}:
    not among the forecast's parts.")
  tell("absent", "part_absent", "Taking {parts} as 0{where}: not in
    {.arg actual}.")
  tell("unforeseen", "part_new", c(
    "Scoring {parts} as new{where}, and so as forecast to be 0.",
    i = "Leave out of {.arg actual} whatever is no part of the market."
  ))
}
