# Arithmetic on rows of amounts, with no checks.

# Closes each row over its observed parts.
close_rows <- function(x, sums = rowSums(x, na.rm = TRUE)) {
  if (any(is.infinite(sums))) {
    return(close_rows(x / row_maxima(x)))
  }
  x / sums
}

row_maxima <- function(x) {
  x[is.na(x)] <- -Inf
  x[cbind(seq_len(nrow(x)), max.col(x, ties.method = "first"))]
}

# Totals that are always about 1 or 100 are those of shares or percentages.
are_amounts <- function(totals) {
  open <- totals[which(totals > 0)]
  # A slow seller has one unit now and then, and otherwise none.
  slow <- length(open) > 0 && all(open == 1) &&
    sum(totals == 0, na.rm = TRUE) > length(open)
  slow || !all(abs(open - 1) < 0.02) && !all(abs(open - 100) < 2)
}

# A share of 0 would read as a part that is off the market.
positive_exp <- function(logs) {
  pmax(exp(logs), .Machine$double.xmin)
}
