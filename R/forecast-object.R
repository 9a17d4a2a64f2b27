# The forecast of every model: joint draws and their summaries.

# `unknown` flags the steps that have no forecast.
new_forecast <- function(draws, calendar, level, history, title, moments = NULL,
                         unknown = FALSE) {
  last <- carry_forward(history)[nrow(history), ]
  table <- forecast_table(draws, calendar, level, last)
  if (any(unknown)) {
    draws[, unknown, ] <- NA
    if (!is.null(moments)) {
      moments$mean[unknown, ] <- NA
    }
    table[unknown[table$h], -(1:3)] <- NA
  }
  forecast_object(
    "share_forecast", title, table, draws, level, calendar, history, last,
    moments = moments
  )
}

forecast_object <- function(class, title, table, draws, level, calendar,
                            history, last, ...) {
  structure(
    list(
      format_version = format_version, title = title, table = table,
      draws = draws, level = level, calendar = calendar, history = history,
      last = last, ...
    ),
    class = c(class, "sharecast_forecast")
  )
}

forecast_table <- function(draws, calendar, level, last) {
  summary <- summary_columns(
    summarise_draws(draws, last, summary_probabilities(level)), level
  )
  table <- do.call(long_table, c(list(calendar_times(calendar)), summary))
  steps <- list(h = rep(seq_len(ncol(draws)), each = length(last)))
  table <- new_table(append(table, steps, after = 1))
  table$p_increase[is.na(last)] <- NA
  if (is.matrix(draws)) table[names(table) != "part"] else table
}

summary_probabilities <- function(level) {
  c(0.5, rbind(50 - level / 2, 50 + level / 2) / 100)
}

# What summarise_draws() gives for those, named and ordered as in the table.
summary_columns <- function(summary, level) {
  limits <- paste0(c("lower_", "upper_"), rep(level, each = 2))
  names(summary) <- c("mean", "p_increase", "median", limits)
  summary[c("mean", "median", limits, "p_increase")]
}

# One series counts as one part.
draw_parts <- function(draws) {
  if (is.matrix(draws)) "total" else dimnames(draws)[[3]]
}

# The attributes of an array of draws. Setting them in place saves a copy.
draw_shape <- function(nsim, steps, parts) {
  list(
    dim = c(nsim, steps, length(parts)),
    dimnames = list(draw = NULL, step = NULL, part = parts)
  )
}

# Matrices [step, part]: the mean, the fraction above each part's `reference`,
# and a quantile for each of the `probabilities`.
summarise_draws <- function(draws, reference, probabilities) {
  steps <- ncol(draws)
  parts <- draw_parts(draws)
  references <- rep(rep_len(reference, length(parts)), each = steps)
  summary <- cpp_summarise_draws(
    draws, references, probabilities, thread_count()
  )
  lapply(seq_len(ncol(summary)), function(k) {
    matrix(summary[, k], steps, dimnames = list(NULL, parts))
  })
}

check_forecast <- function(x, arg = rlang::caller_arg(x)) {
  check_class(x, "sharecast_forecast", "the result of forecast()", arg)
}

#' The table and the paths of a forecast
#'
#' @param x,object The result of [forecast()][forecast.share_series].
#' @param h A whole number: the step to show. By default the last.
#' @param row.names,optional Ignored.
#' @param ... Not used.
#' @return `draws()` gives the joint paths, a numeric array
#'   `[draw, step, part]`; for one series, a matrix `[draw, step]`, whose table
#'   has no `part`.
#'
#'   `as.data.frame()` and `tidy()` give a row for each step and part, with the
#'   columns `time` (a `Date` at the period's start, or a number for years and
#'   counters), `h`, `part`, `mean`, `median`, `lower_80`, `upper_80` and so on
#'   for each level, and `p_increase`, the chance of exceeding the last observed
#'   share. The means add up to 1; the medians and limits need not. `summary()`
#'   gives the rows of one step, with that `last` share. If a part went
#'   unobserved in the last period, it is held at its previous share there and
#'   the others are scaled into the rest.
#' @examples
#' fc <- forecast(share_ets(Seatbelts[, c("drivers", "front", "rear")]), h = 6)
#' summary(fc)
#' paths <- draws(fc)
#' # The front seats' mean share over the six months
#' quantile(rowMeans(paths[, , "front"]), c(0.1, 0.9))
#' @export
draws <- function(x) {
  x <- check_forecast(x)
  if (nrow(x$draws) == 0) redraw(x) else x$draws
}

# The paths of a forecast that did not keep them, from its fit.
redraw <- function(x) {
  UseMethod("redraw")
}

abort_no_draws <- function() {
  abort("no_draws", "This result holds neither its paths nor the data to draw
    them from. Forecast again.")
}

#' @rdname draws
#' @export
as.data.frame.sharecast_forecast <- function(x, row.names = NULL, # nolint
                                             optional = FALSE, ...) {
  check_format(x)$table
}

#' @rdname draws
#' @export
tidy.sharecast_forecast <- function(x, ...) {
  check_dots_empty(...)
  as.data.frame(x)
}

#' @rdname draws
#' @export
summary.share_forecast <- function(object, h = NULL, ...) {
  check_dots_empty(...)
  object <- check_format(object)
  table <- object$table
  table <- table[table$h == check_step(h, object), ]
  new_table(append(table, list(last = unname(object$last)), after = 3))
}

check_step <- function(h, forecast) {
  steps <- ncol(forecast$draws)
  check_number(check_count(h %||% steps, arg = "h"), 1, steps, arg = "h")
}

#' @rdname draws
#' @export
print.share_forecast <- function(x, h = NULL, ...) {
  print_parts(x, h, "Forecast of ", format_percent)
}

print_parts <- function(x, h, opening, write) {
  x <- check_format(x)
  table <- summary.share_forecast(x, h)
  step <- table$h[1]
  cat_wrapped(c(
    paste0(
      opening, count_of(nrow(table), "part"), " for ",
      describe_span(covered_periods(x)),
      if (nrow(x$draws) > 0) paste(", from", count_of(nrow(x$draws), "path"))
    ),
    x$title
  ))
  cat(
    "\n", step_labels(x)[step],
    if (is.null(x[["span"]])) paste0(", ", count_of(step, "step"), " ahead"),
    ":\n",
    sep = ""
  )
  # A closed period, or one out of season, is no exit.
  gone <- table$last %in% 0 & table$part %in% lapsed_parts(x)
  gone <- gone & !all(gone) & table$part != newcomers_name
  shown <- format_rows(table[!gone, ], x$level, write, table$part[!gone])
  print(shown, quote = FALSE, right = TRUE)
  if (any(gone)) {
    cat_wrapped(paste0("Not on the market: ", enumerate(table$part[gone]), "."))
  }
  if (ncol(x$draws) > 1) {
    cat("Use as.data.frame() for every step.\n")
  }
  invisible(x)
}

# The parts that are forecast as 0, or are all but sure to be.
lapsed_parts <- function(x) {
  facts <- x[["presence"]]
  c(
    setdiff(x$table$part, x$table$part[!x$table$mean %in% 0]),
    facts$part[which(facts$p_return < 0.05 & !is.na(facts$part))]
  )
}

# `write` turns a matrix of numbers into text.
format_rows <- function(table, level, write, labels) {
  centres <- intersect(c("last", "mean"), names(table))
  text <- write(
    as.matrix(
      table[c(centres, grep("^(lower|upper)_", names(table), value = TRUE))]
    )
  )
  column <- function(name) format(text[, name], justify = "right")
  intervals <- lapply(level, function(level) {
    paste(
      column(paste0("lower_", level)), "to", column(paste0("upper_", level))
    )
  })
  shown <- cbind(
    text[, centres, drop = FALSE], do.call(cbind, intervals),
    sprintf("%.2f", table$p_increase)
  )
  dimnames(shown) <- list(
    labels, c(centres, paste0(level, "% interval"), "P(increase)")
  )
  shown
}

# A total over a run of periods has one step, and their calendar as its `span`.
covered_periods <- function(forecast) {
  forecast[["span"]] %||% forecast$calendar
}

step_labels <- function(forecast) {
  span <- forecast[["span"]]
  if (is.null(span)) period_labels(forecast$calendar) else describe_span(span)
}

attach_volumes <- function(forecast, volumes) {
  forecast$volumes <- volumes
  columns <- volumes$table[-(1:3)]
  forecast$table[paste0("volume_", names(columns))] <- columns
  forecast
}

# The part of a forecast that stands for all those not yet seen.
newcomers_name <- "(new)"
