#' What every fit answers
#'
#' The usual verbs, the same for every model.
#'
#' `logLik()` is the log density of the shares, Jacobian included, and `nobs()`
#' counts the periods or sets in it. Likelihoods compare only at equal `nobs()`,
#' and never with that of the counts in [share_mnl()]: `AIC()` and `BIC()` of
#' several fits warn otherwise.
#'
#' `update()` fits again to the data stored in the fit, so it works anywhere.
#'
#' @param object,x,fit A fit.
#' @param parm Names or positions of coefficients; by default all.
#' @param level,conf.level A number between 0 and 1, the confidence level.
#'   Limits are cut at the bounds of the parameter. They are Wald limits, unless
#'   the model's page says otherwise. `confint()` takes several levels too.
#'   `lmtest::coefci()` and `car::Confint()` give the same limits, but
#'   [confint.default()] always takes the normal for t, and knows no bounds.
#' @param complete A logical: whether to keep coefficients that are `NA`.
#' @param exp,exponentiate A logical: whether to exponentiate the limits and, in
#'   `tidy()`, the estimates. Standard errors stay as they are.
#' @param newdata For a regression, a data frame to use in place of the fit's.
#'   Without the response, the result has no `share` or `.resid`.
#' @param scale 0: each fit estimates its own.
#' @param conf.int A logical: whether to add confidence limits.
#' @param type `"response"` for observed less fitted shares, or `"logratio"` for
#'   the errors in logs, centred over the parts present in each period.
#'   Regressions have [more][regression-residuals]. In `confint()`, `"all"`, or
#'   for [share_dirichlet()] `"beta"` or `"gamma"`, as in
#'   [coef()][coef.share_regression].
#' @param k A number, the penalty for each parameter.
#' @param nsim A whole number of data sets to simulate.
#' @param seed A whole number for [set.seed()], or `NULL` to use the current
#'   stream. The stream is restored after a given seed.
#' @param formula. A change to the formula, as in [update.formula()]. With
#'   several sides, each `.` stands for the old side in its place, and a change
#'   with one side is to the first. As text, which is how [step()] gives it, it
#'   is to the sides of all parts.
#' @param evaluate A logical: whether to fit, or to return a call that does. The
#'   call holds the data, and so can be evaluated anywhere.
#' @param digits A whole number of significant digits.
#' @param ... For `update()`, arguments of the fitter to change. For `AIC()` and
#'   `BIC()`, more fits. Otherwise not used, and an error.
#' @return
#' * `coef()` is a flat named vector that matches `vcov()`.
#' * `fitted()` and `residuals()` are matrices with a column per part; for a
#'   formula on long data, vectors. From a formula, they follow the rows of the
#'   data; otherwise, the periods in order.
#' * `tidy()` has a row per coefficient, `glance()` one row, and `augment()` a
#'   row per period or set and part, with `share`, `.fitted` and `.resid`.
#' * `extractAIC()` is the number of parameters and `AIC()`.
#' * `simulate()` is a list of [shares()] objects with the calendar of the data.
#'   For a regression, each is shaped like `fitted()`, and holds counts for
#'   [share_mnl()].
#' @seealso [fit-protocol], [forecast.share_series()], [predict.share_series()],
#'   [plots], and [total-verbs] for the models of one series.
#' @examples
#' fit <- share_ets(windows_usage, time = "month", model = "damped")
#' tidy(fit, conf.int = TRUE)
#' glance(fit)
#' tail(augment(fit))
#' AIC(fit, update(fit, model = "level"))
#' @name fit-verbs
NULL

#' @rdname fit-verbs
#' @importFrom stats coef
#' @export
coef.sharecast_fit <- function(object, ..., complete = TRUE) {
  estimate <- check_format(object)$estimates$estimate
  if (check_flag(complete)) estimate else estimate[!is.na(estimate)]
}

#' @rdname fit-verbs
#' @importFrom stats vcov
#' @export
vcov.sharecast_fit <- function(object, ..., complete = TRUE) {
  estimates <- check_format(object)$estimates
  kept <- check_flag(complete) | !is.na(estimates$estimate)
  estimates$vcov[kept, kept, drop = FALSE]
}

#' @rdname fit-verbs
#' @importFrom stats confint
#' @export
confint.sharecast_fit <- function(object, parm, level = 0.95, ..., exp = FALSE,
                                  type = "all") {
  check_dots_empty(...)
  object <- check_format(object)
  estimates <- object$estimates
  if (length(level) == 0) {
    abort_argument("level", "a number above 0 and below 1", level)
  }
  tails <- lapply(unique(level), level_tails, arg = "level")
  limits <- do.call(cbind, lapply(tails, confidence_limits, fit = object))
  limits <- pmin(pmax(limits, estimates$lower), estimates$upper)
  terms <- names(estimates$estimate)
  tails <- unlist(tails)
  dimnames(limits) <- list(terms, paste(signif(100 * tails, 4), "%"))
  rows <- chosen_coefficients(object, if (!missing(parm)) parm, type)
  limits <- limits[rows, order(tails), drop = FALSE]
  if (check_flag(exp)) base::exp(limits) else limits
}

chosen_coefficients <- function(fit, parm, type) {
  terms <- names(fit$estimates$estimate)
  if (!all(parm %in% c(terms, seq_along(terms)))) {
    abort_argument("parm", paste("among", quoted(terms)), parm)
  }
  rows <- stats::setNames(seq_along(terms), terms)[parm %||% seq_along(terms)]
  kinds <- c("all", if (inherits(fit, "share_dirichlet")) c("beta", "gamma"))
  type <- match_choice(type, kinds)
  if (type == "all") {
    return(rows)
  }
  rows[names(rows) %in% names(coef(fit, type = type))]
}

#' @rdname fit-verbs
#' @importFrom stats logLik
#' @export
logLik.sharecast_fit <- function(object, ...) {
  object <- check_format(object)
  structure(
    object$log_lik,
    df = object$df, nobs = object$nobs, class = "logLik"
  )
}

#' @rdname fit-verbs
#' @importFrom stats nobs
#' @export
nobs.sharecast_fit <- function(object, ...) {
  check_format(object)$nobs
}

#' @rdname fit-verbs
#' @importFrom stats AIC
#' @export
AIC.sharecast_fit <- function(object, ..., k = 2) {
  labels <- as.list(substitute(list(object, ...)))[-1]
  information_criterion("AIC", list(object, ...), labels, function(n) k)
}

#' @rdname fit-verbs
#' @importFrom stats BIC
#' @export
BIC.sharecast_fit <- function(object, ...) {
  labels <- as.list(substitute(list(object, ...)))[-1]
  information_criterion("BIC", list(object, ...), labels, log)
}

#' @rdname fit-verbs
#' @importFrom stats extractAIC
#' @export
extractAIC.sharecast_fit <- function(fit, scale = 0, k = 2, ...) {
  fit <- check_format(fit)
  if (!is_number(scale) || scale != 0) {
    abort_argument("scale", "0, since each fit estimates its own", scale)
  }
  c(fit$df, AIC(fit, k = check_number(k, 0, Inf)))
}

information_criterion <- function(name, fits, labels, penalty) {
  likelihoods <- lapply(fits, logLik)
  df <- vapply(likelihoods, attr, 1, "df")
  periods <- vapply(fits, nobs, 1)
  values <- unname(penalty(periods) * df - 2 * unlist(likelihoods))
  if (length(fits) == 1) {
    return(values)
  }
  if (any(periods != periods[1])) {
    warn("incomparable", "These likelihoods cannot be compared: they cover
      {enumerate(periods)} observations.")
  }
  subjects <- unique(vapply(fits, likelihood_subject, ""))
  if (length(subjects) > 1) {
    warn("incomparable", "These likelihoods cannot be compared: they are of
      {enumerate(subjects)}.")
  }
  labels <- make.unique(vapply(labels, rlang::as_label, ""))
  stats::setNames(data.frame(df, values, row.names = labels), c("df", name))
}

likelihood_subject <- function(fit) {
  if (inherits(fit, "share_mnl")) "counts" else fit[["subject"]] %||% "shares"
}

#' @rdname fit-verbs
#' @importFrom stats fitted
#' @export
fitted.sharecast_fit <- function(object, ...) {
  check_dots_empty(...)
  object <- check_format(object)
  like_data(object$fitted, object)
}

#' @rdname fit-verbs
#' @importFrom stats residuals
#' @export
residuals.sharecast_fit <- function(object, type = "response", ...) {
  check_dots_empty(...)
  object <- check_format(object)
  errors <- switch(check_choice(type, c("response", "logratio")),
    response = share_errors(object),
    logratio = log_ratio_errors(object)
  )
  like_data(errors, object)
}

# Where a part was not observed, both sides are closed over the others.
share_errors <- function(fit) {
  observed <- as.matrix(fit$y)
  errors <- observed - close_rows(replace(fit$fitted, is.na(observed), NA))
  replace(errors, is.nan(errors), NA)
}

like_data <- function(values, fit) {
  rows <- fit$blueprint[["rows"]]
  if (is.null(rows)) {
    return(values)
  }
  parts <- fit$blueprint[["parts"]]
  if (is.null(parts)) {
    values[rows, , drop = FALSE]
  } else {
    values[cbind(rows, parts)]
  }
}

#' @rdname fit-verbs
#' @importFrom stats simulate
#' @export
simulate.sharecast_fit <- function(object, nsim = 1, seed = NULL, ...) {
  check_dots_empty(...)
  object <- check_format(object)
  nsim <- check_count(nsim)
  check_draw_size(nsim, 1, length(object$fitted))
  repeat_simulation(nsim, seed, function() simulate_once(object))
}

repeat_simulation <- function(nsim, seed, simulate) {
  names <- paste0("sim_", seq_len(nsim))
  if (!is.null(seed)) {
    seed <- check_count(seed, -.Machine$integer.max)
    local_kept_seed()
    set.seed(seed)
  }
  lapply(stats::setNames(nm = names), function(name) simulate())
}

#' @rdname fit-verbs
#' @importFrom stats update
#' @export
update.sharecast_fit <- function(object,
                                 formula., # nolint: object_name_linter.
                                 ..., evaluate = TRUE) {
  object <- check_format(object)
  name <- attr(object$arguments, "data_name")
  changes <- unclass(rlang::enquos(...))
  check_known(changes, setdiff(names(changes), ""))
  if ("data" %in% names(changes)) {
    name <- data_name(rlang::quo_get_expr(changes$data))
  }
  # An unknown argument is left for the fitter to name.
  eager <- !names(changes) %in% c("subset", "weights", "offset") &
    (!check_flag(evaluate) |
      names(changes) %in% c(names(object$arguments), "precision"))
  changes[eager] <- lapply(changes[eager], rlang::eval_tidy)
  arguments <- changed_arguments(
    object, if (!missing(formula.)) formula., changes
  )
  arguments <- hold_data(arguments)
  if (rlang::is_call(arguments[["data"]], "$")) {
    assign(".name", name, arguments$data[[2]])
  }
  call <- rlang::call2(object$fitter, !!!arguments, .ns = "sharecast")
  if (evaluate) rlang::eval_tidy(call) else call
}

#' @rdname fit-verbs
#' @export
tidy.sharecast_fit <- function(x,
                               conf.int = FALSE, # nolint: object_name_linter.
                               conf.level = 0.95, # nolint: object_name_linter.
                               ..., exponentiate = FALSE) {
  check_dots_empty(...)
  x <- check_format(x)
  table <- coefficient_table(x$estimates)
  if (check_flag(conf.int)) {
    level <- check_number(conf.level, 0, 1, open = TRUE)
    table[c("conf.low", "conf.high")] <- unname(confint(x, level = level))
  }
  if (check_flag(exponentiate)) {
    logs <- intersect(c("estimate", "conf.low", "conf.high"), names(table))
    table[logs] <- exp(table[logs])
  }
  table
}

coefficient_table <- function(estimates) {
  estimate <- unname(estimates$estimate)
  error <- unname(sqrt(pmax(diag(estimates$vcov), 0)))
  statistic <- ifelse(error > 0, estimate / error, NA_real_)
  data.frame(
    term = names(estimates$estimate), estimate = estimate, std.error = error,
    statistic = statistic,
    p.value = 2 * stats::pt(-abs(statistic), estimates$df)
  )
}

#' @rdname fit-verbs
#' @export
glance.sharecast_fit <- function(x, ...) {
  check_dots_empty(...)
  x <- check_format(x)
  new_table(c(
    list(
      model = x$model, logLik = x$log_lik, AIC = AIC(x),
      BIC = BIC(x), df = x$df, nobs = x$nobs, converged = x$converged
    ),
    fit_details(x)$measures
  ))
}

#' @rdname fit-verbs
#' @export
augment.sharecast_fit <- function(x, ...) {
  check_dots_empty(...)
  x <- check_format(x)
  long_table(
    stats::time(x$y),
    share = as.matrix(x$y), .fitted = x$fitted, .resid = share_errors(x)
  )
}

# Matrices [period, part] as a data frame in order of time, then part.
long_table <- function(times, ...) {
  matrices <- list(...)
  parts <- colnames(matrices[[1]])
  new_table(c(
    list(
      time = rep(times, each = length(parts)), part = rep(parts, length(times))
    ),
    lapply(matrices, function(x) c(t(x)))
  ))
}
