# Sorts a table's rows into data, totals and notes.

# Adds the `kinds` of each text column's levels, and each column's role: "time",
# "number" or "text". Most of a column's cells decide.
classify_columns <- function(table, options) {
  table$kinds <- lapply(table$columns, function(x) {
    if (is.factor(x)) cell_kinds(levels(x), options$na)
  })
  table$roles <- table$roles %||% unlist(Map(function(x, kinds, name) {
    if (!is.factor(x)) {
      return(if (inherits(x, "Date")) "time" else "number")
    }
    counts <- tabulate(x, nlevels(x))
    share <- function(...) sum(counts[kinds %in% c(...)])
    wordy <- share("text") > share("number", "year", "time")
    if (wordy || name %in% options$text) {
      "text"
    } else if (share("time") > share("number")) {
      "time"
    } else {
      "number"
    }
  }, table$columns, table$kinds, table$names))
  table
}

# For each row, whether column `j` holds one of the `kinds`.
cells_are <- function(table, j, kinds) {
  x <- table$columns[[j]]
  if (is.factor(x)) {
    (table$kinds[[j]] %in% kinds)[x]
  } else {
    own <- if (inherits(x, "Date")) "time" else "number"
    (c(own, "empty") %in% kinds)[1L + is.na(x)]
  }
}

count_cells <- function(table, columns, kinds) {
  Reduce(`+`, lapply(columns, cells_are, table = table, kinds = kinds), 0L)
}

keep_rows <- function(table, keep) {
  table$columns <- lapply(table$columns, `[`, keep)
  table$rows <- table$rows[keep]
  table
}

# Only rows that stand out in some column need a closer look.
odd_rows <- function(table) {
  label <- label_column(table)
  flags <- lapply(seq_along(table$columns), function(j) {
    x <- table$columns[[j]]
    if (!is.factor(x)) {
      return(if (j == label && anyNA(unclass(x))) which(is.na(x)))
    }
    odd <- j == label & (table$roles[j] == "text" |
      table$kinds[[j]] %in% c("text", "empty", "missing"))
    if (any(odd)) which(odd[x])
  })
  # A footnote may start with its number.
  size <- length(table$rows)
  sort(unique(c(unlist(flags), last_of(seq_len(size), min(size, 50)))))
}

# The column that says what a row is.
label_column <- function(table) {
  c(which(table$roles == "time"), 1)[1]
}

drop_other_rows <- function(table) {
  odd <- odd_rows(table)
  some <- keep_rows(table, odd)
  label <- label_column(table)
  text <- as.character(some$columns[[label]])
  values <- setdiff(which(table$roles == "number"), label)
  if (length(values) == 0) {
    values <- label
  }
  columns <- seq_along(some$columns)
  count <- function(which, kinds) {
    rep_len(count_cells(some, columns[which], kinds), length(odd))
  }
  empty <- count(TRUE, "empty") == length(columns)
  dated <- cells_are(some, label, c("time", "year")) |
    (cells_are(some, label, "number") & count(-label, "text") == 0)
  named <- !cells_are(some, label, c("empty", "missing"))
  numbers <- count(values, c("number", "year")) +
    named * count(values, "missing")
  prose <- table$roles[label] != "text" & cells_are(some, label, "text") &
    grepl("^[^[:alnum:]]|: |:$|^\\D+ \\D+ \\D", text)
  repeated <- table$headed & text == table$names[label] & nzchar(text)
  note <- !empty & !dated & (numbers == 0 | prose | repeated %in% TRUE)
  # Units such as 1000 may stand below the header, with no label.
  note <- note | (odd == 1 & !empty & cells_are(some, label, "empty") &
    length(values) > 1 & length(unique(first_cells(some, values))) == 1)
  total <- !empty & !note & total_rows(table, some, odd, label, values)
  if (isTRUE(odd[1] == 1 && note[1]) && !table$across) {
    table <- take_units(table, first_cells(some, TRUE), values)
  }
  report_rows(some, note, "Leaving out notes, in")
  report_rows(some, total, "Leaving out totals, in")
  if (!any(empty | note | total)) {
    return(table)
  }
  keep_rows(table, -odd[empty | note | total])
}

first_cells <- function(table, columns) {
  vapply(table$columns[columns], function(x) as.character(x[1]), "")
}

# What the row below the header says of the `units` of the columns of `values`.
# Two columns under one name, such as a count and its percentage, each get
# theirs.
take_units <- function(table, units, values) {
  units <- gsub("^[[(]|[])]$", "", units[values])
  percent <- says_percent(units)
  known <- percent | is_named(units, known_units)
  if (length(unique(units[nzchar(units)])) < 2 || !any(known)) {
    return(table)
  }
  names <- table$names[values]
  names <- c("", names)[cummax(seq_along(names) * nzchar(names)) + 1]
  shared <- names %in% names[duplicated(names)]
  table$names[values] <- ifelse(shared, paste(names, units), names)
  table$percent <- table$names[values][percent]
  inform("mixed_units", "The row below the header gives different units:
    {quoted(unique(units[nzchar(units)]))}. Check that the parts are in one.")
  table
}

# A total stands where a period should, or is a last row with no label that sums
# the others. Among names, the amounts have to show it; see read-totals.R.
total_rows <- function(table, some, odd, label, values) {
  x <- some$columns[[label]]
  total <- logical(length(odd))
  if (is.factor(x) && table$roles[label] != "text") {
    total <- is_summary(levels(x))[x]
  }
  last <- max(0, which(cells_are(some, values[1], c("number", "year"))))
  if (last > 0 && cells_are(some, label, "empty")[last]) {
    total[last] <- total[last] || sums_the_rest(
      table$columns[[values[1]]], odd[last]
    )
  }
  total
}

sums_the_rest <- function(x, row) {
  readings <- if (is.factor(x)) {
    lapply(parse_numbers(levels(x))[c("dot", "comma")], `[`, x)
  } else {
    list(x)
  }
  any(vapply(readings, function(x) {
    isTRUE(abs(sum(x[-row], na.rm = TRUE) / x[row] - 1) < 0.001)
  }, TRUE))
}

report_rows <- function(table, flags, opening) {
  if (any(flags)) {
    inform(
      "rows_dropped", "{opening} row {enumerate(unique(table$rows[flags]))}."
    )
  }
}

# Cells that slid into other columns would be read as other parts' amounts.
check_widths <- function(table) {
  empty <- function(j) cells_are(table, j, "empty")
  last <- length(table$columns)
  if (grepl(" ", table$sep) && any(empty(last))) {
    abort("layout", c(
      "Row {enumerate(table$rows[empty(last)])} has fewer cells than the
       others, and spaces do not show which are missing.",
      i = "Write NA for a missing value, and put quotes around names with
           spaces."
    ))
  }
  spare <- seq_len(last) > max(0, which(nzchar(table$names)))
  spilled <- spare & table$roles == "number" & table$headed & table$sep != ""
  if (any(spilled)) {
    abort("layout", c(
      "Row {enumerate(table$rows[!empty(which(spilled)[1])])} has more cells
       than the header.",
      i = "A number or name may hold the separator without quotes around it.
           Correct the file, or give {.arg sep}."
    ))
  }
}

# write.table() gives its row names no header, not even an empty one.
name_row_names <- function(table) {
  last <- length(table$names)
  if (last < 3 || !identical(nzchar(table$names), seq_len(last) < last)) {
    return(table)
  }
  first <- table$columns[[1]]
  unheaded <- any(
    !is_time_name(table$names[1]), table$roles[2] == "time", counts_rows(first)
  )
  full <- !cells_are(table, last, "empty")
  if (all(unheaded, table$sep != "", !duplicated(first), full)) {
    table$names <- c("", table$names[-last])
  }
  table
}

counts_rows <- function(x) {
  identical(as.character(x), as.character(seq_along(x)))
}
