# Several sheets of one layout, as one table.

# `tables` are the sheets' typed columns. A part that a sheet lacks is missing
# there.
join_sheets <- function(tables, sheets) {
  names <- unique(unlist(lapply(tables, names)))
  check_one_layout(tables, sheets, names)
  sizes <- vapply(tables, function(table) length(table[[1]]), 1)
  columns <- lapply(rlang::set_names(names), function(name) {
    join_cells(
      Map(function(table, size) table[[name]] %||% rep(NA, size), tables, sizes)
    )
  })
  sheet <- factor(rep(sheets, sizes), sheets)
  time <- time_columns(columns)
  years <- sheet_years(sheets)
  dated <- length(time) > 0 && is_dated(time_values(new_table(columns), time))
  if (!anyNA(years) && !dated) {
    inform("sheet", "Taking the sheets' names for the years.")
    return(c(list(year = years[sheet]), columns))
  }
  keys <- c(columns[time], Filter(is.factor, columns))
  rows <- group_numbers(c(list(numeric(sum(sizes))), keys))
  if (max(group_numbers(list(rows, sheet))) > max(rows)) {
    name <- last_of(make.unique(c(names, "sheet")), 1)
    inform("sheet", "The sheets share periods, so the column {quoted(name)}
      tells them apart.")
    columns[[name]] <- sheet
  }
  columns
}

# The one year in each name, or NA.
sheet_years <- function(sheets) {
  year <- "^\\D*((19|20)\\d\\d)\\D*$"
  as.numeric(ifelse(grepl(year, sheets), sub(year, "\\1", sheets), NA))
}

# Months or quarters across the columns take the year that their sheet is named
# for.
add_sheet_year <- function(grid, sheet) {
  year <- sheet_years(sheet)
  if (is.na(year)) {
    return(grid)
  }
  top <- seq_len(min(20, grid$lines))
  bare <- vapply(grid$columns, function(x) {
    cells <- as.character(x[top])
    grepl("^\\pL+\\d?$", cells, perl = TRUE) &
      period_kinds(paste(year, cells)) %in% c("month", "quarter")
  }, logical(length(top)))
  row <- match(TRUE, rowSums(rbind(bare)) > 1)
  dated <- any(vapply(grid$columns, function(x) {
    any(x[top][seq_len(max(0, row - 1, na.rm = TRUE))] == year)
  }, TRUE))
  for (j in which(rbind(bare)[row, ] & !dated)) {
    cells <- as.character(grid$columns[[j]])
    cells[row] <- paste(year, cells[row])
    grid$columns[[j]] <- text_column(cells, identity)
  }
  grid
}

# The sheets must agree in their labels and times, and in some of their numbers.
check_one_layout <- function(tables, sheets, names) {
  layout <- function(table) {
    kinds <- vapply(table, function(x) class(x)[1], "")
    kinds[kinds == "POSIXct"] <- "Date"
    fixed <- kinds != "numeric" | names(table) %in% time_columns(table)
    sort(paste(names(table), kinds)[fixed])
  }
  numbers <- function(table) {
    setdiff(names(Filter(is.numeric, table)), time_columns(table))
  }
  alike <- vapply(tables, function(table) {
    identical(layout(table), layout(tables[[1]])) &&
      !anyDuplicated(names(table)) &&
      any(numbers(table) %in% numbers(tables[[1]]))
  }, TRUE)
  if (!all(alike)) {
    abort("sheet", c(
      "The sheets must have one layout, but the columns of
       {quoted(sheets[!alike])} are not those of {quoted(sheets[1])}.",
      i = "Those are {quoted(names(tables[[1]]))}. Read the sheets one by one."
    ))
  }
  lacking <- setdiff(names, Reduce(intersect, lapply(tables, names)))
  if (length(lacking) > 0) {
    inform("sheet", "Not on every sheet, and missing on the others:
      {quoted(lacking)}.")
  }
}

join_cells <- function(pieces) {
  if (is.factor(pieces[[1]])) {
    return(text_column(join_vectors(lapply(pieces, as.character)), identity))
  }
  clock <- Find(function(x) inherits(x, "POSIXct"), pieces)
  if (!is.null(clock)) {
    pieces <- lapply(pieces, conform_time, clock)
  }
  join_vectors(pieces)
}
