#' Forecast a product that has no sales yet
#'
#' `bass_scenarios()` draws the [Bass curve][bass_model] from parameters that
#' you give, in a pessimistic, a likely and an optimistic scenario.
#' `bass_analogues()` lists the parameters of earlier products, from section
#' 3.3.4 of Cowpertwait and Metcalfe (2009), who credit Frank Bass and
#' Value-Based Management.
#'
#' For the paths and intervals, each parameter is drawn independently from the
#' triangular distribution over its three values. They show only the spread that
#' you state. A faster scenario uses up its market sooner, so late sales can be
#' highest in the pessimistic one.
#'
#' @inheritParams forecast.total_model
#' @param m,p,q The size of the market, and innovation and imitation per period.
#'   Each is one number, or three in rising order: pessimistic, likely and
#'   optimistic.
#' @param h A whole number of periods from the launch.
#' @param analogue The start of a product's name in `bass_analogues()`, to
#'   supply whichever of `p` and `q` is not given. Its yearly rates are divided
#'   by the periods in a year.
#' @param level A numeric vector of percentages for the intervals.
#' @param cumulative A logical: whether to forecast cumulative sales.
#' @param start,frequency As in [shares()]: the first period, and the periods in
#'   a season.
#' @param initial_sales What is sold before the first period, such as advance
#'   orders: one number, or three in rising order, below every `m`. It counts in
#'   cumulative sales, and its buyers are imitated from the start.
#' @return `bass_scenarios()` gives a forecast of one series, whose table also
#'   has the columns `pessimistic`, `likely` and `optimistic`.
#'   `bass_analogues()` gives a data frame of `product`, `years`, `m`, `p` and
#'   `q`.
#' @inherit holt_winters references
#' @examples
#' bass_analogues()
#' launch <- bass_scenarios(
#'   m = c(4, 6, 9) * 1e5, p = c(0.01, 0.02, 0.03), analogue = "Typical",
#'   h = 12, start = 2027
#' )
#' launch
#' plot(launch)
#' forecast_total(launch, 1:5)
#' @export
bass_scenarios <- function(m, p = NULL, q = NULL, h = 20, analogue = NULL,
                           level = c(80, 95), nsim = 10000, cumulative = FALSE,
                           start = NULL, frequency = NULL, initial_sales = 0) {
  check_given(m = missing(m))
  h <- check_count(h)
  nsim <- check_count(nsim)
  check_draw_size(nsim, h, 1)
  calendar <- as_series(numeric(h), frequency, start = start)$calendar
  rates <- analogue_rates(analogue) / periods_per_year(calendar)
  initial <- check_scenario(initial_sales, "initial_sales", zero = TRUE)
  scenarios <- rbind(
    m = check_scenario(m, "m"),
    p = check_scenario(p %||% rates["p"], "p", zero = initial[1] > 0),
    q = check_scenario(q %||% rates["q"], "q", zero = TRUE),
    initial_sales = if (initial[3] > 0) initial
  )
  check_scenario_start(scenarios, initial)
  curve <- if (check_flag(cumulative)) 3L else 1L
  paths <- function(parameters) {
    # Zeros stand for any initial sales that are lacking, and for the errors.
    versions <- rbind(parameters, 0, 0, 0)
    cumulative * versions[4, ] + cpp_bass_paths(
      curve, versions, 0, ncol(versions), h, c(0, 0), thread_count()
    )
  }
  drawn <- do.call(
    rbind, apply(scenarios, 1, draw_triangular, nsim, simplify = FALSE)
  )
  history <- list(
    values = numeric(), calendar = calendar_rows(calendar, 0), dated = TRUE
  )
  forecast <- new_total_forecast(
    paths(drawn), calendar, check_levels(level), history,
    "Bass model, from given parameters", cumulative = cumulative
  )
  forecast$table[scenario_names] <- t(paths(scenarios))
  forecast$scenarios <- `colnames<-`(scenarios, scenario_names)
  class(forecast) <- c("bass_scenarios", class(forecast))
  forecast
}

scenario_names <- c("pessimistic", "likely", "optimistic")

#' @rdname bass_scenarios
#' @export
bass_analogues <- function() {
  data.frame(
    product = c(
      "Typical product", "35 mm projectors", "Overhead projectors", "PCs"
    ),
    years = c(NA, "1965-1986", "1960-1970", "1981-2010"),
    m = c(NA, 3.37e6, 0.961e6, 3.384e9),
    p = c(0.030, 0.009, 0.028, 0.001),
    q = c(0.380, 0.173, 0.311, 0.195)
  )
}

analogue_rates <- function(analogue) {
  if (is.null(analogue)) {
    return(NULL)
  }
  known <- bass_analogues()
  row <- if (rlang::is_string(analogue)) {
    pmatch(tolower(analogue), tolower(known$product))
  }
  if (!isTRUE(row > 0)) {
    abort_argument(
      "analogue", paste("one of", enumerate_choices(known$product)), analogue
    )
  }
  unlist(known[row, c("p", "q")])
}

check_scenario_start <- function(scenarios, initial) {
  if (initial[3] >= scenarios["m", 1]) {
    abort_argument("initial_sales", "below the smallest market size", initial)
  }
  if (scenarios["p", 1] + scenarios["q", 1] == 0) {
    abort("argument", "With {.arg p} and {.arg q} both 0, nobody buys.")
  }
}

check_scenario <- function(x, arg, zero = FALSE) {
  x <- plain_numbers(x)
  if (length(x) == 0 || identical(unname(x), NA_real_)) {
    abort(
      "argument", "{.arg {arg}} must be given, or come from an {.arg analogue}."
    )
  }
  valid <- is.numeric(x) && all(
    length(x) %in% c(1, 3), is.finite(x), diff(x) >= 0,
    x > 0 | (zero & x == 0)
  )
  if (!valid) {
    abort_argument(arg, "one positive number, or three in rising order", x)
  }
  rep_len(unname(x), 3)
}

draw_triangular <- function(corners, n) {
  width <- corners[3] - corners[1]
  mode <- if (width > 0) (corners[2] - corners[1]) / width else 0
  u <- stats::runif(n)
  corners[1] + width * ifelse(
    u < mode, sqrt(u * mode), 1 - sqrt((1 - u) * (1 - mode))
  )
}

#' @export
print.bass_scenarios <- function(x, ...) {
  x <- check_format(x)
  table <- as.data.frame(x)
  cat_wrapped(paste0(
    "Bass scenarios of ", if (x$cumulative) "cumulative ", "sales for ",
    describe_span(x$calendar)
  ))
  cat("\n")
  print(t(apply(x$scenarios, 1, format_amounts)), quote = FALSE, right = TRUE)
  cat("\n")
  rows <- utils::head(table$h, 24)
  shown <- format_amounts(as.matrix(table[rows, scenario_names]))
  rownames(shown) <- period_labels(x$calendar, rows)
  print(shown, quote = FALSE, right = TRUE)
  cat("Use as.data.frame() for every step, with intervals.\n")
  invisible(x)
}
