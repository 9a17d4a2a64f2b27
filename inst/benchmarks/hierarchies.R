# Four public hierarchies, scored as in the papers that use them: the last `h`
# periods are forecast, and every series of the hierarchy counts.

# `market` is a pattern whose group picks the market out of a bottom series'
# name. The rest of the name is the part.
read_hierarchies <- function(folder) {
  read <- function(name, h, market, last = "9999") {
    table <- function(kind) {
      file <- file.path(folder, "hierarchies", sprintf("%s-%s.csv", name, kind))
      as.matrix(read.csv(file, row.names = 1, check.names = FALSE))
    }
    sums <- table("agg_mat")
    values <- table("data")
    bottom <- tail(seq_len(ncol(values)), ncol(sums))
    values <- values[rownames(values) <= last, bottom]
    names <- colnames(sums)
    markets <- sub(market, "\\1", names)
    list(
      values = `dimnames<-`(values, list(NULL, names)), sums = sums, h = h,
      markets = markets, parts = mapply(sub, markets, "", names, fixed = TRUE)
    )
  }
  list(
    "Labour" = read("labour", 12, ".*, '(.*)'\\]$", "2019-12-31"),
    "Tourism, small" = read("tourismsmall", 4, "^([a-z]+-).*"),
    "Tourism, large" = read("tourismlarge", 12, "^(...).*"),
    "Wiki2" = read("wiki2", 7, "^(.._).*")
  )
}

# Twice the pinball loss, averaged over the percentiles and summed over every
# series and step, over the sum of the outcomes. `paths` are [draw, step, bottom
# series].
scaled_crps <- function(paths, outcome, sums) {
  levels <- 1:99 / 100
  losses <- vapply(seq_len(nrow(outcome)), function(step) {
    quantiles <- apply(paths[, step, ] %*% t(sums), 2, quantile, levels)
    gaps <- rep(sums %*% outcome[step, ], each = 99) - quantiles
    2 * sum(gaps * (levels - (gaps < 0))) / 99
  }, 1)
  sum(losses) / sum(outcome %*% t(sums))
}

# The season is as long as the horizon in all four.
score_hierarchy <- function(x, nsim = 2000) {
  past <- head(x$values, -x$h)
  long <- data.frame(
    time = seq_len(nrow(past)), market = rep(x$markets, each = nrow(past)),
    part = rep(x$parts, each = nrow(past)), value = c(past)
  )
  as_markets <- function(pool) {
    forecasts <- market_list(sharecast(
      long, x$h,
      by = "market", time = "time", part = "part", value = "value",
      frequency = x$h, nsim = nsim, volumes = TRUE,
      pool = pool
    ))
    mapply(function(market, part) {
      draws(forecasts[[market]]$volumes)[, , part]
    }, x$markets, x$parts, SIMPLIFY = "array")
  }
  ways <- list(
    pooled = function() as_markets(TRUE), alone = function() as_markets(FALSE),
    one_market = function() {
      fc <- sharecast(past, x$h, frequency = x$h, nsim = nsim, volumes = TRUE)
      draws(fc$volumes)
    }
  )
  scores <- vapply(ways, function(way) {
    seconds <- system.time(paths <- way())[["elapsed"]]
    c(scaled_crps(paths, tail(x$values, x$h), x$sums), seconds)
  }, numeric(2))
  c(100 * scores[1, ], seconds = scores[2, ])
}
