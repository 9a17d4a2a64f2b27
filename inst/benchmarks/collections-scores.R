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
# their values. The `outcome` is NA at steps that are not scored.
origin_case <- function(collection, market, origin) {
  data <- collection$markets[[market]]
  ahead <- match(data$time, unique(data$time)) - origin
  steps <- seq_len(collection$h)
  shares <- collection$outcomes[[market]]
  outcome <- shares[origin + steps, , drop = FALSE]
  outcome[steps < max(1, collection$first_step), ] <- NA
  past <- shares[seq_len(origin), , drop = FALSE]
  list(
    past = data[ahead <= 0, ],
    future = data[ahead %in% steps, names(data) != "value"], outcome = outcome,
    unseen = colSums(past > 0, na.rm = TRUE) == 0, focus = collection$focus,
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
        score_forecast, numeric(7), case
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

# Means over the steps at which two parts or more of the `case` were observed,
# for all parts or the one in `focus`. A part that the forecast lacks is
# forecast as 0.
score_forecast <- function(forecast, case) {
  outcome <- case$outcome
  parts <- dimnames(forecast$paths)[[3]]
  stopifnot(parts %in% c(colnames(outcome), "(new)"), !anyNA(forecast$paths))
  steps <- which(rowSums(!is.na(outcome)) > 1)
  scores <- vapply(steps, function(step) {
    seen <- !is.na(outcome[step, ])
    onto <- onto_outcome(parts, outcome[step, ], case$unseen)
    onto <- onto[, seen, drop = FALSE]
    scored <- if (is.null(case$focus)) TRUE else colnames(onto) == case$focus
    align <- function(values) {
      values <- matrix(values, ncol = length(parts)) %*% onto
      if (!all(seen)) values <- values / pmax(rowSums(values), 1e-300)
      values[, scored, drop = FALSE]
    }
    drawn <- align(forecast$paths[, step, ])
    centre <- drawn
    if (!is.null(forecast$points)) {
      centre <- align(forecast$points[step, ])
    }
    actual <- outcome[step, seen][scored]
    scores <- score_draws(drawn, colMeans(centre), actual)
    if ("(new)" %in% parts && !any(case$unseen) && is.null(case$focus)) {
      surplus <- cbind(forecast$paths[, step, "(new)"])
      scores[1:2] <- scores[1:2] +
        score_draws(surplus, mean(surplus), 0)[1:2] / c(1, sum(seen))
    }
    scores
  }, numeric(6))
  c(rowMeans(scores), length(steps))
}

# [forecast part, actual part]. As in backtest(), newcomers are split among the
# `unseen` parts by their outcomes; with none, their outcome is 0.
onto_outcome <- function(parts, actual, unseen) {
  onto <- 1 * outer(parts, setNames(nm = names(actual)), `==`)
  if ("(new)" %in% parts && any(unseen)) {
    sizes <- unseen * (replace(actual, is.na(actual), 0) + 1e-100)
    onto[parts == "(new)", ] <- sizes / sum(sizes)
  }
  onto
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
  inside <- matrix(inside, ncol = 2)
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

with_drivers <- function(case) {
  formula <- eval(bquote(value | time ~ .(case$drivers[[2]])))
  forecast <- do.call(sharecast::sharecast, c(
    list(formula, case$past, part = "part", newdata = case$future),
    nsim = case$nsim, frequency = case$frequency
  ))
  list(list(paths = sharecast::draws(forecast)))
}
