# What is decided once for a table of many markets, so that all are read alike:
# the columns of time and their spelling, the totals and the other units.

# The `keys` and the other `data`, the `rows` of the input that they are, and
# the `options` for each market. If times have been read, their `format`.
prepare_markets <- function(data, by, options) {
  check_market_keys(by)
  if (inherits(data, "tbl_ts")) {
    keys <- setdiff(tsibble::key_vars(data), by)
    options$time <- options$time %||% tsibble::index_var(data)
    options$part <- options$part %||% if (length(keys) == 1) keys
  }
  percent <- attr(data, "percent_columns")
  data <- plain_frame(data)
  keys <- lapply(as.list(data)[by], merge_labels)
  data <- keep_columns(data, !names(data) %in% by)
  options <- without_nulls(options)
  for (name in intersect(c("time", "part", "value"), names(options))) {
    check_columns(options[[name]], data, length(data), name)
  }
  data <- plain_columns_of(data, labels = options$part)
  candidates <- time_candidates(
    data, c(options$part, options$value), options$start
  )
  options$time <- find_time(
    data, options$time, candidates, options$format
  )$columns
  if (!is.null(options$value)) {
    used <- names(data) %in% unlist(options[c("time", "part", "value")])
    data <- data[used | is_unit_column(data)]
  }
  table <- list(
    keys = keys, data = data, rows = seq_len(nrow(data)), options = options,
    time_columns = options$time
  )
  table <- if (is.null(options$part)) {
    keep_wide_parts(table, percent)
  } else {
    keep_long_parts(table)
  }
  read_market_times(table)
}

# `taken` are further names that the result has.
check_market_keys <- function(by, taken = NULL) {
  summaries <- "(volume_)?(mean|median|p_increase|(lower|upper)_\\d.*)"
  pattern <- paste0("^(time|h|part|kind|message|", summaries, ")$")
  clashes <- by[grepl(pattern, by) | by %in% taken]
  if (length(clashes) > 0) {
    abort("argument", "Rename {quoted(clashes)} in {.arg by}: the result has a
      column of that name.")
  }
}

keep_wide_parts <- function(table, percent) {
  data <- table$data
  parts <- vapply(data, is.numeric, TRUE) & !names(data) %in% table$options$time
  rows <- some_rows(nrow(data), 200)
  values <- do.call(cbind, lapply(as.list(data)[parts], `[`, rows))
  if (!is.null(values)) {
    colnames(values) <- valid_text(colnames(values))
    kept <- colnames(keep_parts(list(
      values = values, chosen = !is.null(table$options$value), percent = percent
    ))$values)
    kept <- names(data)[valid_text(names(data)) %in% kept]
    table$data <- keep_columns(data, !parts | names(data) %in% kept)
    table$options$value <- table$options$value[table$options$value %in% kept]
  }
  table
}

keep_long_parts <- function(table) {
  data <- table$data
  options <- table$options
  labels <- table$data[[options$part]] <- merge_labels(data[[options$part]])
  value <- options$value %||% attempt(
    guess_value(data[!names(data) %in% c(options$time, options$part)])
  )$value
  if (!is.atomic(labels) || is.null(value) || !is.numeric(data[[value]])) {
    return(table)
  }
  times <- keep_columns(data, match(options$time, names(data)))
  groups <- group_numbers(c(lapply(table$keys, plain_key), times))
  values <- spread_groups(data[[value]], labels, groups)
  kept <- keep_parts(
    list(values = values, chosen = FALSE, columns = TRUE)
  )$values
  dropped <- setdiff(colnames(values), colnames(kept))
  rows <- which(!valid_text(labels) %in% dropped)
  if (length(rows) < nrow(data)) {
    table$keys <- lapply(table$keys, take_rows, rows)
    table$data <- table$data[rows, , drop = FALSE]
    table$rows <- rows
  }
  table
}

# One market's dates may not show that they are day-first, or its numbers that
# they are weeks. Times that do not read as a whole are left to each market.
read_market_times <- function(table) {
  options <- table$options
  times <- if (!is.null(options$time)) time_values(table$data, options$time)
  if (is.null(times) || inherits(times, c("Date", "POSIXt")) || anyNA(times)) {
    return(table)
  }
  reading <- reading_of(options)
  reading$name <- options$time
  stamp <- attempt(read_time(times, reading))$value
  if (is.null(stamp) || stamp$unit == "number") {
    return(table)
  }
  report_reading(stamp)
  table$data[options$time[-1]] <- NULL
  at <- match(options$time[1], names(table$data))
  table$data[[at]] <- calendar_times(stamp)
  table$options$time <- options$time[1]
  table$format <- options$format %||% stamp$format
  table$options$format <- NULL
  table
}
