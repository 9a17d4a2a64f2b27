# Turns a table's columns of text into numbers, times and names.

convert_columns <- function(table, options) {
  columns <- stats::setNames(table$columns, table$names)
  text <- vapply(columns, is.factor, TRUE)
  columns <- lapply(columns, used_levels)
  roles <- table$roles
  epoch <- table$epoch %||% 0
  for (j in which(text & roles == "number")) {
    spelled <- spell_periods(levels(columns[[j]]), table$names[j], j == 1)
    if (!is.null(spelled)) {
      columns[[j]] <- relabel(as.integer(columns[[j]]), spelled)
      roles[j] <- "time"
    }
  }
  for (j in which(roles == "text")) {
    names <- unmark_fractions(levels(columns[[j]]))
    # Setting the levels copies the column.
    if (!identical(names, levels(columns[[j]]))) {
      levels(columns[[j]]) <- names
    }
  }
  numbers <- roles == "number"
  read <- read_numbers(columns[numbers & text], table, options)
  columns[numbers & text] <- read$columns
  percent <- c(table$percent, read$percent)
  columns[numbers] <- lapply(columns[numbers], as.numeric)
  for (j in which(roles == "time" & text)) {
    columns <- one_frequency(columns, j, options$frequency)
    columns[[j]] <- read_periods(
      columns[[j]], names(columns)[j], options, epoch
    )
  }
  structure(date_serials(columns, epoch), percent = percent)
}

used_levels <- function(x) {
  used <- if (is.factor(x)) tabulate(x, nlevels(x)) > 0
  if (all(used)) x else relabel(cumsum(used)[x], levels(x)[used])
}

# The `columns` as numbers, and the names of those in `percent` if not all are.
read_numbers <- function(columns, table, options) {
  parsed <- lapply(columns, function(x) {
    c(parse_numbers(levels(x), options$na), list(text = levels(x)))
  })
  marks <- decimal_marks(parsed, table$sep, options$dec %||% table$dec)
  report_spellings(parsed)
  percent <- report_percent(parsed)
  columns <- Map(function(x, parsed, mark, name) {
    values <- if (mark == ".") parsed$dot else parsed$comma
    bad <- is.na(values) & !parsed$missing
    if (any(bad)) {
      abort("not_numeric", c(
        "Cannot read {quoted(parsed$text[bad])} as a number, in column
         {quoted(name)}, row {enumerate(unique(table$rows[bad[x]]))}.",
        i = "If it means a missing value, give it in {.arg na}. If the column
             holds names, give it in {.arg text}. See also {.arg dec}."
      ))
    }
    values[x]
  }, columns, parsed, marks, names(columns))
  list(columns = columns, percent = percent)
}

report_spellings <- function(parsed) {
  found <- function(name) {
    unique(unlist(lapply(parsed, function(x) x$text[x[[name]]])))
  }
  missing <- setdiff(found("missing"), c("", "NA"))
  if (length(missing) > 0) {
    inform("missing_values", "Reading {quoted(missing)} as missing.")
  }
  if (length(found("flagged")) > 0) {
    inform("flags", "Ignoring the flags after numbers, as in
      {quoted(found('flagged')[1])}.")
  }
}

report_percent <- function(parsed) {
  percent <- vapply(parsed, function(x) any(x$percent), TRUE)
  bare <- vapply(parsed, function(x) {
    any(!x$percent & x$dot != 0, !x$percent & x$comma != 0, na.rm = TRUE)
  }, TRUE)
  bare <- bare & !is_time_name(names(parsed))
  money <- vapply(parsed, function(x) any(x$money), TRUE)
  signed <- percent | money
  if (any(percent & bare)) {
    inform("mixed_units", "Only some of the numbers in
      {quoted(names(parsed)[percent & bare])} have a percent sign. Check that
      the parts are in one unit.")
  } else if (any(signed) && any(bare & !signed)) {
    inform("mixed_units", "There are percent or currency signs in
      {quoted(names(parsed)[signed])}, and none in
      {quoted(names(parsed)[bare & !signed])}. Check that the parts are in one
      unit.")
  }
  if (any(bare)) names(parsed)[percent & !bare]
}

name_key <- function(names) {
  tolower(gsub("[\\h\\v]", "", label_key(names), perl = TRUE))
}

# Names that differ in case or spaces take the commonest spelling. Unlike those
# of merge_labels(), they are different things if they share a period.
merge_spellings <- function(columns, j) {
  x <- columns[[j]]
  keys <- name_key(levels(x))
  if (!anyDuplicated(keys)) {
    return(x)
  }
  common <- order(-tabulate(x, nlevels(x)))
  merged <- levels(x)[common][match(keys, keys[common])]
  context <- c(time_columns(columns), names(Filter(is.factor, columns[-j])))
  row <- group_numbers(c(columns[unique(context)], list(keys[x])))
  distinct <- !duplicated(group_numbers(list(row, x)))
  apart <- keys %in% keys[x[distinct][duplicated(row[distinct])]]
  report_spellings_of_names(
    levels(x)[!apart & merged != levels(x)], levels(x)[apart]
  )
  relabel(as.integer(x), ifelse(apart, levels(x), merged))
}

# The same for columns, which are one if no row has a value in both.
merge_columns <- function(columns) {
  joined <- join_columns(columns, name_key(names(columns)))
  report_spellings_of_names(joined$merged, joined$apart)
  joined$columns
}

report_spellings_of_names <- function(merged, apart) {
  if (length(merged) > 0) {
    inform("names_merged", c(
      "Merging {quoted(merged)} with a name that differs only in case or
       spaces.",
      i = "To keep them apart, give {.code merge_names = FALSE}."
    ))
  }
  if (length(unique(apart)) > 1) {
    warn("similar_names", c(
      "{quoted(apart)} differ only in case or spaces, but have values in the
       same period, so they are kept apart.",
      i = "If that is right, give {.code merge_names = FALSE}."
    ))
  }
}
