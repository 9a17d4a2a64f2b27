# From a table of cells to a clean data frame.

clean_table <- function(table, options) {
  if (table$across) {
    labels <- min(period_cells(table$names) %||% 2) - 1
    table$roles <- ifelse(seq_along(table$names) > labels, "number", "text")
  }
  table <- drop_other_rows(classify_columns(table, options))
  if (length(table$rows) == 0) {
    abort("no_table", "The file has no rows of numbers below its header.")
  }
  table <- name_row_names(drop_empty_columns(table))
  check_widths(table)
  across <- table$across
  table <- if (across) turn_table(table) else name_columns(table)
  columns <- convert_columns(table, options)
  columns <- drop_total_columns(fill_periods(columns))
  if (options$merge_names) {
    for (j in which(vapply(columns, is.factor, TRUE))) {
      columns[[j]] <- merge_spellings(columns, j)
    }
    columns <- merge_columns(columns)
  }
  if (across) {
    columns <- spread_parts(columns)
  }
  new_table(oldest_first(lapply(columns, function(x) {
    if (is.factor(x)) replace(levels(x), levels(x) == "", NA)[x] else x
  })))
}

# An unnamed column may have held only notes, or flags for the period before.
drop_empty_columns <- function(table) {
  keep <- nzchar(table$names)
  keep[!keep] <- vapply(which(!keep), function(j) {
    flags <- table$across && table$roles[j] == "number"
    !all(cells_are(table, j, c("empty", if (flags) c("text", "missing"))))
  }, TRUE)
  keep_table_columns(table, keep)
}

keep_table_columns <- function(table, keep) {
  fields <- c("names", "columns", "kinds", "roles")
  table[fields] <- lapply(table[fields], `[`, keep)
  table
}

# An unnamed first column of row numbers is left out.
name_columns <- function(table) {
  if (table$names[1] == "" && table$headed && length(table$names) > 2) {
    if (counts_rows(table$columns[[1]])) {
      inform("column_dropped", "Leaving out the first column: row numbers.")
      table <- keep_table_columns(table, -1)
    } else {
      years <- all(cells_are(table, 1, c("year", "empty")))
      table$names[1] <- switch(table$roles[1],
        text = "part", if (years) "year" else "time"
      )
    }
  }
  blank <- which(table$names == "")
  table$names[blank] <- ifelse(
    table$roles[blank] == "time", "time", paste0("column", blank)
  )
  table
}

# The names of the columns of time, judged by some of the rows.
time_columns <- function(columns) {
  rows <- unique(round(seq(1, length(columns[[1]]), length.out = 2000)))
  some <- lapply(columns, function(x) {
    if (is.factor(x)) as.character(x[rows]) else x[rows]
  })
  attempt(guess_time(new_table(some)))$value %||%
    if (runs_like_time(some[[1]])) names(columns)[1]
}

# A file seldom lacks its time, so a first column needs less to pass for it.
runs_like_time <- function(x) {
  if (!is.numeric(x) || anyNA(x)) {
    return(FALSE)
  }
  steps <- sign(diff(x))
  packed <- all(x > 1e5) && isTRUE(read_time(x)$unit != "number")
  all(x == round(x), length(unique(steps[steps != 0])) == 1) &&
    (packed || all(x >= 1800 & x <= 2100))
}

# Merged cells leave a period only on its first row. That is safe to fill where
# another column tells those rows apart.
fill_periods <- function(columns) {
  time <- time_columns(columns)
  if (length(time) == 0 || !anyNA(unclass(columns[[time[1]]]))) {
    return(columns)
  }
  x <- columns[[time[1]]]
  labelled <- length(time) > 1 || any(vapply(columns, is.factor, TRUE))
  if (labelled && !is.na(x[1]) && mean(is.na(x)) >= 0.4) {
    inform("filled_down", "Filling the empty cells of {quoted(time[1])} from
      above.")
    columns[[time[1]]] <- x[cummax(seq_along(x) * !is.na(x))]
  }
  columns
}

# In long data, a column named Total holds the amounts.
drop_total_columns <- function(columns) {
  numeric <- vapply(columns, is.numeric, TRUE)
  total <- numeric & is_named(names(columns), total_names)
  if (!any(total)) {
    return(columns)
  }
  others <- numeric & !total & !names(columns) %in% time_columns(columns)
  if (sum(others) < 2) {
    return(columns)
  }
  inform("column_dropped", "Leaving out {quoted(names(columns)[total])}: a total
    is not a part.")
  columns[!total]
}

# From `time`, labels and `value`, to a column for each label if there is one.
spread_parts <- function(columns) {
  labels <- Filter(function(x) is.factor(x) && nlevels(x) > 1, columns)
  times <- unique(columns[[1]])
  if (length(labels) != 1 || "" %in% levels(labels[[1]]) ||
    length(columns[[1]]) != length(times) * nlevels(labels[[1]])) {
    return(columns)
  }
  parts <- split(columns[[length(columns)]], labels[[1]])
  c(list(time = times), parts[unique(as.character(labels[[1]]))])
}

oldest_first <- function(columns) {
  time <- time_columns(columns)
  x <- if (length(time) == 1) unclass(columns[[time]])
  if (is.numeric(x) && isTRUE(x[1] > x[length(x)]) &&
    isFALSE(is.unsorted(rev(x)))) {
    return(lapply(columns, `[`, order(x)))
  }
  columns
}
