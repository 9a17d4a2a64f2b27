#' The Bass distribution of the time to purchase
#'
#' The density, distribution, hazard and quantile functions of equations 3.8 to
#' 3.11 of Cowpertwait and Metcalfe (2009), and the discrete recursion of
#' equation 3.6. The book offers the distribution function as that recursion's
#' solution, but it solves the model in continuous time; the two agree only for
#' small `p` and `q`.
#'
#' With `q = 0`, the time is exponential. With `p = 0` nobody ever starts,
#' unless an `initial` fraction has bought by time 0; the curve is then
#' logistic.
#'
#' @param t A numeric vector of times since the launch.
#' @param probability A numeric vector of fractions of the market, from 0 to 1.
#' @param p,q Numbers, at least 0: the coefficients of innovation and imitation.
#' @param initial A number from 0 to below 1: the fraction that has bought at
#'   time 0.
#' @param periods A whole number of periods.
#' @param m A number above 0, the size of the market.
#' @return A numeric vector as long as `t` or `probability`. `bass_recursion()`
#'   gives a data frame of `period`, `sales` and `cumulative` sales.
#' @inherit holt_winters references
#' @examples
#' bass_distribution(1:10, p = 0.03, q = 0.38)
#' # When half the market has bought
#' bass_quantile(0.5, p = 0.03, q = 0.38)
#' bass_recursion(5, m = 1000, p = 0.03, q = 0.38)
#' @export
bass_density <- function(t, p, q, initial = 0) {
  curve <- bass_fractions(t, p, q, initial)
  (t >= 0) * (p + q * curve$bought) * curve$left
}

#' @rdname bass_density
#' @export
bass_distribution <- function(t, p, q, initial = 0) {
  bass_fractions(t, p, q, initial)$bought * (t >= 0)
}

#' @rdname bass_density
#' @export
bass_hazard <- function(t, p, q, initial = 0) {
  (p + q * bass_fractions(t, p, q, initial)$bought) * (t >= 0)
}

#' @rdname bass_density
#' @export
bass_quantile <- function(probability, p, q, initial = 0) {
  rate <- first_rate(p, q, initial)
  if (!is.numeric(probability) ||
    any(probability < 0 | probability > 1, na.rm = TRUE)) {
    abort_argument("probability", "numbers from 0 to 1", probability)
  }
  odds <- pmax(probability - initial, 0) / (1 - probability)
  ifelse(
    odds == 0, 0, if (rate > 0) log1p(odds * (p + q) / rate) / (p + q) else Inf
  )
}

#' @rdname bass_density
#' @export
bass_recursion <- function(periods, m, p, q, initial = 0) {
  first_rate(p, q, initial)
  m <- check_number(m, 0, Inf, open = TRUE)
  periods <- check_count(periods)
  check_draw_size(1, periods, 3)
  if (p + q > 1) {
    warn("overshoot", "With {.code p + q} above 1, the recursion can overshoot
      the market, and sales then turn negative.")
  }
  cumulative <- cpp_bass_recursion(c(m, p, q, m * initial), periods)
  data.frame(
    period = seq_len(periods), sales = diff(c(m * initial, cumulative)),
    cumulative = cumulative
  )
}

# The hazard at time 0.
first_rate <- function(p, q, initial) {
  if (check_number(initial, 0, 1) == 1) {
    abort_argument("initial", "below 1", initial)
  }
  check_number(p, 0, Inf) + check_number(q, 0, Inf) * initial
}

# The fractions that have `bought` and that are `left`, each to full precision.
bass_fractions <- function(t, p, q, initial) {
  rate <- first_rate(p, q, initial)
  if (!is.numeric(t)) {
    abort_argument("t", "a numeric vector", t)
  }
  if (rate == 0) {
    bought <- ifelse(is.na(plain_numbers(t)), NA, initial)
    return(list(bought = bought, left = 1 - bought))
  }
  elapsed <- (p + q) * pmax(plain_numbers(t), 0)
  fading <- exp(-elapsed)
  whole <- rate + q * (1 - initial) * fading
  list(
    bought = (initial * (p + q) * fading - rate * expm1(-elapsed)) / whole,
    left = (1 - initial) * (p + q) * fading / whole
  )
}
