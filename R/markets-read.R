# From a prepared table to each market's shares and drivers.

# The `table` of prepare_markets(), with each market's `keys` and `rows`. The
# `options` gain any calendar that is `shared`.
split_markets <- function(data, by, options) {
  table <- prepare_markets(data, by, options)
  rows <- market_rows(lapply(table$keys, plain_key))
  part <- table$options$part
  table$options$shared <- shared_calendar(table$data, rows, table$options)
  list(
    keys = new_table(lapply(table$keys, take_rows, vapply(rows, `[`, 1L, 1))),
    rows = rows, columns = as.list(table$data), input_rows = table$rows,
    options = table$options, format = table$format,
    time_columns = table$time_columns,
    parts = if (is.null(part)) {
      valid_text(setdiff(names(table$data), table$options$time))
    } else {
      attempt(sort_parts(code_values(table$data[[part]])$distinct))$value
    }
  )
}

# The rows of each market, with the markets sorted the same in every locale.
market_rows <- function(keys) {
  blank <- which(!stats::complete.cases(new_table(keys)))
  if (length(blank) > 0) {
    abort("missing", "{.arg by} is missing in row {enumerate(blank)}.")
  }
  sorted <- order_keys(keys)
  unname(split(sorted, group_numbers(lapply(keys, take_rows, sorted))))
}

market_names <- function(keys) {
  labels <- lapply(unname(keys), function(key) valid_text(plain_key(key)))
  do.call(paste, c(labels, sep = " / "))
}

# All that it takes to read market `i`, besides the options and the model.
market_slice <- function(i, markets) {
  rows <- markets$rows[[i]]
  slice <- list(columns = lapply(markets$columns, take_rows, rows))
  if (!is.null(markets$model)) {
    slice$data <- frame_rows(markets$data, markets$input_rows[rows])
    slice$plan <- markets$plans[[i]]
  }
  slice
}

# For each market, what with_doubts() gives, and its `notes`. Shares alone are
# read faster than they could be sent to a worker.
read_markets <- function(markets, request) {
  shared <- list(
    options = markets$options, model = markets$model, request = request
  )
  numbers <- seq_along(markets$rows)
  if (has_drivers(markets$model)) {
    slices <- lapply(numbers, market_slice, markets)
    return(run_jobs(slices, read_job, shared, progress = FALSE))
  }
  tabulate <- table_reader(markets)
  lapply(numbers, function(i) {
    read_job(
      market_slice(i, markets), shared$options, shared$model, request, tabulate
    )
  })
}

read_job <- function(slice, options, model, request,
                     tabulate = tabulate_slice) {
  with_notes(with_doubts(
    check_market(read_slice(slice, options, model, request, tabulate), request)
  ))
}

read_slice <- function(slice, options, model, request,
                       tabulate = tabulate_slice) {
  table <- tabulate(slice$columns, options)
  y <- settle_slice(table, options)
  drivers <- past_drivers(model, slice$data, table$rows, y)
  plan_market(y, drivers, slice$plan, request$h)
}

# A part that is declared gone or active need not be in every market.
settle_slice <- function(table, options) {
  parts <- colnames(table$values)
  own <- function(x) {
    if (is.character(x)) x[!is.na(match_labels(x, parts))] else x
  }
  settle_table(table, own(options[["gone"]]), own(options[["active"]]))
}

tabulate_slice <- function(columns, options) {
  shared <- options[["shared"]]
  options[c("gone", "active", "shared")] <- NULL
  tabulate <- function(options) {
    do.call(tabulate_input, c(list(new_table(columns)), options))
  }
  if (is.null(shared)) {
    return(tabulate(options))
  }
  own <- tabulate(options[names(options) != "frequency"])
  move_table(own, shared) %||%
    if (is.null(options$frequency)) own else tabulate(options)
}

# As tabulate_slice(). Where the table holds only times, parts and amounts, each
# set of times is read once, by the first market that has it.
table_reader <- function(markets) {
  spread <- plain_spreader(markets)
  if (is.null(spread)) {
    return(tabulate_slice)
  }
  known <- new_memo()
  function(columns, options) {
    times <- columns[[options$time]]
    distinct <- unique(times)
    periods <- known(distinct, market_periods(columns, options, distinct))
    rows <- periods$rows[match(times, distinct)]
    table <- if (!is.null(periods)) {
      spread(columns, rows, length(periods$calendar$position))
    }
    if (is.null(table)) {
      return(tabulate_slice(columns, options))
    }
    add_notes(periods$notes)
    if (length(periods$closed) > 0) {
      table$values[periods$closed, ] <- 0
    }
    c(table, list(calendar = periods$calendar, rows = rows))
  }
}

# The `calendar`, its `closed` periods, and the `rows` in it of the `distinct`
# times. NULL if reading these columns takes more than that.
market_periods <- function(columns, options, distinct) {
  read <- with_notes(attempt(tabulate_slice(columns, options)))
  table <- read$value
  times <- columns[[options$time]]
  rows <- table$rows[match(distinct, times)]
  whole <- !is.null(options$part) ||
    identical(colnames(table$values), setdiff(names(columns), options$time))
  if (!is.null(table) && length(read$warnings) == 0 && whole &&
    identical(rows[match(times, distinct)], table$rows)) {
    list(
      calendar = table$calendar, closed = table[["closed"]], rows = rows,
      notes = read$notes
    )
  }
}

# A function from a market's columns, and the row of each among its `periods`,
# to a table of its `values`; or to NULL if they need a closer look. NULL if all
# do.
plain_spreader <- function(markets) {
  options <- markets$options
  columns <- markets$columns
  amounts <- setdiff(names(columns), c(options$time, options$part))
  bare <- function(x) is.numeric(x) && !is.object(x)
  plain <- length(options$time) == 1 && is.atomic(columns[[options$time]]) &&
    all(vapply(columns[amounts], bare, TRUE))
  if (!plain) {
    return(NULL)
  }
  if (is.null(options$part)) {
    return(function(columns, rows, periods) {
      fill_wide(columns[amounts], rows, periods)
    })
  }
  parts <- setdiff(markets$parts, "")
  if (length(amounts) == 1 && length(parts) > 0) {
    function(columns, rows, periods) {
      codes <- match(as.character(columns[[options$part]]), parts)
      fill_long(columns[[amounts]], codes, parts, rows, periods)
    }
  }
}

fill_wide <- function(amounts, rows, periods) {
  if (anyDuplicated(rows) == 0) {
    values <- matrix(NA_real_, periods, length(amounts))
    values[rows, ] <- unlist(amounts, use.names = FALSE)
    list(values = `dimnames<-`(values, list(NULL, names(amounts))))
  }
}

fill_long <- function(amounts, codes, parts, rows, periods) {
  if (anyNA(codes)) {
    return(NULL)
  }
  own <- which(tabulate(codes, length(parts)) > 0)
  check_table_size(periods, length(own))
  columns <- match(codes, own)
  values <- cpp_spread_long(amounts, rows, columns, periods, parts[own])$values
  if (!is.null(values)) mark_absent(values, rows, columns)
}

# One message for each cause, in the words of the first market that had it.
# `read(i)` gives those of market `i` again.
relay_notes <- function(results, names, read) {
  notes <- lapply(results, `[[`, "notes")
  found <- split(rep(seq_along(notes), lengths(notes)), unlist(notes))
  for (cause in names(found)) {
    note <- attempt(rlang::catch_cnd(
      read(found[[cause]][1]), condition_classes("message", cause)[1]
    ))$value
    relay_note(
      cause, names[found[[cause]]],
      if (is.null(note)) cause else condition_text(note)
    )
  }
}

relay_note <- function(cause, markets, text) {
  inform(cause, "In {length(markets)} market{?s}, such as {quoted(markets[1])}:
    {text}")
}
