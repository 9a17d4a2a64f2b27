# From the layouts of format versions 1 and 2 to today's. Only this file and the
# methods of upgrade_layout() know that there were others.

# Works from the inside out, so that an object's parts are up to date by the
# time that its own method sees it.
upgrade_format <- function(x) {
  if (typeof(x) == "list") {
    class <- oldClass(x)
    x <- unclass(x)
    x[] <- lapply(x, upgrade_format)
    oldClass(x) <- class
  }
  holders <- c("calendar", "forecasts", "drivers")
  for (name in intersect(holders, names(attributes(x)))) {
    attr(x, name) <- upgrade_format(attr(x, name))
  }
  if (is.object(x)) upgrade_layout(mark_current(x)) else upgrade_calendar(x)
}

mark_current <- function(x) {
  class <- oldClass(x)
  if (!is.null(attr(x, "format_version"))) {
    attr(x, "format_version") <- format_version
  } else if (!is.data.frame(x) && "format_version" %in% names(x)) {
    x <- structure(
      replace(unclass(x), "format_version", format_version), class = class
    )
  }
  x
}

# Version 1 had a unit for Monday to Friday, counted from 29 December 1969.
upgrade_calendar <- function(x) {
  if (is.list(x) && identical(x[["unit"]], "weekday")) {
    x$unit <- "cycle"
    x$cycle <- list(
      unit = "day", starts = 0:4 - 3, length = 7, size = 5L, width = 1
    )
  }
  x
}

# One object with whatever its class has gained or lost. A method that needs a
# model's code is in that area's upgrade file.
#' @rawNamespace S3method(upgrade_layout, default, same_layout)
#' @rawNamespace S3method(upgrade_layout, shares, shares_upgrade_layout)
#' @rawNamespace S3method(upgrade_layout, sharecast_series,
#'   series_upgrade_layout)
#' @rawNamespace S3method(upgrade_layout, share_regression,
#'   regression_upgrade_layout)
#' @rawNamespace S3method(upgrade_layout, share_arma, arma_upgrade_layout)
#' @rawNamespace S3method(upgrade_layout, bass_model, bass_upgrade_layout)
#' @rawNamespace S3method(upgrade_layout, csc_model, csc_upgrade_layout)
#' @rawNamespace S3method(upgrade_layout, lead_lag, lead_upgrade_layout)
#' @rawNamespace S3method(upgrade_layout, sharecast, blend_upgrade_layout)
#' @rawNamespace S3method(upgrade_layout, sharecast_fable, fable_upgrade_layout)
#' @rawNamespace S3method(upgrade_layout, market_forecasts,
#'   markets_upgrade_layout)
upgrade_layout <- function(x) {
  UseMethod("upgrade_layout")
}

same_layout <- function(x) {
  x
}

# The list or vector `x`, followed by those of `...` that it has no name for.
with_lacking <- function(x, ...) {
  fields <- c(...)
  lacking <- setdiff(names(fields), names(x))
  x[lacking] <- fields[lacking]
  x
}

# Version 1 took a period of zeros as not observed, so none is closed.
shares_upgrade_layout <- function(x) {
  attr(x, "closed") <- attr(x, "closed") %||% integer()
  x
}

# Version 1 knew a series' columns of time only if the user had named them.
series_upgrade_layout <- function(x) {
  time <- x$options$time
  if (is.character(time) && length(time) < length(x$rows)) {
    x$time_columns <- x[["time_columns"]] %||% time
  }
  x
}

# In version 1, acomp() in a term did not close its parts. The coefficients are
# those of the open ones, so the formula keeps that meaning.
regression_upgrade_layout <- function(x) {
  formula <- x$frame$formula
  if (is.null(x$frame$form$own_ratios) && "acomp" %in% all.names(formula)) {
    home <- environment(formula)
    bindings <- with_lacking(as.list(home, all.names = TRUE), acomp = identity)
    environment(x$frame$formula) <-
      list2env(bindings, parent = parent.env(home))
  }
  x$frame$form$own_ratios <- NULL
  x
}

# Version 1 had no initial sales, and one model of the errors.
bass_upgrade_layout <- function(x) {
  x$arguments <- with_lacking(
    x$arguments, list(launch = NULL, initial_sales = 0, errors = "auto")
  )
  x$found <- with_lacking(x$found, initial = 0)
  x$problem$fixed <- with_lacking(x$problem$fixed, initial = 0)
  x$dispersion <- NULL
  x
}

# Version 1 had only the paper's likelihood.
csc_upgrade_layout <- function(x) {
  x$arguments <- with_lacking(x$arguments, method = "ml")
  x
}
