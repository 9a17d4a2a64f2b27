# What a collection is, and the ways to make one. Sourcing this file, from the
# repository's root, also gives the collections, their scorer and the baselines.
for (file in Sys.glob(
  paste0("inst/benchmarks/", c("collections-*.R", "baselines*.R"))
)) {
  source(file, local = TRUE)
}

# Every collection, by name. `folder` holds the outside data, and
# `fetch(package, file)` gives a data set of a CRAN package.
all_collections <- function(folder, fetch) {
  suppressMessages(c(
    shipped_collections(), table_collections(folder),
    market_collections(folder), corpus_collections(folder),
    monthly_collections(fetch),
    slow_collections(fetch), weekly_collections(fetch),
    daily_collections(fetch), hourly_collections(fetch)
  ))
}

# The same with their outcomes, from the folder that SHARECAST_DATA names.
rig_collections <- function() {
  folder <- Sys.getenv("SHARECAST_DATA")
  if (!dir.exists(folder)) {
    stop("SHARECAST_DATA must name the folder of outside data.", call. = FALSE)
  }
  cached("collections", lapply(
    all_collections(folder, function(package, file) {
      cran_data(package, file, file.path(cache_folder(), "cran"))
    }),
    with_outcomes
  ))
}

cache_folder <- function() Sys.getenv("SHARECAST_CACHE", tempdir())

# The `value`, which is worked out only if the cache lacks that `name`.
cached <- function(name, value) {
  file <- file.path(cache_folder(), paste0(gsub("\\W+", "-", name), ".rds"))
  if (!file.exists(file)) {
    saveRDS(value, file, compress = FALSE)
  }
  readRDS(file)
}

# * `markets`: long data frames of time, part, value and any drivers.
# * `frequency`: NULL, unless shares() must be told.
# * `h`: the horizon.
# * `origins`: for each market, the numbers of the periods to forecast from.
# * `drivers`: a one-sided formula, or NULL.
# * `group`: "held_out" if the method was fixed without looking at it.
collection <- function(markets, h, origins = 10, frequency = NULL,
                       drivers = NULL, group = "development") {
  if (is.data.frame(markets)) {
    markets <- list(markets)
  }
  if (!is.null(drivers)) {
    environment(drivers) <- globalenv()
  }
  markets <- lapply(markets, function(market) {
    market <- market[c("time", "part", "value", all.vars(drivers))]
    market$part <- as.character(market$part)
    list2DF(as.list(market[order(market$time), ]))
  })
  plans <- lapply(markets, function(market) {
    origin_plan(market_shares(market, frequency), h, origins)
  })
  list(
    markets = markets, frequency = frequency, h = h, origins = plans,
    drivers = drivers, group = group
  )
}

held_out <- function(...) collection(..., group = "held_out")

market_shares <- function(market, frequency = NULL) {
  sharecast::shares(market, "time", "part", "value", frequency = frequency)
}

# Evenly spaced from 40% of the way through a market, to its end.
origin_plan <- function(y, h, origins) {
  last <- nrow(y) - h
  step <- max(1, (last - ceiling(0.4 * nrow(y))) %/% (origins - 1))
  season <- frequency(y)
  if (season %in% c(24, 168)) {
    # Seven hours later in the day each time, and on another day of the week.
    step <- step - (step - 7) %% 24
    step <- step - 24 * (step %% 168 < 24)
  } else if (season > 1 && step %% season == 0) {
    # A step of whole seasons would see only one time of the year.
    step <- step - 1
  }
  as.integer(seq(max(last - step * (origins - 1), 8), last, step))
}

# A market from a table with a column for each part.
from_columns <- function(values, time = seq_len(nrow(values))) {
  parts <- colnames(values)
  if (is.null(parts)) {
    parts <- paste0("part", seq_len(ncol(values)))
  }
  data.frame(
    time = rep(time, length(parts)),
    part = rep(make.unique(parts), each = length(time)),
    value = as.numeric(as.matrix(values))
  )
}

# The same, where the first column is the time.
from_table <- function(data) from_columns(data[-1], as_time(data[[1]]))

# The same, for a monthly or quarterly `ts` or some of its columns.
from_ts <- function(x, columns = seq_len(ncol(x))) {
  months <- round(12 * c(time(x)))
  dates <- as.Date(sprintf("%d-%d-1", months %/% 12, months %% 12 + 1))
  from_columns(x[, columns], dates)
}

# A market from records: the sums of `value`, or else the number of records, for
# the `most` largest parts in the last `periods`. With `by`, such as "day",
# periods with no record are kept. A part with no record has `absent`.
from_records <- function(time, part, value = 1, most = 7, periods = 2000,
                         by = NULL, absent = 0) {
  times <- sort(unique(time))
  if (!is.null(by)) {
    times <- seq(min(time), max(time), by)
  }
  times <- tail(times, periods)
  values <- tapply(
    rep_len(as.numeric(value), length(time)),
    list(factor(match(time, times), seq_along(times)), as.character(part)),
    sum,
    default = absent
  )
  largest <- head(order(-colSums(values, na.rm = TRUE)), most)
  from_columns(values[, largest], times)
}

# Dates for days, months and quarters that are spelled out; numbers stay.
as_time <- function(x) {
  if (!is.character(x)) {
    return(x)
  }
  if (grepl("Q", x[1])) {
    x <- paste0(substr(x, 1, 5), 3 * as.integer(substring(x, 7)) - 2)
  }
  as.Date(if (nchar(x[1]) <= 7) paste0(x, "-1") else x)
}

# The first day of each date's "week" or "month".
period_start <- function(dates, unit) as.Date(cut(as.Date(dates), unit))
