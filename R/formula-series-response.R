# The left-hand side of a time series formula, as a table of periods by parts.

evaluate_response <- function(expression, formula, data) {
  explain_failure("data", eval(expression, data, environment(formula)))
}

# To be called before rows are taken, which would hide what the response is.
refuse_coordinate_response <- function(formula, data) {
  if (length(formula) == 3 && is.name(formula[[2]])) {
    name <- as.character(formula[[2]])
    refuse_coordinates(
      data[[name]] %||% get0(name, environment(formula) %||% globalenv()), name
    )
  }
}

wide_columns <- function(formula, data, part) {
  if (!is.null(part)) {
    abort("formula", "With {.arg part}, write the response as
      {.code units | time}.")
  }
  left <- formula[[2]]
  if (rlang::is_call(left, "cbind")) {
    check_numeric_columns(data[intersect(as.character(left[-1]), names(data))])
  }
  response <- evaluate_response(left, formula, data)
  check_response_rows(response, data)
  refuse_coordinates(response, deparse1(left))
}

wide_response <- function(formula, data, time, part, start, reading) {
  response <- wide_columns(formula, data, part)
  left <- formula[[2]]
  dated <- inherits(response, c("shares", "ts", "zoo"))
  found <- if (!is.null(time) || !(dated || !is.null(start))) {
    find_time(data, time, setdiff(names(data), all.vars(left)), reading$format)
  }
  times <- if (is.null(found$columns)) found$times else data[found$columns]
  table <- rlang::inject(tabulate_input(
    response, times, value = colnames(response), start = start, !!!reading
  ))
  table$time_columns <- found$columns
  table
}

long_response <- function(formula, data, time, part, reading) {
  long <- long_columns(formula, data, time, part)
  rlang::inject(
    tabulate_input(long$data, long$time, part, long$value, !!!reading)
  )
}

# The `data` of a long response alone, with the names of its `time` and `value`.
# Its set may also name the `keys` of markets.
long_columns <- function(formula, data, time, part, keys = NULL) {
  if (is.null(part) || !is.null(time)) {
    abort("formula", "The response {.code units | time} names the time itself,
      and needs {.arg part}, the column that names the parts.")
  }
  check_columns(part, data)
  time <- setdiff(all.vars(formula[[2]][[3]]), keys)
  long <- data[c(check_columns(time, data, 4, "formula"), part)]
  value <- make.unique(c(names(long), keys, deparse1(formula[[2]][[2]])))
  value <- value[length(value)]
  long[[value]] <- evaluate_response(formula[[2]][[2]], formula, data)
  list(data = long, time = time, value = value)
}
