# The calendar as the core wants it: where each period, past or ahead, lies in
# the season, and in the long season of hours (a week) or of days (a year).

bank_limits <- list(
  # Older periods have all but no weight.
  periods = 400,
  # A longer season's filters would take too much memory.
  season = 400,
  # A season of more periods than `exact` shares `bins` states among them.
  exact = 60, bins = 24,
  # The long seasons that are looked back on, and the fewest that can be used.
  laps = c(week = 12, year = 5), fewest_laps = 1.1
)

# All that follows from the `calendar` and the horizon: the `plan`, the `season`
# and the `times` ahead. The `rhythm` is the season of the market's pool.
bank_setting <- function(calendar, h, rhythm = NULL) {
  plan <- bank_plan(calendar)
  season <- c(bank_season(calendar, plan, h), list(
    rhythm = round(rhythm %||% plan$period), gains = bank_gains(plan)
  ))
  times <- calendar_times(future_calendar(calendar, h))
  list(plan = plan, season = season, times = times)
}

# The `period` of the season, or 1; the `long` one's, or NULL; whether periods
# are `brisk`, a day or less; and the `rows` that are used.
bank_plan <- function(calendar) {
  plan <- bank_seasons(calendar)
  periods <- length(calendar$position)
  period <- plan$period
  if (any(period < 2, period > bank_limits$season, periods <= period + 2)) {
    plan$period <- 1
  }
  plan$brisk <- !is.null(plan$long)
  if (plan$brisk && (periods < bank_limits$fewest_laps * plan$long ||
    plan$period == 1)) {
    plan$long <- NULL
  }
  wanted <- max(
    bank_limits$periods, 3 * plan$period,
    plan$long * bank_limits$laps[names(plan$long)]
  )
  plan$rows <- last_of(seq_len(periods), min(periods, ceiling(wanted)))
  plan
}

# Hours and days have two seasons, whichever of them `frequency` names.
bank_seasons <- function(calendar) {
  frequency <- calendar$frequency
  yearly <- if (calendar$unit == "number") {
    counter_year(frequency)
  } else {
    periods_per_year(calendar)
  }
  weekly <- round(yearly * 7 / 365.25, 1)
  if (any(weekly < 2, weekly %% 1 != 0, frequency < 2)) {
    return(list(period = frequency))
  }
  if (weekly <= 7) {
    names_year <- abs(frequency / yearly - 1) < 0.05
    return(list(
      period = if (names_year) weekly else frequency, long = c(year = yearly)
    ))
  }
  # With opening hours, the days need not be alike.
  names_week <- all(
    frequency >= weekly, weekly %% 7 == 0, calendar$unit != "cycle"
  )
  list(
    period = if (names_week) weekly / 7 else frequency, long = c(week = weekly)
  )
}

# The periods in a year, where a counter's `frequency` is the usual one of days
# or of parts of a day; otherwise 0.
counter_year <- function(frequency) {
  in_day <- c(24, 48, 96, 144, 288)
  if (frequency == 7 || abs(frequency - 365) <= 1) {
    return(if (frequency == 7) 365.25 else frequency)
  }
  365.25 * sum(in_day[frequency == in_day | frequency == 7 * in_day])
}

season_bins <- function(period) {
  if (period > bank_limits$exact) bank_limits$bins else round(period)
}

# For the plan's rows and `h` more periods.
bank_season <- function(calendar, plan, h) {
  rows <- c(plan$rows, length(calendar$position) + seq_len(h))
  bins <- season_bins(plan$period)
  phases <- season_phases(calendar, rows, plan$period)
  ways <- floor(phases %% 1 * bins) %% bins
  storage.mode(ways) <- "integer"
  list(
    period = round(plan$period), ways = ways, brisk = plan$brisk,
    slots = calendar_slots(calendar, rows, plan, phases[, 1]),
    laps = as.numeric(long_laps(calendar, rows, plan$long))
  )
}

# [period, cycle]: each period's place in the cycles by which a market may close
# or a part be off sale. They are the season, with those `phases`; the week, for
# hours; and for dates, the day of the year, of the month, and days such as the
# fourth Thursday of November.
calendar_slots <- function(calendar, rows, plan, phases) {
  period <- round(plan$period)
  slots <- if (period > 1) floor(phases %% 1 * period)
  if (identical(names(plan$long), "week")) {
    week <- round(unname(plan$long))
    hours <- season_phases(calendar, rows, week)[, 1] %% 1 * week
    slots <- cbind(slots, floor(hours))
  } else if (plan$brisk && calendar$unit != "number") {
    dates <- as.POSIXlt(calendar_times(calendar_periods(calendar, rows)))
    slots <- cbind(
      slots, 31 * dates$mon + dates$mday, dates$mday,
      35 * dates$mon + 7 * ((dates$mday - 1) %/% 7) + dates$wday
    )
  }
  matrix(as.integer(slots), length(rows))
}

# [period, way]: the time in seasons. Hours follow the local clock. Weeks can
# follow the date in several ways, or ignore it, as a retail year does; the core
# picks one. The first way has the coming weeks in the middle of their bins.
season_phases <- function(calendar, rows, period) {
  counted <- cbind((rows - 0.5) / period)
  positions <- calendar_periods(calendar, rows)$position
  length <- calendar$step * period
  if (calendar$unit == "second" && length %in% c(86400, 604800)) {
    clock <- wall_clock(positions, calendar$zone)
    return(cbind((clock %/% calendar$step + 0.5) / period))
  }
  if (calendar$unit == "cycle") {
    return(cbind((positions %/% calendar$step + 0.5) / period))
  }
  if (calendar$unit != "day" || calendar$step < 7 || abs(length - 365) > 1.5) {
    return(counted)
  }
  years <- date_years(positions)
  coming <- years[match(length(calendar$position), rows)]
  starts <- (calendar$step %/% 2 + seq_len(calendar$step) - 1) %% calendar$step
  cbind(outer(years - coming, (starts + 0.25) / 365, `+`), counted)
}

long_laps <- function(calendar, rows, long) {
  if (is.null(long) || calendar$unit == "number") {
    return(rows / unname(long))
  }
  times <- calendar_times(calendar_periods(calendar, rows))
  if (inherits(times, "Date")) {
    days <- as.numeric(times)
    return(if (names(long) == "year") date_years(days) else days / 7)
  }
  clock <- cummax(wall_clock(as.numeric(times), calendar$zone))
  if (names(long) == "year") date_years(clock %/% 86400) else clock / 604800
}

# Days as years, in which each date has the same fraction in every year.
date_years <- function(days) {
  dates <- as.POSIXlt(as_date(days))
  before <- c(0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334)
  leap_day <- dates$mon == 1 & dates$mday == 29
  dates$year + (before[dates$mon + 1] + dates$mday - 1 - leap_day / 2) / 365
}

# The gains cost more than a small market's fit, so the last set with a season
# is kept, and the last without.
bank_gains <- function(plan) {
  period <- round(plan$period)
  ages <- min(length(plan$rows), max(bank_limits$periods, 3 * period))
  slot <- if (period > 1) "seasonal" else "plain"
  kept <- process$gains[[slot]]
  if (!identical(kept$period, period) || kept$ages < ages) {
    kept <- list(
      period = period, bins = if (period > 1) season_bins(period) else 0,
      ages = 50 * ceiling(ages / 50), gains = raw()
    )
    kept$gains <- cpp_bank_gains(kept, thread_count())
    process$gains[[slot]] <- kept
  }
  kept
}
