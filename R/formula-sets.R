# Which rows of the data make up which set.
#
# An "index" numbers the sets in order of their keys, time last. For long data
# it lists the cells set by set: their `rows` in the data and the `labels` of
# their parts, with each set's first cell in `starts`. For wide data these are
# empty, and each row is a set. `open` are the sets that `keep` leaves.

index_sets <- function(frame, data = frame$data, keep = frame$keep,
                       arg = "data") {
  form <- frame$form
  if (!form$long) {
    return(list(
      width = length(form$parts),
      open = if (is.null(keep)) seq_len(nrow(data)) else which(keep),
      starts = integer(), rows = integer(), labels = integer()
    ))
  }
  rows <- if (is.null(keep)) seq_len(nrow(data)) else which(keep)
  kept <- function(x) if (is.null(keep)) x else x[rows]
  keys <- lapply(sortable_keys(frame, data, arg), kept)
  labels <- if (!is.null(form$part)) {
    part_labels(form, kept(data[[form$part]]), arg)
  }
  for (values in Filter(anyNA, c(keys, list(labels)))) {
    abort("part", "The set or the part is missing in row
      {enumerate(rows[is.na(values)])}.")
  }
  sorted <- order_keys(c(keys, list(labels %||% rows)))
  starts <- cpp_set_starts(keys, sorted)
  index <- list(
    width = if (is.null(labels)) max(diff(starts)) else length(form$parts),
    open = seq_len(length(starts) - 1), starts = starts, rows = rows[sorted],
    labels = if (is.null(labels)) sequence(diff(starts)) else labels[sorted]
  )
  check_cells(index, frame, data)
}

# The keys as numbers, with time last. New data may be one set without any.
sortable_keys <- function(frame, data, arg) {
  form <- frame$form
  lacking <- setdiff(unlist(lapply(form$keys, all.vars)), names(data))
  if (arg == "newdata" && length(lacking) > 0) {
    if (length(lacking) < length(form$keys) || anyDuplicated(data[form$part])) {
      refuse_lacking(lacking)
    }
    return(list(numeric(nrow(data))))
  }
  keys <- evaluate_keys(frame, data)
  time <- match(time_name(form), names(keys))
  numbers <- lapply(keys, function(key) {
    if (is.character(key)) match(key, sorted_distinct(key)) else unclass(key)
  })
  if (is.na(time)) {
    return(
      c(
        list(time_positions(data[[form$time]] %||% numeric(nrow(data)), form)),
        numbers
      )
    )
  }
  if (inherits(keys[[time]], c("character", "factor")) ||
    !is.null(form$format)) {
    numbers[[time]] <- readable_positions(keys[[time]], form) %||%
      numbers[[time]]
  }
  c(numbers[-time], numbers[time])
}

evaluate_keys <- function(frame, data) {
  lapply(frame$form$keys, function(key) {
    check_key(evaluate_response(key, frame$formula, data), key, data, "set")
  })
}

# The `value` of an expression that tells sets or groups apart.
check_key <- function(value, key, data, noun) {
  if (inherits(value, "POSIXlt")) {
    value <- as.POSIXct(value)
  }
  if (!is.atomic(value) || length(value) != nrow(data)) {
    abort("formula", "The {noun} {.code {deparse1(key)}} needs one value for
      each row.")
  }
  value
}

set_columns <- function(form) {
  unique(c(unlist(lapply(form$keys, all.vars), use.names = FALSE), form$time))
}

time_name <- function(form) {
  form$time %||% names(form$keys)[length(form$keys)]
}

time_reading <- function(form) {
  list(format = form$format, name = time_name(form))
}

time_positions <- function(times, form) {
  suppressMessages(check_time(times, time_reading(form)))$position
}

# NULL unless the text reads as time, and no two spellings as the same time.
readable_positions <- function(text, form) {
  stamp <- attempt(read_time(text, time_reading(form)))$value
  if (length(unique(stamp$position)) == length(unique(text))) stamp$position
}

part_labels <- function(form, values, arg) {
  if (is.null(values)) {
    refuse_lacking(form$part)
  }
  labels <- if (is.factor(values)) {
    match_labels(levels(values), form$parts)[values]
  } else {
    distinct <- unique(values)
    match_labels(distinct, form$parts)[match(values, distinct)]
  }
  if (anyNA(labels)) {
    match_parts(unique(stats::na.omit(as.character(values))), form$parts, arg)
  }
  labels
}

check_cells <- function(index, frame, data) {
  twice <- cpp_repeated_cell(index$labels, index$starts)
  if (twice > 0) {
    abort("duplicate", c(
      "{quoted(frame$form$parts[index$labels[twice]])} appears more than once in
       {name_sets(findInterval(twice, index$starts), index, frame, data)}.",
      i = "Add the rows up, or name more columns for the set, as in
           {.code units | store + week}."
    ))
  }
  index
}

first_rows <- function(index, sets) {
  if (length(index$starts) == 0) sets else index$rows[index$starts[sets]]
}

set_sizes <- function(index, sets) {
  if (length(index$starts) == 0) {
    return(rep(index$width, length(sets)))
  }
  index$starts[sets + 1L] - index$starts[sets]
}

# The rows of the data that hold the `sets`.
set_rows <- function(index, sets) {
  if (length(index$starts) == 0) {
    return(sets)
  }
  if (identical(sets, index$open)) {
    return(index$rows)
  }
  index$rows[sequence(set_sizes(index, sets), index$starts[sets])]
}

# Those of the `sets` that hold a flagged row.
sets_with <- function(flags, index, sets) {
  if (length(index$starts) == 0) {
    return(sets[flags[sets]])
  }
  unique(rep(sets, set_sizes(index, sets))[flags[set_rows(index, sets)]])
}

# What tells the `sets` apart, as a data frame.
set_keys <- function(sets, index, frame, data = frame$data) {
  form <- frame$form
  rows <- first_rows(index, sets)
  known <- all(unlist(lapply(form$keys, all.vars)) %in% names(data))
  keys <- if (form$long && known) {
    lapply(evaluate_keys(frame, data), take_rows, rows)
  } else {
    list(row = rows)
  }
  new_table(keys)
}

name_sets <- function(...) {
  keys <- set_keys(...)
  labels <- Map(paste, names(keys), lapply(keys, format, trim = TRUE))
  enumerate(do.call(paste, c(unname(labels), sep = " / ")))
}

# For each of the `rows`, its `period` on an unbroken calendar, and its
# `series`: a number for each combination of the keys other than time. The fit's
# own data also give the calendar's `frequency`.
set_timeline <- function(frame, data, rows = seq_len(nrow(data))) {
  keys <- evaluate_keys(frame, data)
  time <- time_name(frame$form)
  groups <- if (time %in% names(keys)) keys[names(keys) != time]
  series <- group_numbers(c(list(0 * rows), lapply(groups, take_rows, rows)))
  times <- (keys[[time]] %||% data[[time]])[rows]
  if (!identical(data, frame$data)) {
    return(list(period = c(later_periods(times, frame)), series = series))
  }
  calendar <- set_calendar(frame, times)
  period <- round((calendar$position - min(calendar$position)) / calendar$step)
  list(period = period, series = series, frequency = calendar$frequency)
}

set_calendar <- function(frame, times = NULL) {
  time <- time_name(frame$form)
  times <- times %||% evaluate_keys(frame, frame$data)[[time]] %||%
    frame$data[[time]]
  stamp <- suppressMessages(check_time(times, time_reading(frame$form)))
  calendar <- infer_calendar(stamp)
  # Guesses are told once: while the terms are first built.
  if (is.null(frame$blueprints)) {
    report_reading(stamp)
    report_moved(calendar)
  }
  c(calendar, list(format = frame$form$format))
}

# New data must keep to the calendar of the fit's own.
later_periods <- function(times, frame) {
  calendar <- set_calendar(frame)
  calendar$position <- seq(
    min(calendar$position), by = calendar$step,
    length.out = period_count(calendar)
  )
  distinct <- unique(check_timed(times))
  name <- time_name(frame$form)
  offsets <- read_offsets(calendar, distinct, "newdata", name = name)
  rows <- match_periods(calendar, distinct, "newdata", name = name)
  leeway <- switch(calendar$unit, number = 0.05, month = 0.5, 0.45)
  between <- any(abs(offsets - round(offsets)) > leeway)
  if (between || anyNA(rows) || anyDuplicated(rows[!duplicated(offsets)])) {
    abort("newdata", "Some times in {.arg newdata} fall between the periods of
      the fit's data.")
  }
  structure(rows[match(times, distinct)], calendar = calendar)
}

# Within a series, periods stay consecutive; series lie over 2^31 apart.
on_one_line <- function(series, period) {
  series * 2^32 + period
}
