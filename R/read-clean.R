# From a table of cells to a clean data frame.

# `tables` has one for each sheet, under its name.
clean_tables <- function(tables, options) {
  typed <- lapply(tables, type_columns, options)
  columns <- typed[[1]]
  if (length(typed) > 1) {
    columns <- join_sheets(typed, names(tables))
  }
  data <- tidy_columns(columns, tables[[1]]$across, options)
  percent <- intersect(unlist(lapply(typed, attr, "percent")), names(data))
  if (length(percent) > 0) {
    attr(data, "percent_columns") <- percent
  }
  data
}

type_columns <- function(table, options) {
  table <- split_keys(table)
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
  table <- if (table$across) turn_table(table) else name_columns(table)
  fill_periods(convert_columns(table, options))
}

tidy_columns <- function(columns, across, options) {
  columns <- lapply(columns, merge_labels)
  names(columns) <- merge_labels(names(columns))
  columns <- drop_file_totals(columns)
  if (options$merge_names) {
    for (j in which(vapply(columns, is.factor, TRUE))) {
      columns[[j]] <- merge_spellings(columns, j)
    }
    columns <- merge_columns(columns)
  }
  if (across) {
    columns <- spread_parts(columns)
  }
  new_table(oldest_first(lapply(columns, cell_values)))
}

# Text in place of a factor, and NA for its empty cells.
cell_values <- function(x) {
  if (is.factor(x)) replace(levels(x), levels(x) == "", NA)[x] else x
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
    years <- all(cells_are(table, 1, c("year", "empty")))
    if (counts_rows(table$columns[[1]]) || (!years && has_row_names(table))) {
      inform("column_dropped", "Leaving out the first column: row numbers.")
      table <- keep_table_columns(table, -1)
    } else {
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

# Sorting or filtering leaves row numbers in no pattern. They are known by being
# distinct and whole, beside a column that holds the time.
has_row_names <- function(table) {
  first <- table$columns[[1]]
  timed <- table$roles[-1] == "time" | is_time_name(table$names[-1])
  any(timed) && !anyDuplicated(first) &&
    all(grepl("^[1-9][0-9]*$", as.character(first)))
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

# From `time`, labels and `value`, to a column for each label if there is one.
spread_parts <- function(columns) {
  labels <- Filter(function(x) is.factor(x) && nlevels(x) > 1, columns)
  values <- columns[[max(which(vapply(columns, is.numeric, TRUE)))]]
  times <- unique(columns[[1]])
  if (length(labels) != 1 || "" %in% levels(labels[[1]]) ||
    length(columns[[1]]) != length(times) * nlevels(labels[[1]])) {
    return(columns)
  }
  parts <- split(values, labels[[1]])
  c(list(time = times), parts[unique(as.character(labels[[1]]))])
}

oldest_first <- function(columns) {
  time <- time_columns(columns)
  x <- if (length(time) == 1) unclass(columns[[time]])
  if (is.numeric(x) && isTRUE(x[1] > x[length(x)]) &&
    isFALSE(is.unsorted(rev(x)))) {
    # Of an hour that the clocks show twice, the later comes first here.
    rows <- if (inherits(columns[[time]], "POSIXct")) {
      rev(seq_along(x))
    } else {
      order(x)
    }
    return(lapply(columns, `[`, rows))
  }
  columns
}
