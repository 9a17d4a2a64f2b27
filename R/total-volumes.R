#' Volumes from a forecast of shares and one of their total
#'
#' Multiplies each path of the shares by a path of the total, so on every path
#' and at every step the parts add up to that path's total.
#'
#' @section What is assumed:
#' The errors of the two forecasts are taken to be **independent**: a surprise
#' in the size of the market says nothing about who gains share. A part's mean
#' volume is then its mean share times the mean total, up to simulation error.
#'
#' That fails when one part drives the market. If a large brand's promotions
#' raise both its share and the total, its intervals will be too narrow, and
#' those of the others too wide. Dependence between parts, and over time, is
#' kept as each forecast has it.
#'
#' @section Calendars:
#' The two forecasts must cover the same periods. If one was fitted to data with
#' no time of their own, such as the vector from [share_totals()], the two sets
#' of data must have the same length.
#'
#' @param share_forecast A forecast of shares.
#' @param total_forecast A forecast of one series, the total of those parts. If
#'   the two differ in their number of paths, the smaller number is used.
#' @param level A numeric vector of percentages for the intervals; by default
#'   those of the shares.
#' @return A forecast of class `volume_forecast`, in the units of the total. It
#'   has the table and paths of [draws()], and works with [forecast_total()],
#'   [forecast_probability()] and [plot()][total-plots].
#' @examples
#' y <- shares(Seatbelts[, c("drivers", "front", "rear")])
#' market <- holt_winters(share_totals(y), time = time(y), beta = FALSE)
#' set.seed(1)
#' volumes <- forecast_volumes(
#'   forecast(share_ets(y), h = 12), forecast(market, h = 12)
#' )
#' volumes
#' forecast_total(volumes)
#' @export
forecast_volumes <- function(share_forecast, total_forecast, level = NULL) {
  share_forecast <- check_class(
    share_forecast, "share_forecast", "a forecast of shares"
  )
  total_forecast <- check_class(
    total_forecast, "total_forecast", "a forecast of one series"
  )
  level <- check_levels(level %||% share_forecast$level, "level")
  if (!is.null(total_forecast$span) || total_forecast$cumulative) {
    abort("calendar", "{.arg total_forecast} holds totals of several periods,
      but shares are of single periods.")
  }
  if (!is.null(share_forecast[["span"]])) {
    abort("calendar", "{.arg share_forecast} holds the shares of several periods
      together. Give a forecast of single periods.")
  }
  calendar <- agree_calendars(share_forecast, total_forecast)
  draws <- multiply_paths(draws(share_forecast), draws(total_forecast))
  history <- past_volumes(
    share_forecast$history, total_forecast$history, calendar
  )
  last <- last_volumes(history$values)
  unknown <- is.na(draws[1, , 1])
  table <- forecast_table(draws, calendar, level, last)
  table[unknown[table$h], -(1:3)] <- NA
  forecast_object(
    "volume_forecast", c(share_forecast$title, total_forecast$title), table,
    draws, level, calendar, history, last,
    span = NULL, cumulative = FALSE
  )
}

# The calendar of the two, preferring one with a time of its own.
agree_calendars <- function(shares, total) {
  if (same_periods(shares$calendar, total$calendar)) {
    return(shares$calendar)
  }
  past <- attr(shares$history, "calendar")
  counted <- past$unit == "number" && past$position[1] == 1
  seasons <- c(past$frequency, total$calendar$frequency)
  if (all(
    counted || !total$history$dated, ncol(shares$draws) == ncol(total$draws),
    nrow(shares$history) == length(total$history$values),
    min(seasons) == 1 || seasons[1] == seasons[2]
  )) {
    return(if (counted) total$calendar else shares$calendar)
  }
  abort("calendar", c(
    "The forecasts must cover the same periods, but the shares cover
     {describe_span(shares$calendar)} and the total
     {describe_span(total$calendar)}.",
    i = "Fit both to data that end together, and forecast with the same
         {.arg h}."
  ))
}

multiply_paths <- function(shares, totals) {
  counts <- c(nrow(shares), nrow(totals))
  if (counts[1] != counts[2]) {
    inform("paths", "Using the first {min(counts)} paths of each forecast, as
      the shares have {counts[1]} and the total {counts[2]}.")
    shares <- shares[seq_len(min(counts)), , , drop = FALSE]
    totals <- totals[seq_len(min(counts)), , drop = FALSE]
  }
  if (min(totals) < 0) {
    warn("negative", c(
      "The total falls below 0 on
       {format_percent(mean(rowSums(totals < 0) > 0))} of its paths, and so do
       the volumes.",
      i = "{.fn csc_model} keeps a total positive."
    ))
  }
  shares * c(totals)
}

# Shares times totals, over the last periods that both have.
past_volumes <- function(y, total, calendar) {
  if (length(total$values) == 0) {
    total$values <- NA
  }
  periods <- min(nrow(y), length(total$values))
  values <- scale_shares(
    utils::tail(carry_forward(y), periods, keepnums = FALSE),
    utils::tail(total$values, periods)
  )
  list(values = values, calendar = calendar_periods(calendar, 1 - periods:1))
}

scale_shares <- function(shares, totals) {
  values <- shares * totals
  values[totals %in% 0, ] <- 0
  values
}

# Those of the last period that was open.
last_volumes <- function(values) {
  last <- values[nrow(values), , drop = FALSE]
  if (isTRUE(sum(last) > 0)) {
    return(colSums(last))
  }
  open <- !rowSums(values) %in% 0
  apply(values[open | !any(open), , drop = FALSE], 2, last_observed)
}

#' @rdname draws
#' @export
summary.volume_forecast <- function(object, h = NULL, ...) {
  summary.share_forecast(check_format(object), h, ...)
}

#' @rdname draws
#' @export
print.volume_forecast <- function(x, h = NULL, ...) {
  print_parts(check_format(x), h, "Forecast volumes of ", format_amounts)
}
