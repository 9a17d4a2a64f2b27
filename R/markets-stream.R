# Visits the markets of a table, with paths that are drawn afresh from its fit,
# a batch at a time. Forecasts that the table has kept are only a cache of
# these.
#
# A table that is "derived" by market_sum() or share_amalgamate() has the fit of
# the first, with the `members` of each of its own markets among those, and the
# `targets` into which their parts go, named by these.

# The most numbers that are held at once, where there is a choice.
streamed_numbers <- 1e7

is_derived <- function(model) {
  !is.null(model[["members"]]) || !is.null(model[["targets"]])
}

# Whether each_market() can work.
has_paths <- function(x) {
  !is.null(attr(x, "fit")) || !is.null(attr(x, "forecasts"))
}

# The list of `f(forecast, i)` for the `markets`, which are positions in
# market_index(x). A forecast comes with its paths, so `f` gives something
# small.
each_market <- function(x, f, markets = seq_len(attr(x, "markets"))) {
  forecasts <- attr(x, "forecasts")
  if (!is.null(forecasts)) {
    return(lapply(markets, function(i) f(forecasts[[i]], i)))
  }
  model <- follow_pools(model_of(x) %||% abort_no_draws())
  grouped <- function(forecast, i) f(group_parts(forecast, model$targets), i)
  if (!is.null(model[["members"]])) {
    return(lapply(markets, function(i) {
      grouped(sum_markets(model, model$members[[i]], model$parts), i)
    }))
  }
  each_run(model, markets, function(market, input, run, pool, i) {
    # Its doubts were told when the table was made.
    forecast <- suppressWarnings(
      market_forecast(market, input, run, model$request, pool),
      classes = "sharecast_warning"
    )
    grouped(forecast, i)
  })
}

# The list of `f(market, input, run, pool, number)` for those `numbers` among
# the markets of a `model`, whose pools have been followed.
each_run <- function(model, numbers, f) {
  request <- model$request
  cells <- max(vapply(model$markets[numbers], drawn_cells, 1, request))
  size <- max(1, streamed_numbers %/% (cells * request$nsim))
  batches <- market_batches(model, unique(numbers), size)
  results <- lapply(batches, function(batch) {
    inputs <- market_inputs(batch$markets, request$volumes, batch$pool)
    runs <- call_bank(inputs, request, batch$pool)$runs
    Map(f, batch$markets, inputs, runs, list(batch$pool), batch$numbers)
  })
  order <- unlist(lapply(batches, `[[`, "numbers"))
  unlist(results, recursive = FALSE)[match(numbers, order)]
}

# The list of the `markets`' past shares; NULL if the table has none.
market_histories <- function(x, markets = seq_len(attr(x, "markets"))) {
  model <- attr(x, "fit")
  if (is.null(attr(x, "forecasts")) && !is.null(model) && !is_derived(model)) {
    lapply(model$markets[markets], function(market) {
      if (market$newcomers) with_newcomers(market$y) else market$y
    })
  } else if (has_paths(x)) {
    each_market(x, function(forecast, i) forecast$history, markets)
  }
}

#' @export
redraw.sharecast_forecast <- function(x) { # nolint: object_name_linter.
  model <- follow_pools(model_of(x) %||% abort_no_draws())
  each_run(model, 1, function(market, input, run, pool, i) {
    if (inherits(x, "volume_forecast")) run$draws * c(run$totals) else run$draws
  })[[1]]
}
