#' Merge parts
#'
#' `share_amalgamate()` adds up named groups of parts. `share_lump()` adds the
#' small parts into one. A sum that involves an `NA` is `NA`.
#'
#' @inheritParams share_alr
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
#' @export
share_amalgamate <- function(x, groups) {
  parts <- part_names(as_composition(x, FALSE))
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
  parts[merged] <- rep(names(groups), lengths(members))
  merge_parts(x, parts, unique(parts))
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

# `targets` names the new part that each old one goes into.
merge_parts <- function(x, targets, parts) {
  if (length(parts) < 2) {
    abort("too_few_parts", "Merging would leave only one part.")
  }
  amounts <- as_composition(x, FALSE)
  merged <- t(rowsum(t(amounts), match(targets, parts)))
  colnames(merged) <- parts
  if (!inherits(x, "shares")) {
    return(like_input(close_rows(check_some_positive(merged, 0)), x))
  }
  ending <- vapply(parts, function(part) {
    declared <- unique(attr(x, "ending")[targets == part])
    if (length(declared) == 1) declared else NA_character_
  }, character(1), USE.NAMES = FALSE)
  new_shares(
    zero_closed(merged, x), attr(x, "calendar"), ending, unit = attr(x, "sums")
  )
}
