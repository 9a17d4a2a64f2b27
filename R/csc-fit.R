#' The seasonal composition model for a total
#'
#' The CSC model of Chang, Chen and Fomby (2017) forecasts the total of the next
#' `lead` periods from its ratio to the total of the `window - lead` periods
#' before them. The level may wander or grow; only the division of a rolling
#' year must be stable. The log of the ratio is \deqn{Z_t = \mu_{s(t)} + \beta'
#' r_t + \sigma_{s(t)} e_t,} with a mean and a scale for each season, covariates
#' \eqn{r_t}, and ARMA errors \eqn{e_t} whose innovations have standard
#' deviation `sigma`.
#'
#' A log-ratio takes its season, its covariates and its place in `fitted()` from
#' the first of its `lead` periods. The first season's scale is 1.
#'
#' @section Totals:
#' There are two ways to the total of the next few periods. Directly, fit with
#' that `lead`: the forecast has one step. Or fit with `lead = 1`, forecast each
#' period, and add up the paths with [forecast_total()] or [rest_of_year()]. The
#' paper mostly finds the second way better; [backtest_totals()] compares them.
#'
#' `predict()` gives the paper's mean and median predictions. Beyond one step
#' these treat successive forecasts as independent, so they differ slightly from
#' the mean and median of the paths in `forecast()`.
#'
#' @section Estimation:
#' The three steps of section 3.1 give the start, and Newton's method then
#' maximises the likelihood, given the first `p` log-ratios. The errors are kept
#' stationary and invertible. Standard errors come from the observed
#' information. The paper's likelihood lacks the Jacobian of the scales, without
#' which they run off to infinity; it is included here. `logLik()` is the
#' density of the log-ratios, so it compares only at the same `lead` and
#' `window`.
#'
#' With fewer than 10 log-ratios in some season, maximum likelihood makes the
#' scales too small and too unlike, and the ARMA coefficients too large. The
#' default is then the restricted likelihood, which integrates out the means,
#' slopes and relative scales by Laplace's method. It shrinks each season's
#' variance as if that had 4 more log-ratios of the typical size, and paths take
#' the variances' expected values. [candidates()] then compares the restricted
#' likelihoods, while `logLik()` is the plain one at the estimates.
#'
#' A missing value removes the `window` log-ratios that hold it, and the errors
#' start afresh after them. A forecast needs the last stretch to be complete.
#'
#' @section Intervals:
#' Whatever the `method`, these come from the restricted likelihood. `confint()`
#' takes Student's t for the means and coefficients, chi-square for `sigma` and
#' F for the scales. A season's limits rest on its own log-ratios, so under
#' white noise they are exact, however unlike the seasons are.
#' `estimation_error = TRUE` draws the scales, and the other parameters given
#' them. It shrinks them half as much, so that the intervals also hold in the
#' most variable season. An automatic order is taken as given.
#'
#' @inheritParams holt_winters
#' @param lead A whole number of periods in the total.
#' @param order `"auto"`, or the whole numbers `c(p, q)`. The automatic choice
#'   compares all orders up to `max_order` on the same periods; see
#'   [candidates()].
#' @param window A whole number of periods: a multiple of the season, above
#'   `lead`. The default is the shortest of which `lead` is at most two thirds.
#' @param xreg A numeric vector, matrix or data frame of covariates, with a row
#'   for each row of `x`. A data frame with a column of time is matched by it.
#' @param scales `"seasonal"`, which needs three log-ratios in each season, or
#'   `"common"`, which needs two.
#' @param criterion `"bic"` or `"aic"`.
#' @param max_order The whole numbers `c(p, q)`.
#' @param method `"ml"` for the paper's maximum likelihood, `"reml"` for the
#'   restricted likelihood with shrunk scales, or `"auto"` to choose by the
#'   number of log-ratios.
#' @return A fit of class `csc_model`: see [total-verbs], [total-plots] and
#'   [total_diagnostics()]. `coef()` has `ar1` and so on, `ma1` and so on with
#'   the signs of [arima()], the covariates, `mu[1]` and so on for each season,
#'   `scale[2]` and so on, and `sigma`. `fitted()` is the mean of each total,
#'   given what was known before its first period. `augment()` adds the `season`
#'   and `log_ratio`.
#' @references Chang, K., Chen, R. and Fomby, T. B. (2017). Prediction-based
#'   adaptive compositional model for seasonal time series analysis. *Journal of
#'   Forecasting*, 36, 842-853.
#' @seealso [csc_parameters()] to simulate from parameters of your own.
#' @examples
#' monthly <- csc_model(AirPassengers)
#' monthly
#' plot(monthly, "season")
#'
#' # The next quarter's total, both ways
#' forecast_total(forecast(monthly, h = 3))
#' forecast(csc_model(AirPassengers, lead = 3, order = c(2, 0)))
#' @export
csc_model <- function(x, lead = 1, order = "auto", window = NULL, xreg = NULL,
                      frequency = NULL, scales = "seasonal", criterion = "bic",
                      max_order = c(3, 3), time = NULL, start = NULL,
                      value = NULL, format = NULL, tz = NULL, launch = NULL,
                      method = "auto") {
  check_given(x = missing(x))
  series <- as_series(x, frequency, time, start, value, format, tz)
  arguments <- list(
    x = series, lead = lead, order = order, window = window, xreg = xreg,
    scales = scales, criterion = criterion, max_order = max_order,
    frequency = frequency, method = method
  )
  arguments <- c(arguments, series$options)
  arguments$launch <- launch
  check_choice(scales, c("seasonal", "common"))
  check_choice(criterion, c("bic", "aic"))
  check_order(max_order, "max_order")
  ratios <- csc_ratios(
    blank_before_launch(series, launch), check_count(lead), window, xreg, scales
  )
  ratios$pull <- scale_pull(ratios, method)
  choice <- if (identical(order, "auto")) {
    choose_csc(ratios, max_order, criterion)
  } else {
    list(order = check_order(order, "order", "\"auto\" or "))
  }
  problem <- csc_problem(ratios, choice$order)
  solution <- solve_csc(problem)
  warn_csc(solution)
  table <- choice$table %||% csc_table(list(solution), criterion)
  new_csc_model(solution, problem, series, arguments, table)
}

# With fewer log-ratios in a season, maximum likelihood's 95% intervals cover
# less than 89%.
least_for_ml <- 10

# Each season's variance is shrunk as if it had this many more degrees of
# freedom, from log-ratios of the typical size.
prior_df <- 4

# NULL for maximum likelihood. Any number asks the core for the restricted one.
scale_pull <- function(ratios, method) {
  if (check_choice(method, c("auto", "ml", "reml")) == "auto") {
    method <- if (fewest_ratios(ratios) < least_for_ml) "reml" else "ml"
  }
  if (method == "reml") prior_df * ratios$seasonal_scales
}

fewest_ratios <- function(ratios, counted = !is.na(ratios$ratios)) {
  min(tabulate(ratios$season[counted], ratios$period))
}

solve_csc <- function(problem) {
  solution <- cpp_csc_fit(problem)
  n <- sum(problem$used)
  constant <- n * (log(2 * pi) / 2 + log(problem$unit))
  plain <- if (is.null(problem[["pull"]])) {
    solution$value
  } else {
    cpp_csc_value(problem[names(problem) != "pull"], solution$parameters)
  }
  c(solution, list(
    order = problem$order, nobs = n, df = csc_size(problem, problem$order),
    log_lik = -plain - constant, maximised = -solution$value - constant
  ))
}

warn_csc <- function(solution) {
  warn_unconverged(solution$converged)
  if (solution$arma_at_edge) {
    warn("boundary", c(
      "The ARMA errors are at the edge of being stationary or invertible, so the
       standard errors are unreliable.",
      i = "Try another {.arg order}."
    ))
  }
  if (solution$scale_at_edge) {
    warn("degenerate", c(
      "The model fits some season exactly, so its intervals are too narrow.",
      i = "Try {.code scales = \"common\"}, or a lower {.arg order}."
    ))
  }
}

# Orders that would leave few log-ratios for each parameter are not tried.
choose_csc <- function(ratios, max_order, criterion) {
  spare <- sum(!is.na(ratios$ratios)) - csc_size(ratios, c(0, 0))
  grid <- expand.grid(p = 0:max_order[1], q = 0:max_order[2])
  grid <- grid[grid$p + grid$q <= max(0, spare / 8), ]
  while (max(grid$p) > 0 && !csc_bearable(ratios, vapply(grid, max, 1))) {
    grid <- grid[grid$p < max(grid$p), ]
  }
  solutions <- .mapply(function(p, q) {
    solve_csc(csc_problem(ratios, c(p, q), max(grid$p)))
  }, grid, NULL)
  table <- csc_table(solutions, criterion)
  list(order = solutions[[which(table$chosen)]]$order, table = table)
}

csc_table <- function(solutions, criterion) {
  cells <- t(vapply(solutions, function(x) {
    edge <- x$arma_at_edge || x$scale_at_edge
    c(x$order, x$df, x$nobs, x$maximised, x$converged, edge)
  }, numeric(7)))
  deviance <- -2 * cells[, 5]
  table <- list(
    p = cells[, 1], q = cells[, 2], df = cells[, 3], nobs = cells[, 4],
    logLik = cells[, 5], AIC = deviance + 2 * cells[, 3],
    BIC = deviance + log(cells[, 4]) * cells[, 3], converged = cells[, 6] > 0,
    edge = cells[, 7] > 0
  )
  sound <- table$converged & !table$edge
  scores <- if (criterion == "bic") table$BIC else table$AIC
  scores[any(sound) & !sound] <- Inf
  new_table(c(table, list(chosen = seq_along(scores) == which.min(scores))))
}
