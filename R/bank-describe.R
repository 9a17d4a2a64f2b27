# What sharecast() found, in figures and in words.

# The weight that is left, after a period, of an error in the typical one.
typical_memory <- 0.95

describe_parts <- function(fit, input) {
  values <- input$shares
  errors <- abs(values - fit$fitted)
  weights <- typical_memory^rev(seq_len(nrow(values))) * !is.na(errors)
  error <- colSums(errors * weights, na.rm = TRUE) / colSums(weights)
  present <- !is.na(values) & (values > 0 | !is.na(fit$fitted))
  columns <- list(
    part = colnames(values), trend = fit$findings[, 1],
    season = fit$findings[, 2], error = replace(error, is.nan(error), NA),
    periods = colSums(present), long_season = fit$findings[, 3],
    logistic = fit$findings[, 4]
  )
  new_table(lapply(columns, function(x) unname(x[input$active > 0])))
}

#' @export
print.sharecast <- function(x, ...) {
  NextMethod()
  cat("\n")
  cat_wrapped(c(
    "Each part's forecast blends 288 models, by how well each had forecast that
     part and the market.",
    paste("*", c(season_note(x), trend_notes(x$parts), data_notes(x))),
    if (!is.null(x$volumes)) "The amounts are in $volumes."
  ))
  invisible(x)
}

# A finding counts if it stands out from the part's errors, and from rounding.
notable <- function(parts, size, errors) {
  found <- which(size > pmax(errors * parts$error, 1e-5))
  parts$part[found[order(-size[found])]]
}

season_note <- function(x) {
  frequency <- x$calendar$frequency
  if (frequency < 2) {
    return("The data have no season; if they should, give `frequency`.")
  }
  if (x$period == 1) {
    return(sprintf(
      "The season of %s periods is left out, as %s.", format(frequency),
      if (frequency > 400) "it is too long" else "the data are too short"
    ))
  }
  seasonal <- notable(x$parts, x$parts$season, 2)
  if (length(seasonal) == 0) {
    return("No part has a clear season.")
  }
  sprintf(
    "Seasonal, over %s periods: %s.", format(frequency), enumerate(seasonal)
  )
}

trend_notes <- function(parts) {
  moving <- list(
    up = notable(parts, parts$trend, 0.1),
    down = notable(parts, -parts$trend, 0.1)
  )
  moving <- moving[lengths(moving) > 0]
  if (length(moving) == 0) {
    return("No part has a clear trend.")
  }
  sprintf(
    "Trending %s, at a fading pace: %s.", names(moving),
    vapply(moving, enumerate, "")
  )
}

data_notes <- function(x) {
  periods <- nrow(x$history)
  young <- x$parts$part[x$parts$periods < min(8, max(x$parts$periods))]
  gaps <- sum(is.na(x$history))
  c(
    if (length(young) > 0) {
      sprintf("New, so relying on the others' record: %s.", enumerate(young))
    },
    if (gaps > 0) sprintf("Skipped %s.", count_of(gaps, "unobserved value")),
    if (periods < 12) {
      sprintf("With %s, the intervals are rough.", count_of(periods, "period"))
    },
    if (x$periods_used < periods) {
      sprintf("Only the last %d periods were used.", x$periods_used)
    }
  )
}
