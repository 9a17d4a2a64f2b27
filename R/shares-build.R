#' Put data in shape as shares
#'
#' `shares()` is the one way in. It takes volumes, percentages or proportions,
#' and gives one row per period, closed to 1, with the totals and the calendar.
#'
#' @section Time:
#' Time is a year, a counter, a `Date` or date-time, one of the month, quarter
#' and week classes of zoo and tsibble, or text such as `"2019-01"`,
#' `"2019M01"`, `"Jan 2019"`, `"Jan-19"`, `"2019 Q1"`, `"Q1 2019"`,
#' `"2019-W05"` and `"31/01/2019"`. Whether the day or the month comes first is
#' decided from the whole column. The frequency is inferred, rows may come in
#' any order, and a period with no row is added as not observed.
#'
#' With `time = NULL`, a column that looks like time is used, with a message. A
#' column of years is never taken for a part, and nor is a Total.
#'
#' @section Zeros and missing values:
#' * **Not yet on the market**: zeros, `NA` or no rows before a part's first
#'   positive value. They are held as 0.
#' * **Gone**: the same after its last positive value. It is held and forecast
#'   as 0. One or two final `NA`s are a late report instead.
#' * **Small**: a zero in between, or no row for that part. A fitter replaces it
#'   under its `zeros` rule.
#' * **Not observed**: `NA` in between, or a whole period missing or all zero.
#'   The row is closed over the other parts, and its total is `NA`.
#' * **An error**: a negative or infinite value, or the same period and part
#'   twice.
#'
#' Entries and exits are decided afresh when a subset of the periods is fitted.
#'
#' @param x A matrix, `ts`, data frame (wide, or long with `part` and `value`),
#'   tibble, data.table, tsibble, zoo or xts, or an `acomp` or `DR_data` object.
#' @param time The name of the time column; the names of a year column and a
#'   month, quarter or week column; or a vector with a time for each row.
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
                   start = NULL, gone = NULL, active = NULL) {
  if (inherits(x, "shares") && attr(check_format(x), "settled") &&
    is.null(c(time, part, value, frequency, start, gone, active))) {
    return(x)
  }
  table <- tabulate_input(x, time, part, value, frequency, start)
  declared <- if (inherits(x, "shares")) {
    stats::setNames(attr(x, "ending"), colnames(x))
  }
  settle_table(table, gone, active, declared)
}

#' @rdname shares
#' @param y A `shares` object.
#' @export
share_totals <- function(y) {
  check_class(y, "shares", "the result of shares()")
  replace(attr(y, "sums"), rowSums(is.na(y)) > 0, NA)
}

settle_table <- function(table, gone = NULL, active = NULL, declared = NULL) {
  values <- drop_totals(table$values)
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
  values <- settle_status(values, table$calendar, ending)
  new_shares(values, table$calendar, ending, settled = TRUE)
}

drop_totals <- function(values) {
  total <- is_total(values)
  doubtful <- colnames(values)[!total & starts_with_total(colnames(values))]
  if (length(doubtful) > 0) {
    warn("subtotal", "Keeping {quoted(doubtful)} as parts, being less than the
      sum of the rest. If they are subtotals, leave them out.")
  }
  if (!any(total)) {
    return(values)
  }
  inform("column_dropped", "Leaving out {quoted(colnames(values)[total])}: a
    total is not a part.")
  values[, !total, drop = FALSE]
}

# `amounts` times `unit` are the volumes. Shares are "settled" when their
# calendar is unbroken and settle_status() has seen them as they are.
new_shares <- function(amounts, calendar, ending, settled = FALSE, unit = 1) {
  sums <- unname(rowSums(amounts, na.rm = TRUE))
  closed <- close_rows(amounts, sums)
  if (anyNA(closed)) {
    closed[is.nan(closed)] <- NA
  }
  structure(
    closed,
    sums = sums * unit,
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
  as.matrix(y) * ifelse(is.finite(sums), sums, 1)
}

# Other shares with the calendar and totals of `y`.
like_shares <- function(values, y) {
  new_shares(
    values, attr(y, "calendar"), attr(y, "ending"), unit = attr(y, "sums")
  )
}
