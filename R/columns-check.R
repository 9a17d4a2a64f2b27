# Names and types of a data frame's columns.

check_columns <- function(columns, data, most = 1,
                          arg = rlang::caller_arg(columns)) {
  if (!is.character(columns) || !length(columns) %in% seq_len(most)) {
    abort_argument(arg, "the name of a column", columns)
  }
  unknown <- setdiff(columns, names(data))
  if (length(unknown) > 0) {
    abort("unknown_column", c(
      "{.arg {arg}} names no column with {quoted(unknown)}.",
      i = "The columns are {quoted(names(data))}."
    ))
  }
  columns
}

has_word <- function(names, words) {
  spaced <- gsub("(?<=\\p{Ll})(?=\\p{Lu})", " ", valid_text(names), perl = TRUE)
  grepl(
    paste0("(?<!\\pL)(", words, ")(?!\\pL)"), spaced,
    ignore.case = TRUE, perl = TRUE
  )
}

# Unlike `[`, leaves repeated names as they are.
keep_columns <- function(data, keep) {
  new_table(.subset(data, keep), nrow(data))
}

check_numeric_columns <- function(data) {
  numeric <- vapply(data, function(x) {
    is.numeric(x) || (is.logical(x) && all(is.na(x)))
  }, logical(1))
  if (!all(numeric)) {
    abort("not_numeric", c(
      "Parts must hold numbers, but {quoted(names(data)[!numeric])} does not.",
      i = "Convert or drop it. If it names the parts of long data, give it as
           {.arg part}; if it is time, as {.arg time}. If it names markets, use
           {.code sharecast(by = )}."
    ))
  }
  plain_numbers(data)
}
