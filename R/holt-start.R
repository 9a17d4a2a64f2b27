# The start values of Holt-Winters.

# The `rows` to fit; the level, slope and seasons before them, as `states`; and
# which of those are `free`. `values` have been divided by `unit`.
holt_start <- function(values, form, settings, unit) {
  seen <- which(!is.na(values))
  given <- given_states(settings, form) / state_units(form, unit)
  if (form$season) {
    cycles <- check_count(settings$start.periods, 2, "start.periods")
    states <- if (anyNA(given)) {
      seasonal_start(values, seen, form, cycles)
    } else {
      given
    }
    used <- seen[1] - 1 + form$period
  } else {
    if (length(seen) <= form$trend) {
      abort_short_series(values, 2)
    }
    used <- seen[1 + form$trend]
    slope <- (values[used] - values[seen[1]]) / max(1, used - seen[1])
    states <- c(values[used], slope, 0)
  }
  free <- form$estimated & is.na(given)
  if (form$estimated) {
    states[1] <- states[1] -
      states[2] * (if (form$season) form$period %/% 2 else used - seen[1] + 1)
    used <- seen[1] - 1
    # What the level gains, the seasons can lose, so one of them is held.
    free[length(free)] <- free[length(free)] && !free[1]
  }
  states[!is.na(given)] <- given[!is.na(given)]
  rows <- used + seq_len(max(0, length(values) - used))
  list(rows = rows, states = states, free = free)
}

# NA where a start value is still to be found.
given_states <- function(settings, form) {
  seasons <- plain_numbers(settings$s.start)
  if (!is.null(seasons)) {
    lowest <- if (form$multiplicative) 0 else -Inf
    if (!is.numeric(seasons) || length(seasons) != form$period ||
      !all(is.finite(seasons) & seasons > lowest)) {
      kind <- if (form$multiplicative) "positive numbers" else "numbers"
      abort_argument("s.start", paste(form$period, kind), seasons)
    }
  }
  one <- function(x, arg) {
    if (is.null(x)) NA else check_number(x, -Inf, Inf, arg = arg)
  }
  as.numeric(c(
    one(settings$l.start, "l.start"),
    if (form$trend) one(settings$b.start, "b.start") else 0,
    if (form$season) seasons %||% rep(NA, form$period) else 0
  ))
}

state_units <- function(form, unit) {
  c(unit, unit, rep(if (form$multiplicative) 1 else unit, form$period))
}

seasonal_start <- function(values, seen, form, cycles) {
  needed <- as.numeric(cycles) * form$period
  values <- values[seen[1]:length(values)]
  if (length(values) < needed) {
    abort("too_few_periods", c(
      "The start values need {cycles} seasons, or {needed} periods, but the
       series has {length(values)}.",
      i = "Leave out the season with {.code gamma = FALSE}, or give all of
           {.arg l.start}, {.arg b.start} and {.arg s.start}."
    ))
  }
  first <- values[seq_len(needed)]
  if (anyNA(first)) {
    first <- ifelse(is.na(first), seasonal_line(values, form, needed), first)
  }
  cpp_holt_start(first, form$multiplicative, form$period)
}

# A line plus seasons, fitted to the first `size` values and as many more as it
# takes to see every season.
seasonal_line <- function(values, form, size) {
  season <- (seq_along(values) - 1) %% form$period
  seen <- which(!is.na(values))
  firsts <- seen[!duplicated(season[seen])]
  if (length(firsts) < form$period) {
    abort("gap", "The start values need every period of the season to be
      observed at least once, but {form$period - length(firsts)} never
      {?is/are}.")
  }
  rows <- seen[seen <= max(size, firsts)]
  y <- if (form$multiplicative) log(values[rows]) else values[rows]
  mean_time <- tapply(rows, season[rows], mean)[season + 1]
  time <- seq_along(values) - mean_time
  slope <- sum(time[rows] * y) / max(sum(time[rows]^2), 1e-8)
  line <-
    (tapply(y, season[rows], mean)[season + 1] + slope * time)[seq_len(size)]
  if (form$multiplicative) exp(line) else line
}

# The same model, with seasons that average 0, or 1 if they multiply.
centre_seasons <- function(parameters, multiplicative) {
  seasons <- -(1:6)
  mean <- mean(parameters[seasons])
  if (multiplicative) {
    parameters[5:6] <- parameters[5:6] * mean
    parameters[seasons] <- parameters[seasons] / mean
  } else {
    parameters[5] <- parameters[5] + mean
    parameters[seasons] <- parameters[seasons] - mean
  }
  parameters
}
