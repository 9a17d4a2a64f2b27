#' A forecast as a tsibble
#'
#' `tsibble::as_tsibble()` takes a forecast, or the table of
#' [many markets][many-markets]. The index is `time`, and the key is `part` with
#' the columns in `by`. Steps of whole months or calendar quarters become
#' `yearmonth` or `yearquarter`, so that tsibble sees no gaps between them.
#' Other times stay as they are, as does the date in a table of markets with one
#' step, which does not show how long a period is.
#'
#' @section From a long tsibble:
#' [sharecast()] reads a tsibble as it is: the index is the time, and the key
#' that is not in `by` is the part. See [SHARECAST()] for a fable pipeline.
#'
#' @param x A forecast, or the result of `sharecast(by = )`.
#' @param ... Arguments of `tsibble::as_tsibble()`. If you name a `key` or an
#'   `index`, the table goes there unchanged.
#' @return A tsibble with the columns of `as.data.frame(x)`.
#' @examplesIf rlang::is_installed("tsibble")
#' trips <- subset(tsibble::tourism, Region %in% c("Adelaide", "Sydney"))
#' forecasts <- sharecast(
#'   trips, h = 4, by = c("State", "Region"), value = "Trips"
#' )
#' tsibble::as_tsibble(forecasts)
#' @name forecast-tsibble
#' @usage \method{as_tsibble}{market_forecasts}(x, ...)
#' @exportS3Method tsibble::as_tsibble
as_tsibble.market_forecasts <- function(x, ...) { # nolint: object_name_linter.
  table <- as.data.frame(x)
  if (any(rlang::names2(rlang::enexprs(...)) %in% c("", "key", "index"))) {
    return(tsibble::as_tsibble(table, ...))
  }
  keys <- c(market_key_names(x), "part")
  keyed_tsibble(table, keys, months_per_step(table, keys), ...)
}

#' @rdname forecast-tsibble
#' @usage \method{as_tsibble}{sharecast_forecast}(x, ...)
#' @exportS3Method tsibble::as_tsibble
as_tsibble.sharecast_forecast <- function(x, ...) { # nolint
  x <- check_format(x)
  table <- as.data.frame(x)
  if (any(rlang::names2(rlang::enexprs(...)) %in% c("", "key", "index"))) {
    return(tsibble::as_tsibble(table, ...))
  }
  months <- if (x$calendar$unit == "month") x$calendar$step
  keyed_tsibble(table, intersect("part", names(table)), months, ...)
}

# `months` are the lengths of the steps, or NULL if those are not whole months.
keyed_tsibble <- function(table, keys, months, ...) {
  if (length(months) > 0 && inherits(table$time, "Date")) {
    quarters <- all(c(months, as.POSIXlt(unique(table$time))$mon) %% 3 == 0)
    period <- if (quarters) tsibble::yearquarter else tsibble::yearmonth
    table$time <- period(table$time)
  }
  rlang::inject(tsibble::as_tsibble(table, key = !!keys, index = "time", ...))
}

months_per_step <- function(table, keys) {
  if (!inherits(table$time, "Date")) {
    return(NULL)
  }
  dates <- as.POSIXlt(table$time)
  if (any(dates$mday != 1)) {
    return(NULL)
  }
  series <- group_numbers(lapply(table[keys], plain_key))
  rows <- order(series, table$h)
  months <- 12 * dates$year + dates$mon
  unique(diff(months[rows])[diff(series[rows]) == 0])
}
