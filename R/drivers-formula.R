# From the formula of sharecast() to the shares and the past of their drivers.
#
# A "model" is what the formula says, whatever the market: its `right` side,
# the `bindings` that this needs from outside the data, the data's `columns`
# that it reads and their `kinds`, the calls of `each()`, and the columns of
# `time` and `part`.

# The arguments of shares() that go with a formula, which names the amounts.
check_formula_options <- function(options) {
  if (any(c("weights", "na.action") %in% names(options))) {
    abort("unsupported", "A forecast takes neither {.arg weights} nor
      {.arg na.action}: it needs its periods in order, each counted once.")
  }
  if (any(rlang::names2(options) == "")) {
    abort("unknown_argument", "After the formula and its data, give arguments by
      name, as in {.code newdata = plan}.")
  }
  check_known(options, setdiff(names(formals(shares)), c("x", "value")))
  without_nulls(options)
}

is_long_formula <- function(formula) {
  rlang::is_call(formula[[2]], "|")
}

# The rows of the `subset`, with all the variables that the formula reads. The
# `keys` of markets stay as they are.
driver_data <- function(formula, data, part, subset = NULL, keys = NULL) {
  if (!rlang::is_formula(formula, lhs = TRUE)) {
    abort("formula", "The formula needs a response, as in
      {.code cbind(a, b, c) ~ x} or {.code units | week ~ x}.")
  }
  data <- formula_data(data, formula)
  refuse_coordinate_response(formula, data)
  plain <- !names(data) %in% keys
  data[plain] <- plain_formula_data(data[plain], formula, part)
  data <- gather_variables(data, formula[-2])
  # A column of nothing but NA is logical only by default.
  blank <- vapply(data, function(x) is.logical(x) && all(is.na(x)), TRUE)
  data[blank] <- lapply(data[blank], `+`, 0)
  keep <- explain_failure("data", rlang::eval_tidy(subset, data))
  if (is.null(keep)) {
    return(data)
  }
  data <- gather_variables(data, formula)
  rows <- stats::na.omit(seq_len(nrow(data))[keep])
  frame_rows(data, c(rows))
}

# How the times are read, by those `options` of shares() that concern them.
reading_of <- function(options) {
  do.call(new_reading, options[names(options) %in% names(formals(new_reading))])
}

# The response as tabulate_input() gives it, without any total.
response_table <- function(formula, data, options) {
  reading <- reading_of(options)
  keep_parts(if (is_long_formula(formula)) {
    long_response(formula, data, options$time, options$part, reading)
  } else {
    wide_response(
      formula, data, options$time, options$part, options$start, reading
    )
  })
}

# The shares `y` of one market, its horizon `h` and its `drivers`, if any.
formula_market <- function(formula, data, newdata, options, h) {
  table <- response_table(formula, data, options)
  y <- settle_table(table, options$gone, options$active)
  model <- driver_model(formula, data, table$time_columns, options$part)
  check_plan_given(model, newdata)
  plan_market(y, past_drivers(model, data, table$rows, y), newdata, h)
}

# `keys` are further columns that a `.` must not stand for.
driver_model <- function(formula, data, time, part, keys = NULL) {
  reserved <- c(all.vars(formula[[2]]), time, part, keys)
  right <- rlang::new_formula(
    NULL, strip_namespace(formula[[3]]), environment(formula)
  )
  terms <- explain_failure("data", stats::terms(
    right,
    data = data[!names(data) %in% reserved],
    simplify = "." %in% all.vars(right)
  ))
  if (attr(terms, "intercept") == 0) {
    abort("formula", "Every part has a level of its own, so the formula cannot
      leave out the intercept.")
  }
  model <- list(time = time, part = part)
  if (length(c(attr(terms, "term.labels"), attr(terms, "offset"))) == 0) {
    return(model)
  }
  right[[2]] <- terms[[2]]
  bindings <- environment(detach_formula(right, data))
  columns <- intersect(all.vars(right), names(data))
  model <- c(model, list(
    columns = columns, kinds = lapply(data[columns], column_kind),
    bindings = as.list(bindings, all.names = TRUE, sorted = TRUE),
    each = each_calls(right[[2]], names(data))
  ))
  model$right <- name_each(right[[2]], model$each)
  check_driver_model(model, !is.null(attr(terms, "offset")))
}

check_driver_model <- function(model, has_offset) {
  wide <- is.null(model$part)
  if (!wide && length(model$each) > 0) {
    abort("formula", "{.fn each} is for wide data. In long data, one column
      holds every part's value.")
  }
  if (has_offset && wide && length(model$each) == 0) {
    abort("formula", "An offset common to all parts changes no share. Give one
      for each part, in long data or with {.fn each}.")
  }
  model
}

has_drivers <- function(model) {
  !is.null(model[["right"]])
}

check_plan_given <- function(model, newdata) {
  if (has_drivers(model) && is.null(newdata)) {
    abort("newdata", c(
      "The formula has drivers, so {.arg newdata} must give their values in the
       periods ahead.",
      i = "It needs the column{?s}
           {.val {unique(c(model$time, model$part, model$columns))}}."
    ))
  }
}

# The calls of each(), by the names of the variables that they stand for.
each_calls <- function(right, taken) {
  calls <- unique(as.list(special_calls(right, "each")))
  names <- vapply(calls, shared_stem, "")
  unfit <- names %in% c("", taken, names[duplicated(names)])
  names[unfit] <- vapply(calls[unfit], deparse1, "")
  stats::setNames(calls, names)
}

# "price" for each(price_a, price_b) or each(a.price, b.price); else "".
shared_stem <- function(call) {
  columns <- Filter(Negate(is.numeric), as.list(call)[-1])
  if (length(columns) < 2 || !all(vapply(columns, is.name, TRUE))) {
    return("")
  }
  words <- strsplit(
    sub("(\\d+)$", "_\\1", vapply(columns, as.character, "")), "[_. ]+"
  )
  paste(Reduce(intersect, words), collapse = "_")
}

name_each <- function(expression, calls) {
  found <- vapply(calls, identical, TRUE, expression)
  if (any(found)) {
    return(as.name(names(calls)[found]))
  }
  for (i in seq_along(expression)[-1]) {
    if (is.call(expression[[i]])) {
      expression[[i]] <- name_each(expression[[i]], calls)
    }
  }
  expression
}

# The drivers' raw variables as `data`, with the `period` of each row and its
# `column` among the `parts`. That is NULL if a row serves all parts.
driver_cells <- function(model, data, period, column, parts, arg = "data") {
  data <- data[model$columns]
  if (length(model$each) == 0) {
    return(list(data = data, period = period, column = column))
  }
  values <- lapply(model$each, each_values, data, model, parts, arg)
  cells <- repeat_cells(list(data = data, period = period), seq_along(parts))
  cells$data[names(values)] <- values
  cells$data <- cells$data[intersect(all.vars(model$right), names(cells$data))]
  cells
}

each_values <- function(call, data, model, parts, arg) {
  columns <- as.list(call)[-1]
  named <- rlang::is_named(columns)
  if (length(columns) != length(parts) ||
    (!is.null(names(columns)) && !setequal(names(columns), parts))) {
    abort("formula", "{.code {deparse1(call)}} needs a column for each of
      {quoted(parts)}, in that order or by those names.")
  }
  home <- list2env(model$bindings, parent = globalenv())
  values <- lapply(if (named) columns[parts] else columns, function(column) {
    value <- explain_failure(arg, eval(column, data, home))
    rep_len(if (is.factor(value)) as.character(value) else value, nrow(data))
  })
  unlist(values, use.names = FALSE)
}

# Every row once for each of the `columns`.
repeat_cells <- function(cells, columns) {
  rows <- seq_along(cells$period)
  cells <- take_cells(cells, rep(rows, length(columns)))
  cells$column <- rep(columns, each = length(rows))
  cells
}

take_cells <- function(cells, rows) {
  list(
    data = frame_rows(cells$data, rows), period = cells$period[rows],
    column = cells$column[rows]
  )
}

# The rows to `keep`, by period and part.
sort_cells <- function(cells, keep) {
  sorted <- order(cells$period, cells$column %||% cells$period)
  take_cells(cells, sorted[keep[sorted]])
}

frame_rows <- function(data, rows) {
  new_table(lapply(data, function(x) {
    if (length(dim(x)) == 2) x[rows, , drop = FALSE] else take_rows(x, rows)
  }), length(rows))
}

# The `model` with what it learns from one market, whose `data` lie in the
# periods `rows` of `y`. Whatever stands there for a part that is not yet on the
# market is a placeholder.
past_drivers <- function(model, data, rows, y) {
  if (!has_drivers(model)) {
    return(model)
  }
  column <- if (!is.null(model$part)) {
    match_labels(data[[model$part]], colnames(y))
  }
  cells <- driver_cells(model, data, rows, column, colnames(y))
  on_market <- market_status(y)$on_market
  keep <- !is.na(rows)
  if (!is.null(cells$column)) {
    keep <- on_market[cbind(cells$period, cells$column)] %in% TRUE
    # A driver may be why a part has had nothing lately.
    lapsed <- (!keep & may_return(y)[cells$column] &
      cells$period > lifetimes(unclass(y))$last[cells$column]) %in% TRUE
    if (any(lapsed)) {
      real <- frame_rows(cells$data, which(keep))
      cells <- without_placeholders(cells, !lapsed, real)
      keep <- keep | lapsed
    }
  }
  drivers <- learn_terms(c(model, list(
    cells = sort_cells(cells, keep), parts = colnames(y), periods = nrow(y),
    calendar = attr(y, "calendar")
  )))
  report_past_gaps(driver_values(drivers), y, on_market)
  drivers
}

may_return <- function(y) {
  seen <- colSums(unclass(y), na.rm = TRUE) > 0
  unname(seen) & !attr(y, "ending") %in% "gone"
}

# Outside the `sure` cells, a value is kept only if it is like the `real` ones:
# among their labels, in their range, or 0 or 1 where they are no other.
without_placeholders <- function(cells, sure, real) {
  if (all(sure)) {
    return(cells)
  }
  cells$data[] <- Map(function(x, known) {
    like <- if (is.logical(x) || !is.null(dim(x))) {
      TRUE
    } else if (is.factor(x) || is.character(x)) {
      x %in% known
    } else if (all(known %in% c(0, 1, NA))) {
      x %in% 0:1
    } else {
      x >= min(known, na.rm = TRUE) & x <= max(known, na.rm = TRUE)
    }
    replace(x, !sure & !like %in% TRUE, NA)
  }, cells$data, real[names(cells$data)])
  cells
}

# As much of a column as tells what kind it is, and which labels it has.
column_kind <- function(x) {
  if (length(dim(x)) == 2) {
    return(x[0, , drop = FALSE])
  }
  numbers <- is.numeric(unclass(x)) && !is.factor(x)
  x[if (numbers) unique(c(which.min(x), which.max(x))) else !duplicated(x)]
}
