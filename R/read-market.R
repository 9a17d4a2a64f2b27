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
#'   period that is written only on its first row is filled down, and keys that
#'   Eurostat joins with commas become columns.
#' * **Workbooks** with dates from 1900 or from 1904.
#' * **Numbers** with a decimal point or comma, thousands separators, currency
#'   signs, or a flag such as `p` or `*`. `12%` is 12. `n/a`, `..`, `:`, `-`,
#'   `#DIV/0!` and the like are missing. Other text among numbers, such as `5k`,
#'   `<1` or `Inf`, is an error.
#' * **Times** in the spellings of [reading-time]. Newest-first rows are
#'   reversed.
#' * **Names** as typed, less the spaces around them. Those that differ only in
#'   Unicode form or width are one.
#'
#' A file may hold up to 1 GB, also once unpacked if it is a workbook.
#'
#' @param file A string, the path of the file.
#' @param sheet The names or positions of a workbook's sheets. By default the
#'   only one with a table. Several of one layout are read as one table. If they
#'   share periods, a column `sheet` tells them apart; if their rows give no
#'   year and their names do, those become the column `year`.
#' @param sep A character that separates the cells; `" "` for runs of spaces.
#' @param dec `"."` or `","`: the decimal mark. It matters only if every number
#'   could be read both ways, like `1,234`. The default is then a comma if
#'   semicolons separate the cells, and else a point.
#' @param encoding A string that [iconv()] knows.
#' @param skip A whole number of rows to pass over.
#' @param na A character vector of further spellings of a missing value.
#' @param text A character vector of columns to keep as text, such as codes.
#' @param across A logical: whether the periods run across the columns.
#' @inheritParams shares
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
#'   `value`. If only some columns are marked as percentages, the attribute
#'   `percent_columns` names them for `shares()`. `read_shares()` gives a
#'   [shares()] object.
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
                        frequency = NULL, merge_names = TRUE, format = NULL,
                        tz = NULL) {
  check_given(file = missing(file))
  file <- check_file(file)
  options <- check_reading(list(
    sheet = sheet, sep = sep, dec = dec, encoding = encoding,
    skip = check_count(skip, 0), na = na, text = text, across = across,
    day_first = day_first, frequency = frequency, merge_names = merge_names,
    format = format, tz = tz
  ))
  kind <- workbook_format(file)
  if (is.null(kind) && !is.null(sheet)) {
    abort("sheet", "The file is no workbook, so it has no {.arg sheet}.")
  }
  tables <- if (is.null(kind)) {
    list(text_table(file, options))
  } else {
    workbook_tables(file, kind, options)
  }
  clean_tables(tables, options)
}

check_reading <- function(options) {
  given <- without_nulls(options)
  check_flag(given$across %||% FALSE, "across")
  check_flag(given$merge_names, "merge_names")
  for (name in intersect(c("na", "text", "encoding"), names(given))) {
    if (!is.character(given[[name]]) || anyNA(given[[name]])) {
      abort_argument(name, "text", given[[name]])
    }
  }
  check_choice(given$dec %||% ".", c(".", ","), "dec")
  do.call(new_reading, options[names(formals(new_reading))])
  sep <- given$sep %||% ","
  if (!rlang::is_string(sep) || !grepl("^[^[:alnum:]\"\n\r.]$", sep)) {
    abort_argument("sep", "one character", sep)
  }
  options
}
