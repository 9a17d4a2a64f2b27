#' The Bass model of a new product's sales
#'
#' Of `m` eventual buyers, those who have not yet bought do so at the rate
#' `p + q F(t)`, where `F(t)` is the fraction who have: `p` is innovation and
#' `q` imitation. See section 3.3 of Cowpertwait and Metcalfe (2009). Period 1
#' is that of the launch, and `p` and `q` are per period.
#'
#' Three least-squares fits are in use, and they differ:
#' * `"increments"`: sales against `m (F(t) - F(t - 1))`, which is what the
#'   model says is sold in a period;
#' * `"density"`: sales against `m f(t)`, as in the book;
#' * `"cumulative"`: cumulative sales against `m F(t)`.
#'
#' No starting values are needed.
#'
#' Sales that have not yet slowed say little about the size of the market. If
#' one ten times as large fits about as well (an F test at 5%), the fit warns;
#' fix `m` from what else you know.
#'
#' @section Errors and intervals:
#' Sales may scatter around the curve in four ways:
#' * `"absolute"`: with one variance, as normal variates cut off at 0;
#' * `"counts"`: with a variance in proportion to the curve, as gamma variates;
#' * `"relative"`: likewise, in proportion to its square;
#' * `"cumulative"`, for that `curve` only: with independent errors in the
#'   running total, as when surveys measure it.
#'
#' A short series cannot tell these apart. So `errors = "auto"` weighs them by
#' their restricted likelihood, and the fit prints the weights. The estimates do
#' not depend on them. Standard errors do, except that under `"auto"` those of
#' the increments and the density are [nls()]'s. `confint()` follows the profile
#' of the sum of squares as far as the error models allow; a limit that the
#' sales leave open is `Inf`.
#'
#' @section Forecasts:
#' By default, paths are spread over the error models, by weight, and over
#' 500 refits to simulated sales, less those whose market is over ten times the
#' estimate. Without `estimation_error`, they take the likeliest error model.
#' Absolute errors do not fade with the sales, so far ahead they keep the mean
#' above the curve; the median dies out. If the sales are whole numbers and some
#' are below 10, so that 0 is a real outcome, the paths are whole numbers too.
#'
#' `forecast(fit, cumulative = TRUE)` gives cumulative sales. For a product with
#' no sales yet, see [bass_scenarios()].
#'
#' @section Initial sales:
#' Advance orders, or sales from before the records begin, are `initial_sales`.
#' They are part of `m` and of every running total, and their buyers are
#' imitated from the start: `F(0)` is `initial_sales / m`, the `initial` of
#' [bass_density()]. For a first period that advance orders have swollen, as in
#' the book's exercise 4, use `bass_model(sales[-1], initial_sales = sales[1])`.
#'
#' @inheritParams holt_winters
#' @param sales The sales in each period, not cumulated: a numeric vector, `ts`,
#'   zoo, xts or tsibble, or a data frame with one column of numbers beside its
#'   time.
#' @param curve `"increments"`, `"density"` or `"cumulative"`.
#' @param m,p,q Numbers that fix a parameter: `m` and `p` above 0, and `q` at
#'   least 0. With `NULL`, it is estimated. After initial sales, `p` may be 0.
#' @param launch The first period on sale, as a time of the data; for data with
#'   no time, its position. By default it is the first with a positive value,
#'   and zeros or `NA`s before that are no periods on sale.
#' @param initial_sales A number, at least 0: what was sold before the first
#'   period. Zeros at the start then count as periods on sale.
#' @param errors `"auto"`, `"absolute"`, `"counts"`, `"relative"` or
#'   `"cumulative"`.
#' @param fit The result of `bass_model()`.
#' @return `bass_model()` gives a fit of class `bass_model`: see [total-verbs]
#'   and [total-plots]. Its fitted values are sales per period, whatever the
#'   `curve`; `augment()` adds the `cumulative` sales and `.fitted_cumulative`.
#'
#'   `bass_peak()` gives a data frame of `quantity`, `estimate` and `std.error`,
#'   for the peak's `time` in periods since the launch, the rate of `sales`
#'   then, and the `cumulative` sales by then. If `q` is at most `p`, the peak
#'   is at 0.
#' @inherit holt_winters references
#' @seealso [bass_density()] for the distribution of the time to purchase.
#' @examples
#' # Video recorders sold to US homes, from section 3.3.4 of the book
#' sales <- c(840, 1470, 2110, 4000, 7590, 10950, 10530, 9470, 7790, 5890)
#' fit <- bass_model(sales, start = 1980)
#' summary(fit)
#' bass_peak(fit)
#' plot(forecast(fit, h = 6))
#'
#' # The same market, if the records began in 1983
#' bass_model(sales[4:10], start = 1983, initial_sales = sum(sales[1:3]))
#' @export
bass_model <- function(sales, curve = "increments", m = NULL, p = NULL,
                       q = NULL, frequency = NULL, time = NULL, start = NULL,
                       value = NULL, format = NULL, tz = NULL, launch = NULL,
                       initial_sales = 0, errors = "auto") {
  if (missing(sales) || length(sales) == 0) {
    abort("argument", "{.arg sales} must be given. For a product with no sales
      yet, use {.fn bass_scenarios}.")
  }
  series <- as_series(sales, frequency, time, start, value, format, tz, "sales")
  arguments <- list(
    sales = series, curve = curve, m = m, p = p, q = q, frequency = frequency,
    launch = launch, initial_sales = check_number(initial_sales, 0, Inf),
    errors = check_choice(errors, c("auto", names(bass_error_powers)))
  )
  arguments <- c(arguments, series$options)
  problem <- bass_problem(
    if (initial_sales > 0 && is.null(launch)) {
      series
    } else {
      since_launch(series, launch)
    },
    check_choice(curve, bass_curves), m, p, q, arguments$initial_sales
  )
  solution <- cpp_bass_fit(problem$curve, problem$values, problem$fixed)
  if (!all(is.finite(unlist(solution)))) {
    abort(
      "degenerate", "With these fixed parameters, the curve is 0 throughout."
    )
  }
  warn_unconverged(solution$converged)
  identified <- market_identified(solution, problem)
  if (!identified) {
    warn("not_identified", c(
      "The sales do not identify the market size {.arg m}: one ten times as
       large fits about as well.",
      i = "That is usual before the peak. Fix {.arg m} from what else you know."
    ))
  }
  new_bass_model(solution, problem, series, arguments, identified)
}

bass_curves <- c("increments", "density", "cumulative")

# The core takes `values` and `m` in a `unit` that makes the values about 1, and
# the `curve` by its position. Sales per period follow the `sales_curve`.
bass_problem <- function(series, curve, m, p, q, initial) {
  values <- series$values
  refuse_values(series, values < 0, "negative", "sales")
  if (curve == "cumulative") {
    refuse_values(series, is.na(values), "missing", "sales", "Cumulative sales
      need every period; use {.code curve = \"increments\"}.")
    values <- cumsum(values)
  }
  if (!any(values > 0, na.rm = TRUE)) {
    abort("zero", "Nothing has been sold. To forecast from given parameters, use
      {.fn bass_scenarios}.")
  }
  unit <- binary_unit(values)
  fixed <- check_bass_fixed(m, p, q, initial) / c(unit, 1, 1, unit)
  sold <- initial + sum(series$values, na.rm = TRUE)
  m <- fixed[["m"]] * unit
  if (isTRUE(m < sold)) {
    warn("market_size", "{.arg m} is {m}, but {sold} have been sold already.")
  }
  df <- sum(!is.na(values)) - sum(is.na(fixed))
  if (df < 0) {
    abort_short_series(values, -df)
  }
  list(
    values = values / unit, unit = unit, fixed = fixed, df = df,
    curve = match(curve, bass_curves),
    sales_curve = if (curve == "density") 2L else 1L
  )
}

# NA for a parameter to estimate. Only initial sales can start a curve whose `p`
# is 0.
check_bass_fixed <- function(m, p, q, initial) {
  c(
    m = if (is.null(m)) NA else check_number(m, initial, Inf, open = TRUE),
    p = if (is.null(p)) NA else check_number(p, 0, 100, open = initial == 0),
    q = if (is.null(q)) NA else check_number(q, 0, 100), initial = initial
  )
}

# The hazard at time 0, and what remains of `q`: the rates of the Bass curve
# that the rest of the market follows.
remaining_rates <- function(parameters) {
  parameters <- unname(parameters)
  parameters[2:3] + c(1, -1) * parameters[3] * parameters[4] / parameters[1]
}

market_identified <- function(solution, problem) {
  if (!is.na(problem$fixed[["m"]])) {
    return(TRUE)
  }
  # With no error to go by, only a peak that has passed shows the market's size.
  if (problem$df == 0) {
    rates <- remaining_rates(solution$parameters)
    return(diff(log(rates)) / sum(rates) < length(problem$values) - 1)
  }
  larger <- replace(problem$fixed, "m", 10 * solution$parameters[1])
  other <- cpp_bass_fit(problem$curve, problem$values, larger)$squared_error
  variance <- max(solution$squared_error / problem$df, 1e-14)
  (other - solution$squared_error) / variance > stats::qf(0.95, 1, problem$df)
}

new_bass_model <- function(solution, problem, series, arguments, identified) {
  unit <- problem$unit
  found <- stats::setNames(solution$parameters, c("m", "p", "q", "initial"))
  periods <- length(problem$values)
  sales <- last_of(series$values, periods)
  trace <- function(curve) cpp_bass_curve(curve, found, periods)
  seen <- !is.na(sales)
  free <- is.na(problem$fixed[1:3])
  variance <- if (problem$df > 0) solution$squared_error / problem$df else NA
  covariance <- bass_covariance(problem, found, variance, arguments$errors)
  estimate <- found[1:3] * c(unit, 1, 1)
  sizes <- c(estimate[1], remaining_rates(found)[1], 1)
  initial <- arguments$initial_sales
  fitted <- trace(problem$sales_curve)[, 1]
  errors <- sales / unit - fitted
  new_total_fit(
    "bass_model",
    arguments = arguments, model = paste("Bass,", arguments$curve),
    title = paste(
      "Bass model, fitted to the",
      c("increments", "density", "cumulative sales")[problem$curve]
    ),
    estimates = new_estimates(
      estimate, t(covariance * sizes) * sizes, 0, Inf, max(problem$df, 1)
    ),
    log_lik = normal_log_lik(solution$squared_error, sum(seen), unit),
    df = sum(free) + 1, nobs = sum(seen), converged = solution$converged,
    y = series, fitted = since_start(unit * fitted, series, 0),
    errors = since_start(unit * errors, series, NA),
    subject = if (problem$curve == 3) "cumulative sales" else "values",
    components = list(
      cumulative = initial + since_start(cumsum(sales), series, 0),
      .fitted_cumulative =
        initial + since_start(unit * trace(3)[, 1], series, 0)
    ),
    SSE = solution$squared_error * unit^2, sigma = sqrt(variance) * unit,
    identified = identified, problem = problem, found = found,
    covariance = covariance
  )
}

#' @rdname bass_model
#' @export
bass_peak <- function(fit) {
  fit <- check_class(fit, "bass_model", "the result of bass_model()")
  m <- coef(fit)[["m"]]
  p <- coef(fit)[["p"]]
  q <- coef(fit)[["q"]]
  b <- p + q
  bought <- fit$found[[4]] / fit$found[[1]]
  rates <- remaining_rates(fit$found)
  first <- rates[1]
  # The slopes are in log m, in p over the first hazard, and in q, with m as the
  # unit of sales. `of_first` are those of that hazard's log.
  of_first <- c(-q * bought / first, 1, bought / first)
  of_left <- c(bought / (1 - bought), 0, 0)
  if (rates[2] > first) {
    peak <- c(log(rates[2] / first) / b, b^2 / (4 * q), (q - p) / (2 * q))
    slopes <- rbind(
      (of_left + c(0, 0, 1 / q) - of_first - peak[1] * c(0, first, 1)) / b,
      peak[2] * c(1, 2 * first / b, 2 / b - 1 / q),
      c(peak[3], -first / (2 * q), p / (2 * q^2))
    )
  } else {
    peak <- c(0, first * (1 - bought), bought)
    slopes <- rbind(NA, peak[2] * (c(1, 0, 0) + of_left + of_first), NA)
  }
  data.frame(
    quantity = c("time", "sales", "cumulative"), estimate = peak * c(1, m, m),
    std.error = sqrt(pmax(rowSums(slopes %*% fit$covariance * slopes), 0)) *
      c(1, m, m)
  )
}

bass_fit_details <- function(fit) {
  peak <- bass_peak(fit)$estimate
  # Period t runs from t - 1 to t, but the density is read at its end.
  period <- max(
    1, if (fit$problem$curve == 2) round(peak[1]) else ceiling(peak[1])
  )
  before <- length(fit$y$values) - length(fit$problem$values)
  calendar <- calendar_periods(fit$y$calendar, before + period)
  sold <- sum(fit$arguments$initial_sales, fit$y$values, na.rm = TRUE) /
    coef(fit)[["m"]]
  list(
    extent = series_extent(fit$y),
    blocks = list(noquote(vapply(coef(fit), format_amounts, ""), right = TRUE)),
    measures = list(
      SSE = fit$SSE, sigma = fit$sigma, peak_time = peak[1],
      peak_sales = peak[2],
      identified = fit$identified
    ),
    notes = c(bass_error_note(fit), if (fit$identified) {
      sprintf(
        "Sales peak at %s a period, %.1f periods after the %s%s.
         So far, %s of the market has bought.",
        format_amounts(peak[2]), peak[1],
        if (fit$found[4] > 0) "initial sales" else "launch",
        if (fit$y$dated) paste0(", in ", period_labels(calendar)) else "",
        format_percent(sold)
      )
    } else {
      "The market size is not identified, and nor is the peak."
    })
  )
}
