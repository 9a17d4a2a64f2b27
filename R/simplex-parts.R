#' Merge parts
#'
#' `share_amalgamate()` adds up named groups of parts. `share_lump()` adds the
#' small parts into one. A sum that involves an `NA` is `NA`.
#'
#' @section Forecasts:
#' `share_amalgamate()` also takes a forecast of shares or of volumes, and adds
#' up each of its paths. A group's intervals thus allow for its parts trading
#' with each other, which sums of their limits do not. The result has the table,
#' [draws()], plots and volumes of the groups. What belonged to the single parts
#' is left behind: `$parts`, [elasticities()] and [forecast_moments()].
#'
#' In a table of [many markets][many-markets], each
#' market adds up those of a group's parts that it has; positions count the
#' parts in the order in which they first appear in the markets.
#'
#' @param x Amounts or shares: a numeric vector, matrix or data frame, or a
#'   [shares()] object. For `share_amalgamate()`, also a forecast.
#' @param groups A named list. Each element holds the names or positions of the
#'   parts to add up. A group takes the place of its first part, and parts in no
#'   group stay as they are.
#' @param below A number: parts whose mean share is below it are lumped.
#' @param keep A whole number: keep this many of the largest parts instead.
#' @param other A string, the name of the lump. It comes last, and takes in a
#'   part that already has that name.
#' @return The same kind of object as `x`, closed; a data frame gives a matrix.
#'   A [shares()] object keeps its calendar and totals.
#' @examples
#' y <- shares(windows_usage, time = "month")
#' old <- c("Win95", "Win98", "Win2000")
#' tail(share_amalgamate(y, list(Older = old)), 3)
#' tail(share_lump(y, keep = 3), 3)
#'
#' set.seed(1)
#' fc <- sharecast(y, h = 6)
#' share_amalgamate(fc, list(Older = old))
#' @export
share_amalgamate <- function(x, groups) {
  check_given(x = missing(x), groups = missing(groups))
  UseMethod("share_amalgamate")
}

#' @export
share_amalgamate.default <- function(x, groups) {
  targets <- group_targets(part_names(as_composition(x, FALSE)), groups)
  merge_parts(x, targets, unique(targets))
}

# The name that each of the `parts` goes by once the `groups` are added up.
group_targets <- function(parts, groups) {
  if (!is.list(groups) || !rlang::is_named(groups) ||
    anyDuplicated(names(groups)) || any(lengths(groups) == 0)) {
    abort_argument("groups", "a list of parts with distinct names", groups)
  }
  members <- lapply(groups, match_parts, parts, "groups")
  merged <- unlist(members)
  clash <- c(
    parts[merged[duplicated(merged)]], intersect(names(groups), parts[-merged])
  )
  if (length(clash) > 0) {
    abort("duplicate", "{quoted(unique(clash))} would be counted or named twice
      by {.arg groups}.")
  }
  replace(parts, merged, rep(names(groups), lengths(members)))
}

#' @rdname share_amalgamate
#' @export
share_lump <- function(x, below = 0.01, keep = NULL, other = "Other") {
  amounts <- as_composition(x, FALSE)
  if (!rlang::is_string(other) || other == "") {
    abort_argument("other", "a name", other)
  }
  parts <- part_names(amounts)
  size <- colMeans(close_rows(amounts), na.rm = TRUE)
  size[is.nan(size)] <- 0
  small <- if (is.null(keep)) {
    size < check_number(below, 0, 1)
  } else {
    size[parts == other] <- -1
    rank(-size, ties.method = "first") > check_count(keep)
  }
  parts[small] <- other
  merge_parts(x, parts, c(setdiff(parts, other), intersect(other, parts)))
}

check_parts_left <- function(targets) {
  if (length(unique(targets)) < 2) {
    abort("too_few_parts", "Merging would leave only one part.")
  }
  targets
}

# `targets` names the new part that each old one goes into.
merge_parts <- function(x, targets, parts) {
  check_parts_left(targets)
  if (inherits(x, "shares")) {
    return(merge_shares(check_format(x), targets, parts))
  }
  merged <- sum_columns(as_composition(x, FALSE), targets, parts)
  like_input(close_rows(check_some_positive(merged, 0)), x)
}

sum_columns <- function(values, targets, parts = unique(targets)) {
  merged <- t(rowsum(t(values), match(targets, parts)))
  colnames(merged) <- parts
  merged
}

merge_shares <- function(x, targets, parts = unique(targets)) {
  merged <- sum_columns(as_composition(x, FALSE), targets, parts)
  ending <- vapply(parts, function(part) {
    declared <- unique(attr(x, "ending")[targets == part])
    if (length(declared) == 1) declared else NA_character_
  }, character(1), USE.NAMES = FALSE)
  new_shares(
    zero_closed(merged, x), attr(x, "calendar"), ending, unit = attr(x, "sums")
  )
}
