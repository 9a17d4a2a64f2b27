# Clocks, zones and daylight saving. An "instant" counts seconds from 1970 in
# UTC. A "clock" counts them as a zone's clocks show them.

check_zone <- function(tz) {
  if (!rlang::is_string(tz) || !(tz %in% c("UTC", "") || tz %in% all_zones())) {
    abort_argument("tz", "one of OlsonNames(), such as \"Europe/Berlin\"", tz)
  }
  tz
}

all_zones <- function() {
  process$zones <- process$zones %||% OlsonNames()
}

# One for each of the main rules of daylight saving, at each offset.
usual_zones <- c(
  paste0("Europe/", c("Berlin", "London", "Athens", "Moscow", "Istanbul")),
  paste0("America/", c(
    "New_York", "Chicago", "Denver", "Los_Angeles", "Anchorage", "Halifax",
    "St_Johns", "Mexico_City", "Havana", "Sao_Paulo", "Santiago", "Asuncion"
  )),
  paste0("Australia/", c("Sydney", "Adelaide", "Lord_Howe")),
  paste0("Asia/", c("Jerusalem", "Beirut", "Tehran", "Kolkata", "Kathmandu")),
  "Pacific/Auckland", "Pacific/Chatham", "Africa/Cairo", "Africa/Casablanca",
  "Atlantic/Azores"
)

find_zone <- function(fits, first = NULL, everywhere = FALSE) {
  zones <- intersect(c(first, usual_zones), all_zones())
  Find(fits, c(zones, if (everywhere) setdiff(all_zones(), zones)))
}

is_utc <- function(zone) {
  zone %in% c("UTC", "GMT", "Etc/UTC", "Etc/GMT")
}

utc_offset <- function(instants, zone) {
  if (is_utc(zone)) {
    return(0 * instants)
  }
  x <- as.POSIXlt(.POSIXct(instants, zone))
  86400 * civil_days(x$year + 1900, x$mon + 1, x$mday) + 3600 * x$hour +
    60 * x$min + round(x$sec) - round(instants)
}

wall_clock <- function(instants, zone) {
  instants + utc_offset(instants, zone)
}

# A time that the clocks skip comes out late by as much. Of one that they show
# twice, this is the first instant, or the `later`.
clock_instants <- function(clock, zone, later = FALSE) {
  before <- utc_offset(clock - 86400, zone)
  after <- utc_offset(clock + 86400, zone)
  instants <- clock - before
  near <- which(before != after)
  holds <- function(offset) {
    utc_offset((clock - offset)[near], zone) == offset[near]
  }
  changed <- near[holds(after) & (rep_len(later, length(clock))[near] |
    !holds(before))]
  replace(instants, changed, (clock - after)[changed])
}

# Instants that all show the same time of day are dates.
instant_stamp <- function(instants, zone) {
  for (some in list(utils::head(instants, 50), instants)) {
    clock <- wall_clock(some, zone)
    seconds <- clock %% 86400
    if (!isTRUE(all(seconds == seconds[1]))) {
      return(new_stamp("second", instants, zone = zone))
    }
  }
  stamp <- new_stamp("day", clock %/% 86400, instants = instants)
  if (is_utc(zone) && may_be_next_midnight(stamp$position, seconds[1])) {
    stamp$note <- "The times are the last days of months in UTC, and are read as
      those months. If they are the next months' first moments elsewhere, give
      that zone in `tz`."
  }
  stamp
}

may_be_next_midnight <- function(days, seconds) {
  length(days) > 1 && seconds >= 10 * 3600 && seconds %% 900 == 0 &&
    all(month_position(days + 1) > month_position(days))
}

# From `days` and `seconds` on a clock. Its `offset` from UTC may be NA, and the
# user's `tz` NULL.
clock_stamp <- function(days, seconds, offset, tz) {
  if (is.null(seconds)) {
    return(new_stamp("day", days))
  }
  clock <- 86400 * days + seconds
  offset <- rep_len(offset, length(clock))
  known <- !is.na(offset)
  instants <- clock - offset
  if (all(seconds == seconds[1]) && !(any(known) && (!is.null(tz) || all(offset == 0, na.rm = TRUE)))) {
    instants[!known] <- clock_instants(clock[!known], tz %||% "UTC")
    return(new_stamp("day", days, instants = instants))
  }
  zone <- tz %||% zone_of_offsets(instants[known], offset[known])
  instants[!known] <- clock_instants(clock[!known], zone)
  instant_stamp(instants, zone)
}

# A zone whose clocks have these offsets, or else UTC.
zone_of_offsets <- function(instants, offsets) {
  if (all(offsets == 0)) {
    return("UTC")
  }
  sorted <- order(instants)
  changes <- which(diff(offsets[sorted]) != 0)
  probes <- sorted[c(1, changes, changes + 1, length(sorted))]
  fits <- function(zone, rows = probes) {
    all(utc_offset(instants[rows], zone) == offsets[rows])
  }
  # The signs in the names of these zones are reversed.
  fixed <- sprintf("Etc/GMT%+d", -offsets[1] %/% 3600)
  find_zone(function(zone) fits(zone) && fits(zone, TRUE), fixed, TRUE) %||%
    "UTC"
}

# The day of each of the sorted `instants`, if they are a day or more apart. A
# time near midnight counts for the day that it is meant to start. `shift` then
# gives the same for other instants.
instant_days <- function(instants, zone) {
  gaps <- diff(instants)
  off_days <- abs(gaps - 86400 * round(gaps / 86400))
  if (length(gaps) == 0 || stats::median(gaps) < 20 * 3600 ||
    (all(gaps == gaps[1]) && off_days[1] > 3 * 3600)) {
    return(NULL)
  }
  own <- wall_clock(instants, zone)
  clock <- own
  if (any(abs(off_days - 3600) <= 1800)) {
    clock <- wall_clock(instants, midnight_zone(instants, zone) %||% zone)
  }
  usual <- usual_of(clock, 86400) %% 86400
  early <- usual > 22.5 * 3600 && (any(clock %% 86400 == 0) ||
    mean(clock %% 86400 < 3600) >= 0.2 || !identical(clock, own))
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
# else but in long breaks. `convert` gives the times that it makes of them, which
# must be `better`.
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
# repeat one in autumn. `codes` are the rows' places in the `stamp`, and `labels`
# their parts. Gives the `stamp` of the true instants, and the `codes` in that.
mind_clock_changes <- function(stamp, codes, labels) {
  same <- list(stamp = stamp, codes = codes)
  if (stamp$unit != "second" || !is.null(stamp$step)) {
    return(same)
  }
  times <- stamp$position[codes]
  again <- repeated_rows(times, labels, stamp$position)
  zone <- stamp$zone
  bare <- is_utc(zone)
  if (bare) {
    zone <- zone_of_clock(sort(unique(stamp$position)), unique(times[again]))
  }
  if (is.null(zone) || !(bare || any(again))) {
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
