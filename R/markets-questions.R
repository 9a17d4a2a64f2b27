# Totals and probabilities for each market of a table.

#' @export
forecast_total.market_forecasts <- function(x, steps = NULL, from = NULL, # nolint
                                            to = NULL) {
  ask_markets(x, function(forecast) {
    forecast_total(forecast, steps, from, to)$table
  })
}

#' @export
rest_of_year.market_forecasts <- function(x) { # nolint
  ask_markets(x, function(forecast) rest_of_year(forecast)$table)
}

#' @export
forecast_probability.market_forecasts <- function(x, event, by = NULL) { # nolint
  event <- rlang::enquo(event)
  x <- check_markets(x)
  parts <- unique(as.character(x$part))
  ask_markets(x, function(forecast) {
    found <- event_probability(forecast, event, by, parts)
    if (is.null(by)) found else list(probability = found)
  })
}

# The tables that `ask(forecast)` gives, under their markets' keys. Markets end
# at different times, so one that lacks the periods does not stop the rest.
ask_markets <- function(x, ask) {
  x <- check_market_paths(x)
  index <- market_index(x)
  answers <- each_market(x, function(forecast, i) {
    tryCatch(
      ask(forecast),
      sharecast_error_time = bare_error, sharecast_error_missing = bare_error
    )
  })
  failed <- vapply(answers, inherits, TRUE, "error")
  if (all(failed)) {
    in_market(index$names[1], stop(answers[[1]]))
  }
  if (any(failed)) {
    warn("failed_market", c(
      "Leaving out {sum(failed)} of the {length(failed)} markets:
       {quoted(index$names[failed])}.",
      x = "The first: {condition_text(answers[failed][[1]])}"
    ))
  }
  keyed_table(index$keys, which(!failed), answers[!failed])
}

# Without its calls, which could hold on to the paths.
bare_error <- function(e) {
  errorCondition(
    conditionMessage(e), class = grep("^sharecast_", class(e), value = TRUE)
  )
}

check_market_paths <- function(x) {
  x <- check_markets(x)
  if (has_paths(x)) x else abort_no_draws()
}

# The `tables` end to end, each after the row of `keys` of its market.
keyed_table <- function(keys, markets, tables) {
  names <- names(tables[[1]])
  clashes <- intersect(names(keys), names)
  if (length(clashes) > 0) {
    abort("argument", "Rename the key {quoted(clashes)}: the result has a column
      of that name.")
  }
  sizes <- vapply(tables, function(table) length(table[[1]]), 1L)
  columns <- lapply(rlang::set_names(names), function(name) {
    join_vectors(lapply(tables, .subset2, name))
  })
  new_table(c(lapply(keys, take_rows, rep(markets, sizes)), columns))
}
