#' Write a forecast to a file
#'
#' The file is CSV, or a workbook if its name ends in `.xlsx`, which needs
#' package openxlsx. The names of other kinds of workbook are an error.
#'
#' CSV is written in UTF-8 with a byte-order mark, which spreadsheets need to
#' show accents. Text that a spreadsheet would run as a formula, because it
#' starts with `=`, `+`, `-` or `@`, gets an apostrophe in front, and so stays
#' text.
#'
#' Times of day are those on the data's own clocks. If these show a time twice,
#' as when daylight saving ends, all get their offset from UTC.
#'
#' @param x A forecast, or the result of [`sharecast(by = )`][many-markets].
#' @param file A string, the path to write to.
#' @return `x`, invisibly.
#' @examples
#' file <- tempfile(fileext = ".csv")
#' write_forecast(sharecast(ibm_generations, h = 2), file)
#' read_market(file)
#' @export
write_forecast <- function(x, file) {
  check_given(x = missing(x), file = missing(file))
  x <- check_class(x, c("sharecast_forecast", "market_forecasts"), "a forecast")
  if (!rlang::is_string(file) || !nzchar(file)) {
    abort_argument("file", "the path of a file", file)
  }
  workbook <- wants_workbook(file)
  columns <- lapply(as.data.frame(x), function(column) {
    if (inherits(column, "POSIXct")) local_times(column) else column
  })
  result <- attempt(
    if (workbook) write_workbook(columns, file) else write_csv(columns, file)
  )
  trouble <- c(result$error, if (workbook) result$warnings)
  if (length(trouble) > 0) {
    abort("file", c("Cannot write {.val {file}}.", x = "{trouble[1]}"))
  }
  invisible(x)
}

wants_workbook <- function(file) {
  if (is_named(file, ".*[.](xl[st][bm]?|xltx|[fo]?ods|numbers)")) {
    abort("file", "Cannot write that kind of workbook. End {.arg file} in
      {.val .csv} or {.val .xlsx}.")
  }
  workbook <- is_named(file, ".*[.]xlsx")
  if (workbook && !requireNamespace("openxlsx", quietly = TRUE)) {
    abort("missing_package", "A workbook needs package openxlsx. Install it, or
      end {.arg file} in {.val .csv}.")
  }
  workbook
}

local_times <- function(times) {
  if (is_utc(zone_of(times))) {
    return(times)
  }
  distinct <- unique(times)
  text <- format(distinct, "%F %T")
  if (anyDuplicated(text)) {
    text <- sub("(\\d\\d)$", ":\\1", format(distinct, "%F %T%z"))
  }
  text[match(times, distinct)]
}

write_csv <- function(columns, file) {
  columns <- lapply(columns, function(column) {
    if (is.character(column) || is.factor(column)) defuse(column) else column
  })
  names(columns) <- defuse(names(columns))
  data.table::fwrite(
    columns, file, bom = TRUE, quote = TRUE, nThread = thread_count()
  )
}

write_workbook <- function(columns, file) {
  check_limit(length(columns[[1]]), 1048575, "rows on a sheet")
  columns <- lapply(lapply(columns, plain_key), function(column) {
    if (is.character(column) || is.factor(column)) as_utf8(column) else column
  })
  openxlsx::write.xlsx(new_table(columns), file)
}

defuse <- function(text) {
  sub("^(?=\\s*[-=+@]|[\t\r])", "'", as_utf8(text), perl = TRUE)
}
