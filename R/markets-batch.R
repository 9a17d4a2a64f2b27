# Forecasts many markets, a batch at a time.

# A batch has enough markets to keep the threads busy, and few enough for a
# progress bar to move and for workers to finish together.
batch_limits <- list(fewest = 32, most = 250, for_a_worker = 8)

# Each is all that a worker needs: the `markets`, their `numbers` and `names`,
# the period in which they `end`, and any `pool`.
market_batches <- function(markets, names, request) {
  spans <- line_up(lapply(markets, function(x) attr(x$y, "calendar")))
  cells <- if (request$pool) pool_cells(markets, spans)
  ends <- spans$last - stats::ave(spans$last, spans$kind, FUN = min)
  size <- batch_size(length(markets))
  groups <- split(seq_along(markets), group_numbers(list(spans$kind, ends)))
  unlist(recursive = FALSE, lapply(unname(groups), function(served) {
    pool <- if (request$pool) {
      find_pool(served, markets, spans, cells, request$volumes)
    }
    count <- ceiling(length(served) / size)
    batch <- ceiling(seq_along(served) * count / length(served))
    lapply(unname(split(served, batch)), function(i) {
      list(
        markets = markets[i], numbers = i, names = names[i], end = ends[i[1]],
        pool = narrow_pool(
          pool, unlist(lapply(markets[i], function(x) colnames(x$y)))
        )
      )
    })
  }))
}

batch_size <- function(markets) {
  # A scheduler may offer any number; run_jobs() sends no more jobs than this.
  workers <- min(future::nbrOfWorkers(), 100)
  size <- ceiling(markets / (batch_limits$for_a_worker * workers))
  min(max(size, if (workers == 1) batch_limits$fewest, 1), batch_limits$most)
}

# The `tables` of the markets that are `done`; and for every market one of the
# `results`, as from with_doubts(), or NULL if there is no more to say of it.
forecast_batch <- function(batch, request, seed) {
  settings <- pool_settings(batch$pool)
  results <- Map(function(market, name) {
    attempt(add_future(
      market_input(
        market, settings(market, market$h), request$volumes, batch$pool
      ),
      market$y, request$newcomers, name, batch$end
    ))
  }, batch$markets, batch$names)
  inputs <- lapply(results, `[[`, "value")
  done <- lengths(inputs) > 0
  results[done] <- list(NULL)
  if (!any(done)) {
    return(list(results = results, done = done))
  }
  markets <- batch$markets[done]
  inputs <- inputs[done]
  driven <- !is.null(markets[[1]]$drivers)
  found <- call_bank(
    inputs, request$nsim, seed, batch$pool$common,
    level = if (!request$keep_draws) request$level,
    details = request$keep_draws || driven
  )
  if (request$keep_draws) {
    results[done] <- Map(function(market, input, run) {
      with_doubts(market_forecast(market, input, run, request, batch$pool))
    }, markets, inputs, found$runs)
    tables <- lapply(results[done], function(x) x$value$table)
    return(list(results = results, done = done, tables = tables))
  }
  times <- lapply(markets, function(x) settings(x, x$h)$times)
  table <- batch_table(found, inputs, times, request$level)
  if (driven) {
    means <- split(table$mean, rep(seq_along(inputs), attr(table, "sizes")))
    results[done] <- Map(function(market, input, run, means) {
      with_doubts(list(drivers = market_effects(
        market, bank_effects(run, input, market$y), means
      )))
    }, markets, inputs, found$runs, means)
  }
  list(results = results, done = done, tables = list(table))
}

# The rows of the markets' forecast_table()s, with the number of each one's as
# `sizes`, from the core's summaries.
batch_table <- function(found, inputs, times, level) {
  futures <- lapply(inputs, `[[`, "future")
  parts <- lapply(futures, function(x) x$dimnames$part)
  steps <- lengths(times)
  widths <- rep(lengths(parts), steps)
  cell <- rep(rep(cumsum(lengths(parts)) - lengths(parts), steps), widths) +
    sequence(widths)
  figures <- function(summary, last) {
    last <- unlist(lapply(futures, `[[`, last), use.names = FALSE)
    columns <- summary_columns(as.list(matrix_columns(summary)), level)
    columns$p_increase[is.na(last[cell])] <- NA
    columns
  }
  volumes <- list()
  if (inputs[[1]]$volumes) volumes <- figures(found$volumes, "last_volumes")
  structure(sizes = steps * lengths(parts), new_table(c(
    list(
      time = rep(join_vectors(times), widths), h = rep(sequence(steps), widths),
      part = unlist(parts, use.names = FALSE)[cell]
    ),
    figures(found$shares, "last"),
    stats::setNames(volumes, sprintf("volume_%s", names(volumes)))
  )))
}
