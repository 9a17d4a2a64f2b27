# From a series and its covariates to the log-ratios that the core fits.

# The core's `ratios` are the log-ratios at the series' `rows`, less each
# season's `centre`, in a `unit` that gives them size 1.
csc_ratios <- function(series, lead, window, xreg, scales) {
  period <- season_count(series$calendar)
  window <- check_window(window, lead, period)
  refuse_non_positive(series, "x", "The model takes logs of ratios, so it needs
    positive values; {.fn holt_winters} does not.")
  n <- length(series$values)
  ratios <- list(
    lead = lead, window = window, period = period, periods = n,
    seasonal_scales = scales == "seasonal"
  )
  if (n < window - 1 + least_cycles(ratios) * period) {
    abort_few_cycles(ratios)
  }
  logs <- cpp_csc_ratios(
    series$values / binary_unit(series$values), lead, window
  )
  rows <- window - lead + seq_along(logs)
  season <- (first_season(series$calendar) + rows - 2) %% period + 1
  covariates <- check_xreg(xreg, series)[rows, , drop = FALSE]
  logs[is.na(rowSums(covariates))] <- NA
  seen <- !is.na(logs)
  if (min(tabulate(season[seen], period)) < least_cycles(ratios)) {
    abort_few_cycles(ratios, gaps = TRUE)
  }
  centre <- season_means(logs[seen], season[seen])
  departures <- logs - centre[season]
  unit <- max(sqrt(mean(departures[seen]^2)), 1e-8)
  c(
    ratios,
    list(
      logs = logs, rows = rows, season = season, first_season = season[1],
      centre = c(centre), unit = unit, ratios = departures / unit
    ),
    standardise_xreg(covariates, seen, season)
  )
}

season_means <- function(x, season) {
  sums <- rowsum.default(x, season, reorder = FALSE)
  means <- matrix(0, nrow(sums), ncol(sums))
  means[unique.default(season), ] <- sums
  means / tabulate(season)
}

check_window <- function(window, lead, period) {
  if (is.null(window)) {
    return(period * ceiling(1.5 * lead / period))
  }
  if (check_count(window) <= lead) {
    abort("window", c(
      "{.arg lead} must be below {.arg window}, but they are {lead} and
       {window}.",
      i = "Leave out {.arg window} to have it chosen."
    ))
  }
  if (window %% period != 0) {
    abort("window", "{.arg window} must be a multiple of the season's {period}
      periods, not {window}.")
  }
  window
}

least_cycles <- function(ratios) {
  2 + ratios$seasonal_scales
}

abort_few_cycles <- function(ratios, gaps = FALSE) {
  cycles <- least_cycles(ratios)
  abort("too_few_periods", c(
    if (gaps) {
      "Too few cycles: each season needs {cycles} log-ratios, and a missing
       value removes {ratios$window} of them."
    } else {
      "Too few cycles: with a window of {ratios$window}, the model needs
       {ratios$window - 1 + cycles * ratios$period} periods, but the series has
       {ratios$periods}."
    },
    i = if (cycles > 2) "{.code scales = \"common\"} needs one cycle less."
  ))
}

# Every column of numbers is a covariate, though it may give the time as well.
timed_xreg <- function(xreg, series) {
  numbers <- if (is.data.frame(xreg)) names(Filter(is.numeric, xreg))
  timed_rows(xreg, series, numbers, "xreg")
}

check_xreg <- function(xreg, series) {
  n <- length(series$values)
  if (is.null(xreg)) {
    return(matrix(0, n, 0))
  }
  timed <- timed_xreg(xreg, series)
  values <- as_covariates(timed$values, "xreg")
  check_limit(ncol(values), 1000, "covariates")
  if (!is.null(timed$steps)) {
    values <- rows_at_steps(values, timed$steps, 1 - n:1, series, "xreg")
  } else if (nrow(values) == length(series$rows) && !has_own_time(xreg)) {
    values <- values[match(seq_len(n), series$rows), , drop = FALSE]
  }
  if (nrow(values) != n) {
    abort("shape", c(
      "{.arg xreg} needs a row for each of the {n} periods, but has
       {nrow(values)}.",
      i = "Future values go to {.fn forecast}, as {.arg newdata}."
    ))
  }
  check_ts_start(xreg, series, 1, "xreg")
  if (is.null(colnames(values))) {
    colnames(values) <- paste0(
      "xreg", if (ncol(values) > 1) seq_len(ncol(values))
    )
  }
  taken <- c("sigma", paste0(c("ar", "ma"), rep(1:24, each = 2)))
  colnames(values) <- last_of(
    make.unique(c(taken, part_names(values))), ncol(values)
  )
  values
}

# The `covariates` that are `kept`, less their means by season, at size 1.
standardise_xreg <- function(values, seen, season) {
  if (ncol(values) == 0) {
    return(list(covariates = values, kept = logical()))
  }
  sizes <- apply(values[seen, , drop = FALSE], 2, binary_unit)
  values <- t(t(values) / sizes)
  means <- season_means(values[seen, , drop = FALSE], season[seen])
  values <- values - means[season, , drop = FALSE]
  values[!seen, ] <- 0
  spread <- sqrt(colMeans(values^2))
  values <- t(t(values) / ifelse(spread > 1e-13, spread, Inf))
  kept <- !seq_along(sizes) %in% cpp_aliased_columns(values, 1e-7)
  list(
    covariates = values[, kept, drop = FALSE],
    kept = stats::setNames(kept, colnames(values)),
    covariate_units = (sizes * spread)[kept],
    covariate_means = t(t(means) / spread)[, kept, drop = FALSE]
  )
}

csc_size <- function(ratios, order) {
  scales <- if (ratios$seasonal_scales) ratios$period else 1
  sum(order) + ncol(ratios$covariates) + ratios$period + scales
}

# The log-ratios that follow `skipped` observed ones.
csc_used <- function(ratios, skipped) {
  seen <- !is.na(ratios$ratios)
  place <- seq_along(seen)
  place - cummax(place * !seen) > skipped
}

csc_bearable <- function(ratios, order, used = csc_used(ratios, order[1])) {
  cycles <- fewest_ratios(ratios, used)
  sum(used) > csc_size(ratios, order) && cycles >= least_cycles(ratios) - 1
}

# The `layout` gives the positions in the core's vector of parameters.
csc_problem <- function(ratios, order, skipped = order[1]) {
  used <- csc_used(ratios, skipped)
  if (!csc_bearable(ratios, order, used)) {
    abort("too_few_periods", c(
      "Too few cycles: {sum(used)} log-ratios are left for
       {csc_size(ratios, order)} parameters.",
      i = "Lower {.arg order}."
    ))
  }
  sizes <- c(
    ar = order[[1]], ma = order[[2]], beta = ncol(ratios$covariates),
    mu = ratios$period, scale = ratios$period, sigma = 1
  )
  c(
    ratios, list(order = order, used = used, layout = consecutive_blocks(sizes))
  )
}
