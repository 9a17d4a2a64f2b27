#' Vector exponential smoothing of shares
#'
#' Fits the innovations state space models of Snyder et al. (2017) to the
#' log-ratios of a time series of shares. All parts have the same smoothing
#' parameters, so no fitted share or forecast depends on the base.
#'
#' @section Models:
#' With level `l`, slope `b`, season `s` and error `e`, each log-ratio is
#' `l + phi b + s + e`. Then `l` moves by `phi b + alpha e`, `b` becomes
#' `phi b + beta e`, and `s` moves by `gamma e`.
#'
#' | `model` | Slope | Restrictions |
#' |---|---|---|
#' | `"mean"` | no | `alpha = 0`, and `gamma = 0` unless given |
#' | `"walk"` | no | `alpha = 1` |
#' | `"level"` | no | |
#' | `"momentum"` | yes | `alpha = 1`, `phi = 1` |
#' | `"trend"` | yes | `phi = 1` |
#' | `"damped"` | yes | `phi` is estimated between 0.8 and 0.98 |
#'
#' Traditional bounds are `0 <= beta <= alpha <= 1` and `gamma <= 1 - alpha`.
#' Invertible bounds allow all non-negative values with `alpha + gamma <= 2`
#' whose reduced form is invertible: for a trend, `2 alpha + beta <= 4`. With a
#' moving season, invertibility also limits `beta` under either choice.
#'
#' @section Automatic choice:
#' `"auto"` fits every model that the data are long enough for, on the same
#' periods, and takes the lowest AIC#; [candidates()] shows them all. A season
#' is tried from two full cycles and four periods on, for frequencies up to 53.
#' Every estimated parameter counts in AIC#, also one on a boundary, on which
#' the paper's Table 4 is not consistent.
#'
#' @section Restraint:
#' A part's log share swings and grows wildly while the part is tiny, and the
#' paper's model carries that on as the part grows: an undamped trend soon gives
#' it the whole market, or its interval runs from 0 to 1. So `"auto"` applies
#' two rules, with a message. They look as far ahead as a default forecast (two
#' seasons, or 10 periods), and go by the market's *reach*: the largest move of
#' any share over that span in the data, kept between 10 and 30 points.
#'
#' * A model *runs away*, and is passed over, if its trend alone triples a
#'   part's odds and adds more than half the reach to its share.
#' * If a part's upper 95% limit has more than three times the odds of its
#'   median and lies more than the reach above it, that part's future errors are
#'   scaled down until it does not. The paths stay Gaussian in the log-ratios,
#'   and [forecast_moments()] includes the scaling.
#'
#' Estimates, the likelihood and the Q statistics are never changed. Far beyond
#' the default horizon, intervals still widen without limit.
#'
#' @section Entrants, exits and gaps:
#' Each part has a state in logs, and each period's errors are centred over the
#' parts present. An absent part has no error, and a period with one part
#' present adds nothing to the likelihood. See [shares()] for what counts as
#' absent.
#'
#' * `covariance = "full"` uses the exact likelihood of the parts present.
#'   It is unbounded, and refused, when some parts are seen together in no more
#'   periods than they have log-ratios plus seeds.
#' * `"shrink"` is for such wide or young markets. It estimates the smoothing
#'   parameters and seeds as if the errors in each part's log were independent,
#'   and then pulls the errors' covariance toward that target, which counts for
#'   as many periods as there are parts. A part seen in fewer than 8 periods
#'   follows the market's trend, and one seen for less than two cycles its
#'   season. A part's variance starts from that of parts of its size.
#' * `"auto"` is `"full"` unless some parts are seen together in no more periods
#'   than twice their log-ratios plus seeds, or their covariance is (nearly)
#'   singular. Then it is `"shrink"`, with a message.
#' * `"pairwise"` is the paper's equation 8. With entrants it depends on `base`,
#'   against the paper's own rule, and its criterion falls without end as the
#'   covariance turns singular. The fit is the best local minimum short of that.
#'   A model that has none is left out with a warning, or refused.
#'
#' @section Covariates:
#' `cbind(a, b, c) ~ x` on wide data, or `units | week ~ x` with `part` on long
#' data, adds a regression to each part's log-attraction. A term that is the
#' same for all parts gets a slope for each, reported against `base`. A term
#' that varies between parts enters its own part's attraction with its own
#' slope. `offset()` works in long data. A share whose covariate is missing
#' counts as not observed, with a message.
#'
#' @section Seeds:
#' The seeds are the states before the first period, and the covariates' slopes.
#'
#' * `seeds = "integrated"` integrates them out of the likelihood, as restricted
#'   maximum likelihood does. For complete data it minimises
#'   `(n - k) log det(R'R) + r log det(X'X)`, for `n` periods, `r` log-ratios,
#'   errors `R` and the design `X` of the `k` seeds, and divides the covariance
#'   by `n - k`.
#' * `"ml"` is the paper's estimator. It maximises over the seeds, which pulls
#'   `beta` toward 0, often all the way, so that intervals are too narrow.
#' * `"heuristic"` takes them from each part's first ten periods, and the season
#'   from a moving average over its first four cycles.
#'
#' The integrated likelihood does not compare across models with different
#' seeds. So `logLik()`, `AIC()`, AIC#, [candidates()] and the automatic choice
#' are those of `"ml"`, and the chosen model is then estimated again.
#'
#' @section Uncertainty:
#' Standard errors come from the Gauss-Newton information with the seeds
#' profiled out. For an estimate near a boundary they are only a rough guide. A
#' fixed parameter has variance 0.
#'
#' With the seeds integrated out, [confint()] gives likelihood ratio limits for
#' the smoothing parameters, and Student's for slopes.
#' `forecast(estimation_error = TRUE)` draws the smoothing parameters from the
#' integrated likelihood, and then the covariance's scale and the final states.
#' After an automatic choice it first draws the model, by Akaike weights among
#' the candidates that were not passed over.
#' With other `seeds`, limits are Wald's and forecasts refit the model to 100
#' simulated histories; both are too narrow in short series with a trend.
#'
#' @param y A [shares()] object, anything that `shares()` accepts, or a formula.
#' @param model `"auto"`, `"mean"`, `"walk"`, `"level"`, `"trend"`, `"momentum"`
#'   or `"damped"`.
#' @param season `"auto"`, `"none"` or `"additive"`.
#' @param bounds `"invertible"` or `"traditional"`.
#' @param covariance `"auto"`, `"full"`, `"shrink"` or `"pairwise"`.
#' @param base The name or position of the part that log-ratios are reported
#'   against. By default it is the last, or the last of those that are seen
#'   longest.
#' @param alpha,beta,gamma,phi Numbers at which to fix the smoothing of the
#'   level, the slope and the season, and the damping. `NULL` estimates them.
#' @param seeds `"integrated"`, `"ml"` or `"heuristic"`: see Seeds.
#' @param restrain A logical: whether to apply the rules under Restraint. `NULL`
#'   applies them only with `model = "auto"`.
#' @param zeros How to treat a zero share of a part that is on the market:
#'   `"multiplicative"`, `"threshold"`, `"squeeze"`, `"uncapped"` or `"error"`.
#'   See [share_replace_zeros()].
#' @param threshold A number, the smallest share under `zeros = "threshold"`.
#' @param ... Arguments of [shares()], such as `time`, `part` and `value`. The
#'   formula method also takes all the arguments above.
#' @return A fit of class `share_ets`. It answers the [verbs of every
#'   fit][fit-verbs] and [forecast()][forecast.share_series]; [candidates()],
#'   [q_statistics()] and [share_diagnostics()] look inside it.
#' @references Snyder, R. D., Ord, J. K., Koehler, A. B., McLaren, K. R. and
#'   Beaumont, A. N. (2017). Forecasting compositional time series: a state
#'   space approach. *International Journal of Forecasting*, 33, 502-512.
#' @examples
#' fit <- share_ets(windows_usage, time = "month")
#' summary(fit)
#' forecast(fit, h = 6)
#'
#' # Did the seat belt law change who gets hurt?
#' share_ets(
#'   cbind(drivers, front, rear) ~ law, road_casualties,
#'   time = "month", model = "level"
#' )
#' @export
share_ets <- function(y, ...) {
  if (missing(y) && "formula" %in% ...names()) {
    return(share_ets.formula(...))
  }
  UseMethod("share_ets")
}

#' @rdname share_ets
#' @export
share_ets.default <- function(y, model = "auto", season = "auto",
                              bounds = "invertible", covariance = "auto",
                              base = NULL, ..., alpha = NULL, beta = NULL,
                              gamma = NULL, phi = NULL, seeds = "integrated",
                              restrain = NULL, zeros = "multiplicative",
                              threshold = 0.001) {
  settings <- mget(setting_names(share_ets.default))
  fit_share_ets(series_input(y, settings, ...))
}

#' @rdname share_ets
#' @param formula A formula: `cbind(a, b, c) ~ x` or `units | time ~ x`.
#' @param data A data frame.
#' @param subset An expression in the columns of `data`: the rows to use.
#' @export
share_ets.formula <- function(formula, data = NULL, ..., subset = NULL) {
  defaults <- default_settings(share_ets.default)
  fit_share_ets(
    formula_input(formula, data, rlang::enquo(subset), defaults, ...)
  )
}

fit_share_ets <- function(input) {
  series <- input$series
  settings <- input$settings
  check_ets_settings(settings)
  check_model_parts(ncol(series$y))
  market <- ets_market(series, settings)
  specs <- ets_candidates(settings, market)
  fits <- fit_ets_candidates(specs, market, settings)
  on.exit(for (fit in fits) cpp_ets_release(fit$profile))
  scope <- market_scope(series$y, market)
  restrain <- settings$restrain %||% (settings$model == "auto")
  integrated <- settings$seeds == "integrated"
  if (!integrated || length(fits) > 1) {
    fits <- lapply(fits, with_runaway, scope)
  }
  if (integrated) {
    fits <- integrate_chosen(fits, scope, restrain, market)
  }
  table <- candidate_table(fits, restrain)
  best <- fits[[which(table$chosen)]]
  if (integrated) {
    best$problem$integration$rivals <-
      rival_models(fits[!table$chosen], best, restrain)
  }
  best$restraint <- if (restrain) spread_restraint(best, scope)
  report_restraint(fits, table, best$restraint)
  new_share_ets(best, market, series, table, input$arguments)
}

check_ets_settings <- function(settings) {
  choices <- list(
    model = c("auto", names(ets_models)),
    season = c("auto", "none", "additive"),
    bounds = c("invertible", "traditional"),
    covariance = c("auto", "full", "shrink", "pairwise"),
    seeds = c("integrated", "ml", "heuristic")
  )
  for (name in names(choices)) {
    check_choice(settings[[name]], choices[[name]], name)
  }
  if (!is.null(settings$restrain)) {
    check_flag(settings$restrain, "restrain")
  }
  upper <- smoothing_tops(settings$bounds == "traditional")
  for (name in names(upper)) {
    if (!is.null(settings[[name]])) {
      check_number(settings[[name]], 0, upper[[name]], arg = name)
    }
  }
  if (isTRUE(settings$phi == 0)) {
    abort_argument("phi", "above 0", 0)
  }
}
