# The calendars that sorted dates may come from, as infer_calendar() tries them.
# Of two that cost the same, the first wins.

day_fits <- function(days) {
  exact <- exact_fit("day", days)
  gaps <- diff(days)
  months <- if (all(gaps >= 15)) month_fit(days)
  if (any(c(exact$cost, months$cost) == 0, length(days) < 4)) {
    return(list(months, exact))
  }
  typical <- stats::quantile(gaps, 0.5, names = FALSE, type = 1)
  weeks <- max(1, round(typical / 7))
  steps <- unique(c(
    if (typical >= 5 && weeks %in% c(1:6, 13)) 7 * c(weeks, 1),
    if (all(typical >= 3, mean(gaps == typical) > 0.6)) typical
  ))
  even <- lapply(
    steps[steps > exact$step], step_fit, unit = "day", times = days
  )
  c(
    list(months), even,
    if (typical %in% 8:17) list(month_day_fit(days, round(30.4 / typical))),
    if (typical %in% 26:36) list(retail_fit(days), thirteen_fit(days)),
    list(new_year_fit(days, typical), one_each_fit(days, typical)),
    weekday_fits(days), list(exact)
  )
}

# Dates that mark months, quarters or years, moved to their periods' starts.
month_fit <- function(days) {
  own <- month_position(days)
  starts <- month_start(own)
  ends <- month_start(own + 1) - 1
  months <- usual_months(own + (days - starts) / (ends + 1 - starts))
  edge <- c(mean(days == starts), mean(days == ends)) > 0.5
  if (anyDuplicated(months) || !any(edge, spaced_like_months(days, months))) {
    return(NULL)
  }
  fit <- exact_fit("month", months)
  if (12 %% fit$step == 0 && !edge[1]) {
    fit$position <- months - if (edge[2]) fit$step - 1 else months %% fit$step
  }
  fit$moved <- months != own
  if (!any(edge) && spaced_like_four_weeks(days, starts, ends)) {
    fit$cost <- fit$cost + length(days)
  }
  fit
}

# Periods of four weeks can stay within their months for a year or more. A
# month's third Friday, though, keeps to one week of it.
spaced_like_four_weeks <- function(days, starts, ends) {
  weeks <- list((days - starts) %/% 7, (ends - days) %/% 7)
  same_week <- vapply(weeks, function(x) mean(x == commonest(x)) > 0.9, TRUE)
  !any(same_week) && mean(diff(days) == 28) >= 0.5
}

# The month of each of the real `places`. Where they keep to one time of the
# month, one that has slipped over a month's edge is brought back.
usual_months <- function(places) {
  usual <- usual_of(places, 1)
  steps <- round(places - usual)
  steady <- !anyDuplicated(steps) && max(abs(places - usual - steps)) <= 0.25
  if (steady) floor(usual) + steps else floor(places)
}

spaced_like_months <- function(days, months) {
  gaps <- diff(days)
  any(gaps %% 28 != 0) &&
    (all(gaps >= 25) || (length(days) >= 4 && mean(diff(months) == 1) > 0.75))
}

# One date in each month, quarter, half or year, on no fixed day of it.
one_each_fit <- function(days, typical) {
  size <- c(1, 3, 6, 12)[abs(log(typical / c(30, 91, 183, 365))) < 0.3]
  size <- c(size, if (typical > 365) 12)[1]
  months <- size * (month_position(days) %/% size)
  if (!anyNA(months) && !anyDuplicated(months)) {
    fit <- exact_fit("month", months)
    fit$cost <- fit$cost + length(days) / 2
    fit
  }
}

# Steps of some days that start afresh on each 1 January. The year's last is
# short, or long if there is no date for its remainder.
new_year_fit <- function(days, step) {
  dates <- as.POSIXlt(as_date(days))
  if (step < 5 || step > 28 || mean(dates$yday %% step == 0) < 0.9) {
    return(NULL)
  }
  size <- max(dates$yday %/% step + 1, 365 %/% step)
  years <- 1900 + min(dates$year):(max(dates$year) + 10)
  starts <- outer(step * (seq_len(size) - 1), civil_days(years, 1, 1), `+`)
  if (all(diff(c(starts)) > 0)) {
    cycle_fit(listed_cycle("day", c(starts), size), days, penalty = 0.5)
  }
}

# Twice or three times a month, on the same days of it.
month_day_fit <- function(days, size) {
  month_day <- month_days(days) %% 31
  month_day[month_position(days + 1) > month_position(days)] <- 30
  starts <- numeric()
  while (length(starts) < size && length(month_day) > 0) {
    starts <- c(starts, commonest(month_day))
    apart <- abs(month_day - starts[length(starts)])
    month_day <- month_day[pmin(apart, 31 - apart) > 20 / size]
  }
  if (length(starts) == size) {
    cycle_fit(new_cycle("monthday", sort(starts), 31), days, 12 * size, 0.5)
  }
}

# Every date starts a period, and the `known` positions are theirs. Others take
# their lengths from `lengths`, a function of their positions.
listed_fit <- function(days, known, lengths, size, frequency, ahead = NULL) {
  positions <- 0:(max(known) + 2 * size)
  elapsed <- c(0, cumsum(lengths(positions)))[positions + 1]
  last <- findInterval(positions, known)
  starts <- days[last] + elapsed - elapsed[known[last] + 1]
  if (!is.null(ahead)) {
    starts <- c(starts[seq_len(max(known) + 1)], ahead)
  }
  odd <- mean(diff(days) != diff(elapsed[known + 1]))
  if (all(diff(starts) > 0, diff(known) > 0) && odd <= 0.25) {
    cycle <- listed_cycle("day", starts, size)
    cycle_fit(cycle, days, frequency, 0.5 + odd * (length(days) - 1))
  }
}

# Months of 4, 4 and 5 weeks in some order, with a week more now and then.
retail_fit <- function(days) {
  origin <- usual_of(days, 7)
  weeks <- origin + 7 * round((days - origin) / 7)
  gaps <- diff(weeks)
  known <- c(0, cumsum(round(gaps / (91 / 3))))
  long <- (known[-length(known)] %% 3)[gaps == 35]
  if (length(long) == 0 || mean(weeks != days) > 0.25) {
    return(NULL)
  }
  lengths <- function(position) 28 + 7 * (position %% 3 == commonest(long))
  fit <- listed_fit(weeks, known, lengths, 3, 12)
  if (!is.null(fit)) {
    fit$moved <- weeks != days
  }
  fit
}

# Periods of four weeks, of which some are short or long to keep with the year.
thirteen_fit <- function(days) {
  known <- c(0, cumsum(round(diff(days) / (365.25 / 13))))
  lengths <- function(position) rep(28, length(position))
  listed_fit(days, known, lengths, 13, 13, anchored_starts(days, known))
}

# The starts to come, if the year's first period always starts on the same date
# and the others on the same weekday; otherwise NULL.
anchored_starts <- function(days, known) {
  weekday <- commonest(weekday_of(days))
  off <- which(weekday_of(days) != weekday)
  dates <- month_days(days[off]) %% 372
  if (length(off) == 0 || any(dates != dates[1]) ||
    any(diff(known[off]) %% 13 != 0)) {
    return(NULL)
  }
  years <- new_cycle("monthday", month_days(days[off[1]]), 372)
  since <- known - known[off[1]]
  past <- days - 28 * since %% 13 - cycle_starts(years, since %/% 13)
  # The other periods have started within one week of their even places.
  earliest <- min(past[since %% 13 > 0], max(-3, max(past) - 6))
  since <- max(since) + seq_len(10 * 13)
  first <- cycle_starts(years, since %/% 13)
  starts <- first + 28 * since %% 13 + earliest
  ifelse(since %% 13 == 0, first, starts + (weekday - weekday_of(starts)) %% 7)
}

# A weekday that never occurs is no period. Nor is a rare one, if its dates can
# stand in for others that are missing.
weekday_fits <- function(days) {
  counts <- tabulate(weekday_of(days) + 1, 7)
  sets <- unique(list(which(counts > 0), which(counts > max(counts) / 4)))
  lapply(sets, function(open) {
    if (shows_cycle(length(days), length(open), 7)) {
      plausible(cycle_fit(weekday_cycle(open - 1), days))
    }
  })
}

# Whether so many times show that only `open` of the `slots` ever occur.
shows_cycle <- function(times, open, slots) {
  open > 1 && open < slots && times >= max(6, 2 * open)
}

# A few scattered times miss some slots by chance.
plausible <- function(fit) {
  times <- length(fit$position)
  if (times > 0 && (fit$cost <= times || times >= 10 * fit$cycle$size)) fit
}
