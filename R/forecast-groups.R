# Forecasts of groups of parts, added up path by path.

#' @export
share_amalgamate.sharecast_forecast <- function(x, groups) { # nolint
  x <- check_class(
    x, c("share_forecast", "volume_forecast"), "a forecast of shares or volumes"
  )
  targets <- group_targets(draw_parts(x$draws), groups)
  if (inherits(x, "share_forecast")) {
    check_parts_left(targets)
  }
  merge_forecast(x, targets)
}

# `targets` names the group that each part goes into.
merge_forecast <- function(x, targets) {
  of_shares <- inherits(x, "share_forecast")
  last <- sum_columns(rbind(x$last), targets)
  last <- stats::setNames(c(last), colnames(last))
  draws <- sum_paths(draws(x), targets, last, if (of_shares) 1 else Inf)
  table <- forecast_table(draws, x$calendar, x$level, last)
  table[is.na(draws[1, , 1])[table$h], -(1:3)] <- NA
  if (!of_shares) {
    x$history$values <- sum_columns(x$history$values, targets)
    x[c("table", "draws", "last")] <- list(table, draws, last)
    x[c("fit", "drivers")] <- NULL
    return(x)
  }
  result <- forecast_object(
    "share_forecast", x$title, table, draws, x$level, x$calendar,
    merge_shares(x$history, targets), last,
    moments = NULL
  )
  result$span <- x[["span"]]
  if (!is.null(x[["volumes"]])) {
    result <- attach_volumes(result, merge_forecast(x$volumes, targets))
  }
  result
}

# Rounding must not lift a sum above the `most` it can be, nor turn a tie with
# its `last` value into an increase.
sum_paths <- function(draws, targets, last, most) {
  sums <- vapply(seq_along(last), function(k) {
    members <- which(targets == names(last)[k])
    sum <- c(draws[, , members[1]])
    for (j in members[-1]) {
      sum <- sum + c(draws[, , j])
    }
    if (length(members) > 1) {
      sum <- pmin(sum, most)
      tied <- which(sum > last[[k]] & sum <= last[[k]] * (1 + 1e-13))
      sum[tied] <- last[[k]]
    }
    sum
  }, numeric(nrow(draws) * ncol(draws)))
  attributes(sums) <- draw_shape(nrow(draws), ncol(draws), names(last))
  sums
}
