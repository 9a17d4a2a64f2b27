# Finds the daylight saving behind times that do not name their zone.

# The day of each of the sorted `instants`, if they are a day or more apart. A
# time near midnight counts for the day that it is meant to start. `shift` then
# gives the same for other instants.
instant_days <- function(instants, zone) {
  gaps <- diff(instants)
  off_days <- abs(gaps - 86400 * round(gaps / 86400))
  own_step <- all(gaps == gaps[1], off_days > 3 * 3600)
  if (own_step || stats::median(gaps) < 20 * 3600) {
    return(NULL)
  }
  own <- wall_clock(instants, zone)
  clock <- own
  if (any(abs(off_days - 3600) <= 1800)) {
    clock <- wall_clock(instants, midnight_zone(instants, zone) %||% zone)
  }
  usual <- usual_of(clock, 86400) %% 86400
  seconds <- clock %% 86400
  early <- usual > 22.5 * 3600 &
    any(seconds == 0, mean(seconds < 3600) >= 0.2, clock != own)
  noon <- 43200 - usual + 86400 * early
  days <- (clock + noon) %/% 86400
  if (anyDuplicated(days)) {
    days <- own %/% 86400
  }
  if (!anyDuplicated(days)) {
    moved <- any(days != own %/% 86400)
    list(days = days, shift = if (moved) noon + clock[1] - instants[1])
  }
}

# A zone in which the instants are midnights, to a quarter of an hour.
midnight_zone <- function(instants, zone) {
  probes <- instants[some_rows(length(instants), 200)]
  half_hours <- round(probes / 1800) %% 48
  # It must do better than a zone whose clocks never change.
  least <- max(0.9, mean(half_hours == commonest(half_hours)))
  fits <- function(zone) {
    mean((wall_clock(probes, zone) + 900) %% 86400 < 1800) > least
  }
  find_zone(fits, zone, everywhere = length(unique(half_hours)) <= 3)
}

# The places of the gaps between sorted `times` that are rare, and an hour or
# half of one off a usual gap. Whole days do not count.
odd_gaps <- function(times) {
  gaps <- diff(times)
  if (length(gaps) < 4 || all(gaps == gaps[1])) {
    return(integer())
  }
  minutes <- round(gaps / 60) %% 1440
  counts <- tabulate(minutes + 1, 1440)
  count <- function(change) counts[(minutes + change) %% 1440 + 1]
  rare <- count(0) <= 2 + diff(range(times)) / (90 * 86400)
  which(rare & do.call(pmax, lapply(c(-60, -30, 30, 60), count)) > 2 * count(0))
}

# A zone whose clocks change at odd gaps between the sorted `times`, and nowhere
# else but in long breaks. `convert` gives the times that it makes of them,
# which must be `better`.
changing_zone <- function(times, convert, better) {
  odd <- odd_gaps(times)
  if (length(odd) == 0) {
    return(NULL)
  }
  gaps <- diff(times)
  near <- intersect(c(odd - 1, odd, odd + 1), seq_along(gaps))
  shift <- function(rows, zone) convert(times[rows], zone) - times[rows]
  fits <- function(zone) {
    if (all(shift(near, zone) == shift(near + 1, zone))) {
      return(FALSE)
    }
    converted <- convert(times, zone)
    changes <- which(diff(converted - times) != 0)
    all(changes %in% near | gaps[changes] > 2 * 86400) && better(converted)
  }
  # A missing period is too weak a sign to search the world for.
  strong <- any(gaps[odd] %% commonest(gaps) != 0) && length(unique(gaps)) < 12
  find_zone(fits, everywhere = strong)
}

# A zone on whose clocks the sorted `instants` keep better to fixed hours.
zone_of_instants <- function(instants) {
  crowding <- function(times) {
    sum(tabulate(round(times / 300) %% 288 + 1)^2) +
      sum(tabulate(round(times / 300) %% (7 * 288) + 1)^2)
  }
  changing_zone(instants, wall_clock, function(clock) {
    crowding(clock) > crowding(instants)
  })
}

# Local times that are written without their offset skip an hour in spring, and
# repeat one in autumn. `codes` are the rows' places in the `stamp`, and
# `labels` their parts. Gives the `stamp` of the true instants, and the `codes`
# in that.
mind_clock_changes <- function(stamp, codes, labels) {
  same <- list(stamp = stamp, codes = codes)
  if (any(stamp$unit != "second", !is.null(stamp$step))) {
    return(same)
  }
  times <- stamp$position[codes]
  again <- repeated_rows(times, labels, stamp$position)
  zone <- stamp$zone
  bare <- is_utc(zone)
  if (bare) {
    zone <- zone_of_clock(sort(unique(stamp$position)), unique(times[again]))
  }
  if (is.null(zone) || !any(bare, again)) {
    return(same)
  }
  if (bare) {
    inform("time_reading", "The clock skips or repeats an hour where that of
      {.val {zone}} does, so the times are read as local ones there. For another
      zone, give {.arg tz}.")
  }
  clock <- if (bare) times else wall_clock(times, zone)
  twice <- times %in% times[again]
  later <- twice & again != (times[1] > times[length(times)])
  local <- clock_instants(clock, zone, later)
  times <- code_values(if (bare) local else ifelse(twice, local, times))
  stamp <- new_stamp("second", times$distinct, zone = zone)
  stamp$bare <- if (bare) TRUE
  list(stamp = stamp, codes = times$codes)
}

# A zone that shows just these times `twice` or, if there are none, skips those
# that the sorted `clock` skips. A long gap may as well be that of instants.
zone_of_clock <- function(clock, twice) {
  if (length(twice) > 0) {
    night <- all(twice %% 86400 < 4 * 3600 | twice %% 86400 >= 22 * 3600)
    return(if (night) {
      find_zone(everywhere = TRUE, function(zone) {
        all(clock_instants(twice, zone, TRUE) > clock_instants(twice, zone))
      })
    })
  }
  zone <- changing_zone(clock, clock_instants, function(instants) {
    kinds <- function(times) length(unique(diff(times) %% 86400))
    kinds(instants) < kinds(clock) && all(diff(instants) > 0)
  })
  if (!is.null(zone)) {
    changes <- diff(clock - clock_instants(clock, zone)) != 0
    brief <- any(diff(clock)[changes] <= 7200) && commonest(diff(clock)) <= 3600
    if (brief || is.null(zone_of_instants(clock))) zone
  }
}

# Flags the rows that repeat an earlier one's time and label.
repeated_rows <- function(times, labels, distinct) {
  if (is.null(labels)) {
    return(duplicated(times))
  }
  labels <- code_values(labels)$codes
  counts <- tabulate(match(times, distinct))
  crowded <- times %in% distinct[counts > min(counts[counts > 0])]
  replace(crowded, crowded, duplicated(group_numbers(list(
    times[crowded], labels[crowded]
  ))))
}
