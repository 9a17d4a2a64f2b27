#' Compare forecasts of shares from rolling origins
#'
#' At each origin, every model sees only the periods so far, and forecasts the
#' next `h`. Entries, exits and zeros are decided afresh each time. The fits run
#' on your [future::plan()]; see [many-markets].
#'
#' @section Models:
#' A model is a function whose first argument is the [shares()] so far. It
#' returns one of:
#' * a fit or a forecast of shares from this package;
#' * paths, as an array `[draw, step, part]`;
#' * point forecasts, as a matrix `[step, part]`.
#'
#' Parts are matched by name, or else by position. Your own numbers are scored
#' as they are, and need not add up.
#'
#' If the function has arguments of these names, it is also given `h` and
#' `nsim`; and when `y` is a data frame, `data`, its rows so far, and `newdata`,
#' its next rows with the amounts set to `NA`. That serves models with
#' covariates, the regressions among them; name the amounts in `value`.
#'
#' A formula among the `models` stands for [sharecast()] with those drivers, and
#' may leave out the response: `~ log(price)`.
#'
#' The drivers of the coming periods are taken as known. Where the data lack
#' them, in a gap or after a part has left, [sharecast()] holds them as they
#' were last seen.
#'
#' A model that fails at an origin has `NA` there. The failure is recorded,
#' counted in the summary and reported in a warning.
#'
#' @section Many markets:
#' With `by`, all markets are cut at the same times, so none sees another's
#' future. `initial` and `step` count periods from the first of any market. Each
#' is scored from the origins that lie within its own data, and all count alike.
#'
#' `sharecast` and formulas forecast the markets together. So does a function
#' that has an argument `by`, or that calls `sharecast(by = )`: its first
#' argument is the whole data frame so far, and it returns that call's result.
#' Any other function gets one market at a time. Paths are scored as they are
#' drawn and then dropped, so their [limit][sharecast-limits] is for one market.
#'
#' @section Scores:
#' Each is a mean over origins and steps, and lower is better.
#' * `share_error`: half the sum of the absolute errors of the means, which is
#'   the fraction of the market that was given to the wrong part.
#' * `aitchison`: the Aitchison distance of the means from the outcome, over the
#'   parts that are positive in both.
#' * `crps`: the continuous ranked probability score, averaged over the parts.
#' * `energy`: the energy score of the joint paths. Beyond 1,001 paths, their
#'   mean distance is taken over half a million of the pairs.
#' * `coverage_80` and `coverage_95`: the fraction of outcomes inside those
#'   intervals, limits included. A point forecast has `NA`.
#'
#' Where a part was not observed, the paths of the others are rescaled to add up
#' to 1, and those are scored.
#'
#' The part `"(new)"` of [sharecast()] is scored against all the
#' parts not seen by the origin, together: at each step its paths are split
#' among them in proportion to their outcomes, or equally if those are all 0. If
#' the data have no such part, it gets rows of its own, with an outcome of 0.
#' Its errors there add to the scores, but it does not count as one more part in
#' the means of `crps` and the coverages.
#'
#' @param y Anything that [shares()] takes.
#' @param formula,data A formula and a data frame, as for [sharecast()].
#' @param models A function or a formula, or a named list of them. By default
#'   [sharecast()], [share_naive()] and, for data with a season,
#'   [share_seasonal_naive()]; with `formula`, also `drivers`, which is
#'   `sharecast()` with that formula; with `by`, also `alone`, which is
#'   `sharecast(pool = FALSE)`.
#' @param by A character vector: the columns of a data frame that tell markets
#'   apart.
#' @param pool A logical: whether `sharecast` and the formulas among the
#'   `models` let the markets learn from each other.
#' @param h A whole number of periods ahead. The default is a season, or 4
#'   periods.
#' @param initial A whole number of periods at the first origin; by default two
#'   thirds of them. The last origin leaves `h` periods.
#' @param step A whole number of periods between origins.
#' @param nsim A whole number of paths to draw from a fit.
#' @param ... For `backtest()`, arguments of [shares()].
#' @return An object of class `share_backtest`: see [summary.share_backtest()].
#' @seealso [accuracy()][accuracy.sharecast_forecast], for one forecast.
#' @examples
#' y <- shares(Seatbelts[, c("drivers", "front", "rear")])
#' set.seed(1)
#' result <- backtest(y, list(
#'   sharecast = sharecast,
#'   level = function(y) share_ets(y, "level"),
#'   seasonal_naive = share_seasonal_naive
#' ), h = 6, initial = 120, step = 12)
#' result
#' plot(result)
#'
#' # A regression, with the prices of the coming weeks taken as known
#' priced <- function(y, data) {
#'   share_mci(units | week ~ log(price), data, part = "brand")
#' }
#' backtest(
#'   subset(canned_tuna, week <= 210), list(auto = sharecast, priced = priced),
#'   step = 20, time = "week", part = "brand", value = "units"
#' )
#'
#' # Do the prices help sharecast()?
#' backtest(
#'   units | week ~ log(price), subset(canned_tuna, week <= 120),
#'   part = "brand", step = 12
#' )
#' @export
backtest <- function(y, ...) {
  if ("formula" %in% ...names()) {
    return(if (missing(y)) backtest.formula(...) else backtest.formula(y, ...))
  }
  check_given(y = missing(y))
  UseMethod("backtest")
}

#' @rdname backtest
#' @export
backtest.default <- function(y, models = NULL, h = NULL, initial = NULL,
                             step = 1, nsim = 1000, ..., by = NULL,
                             pool = TRUE) {
  plan <- list(h = h, initial = initial, step = step, nsim = nsim)
  if (!is.null(by)) {
    return(backtest_markets(y, NULL, models, by, pool, list(...), plan))
  }
  market <- backtest_market(y, ...)
  run_backtest(market, models %||% usual_models(market), plan)
}

#' @rdname backtest
#' @export
backtest.formula <- function(formula, data = NULL, models = NULL, h = NULL,
                             initial = NULL, step = 1, nsim = 1000, ...,
                             by = NULL, pool = TRUE) {
  plan <- list(h = h, initial = initial, step = step, nsim = nsim)
  options <- check_formula_options(list(...))
  data <- driver_data(formula, data, options$part, keys = by)
  if (!is.null(by)) {
    return(backtest_markets(data, formula, models, by, pool, options, plan))
  }
  market <- backtest_formula_market(formula, data, options)
  models <- models %||% c(drivers = formula, usual_models(market))
  run_backtest(market, models, plan)
}

season_of <- function(market) {
  round(attr(market$y, "calendar")$frequency)
}

usual_models <- function(market) {
  c(
    sharecast = sharecast, naive = share_naive,
    seasonal_naive = if (season_of(market) > 1) share_seasonal_naive
  )
}

run_backtest <- function(market, models, plan) {
  models <- check_model_functions(as_model_functions(models, market))
  plan <- backtest_plan(plan, list(market), nrow(market$y), models)
  results <- run_jobs(
    as.list(plan$origins), score_origin,
    list(market = market, models = models, h = plan$h, nsim = plan$nsim),
    random = TRUE, functions = models
  )
  found <- backtest_tables(
    results, names(models), market$y, plan$origins, plan$h
  )
  new_backtest(
    found$table, found$problems,
    calendar_rows(attr(market$y, "calendar"), plan$origins)
  )
}

# The checked `h` and `nsim`, and the `origins` among so many `periods`.
backtest_plan <- function(plan, markets, periods, models) {
  season <- season_of(markets[[1]])
  h <- check_count(plan$h %||% if (season > 1) season else 4, arg = "h")
  origins <- rolling_origins(periods, plan$initial, plan$step, h)
  nsim <- check_count(plan$nsim, arg = "nsim")
  parts <- vapply(markets, function(market) ncol(market$y), 1L)
  # Other models may have no paths, and a fit's are checked as they are drawn.
  if (any(vapply(models, takes_argument, TRUE, "nsim"))) {
    check_draw_size(nsim, h, max(parts))
  }
  check_limit(
    prod(length(origins), h, sum(parts), length(models)), 5e7,
    "rows of scores", "Raise {.arg step} or {.arg initial}."
  )
  list(h = h, nsim = nsim, origins = origins)
}

# The settled shares `y` are the outcomes. The `values` are as they were given.
backtest_market <- function(y, ...) {
  check_known(list(...), names(formals(shares)))
  options <- list(...)
  market <- list(y = shares(y, ...))
  options[c("gone", "active")] <- NULL
  table <- suppressMessages(
    rlang::inject(tabulate_input(y, !!!options)),
    classes = "sharecast_message"
  )
  market$values <- table$values[, colnames(market$y), drop = FALSE]
  market$absent <- table[["absent"]]
  if (is.data.frame(y)) {
    data <- plain_columns_of(plain_frame(y), options$part)
    amounts <- if (is.null(table$columns)) {
      colnames(table$values)
    } else {
      options$value %||% guess_value(
        data[!names(data) %in% c(table$time_columns, options$part)]
      )
    }
    market$frame <- list(
      data = data, rows = table$rows, amounts = amounts,
      time = table$time_columns, options = options
    )
  }
  market
}

# All models get the same random numbers, whichever others there are.
score_origin <- function(origin, market, models, h, nsim) {
  past <- seq_len(origin)
  training <- with_notes(attempt(settle_table(list(
    values = market$values[past, , drop = FALSE], absent = market[["absent"]],
    calendar = calendar_rows(attr(market$y, "calendar"), past)
  ))))
  given <- c(list(h = h, nsim = nsim), split_frame(market$frame, origin, h))
  window <- backtest_window(market, origin, h)
  seed <- sample.int(.Machine$integer.max, 1)
  local_backtest()
  lapply(models, function(model) {
    if (is.null(training$value)) {
      return(training)
    }
    if (window$steps == 0) {
      return(list())
    }
    set_fixed_seed(seed)
    attempt({
      result <- call_model(model, training$value, given)
      score_window(read_paths(result, given, window), window)
    })
  })
}

# The `outcome`, and what it takes to line a forecast up with it: its `parts`,
# which of them are `unseen` so far, the `steps` up to the last that can be
# scored, and the `gap` between the `end` of a data frame's rows and the origin.
backtest_window <- function(market, origin, h) {
  outcome <- scorable_shares(
    as.matrix(market$y)[origin + seq_len(h), , drop = FALSE]
  )
  rows <- market$frame$rows %||% origin
  last <- max(rows[rows <= origin])
  past <- market$values[seq_len(origin), , drop = FALSE]
  list(
    outcome = outcome, parts = colnames(outcome),
    unseen = colSums(past > 0, na.rm = TRUE) == 0,
    steps = max(0, which(rowSums(!is.na(outcome)) > 1)),
    gap = origin - last, end = time.shares(market$y)[last],
    times = time.shares(market$y)[origin + seq_len(h)]
  )
}

split_frame <- function(frame, origin, h) {
  if (is.null(frame)) {
    return(NULL)
  }
  steps <- frame$rows - origin
  coming <- which(steps >= 1 & steps <= h)
  coming <- coming[order(steps[coming])]
  newdata <- frame$data[coming, , drop = FALSE]
  newdata[frame$amounts] <- list(rep(NA_real_, length(coming)))
  attr(newdata, "steps") <- steps[coming]
  list(data = frame$data[steps < 1, , drop = FALSE], newdata = newdata)
}
