# Visits the markets of a table, one forecast at a time.

# The list of `f(forecast, i)` for the `markets`, which are positions in
# market_index(x). A forecast comes with its paths, so `f` gives something
# small.
each_market <- function(x, f, markets = seq_along(market_index(x)$names)) {
  forecasts <- market_list(x)
  lapply(markets, function(i) f(forecasts[[i]], i))
}

# The list of the `markets`' past shares; NULL if the table has none.
market_histories <- function(x, markets = seq_along(market_index(x)$names)) {
  if (has_paths(x)) {
    lapply(unname(market_list(x)[markets]), `[[`, "history")
  }
}

# Whether each_market() can work.
has_paths <- function(x) {
  !is.null(attr(x, "forecasts"))
}
