# What markets learn from each other. Those that end in the same period share a
# pool: a summary of a sample of all markets, up to that period and no further.

pool_limits <- list(
  # Each label is learnt from so many markets, which is as good as from all. The
  # fewest are for a pool that serves no more than that.
  markets = c(16, 48),
  # Parts beyond the commonest, and those of one market alone, share a label.
  labels = 500
)

# A row for each part and each driver of each of the `markets`: its `label`, and
# the period `since` which it has been positive, or has varied.
pool_cells <- function(markets, spans) {
  found <- lapply(markets, function(market) {
    c(first_positive(market$y), market$first_moves)
  })
  market <- rep(seq_along(found), lengths(found))
  since <- unlist(found)
  parts <- vapply(markets, function(x) ncol(x$y), 1L)
  list(
    market = market, label = names(since),
    since = unname(since) + spans$first[market] - 1,
    part = sequence(lengths(found)) <= parts[market]
  )
}

first_positive <- function(y) {
  stats::setNames(lifetimes(unclass(y))$first, colnames(y))
}

# The pool of the markets that are `served`, or NULL if they have nobody to
# learn from. Its `labels` and `drivers` name the columns and rows of `common`.
find_pool <- function(served, markets, spans, cells, volumes) {
  end <- spans$last[served[1]]
  chosen <- choose_sample(served, spans, cells)
  sample <- lapply(chosen$markets, function(i) {
    periods <- end - spans$first[i] + 1
    with_notes(attempt(market_until(markets[[i]], periods)))$value
  })
  numbers <- chosen$markets[lengths(sample) > 0]
  sample <- without_nulls(sample)
  if (length(sample) < 2) {
    return(NULL)
  }
  calendar <- calendar_periods(
    spans$reference[[spans$kind[served[1]]]], min(spans$first[numbers]):end
  )
  plan <- bank_plan(calendar)
  pool <- list(
    labels = chosen$labels, markets = chosen$peers,
    drivers = unique(unlist(lapply(sample, function(x) names(x$first_moves)))),
    period = plan$period, long = plan$long, calendar = calendar
  )
  settings <- pool_settings(pool)
  inputs <- without_nulls(Map(function(market, lag) {
    attempt(bank_input(market, settings(market, 0), volumes, pool, lag))$value
  }, sample, pmax(end - spans$last[numbers], 0)))
  if (length(inputs) < 2) {
    return(NULL)
  }
  common <- cpp_bank_pool(inputs, pool_frame(pool, 0), thread_count())
  c(pool, list(common = common))
}

pool_frame <- function(pool, steps) {
  setting <- bank_setting(pool$calendar, steps)
  list(
    periods = length(setting$plan$rows), steps = steps, season = setting$season,
    labels = length(pool$labels) + 1, drivers = length(pool$drivers)
  )
}

# The `pool` with its usual market forecast so many `steps` ahead, and perhaps
# with that market's past `seasons`. Its `stored` form has none of this, nor
# what only a fit needs.
follow_pool <- function(pool, steps, seasons = FALSE) {
  if (is.null(pool)) {
    return(NULL)
  }
  stored <- pool
  stored$common <- lapply(pool$common, function(common) {
    none <- matrix(0, 0, 0)
    common[c("mean", "plain", "findings", "penalties")] <- list(none)
    common$past[] <- list(none)
    common
  })
  pool$common <- cpp_bank_follow(
    pool$common, pool_frame(pool, steps), seasons, thread_count()
  )
  c(pool, list(stored = stored))
}

# The `markets` to learn from, the `labels` of the parts that they share, and
# the number of `peers` that they stand for. Long recent records come first.
choose_sample <- function(served, spans, cells) {
  end <- spans$last[served[1]]
  record <- pmin(spans$last, end) - pmax(spans$first, end - bank_limits$periods)
  peers <- which(spans$kind == spans$kind[served[1]] & record >= 0)
  # The golden ratio spreads the ties over the table.
  peers <- peers[order(-record[peers], (peers * (sqrt(5) - 1) / 2) %% 1)]
  limits <- pool_limits$markets
  size <- min(max(length(served), limits[1]), limits[2])
  rank <- match(cells$market, peers)
  wanted <- unique(cells$label[cells$market %in% served])
  label <- match(cells$label, wanted)
  rows <- which(!is.na(rank) & !is.na(label) & cells$since <= end)
  counts <- tabulate(label[rows], length(wanted))
  # A driver need have varied in one market only.
  shared <- counts > 1 | !wanted %in% cells$label[cells$part]
  kept <- utils::head(
    intersect(order(-counts), which(shared)), pool_limits$labels
  )
  rows <- rows[label[rows] %in% kept]
  rows <- rows[order(label[rows], rank[rows])]
  rows <- rows[sequence(counts[sort(kept)]) <= size]
  list(
    markets = sort(union(utils::head(peers, size), cells$market[rows])),
    labels = unique(cells$label[rows[cells$part[rows]]]), peers = length(peers)
  )
}

# The market as it was after so many `periods`, with its exits decided afresh.
market_until <- function(market, periods) {
  y <- market$y
  if (periods < nrow(y)) {
    rows <- seq_len(periods)
    market$y <- settle_table(list(
      values = volumes(y)[rows, , drop = FALSE],
      calendar = calendar_rows(attr(y, "calendar"), rows)
    ))
  }
  market
}

# The `pool` with only the labels of those `parts`, and that of the rest.
narrow_pool <- function(pool, parts) {
  pool$stored <- NULL
  kept <- pool$labels %in% parts
  if (all(kept)) {
    return(pool)
  }
  columns <- function(x) {
    x[, c(kept, TRUE, TRUE)[seq_len(ncol(x))], drop = FALSE]
  }
  common <- pool$common$shares
  wide <- c(
    "slopes", "values", "mean", "plain", "paces", "pace_variances", "penalties"
  )
  common[wide] <- lapply(common[wide], columns)
  common$past <- lapply(common$past, columns)
  common$findings <- t(columns(t(common$findings)))
  pool$common$shares <- common
  pool$labels <- pool$labels[kept]
  pool
}
