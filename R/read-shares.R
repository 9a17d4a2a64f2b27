# From a clean data frame to shares: which column is what.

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
  options <- given[names(given) %in% setdiff(shaping, "format")]
  options$time <- options$time %||% announce_time(data, options)
  options$part <- options$part %||% guess_part(data, options)
  if (!is.null(options$part)) {
    options$value <- options$value %||% guess_amounts(data, options)
  } else if (is.null(options$value)) {
    check_labels_unused(data, options)
    percent <- attr(data, "percent_columns")
    data <- drop_text_columns(data, options$time)
    attr(data, "percent_columns") <- percent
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
  # Most long data show it early, which saves hashing the whole column.
  if (!repeats(utils::head(periods, 1000), time) && !repeats(periods, time)) {
    return(NULL)
  }
  text <- Filter(is.character, as.list(data)[!names(data) %in% time])
  labels <- lapply(text, function(x) code_values(x)$distinct)
  # Flags and footnotes have gaps; the names of parts have none.
  labels <- labels[lengths(labels) > 1 & !vapply(labels, anyNA, TRUE)]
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
  part <- names(which.max(vapply(labels, function(x) sum(nchar(x)), 1)))
  inform("part_column", "Using {quoted(part)} as the parts.")
  part
}

# An hour that the clocks show twice is no repetition.
repeats <- function(periods, time) {
  twice <- sum(duplicated(periods))
  hourly <- length(time) > 1 || inherits(periods, "POSIXct") ||
    (is.numeric(periods) && isTRUE(periods[1] > 1e9))
  twice > hourly * length(periods) / 20
}

# NULL leaves it to shares() to ask.
guess_amounts <- function(data, options) {
  filled <- vapply(data, function(x) {
    is_plain_number(x) && !(anyNA(x) && all(is.na(x)))
  }, TRUE)
  found <- setdiff(names(data)[filled], c(options$part, options$time))
  if (length(found) > 1) {
    found <- found[is_named(found, "(obs[ _]?)?value|wert")]
  }
  if (length(found) == 1) found
}

# Without a time, a first column that names each row may hold the periods in
# some unknown spelling, or the parts.
check_labels_unused <- function(data, options) {
  timed <- !is.null(options$time %||% options$start %||% options$frequency)
  if (!timed && is.character(data[[1]]) && !anyDuplicated(data[[1]])) {
    abort("time", c(
      "No time was found, and {quoted(data[[1]])} cannot be read as periods.",
      i = "Describe their spelling in {.arg format}. If the periods run across
           the columns, give {.code across = TRUE}. To take the rows in order,
           give {.arg start} or {.arg frequency}."
    ))
  }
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
