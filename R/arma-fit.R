#' Dirichlet ARMA models of shares
#'
#' Fits the model of Zheng and Chen (2017). Given the past, each period's shares
#' are Dirichlet, with parameters `alpha[t]` that add up to the precision `tau`.
#' Their expected log-ratios `eta[t]` follow the paper's equation 2,
#'
#' `eta[t] = A0 + A1 z[t-1] + ... + Ap z[t-p] + B1 eta[t-1] + ... + Bq eta[t-q]`
#'
#' where `z` are the observed log-ratios. [dirichlet_link_inv()] leads from
#' `eta` to `alpha`. The link and the base change only how the coefficients are
#' reported; [arma_parameters()] maps between them.
#'
#' @section Likelihood:
#' It is conditional on the first `max(p, q)` periods, where the errors are
#' taken as zero, and is a density of the shares. Under the paper's equation 14,
#' the log of a sum of gamma functions is a misprint for the sum of their logs.
#'
#' * `method = "mle"` maximises it. Standard errors come from the expected
#'   information.
#' * `"amle"` does the same with the approximate link
#'   `alpha = tau softmax(eta)`, which its likelihood, fitted shares and
#'   forecasts then use. It is biased when some alphas are small, and its paths
#'   can then explode.
#' * `"gmle"` takes the coefficients of the Gaussian model, and then the best
#'   precision for them. Their standard errors come from a sandwich with the
#'   model's moving variance.
#'
#' @section Automatic choice:
#' `order = "auto"` fits all orders up to `max_order`, with full and with scalar
#' matrices, with and without a season, on the same periods. It takes the lowest
#' `criterion` among the invertible fits that converged, and fits that model
#' again to all the periods that it can use. If that fit fails either test, the
#' model counts as not converged, and the next is taken. [candidates()] shows
#' the table.
#'
#' Lags may take up a fifth of the periods. A model needs three periods for each
#' coefficient of an equation. Full matrices are tried up to 400 coefficients in
#' all, or 150 with a moving average.
#'
#' @section Stability:
#' The moving average is kept invertible. Its likelihood can have several peaks,
#' most of all where the roots of the two sides nearly cancel. The search has
#' three starts, and up to 24 more where the moving average is poorly
#' determined. If the first ones all run into the edge of invertibility, and no
#' other peak is higher, the fit is the highest peak along that edge. It counts
#' as converged, and warns that its standard errors fail there. A season that
#' the model lacks often leads to this. A fit that is not stationary also warns,
#' since its forecasts explode.
#'
#' @section Short series:
#' `coef()`, `vcov()` and `logLik()` are those of maximum likelihood. Intervals
#' allow for what that misses in a short series, unless `small_sample = FALSE`.
#'
#' * Forecasts scale the covariance, or `tau`, for the degrees of freedom that
#'   the coefficients take. With `estimation_error = TRUE` they also draw the
#'   coefficients, about estimates corrected for their bias (Pope 1990), and no
#'   more explosive than the fit. A message says when that is needed.
#' * `confint()` gives Student's limits on those degrees of freedom, stretched
#'   to span the same limits about the corrected estimates. With a moving
#'   average they also span a weaker one that fits nearly as well. The limits of
#'   `tau` are from the chi-square distribution, as in [varma_errors()], and
#'   those of `tau:lag` span a likelihood ratio test's.
#' * A moving average with under 25 periods for each coefficient of an equation,
#'   one so weak that BIC would drop it, or a dynamic precision with under 200
#'   periods, can still have limits that are too narrow. `confint()` says so.
#'
#' @section Covariates:
#' `cbind(a, b, c) ~ x` on wide data, or `units | week ~ x` with `part` on long
#' data, adds terms to `eta[t]`, as `trend` and `season` do. Their slopes are
#' immediate effects, which the lags then carry on. A term that is the same for
#' all parts gets a slope for each log-ratio. A term that varies between parts
#' enters its own part's log-attraction with its own slope. `offset()` works in
#' long data. Shares that lack a covariate serve only as lags.
#'
#' @section A moving precision:
#' With a formula, `log(tau[t])` is a regression, whose coefficients are named
#' `tau:(Intercept)`, `tau:x` and so on. The term `dynamic()` adds `d[t]`, which
#' starts at 0 and follows `d[t] = lag d[t-1] + error (s[t-1] - 1)`. Here `s` is
#' the squared standardised error per log-ratio, whose mean is 1. As in GARCH, a
#' surprise can only lower the precision: `tau:error` lies from -1 to 0, and
#' `tau:lag` from 0 to 0.999. If `tau:error` is 0 the lag has no effect, and is
#' given as 0 with a huge standard error. This takes the place of the two
#' sketches in the paper's section 2.4, which have no intercept.
#'
#' @section Zeros, gaps and entrants:
#' Zeros of a part that is on the market are replaced under `zeros`. A part that
#' is gone, or never positive, is forecast as 0.
#'
#' Each period adds the density of the ratios among the parts observed in it. A
#' Dirichlet's subcomposition is Dirichlet, with its own parts' alphas, so `tau`
#' is the sum over all parts. A Kalman filter predicts the lags that were not
#' observed, and the periods after a gap have a larger variance, or a lower
#' precision. Its gains are renewed until they settle.
#'
#' Before its entry and after its exit, a part is held at its first or last
#' ratio to the others, and has no errors. Its first value serves only as a lag.
#' A part seen too little for its own season or slopes has them drawn toward the
#' market's, and one seen for under 8 periods has its drift held back. If a part
#' is seen too briefly for full matrices, `matrices = "auto"` takes scalar ones.
#' If few periods have every part, the Gaussian covariance is shrunk toward
#' independent errors in logs. `print()` mentions each of these.
#'
#' @inheritParams share_ets
#' @param order `"auto"`, or `c(p, q)`, two whole numbers. `q > 0` needs
#'   `p >= 1`.
#' @param method `"mle"`, `"amle"` or `"gmle"`.
#' @param link `"alr"` or `"clr"`. As in the paper's equation 9, `"clr"` leaves
#'   out the coordinate of the base part.
#' @param base The name or position of the base part; by default the last.
#' @param precision `"constant"`, `"dynamic"`, or a one-sided formula such as
#'   `~ x` or `~ x + dynamic()`. Its variables come from `data`, or else have a
#'   value for each row of a matrix `y`.
#' @param matrices `"full"`, or `"scalar"` for multiples of the identity, which
#'   suit many parts and do not depend on the base. `"auto"` is `"full"`, but
#'   with `order = "auto"` it tries both.
#' @param trend A logical: whether to add a linear trend, which is 1 in the
#'   first period.
#' @param season `"additive"` for a term for each season after the first, or
#'   `"none"`. `"auto"` is `"none"`, but with `order = "auto"` it tries both.
#' @param initial `"zero"`, or `"estimate"` to estimate the initial `eta` of a
#'   moving average. That frees `eta` in the first `q` periods of the
#'   likelihood. These parameters count in `df`, but are not in `coef()`.
#' @param criterion `"bic"` or `"aic"`.
#' @param max_order `c(p, q)`: the highest orders that `"auto"` tries.
#' @param log A logical: whether `y` is a matrix or `ts` of log shares, in order
#'   of time. This lets in shares too small for a double, such as
#'   [simulate()][arma_parameters] can give.
#' @param small_sample A logical: whether intervals allow for a short series.
#'   With `FALSE`, `confint()` gives normal Wald limits, and forecasts use the
#'   covariance or precision of maximum likelihood.
#' @return A fit of class `share_darma`. It answers the [verbs of every
#'   fit][fit-verbs] and [forecast()][forecast.share_series]; [darma_paths()],
#'   [arma_parameters()] and [share_diagnostics()] look inside it. In `coef()`,
#'   `A1[a,b]` is the effect of log-ratio `b` in the equation of `a`.
#' @references Zheng, T. and Chen, R. (2017). Dirichlet ARMA models for
#'   compositional time series. *Journal of Multivariate Analysis*, 158, 31-46.
#'
#'   Pope, A. L. (1990). Biases of estimators in multivariate non-Gaussian
#'   autoregressions. *Journal of Time Series Analysis*, 11, 249-258.
#' @examples
#' y <- shares(us_expenditure[1:4], time = "quarter")
#' fit <- share_darma(y, order = c(2, 0))
#' fit
#' forecast(fit, h = 8)
#'
#' # Are the shares harder to predict when unemployment is high?
#' fit <- share_darma(
#'   cbind(consumption, investment, government) ~ treasury_bill, us_expenditure,
#'   time = "quarter", order = c(2, 0), precision = ~ unemployment + dynamic()
#' )
#' tail(tidy(fit), 4)
#' plot(fit, "precision")
#' @export
share_darma <- function(y, ...) {
  if (missing(y) && "formula" %in% ...names()) {
    return(share_darma.formula(...))
  }
  UseMethod("share_darma")
}

#' @rdname share_darma
#' @export
share_darma.default <- function(y, order = "auto", method = "mle",
                                link = "alr", base = NULL,
                                precision = "constant", ..., matrices = "auto",
                                trend = FALSE, season = "auto",
                                initial = "zero", criterion = "bic",
                                max_order = c(4, 1), zeros = "multiplicative",
                                threshold = 0.001, log = FALSE,
                                small_sample = TRUE) {
  settings <- mget(setting_names(share_darma.default))
  fit_share_arma("share_darma", series_input(y, settings, ...))
}

#' @rdname share_darma
#' @export
share_darma.formula <- function(formula, data = NULL, ..., subset = NULL) {
  defaults <- default_settings(share_darma.default, but = "log")
  input <- formula_input(formula, data, rlang::enquo(subset), defaults, ...)
  fit_share_arma("share_darma", input)
}

#' Gaussian VARMA models of log-ratios
#'
#' Fits the usual vector ARMA model to the log-ratios `z` of a time series of
#' shares, with normal errors `e` and the signs of package MTS:
#'
#' `z[t] = Phi0 + Phi1 z[t-1] + ... + e[t] - Theta1 e[t-1] - ...`
#'
#' In the terms of [share_darma()], `A = Phi - Theta` and `B = Theta`. The link,
#' the base and the basis change only how the coefficients are reported. Fitted
#' shares are those whose log-ratios are the one-step predictions.
#'
#' The likelihood is conditional on the first `max(p, q)` periods, where the
#' errors are taken as zero. It includes the Jacobian, so it is a density of the
#' shares and compares with that of [share_darma()]. The two in Table 3 of Zheng
#' and Chen (2017) do not compare. Standard errors come from the expected
#' information.
#'
#' @inheritSection share_darma Automatic choice
#' @inheritSection share_darma Stability
#' @inheritSection share_darma Short series
#' @inheritSection share_darma Covariates
#' @inheritSection share_darma Zeros, gaps and entrants
#' @inheritParams share_darma
#' @param order `"auto"`, or `c(p, q)`, two whole numbers.
#' @param link `"alr"`, `"clr"` (without the coordinate of the base part) or
#'   `"ilr"`.
#' @param basis For `"ilr"`, anything that [share_basis()] accepts.
#' @return A fit of class `share_varma`. It answers the [verbs of every
#'   fit][fit-verbs] and [forecast()][forecast.share_series]; [varma_errors()],
#'   [arma_parameters()] and [share_diagnostics()] look inside it.
#' @inherit share_darma references
#' @examples
#' y <- shares(us_expenditure[1:4], time = "quarter")
#' fit <- share_varma(y, order = c(1, 1))
#' summary(fit)
#' BIC(fit, share_darma(y, order = c(1, 1)))
#' plot(forecast(fit, h = 12))
#' @export
share_varma <- function(y, ...) {
  if (missing(y) && "formula" %in% ...names()) {
    return(share_varma.formula(...))
  }
  UseMethod("share_varma")
}

#' @rdname share_varma
#' @export
share_varma.default <- function(y, order = "auto", link = "alr", base = NULL,
                                ..., basis = "helmert", matrices = "auto",
                                trend = FALSE, season = "auto",
                                initial = "zero", criterion = "bic",
                                max_order = c(4, 1), zeros = "multiplicative",
                                threshold = 0.001, log = FALSE,
                                small_sample = TRUE) {
  settings <- mget(setting_names(share_varma.default))
  fit_share_arma("share_varma", series_input(y, settings, ...))
}

#' @rdname share_varma
#' @export
share_varma.formula <- function(formula, data = NULL, ..., subset = NULL) {
  defaults <- default_settings(share_varma.default, but = "log")
  input <- formula_input(formula, data, rlang::enquo(subset), defaults, ...)
  fit_share_arma("share_varma", input)
}

fit_share_arma <- function(fitter, input) {
  settings <- check_arma_settings(input$settings, fitter)
  check_model_parts(ncol(input$series$y))
  market <- arma_market(input$series, settings)
  coordinates <- arma_coordinates(
    rownames(market$logs), settings$link, market$base, settings$basis
  )
  best <- if (identical(settings$order, "auto")) {
    choose_arma(market, settings)
  } else {
    list(fit = solve_arma(given_problem(market, settings)))
  }
  new_share_arma(fitter, best$fit, market, coordinates, best$table, input)
}

check_arma_settings <- function(settings, fitter) {
  dirichlet <- fitter == "share_darma"
  choices <- list(
    link = c("alr", "clr", if (!dirichlet) "ilr"),
    matrices = c("auto", "full", "scalar"),
    season = c("auto", "none", "additive"),
    initial = c("zero", "estimate"),
    criterion = c("bic", "aic")
  )
  for (name in names(choices)) {
    check_choice(settings[[name]], choices[[name]], name)
  }
  check_flag(settings$trend, "trend")
  check_flag(settings$small_sample, "small_sample")
  helmert <- identical(settings$basis %||% "helmert", "helmert")
  if (!helmert && settings$link != "ilr") {
    abort("argument", "{.arg basis} needs {.code link = \"ilr\"}.")
  }
  check_order(settings$max_order, "max_order")
  if (!identical(settings$order, "auto")) {
    check_order(settings$order, "order", "\"auto\" or ")
    if (dirichlet && settings$order[1] == 0 && settings$order[2] > 0) {
      abort("argument", "With {.code q > 0}, {.arg order} needs {.code p >= 1}:
        otherwise the data never reach the recursion.")
    }
  }
  settings$method <- if (dirichlet) {
    check_choice(settings$method, c("mle", "amle", "gmle"), "method")
  } else {
    "gaussian"
  }
  settings$dynamic <- precision_terms(settings[["precision"]])$dynamic
  settings
}
