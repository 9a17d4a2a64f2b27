#' Subset, convert and print shares
#'
#' `[`, [window()], [head()] and [tail()] keep the calendar and the totals.
#' Choosing some of the parts closes the rows again, and the totals become
#' those of the chosen parts. One part alone is a plain vector of its shares of
#' the whole. Assigning to cells closes their rows again. Arithmetic gives a
#' plain matrix; for the arithmetic of the simplex see [share_perturb()].
#'
#' @param x A `shares` object.
#' @param i,j Rows and columns, as for a matrix.
#' @param drop A logical: whether a single part becomes a vector.
#' @param value Numbers to assign, on the scale of the shares.
#' @param start,end The first and last period to keep, in any spelling that
#'   [shares()] reads, or as `c(year, period)`. For monthly or quarterly data, a
#'   year as `end` means the end of that year. Among dates, `"2019-03"` is
#'   always a month.
#' @param n A whole number of periods; if negative, all but that many.
#' @param row.names,optional Ignored.
#' @param ... Not used.
#' @return `as.matrix()` gives the shares, `as.data.frame()` the same after a
#'   `time` column, `time()` a `Date` at each period's start or a number for
#'   years and counters, and `frequency()` the periods in a season. `summary()`
#'   gives a data frame with a row per part.
#' @examples
#' y <- shares(road_casualties, time = "month", value = c("drivers", "front"))
#' window(y, start = "1984 Q3")
#' share_totals(tail(y, 3))
#' summary(y)
#' @name shares-methods
NULL

#' @rdname shares-methods
#' @export
`[.shares` <- function(x, i, j, drop = TRUE) {
  x <- check_format(x)
  values <- as.matrix(x)
  indices <- nargs() - 1 - !missing(drop)
  if (indices < 2) {
    return(if (missing(i)) x else values[i])
  }
  rows <- seq_len(nrow(x))
  columns <- stats::setNames(seq_len(ncol(x)), colnames(x))
  if (!missing(i)) {
    rows <- check_index(rows[i], "period")
  }
  if (!missing(j)) {
    j <- if (is.character(j)) valid_text(j) else j
    columns <- check_index(columns[j], "part")
  }
  if (length(columns) < 2) {
    return(values[rows, columns, drop = drop])
  }
  calendar <- attr(x, "calendar")
  ending <- attr(x, "ending")[columns]
  if (!max(calendar$position) %in% calendar$position[rows]) {
    ending[] <- NA
  }
  new_shares(
    zero_closed(values, x)[rows, columns, drop = FALSE],
    calendar_rows(calendar, rows), ending,
    unit = attr(x, "sums")[rows]
  )
}

check_index <- function(index, what) {
  if (anyNA(index)) {
    abort("subscript", "The subscript asks for a {what} that is not there.")
  }
  index
}

#' @rdname shares-methods
#' @export
`[<-.shares` <- function(x, i, j, value) {
  original <- check_format(x)
  x <- as.matrix(x)
  value <- plain_numbers(value)
  values <- bare_matrix(NextMethod())
  check_numeric_columns(list(value = c(values)))
  calendar <- attr(original, "calendar")
  sums <- attr(original, "sums")
  closed <- attr(original, "closed")
  values[closed[rowSums(!is.na(values))[closed] == 0], ] <- 0
  new_shares(
    check_amounts(values, calendar), calendar, attr(original, "ending"),
    unit = replace(sums, sums == 0 & !rowSums(values) %in% 0, NA)
  )
}

#' @rdname shares-methods
#' @importFrom stats window
#' @export
window.shares <- function(x, start = NULL, end = NULL, ...) {
  check_dots_empty(...)
  x <- check_format(x)
  calendar <- attr(x, "calendar")
  offsets <- round((calendar$position - min(calendar$position)) / calendar$step)
  keep <- offsets >= window_edge(start, calendar, "start", end = FALSE) &
    offsets <= window_edge(end, calendar, "end", end = TRUE)
  if (!any(keep)) {
    abort("too_few_periods", "No period lies in the window; the data cover
      {describe_span(calendar)}.")
  }
  x[keep, ]
}

#' @rdname shares-methods
#' @importFrom utils head
#' @export
head.shares <- function(x, n = 6, ...) {
  x[utils::head(seq_len(nrow(x)), n[1]), ]
}

#' @rdname shares-methods
#' @importFrom utils tail
#' @export
tail.shares <- function(x, n = 6, ...) {
  x[utils::tail(seq_len(nrow(x)), n[1]), ]
}

#' @rdname shares-methods
#' @export
as.matrix.shares <- function(x, ...) {
  bare_matrix(x)
}

#' @rdname shares-methods
#' @export
as.data.frame.shares <- function(x,
                                 row.names = NULL, # nolint: object_name_linter.
                                 optional = FALSE, ...) {
  new_table(c(list(time = time.shares(x)), matrix_columns(x)))
}

#' @rdname shares-methods
#' @importFrom stats time
#' @export
time.shares <- function(x, ...) {
  calendar_times(attr(check_format(x), "calendar"))
}

#' @rdname shares-methods
#' @importFrom stats frequency
#' @export
frequency.shares <- function(x, ...) {
  attr(check_format(x), "calendar")$frequency
}

#' @rdname shares-methods
#' @param object A `shares` object.
#' @export
summary.shares <- function(object, ...) {
  values <- as.matrix(object)
  life <- lifetimes(values)
  times <- time.shares(object)
  data.frame(
    part = colnames(values),
    first = times[life$first],
    last = times[life$last],
    mean = unname(colMeans(values, na.rm = TRUE)),
    latest = unname(carry_forward(object)[nrow(values), ]),
    missing = unname(colSums(is.na(values)))
  )
}

#' @rdname shares-methods
#' @export
print.shares <- function(x, n = 12, ...) {
  x <- check_format(x)
  calendar <- attr(x, "calendar")
  n <- if (identical(n, Inf)) nrow(x) else check_count(n)
  cat(
    "Shares of ", ncol(x), " parts in ", count_of(nrow(x), "period"),
    if (nrow(x) > 0) paste0(", ", describe_span(calendar)),
    if (calendar$frequency > 1) paste0(" (frequency ", calendar$frequency, ")"),
    "\n",
    sep = ""
  )
  rows <- seq_len(nrow(x))
  if (nrow(x) > n) {
    rows <- c(utils::head(rows, n %/% 2), NA, utils::tail(rows, n - n %/% 2))
  }
  shown <- format_percent(as.matrix(x)[rows, , drop = FALSE])
  shown[is.na(rows), ] <- ""
  rownames(shown) <- rep("...", length(rows))
  rownames(shown)[!is.na(rows)] <- period_labels(calendar, rows[!is.na(rows)])
  print(shown, quote = FALSE, right = TRUE)
  invisible(x)
}

#' @export
Ops.shares <- function(e1, e2) {
  plain <- function(x) if (inherits(x, "shares")) as.matrix(x) else x
  operator <- get(.Generic) # nolint: object_usage_linter.
  if (missing(e2)) operator(plain(e1)) else operator(plain(e1), plain(e2))
}

#' @export
Math.shares <- function(x, ...) {
  get(.Generic)(as.matrix(x), ...) # nolint: object_usage_linter.
}

#' @export
t.shares <- function(x) {
  t(as.matrix(x))
}

#' @export
diff.shares <- function(x, ...) {
  diff(as.matrix(x), ...)
}
