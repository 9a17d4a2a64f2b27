# What markets gain from each other, and how well their sums cover. From the
# repository's root, with SHARECAST_DATA naming the folder of outside data:
#   Rscript inst/benchmarks/markets.R [pooling] [young] [sums] [hierarchies]
# With none of these words, all four sections run. The word `other` takes five
# collections from CRAN's packages instead; see accuracy.R for SHARECAST_CACHE.
library(sharecast)
source("tools/setup.R")
for (file in c("collections", "hierarchies")) {
  source(sprintf("inst/benchmarks/%s.R", file))
}
options(width = 120, sharecast.threads = 1)

folder <- Sys.getenv("SHARECAST_DATA")
if (!dir.exists(folder)) {
  stop("SHARECAST_DATA must name the folder of outside data.", call. = FALSE)
}
words <- commandArgs(TRUE)
sections <- c("pooling", "young", "sums", "hierarchies")
if (any(words %in% sections)) {
  sections <- intersect(sections, words)
}
panels <- if ("other" %in% words) {
  cache <- file.path(cache_folder(), "cran")
  cran_panels(function(package, file) cran_data(package, file, cache))
} else {
  outside_panels(folder)
}

# The last row has geometric means of the first `ratios` columns, and plain
# means of the rest.
report <- function(title, panels, ratios, row) {
  table <- do.call(rbind, lapply(panels, function(panel) {
    set.seed(1)
    suppressWarnings(suppressMessages(row(panel)))
  }))
  means <- colMeans(table)
  means[seq_len(ratios)] <- exp(colMeans(log(table)))[seq_len(ratios)]
  cat("", strwrap(title, 80), "", sep = "\n")
  print(round(rbind(table, All = means), 3))
}

# The `scores` have a row with pooling, and then one without.
pooled_over_alone <- function(scores) {
  c(
    error = scores$share_error[1] / scores$share_error[2],
    crps = scores$crps[1] / scores$crps[2],
    coverage_80 = scores$coverage_80[1], coverage_95 = scores$coverage_95[1],
    alone_80 = scores$coverage_80[2], alone_95 = scores$coverage_95[2]
  )
}

backtest_panel <- function(panel, drivers = ~1) {
  origins <- panel_origins(panel)
  formula <- eval(bquote(value | time ~ .(drivers[[2]])))
  pooled_over_alone(do.call(rbind, lapply(c(TRUE, FALSE), function(pool) {
    summary(backtest(
      formula, panel$data, formula, panel$h, origins[1], diff(origins)[1],
      nsim = 200, part = "part", by = "market", pool = pool
    ))
  })))
}

if ("pooling" %in% sections) {
  report("With pooling, over without", panels, 2, backtest_panel)
  driven <- Filter(function(panel) !is.null(panel$drivers), panels)
  if (length(driven) > 0) {
    report("The same, with drivers", driven, 2, function(panel) {
      backtest_panel(panel, panel$drivers)
    })
  }
}

forecast_panel <- function(panel, data, ...) {
  sharecast(
    data[c("market", "time", "part", "value")], panel$h,
    by = "market", time = "time", part = "part", value = "value",
    nsim = 500, ...
  )
}

# A row for each of the `forecasts`, against what the `data` went on to hold.
score_markets <- function(forecasts, data) {
  do.call(rbind, Map(function(forecast, market) {
    y <- market_shares(data[data$market == market, ])
    rows <- match(unique(as.data.frame(forecast)$time), time(y))
    outcome <- as.matrix(y)[rows, , drop = FALSE]
    if (any(rowSums(!is.na(outcome)) > 1)) {
      scores <- score_forecast(
        list(paths = draws(forecast)), list(outcome = outcome)
      )
      setNames(scores, c(score_names, "steps"))
    }
  }, forecasts, names(forecasts)))
}

# The markets take turns, in at most `turns` groups.
young_scores <- function(panel, origin, pool, periods = 8, turns = 9) {
  data <- panel$data
  past <- data[data$period <= origin, ]
  markets <- unique(past$market[past$period == origin])
  groups <- split(markets, seq_along(markets) %% turns)
  do.call(rbind, lapply(groups, function(young) {
    cut <- past$market %in% young
    kept <- if (pool) !cut else FALSE
    given <- past[kept | (cut & past$period > origin - periods), ]
    forecasts <- market_list(forecast_panel(panel, given, pool = pool))
    score_markets(forecasts[intersect(young, names(forecasts))], data)
  }))
}

if ("young" %in% sections) {
  report(
    "Each market cut to its last 8 periods in turn: with pooling, over without",
    Filter(function(panel) panel$seasonal, panels), 2, function(panel) {
      origins <- panel_origins(panel, 4)
      pooled_over_alone(as.data.frame(t(sapply(c(TRUE, FALSE), function(pool) {
        mean_scores(as.data.frame(do.call(
          rbind, lapply(origins, young_scores, panel = panel, pool = pool)
        )))
      }))))
    }
  )
}

# For each cell of the sum's forecast, whether its intervals held the outcome.
# Parts that are forecast as 0 are left out, as are periods that a market lacks.
sum_cover <- function(origin, panel, pool) {
  data <- panel$data
  ahead <- data[data$period %in% (origin + seq_len(panel$h)), ]
  markets <- intersect(data$market[data$period == origin], ahead$market)
  ahead <- ahead[ahead$market %in% markets, ]
  whole <- as.data.frame(market_sum(forecast_panel(
    panel, data[data$market %in% markets & data$period <= origin, ],
    volumes = TRUE, pool = pool
  )))
  present <- tapply(ahead$market, ahead$time, function(x) length(unique(x)))
  volumes <- tapply(ahead$value, ahead[c("time", "part")], sum, na.rm = TRUE)
  volumes[is.na(volumes)] <- 0
  volumes[present < length(markets), ] <- NA
  cells <- cbind(
    match(as.character(whole$time), rownames(volumes)),
    match(whole$part, colnames(volumes))
  )
  inside <- function(x, prefix, level) {
    limit <- function(side) whole[[paste0(prefix, side, level)]]
    (limit("lower_") <= x[cells] & x[cells] <= limit("upper_"))[whole$mean > 0]
  }
  shares <- prop.table(volumes, 1)
  cbind(
    shares_80 = inside(shares, "", 80), shares_95 = inside(shares, "", 95),
    volumes_80 = inside(volumes, "volume_", 80),
    volumes_95 = inside(volumes, "volume_", 95)
  )
}

if ("sums" %in% sections) {
  for (pool in c(TRUE, FALSE)) {
    report(
      paste("Coverage of the sum of all markets, with pool =", pool), panels, 0,
      function(panel) {
        cover <- lapply(panel_origins(panel), sum_cover, panel, pool)
        colMeans(do.call(rbind, cover), na.rm = TRUE)
      }
    )
  }
}

if ("hierarchies" %in% sections) {
  report(
    "Scaled CRPS in percent on the published hierarchies, and the seconds",
    read_hierarchies(folder), 6, score_hierarchy
  )
}
