# Stored shares, fits and forecasts carry the version of their layout. Raise it
# with any change of layout, and migrate older objects in check_format().
format_version <- 1L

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
