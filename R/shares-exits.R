# The one rule for exits: what a part's last run of zeros or NAs means.

# For each part, "never", "present", "late", "paused" or "gone"; or what the
# user has `declared`. `values` are the amounts, and `life` their lifetimes().
part_fates <- function(values, life, frequency, declared) {
  fates <- ifelse(is.na(life$first), "never", "present")
  seen <- which(life$seen)
  lapsed <- which(life$last < max(0, seen) & is.na(declared))
  units <- if (length(lapsed) > 0) counted_units(values)
  for (j in lapsed) {
    x <- values[, j]
    run <- seen[seen > life$last[j]]
    lived <- seen[seen >= life$first[j] & seen <= life$last[j]]
    fates[j] <- if (length(run) <= longest_delay && all(is.na(x[run]))) {
      "late"
    } else if (came_back(x[lived], x[run]) ||
      out_of_season(x, run, life$first[j], round(frequency)) ||
      too_few_units(x, run, seen[seen <= life$last[j]], units)) {
      "paused"
    } else {
      "gone"
    }
  }
  given <- !is.na(declared) & fates != "never"
  replace(fates, given, paste("declared", declared[given]))
}

# The most periods by which a report is taken to be late.
longest_delay <- 2

# The `values` with NA for the rows that are late. `absent` flags the cells that
# had no row, and may have later periods and other parts too.
blank_late_rows <- function(values, absent) {
  if (is.null(absent)) {
    return(values)
  }
  seen <- which(rowSums(values, na.rm = TRUE) > 0)
  columns <- match(colnames(values), colnames(absent))
  for (j in which(absent[max(seen), columns])) {
    lacking <- absent[seen, columns[j]]
    if (is_late(lacking)) {
      values[seen[lacking & cumsum(!lacking) > 0], j] <- NA
    }
  }
  values
}

# Whether only its last rows are `lacking` since a part's first. An entrant must
# have had more rows than a delay lasts, as a rare seller also has one or two.
is_late <- function(lacking) {
  rows <- which(!lacking)
  length(rows) > (if (lacking[1]) longest_delay else 0) &&
    all(diff(rows) == 1) && length(lacking) - max(rows) <= longest_delay
}

is_on_market <- function(fates) {
  !fates %in% c("never", "gone", "declared gone")
}

# Whether the part has come back from about as long a run. A new record is no
# surprise if the runs differ in length, or if nights and winters lengthen.
came_back <- function(lived, run) {
  off <- if (all(is.na(run))) {
    !lived > 0 | is.na(lived)
  } else {
    lived[!is.na(lived)] == 0
  }
  runs <- rle(off)
  lengths <- runs$lengths[runs$values]
  longest <- max(0, lengths)
  slack <- max(longest / 4, if (length(lengths) > 1) 2 * stats::sd(lengths))
  length(run) <= longest + slack
}

# Whether the part was also off a season earlier. Zeros before its first value
# count only if they may be the rest of an off season.
out_of_season <- function(x, run, first, season) {
  if (season < 2 || length(run) >= season) {
    return(FALSE)
  }
  off <- vapply(run, function(row) {
    earlier <- row - season * seq_len((row - 1) %/% season)
    earlier <- earlier[earlier >= first | first <= season]
    known <- x[earlier][!is.na(x[earlier]) | earlier < first]
    if (length(known) == 0) NA else mean(known %in% c(0, NA)) >= 0.5
  }, TRUE)
  mean(!is.na(off)) >= 0.5 && all(off, na.rm = TRUE)
}

# The periods by which a part's size is judged, and the chance of no units at
# all below which that is evidence of an exit. A long life has more room for bad
# luck, so the limit falls in proportion beyond so many periods.
size_window <- 8
exit_chance <- 0.01
short_life <- 20

# Whether a part of this size could well have none among the run's `units`.
too_few_units <- function(x, run, before, units) {
  if (is.null(units)) {
    return(FALSE)
  }
  recent <- utils::tail(before[!is.na(x[before])], size_window)
  share <- sum(x[recent]) / sum(units[recent])
  lives <- max(1, sum(x[before] > 0, na.rm = TRUE) / short_life)
  (1 - share)^sum(units[run]) >= exit_chance / lives
}
