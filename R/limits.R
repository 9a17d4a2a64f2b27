#' Limits on size
#'
#' Each lies well above real use. Past it comes an error of class
#' `sharecast_error_too_large`, before the memory is asked for.
#'
#' | Of | At most |
#' |---|---|
#' | A file, or a workbook once unpacked | 1 GB |
#' | A table of shares | 10,000 parts, 10 million periods, 100 million cells |
#' | The parts of [share_ets()], [share_darma()] and [share_varma()] | 500 |
#' | The parts of a regression, or of a basis | 5,000 |
#' | The coefficients of an ARMA model | 2,500 |
#' | The coefficients of a regression, and the columns of any formula | 5,000 |
#' | A model matrix | 500 million cells |
#' | The periods in a season that is fitted | 1,000 |
#' | The covariates of [csc_model()] | 1,000 |
#' | The paths of a forecast, or simulated data | 500 million numbers, or 4 GB |
#' | The table of a [backtest()] | 50 million rows |
#'
#' Ctrl-C stops the package's own loops within a second. It has to wait for R's
#' matrix routines, which near these limits can take longer.
#' @name sharecast-limits
#' @examples
#' try(sharecast(ibm_generations, h = 1000, nsim = 1e6))
NULL

check_limit <- function(size, limit, what, remedy = NULL) {
  if (size > limit) {
    abort("too_large", c(
      "That would be {big_number(size)} {what}; the limit is
       {big_number(limit)}.",
      i = remedy
    ))
  }
}

big_number <- function(x) {
  format(x, big.mark = ",", scientific = x >= 1e15)
}

check_table_size <- function(periods, parts) {
  check_limit(parts, 1e4, "parts", "Check the roles of the columns.")
  check_limit(periods, 1e7, "periods")
  check_limit(as.numeric(periods) * parts, 1e8, "cells of periods by parts")
}

check_model_parts <- function(parts, limit = 500) {
  check_limit(
    parts, limit, "parts", "Merge some with {.fn share_lump}, or use
     {.fn sharecast}."
  )
}

check_draw_size <- function(nsim, steps, parts) {
  check_limit(
    as.numeric(nsim) * steps * parts, 5e8, "simulated numbers",
    "Those take 4 GB. Lower {.arg nsim} or {.arg h}."
  )
}
