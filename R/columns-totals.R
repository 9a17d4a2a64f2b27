# Which parts are totals of others. A name may point to one, but the amounts
# decide: a brand can be called Total.

total_names <- paste0(
  "(((grand|sub)[ ._-]?)?totals?|sum|(ins)?gesamt|summe|totaa?le?|zusammen|",
  "gesamt(ergebnis|summe)|ensemble):?( ?[(].*[)]|[*\u00b9\u00b2\u00b3]+)?"
)

is_total_name <- function(names) {
  is_named(names, paste0(total_names, "|(sub-?)?total\\b.*"))
}

# Flags the columns of `values` that are totals. Of columns that the user has
# `chosen`, only an exact one is, and only if its name hints so.
find_totals <- function(values, chosen = FALSE,
                        named = is_total_name(colnames(values))) {
  parts <- colnames(values)
  hinted <- named | grepl("total|^all\\b|^overall|^world$", parts, TRUE, TRUE)
  if (!any(hinted) && (chosen || length(parts) < 3)) {
    return(hinted)
  }
  values <- values[some_rows(nrow(values), 200), , drop = FALSE]
  total <- sums_of_neighbours(values, hinted) & (hinted | !chosen)
  sizes <- colSums(values, na.rm = TRUE) * !total
  half <- !chosen & abs(2 * sizes / sum(sizes) - 1) < 0.2
  plain <- if (any(named)) is_named(parts, total_names) else named
  for (j in which((hinted | half) & !total)) {
    rest <- !total & !plain & seq_along(parts) != j
    total[j] <- adds_up(
      values[, j], values[, rest & !named, drop = FALSE], hinted[j]
    )
    # "Total loss" beside "Partial loss" is a part, as is one of two so named.
    if (all(!total[j], named[j], !chosen, sum(rest) > !plain[j])) {
      rest <- rest & !(named & plain[j])
      total[j] <- any(rest) &&
        covers(values[, j], rowSums(values[, rest, drop = FALSE], na.rm = TRUE))
    }
  }
  total
}

# A total may hold parts that are not listed, but is not below the sum of those
# that are, give or take their rounding and a slip or two.
covers <- function(total, sums) {
  given <- which(total > 0)
  all(total[given] == 100) || mean(total[given] >= 0.97 * sums[given]) >= 0.9
}

# Whether `total` is the sum of the `others`. Without a name that `hinted` so,
# that must be no accident of few, constant or proportional numbers.
adds_up <- function(total, others, hinted) {
  sums <- rowSums(others, na.rm = TRUE)
  excess <- total / sums - 1
  fits <- abs(excess) <= if (hinted) 0.01 else 0.002
  rows <- which(fits)
  if (ncol(others) < 2 || length(rows) == 0 ||
    !all(fits | (excess > 0 & is.na(rowSums(others))), na.rm = TRUE)) {
    return(FALSE)
  }
  fractions <- others[rows, , drop = FALSE] / sums[rows]
  moves <- any(abs(t(fractions) - fractions[1, ]) > 0.01, na.rm = TRUE)
  hinted || (moves && length(unique(total[rows])) >= 5)
}

# Subtotals stand just before or after what they add up.
sums_of_neighbours <- function(values, hinted) {
  total <- logical(ncol(values))
  sizes <- colSums(values, na.rm = TRUE)
  # Negative and infinite amounts are refused later, by name.
  if (!is.finite(sum(sizes)) || any(sizes < 0)) {
    return(total)
  }
  repeat {
    open <- which(!total)
    runs <- neighbouring_runs(sizes[open], 0.002 + 0.008 * hinted[open])
    if (length(runs$own) == 0) {
      return(total)
    }
    found <- open[runs$own[vapply(seq_along(runs$own), function(k) {
      own <- open[runs$own[k]]
      others <- values[, open[runs$from[k]:runs$to[k]], drop = FALSE]
      adds_up(values[, own], others, hinted[own])
    }, TRUE)]]
    if (length(found) == 0) {
      return(total)
    }
    total[found] <- TRUE
  }
}

# The runs of two or more `sizes`, `from` one place `to` another, that add up to
# the size just before or after them, at the place `own`.
neighbouring_runs <- function(sizes, tolerance) {
  ends <- c(0, cumsum(sizes))
  at <- seq_along(sizes)
  nearest_end <- function(x) findInterval(x, ends[at] + sizes / 2) + 1
  from <- c(nearest_end(ends[at] - sizes), at + 1)
  after <- c(at, nearest_end(ends[at + 1] + sizes))
  miss <- abs((ends[after] - ends[from]) / sizes - 1)
  found <- which(after - from > 1 & miss < tolerance)
  list(own = c(at, at)[found], from = from[found], to = after[found] - 1)
}

# Flags the totals among the columns of `values`, of which some are `named` so,
# and tells the user.
report_totals <- function(values, chosen, named) {
  total <- find_totals(values, chosen, named)
  parts <- colnames(values)
  kept <- !total & named
  if (any(kept)) {
    signal <- if (all(is_named(parts[kept], "total"))) inform else warn
    signal("subtotal", "Keeping {quoted(parts[kept])} among the parts, as
      it is not the sum of the rest. If it is a subtotal, leave it out.")
  }
  if (any(total)) {
    inform("column_dropped", "Leaving out {quoted(parts[total])}: a total is not
      a part.")
  }
  total
}

# Long `amounts` as a matrix [group, label], for find_totals(). A group is a
# period of one market; only some are taken.
spread_groups <- function(amounts, labels, groups) {
  labels <- as.factor(labels)
  some <- match(groups, some_rows(max(groups), 200))
  rows <- which(!is.na(some) & !is.na(labels))
  values <- matrix(
    0, max(some, na.rm = TRUE), nlevels(labels),
    dimnames = list(NULL, valid_text(levels(labels)))
  )
  replace(values, cbind(some[rows], as.integer(labels)[rows]), amounts[rows])
}
