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
#' A model that fails at an origin has `NA` there. The failure is recorded,
#' counted in the summary and reported in a warning.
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
#' @param y Anything that [shares()] takes.
#' @param models A function, or a named list of them. By default [sharecast()],
#'   [share_naive()] and, for data with a season, [share_seasonal_naive()].
#' @param h A whole number of periods ahead. The default is a season, or 4
#'   periods.
#' @param initial A whole number of periods at the first origin; by default two
#'   thirds of them. The last origin leaves `h` periods.
#' @param step A whole number of periods between origins.
#' @param nsim A whole number of paths to draw from a fit.
#' @param ... For `backtest()`, arguments of [shares()].
#' @return An object of class `share_backtest`: see [summary.share_backtest()].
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
#' @export
backtest <- function(y, models = NULL, h = NULL, initial = NULL, step = 1,
                     nsim = 1000, ...) {
  check_given(y = missing(y))
  market <- backtest_market(y, ...)
  calendar <- attr(market$y, "calendar")
  season <- round(calendar$frequency)
  models <- check_model_functions(models %||% c(
    sharecast = sharecast, naive = share_naive,
    seasonal_naive = if (season > 1) share_seasonal_naive
  ))
  h <- check_count(h %||% if (season > 1) season else 4, arg = "h")
  origins <- rolling_origins(nrow(market$y), initial, step, h)
  nsim <- check_count(nsim)
  check_draw_size(nsim, h, ncol(market$y))
  check_limit(
    prod(length(origins), h, ncol(market$y), length(models)), 5e7,
    "rows of scores", "Raise {.arg step} or {.arg initial}."
  )
  results <- run_jobs(
    as.list(origins), score_origin,
    list(market = market, models = models, h = h, nsim = nsim),
    random = TRUE, functions = models
  )
  new_backtest(results, names(models), market$y, origins, h)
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
  if (is.data.frame(y)) {
    data <- plain_columns_of(plain_frame(y), options$part)
    amounts <- if (is.null(table$columns)) {
      colnames(table$values)
    } else {
      options$value %||% guess_value(
        data[!names(data) %in% c(table$time_columns, options$part)]
      )
    }
    market$frame <- list(data = data, rows = table$rows, amounts = amounts)
  }
  market
}

# All models get the same random numbers, whichever others there are.
score_origin <- function(origin, market, models, h, nsim) {
  past <- seq_len(origin)
  training <- attempt(settle_table(list(
    values = market$values[past, , drop = FALSE],
    calendar = calendar_rows(attr(market$y, "calendar"), past)
  )))
  outcome <- as.matrix(market$y)[origin + seq_len(h), , drop = FALSE]
  given <- c(list(h = h, nsim = nsim), split_frame(market$frame, origin, h))
  seed <- sample.int(.Machine$integer.max, 1)
  lapply(models, function(model) {
    if (is.null(training$value)) {
      return(training)
    }
    set.seed(seed)
    attempt({
      result <- call_model(model, training$value, given)
      score_paths(read_paths(result, given, colnames(outcome)), outcome)
    })
  })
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

# Whatever a model gave, as an array [draw, step, part].
read_paths <- function(result, given, parts) {
  if (inherits(result, "share_regression")) {
    if (is.null(given$newdata)) {
      abort("model", "For a regression, {.arg y} must be a data frame.")
    }
    result <- regression_paths(
      result, given$newdata, attr(given$newdata, "steps"), given$h, given$nsim
    )
  } else if (inherits(result, "share_series")) {
    result <- forecast(
      result, given$h,
      nsim = given$nsim, newdata = if (has_covariates(result)) given$newdata
    )
  }
  if (inherits(result, "share_forecast")) {
    result <- draws(result)
  } else if (length(dim(result)) == 2) {
    result <- as.matrix(result)
    result <- array(
      result, c(1, dim(result)), list(NULL, NULL, colnames(result))
    )
  }
  align_paths(result, given$h, parts)
}

# A part that named paths lack is forecast as 0.
align_paths <- function(paths, h, parts) {
  if (!is.numeric(paths) || length(dim(paths)) != 3 || ncol(paths) < h) {
    abort("model", "The model must give a fit, or a forecast, matrix or array
      with {h} step{?s}, but gave {describe_value(paths)}.")
  }
  names <- dimnames(paths)[[3]]
  if (is.null(names) && dim(paths)[3] == length(parts)) {
    names <- parts
  }
  if (!all(!is.null(names), names %in% parts, !duplicated(names))) {
    abort("model", "The forecast must be of the parts {quoted(parts)}.")
  }
  aligned <- array(0, c(nrow(paths), h, length(parts)))
  aligned[, , match(names, parts)] <- paths[, seq_len(h), , drop = FALSE]
  aligned
}

cell_scores <- c(
  "actual", "mean", "aitchison", "crps", "energy", "coverage_80", "coverage_95"
)

# An array [part, step, score], NA where nothing was observed. The scores of a
# whole step are repeated for each of its parts.
score_paths <- function(paths, outcome) {
  scores <- array(NA_real_, c(rev(dim(outcome)), length(cell_scores)))
  for (step in which(rowSums(!is.na(outcome)) > 1)) {
    seen <- which(!is.na(outcome[step, ]))
    drawn <- matrix(paths[, step, seen], nrow(paths))
    if (!all(is.finite(drawn))) {
      abort("model", "The forecast is missing or infinite at step {step}.")
    }
    if (length(seen) < ncol(outcome)) {
      drawn <- drawn / pmax(rowSums(drawn), 1e-300)
    }
    scores[seen, step, ] <- score_step(drawn, outcome[step, seen])
  }
  scores
}

score_step <- function(drawn, actual) {
  summary <- cpp_summarise_draws(
    drawn, actual, c(0.1, 0.025, 0.9, 0.975), thread_count()
  )
  mean <- summary[, 1]
  inside <- summary[, 3:4] <= actual + 1e-12 & actual - 1e-12 <= summary[, 5:6]
  both <- mean > 0 & actual > 0
  gaps <- log(mean[both]) - log(actual[both])
  proper <- cpp_score_draws(drawn, actual, thread_count())
  cbind(
    actual, mean, sqrt(sum((gaps - mean(gaps))^2)), proper$crps, proper$energy,
    if (nrow(drawn) > 1) inside else inside * NA
  )
}
