#' Read a file as people save it
#'
#' `read_market()` reads a CSV, TSV, table of spaces or Excel workbook into a
#' clean data frame. `read_shares()` goes on to [shares()], and finds the column
#' of parts in long data. Ordinary files need no arguments. Whatever is left out
#' or guessed is mentioned, and a file that could mean two things gives an error
#' that names the argument to settle it.
#'
#' @section What is understood:
#' * **Text** in UTF-8, UTF-16 or Windows-1252, with any line ends.
#' * **Layouts**: wide, long, or with the periods across the columns. Titles,
#'   notes, a row of units, empty rows and columns, and totals are left out. A
#'   period that is written only on its first row is filled down.
#' * **Numbers** with a decimal point or comma, thousands separators, currency
#'   signs, or a flag such as `p` or `*`. `12%` is 12. `n/a`, `..`, `:`, `-` and
#'   the like are missing. Other text among numbers, such as `5k` or `<1`, is an
#'   error.
#' * **Times** in the spellings of [shares()]. Newest-first rows are reversed.
#' * **Names** as typed, less the spaces around them.
#'
#' A file may hold up to 1 GB, also once unpacked if it is a workbook.
#'
#' @param file A string, the path of the file.
#' @param sheet The name or position of a workbook's sheet. By default the only
#'   one with a table.
#' @param sep A character that separates the cells; `" "` for runs of spaces.
#' @param dec `"."` or `","`: the decimal mark. It matters only if every number
#'   could be read both ways, like `1,234`. The default is then a comma if
#'   semicolons separate the cells, and else a point.
#' @param encoding A string that [iconv()] knows.
#' @param skip A whole number of rows to pass over.
#' @param na A character vector of further spellings of a missing value.
#' @param text A character vector of columns to keep as text, such as codes.
#' @param across A logical: whether the periods run across the columns.
#' @param day_first A logical: whether `01/02/2019` is in February. By default
#'   the whole column decides.
#' @param frequency A number. Of a column with several kinds of period, it picks
#'   the years (1), quarters (4), months (12) or weeks (52). `read_shares()`
#'   also passes it to `shares()`.
#' @param merge_names A logical: whether names that differ only in case or
#'   spaces are one, unless they have values in the same period.
#' @param ... The arguments of `read_market()` and of [shares()].
#' @return `read_market()` gives a data frame of numbers, text and times. A time
#'   is a `Date`, at the start of a month, quarter or week; a year is a number.
#'   Periods across the columns become the column `time`, beside a column for
#'   each row of the file or, if rows have several labels, beside those and
#'   `value`. `read_shares()` gives a [shares()] object.
#' @seealso [write_forecast()]
#' @examples
#' file <- system.file("extdata", "casualties.csv", package = "sharecast")
#' writeLines(head(readLines(file)))
#' head(read_market(file))
#' read_shares(file)
#' @export
read_market <- function(file, sheet = NULL, sep = NULL, dec = NULL,
                        encoding = NULL, skip = 0, na = character(),
                        text = character(), across = NULL, day_first = NULL,
                        frequency = NULL, merge_names = TRUE) {
  check_given(file = missing(file))
  file <- check_file(file)
  options <- check_reading(list(
    sheet = sheet, sep = sep, dec = dec, encoding = encoding,
    skip = check_count(skip, 0), na = na, text = text, across = across,
    day_first = day_first, frequency = frequency, merge_names = merge_names
  ))
  format <- workbook_format(file)
  if (is.null(format) && !is.null(sheet)) {
    abort("sheet", "The file is no workbook, so it has no {.arg sheet}.")
  }
  table <- if (is.null(format)) {
    text_table(file, options)
  } else {
    workbook_table(file, format, options)
  }
  clean_table(table, options)
}

check_reading <- function(options) {
  given <- Filter(Negate(is.null), options)
  for (name in intersect(c("across", "day_first", "merge_names"), names(given))) {
    check_flag(given[[name]], name)
  }
  for (name in intersect(c("na", "text", "encoding"), names(given))) {
    if (!is.character(given[[name]]) || anyNA(given[[name]])) {
      abort_argument(name, "text", given[[name]])
    }
  }
  check_choice(given$dec %||% ".", c(".", ","), "dec")
  check_number(given$frequency %||% 1, 1, 1e6, arg = "frequency")
  sep <- given$sep %||% ","
  if (!rlang::is_string(sep) || !grepl("^[^[:alnum:]\"\n\r.]$", sep)) {
    abort_argument("sep", "one character", sep)
  }
  options
}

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

# Notes may have been all that an unnamed column held.
drop_empty_columns <- function(table) {
  keep <- nzchar(table$names)
  keep[!keep] <- vapply(which(!keep), function(j) {
    !all(cells_are(table, j, "empty"))
  }, TRUE)
  fields <- c("names", "columns", "kinds", "roles")
  table[fields] <- lapply(table[fields], `[`, keep)
  table
}

# An unnamed first column of row numbers is left out.
name_columns <- function(table) {
  if (table$names[1] == "" && table$headed && length(table$names) > 2) {
    if (counts_rows(table$columns[[1]])) {
      inform("column_dropped", "Leaving out the first column: row numbers.")
      fields <- c("names", "columns", "kinds", "roles")
      table[fields] <- lapply(table[fields], `[`, -1)
    } else {
      table$names[1] <- if (table$roles[1] == "text") "part" else "time"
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
  attempt(guess_time(new_table(some)))$value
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

#' @rdname read_market
#' @export
read_shares <- function(file, ...) {
  check_given(file = missing(file))
  given <- list(...)
  reading <- names(formals(read_market))[-1]
  shaping <- names(formals(shares))[-1]
  check_known(given, c(reading, shaping))
  if (is.character(given$part)) {
    given$text <- c(given$text, given$part)
  }
  data <- rlang::inject(read_market(file, !!!given[names(given) %in% reading]))
  options <- given[names(given) %in% shaping]
  options$time <- options$time %||% announce_time(data, options)
  options$part <- options$part %||% guess_part(data, options)
  if (is.null(options$part) && is.null(options$value)) {
    data <- drop_text_columns(data, options$time)
  }
  rlang::inject(shares(data, !!!options))
}

announce_time <- function(data, options) {
  time <- time_columns(data[!names(data) %in% c(options$part, options$value)])
  if (length(time) > 0) {
    inform("time_column", "Using {quoted(time)} as time.")
  }
  time
}

# Data are long if a period repeats. Of columns that say the same, such as a
# code and a name, the wordiest is taken.
guess_part <- function(data, options) {
  time <- intersect(options$time, names(data))
  periods <- if (length(time) == 1) data[[time]] else group_numbers(data[time])
  if (length(code_values(periods)$distinct) == length(periods)) {
    return(NULL)
  }
  text <- Filter(is.character, as.list(data)[!names(data) %in% time])
  labels <- lapply(text, function(x) code_values(x)$distinct)
  labels <- labels[lengths(labels) > 1]
  same <- length(labels) == 1 || (length(labels) > 1 &&
    all(lengths(labels) == max(group_numbers(text[names(labels)]))))
  if (!same) {
    abort("part", c(
      "A period appears more than once, so the data look long, but no one column
       holds the parts.",
      i = "Give {.arg part}, from {quoted(setdiff(names(data), time))}. For
           several markets, use {.fn read_market} and {.code sharecast(by = )}."
    ))
  }
  part <- names(which.max(vapply(labels, function(x) sum(nchar(x), na.rm = TRUE), 1)))
  inform("part_column", "Using {quoted(part)} as the parts.")
  part
}

drop_text_columns <- function(data, time) {
  text <- vapply(data, is.character, TRUE) & !names(data) %in% time
  numbers <- vapply(data[text], function(x) {
    any(is_numeral(parse_numbers(x[!is.na(x)])))
  }, TRUE)
  if (any(numbers)) {
    abort("not_numeric", c(
      "There are both numbers and text in {quoted(names(numbers)[numbers])}.",
      i = "Give the spellings of a missing value in {.arg na}, or the columns of
           the parts in {.arg value}."
    ))
  }
  if (any(text)) {
    inform("column_dropped", "Leaving out {quoted(names(data)[text])}: text is
      not a part.")
  }
  keep_columns(data, !text)
}
