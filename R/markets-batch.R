# Forecasts many markets, a batch at a time.

# A batch has enough markets to keep the threads busy, and few enough for a
# progress bar to move and for workers to finish together.
batch_limits <- list(fewest = 32, most = 250, for_a_worker = 8)

# The `markets`, each with its name, its `end` (see add_future()) and the number
# of any pool; and those `pools`.
pool_markets <- function(markets, names, request) {
  spans <- line_up(lapply(markets, function(x) attr(x$y, "calendar")))
  ends <- spans$last - stats::ave(spans$last, spans$kind, FUN = min)
  group <- group_numbers(list(spans$kind, ends))
  pools <- if (request$pool) {
    lapply(
      unname(split(seq_along(markets), group)), find_pool, markets, spans,
      pool_cells(markets, spans), request$volumes
    )
  }
  lags <- stats::ave(ends, spans$kind, FUN = max) - ends
  markets <- .mapply(function(market, name, end, lag, pool) {
    c(market, list(name = name, end = c(end, lag), pool = pool))
  }, list(markets, names, ends, lags, group), NULL)
  list(markets = markets, pools = pools)
}

# The `model` (see bank_model()) with each of its pools followed ahead.
follow_pools <- function(model, seasons = FALSE) {
  steps <- max(vapply(model$markets, `[[`, 1, "h"))
  model$pools <- lapply(model$pools, follow_pool, steps, seasons)
  model
}

# The markets of those `numbers`, at most `size` at a time. A batch has their
# `markets`, their `numbers` and the `pool` of them all.
market_batches <- function(model, numbers, size) {
  pool <- vapply(model$markets[numbers], function(x) x[["pool"]] %||% 1, 1)
  unlist(recursive = FALSE, lapply(unname(split(numbers, pool)), function(own) {
    count <- ceiling(length(own) / size)
    batch <- ceiling(seq_along(own) * count / length(own))
    lapply(unname(split(own, batch)), function(i) {
      markets <- model$markets[i]
      list(markets = markets, numbers = i, pool = pool_of(markets[[1]], model))
    })
  }))
}

pool_of <- function(market, model) {
  if (length(model$pools) > 0) model$pools[[market$pool]]
}

# All that a worker needs of a `batch`.
narrow_batch <- function(batch) {
  parts <- unlist(lapply(batch$markets, function(x) colnames(x$y)))
  batch["pool"] <- list(narrow_pool(batch$pool, parts))
  batch
}

batch_size <- function(markets) {
  # A scheduler may offer any number; run_jobs() sends no more jobs than this.
  workers <- min(future::nbrOfWorkers(), 100)
  size <- ceiling(markets / (batch_limits$for_a_worker * workers))
  min(max(size, if (workers == 1) batch_limits$fewest, 1), batch_limits$most)
}

# The `tables` of the markets that are `done`, their `estimates`, and what is
# `odd` in their data; and for every market one of the `results`, as from
# with_doubts(), or NULL if there is no more to say of it.
forecast_batch <- function(batch, request) {
  settings <- pool_settings(batch$pool)
  results <- lapply(batch$markets, function(market) {
    setting <- settings(market, market$h)
    attempt(add_future(
      bank_input(market, setting, request$volumes, batch$pool), market
    ))
  })
  inputs <- lapply(results, `[[`, "value")
  done <- lengths(inputs) > 0
  results[done] <- list(NULL)
  if (!any(done)) {
    return(list(results = results, done = done))
  }
  markets <- batch$markets[done]
  inputs <- with_fits(inputs[done], markets, batch$pool)
  driven <- !is.null(markets[[1]][["drivers"]])
  found <- call_bank(
    inputs, request, batch$pool, !request$keep_draws,
    details = request$keep_draws || driven
  )
  if (request$keep_draws) {
    results[done] <- Map(function(market, input, run) {
      with_doubts(market_forecast(market, input, run, request, batch$pool))
    }, markets, inputs, found$runs)
    tables <- lapply(results[done], function(x) x$value$table)
  } else {
    times <- lapply(markets, function(x) settings(x, x$h)$times)
    tables <- list(batch_table(found, inputs, times, request$level))
    if (driven) {
      results[done] <- batch_effects(markets, inputs, found$runs, tables[[1]])
    }
  }
  list(
    results = results, done = done, tables = tables,
    estimates = lapply(inputs, `[[`, "fit"),
    odd = .mapply(function(run, input, market) {
      if (!is.null(run)) stray_notes(run, input, market$y)
    }, list(found$runs, inputs, markets), NULL)
  )
}

batch_effects <- function(markets, inputs, runs, table) {
  means <- split(table$mean, rep(seq_along(inputs), attr(table, "sizes")))
  Map(function(market, input, run, means) {
    with_doubts(list(drivers = market_effects(market, input, run, means)))
  }, markets, inputs, runs, means)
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
