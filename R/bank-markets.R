#' Many markets, and work in parallel
#'
#' `sharecast(data, h, by = "country")` forecasts each market in a data frame,
#' from its own last period, and gives one table with the key columns first. The
#' arguments of [shares()] apply to every market, and `time` names columns. The
#' spelling of the times, and which parts are totals, are decided once for all.
#' A market that fails has no rows in the table; a warning counts the failures,
#' and `market_problems()` gives their reasons.
#'
#' With a formula, each market takes its own rows of `newdata`, and learns its
#' own effects. A plan without a key's column serves all its values. Doubts
#' about the plans come as one warning for each cause, and are listed by
#' `market_problems()`.
#'
#' @section In parallel:
#' `sharecast(by = )`, [backtest()] and [cross_validate()] run on your
#' [future::plan()]. After the same [set.seed()], the results are identical
#' under any plan, whichever [RNGkind()] you use. A worker is sent only its own
#' markets, and starts no more threads than [future::availableCores()] grants
#' it; a forked process uses one. If a worker dies, the call stops with an error
#' of class `sharecast_error_worker`.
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
#'   (`"error"` or `"warning"`) and `message`. If the call had
#'   `keep_draws = TRUE`, `market_list()` gives each market's whole forecast, to
#'   plot or to ask questions of, in a list named by the keys.
#' @seealso [market-plots] to plot the table, [forecast-tsibble] to make it a
#'   tsibble, and [share_amalgamate()] for groups of parts.
#' @examples
#' # Each half of the tuna data, as a market of its own
#' sales <- transform(canned_tuna, half = ifelse(week <= 200, "early", "late"))
#' set.seed(1)
#' forecasts <- sharecast(
#'   sales, h = 4, by = "half", keep_draws = TRUE,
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

# Each market's `keys`, the `rows` of `data` that it has, and its `slices`: all
# that a worker needs besides the `options`.
split_markets <- function(data, by, options) {
  table <- prepare_markets(data, by, options)
  columns <- as.list(table$data)
  rows <- market_rows(lapply(table$keys, plain_key))
  list(
    keys = new_table(lapply(table$keys, take_rows, vapply(rows, `[`, 1L, 1))),
    rows = lapply(rows, function(rows) table$rows[rows]),
    slices = lapply(rows, function(rows) {
      list(columns = lapply(columns, take_rows, rows))
    }),
    options = table$options, format = table$format
  )
}

forecast_markets <- function(markets, request) {
  if (request$keep_draws) {
    parts <- sum(vapply(markets$slices, count_parts, 1, markets$options))
    check_draw_size(request$nsim, request$h %||% markets$steps %||% 10, parts)
  }
  shared <- list(
    options = markets$options, model = markets$model, request = request
  )
  results <- run_jobs(markets$slices, market_job, shared, random = TRUE)
  names <- market_names(markets$keys)
  relay_notes(results, markets$slices, shared, names)
  relay_doubts(results, names)
  new_market_forecasts(results, markets$keys)
}

# The rows of each market, with the markets sorted the same in every locale.
market_rows <- function(keys) {
  blank <- which(!stats::complete.cases(new_table(keys)))
  if (length(blank) > 0) {
    abort("missing", "{.arg by} is missing in row {enumerate(blank)}.")
  }
  sorted <- do.call(order, c(unname(as.list(keys)), method = "radix"))
  unname(split(sorted, group_numbers(lapply(keys, take_rows, sorted))))
}

count_parts <- function(slice, options) {
  if (is.null(options$part)) {
    return(length(slice$columns) - length(options$time))
  }
  length(unique(slice$columns[[options$part]]))
}

market_names <- function(keys) {
  labels <- lapply(unname(keys), function(key) as.character(plain_key(key)))
  do.call(paste, c(labels, sep = " / "))
}

market_job <- function(slice, options, model, request) {
  result <- with_notes(with_doubts(
    forecast_market(read_slice(slice, options, model, request), request)
  ))
  if (!request$keep_draws) {
    result$value <- result$value[c("table", if (has_drivers(model)) "drivers")]
  }
  result
}

# A part that is declared gone or active need not be in every market.
read_slice <- function(slice, options, model, request) {
  columns <- slice$columns
  long <- !is.null(options$part)
  parts <- if (long) columns[[options$part]] else names(columns)
  for (name in intersect(c("gone", "active"), names(options))) {
    if (is.character(options[[name]])) {
      known <- !is.na(
        match_labels(options[[name]], unique(as.character(parts)))
      )
      options[[name]] <- options[[name]][known]
    }
  }
  declared <- names(options) %in% c("gone", "active")
  table <- do.call(
    tabulate_input, c(list(new_table(columns)), options[!declared])
  )
  y <- settle_table(table, options$gone, options$active)
  drivers <- past_drivers(model, slice$data, table$rows, y)
  plan_market(y, drivers, slice$plan, request$h)
}

# One message for each cause, in the words of the first market that had it.
relay_notes <- function(results, slices, shared, names) {
  notes <- lapply(results, `[[`, "notes")
  markets <- split(rep(seq_along(notes), lengths(notes)), unlist(notes))
  for (cause in names(markets)) {
    relay_note(cause, names[markets[[cause]]], note_text(
      slices[[markets[[cause]][1]]], shared, cause
    ))
  }
}

relay_note <- function(cause, markets, text) {
  inform(cause, "In {length(markets)} market{?s}, such as {quoted(markets[1])}:
    {text}")
}

note_text <- function(slice, shared, cause) {
  note <- attempt(rlang::catch_cnd(
    read_slice(slice, shared$options, shared$model, shared$request),
    condition_classes("message", cause)[1]
  ))$value
  if (is.null(note)) cause else condition_text(note)
}

new_market_forecasts <- function(results, keys) {
  problems <- problem_table(keys, results)
  values <- stats::setNames(lapply(results, `[[`, "value"), market_names(keys))
  done <- lengths(values) > 0
  if (!all(done)) {
    signal <- if (any(done)) warn else abort
    signal("failed_market", c(
      "{sum(!done)} of the {length(done)} market{?s} failed:
       {quoted(names(values)[!done])}.",
      x = "The first: {problems$message[problems$kind == 'error'][1]}",
      i = if (any(done)) "See {.fn market_problems} for all the reasons."
    ))
  }
  values <- values[done]
  keys <- frame_rows(keys, which(done))
  market_table(
    values, keys, problems,
    forecasts = if (inherits(values[[1]], "sharecast")) values,
    drivers = market_drivers(values, keys)
  )
}
