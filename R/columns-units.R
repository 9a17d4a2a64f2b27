# Columns in other units than the parts: percentages, indices, prices. They are
# never added up with the parts in silence.

has_word <- function(names, words) {
  spaced <- gsub("(?<=\\p{Ll})(?=\\p{Lu})", " ", names, perl = TRUE)
  grepl(
    paste0("(?<!\\pL)(", words, ")(?!\\pL)"), spaced,
    ignore.case = TRUE, perl = TRUE
  )
}

# "2% milk" is a product.
says_percent <- function(names) {
  grepl("(?<![\\d.,])(?<!\\d )%", names, perl = TRUE) |
    has_word(names, "per ?cent(age)?s?|prozent|pct|perc")
}

known_units <- paste0(
  "[kMGT]?Wh?|[MGTPE]J|[kMG]?t(oe)?|kg|g|tonnes|tons|[mb]cm|m3|m\u00b3|k?b/d|",
  "bbl|h?l|litres|km|ha|units|count|number|pcs|\u00b0 ?[CF]|",
  "(\\p{Sc}|USD|EUR|GBP|CHF|JPY)( ?(m|bn|k|mn|million))?(/.+)?"
)

# The unit in a name's brackets, or the measure that it ends on; else "".
named_units <- function(names) {
  measures <- "units|count|volume|qty|quantity|revenue|value|sales|turnover"
  patterns <- c(
    paste0("^.*[[(](?:in )?(", known_units, ")[])].*$"),
    paste0("(?i)^.*[ ._:-](", measures, ")$")
  )
  units <- character(length(names))
  for (k in 2:1) {
    found <- grepl(patterns[k], names, perl = TRUE)
    said <- sub(patterns[k], "\\1", names[found], perl = TRUE)
    # One "online sales" beside one "gift value" shows nothing.
    sure <- k == 1 | said %in% said[duplicated(said)]
    units[found][sure] <- said[sure]
  }
  units
}

# Flags the columns of `values` to leave out, and tells the user. `percent` names
# those that a file showed to be percentages. Where nothing `may_drop`, there is
# only a warning.
report_units <- function(values, percent = NULL, may_drop = TRUE) {
  parts <- colnames(values)
  values <- values[some_rows(nrow(values), 200), , drop = FALSE]
  sums <- rowSums(values[, !is_total_name(parts), drop = FALSE], na.rm = TRUE)
  other <- logical(length(parts))
  if (length(parts) < 2 || !are_amounts(sums)) {
    return(other)
  }
  # Most names are bare words, and say nothing of units.
  hinted <- length(percent) > 0 || any(grepl(unit_hints, parts, TRUE, TRUE))
  relative <- if (hinted) is_relative(values, parts %in% percent) else other
  if (any(relative) && max(sums) <= 102 && !any(has_word(parts[relative], "shares?|index|prices?"))) {
    relative[] <- FALSE
  }
  closed <- if (!any(relative)) closed_columns(values)
  if (isFALSE(closed$paired)) {
    # Beside shares, a small column may be a part that was added to them.
    large <- max(sums) > 2 * max(rowSums(values[, closed$columns]), na.rm = TRUE)
    report_doubt(parts[!closed$columns], if (large) warn else inform)
    return(other)
  }
  if (!hinted && is.null(closed)) {
    return(other)
  }
  other <- choose_units(parts, closed$columns %||% relative, may_drop)
  if (any(other) && may_drop) {
    inform("column_dropped", c(
      "Leaving out {quoted(parts[other])}: not in the unit of the parts.",
      i = "To choose the parts yourself, name their columns in {.arg value}."
    ))
  }
  doubtful <- !other & has_word(parts, doubtful_words)
  doubtful <- doubtful & !all(doubtful[!other]) & sum(!other) > 2
  report_doubt(parts[doubtful | (other & !may_drop)], warn)
  other & may_drop
}

report_doubt <- function(parts, signal) {
  if (length(parts) > 0) {
    signal("mixed_units", c(
      "Adding {quoted(parts)} up with the other parts, though the unit may not be
       theirs.",
      i = "If so, leave that out. In wide data, {.arg value} names the parts."
    ))
  }
}

unit_hints <- paste0(
  "[^\\pL\\d]|perc|prozent|pct|share|proportion|fraction|anteil|index|idx|",
  "price|temp|population|sample|hour|yoy"
)

doubtful_words <- paste0(
  "prices?|temp(erature)?|population|sample.?size|index$|^hours?$|yoy|",
  "(?<=[ ._])(id|code)$"
)

# Percentages, indices and prices, by names that their values bear out.
is_relative <- function(values, percent) {
  parts <- colnames(values)
  middle <- function(columns) {
    replace(numeric(length(parts)), columns, vapply(which(columns), function(j) {
      stats::median(values[, j], na.rm = TRUE)
    }, 1))
  }
  # read.csv() turns "North (%)" into "North....".
  share <- has_word(parts, "(share|proportion|fraction)s?|anteil") |
    (grepl("[.]{2}$", parts) & sub("[.]+$", "", parts) %in% sub("[.]\\w+$", "", parts))
  index <- has_word(parts, "(index|idx)(?![ ._]?(fund|track))") | grepl("= ?100", parts)
  price <- has_word(parts, "prices?")
  relative <- percent | says_percent(parts) | (share & middle(share) <= 100) |
    (index & abs(log(middle(index) / 100)) < log(3)) | (price & sum(price) > 1)
  relative %in% TRUE & !all(relative)
}

# Columns that add up to 100 or to 1 in every row while the rest do not, and
# whether they are `paired` with the rest as their shares. They are looked for
# at either end, in every other place, and among the smallest.
closed_columns <- function(values) {
  open <- which(!is_total_name(colnames(values)))
  complete <- values[!is.na(rowSums(values)), , drop = FALSE]
  complete <- complete[rowSums(complete) > 0, , drop = FALSE]
  if (nrow(complete) < 3 || length(open) < 3) {
    return(NULL)
  }
  means <- colMeans(complete)
  orders <- list(
    open, rev(open), open[order(means[open])], open[c(TRUE, FALSE)],
    open[c(FALSE, TRUE)]
  )
  for (columns in orders) {
    for (whole in c(100, 1)) {
      size <- which(abs(cumsum(means[columns]) / whole - 1) < 0.01)
      for (set in lapply(rev(size[size > 1 & size < length(open)]), seq_len)) {
        set <- sort(columns[set])
        if (is_closed(complete[, set], whole)) {
          rest <- complete[, setdiff(open, set), drop = FALSE]
          paired <- length(set) == ncol(rest) &&
            isTRUE(max(abs(close_rows(rest) - complete[, set] / whole)) < 0.011)
          return(list(columns = seq_along(means) %in% set, paired = paired))
        }
      }
    }
  }
}

# The sums may be off by rounding, but by far less than the columns vary.
is_closed <- function(values, whole) {
  miss <- max(abs(rowSums(values) - whole))
  spread <- max(abs(t(values) - values[1, ]))
  miss <= 0.03 * whole && miss < spread / 3
}

# Of amounts and `relative` figures, the amounts are the parts, if it is clear
# that they are the same things.
choose_units <- function(parts, relative, may_drop) {
  amounts <- !relative & !is_total_name(parts)
  if (sum(amounts) < 2 && sum(relative) > 1) {
    return(amounts)
  }
  stems <- sub("[^[:alnum:]].*", "", parts[amounts])
  paired <- sum(relative) <= sum(amounts) + 1 || all(vapply(stems, function(x) {
    any(grepl(x, parts[relative], fixed = TRUE))
  }, TRUE))
  units <- replace(named_units(parts), relative, if (paired) "" else "%")
  units[!paired & units == "" & amounts] <- "amounts"
  groups <- split(parts[units != ""], units[units != ""])
  if (length(groups) > 1 && may_drop) {
    abort("mixed_units", c(
      "The columns are in different units, and cannot be added up:
       {paste(vapply(groups, quoted, ''), collapse = '; ')}.",
      i = "Name the columns of the parts in {.arg value}."
    ))
  }
  relative | (length(groups) > 1 & parts %in% unlist(groups[-1]))
}
