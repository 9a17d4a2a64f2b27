# Totals among a file's clean columns: a column of them, or a label in long
# data. columns-totals.R tells them from parts of that name.

drop_file_totals <- function(columns) {
  hinted <- vapply(seq_along(columns), function(j) {
    x <- columns[[j]]
    any(
      is_named(if (is.factor(x)) levels(x) else names(columns)[j], total_names)
    )
  }, TRUE)
  if (!any(hinted)) {
    return(columns)
  }
  time <- time_columns(columns)
  amounts <- vapply(columns, is.numeric, TRUE) & !names(columns) %in% time
  for (j in which(hinted & vapply(columns, is.factor, TRUE))) {
    columns <- drop_total_rows(columns, j, time, amounts)
  }
  drop_total_columns(columns, amounts)
}

# In long data, a column named Total holds the amounts.
drop_total_columns <- function(columns, amounts) {
  named <- amounts & is_named(names(columns), total_names)
  if (!any(named) || sum(amounts & !named) < 2) {
    return(columns)
  }
  rows <- some_rows(length(columns[[1]]), 200)
  values <- do.call(cbind, lapply(columns[amounts], `[`, rows))
  total <- named
  total[amounts] <- named[amounts] & find_totals(values)
  if (any(total)) {
    inform("column_dropped", "Leaving out {quoted(names(columns)[total])}: a
      total is not a part.")
  }
  columns[!total]
}

# Labels that only the totals' rows have, such as their codes, tell no markets
# apart. A row that lacks a label that all the others have is no part either.
drop_total_rows <- function(columns, j, time, amounts) {
  x <- columns[[j]]
  named <- is_named(levels(x), total_names)
  flagged <- named[x]
  if (all(flagged) || !any(flagged)) {
    return(columns)
  }
  others <- Filter(is.factor, columns[-j])
  shared <- vapply(others, function(y) any(y[flagged] %in% y[!flagged]), TRUE)
  bare <- vapply(others[!shared], function(y) all(y[flagged] == ""), TRUE)
  groups <- group_numbers(c(list(0 * flagged), columns[time], others[shared]))
  total <- Reduce(`|`, lapply(columns[amounts], function(values) {
    find_totals(spread_groups(values, x, groups))
  }), any(bare))
  total <- named & total
  if (!any(total)) {
    return(columns)
  }
  inform("rows_dropped", "Leaving out the rows of {quoted(levels(x)[total])}: a
    total is not a part.")
  lapply(columns, function(y) used_levels(y[!total[x]]))
}
