#' Write a forecast to a CSV file
#'
#' The file is UTF-8 with a byte-order mark, which spreadsheets need to show
#' accents. Text that a spreadsheet would run as a formula, because it starts
#' with `=`, `+`, `-` or `@`, gets an apostrophe in front, and so stays text.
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
  check_class(x, c("sharecast_forecast", "market_forecasts"), "a forecast")
  if (!rlang::is_string(file) || !nzchar(file)) {
    abort_argument("file", "the path of a file", file)
  }
  columns <- lapply(as.data.frame(x), function(column) {
    if (is.character(column) || is.factor(column)) defuse(column) else column
  })
  names(columns) <- defuse(names(columns))
  result <- attempt(data.table::fwrite(columns, file, bom = TRUE, quote = TRUE))
  if (!is.null(result$error)) {
    abort("file", c("Cannot write {.val {file}}.", x = "{result$error}"))
  }
  invisible(x)
}

defuse <- function(text) {
  sub("^(?=\\s*[-=+@]|[\t\r])", "'", enc2utf8(as.character(text)), perl = TRUE)
}
