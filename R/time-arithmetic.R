# Days and months as plain numbers, which are far quicker than R's dates.

# Days since 1970, by the arithmetic of a year that starts in March.
civil_days <- function(year, month, day) {
  year <- year - (month < 3)
  365 * year + year %/% 4 - year %/% 100 + year %/% 400 +
    (153 * ((month + 9) %% 12) + 2) %/% 5 + day - 719469
}

# NA for a date that does not exist.
valid_days <- function(year, month, day) {
  days <- civil_days(year, month, day)
  exists <- month %in% 1:12 & day >= 1 & days < month_start(12 * year + month)
  replace(days, !exists | is.na(exists), NA)
}

month_start <- function(months) {
  civil_days(months %/% 12, months %% 12 + 1, 1)
}

month_position <- function(days) {
  dates <- as.POSIXlt(as_date(days))
  12 * (dates$year + 1900) + dates$mon
}

# From Monday, which is 0. Day 0 was a Thursday.
weekday_of <- function(days) {
  (days + 3) %% 7
}

as_date <- function(days) {
  structure(as.numeric(days), class = "Date")
}
