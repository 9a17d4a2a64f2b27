# Zeros before a launch are no periods on sale.

# The period of the `launch`, or else that of the first positive value.
launch_period <- function(series, launch) {
  sold <- match(TRUE, series$values != 0, nomatch = 1)
  if (!is.null(launch)) {
    first <- window_edge(launch, series$calendar, "launch", end = FALSE) + 1
    if (!first %in% seq_len(sold)) {
      abort("argument", "{.arg launch} must be a period from
        {describe_span(calendar_rows(series$calendar, seq_len(sold)))}, when
        sales began.")
    }
    return(first)
  }
  if (sold > 1) {
    inform("launch", c(
      "Taking the launch to be in period
       {period_labels(series$calendar, sold)}, the first with sales.",
      i = "If the periods before it count, give {.arg launch}."
    ))
  }
  sold
}

# The series from its launch on.
since_launch <- function(series, launch) {
  rows <- launch_period(series, launch):length(series$values)
  series$values <- series$values[rows]
  series$calendar <- calendar_rows(series$calendar, rows)
  series
}

# A series of any kind, with NA before its launch. It has had one only if it
# starts with zeros that are unlike its later ones, and is never negative.
blank_before_launch <- function(series, launch) {
  values <- series$values
  before <- seq_len(match(TRUE, values != 0, nomatch = 1) - 1)
  zeros <- values[before][!is.na(values[before])]
  if (!is.null(launch) || (length(zeros) > 1 &&
    min(values, na.rm = TRUE) == 0 && !came_back(values[-before], zeros))) {
    series$values[seq_len(launch_period(series, launch) - 1)] <- NA
  }
  series
}

# The `values` since the launch, after `fill` for each earlier period.
since_start <- function(values, series, fill) {
  c(rep(fill, length(series$values) - length(values)), values)
}
