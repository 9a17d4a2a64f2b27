# backtest() of many markets. All are cut at the same times, so none can see
# another's future.

# `formula` is NULL, or describes the `data`.
backtest_markets <- function(data, formula, models, by, pool, options, plan) {
  check_market_data(data, by, if (is.null(formula)) "y" else "data")
  check_market_keys(by, c("model", "origin", cell_scores, "share_error"))
  check_flag(pool)
  table <- backtest_table(data, formula, by, options)
  markets <- table$markets
  models <- models %||% c(
    drivers = formula, sharecast = sharecast,
    alone = if (pool) table_model(sharecast, table, FALSE),
    usual_models(markets[[1]])[-1]
  )
  models <- check_model_functions(if (rlang::is_bare_list(models)) {
    lapply(models, table_model, table, pool)
  } else {
    table_model(models, table, pool)
  })
  plan <- backtest_plan(plan, markets, length(table$calendar$position), models)
  markets <- lapply(markets, add_origins, plan)
  together <- vapply(models, takes_table, TRUE)
  results <- score_apart(markets, models[!together], plan)
  for (origin in if (any(together)) plan$origins) {
    found <- score_together(origin, table, markets, models[together], plan)
    for (m in which(lengths(found) > 0)) {
      k <- match(origin, markets[[m]]$origins + markets[[m]]$shift)
      results[[m]][[k]] <- c(results[[m]][[k]], found[[m]])
    }
  }
  join_backtests(results, names(models), markets, table, plan)
}

# The `markets`, each as backtest_market() gives it and with the `shift` of its
# rows in the `calendar` of all; their `keys`; and the `frame` of all.
backtest_table <- function(data, formula, by, options) {
  if (is.null(formula)) {
    check_known(options, names(formals(shares)))
    split <- split_markets(data, by, options)
    frame <- list(
      data = plain_frame(data),
      amounts = split$options$value %||% backtest_amounts(split)
    )
    options$part <- split$options$part
    options$time <- split$time_columns
  } else {
    data <- gather_variables(data, formula)
    split <- split_response(formula, data, by, options)
    frame <- list(
      data = data, amounts = hidden_amounts(formula, data),
      response = formula[[2]]
    )
  }
  options[c("gone", "active")] <- NULL
  frame <- c(frame, list(time = split$time_columns, options = options))
  names <- market_names(split$keys)
  markets <- lapply(seq_along(names), backtest_member, split, frame, names)
  spans <- line_up(lapply(markets, function(x) attr(x$y, "calendar")))
  check_one_kind(spans, names, "backtested")
  frame$rows <- rep(NA, nrow(frame$data))
  for (m in seq_along(markets)) {
    markets[[m]]$shift <- spans$first[m] - min(spans$first)
    frame$rows[split$input_rows[split$rows[[m]]]] <-
      markets[[m]]$frame$rows + markets[[m]]$shift
  }
  known <- !is.na(frame$rows)
  frame$data <- frame$data[known, , drop = FALSE]
  frame$rows <- frame$rows[known]
  list(
    markets = markets, keys = split$keys, names = names, frame = frame, by = by,
    parts = split$parts, calendar = calendar_periods(
      spans$reference[[1]], min(spans$first):max(spans$last)
    )
  )
}

backtest_amounts <- function(split) {
  roles <- unlist(split$options[c("time", "part")])
  rest <- split$columns[!names(split$columns) %in% roles]
  if (is.null(split$options$part)) names(rest) else guess_value(new_table(rest))
}

backtest_member <- function(m, split, frame, names) {
  read <- attempt({
    table <- tabulate_slice(market_slice(m, split)$columns, split$options)
    list(y = settle_slice(table, split$options), values = table$values)
  })
  if (!is.null(read$error)) {
    abort("failed_market", c(
      "Market {quoted(names[m])} cannot be read.", x = "{read$error}"
    ))
  }
  frame$data <- frame$data[split$input_rows[split$rows[[m]]], , drop = FALSE]
  frame$rows <- table$rows
  c(read$value, list(frame = frame, absent = table[["absent"]]))
}

# sharecast() and formulas become functions of the whole table.
table_model <- function(model, table, pool) {
  frame <- table$frame
  told <- list(by = table$by, pool = pool)
  if (identical(model, sharecast) && is.null(frame$response)) {
    return(pooled_model(c(frame$options, told)))
  }
  if (identical(model, sharecast)) {
    model <- ~1
  }
  if (!inherits(model, "formula")) {
    return(model)
  }
  driven <- formula_model(model, frame, table$parts, told)
  function(y, by, newdata, h, nsim) {
    driven(y, y, if (!identical(model[[length(model)]], 1)) newdata, h, nsim)
  }
}

pooled_model <- function(options) {
  function(y, by, h, nsim) {
    rlang::inject(sharecast(y, h, nsim = nsim, !!!options))
  }
}

takes_table <- function(model) {
  takes_argument(model, "by") || forecasts_markets(body(model))
}

# Whether the `code` has a call of sharecast(by = ).
forecasts_markets <- function(code) {
  is.call(code) &&
    ((rlang::is_call(code, "sharecast") && "by" %in% names(code)) ||
      any(vapply(Filter(is.call, as.list(code)), forecasts_markets, TRUE)))
}

# The market with its own rows for the `origins` that have a past and a future
# in it. Periods that were not observed follow its last, for the horizon's sake.
add_origins <- function(market, plan) {
  y <- market$y
  rows <- plan$origins - market$shift
  market$origins <- rows[rows >= 1 & rows < nrow(y)]
  rows <- c(seq_len(nrow(y)), rep(NA, plan$h))
  market$y <- new_shares(
    volumes(y)[rows, , drop = FALSE],
    calendar_periods(attr(y, "calendar"), seq_along(rows)), attr(y, "ending")
  )
  market
}

# For each market and each of its origins, what attempt() gave for each model.
score_apart <- function(markets, models, plan) {
  run_jobs(
    markets, score_market, list(models = models, h = plan$h, nsim = plan$nsim),
    progress = FALSE, random = TRUE, functions = models
  )
}

score_market <- function(market, models, h, nsim) {
  lapply(market$origins, score_origin, market, models, h, nsim)
}

# For each market that has this `origin`, what attempt() gave for each model.
score_together <- function(origin, table, markets, models, plan) {
  windows <- lapply(markets, function(market) {
    row <- origin - market$shift
    if (row %in% market$origins) backtest_window(market, row, plan$h)
  })
  # A market whose rows so far end in a gap is forecast from before it.
  gap <- max(0, unlist(lapply(windows, `[[`, "gap")))
  given <- c(
    list(by = table$by, h = plan$h + gap, nsim = plan$nsim),
    split_frame(table$frame, origin, plan$h)
  )
  seed <- sample.int(.Machine$integer.max, 1)
  local_fixed_seed()
  local_backtest()
  scores <- lapply(models, function(model) {
    set_fixed_seed(seed)
    called <- attempt(score_table(
      call_model(model, given$data, given), windows, table$names, plan
    ))
    results <- called$value %||% rep(list(called["error"]), length(windows))
    replace(results, !vapply(windows, has_outcome, TRUE), list(list()))
  })
  lapply(seq_along(markets), function(m) {
    if (!is.null(windows[[m]])) lapply(scores, `[[`, m)
  })
}

has_outcome <- function(window) {
  !is.null(window) && window$steps > 0
}

# For each of the markets of those `names`, what attempt() gives for its scores.
score_table <- function(result, windows, names, plan) {
  if (!inherits(result, "market_forecasts")) {
    abort("model", "A model of the whole table must give the result of
      {.code sharecast(by = )}, but gave {describe_value(result)}.")
  }
  result <- check_format(result)
  places <- match(names, market_index(result)$names)
  scored <- which(!is.na(places) & vapply(windows, has_outcome, TRUE))
  scores <- vector("list", length(names))
  scores[scored] <- each_market(result, function(forecast, i) {
    window <- windows[[match(i, places)]]
    attempt(score_window(read_paths(forecast, plan, window), window))
  }, places[scored])
  problems <- market_problems(result)
  owners <- match(market_names(problems[market_key_names(result)]), names)
  Map(
    with_problems, scores,
    split(problems$message, factor(owners, seq_along(names)))
  )
}

with_problems <- function(score, problems) {
  if (is.null(score)) {
    return(list(error = c(problems, "It has no forecast.")[1]))
  }
  score$warnings <- c(problems, score$warnings)
  score
}

join_backtests <- function(results, models, markets, table, plan) {
  scored <- which(lengths(results) > 0)
  if (length(scored) == 0) {
    abort("too_few_periods", "No market has data on both sides of an origin.")
  }
  each <- Map(function(result, market) {
    backtest_tables(result, models, market$y, market$origins, plan$h)
  }, results[scored], markets[scored])
  stack <- function(name) {
    rows <- keyed_table(table$keys, scored, lapply(each, `[[`, name))
    frame_rows(rows, order(match(rows$model, models)))
  }
  new_backtest(
    stack("table"), stack("problems"),
    calendar_rows(table$calendar, plan$origins), table$by
  )
}
