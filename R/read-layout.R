# Finds the table in a grid of cells. A "table" has the `names` and `columns`
# below its header, their `places` and `rows` in the file, and whether its
# periods run `across` the columns.

# "empty", "missing", "year", "number", "time" or "text".
cell_kinds <- function(text, na = character()) {
  parsed <- parse_numbers(text, na)
  kinds <- rep("text", length(text))
  kinds[is_numeral(parsed)] <- "number"
  kinds[parsed$missing] <- "missing"
  kinds[text == ""] <- "empty"
  dated <- which(kinds %in% c("text", "number") & nchar(text) %in% 4:60)
  dated <- dated[!grepl("^\\d+[.,]\\d+$|^\\d{5,}$|^\\D*$", text[dated])]
  period <- period_kinds(text[dated])
  kinds[dated[period %in% "year" & kinds[dated] == "number"]] <- "year"
  kinds[dated[!is.na(period) & kinds[dated] == "text"]] <- "time"
  kinds
}

locate_table <- function(grid, options) {
  grid <- respell_times(grid, options)
  size <- max(0, lengths(grid$columns))
  top <- seq_len(min(size, options$skip + 300))
  cells <- matrix(
    as.character(unlist(lapply(grid$columns, function(x) levels(x)[x[top]]))),
    length(top)
  )
  cells <- join_period_rows(cells)
  distinct <- unique(c(cells))
  kinds <- array(
    cell_kinds(distinct, options$na)[match(cells, distinct)], dim(cells)
  )
  if (!any(kinds %in% c("number", "year"))) {
    abort("no_table", c(
      "The file holds no table of numbers.",
      i = "Check {.arg sep}, {.arg skip} and {.arg sheet}."
    ))
  }
  header <- find_header(cells, kinds)
  report_top(cells, kinds, header)
  rows <- header + seq_len(size - header)
  names <- if (header > 0) cells[header, ] else character(ncol(cells))
  columns <- lapply(grid$columns, `[`, rows)
  filled <- vapply(columns, function(x) any(nzchar(levels(x))[x]), TRUE)
  names <- unmark_fractions(names)
  places <- which(filled | nzchar(names))
  table <- list(
    names = gsub("\\s*\n\\s*", " ", names[places]), columns = columns[places],
    places = places, rows = rows, sep = grid$sep, headed = header > 0,
    whole_lines = size == grid$lines, epoch = grid$epoch
  )
  table$across <- options$across %||%
    (!describe_body(kinds)$dated && length(period_cells(table$names)) > 0)
  table
}

# The header is the fullest of the rows above the bulk of the data that have
# text, or periods, where those have numbers or times. 0 if there is none.
find_header <- function(cells, kinds) {
  body <- describe_body(kinds)
  scores <- vapply(seq_len(body$middle - 1), function(row) {
    across <- !body$dated && length(period_cells(cells[row, ])) > 0
    label <- cells[row, body$used[1]]
    if (!across && (!heads_columns(kinds, row, body) || is_summary(label))) {
      return(0)
    }
    names <- cells[row, if (length(body$used) > 1) body$used[-1] else body$used]
    hint <- is_time_name(label) - endsWith(label, ":") - 2 * across
    sum(nzchar(unique(names))) * (1 + 0.001 * hint)
  }, 1)
  scores[duplicated(cells)[seq_along(scores)]] <- 0
  break_tie(scores, rowSums(cells != "") == 0)
}

# From the later half of the rows with numbers: the columns that are `used`,
# those `typed` as numbers or times, and the first that is `timed`.
describe_body <- function(kinds) {
  holds <- function(rows, ...) {
    colMeans(array(kinds[rows, ] %in% c(...), c(length(rows), ncol(kinds))))
  }
  counted <- which(rowSums(kinds == "number" | kinds == "year") > 0)
  late <- counted[counted >= stats::median(counted)]
  used <- which(holds(late, "empty") < 1)
  list(
    first = counted[1], middle = late[1], used = used,
    typed = intersect(which(holds(late, "text") < 0.5), used),
    timed = utils::head(which(holds(late, "time", "year") > 0.5), 1),
    dated = any(holds(late, "time") > 0.5)
  )
}

# Parts may have numbers for names, above an empty corner.
heads_columns <- function(kinds, row, body) {
  corner <- kinds[row, body$timed]
  !any(corner %in% c("time", "year")) && (
    any(kinds[row, body$typed] == "text") ||
      (identical(corner, "empty") && row == body$first)
  )
}

# Titles tend to stand apart from a table, and units and codes below its names.
break_tie <- function(scores, blank) {
  if (max(0, scores) == 0) {
    return(0)
  }
  best <- which(scores == max(scores))
  block <- cumsum(blank)[best]
  best[match(max(block), block)]
}

# Years above quarters or months become one row of periods.
join_period_rows <- function(cells) {
  for (row in seq_len(min(20, max(0, nrow(cells) - 1)))) {
    years <- grepl("^\\d{4}$", cells[row, ])
    if (!any(years) || any(nzchar(cells[row, -1]) & !years[-1]) || years[1]) {
      next
    }
    at <- which(
      cumsum(years) > 0 & grepl("\\pL", cells[row + 1, ], perl = TRUE) &
        !is_numeral(parse_numbers(cells[row + 1, ]))
    )
    joined <- paste(cells[row, years][cumsum(years)[at]], cells[row + 1, at])
    if (length(at) > 1 && !any(period_kinds(joined) %in% c(NA, "year"))) {
      cells[row + 1, at] <- joined
      cells[row, ] <- ""
    }
  }
  cells
}

# The positions of a header's periods, if they outnumber the names after them.
# Amounts can look like years, but do not step like them.
period_cells <- function(header) {
  kinds <- period_kinds(header)
  serial <- grepl("^\\d{5,8}$", header)
  stamp <- if (sum(serial) > 2) read_time(as.numeric(header[serial]))
  if (!is.null(stamp) && stamp$unit != "number" &&
    period_count(infer_calendar(stamp)) == sum(serial)) {
    kinds[serial] <- "date"
  }
  found <- which(!is.na(kinds))
  if (length(found) < 2) {
    return(NULL)
  }
  after <- header[seq_along(header) > found[1] & is.na(kinds)]
  years <- full_year(time_fields(header[kinds %in% "year"])[, "year"])
  steps <- diff(years)
  even <- length(years) < 2 || (abs(sum(sign(steps))) == length(steps) &&
    stats::median(abs(steps)) <= 10)
  numbers <- is_numeral(parse_numbers(after))
  alike <- length(found) > 3 || length(unique(kinds[found])) == 1
  if (all(length(found) >= sum(nzchar(after)), even, alike, !numbers)) {
    found
  }
}

is_summary <- function(text) {
  is_named(text, paste0(
    "(", total_names, ")( .*)?|.* totals?|average|avg[.]?|mean|all periods"
  ))
}

report_top <- function(cells, kinds, header) {
  above <- which(rowSums(cells != "") > 0 & seq_len(nrow(cells)) < header)
  numbers <- rowSums(kinds == "number")
  if (any(numbers[above] >= max(2, max(numbers) / 2) &
    rowSums(kinds[above, , drop = FALSE] == "text") < 2)) {
    abort("layout", c(
      "There are rows of numbers above row {header}, which looks like the
       header.",
      i = "Keep one table in the file, or pass over rows with {.arg skip}."
    ))
  }
  if (length(above) > 0) {
    inform("rows_dropped", "Leaving out {length(above)} row{?s} above the
      header, which is row {header}.")
  }
}

# Periods across the columns become a column of time.
turn_table <- function(table) {
  periods <- period_cells(table$names) %||% seq_along(table$names)[-1]
  labels <- seq_len(periods[1] - 1)
  dropped <- setdiff(table$names[-c(labels, periods)], "")
  if (length(dropped) > 0) {
    inform("column_dropped", "Leaving out {quoted(dropped)}: not a period.")
  }
  rows <- length(table$rows)
  corner <- table$names[labels] == "" | is_time_name(table$names[labels])
  table$names[labels][corner] <- "part"
  cells <- unlist(lapply(table$columns[periods], as.character))
  list(
    names = make.unique(c("time", table$names[labels], "value")),
    columns = c(
      list(relabel(rep(seq_along(periods), each = rows), table$names[periods])),
      lapply(table$columns[labels], rep, length(periods)),
      list(text_column(cells))
    ),
    rows = rep(table$rows, length(periods)), sep = table$sep,
    epoch = table$epoch,
    roles = c("time", rep("text", length(labels)), "number")
  )
}

# Eurostat joins its keys with commas in one column, and names the columns'
# dimension after a backslash: "freq,unit,geo\TIME_PERIOD".
split_keys <- function(table) {
  names <- strsplit(sub("\\\\.*", "", table$names[1]), ",", fixed = TRUE)[[1]]
  x <- table$columns[[1]]
  if (!is.factor(x) || table$sep == "," ||
    !grepl("^\\w+(,\\w+)+(\\\\\\w+)?$|^\\w+\\\\\\w+$", table$names[1])) {
    return(table)
  }
  keys <- strsplit(levels(x), ",", fixed = TRUE)
  whole <- lengths(keys) == length(names)
  if (mean(whole[x]) < 0.5) {
    return(table)
  }
  keys[!whole] <- lapply(levels(x)[!whole], c, character(length(names)))
  table$columns <- c(lapply(seq_along(names), function(k) {
    relabel(as.integer(x), trim_text(vapply(keys, `[`, "", k)))
  }), table$columns[-1])
  table$names <- c(names, table$names[-1])
  table
}
