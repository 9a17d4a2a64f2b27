# Stored shares, fits and forecasts carry the version of their layout. Raise it
# with any change of layout, and migrate older objects in check_format().
#
# Version 2 added closed periods to shares, cycles to calendars, and the columns
# of time to a series; and to sharecast()'s results their drivers, long season
# and counts. Their absence means what version 1 meant, so it needs no
# migration; calendar_cycle() reads its calendars of working days.
format_version <- 2L

check_format <- function(x) {
  stored <- attr(x, "format_version") %||% if (is.list(x)) x[["format_version"]]
  if (isTRUE(stored > format_version)) {
    abort("format_version", c(
      "This object has format version {stored}, from a newer sharecast.",
      i = "Update sharecast to use it."
    ))
  }
  x
}
