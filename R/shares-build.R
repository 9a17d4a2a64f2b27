#' Put data in shape as shares
#'
#' `shares()` is the one way in. It takes volumes, percentages or proportions,
#' and gives one row per period, closed to 1, with the totals and the calendar.
#'
#' @section Time:
#' Time is a year, a counter, a date or a date-time, in any of the classes and
#' spellings of [reading-time], which also tells how the frequency is found.
#' Rows may come in any order, and a period with no row is added as not
#' observed.
#'
#' @section Columns:
#' A name may point to a column's role, but its values decide. Whatever is left
#' out or guessed is mentioned.
#' * **Time**: with `time = NULL`, the columns that make a calendar. A second
#'   spelling of time is no part.
#' * **A total** is the sum of other parts or, if it is named as one, no less
#'   than their sum. So a brand called Total stays, unless it has half of the
#'   market throughout; then name it in `value`.
#' * **Other units**: percentages, shares, indices and prices beside amounts are
#'   left out. Columns whose names give different units are an error, and a
#'   doubtful one gets a warning. `value` settles all of these.
#' * **64-bit integers** serve as numbers and as keys. Labels that differ only
#'   in Unicode form or width are one label. A byte that is no character shows
#'   as a code, such as `<e9>`: the file was read in the wrong encoding, which
#'   [read_market()] avoids.
#'
#' @section Zeros and missing values:
#' * **Not yet on the market**: zeros, `NA` or no rows before a part's first
#'   positive value. They are held as 0.
#' * **Probably gone**: the same after its last positive value, if that is
#'   evidence of an exit. It is not if the part has come back from about as long
#'   a run, if it was also off at that time of earlier seasons, or if the data
#'   are counts and a part of its recent size would have none at least once in
#'   100 such runs. [sharecast()] gives it a chance of coming back, unless it is
#'   named in `gone`. The other models forecast it as 0.
#' * **Reporting late**, so not observed: one or two final `NA`s. So are one or
#'   two final absent rows of a part that has lacked none since its first. An
#'   entrant needs three rows for that.
#' * **Small**: a zero in between, or no row for that part. A fitter replaces it
#'   under its `zeros` rule.
#' * **Not observed**: `NA` in between, or a whole period missing. The row is
#'   closed over the other parts, and its total is `NA`.
#' * **Closed**: a whole period of zeros. Its shares are not observed, but among
#'   amounts its total is 0.
#' * **An error**: a negative or infinite value, or the same period and part
#'   twice.
#'
#' Entries and exits are decided afresh when a subset of the periods is fitted.
#'
#' @param x A matrix, `ts`, data frame (wide, or long with `part` and `value`),
#'   tibble, data.table, tsibble, zoo or xts, or an `acomp` or `DR_data` object.
#' @param time The name of the time column; the names of several that make it
#'   up, such as a year and a week, or a date and an hour; or a vector with a
#'   time for each row.
#' @param part For long data, the name of the column that names the parts. They
#'   come in the order of a factor's levels, or else sorted by code point.
#' @param value For long data, the name of the column of amounts. For wide data,
#'   optionally the names of the columns that are parts.
#' @param frequency A number: the periods in a season, such as 12 for months.
#'   By default it follows from the time.
#' @param start For data with no time of their own, the first period: a year,
#'   `c(year, period)` as in [ts()], or a date in any spelling above.
#' @param gone,active Character vectors: parts that have left the market by the
#'   end of the data, and parts that are still on it, whatever their last values
#'   suggest.
#' @param format A string that describes how the times are spelled, such as
#'   `"%d.%m.%y"` or `"%Y Q%q"`; see [reading-time].
#' @param tz A string, one of [OlsonNames()]: the zone whose clocks the times
#'   keep to.
#' @param day_first A logical: whether `01/02/2019` is in February. By default
#'   the whole column decides.
#' @return `shares()` gives a matrix of class `shares`; see [shares-methods] for
#'   what can be done with it. `share_totals()` gives the numeric vector of the
#'   periods' totals, in the units of the input.
#' @examples
#' sales <- data.frame(
#'   month = rep(c("Jan 2024", "Feb 2024", "Mar 2024"), each = 2),
#'   brand = c("North", "South"),
#'   units = c(120, 80, 130, 95, 125, 110)
#' )
#' y <- shares(sales, time = "month", part = "brand", value = "units")
#' y
#' share_totals(y)
#'
#' shares(Seatbelts[, c("drivers", "front", "rear")])
#' @export
shares <- function(x, time = NULL, part = NULL, value = NULL, frequency = NULL,
                   start = NULL, gone = NULL, active = NULL, format = NULL,
                   tz = NULL, day_first = NULL) {
  if (inherits(x, "shares") && is.null(time) &&
    is.null(c(part, value, frequency, start, gone, active))) {
    x <- check_format(x)
    if (attr(x, "settled")) {
      return(x)
    }
    if (is.null(c(format, tz, day_first)) && is_plain_window(x)) {
      return(`attr<-`(x, "settled", TRUE))
    }
  }
  table <- tabulate_input(
    x, time, part, value, frequency, start, format, tz, day_first
  )
  declared <- if (inherits(x, "shares")) {
    stats::setNames(attr(x, "ending"), colnames(x))
  }
  settle_table(keep_parts(table), gone, active, declared)
}

#' @rdname shares
#' @param y A `shares` object.
#' @export
share_totals <- function(y) {
  y <- check_class(y, "shares", "the result of shares()")
  totals <- replace(attr(y, "sums"), rowSums(is.na(y)) > 0, NA)
  replace(totals, attr(y, "closed"), 0)
}

# Consecutive periods of distinct, positive parts leave nothing to decide.
is_plain_window <- function(x) {
  calendar <- attr(x, "calendar")
  position <- calendar$position
  steps <- position[-1] - position[-length(position)]
  all(
    length(steps) > 0, steps == calendar$step, is.null(calendar$zone),
    ncol(x) > 1, !anyDuplicated(colnames(x)), is.finite(attr(x, "sums")),
    all_positive(unclass(x))
  )
}

# The table without its totals, and without columns in other units unless the
# user has `chosen` them. Shares have been `sifted` so already.
keep_parts <- function(table) {
  if (isTRUE(table$sifted)) {
    return(table)
  }
  values <- table$values
  named <- is_total_name(colnames(values))
  if (!table$chosen) {
    other <- report_units(values, named, table$percent, is.null(table$columns))
    values <- if (any(other)) values[, !other, drop = FALSE] else values
    named <- named[!other]
  }
  total <- report_totals(values, table$chosen, named)
  table$values <- if (any(total)) values[, !total, drop = FALSE] else values
  table
}

settle_table <- function(table, gone = NULL, active = NULL, declared = NULL) {
  values <- table$values
  parts <- colnames(values)
  if (length(parts) < 2) {
    abort("too_few_parts", c(
      "Shares need at least two parts, but the data have {length(parts)}.",
      i = "Give a column for each part, or long data with {.arg part}."
    ))
  }
  check_amounts(values, table$calendar)
  if (max(values, 0, na.rm = TRUE) == 0) {
    abort("too_few_periods", "No period has a positive amount.")
  }
  gone <- match_parts(gone, parts)
  active <- match_parts(active, parts)
  if (any(gone %in% active)) {
    abort("argument", "{quoted(parts[intersect(gone, active)])} cannot be both
      {.arg gone} and {.arg active}.")
  }
  ending <- unname(c(character(), declared)[parts])
  ending[gone] <- "gone"
  ending[active] <- "active"
  values <- blank_late_rows(values, table[["absent"]])
  values <- settle_status(values, table$calendar, ending)
  new_shares(values, table$calendar, ending, settled = TRUE)
}

# `amounts` times `unit` are the volumes. Shares are "settled" when their
# calendar is unbroken and settle_status() has seen them as they are. `closed`
# lists the periods whose total is 0.
new_shares <- function(amounts, calendar, ending, settled = FALSE, unit = 1) {
  sums <- unname(rowSums(amounts, na.rm = TRUE))
  values <- close_rows(amounts, sums)
  closed <- integer()
  if (anyNA(values)) {
    values[is.nan(values)] <- NA
    closed <- unname(which(rowSums(amounts) == 0))
  }
  structure(
    values,
    sums = sums * unit,
    closed = closed,
    calendar = calendar,
    ending = ending,
    settled = settled,
    format_version = format_version,
    class = c("shares", "matrix", "array")
  )
}

# Totals beyond the largest double cannot be restored, but the shares can.
volumes <- function(y) {
  sums <- attr(y, "sums")
  zero_closed(as.matrix(y), y) * ifelse(is.finite(sums), sums, 1)
}

# `values` for the periods of `y`, with zeros in those that were closed.
zero_closed <- function(values, y) {
  if (length(attr(y, "closed")) > 0) {
    values[attr(y, "closed"), ] <- 0
  }
  values
}

# Other shares with the calendar and totals of `y`.
like_shares <- function(values, y) {
  new_shares(
    zero_closed(values, y), attr(y, "calendar"), attr(y, "ending"),
    unit = attr(y, "sums")
  )
}
