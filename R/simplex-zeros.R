#' Replace zeros
#'
#' A zero has no logarithm. These are the rules behind every fitter's `zeros`
#' argument.
#'
#' * `"multiplicative"`: a zero becomes 0.65 of that part's smallest positive
#'   share, but never more than a zero could hide: 0.65 of one unit if the data
#'   are counts, and otherwise 1%. The other parts of its row shrink in
#'   proportion, so their ratios are kept, and other rows do not change. Should
#'   a row's replacements add up to 1 or more, they are scaled to add up to
#'   0.65.
#' * `"uncapped"`: the same without those limits. A part that is either 0 or
#'   large then has large zeros.
#' * `"threshold"`: section 5.4 of Snyder et al. (2017). Every share at or below
#'   `threshold`, zero or not, is raised to it, and the others shrink in
#'   proportion.
#' * `"squeeze"`: the rule of package DirichletReg. If there is any zero, every
#'   share `y` in all `n` rows of `D` parts becomes `(y (n - 1) + 1 / D) / n`.
#'
#' In a [shares()] object, the zeros of a part that is not yet on the market, or
#' gone, are left as they are.
#'
#' @inheritParams share_alr
#' @param method `"multiplicative"`, `"uncapped"`, `"threshold"` or `"squeeze"`.
#' @param threshold A number, the smallest share allowed by `"threshold"`.
#' @return The same kind of object as `x`, closed; a data frame gives a matrix.
#' @inherit share_ets references
#' @examples
#' x <- rbind(c(0, 20, 80), c(1, 30, 69), c(5, 35, 60))
#' share_replace_zeros(x)
#' share_replace_zeros(x, "threshold", threshold = 0.02)
#' @export
share_replace_zeros <- function(x, method = "multiplicative",
                                threshold = 0.001) {
  check_choice(method, zero_rules)
  check_number(threshold, 0, 1, open = TRUE)
  if (inherits(x, "shares")) {
    x <- shares(x)
    on_market <- market_status(x)$on_market
    x[] <- replace_zeros(
      as.matrix(x), on_market, method, threshold, volumes(x)
    )
    return(x)
  }
  amounts <- check_some_positive(as_composition(x, FALSE), 0)
  like_input(
    replace_zeros(close_rows(amounts), TRUE, method, threshold, amounts), x
  )
}

zero_rules <- c("multiplicative", "threshold", "squeeze", "uncapped")

# `values` are the `amounts`, closed; only cells flagged in `on_market` count.
# Columns that are not the same part in every row have their smallest share
# `pooled`.
replace_zeros <- function(values, on_market, method, threshold, amounts,
                          pooled = FALSE) {
  counted <- on_market & !is.na(values)
  low <- counted & values <= if (method == "threshold") threshold else 0
  if (!any(low)) {
    return(values)
  }
  if (method == "squeeze") {
    n <- sum(rowSums(counted) > 0)
    squeezed <- (values * (n - 1) + 1 / rowSums(counted)) / n
    return(ifelse(counted, squeezed, values))
  }
  raised <- switch(method,
    threshold = threshold_floors(low, counted, threshold),
    uncapped = multiplicative_floors(low, values, pooled, 1),
    multiplicative_floors(low, values, pooled, most_hidden(amounts, low))
  )
  rows <- rowSums(low) > 0
  rest <- close_rows(values * !low) * (1 - rowSums(raised))
  values[rows, ] <- (rest + raised)[rows, ]
  values
}

threshold_floors <- function(low, counted, threshold) {
  parts <- max(rowSums(counted))
  if (threshold * parts >= 1) {
    abort("argument", "With {parts} parts, {.arg threshold} must be below
      {signif(1 / parts, 3)}.")
  }
  low * threshold
}

# For each row, the largest share that one of its zeros may stand for. Among
# counts that stays under one unit, also once the others have made room.
most_hidden <- function(amounts, low) {
  units <- counted_units(amounts)
  if (is.null(units)) {
    0.01
  } else {
    pmin(0.65 / units, 1 / (units + rowSums(low) + 1))
  }
}

multiplicative_floors <- function(low, values, pooled, most) {
  smallest <- apply(values, 2, function(x) min(x[which(x > 0)], Inf))
  if (pooled) {
    smallest[] <- min(smallest)
  }
  unknown <- colSums(low) > 0 & is.infinite(smallest)
  if (any(unknown)) {
    abort("zero", c(
      "Never positive, so there is no smallest share to go by:
       {quoted(part_names(values)[unknown])}.",
      i = "Drop the part, or use the {.val threshold} rule."
    ))
  }
  raised <- low * pmin(rep(0.65 * pmin(smallest, 1), each = nrow(low)), most)
  totals <- rowSums(raised)
  raised * ifelse(totals >= 1, 0.65 / totals, 1)
}

# The shares that a time series model takes logs of: NA wherever a part is off
# the market or not observed.
positive_shares <- function(y, on_market, zeros, threshold) {
  check_choice(zeros, c(zero_rules, "error"))
  check_number(threshold, 0, 1, open = TRUE)
  values <- as.matrix(y)
  low <- on_market & values <= if (zeros == "threshold") threshold else 0
  if (any(low, na.rm = TRUE)) {
    report_zeros(
      sum(low, na.rm = TRUE), zeros, name_cells(low, attr(y, "calendar"))
    )
    values <- replace_zeros(values, on_market, zeros, threshold, volumes(y))
  }
  if (all(on_market)) values else replace(values, !on_market, NA)
}

report_zeros <- function(count, zeros, where) {
  if (zeros == "error") {
    abort("zero", c(
      "A share is zero for {where}.",
      i = "Choose another rule in {.arg zeros}, or mark it as missing."
    ))
  }
  inform("zeros_replaced", c(
    "Replaced {count} small share{?s} by the {.val {zeros}} rule: {where}.",
    i = "The argument {.arg zeros} chooses the rule."
  ))
}
