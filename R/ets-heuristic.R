# Seed states by rule of thumb, after Hyndman et al. (2008), to which the paper
# refers. As in the core, an entrant's seeds are offsets from the share-weighted
# mean of the older parts.

heuristic_seeds <- function(problem) {
  present <- problem$present
  logs <- replace(problem$logs, !present, NA)
  first <- apply(present, 2, which.max)
  seeds <- problem$seeds
  for (j in seq_along(first)) {
    entry <- first[j]
    older <- present[entry, ] & first < entry
    donors <- if (any(older)) older else present[entry, ]
    weights <- problem$sizes[entry, donors] / sum(problem$sizes[entry, donors])
    rows <- entry:nrow(logs)
    ratio <- logs[rows, j] - drop(logs[rows, donors, drop = FALSE] %*% weights)
    season <- numeric(problem$period)
    phase <- (rows - 1) %% problem$period + 1
    if (any(problem$identified[j, problem$kinds == "season"])) {
      season <- heuristic_season(ratio, phase, problem$period)
      seeds[j, problem$kinds == "season"] <- season
    }
    sloped <- any(problem$identified[j, problem$kinds == "slope"])
    line <- heuristic_line(ratio - season[phase], sloped)
    seeds[j, 1] <- line[1]
    seeds[j, problem$kinds == "slope"] <- line[2]
  }
  seeds
}

# Mean departures from a centred moving average over the first four cycles.
heuristic_season <- function(x, phase, period) {
  x <- utils::head(x, 4 * period)
  departures <- x - centred_average(x, period)
  season <- vapply(seq_len(period), function(k) {
    mean(departures[phase[seq_along(x)] == k], na.rm = TRUE)
  }, numeric(1))
  season <- season - mean(season, na.rm = TRUE)
  replace(season, is.na(season), 0)
}

# The level and slope at time 0 of a line through the first ten values.
heuristic_line <- function(x, sloped) {
  times <- utils::head(which(!is.na(x)), 10)
  x <- x[times]
  slope <- 0
  if (sloped && length(x) > 1) {
    slope <- stats::cov(times, x) / stats::var(times)
  }
  c(mean(x) - slope * mean(times), slope)
}
