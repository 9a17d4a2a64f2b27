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

# "" is the local one.
zone_of <- function(times) {
  attr(times, "tzone")[1] %||% ""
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
  # One time of day gives dates, unless it is on another clock than the data's.
  foreign <- any(known) && (!is.null(tz) || all(offset[known] == 0))
  if (all(seconds == seconds[1]) && !foreign) {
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
