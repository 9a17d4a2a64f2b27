# Reads what then happened onto the markets of a table.

# For each of the `markets`, which are positions in market_index(x), what
# `place(found, outlook)` gives; NULL if `actual` has nothing in its periods.
market_outcomes <- function(x, actual, markets, place) {
  index <- market_index(x)
  frames <- split_actual(actual, index$keys)
  given <- which(lengths(frames$rows[markets]) > 0)
  names <- index$names[markets][given]
  outlooks <- market_outlooks(x, markets[given], index)
  data <- function(k) frame_rows(frames$data, frames$rows[[markets[given[k]]]])
  roles <- shared_roles(data, outlooks, lengths(frames$rows[markets][given]))
  outcomes <- vector("list", length(markets))
  outcomes[given] <- lapply(seq_along(given), function(k) {
    in_market(names[k], tryCatch(
      place(read_actual(data(k), outlooks[[k]], roles), outlooks[[k]]),
      sharecast_error_no_outcome = function(e) NULL
    ))
  })
  report_outcomes(outcomes, index$names[markets])
  outcomes
}

# The `data` of `actual` without the keys, and the `rows` of each market.
split_actual <- function(actual, keys) {
  if (!is.data.frame(actual)) {
    abort_argument("actual", "a data frame with the markets' keys", actual)
  }
  data <- check_actual(plain_frame(actual))$data
  lacking <- setdiff(names(keys), names(data))
  if (length(lacking) > 0) {
    abort("argument", "{.arg actual} lacks {quoted(lacking)}, which the markets
      are told apart by.")
  }
  groups <- group_numbers(Map(key_codes, keys, as.list(data)[names(keys)]))
  own <- seq_len(nrow(keys))
  market <- match(groups[-own], groups[own])
  if (anyNA(market)) {
    report_unknown_markets(frame_rows(data[names(keys)], which(is.na(market))))
  }
  list(
    data = keep_columns(data, !names(data) %in% names(keys)),
    rows = unname(split(seq_along(market), factor(market, own)))
  )
}

report_unknown_markets <- function(keys) {
  inform("market_dropped", "Leaving {quoted(unique(market_names(keys)))} out of
    {.arg actual}: not among the markets forecast.")
}

# Numbers for the `own` keys and then the `given` ones, whatever their classes.
key_codes <- function(own, given) {
  labels <- as.character(plain_key(own))
  given <- code_values(plain_key(given))
  c(match(labels, labels), match_labels(given$distinct, labels)[given$codes])
}

market_outlooks <- function(x, markets, index) {
  if (length(markets) == 0) {
    return(list())
  }
  histories <- market_histories(x, markets) %||% abort_no_history("actual")
  drivers <- attr(x, "drivers")[["markets"]][[1]][["columns"]]
  columns <- unclass(x)[intersect(c("h", "part", "mean"), names(x))]
  Map(function(y, rows) {
    table <- lapply(columns, `[`, rows)
    calendar <- future_calendar(attr(y, "calendar"), max(table$h))
    new_outlook(calendar, volumes(y), table, drivers)
  }, unname(histories), index$rows[markets])
}

abort_no_history <- function(arg) {
  abort("no_draws", "This table keeps no past, which {.arg {arg}} needs.
    Forecast again.")
}

# The roles of the columns are the same in every market, and show best in those
# with most rows. NULL if these leave them open.
shared_roles <- function(data, outlooks, sizes) {
  for (k in utils::head(order(-sizes), 10)) {
    found <- tryCatch(
      read_actual(data(k), outlooks[[k]]), sharecast_error = function(e) NULL
    )
    if (!is.null(found)) {
      return(found$roles)
    }
  }
}

# An error in `code` keeps its class, and names the market.
in_market <- function(name, code) {
  tryCatch(code, sharecast_error = function(e) {
    causes <- grep("^sharecast_error_", class(e), value = TRUE)
    abort(
      sub("^sharecast_error_", "", causes),
      "In market {quoted(name)}: {condition_text(e)}"
    )
  })
}

report_outcomes <- function(outcomes, names) {
  known <- lengths(outcomes) > 0
  if (!any(known)) {
    abort(c("no_outcome", "time"), c(
      "{.arg actual} has no value in the periods of these forecasts.",
      i = "Give it the same keys and kind of time as the data that were
           forecast."
    ))
  }
  if (!all(known)) {
    inform("market_absent", "{.arg actual} has nothing in the periods forecast
      for {quoted(names[!known])}.")
  }
  report_placing(outcomes[known])
}
