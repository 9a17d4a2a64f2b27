# Turns each kind of input into one table: a `values` matrix with a row for
# every period of `calendar` and a column per part. `rows` gives the period of
# each input row and, for long data, `columns` its part and `absent` the cells
# that have no row.

tabulate_input <- function(x, time = NULL, part = NULL, value = NULL,
                           frequency = NULL, start = NULL, format = NULL,
                           tz = NULL, day_first = NULL) {
  refuse_coordinate_table(x, part, value)
  reading <- new_reading(format, tz, day_first, frequency)
  if (is_plain_matrix(x) &&
    all(is.null(time), is.null(c(part, value, start, format)))) {
    return(tabulate_matrix(x, reading$frequency))
  }
  input <- unwrap_input(x, reading)
  part <- part %||% input$part
  data <- check_roles(input$data, part, value)
  found <- if (is.null(input$stamp) || !is.null(time)) {
    candidates <- time_candidates(data, c(part, value), start)
    elsewhere <- !is.null(input$row_names) || !is.null(start)
    find_time(data, time %||% input$time, candidates, if (!elsewhere) format)
  }
  labels <- if (!is.null(part)) data[[part]]
  periods <- place_rows(input, found, labels, reading, start)
  # Of several unnamed columns, only the first can have been the time.
  rest <- keep_columns(
    data,
    !names(data) %in% c(found$columns, part) |
      (duplicated(names(data)) & names(data) == "")
  )
  table <- if (is.null(part)) {
    tabulate_wide(rest, value, periods, guess = is.null(input$stamp))
  } else {
    tabulate_long(rest, labels, value, periods)
  }
  c(table, periods, list(
    time_columns = found$columns, chosen = is.null(part) && !is.null(value),
    sifted = inherits(x, "shares"), percent = attr(x, "percent_columns")
  ))
}

# Whether `x` is a table already: a matrix of numbers or a `ts` of several, with
# no time in its names or cells, and no two names that could be one.
is_plain_matrix <- function(x) {
  timed <- identical(class(x)[1], "mts")
  if (!all(is.matrix(x), is.numeric(x), length(x) > 0, timed | !is.object(x))) {
    return(FALSE)
  }
  parts <- part_names(x)
  !anyDuplicated(parts) && !any(is_beyond_ascii(parts)) && (timed ||
    is.null(rownames(x)) && !may_hold_time(`names<-`(as.list(x[1, ]), parts)))
}

tabulate_matrix <- function(x, frequency) {
  tsp <- attr(x, "tsp")
  stamp <- count_periods(nrow(x), tsp[3] %||% 1, tsp[1])
  stamp$frequency <- frequency %||% stamp$frequency
  check_table_size(nrow(x), ncol(x))
  values <- matrix(as.numeric(x), nrow(x), dimnames = list(NULL, part_names(x)))
  list(
    values = values, calendar = stamp, rows = seq_len(nrow(x)), chosen = FALSE
  )
}

check_roles <- function(data, part, value) {
  if (nrow(data) == 0) {
    abort("too_few_periods", "The data have no rows.")
  }
  if (!is.null(part)) {
    check_columns(part, data)
  }
  if (!is.null(value)) {
    check_columns(value, data, most = if (is.null(part)) length(data) else 1)
  }
  plain_columns_of(data, labels = part)
}

# A plain data frame, and whatever the input's class says of time and parts.
unwrap_input <- function(x, reading = list()) {
  if (inherits(x, "shares")) {
    x <- check_format(x)
    return(list(data = matrix_columns(volumes(x)), stamp = attr(x, "calendar")))
  }
  if (inherits(x, "tbl_ts")) {
    return(unwrap_tsibble(x))
  }
  if (is.data.frame(x)) {
    named <- .row_names_info(x) > 0 && is.character(attr(x, "row.names"))
    return(list(data = plain_frame(x), row_names = if (named) rownames(x)))
  }
  if (inherits(x, "zoo")) {
    loadNamespace(if (inherits(x, "xts")) "xts" else "zoo")
    stamp <- check_time(zoo::index(x), reading)
    return(list(data = matrix_columns(zoo::coredata(x)), stamp = stamp))
  }
  if (stats::is.ts(x)) {
    stamp <- count_periods(NROW(x), stats::frequency(x), stats::tsp(x)[1])
    return(list(data = matrix_columns(x), stamp = stamp))
  }
  unwrap_matrix(unwrap_peer(x))
}

unwrap_matrix <- function(x) {
  if (!is.atomic(x) || is.null(x) || length(dim(x)) > 2) {
    abort_argument("x", "a matrix, a time series or a data frame", x)
  }
  list(data = matrix_columns(x), row_names = rownames(x))
}

unwrap_tsibble <- function(x) {
  loadNamespace("tsibble")
  keys <- tsibble::key_vars(x)
  if (length(keys) > 1) {
    keys <- keys[vapply(keys, function(k) any(x[[k]] != x[[k]][1]), logical(1))]
  }
  list(
    data = plain_frame(x),
    time = tsibble::index_var(x),
    part = if (length(keys) == 1 && length(unique(x[[keys]])) > 1) keys
  )
}

# The numbers that the user gave to compositions, DirichletReg or bit64.
unwrap_peer <- function(x) {
  x <- plain_numbers(x)
  if (inherits(x, "DirichletRegData")) {
    x <- dirichlet_data_amounts(x)
  } else if (inherits(x, c("acomp", "rcomp", "aplus", "rplus"))) {
    x <- if (is.matrix(x)) bare_matrix(x) else t(c(unclass(x)))
    # There a negative number means "below this detection limit", -Inf a
    # structural zero, and NaN missing.
    x[!is.na(x) & x < 0] <- 0
  }
  x
}

bare_matrix <- function(x) {
  attributes(x) <- list(dim = attr(x, "dim"), dimnames = attr(x, "dimnames"))
  x
}

# A column that is itself a matrix is spread into columns.
plain_frame <- function(x) {
  columns <- lapply(seq_along(x), function(j) {
    column <- .subset2(x, j)
    if (is.matrix(column) && ncol(column) > 1) {
      return(as.list(matrix_columns(unwrap_peer(column))))
    }
    `names<-`(list(column), names(x)[j])
  })
  data <- new_table(do.call(c, columns) %||% list(), nrow(x))
  if (anyNA(names(data))) {
    names(data)[is.na(names(data))] <- ""
  }
  data
}

matrix_columns <- function(x) {
  x <- bare_matrix(as.matrix(plain_numbers(x)))
  names <- part_names(x)
  dimnames(x) <- NULL
  columns <- lapply(seq_len(ncol(x)), function(j) x[, j])
  new_table(`names<-`(columns, names), nrow(x))
}

filled_names <- function(names) {
  blank <- is.na(names) | names == ""
  if (any(blank)) {
    names[blank] <- paste0("part", which(blank))
  }
  valid_text(names)
}

read_row_names <- function(names, reading) {
  if (!is.null(names) && (!is.null(reading$format) || is_dated(names))) {
    inform("time_column", "Using the row names as time.")
    check_time(names, reading)
  }
}

# The unbroken `calendar`, and the period of each of the input's `rows`. Their
# times are those `found` in columns, or the input's own.
place_rows <- function(input, found, labels, reading, start) {
  times <- if (!is.null(found$times)) code_values(check_timed(found$times))
  stamp <- if (is.null(times)) {
    input$stamp %||% read_row_names(input$row_names, reading)
  } else {
    check_time(times$distinct, c(reading, list(name = found$name)))
  }
  if (is.null(stamp) && !is.null(labels)) {
    abort("time", "Long data need {.arg time}, the column of periods.")
  }
  if (is.null(stamp)) {
    frequency <- reading$frequency %||% if (is.null(start)) 1
    stamp <- count_periods(nrow(input$data), frequency, start, reading)
  } else if (!is.null(start)) {
    abort("argument", c(
      "{.arg start} is for data that carry no time of their own.",
      i = "To drop early periods, use {.fn window}."
    ))
  }
  timed <- mind_clock_changes(
    stamp, times$codes %||% seq_along(stamp$position), labels
  )
  calendar <- stamp_calendar(timed$stamp, reading$frequency)
  calendar$format <- reading$format %||% stamp$format
  periods <- fill_calendar(calendar)
  periods$rows <- periods$rows[timed$codes]
  periods
}

# A stamp that knows its step and its season needs no inference.
stamp_calendar <- function(stamp, frequency) {
  stamp$frequency <- frequency %||% stamp$frequency
  if (is.null(stamp$frequency) || is.null(stamp$step)) {
    return(infer_calendar(stamp, stamp$frequency))
  }
  stamp[!names(stamp) %in% c("note", "instants")]
}

tabulate_wide <- function(data, value, periods, guess) {
  if (!is.null(value)) {
    data <- data[match(value, names(data))]
  } else if (guess && may_hold_time(data)) {
    data <- drop_spare_time(data, periods)
  }
  data <- merge_twin_columns(check_numeric_columns(data))
  parts <- filled_names(names(data))
  if (anyDuplicated(parts)) {
    abort("duplicate", c(
      "More than one column is named {quoted(parts[duplicated(parts)])}.",
      i = "Rename them, or add them up."
    ))
  }
  twice <- anyDuplicated(periods$rows)
  if (twice > 0) {
    abort_duplicate(periods, twice, parts)
  }
  size <- table_length(periods, parts)
  values <- matrix(NA_real_, size, length(parts), dimnames = list(NULL, parts))
  for (j in seq_along(parts)) {
    values[periods$rows, j] <- as.numeric(.subset2(data, j))
  }
  list(values = values)
}

tabulate_long <- function(data, labels, value, periods) {
  value <- value %||% guess_value(data)
  report_row_units(data)
  column <- keep_columns(data, match(value, names(data)))
  amounts <- as.numeric(check_numeric_columns(column)[[1]])
  if (!is.atomic(labels) && !inherits(labels, "POSIXlt")) {
    abort("part", "{.arg part} must name a column of names, not a list.")
  }
  labels <- code_values(labels)
  labels$distinct <- merge_labels(labels$distinct)
  unnamed <- is.na(labels$distinct) | as.character(labels$distinct) == ""
  if (any(unnamed)) {
    abort("part", "The part is missing in row
      {enumerate(which(unnamed[labels$codes]))}.")
  }
  parts <- sort_parts(labels$distinct)
  columns <- match(as_utf8(labels$distinct), as_utf8(parts))[labels$codes]
  size <- table_length(periods, parts)
  spread <- cpp_spread_long(amounts, periods$rows, columns, size, parts)
  if (!is.null(spread$twice)) {
    abort_duplicate(periods, spread$twice, parts[columns[spread$twice]])
  }
  c(mark_absent(spread$values, periods$rows, columns), list(columns = columns))
}

# Long data's `values`, with NA in the periods that have no row at all, and
# flags [period, part] for the cells that are `absent`, if any are.
mark_absent <- function(values, rows, columns) {
  if (length(rows) == length(values)) {
    return(list(values = values))
  }
  values[tabulate(rows, nrow(values)) == 0, ] <- NA
  absent <- array(TRUE, dim(values), dimnames(values))
  absent[rows + nrow(values) * (columns - 1)] <- FALSE
  list(values = values, absent = absent)
}

guess_value <- function(data) {
  numeric <- names(data)[vapply(data, is.numeric, logical(1))]
  if (length(numeric) != 1) {
    abort("argument", c(
      "Long data need {.arg value}, the column of amounts.",
      i = if (length(numeric) > 1) {
        "If {quoted(numeric)} are the parts, and the rows are those of several
         markets, use {.code sharecast(by = )}."
      }
    ))
  }
  numeric
}

sort_parts <- function(labels) {
  if (is.factor(labels)) {
    used <- levels(labels)[tabulate(labels, nlevels(labels)) > 0]
    return(valid_text(used[!is.na(used)]))
  }
  unique(as_utf8(sorted_distinct(labels)))
}

# The number of periods, if a table of them is within the limits.
table_length <- function(periods, parts) {
  size <- length(periods$calendar$position)
  check_table_size(size, length(parts))
  size
}

abort_duplicate <- function(periods, row, parts) {
  abort("duplicate", c(
    "Period {period_labels(periods$calendar, periods$rows[row])} appears more
     than once for {quoted(parts)}.",
    i = "Add the rows up. For several markets, use {.code sharecast(by = )}.",
    i = if (!is.null(periods$calendar$zone)) {
      "If the clocks went back then, give their zone in {.arg tz}."
    }
  ))
}
