# The calendars that sorted instants, less than a day apart, may come from, as
# infer_calendar() tries them. Of two that cost the same, the first wins.

clock_fits <- function(instants, zone) {
  exact <- exact_fit("second", instants, zone = zone)
  # One closed hour in a week would leave more periods empty than this.
  if (exact$cost <= length(instants) / 1000 || length(instants) < 4) {
    return(list(exact))
  }
  step <- natural_step(diff(instants))
  even <- if (step > exact$step) step_fit("second", instants, step, zone = zone)
  # Times that are stored in UTC may keep to the clocks of another zone.
  offsets <- utc_offset(instants, zone)
  local <- if (all(offsets == offsets[1])) zone_of_instants(instants)
  clock <- wall_clock(instants, local %||% zone)
  changes <- unique(diff(clock - instants))
  cycles <- c(
    opening_cycles(clock, step, changes),
    if (any(changes != 0)) list(open_day_cycle(instants, local %||% zone, step))
  )
  fits <- lapply(without_nulls(cycles), function(cycle) {
    times <- if (cycle$unit == "clock") clock else instants
    frequency <- cycle$frequency
    cycle$frequency <- NULL
    cycle$zone <- local %||% zone
    plausible(cycle_fit(cycle, times, frequency, 0.5, zone = zone))
  })
  c(list(even), fits, list(exact))
}

# The usual gap, as a round number of seconds, minutes or hours if it is near.
natural_step <- function(gaps) {
  typical <- stats::quantile(gaps, 0.5, names = FALSE, type = 1)
  small <- c(1, 2, 5, 10, 15, 20, 30)
  steps <- c(small, 60 * small, 3600 * c(1, 2, 3, 4, 6, 8, 12))
  nearest <- steps[which.min(abs(log(steps / typical)))]
  if (abs(nearest / typical - 1) < 0.15) nearest else typical
}

# The cycles of a `clock` as it is, and with its times rounded to the `step`.
opening_cycles <- function(clock, step, changes) {
  origin <- usual_of(clock, step)
  origin <- if (step >= 600) round(origin / 300) * 300 else origin
  rounded <- origin + step * round((clock - origin) / step)
  do.call(c, lapply(unique(list(clock, rounded)), weekly_cycles, changes))
}

# The same hours on each open day, or each weekday's own. Every hour of every
# day is a cycle too, where the clocks have `changes` by a fraction of the step.
weekly_cycles <- function(clock, changes) {
  week <- 7 * 86400
  slots <- sort(unique(clock %% week))
  hours <- sort(unique(slots %% 86400))
  width <- min(diff(c(hours, hours[1] + 86400)))
  cycle <- function(starts, frequency) {
    new_cycle("clock", sort(starts), week, width = width, frequency = frequency)
  }
  # On another zone's clock, the days start when the longest break ends.
  reopening <- slots[which.max(diff(c(slots[length(slots)] - week, slots)))]
  same <- lapply(c(0, reopening %% 86400), function(dawn) {
    days <- open_weekdays(clock - dawn) - 3
    c(outer((hours - dawn) %% 86400 + dawn, 86400 * days, `+`))
  })
  same <- same[[which.min(lengths(same))]]
  even <- length(same) * width == week && all(changes %% width == 0)
  list(
    if (!even && shows_cycle(length(clock), length(hours), Inf)) {
      cycle(same, length(hours))
    },
    if (shows_cycle(length(clock), length(slots), length(same)) &&
      min(tabulate(match(clock %% week, slots))) > 1) {
      cycle(slots, length(slots))
    }
  )
}

open_weekdays <- function(clock) {
  days <- unique(clock %/% 86400)
  open <- unique(weekday_of(days))
  if (length(days) >= 2 * length(open)) open else 0:6
}

# Even steps through each open day, one of which may have 23 or 25 hours.
open_day_cycle <- function(instants, zone, step) {
  open <- open_weekdays(wall_clock(instants, zone))
  size <- length(open) * 86400 / step
  if (length(open) == 7 || size != round(size) || step < 60) {
    return(NULL)
  }
  ahead <- 86400 * if (step >= 900) 371 else 14
  usual <- usual_of(instants, step)
  first <- usual + step * round((instants[1] - usual) / step)
  starts <- seq(first, instants[length(instants)] + ahead, by = step)
  starts <- starts[weekday_of(wall_clock(starts, zone) %/% 86400) %in% open]
  listed_cycle("second", starts, size, width = step, frequency = 86400 / step)
}
