# Stored shares, fits and forecasts carry the version of their layout. Raise it
# with any change of layout, and add that change to format-upgrade.R.
format_version <- 3L

# `x` in today's layout. Whatever a user can call goes on with this result.
check_format <- function(x) {
  stored <- attr(x, "format_version") %||% if (is.list(x)) x[["format_version"]]
  if (is.null(stored) || identical(stored, format_version)) {
    return(x)
  }
  if (isTRUE(stored > format_version)) {
    abort("format_version", c(
      "This object has format version {stored}, from a newer sharecast.",
      i = "Update sharecast to use it."
    ))
  }
  upgrade_format(x)
}
