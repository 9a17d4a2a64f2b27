# Turns a table's columns of text into numbers, times and names.

convert_columns <- function(table, options) {
  columns <- stats::setNames(table$columns, table$names)
  text <- vapply(columns, is.factor, TRUE)
  columns <- lapply(columns, used_levels)
  roles <- table$roles
  for (j in which(text & roles == "number" & is_time_name(table$names))) {
    spelled <- spell_periods(levels(columns[[j]]), table$names[j])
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
  columns[numbers & text] <- read_numbers(
    columns[numbers & text], table, options
  )
  columns[numbers] <- lapply(columns[numbers], as.numeric)
  for (j in which(roles == "time" & text)) {
    columns <- one_frequency(columns, j, options$frequency)
    columns[[j]] <- read_periods(columns[[j]], names(columns)[j], options)
  }
  columns
}

used_levels <- function(x) {
  used <- if (is.factor(x)) tabulate(x, nlevels(x)) > 0
  if (all(used)) x else relabel(cumsum(used)[x], levels(x)[used])
}

# Periods that look like plain numbers, in a column that is named for time. NULL
# for any others.
spell_periods <- function(text, name) {
  all_are <- function(pattern) all(grepl(paste0("^(", pattern, ")$"), text))
  # A workbook keeps October as 2019.1.
  text <- unmark_fractions(sub("^(\\d{4}[.]1)e0$", "\\10", text))
  if (is_named(name, "week|wk|woche") && all_are("(19|20)\\d{4}")) {
    sub("^(\\d{4})", "\\1-W", text)
  } else if (all_are("\\d{4}[.](0[1-9]|1[0-2])|\\d\\d[.]\\d{4}")) {
    text
  } else if (all_are("\\d\\d") && all(c("99", "00") %in% text)) {
    as.character(full_year(text))
  }
}

read_numbers <- function(columns, table, options) {
  parsed <- lapply(columns, function(x) {
    c(parse_numbers(levels(x), options$na), list(text = levels(x)))
  })
  marks <- decimal_marks(parsed, table$sep, options$dec %||% table$dec)
  report_spellings(parsed)
  Map(function(x, parsed, mark, name) {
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
  percent <- vapply(parsed, function(x) any(x$percent), TRUE)
  bare <- vapply(parsed, function(x) {
    any(!x$percent & x$dot != 0, !x$percent & x$comma != 0, na.rm = TRUE)
  }, TRUE)
  bare <- bare & !is_time_name(names(parsed))
  if (any(percent) && any(bare)) {
    inform("mixed_units", "There are percent signs in
      {quoted(names(parsed)[percent])}, and numbers without one in
      {quoted(names(parsed)[bare])}. Check that the parts are in one unit.")
  }
}

period_frequencies <- c(
  years = 1, halves = 2, quarters = 4, months = 12, weeks = 52
)

# The rows of one kind of period, where column `j` has several.
one_frequency <- function(columns, j, frequency) {
  kinds <- period_kinds(levels(columns[[j]]))
  found <- intersect(names(period_frequencies), kinds)
  if (length(found) < 2) {
    return(columns)
  }
  wanted <- found[period_frequencies[found] %in% frequency]
  if (length(wanted) == 0) {
    abort("mixed_frequency", c(
      "Column {quoted(names(columns)[j])} holds both {enumerate(found)}.",
      i = "Pick one with
           {.code {paste('frequency =', period_frequencies[found])}}."
    ))
  }
  keep <- (is.na(kinds) | kinds == wanted)[columns[[j]]]
  inform("rows_dropped", "Keeping the {wanted}, and leaving out {sum(!keep)}
    other row{?s}.")
  lapply(columns, function(x) used_levels(x[keep]))
}

# Dates, or numbers for years. An empty cell is NA.
read_periods <- function(x, name, options) {
  text <- levels(x)
  given <- !spells_missing(text, options$na)
  # The date of a download is no period, and need not be understood.
  if (length(text) == 1 && is.null(attempt(read_time(text))$value)) {
    return(x)
  }
  stamp <- read_time(text[given], options$day_first) %||%
    read_mixed_periods(text[given], options$day_first)
  if (is.null(stamp)) {
    abort("time", c(
      "Cannot read {quoted(unreadable_times(text[given]))} as time, in column
       {quoted(name)}.",
      i = "Correct the file. If the column holds names, give it in {.arg text}."
    ))
  }
  calendar_times(stamp)[match(seq_along(text), which(given))][x]
}

# A spreadsheet turns some months into dates, and leaves the rest as text.
read_mixed_periods <- function(text, day_first) {
  shapes <- gsub("\\pL+", "a", gsub("\\d{1,2}", "9", text), perl = TRUE)
  stamps <- lapply(split(text, shapes), read_time, day_first)
  dated <- lapply(stamps, `[[`, "unit") %in% c("month", "day")
  if (length(stamps) > 1 && all(dated)) {
    new_stamp("day", unsplit(lapply(stamps, position_in, unit = "day"), shapes))
  }
}

name_key <- function(names) {
  tolower(gsub("[\\h\\v]", "", names, perl = TRUE))
}

# Spellings of one name take the commonest. If they stand side by side in some
# period, they are different things.
merge_spellings <- function(columns, j) {
  x <- columns[[j]]
  keys <- name_key(levels(x))
  if (!anyDuplicated(keys)) {
    return(x)
  }
  common <- order(-tabulate(x, nlevels(x)))
  merged <- levels(x)[common][match(keys, keys[common])]
  context <- c(
    time_columns(columns),
    names(Filter(is.factor, columns[-j]))
  )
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
  keys <- name_key(names(columns))
  numeric <- vapply(columns, is.numeric, TRUE)
  merged <- apart <- logical(length(keys))
  for (j in which(duplicated(keys) & numeric)) {
    first <- match(keys[j], keys)
    given <- !is.na(columns[[j]])
    merged[j] <- numeric[first] && all(is.na(columns[[first]][given]))
    if (merged[j]) {
      columns[[first]][given] <- columns[[j]][given]
    } else {
      apart[c(first, j)] <- TRUE
    }
  }
  report_spellings_of_names(names(columns)[merged], names(columns)[apart])
  columns[!merged]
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
