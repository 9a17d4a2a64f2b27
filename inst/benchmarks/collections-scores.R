# Rolling forecasts of a collection, and the one scorer for every method. The
# scores are those of backtest(), but need no particular version of the package.

score_names <- c(
  "share_error", "crps", "coverage_80", "coverage_95", "open_80", "open_95"
)

# A collection and what happened: for each market, the shares [period, part].
with_outcomes <- function(collection) {
  collection$outcomes <- lapply(collection$markets, function(market) {
    y <- suppressMessages(market_shares(market, collection$frequency))
    # Periods are numbered by the times that have rows.
    stopifnot(nrow(y) == length(unique(market$time)))
    matrix(as.matrix(y), nrow(y), dimnames = list(NULL, colnames(y)))
  })
  collection
}

# What is known at one origin: the `past` rows, and the `future` ones without
# their values. With `newcomers`, the parts not yet seen are taken out of both,
# and are one part of the `outcome`.
origin_case <- function(collection, market, origin) {
  data <- collection$markets[[market]]
  ahead <- match(data$time, unique(data$time)) - origin
  outcome <- collection$outcomes[[market]]
  outcome <- outcome[origin + seq_len(collection$h), , drop = FALSE]
  known <- TRUE
  if (isTRUE(collection$newcomers)) {
    known <- data$part %in% data$part[which(ahead <= 0 & data$value > 0)]
    seen <- colnames(outcome) %in% data$part[known]
    outcome <- cbind(
      outcome[, seen, drop = FALSE],
      "(new)" = rowSums(outcome[, !seen, drop = FALSE], na.rm = TRUE)
    )
  }
  coming <- known & ahead %in% seq_len(collection$h)
  list(
    past = data[known & ahead <= 0, ],
    future = data[coming, names(data) != "value"], outcome = outcome,
    h = collection$h, frequency = collection$frequency,
    drivers = collection$drivers, nsim = 1000
  )
}

# A row for each origin and method. `forecaster(case)` gives, for each of its
# methods, the `paths` [draw, step, part] and, if they are not the paths' means,
# the `points` [step, part]. A failure is told, and has NA for its scores.
score_collection <- function(collection, forecaster, methods) {
  counts <- lengths(collection$origins)
  rows <- Map(function(market, origin) {
    case <- origin_case(collection, market, origin)
    set.seed(1e4 * market + origin)
    scores <- tryCatch(
      vapply(
        suppressWarnings(suppressMessages(forecaster(case))),
        score_forecast, numeric(7), case$outcome
      ),
      error = function(e) {
        message(sprintf(
          "Market %d, origin %d: %s", market, origin, conditionMessage(e)
        ))
        matrix(NA_real_, 7, length(methods))
      }
    )
    dimnames(scores) <- list(c(score_names, "steps"), NULL)
    data.frame(market, origin, method = methods, t(scores))
  }, rep(seq_along(counts), counts), unlist(collection$origins, FALSE, FALSE))
  do.call(rbind, rows)
}

# Means over the steps at which two parts or more were observed. A part that the
# forecast lacks is forecast as 0.
score_forecast <- function(forecast, outcome) {
  parts <- dimnames(forecast$paths)[[3]]
  stopifnot(parts %in% colnames(outcome), !anyNA(forecast$paths))
  steps <- which(rowSums(!is.na(outcome)) > 1)
  scores <- vapply(steps, function(step) {
    seen <- !is.na(outcome[step, ])
    align <- function(values) {
      values <- matrix(values, ncol = length(parts))
      all <- matrix(0, nrow(values), ncol(outcome))
      all[, match(parts, colnames(outcome))] <- values
      all <- all[, seen, drop = FALSE]
      if (all(seen)) all else all / pmax(rowSums(all), 1e-300)
    }
    drawn <- align(forecast$paths[, step, ])
    centre <- drawn
    if (!is.null(forecast$points)) {
      centre <- align(forecast$points[step, ])
    }
    score_draws(drawn, colMeans(centre), outcome[step, seen])
  }, numeric(6))
  c(rowMeans(scores), length(steps))
}

# The "open" coverage leaves out the parts that are forecast as 0.
score_draws <- function(drawn, points, actual) {
  n <- nrow(drawn)
  sorted <- matrix(drawn[order(col(drawn), drawn)], n)
  gaps <- sorted - rep(actual, each = n)
  quantiles <- function(probability) {
    at <- 1 + (n - 1) * probability
    below <- sorted[floor(at), ]
    below + (at %% 1) * (sorted[ceiling(at), ] - below)
  }
  inside <- vapply(c(0.1, 0.025), function(tail) {
    quantiles(tail) <= actual + 1e-12 & actual - 1e-12 <= quantiles(1 - tail)
  }, logical(length(actual)))
  c(
    sum(abs(points - actual)) / 2,
    2 * mean(colSums(gaps * (n * (gaps > 0) - seq_len(n) + 0.5))) / n^2,
    colMeans(inside), colMeans(inside[points > 0, , drop = FALSE])
  )
}

# The means of one method's `scores` over all origins and steps.
mean_scores <- function(scores) {
  scores <- scores[!scores$steps %in% 0, ]
  colSums(scores[score_names] * scores$steps) / sum(scores$steps)
}

# Forecasters that call whichever version of the package is first on the library
# path. `...` goes to sharecast().
from_shares_alone <- function(case, ...) {
  forecast <- sharecast::sharecast(
    case$past[c("time", "part", "value")], case$h,
    time = "time", part = "part", value = "value", frequency = case$frequency,
    nsim = case$nsim, ...
  )
  list(list(paths = sharecast::draws(forecast)))
}

with_newcomers <- function(case) from_shares_alone(case, newcomers = TRUE)

with_drivers <- function(case) {
  formula <- eval(bquote(value | time ~ .(case$drivers[[2]])))
  forecast <- do.call(sharecast::sharecast, c(
    list(formula, case$past, part = "part", newdata = case$future),
    nsim = case$nsim, frequency = case$frequency
  ))
  list(list(paths = sharecast::draws(forecast)))
}

# The scores that `compute()` gives, kept under `name` in `folder` for as long
# as the collection's data and origins stay the same.
cached_scores <- function(folder, name, collection, compute) {
  file <- file.path(folder, paste0(gsub("\\W+", "-", name), ".rds"))
  key <- collection[c("markets", "frequency", "h", "origins", "outcomes")]
  if (file.exists(file) && identical(readRDS(file)$key, key)) {
    return(readRDS(file)$scores)
  }
  scores <- compute()
  saveRDS(list(key = key, scores = scores), file)
  scores
}
