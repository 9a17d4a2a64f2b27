# Random calendars, built with R's own dates and without the package.

pick <- function(x) x[[sample.int(length(x), 1)]]

some_zones <- c(
  "UTC", "Europe/Berlin", "Europe/London", "America/New_York", "Asia/Kolkata",
  "America/Los_Angeles", "Australia/Sydney", "Pacific/Auckland",
  "Australia/Adelaide", "America/St_Johns", "Africa/Cairo", "Asia/Tokyo"
)

in_english <- function(times, format) {
  withr::with_locale(c(LC_TIME = "C"), format(times, format))
}

iso_weekday <- function(times) as.integer(format(times, "%u"))

# Each gives `n` starts of periods from about the date `from`, with their
# `frequency`, and the days by which one may `move` and still be told.
date_calendars <- list(
  days = function(from, n) list(starts = from + 1:n, frequency = 7),
  open_days = function(from, n) {
    open <- pick(list(1:5, 1:6, c(7, 1:4), 2:7, c(1, 3, 5), 6:7, sample(7, 4)))
    days <- from + 1:(7 * n)
    list(
      starts = days[iso_weekday(days) %in% open][1:n], frequency = length(open)
    )
  },
  weeks = function(from, n) {
    weeks <- pick(c(1, 1, 2, 4))
    list(starts = from + 7 * weeks * 1:n, frequency = 52 / weeks, move = 2)
  },
  months = function(from, n) {
    months <- pick(c(1, 1, 3, 6))
    first <- as.Date(format(from, "%Y-01-01"))
    starts <- seq(first, by = paste(months, "months"), length.out = n + 3)
    list(starts = starts[pick(0:3) + 1:n], frequency = 12 / months, move = 3)
  },
  half_months = function(from, n) {
    firsts <- seq(
      as.Date(format(from, "%Y-%m-01")), by = "month", length.out = n
    )
    days <- pick(list(c(0, 14), c(0, 15), c(-1, 14), c(4, 19)))
    starts <- sort(c(firsts + days[1], firsts + days[2]))
    list(starts = starts[1:n], frequency = 24, move = 2)
  },
  retail_months = function(from, n) {
    weeks <- rep_len(pick(list(c(4, 4, 5), c(4, 5, 4), c(5, 4, 4))), n)
    list(starts = from + 7 * cumsum(weeks), frequency = 12, move = 1)
  }
)

# Steps of the clock, or of elapsed time, perhaps on some days and hours only.
clock_calendar <- function(from, n, zone) {
  minutes <- pick(c(15, 30, 60, 60, 120, 180, 240, 360, 720))
  per_day <- 1440 / minutes
  days <- from + seq_len(2 * n + 60)
  open <- pick(list(1:7, 1:7, 1:5, 1:6))
  hours <- pick(list(0:23, 0:23, if (minutes <= 180) 8:18 else 0:23))
  if (minutes <= 60 || runif(1) < 0.3 && length(open) + length(hours) == 31) {
    first <- as.POSIXct(paste(days[1], "12:00"), zone)
    starts <- first + 60 * minutes * 0:(per_day * length(days))
  } else {
    clock <- .POSIXct(as.numeric(days[1]) * 86400, "UTC") +
      60 * minutes * 0:(per_day * length(days))
    starts <- as.POSIXct(format(clock, "%F %T"), zone)
  }
  hour <- as.integer(format(starts, "%H"))
  starts <- starts[iso_weekday(starts) %in% open & hour %in% hours]
  slots <- sum((minutes * (seq_len(per_day) - 1)) %/% 60 %in% hours)
  list(starts = starts[seq_len(16 * slots + n)], frequency = slots)
}

# Near the clock changes of both hemispheres.
random_start <- function() {
  day <- pick(c("03-01", "03-18", "03-27", "09-18", "09-28", "10-18", "06-10"))
  as.Date(paste0(pick(2008:2022), "-", day)) + pick(0:6)
}

spell_dates <- function(dates, zone) {
  local <- function(clock) as.POSIXct(paste(dates, clock), zone)
  switch(pick(1:8),
    dates, dates,
    in_english(dates, pick(c("%F", "%d %b %Y", "%B %d, %Y", "%a %d-%b-%y"))),
    format(dates, pick(c("%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y"))),
    as.numeric(format(dates, "%Y%m%d")),
    local("06:00") + sample(0:100, length(dates), TRUE),
    format(local("12:00"), "%FT%T%z"),
    .POSIXct(as.numeric(local("13:00")), "UTC")
  )
}

spell_instants <- function(times) {
  switch(pick(1:5),
    times, .POSIXct(as.numeric(times), "UTC"), format(times, "%FT%T%z"),
    format(times, "%d/%m/%Y %H:%M"), in_english(times, "%b %d, %Y %I:%M %p")
  )
}

# The `times` as someone might give them, their `frequency`, and the start of
# the `following` period.
random_calendar <- function() {
  zone <- pick(some_zones)
  n <- pick(40:90)
  timed <- runif(1) < 0.4
  calendar <- if (timed) {
    clock_calendar(random_start(), n, zone)
  } else {
    pick(date_calendars)(random_start(), n)
  }
  starts <- utils::head(calendar$starts, -1)
  if (!is.null(calendar$move)) {
    moved <- sample(length(starts), pick(0:3))
    starts[moved] <- starts[moved] +
      sample(c(-1, 1), length(moved), TRUE) * pick(seq_len(calendar$move))
  }
  list(
    times = if (timed) spell_instants(starts) else spell_dates(starts, zone),
    frequency = calendar$frequency, following = utils::tail(calendar$starts, 1)
  )
}
