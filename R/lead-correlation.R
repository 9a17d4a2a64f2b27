#' Does one series lead another?
#'
#' `lead_lag()` correlates `y` with earlier and later values of `x`, says which
#' leads and by how much, and fits a regression from which `forecast()` predicts
#' `y`. See section 3.2 of Cowpertwait and Metcalfe (2009). A positive `lead`
#' means that `x` comes first; [ccf()] calls that a negative lag.
#'
#' Two series with trends or seasons correlate at many lags, related or not.
#' `adjust` removes those first:
#' * `"decompose"`: as [decompose()] does, or without a season, a straight line;
#' * `"difference"`: by changes from one period to the next;
#' * `"prewhiten"`: by filtering both with an autoregression fitted to `x`.
#'
#' There are two bounds. `bound` is that of `ccf()`, which holds at a given lag
#' if either series is white noise. `strict_bound` allows for both series' own
#' autocorrelation, by Bartlett's formula, and for the number of lags searched.
#' The printed statement says whether the strongest correlation clears each.
#'
#' @section The forecast:
#' `y` is regressed on `x` at the `lead`. BIC decides what joins it: up to four
#' of its own lags, as many further lags of `x`, a trend and a season. Up to
#' `lead` steps ahead the values of `x` are known, and more if it runs on past
#' `y` or is continued in `newdata`. After that `x` is simulated from an
#' autoregression of its own, and the intervals widen.
#'
#' The standard errors take the choice of the terms as given. `confint()` and
#' `estimation_error = TRUE` do not: they mix the candidate equations by their
#' BIC weights, each with Student's t about estimates that are corrected for the
#' bias of an autoregression. Both take the lead as given.
#'
#' @inheritParams holt_winters
#' @param x,y The series that may lead, and the one to forecast: each a numeric
#'   vector, `ts`, zoo, xts or tsibble, or a data frame with one column of
#'   numbers beside its time. They are lined up by their times, or else must be
#'   equally long.
#' @param adjust `"none"`, `"decompose"`, `"difference"` or `"prewhiten"`.
#' @param max_lag A whole number of periods either way; by default as in
#'   `ccf()`.
#' @param lead A whole number, at least 0: the lag of `x` in the regression. By
#'   default it is the positive lead with the strongest correlation, up to a
#'   third of the periods.
#' @param level A number, the percentage for the bounds.
#' @param time,start As in [shares()]: the column of time or a vector of times,
#'   and the first period of data with no time.
#' @param row.names,optional,... Ignored.
#' @return A fit of class `lead_lag`: see [total-verbs] and [total-plots].
#'   `as.data.frame()` gives, for the adjusted series, `lead`, `correlation`,
#'   `bound`, `strict_bound`, the cross-`covariance` of the book's equation 3.4,
#'   and each series' own autocorrelation at that distance, `acf_x` and `acf_y`.
#'   `glance()` has the `best_lead`, its `correlation`, and the `lead` of the
#'   regression, whose coefficients `coef()` gives.
#' @inherit holt_winters references
#' @examples
#' fit <- lead_lag(BJsales.lead, BJsales, adjust = "difference")
#' fit
#' plot(fit)
#' plot(fit, "correlogram")
#' forecast(fit, h = 5)
#' @export
lead_lag <- function(x, y, adjust = "none", max_lag = NULL, lead = NULL,
                     level = 95, frequency = NULL, time = NULL, start = NULL,
                     format = NULL, tz = NULL) {
  check_given(x = missing(x), y = missing(y))
  labels <- c(
    series_label(substitute(x), "x"), series_label(substitute(y), "y")
  )
  pair <- align_series(
    as_series(x, frequency, time, start, NULL, format, tz),
    as_series(y, frequency, time, start, NULL, format, tz, "y"), labels
  )
  arguments <- list(
    x = pair$x, y = pair$y, adjust = check_choice(adjust, names(adjustments)),
    max_lag = max_lag, lead = lead, level = level, frequency = frequency,
    time = time, start = start
  )
  arguments$format <- format
  arguments$tz <- tz
  correlations <- cross_correlations(pair, adjust, max_lag, check_level(level))
  if (is.null(lead)) {
    reach <- correlations$lead %in% seq_len(length(pair$common) %/% 3)
    lead <- strongest(correlations[reach, ])$lead
  }
  new_lead_lag(pair, check_count(lead, 0), correlations, arguments)
}

adjustments <- c(
  none = "", decompose = ", after removing trend and season",
  difference = ", in changes", prewhiten = ", after prewhitening"
)

series_label <- function(expression, default) {
  if (rlang::is_call(expression, "$")) {
    expression <- expression[[3]]
  }
  if (is.symbol(expression)) as.character(expression) else default
}

# `shift` is the number of periods by which `x` starts before `y`. `common` are
# the rows of `y` that `x` covers.
align_series <- function(x, y, labels) {
  x$name <- x[["name"]] %||% labels[1]
  y$name <- y[["name"]] %||% labels[2]
  if (x$name == y$name) {
    x$name <- "x"
    y$name <- "y"
  }
  timed <- function(series) series$dated || !is.null(series$tsp)
  shift <- 0
  if (timed(x) && timed(y)) {
    shift <- periods_apart(x$calendar, y$calendar)
    if (is.na(shift)) {
      abort("calendar", "{.arg x} and {.arg y} must have the same kind of
        period, but they cover {describe_span(x$calendar)} and
        {describe_span(y$calendar)}.")
    }
  } else if (length(x$values) != length(y$values)) {
    abort("shape", "Without times, {.arg x} and {.arg y} must be equally long,
      not {length(x$values)} and {length(y$values)}.")
  } else if (timed(x)) {
    y[c("calendar", "dated")] <- x[c("calendar", "dated")]
  }
  rows <- seq_along(y$values)
  common <- rows[(rows + round(shift)) %in% seq_along(x$values)]
  list(x = x, y = y, shift = round(shift), common = common)
}

cross_correlations <- function(pair, adjust, max_lag, level) {
  both <- cbind(
    pair$x$values[pair$common + pair$shift], pair$y$values[pair$common]
  )
  units <- apply(both, 2, binary_unit)
  both <- check_correlated(both, units)
  both <- check_correlated(
    adjust_series(both, adjust, round(pair$y$calendar$frequency)), 1
  )
  n <- sum(!is.na(rowSums(both)))
  most <- nrow(both) - 1
  max_lag <- max_lag %||% min(floor(10 * log10(nrow(both) / 2)), most)
  max_lag <- check_count(max_lag)
  check_number(max_lag, 1, most)
  own <- min(most, max(max_lag, n %/% 4), 500)
  found <- stats::acf(
    both, max(max_lag, own), plot = FALSE, na.action = stats::na.pass
  )$acf
  lags <- seq_len(max_lag)
  inflation <- 1 + 2 * sum(
    found[1 + seq_len(own), 1, 1] * found[1 + seq_len(own), 2, 2], na.rm = TRUE
  )
  tail <- (100 - level) / 200
  leads <- -max_lag:max_lag
  cross <- c(rev(found[1 + lags, 1, 2]), found[1 + c(0, lags), 2, 1])
  sds <- sqrt(colMeans(scale(both, scale = FALSE)^2, na.rm = TRUE))
  data.frame(
    lead = leads, correlation = cross,
    bound = -stats::qnorm(tail) / sqrt(n),
    strict_bound = min(
      1, -stats::qnorm(tail / (2 * max_lag + 1)) * sqrt(max(inflation, 1) / n)
    ),
    covariance = cross * prod(sds * units),
    acf_x = found[1 + abs(leads), 1, 1], acf_y = found[1 + abs(leads), 2, 2]
  )
}

# Without the incomplete rows at either end, and scaled to about 1.
check_correlated <- function(both, units) {
  complete <- which(!is.na(rowSums(both)))
  if (length(complete) < 8) {
    abort("too_few_periods", "Correlations need 8 periods with both series, but
      there {?is/are} {length(complete)}.")
  }
  both <- t(t(both[min(complete):max(complete), ]) / units)
  flat <- apply(both, 2, stats::sd, na.rm = TRUE) < 1e-13
  if (any(flat)) {
    abort("degenerate", "Nothing varies in {.arg {c('x', 'y')[flat]}}, once
      adjusted, so there are no correlations.")
  }
  both
}

adjust_series <- function(both, adjust, period) {
  switch(adjust,
    none = both,
    difference = diff(both),
    decompose = apply(both, 2, remove_trend_and_season, period),
    prewhiten = {
      ar <- attempt(stats::ar(both[, 1], na.action = stats::na.pass))$value$ar
      if (is.null(ar)) {
        abort("gap", "{.arg x} has too many gaps to be prewhitened.")
      }
      bare_matrix(stats::filter(both, c(1, -ar), sides = 1))
    }
  )
}

remove_trend_and_season <- function(x, period) {
  time <- seq_along(x)
  if (period < 2) {
    return(stats::residuals(stats::lm(x ~ time, na.action = stats::na.exclude)))
  }
  if (length(x) < 3 * period) {
    abort("too_few_periods", "Removing the season needs {3 * period} periods
      with both series, but there are {length(x)}.")
  }
  x <- x - centred_average(x, period)
  x - stats::ave(x, time %% period, FUN = function(x) mean(x, na.rm = TRUE))
}

strongest <- function(correlations) {
  correlations[order(-abs(correlations$correlation))[1], ]
}

lead_statement <- function(fit) {
  best <- strongest(fit$correlations)
  names <- c(fit$pair$x$name, fit$y$name)
  size <- sprintf(
    "%.2f%s", best$correlation, adjustments[[fit$arguments$adjust]]
  )
  if (abs(best$correlation) <= best$bound) {
    return(sprintf(
      "Neither %s nor %s leads: the strongest correlation is %s,
       within the bound of %.2f.",
      names[1], names[2], size, best$bound
    ))
  }
  if (best$lead < 0) {
    names <- rev(names)
  }
  finding <- if (best$lead == 0) {
    sprintf("%s and %s move together, and neither leads", names[1], names[2])
  } else {
    sprintf(
      "%s leads %s by %s", names[1], names[2],
      count_of(abs(best$lead), "period")
    )
  }
  paste0(
    finding, ": the correlation is ", size, ". ",
    if (abs(best$correlation) > best$strict_bound) {
      "Chance would hardly give more than "
    } else {
      "But between series like these, chance alone could give "
    },
    sprintf("%.2f.", best$strict_bound),
    if (fit$arguments$adjust == "none" && best$strict_bound > 2 * best$bound) {
      " Both are autocorrelated: try adjust = \"prewhiten\"."
    }
  )
}

#' @rdname lead_lag
#' @export
as.data.frame.lead_lag <- function(x, row.names = NULL, # nolint
                                   optional = FALSE, ...) {
  check_format(x)$correlations
}
