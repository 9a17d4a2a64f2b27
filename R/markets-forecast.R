#' Many markets, and work in parallel
#'
#' `sharecast(data, h, by = "country")` forecasts each market in a data frame,
#' from its own last period, and gives one table with the key columns first. The
#' arguments of [shares()] apply to every market, and `time` names columns. The
#' spelling of the times, and which parts are totals, are decided once for all.
#' A market that fails has no rows in the table; a warning counts the failures,
#' and `market_problems()` gives their reasons.
#'
#' With a formula, each market takes its own rows of `newdata`. A plan without a
#' key's column serves all its values. Doubts about the plans come as one
#' warning for each cause, and are listed by `market_problems()`.
#'
#' The table holds each market's fit, and answers [forecast()][sharecast-verbs],
#' [components()][components.sharecast] and the other verbs, keys first. Paths
#' are drawn from the fits whenever they are needed, a few markets at a time.
#' With or without pooling, draw *i* is the same future in every market, so
#' [market_sum()] can add them up.
#'
#' @section Pooling:
#' Markets whose periods are of the same kind learn from each other, unless
#' `pool = FALSE`. Parts are matched by name; markets may differ in their parts
#' and in their span. They share:
#' * **Seasons and trends.** The usual market is forecast, and further models
#'   have each market follow it. So a shop that opened in spring knows of
#'   Christmas, in its shares and in its total.
#' * **Which models work**, part by part.
#' * **The pace of a take-off** that was seen earlier elsewhere, among counts.
#' * **How long absences last**, and how often they come.
#' * **The effects of drivers**, even of one that has never varied in this
#'   market. Terms with constants of their own, such as `poly()` and `scale()`,
#'   are not shared.
#'
#' A market's own record decides how much it takes: a thin or young one takes
#' most, and one that is unlike the rest little. No market sees anything from
#' after its own last period. Among very many, each part is learnt from 48 of
#' those with the longest records. [backtest()] with `by` shows what pooling
#' gains on your data.
#'
#' @section In parallel:
#' `sharecast(by = )`, [backtest()] and [cross_validate()] run on your
#' [future::plan()]. After the same [set.seed()], the results are identical
#' under any plan, whichever [RNGkind()] you use. A worker is sent only its own
#' markets and a summary of their pool. It starts no more threads than
#' [future::availableCores()] grants it; a forked process uses one. If a worker
#' dies, the call stops with an error of class `sharecast_error_worker`.
#'
#' Your own models go to the workers with the variables and packages that they
#' name. What they reach in other ways, as by [get()] or as an S3 method in your
#' workspace, is not found: name it in the function.
#'
#' ```r
#' # The cores of this machine
#' future::plan("multisession", workers = 8)
#'
#' # Several hosts, reached by ssh, each with sharecast installed
#' future::plan("cluster", workers = c("node1", "node1", "node2"))
#'
#' # Slurm, inside an allocation: a worker for each of its cores
#' future::plan("cluster", workers = future::availableWorkers())
#'
#' # Slurm, submitting jobs from the login node
#' future::plan(future.batchtools::batchtools_slurm, workers = 50)
#'
#' forecasts <- sharecast(sales, h = 12, by = "store")
#' ```
#'
#' For a progress bar, call `progressr::handlers(global = TRUE)` once, or wrap
#' the call in [progressr::with_progress()].
#'
#' @param x The result of `sharecast(by = )`: a data frame of class
#'   `market_forecasts`. You may add or change columns of figures. A subset is
#'   a plain data frame; so is a table that was bound to another, or whose keys,
#'   times or parts were changed. Ask for problems, forecasts and
#'   [elasticities()] before that.
#' @return `market_problems()` gives a data frame of the key columns, `kind`
#'   (`"error"` or `"warning"`) and `message`. `market_list()` gives each
#'   market's whole forecast, to plot or to ask questions of, in a list named by
#'   the keys.
#' @seealso [market-plots] to plot the table, [forecast-tsibble] to make it a
#'   tsibble, [market_sum()] for sums of markets, and [share_amalgamate()] for
#'   groups of parts.
#' @examples
#' # Two stretches of the tuna data, as two shops in the same weeks
#' sales <- transform(
#'   subset(canned_tuna, week <= 200),
#'   half = ifelse(week <= 100, "early", "late"), week = (week - 1) %% 100 + 1
#' )
#' set.seed(1)
#' forecasts <- sharecast(
#'   sales, h = 4, by = "half",
#'   time = "week", part = "brand", value = "units"
#' )
#' forecasts
#' market_problems(forecasts)
#' market_list(forecasts)$early
#' @name many-markets
NULL

check_market_data <- function(data, by, arg) {
  if (!is.data.frame(data) || nrow(data) == 0) {
    abort_argument(arg, "a data frame with rows, when there is a `by`", data)
  }
  check_columns(by, data, 100)
}

# `markets` is from split_markets() or split_formula_markets().
forecast_markets <- function(markets, request) {
  names <- market_names(markets$keys)
  if (request$keep_draws && is.numeric(request$h)) {
    # What is surely too much is refused unread: each market has two parts.
    check_draw_size(request$nsim, request$h, 2 * length(names))
  }
  request$seed <- joint_seed()
  results <- read_markets(markets, request)
  relay_notes(results, names, function(i) {
    slice <- market_slice(i, markets)
    read_slice(slice, markets$options, markets$model, request)
  })
  read <- which(vapply(results, function(x) !is.null(x[["value"]]), TRUE))
  values <- lapply(results[read], `[[`, "value")
  check_one_time(values)
  request <- check_kept_draws(values, request)
  model <- if (length(read) > 0) pool_markets(values, names[read], request)
  forecast_table_of(model, read, results, markets, request, TRUE)
}

# The table from the `model` of the markets that were `read`, among those with
# these `results` of reading. `markets` has their `keys` and `parts`. A `first`
# forecast tells what is odd in the data.
forecast_table_of <- function(model, read, results, markets, request, first) {
  names <- market_names(markets$keys)
  batches <- if (length(read) > 0) {
    model <- follow_pools(model)
    market_batches(model, seq_along(read), batch_size(length(read)))
  }
  found <- run_jobs(
    lapply(batches, narrow_batch), forecast_batch, list(request = request),
    sizes = vapply(batches, function(x) length(x$numbers), 1L)
  )
  gather <- function(name) unlist(lapply(found, `[[`, name), recursive = FALSE)
  numbers <- unlist(lapply(batches, `[[`, "numbers"))
  results <- join_results(results, read[numbers], gather("results"))
  relay_doubts(results, names)
  done <- numbers[gather("done")]
  problems <- report_failures(markets$keys, results, read[done])
  if (first) {
    relay_strays(gather("odd"), names[read[done]])
  }
  model$markets[done] <- Map(
    `[[<-`, model$markets[done], "estimates", gather("estimates")
  )
  kept <- sort(done)
  values <- lapply(results[read[kept]], `[[`, "value")
  keys <- frame_rows(markets$keys, read[kept])
  tables <- gather("tables")
  sizes <- unlist(lapply(tables, function(x) attr(x, "sizes") %||% nrow(x)))
  market_table(
    tables, rep(match(done, kept), sizes), keys, problems,
    parts = c(character(), markets$parts),
    forecasts = if (request$keep_draws) {
      stats::setNames(values, names[read[kept]])
    },
    drivers = market_drivers(values, keys),
    fit = c(list(keys = keys), bank_model(
      model$markets[kept], lapply(model$pools, `[[`, "stored"), request
    ))
  )
}

relay_strays <- function(notes, names) {
  odd <- which(lengths(notes) > 0)
  if (length(odd) > 0) {
    inform_plainly("stray", sprintf(
      "Values stray in %s: %s.", count_of(length(odd), "market"),
      quoted(names[odd])
    ), i = paste("In the first:", paste(notes[[odd[1]]], collapse = " ")))
  }
}

# As a lone market's. Under every plan alike, the normal that Box-Muller holds
# back is dropped.
joint_seed <- function() {
  seed <- draw_seed()
  local_fixed_seed()
  seed
}

# A backtest scores the paths, and keeps them if that takes little memory.
check_kept_draws <- function(markets, request) {
  if (request$keep_draws || in_backtest()) {
    cells <- sum(vapply(markets, drawn_cells, 1, request))
    if (request$keep_draws) {
      check_draw_size(request$nsim, 1, cells / (1 + request$volumes))
    }
    request$keep_draws <- request$keep_draws ||
      cells * request$nsim <= streamed_numbers
  }
  request
}

check_one_time <- function(markets) {
  known <- new_memo()
  kinds <- vapply(markets, function(market) {
    calendar <- attr(market$y, "calendar")
    known(calendar, class(calendar_times(calendar_rows(calendar, 1)))[1])
  }, "")
  if (length(unique(kinds)) > 1) {
    abort("calendar", "Some markets have dates, and others years or counters.
      Forecast the two kinds in separate calls.")
  }
}

# The `results` of reading, with the `later` ones for those `numbers` in place
# of their values.
join_results <- function(results, numbers, later) {
  results[numbers] <- .mapply(function(first, second) {
    doubts <- c(first$doubts, second$doubts)
    list(
      value = second[["value"]], error = second$error,
      warnings = c(first$warnings, second$warnings),
      doubts = doubts[!duplicated(names(doubts))]
    )
  }, list(results[numbers], later), NULL)
  results
}

# The table of problems. Markets that are not `done` have failed.
report_failures <- function(keys, results, done) {
  names <- market_names(keys)
  problems <- problem_table(keys, results)
  failed <- setdiff(seq_along(names), done)
  if (length(failed) > 0) {
    signal <- if (length(done) > 0) warn else abort
    signal("failed_market", c(
      "{length(failed)} of the {length(names)} market{?s} failed:
       {quoted(names[failed])}.",
      x = "The first: {problems$message[problems$kind == 'error'][1]}",
      i = if (length(done) > 0) "See {.fn market_problems} for all the reasons."
    ))
  }
  problems
}
