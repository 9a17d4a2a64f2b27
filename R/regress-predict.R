#' Predicted shares from a regression
#'
#' A confidence interval is for the expected share, by the delta method on its
#' log odds. A prediction interval is for the share in a new set: it is
#' simulated, with the error of the coefficients, from a fixed seed. For
#' [share_mci()] and [share_coda()], the expected shares are the centre of their
#' distribution in the simplex, not its arithmetic mean.
#'
#' A covariate of another class than the fit's, such as a date-time for a date,
#' is converted, or is an error.
#'
#' @param object A share regression.
#' @param newdata A data frame shaped like the fit's data, with no need for the
#'   response; by default that data. A set with a missing covariate is `NA`
#'   throughout. A part that has no row in a set is taken as withdrawn, and the
#'   rest share the set; cross effects cannot do that, and give `NA` with a
#'   message. Long data without the set's columns are one set.
#' @param type One of these, which may be abbreviated. The first three can have
#'   confidence limits and standard errors.
#'   * `"response"` or `"probabilities"`: the shares.
#'   * `"attraction"`, or `"link"` for its log. In the common Dirichlet form the
#'     attractions are the alphas. Otherwise only their ratios within a set have
#'     meaning.
#'   * `"counts"`, for [share_mnl()]: the shares times `size`, and for the
#'     fitted sets times their weights.
#'   * `"alpha"` or `"precision"`, for [share_dirichlet()]. The precision is the
#'     sum of a set's alphas, and has one value for each row.
#'   * `"coordinates"`, for [share_coda()]: a matrix with the coordinates of
#'     each row's set, in the basis of `coef()`.
#' @param interval `"none"`, `"confidence"` or `"prediction"`.
#' @param level A number between 0 and 1, the level of the limits.
#' @param se.fit A logical: whether to add the expected shares' standard errors.
#' @param nsim A whole number of draws for a prediction interval.
#' @param size For counts or a prediction interval from [share_mnl()], the total
#'   count of a set. By default, each fitted set's own, or for `newdata` their
#'   median.
#' @param conditional A logical: whether to use the [random-effects] of the
#'   groups that the fit has seen. If not, or if `newdata` lacks the grouping
#'   columns, every group is new.
#' @param ... For `fitted()`, `mu`, `alpha`, `phi` and `conditional`. Otherwise
#'   an error.
#' @param mu,alpha,phi Logicals, for [share_dirichlet()] as in package
#'   DirichletReg: whether to give the shares, the alphas and the precision.
#'   Several make a list with these names.
#' @return For wide data a matrix with a column per part, and for long data a
#'   vector, in the order of the rows. With `interval` or `se.fit`, a list of
#'   such matrices or a data frame of such vectors: `fit`, then `lwr` and `upr`,
#'   and `se.fit`.
#' @examples
#' fit <- share_dirichlet(
#'   units | week ~ log(price), canned_tuna, part = "brand"
#' )
#' week <- canned_tuna[canned_tuna$week == 398, ]
#' cbind(week["brand"], predict(fit, week, interval = "prediction"))
#' @export
predict.share_regression <- function(object, newdata = NULL, type = "response",
                                     interval = "none", level = 0.95,
                                     se.fit = FALSE, # nolint
                                     nsim = 2000, size = NULL, ..., mu = TRUE,
                                     alpha = FALSE, phi = FALSE,
                                     conditional = TRUE) {
  check_dots_empty(...)
  object <- check_format(object)
  interval <- match_choice(interval, c("none", "confidence", "prediction"))
  tails <- level_tails(level)
  types <- prediction_types(
    object, type,
    c(mu = check_flag(mu), alpha = check_flag(alpha), phi = check_flag(phi))
  )
  check_uncertainty(types, interval, check_flag(se.fit))
  case <- regression_case(object, newdata, check_flag(conditional))
  request <- list(
    interval = interval, tails = tails, errors = se.fit, nsim = nsim,
    size = size, own = is.null(newdata)
  )
  results <- lapply(types, function(type) {
    switch(type,
      response = predicted_shares(object, case, request),
      link = ,
      attraction = predicted_attractions(object, case, request, type == "link"),
      counts = predicted_counts(object, case, request),
      coordinates = predicted_coordinates(object, case),
      predicted_alphas(object, case, type == "precision")
    )
  })
  if (length(results) == 1) results[[1]] else results
}

#' @rdname predict.share_regression
#' @export
fitted.share_regression <- function(object, type = "response", ...) {
  check_known(rlang::enexprs(...), c("mu", "alpha", "phi", "conditional"))
  predict(object, type = type, ...)
}

# What to predict: the `type`, or what DirichletReg's `flags` choose.
prediction_types <- function(fit, type, flags) {
  own <- switch(fit$settings$name,
    mnl = "counts", dirichlet = c("alpha", "precision"), coda = "coordinates"
  )
  type <- match_choice(
    type, c("response", "probabilities", "attraction", "link", own)
  )
  if (identical(names(which(flags)), "mu")) {
    return(sub("probabilities", "response", type))
  }
  if (fit$settings$name != "dirichlet" || type != "response" || !any(flags)) {
    abort("argument", "{.arg mu}, {.arg alpha} and {.arg phi} are for
      {.fn share_dirichlet}, in place of {.arg type}, and one must be TRUE.")
  }
  c(mu = "response", alpha = "alpha", phi = "precision")[flags]
}

check_uncertainty <- function(types, interval, errors) {
  if (interval == "prediction" && any(types != "response")) {
    abort("argument", "Prediction limits are for {.code type = \"response\"}.")
  }
  if ((errors || interval != "none") &&
    !all(types %in% c("response", "attraction", "link"))) {
    abort("argument", "Limits and standard errors are for the shares, the
      attractions and the link.")
  }
}

predicted_shares <- function(fit, case, request) {
  design <- case$design
  cells <- design_cells(design)
  result <- list(fit = expected_shares(fit, design, cells))
  errors <- if (request$errors || request$interval == "confidence") {
    log_odds_errors(fit, design)
  }
  if (request$interval == "confidence") {
    quantiles <- stats::qt(request$tails, fit$estimates$df)
    result[c("lwr", "upr")] <- lapply(quantiles, shift_odds, result$fit, errors)
  } else if (request$interval == "prediction") {
    totals <- future_totals(fit, design, request$size, request$own)
    result[c("lwr", "upr")] <- prediction_limits(
      fit, design, totals, request$tails, check_count(request$nsim, 1, "nsim")
    )
  }
  if (request$errors) {
    result$se.fit <- errors * result$fit * (1 - result$fit)
  }
  shape_predictions(lapply(result, like_rows, cells, case, fit))
}

expected_shares <- function(fit, design, cells) {
  eta <- log_attractions(design, fit$solution$parameters, cells)
  cpp_close_sets(eta, cells$sizes)
}

shift_odds <- function(quantile, shares, errors) {
  odds <- stats::qlogis(shares)
  stats::plogis(ifelse(is.finite(odds), odds + quantile * errors, odds))
}

shape_predictions <- function(result) {
  if (length(result) == 1) {
    return(result$fit)
  }
  if (is.matrix(result$fit)) result else new_table(result)
}

# For a multinomial, the total of each set of the index.
future_totals <- function(fit, design, size, own) {
  if (fit$settings$name != "mnl") {
    return(NULL)
  }
  fitted <- fit$solution$design
  known <- set_totals(fitted)
  usual <- if (is.null(size)) {
    stats::median(known)
  } else {
    check_number(size, 1, 2e9)
  }
  totals <- rep(usual, max(design$open))
  if (own && is.null(size)) {
    totals[fitted$sets] <- known
  }
  totals
}

prediction_limits <- function(fit, design, totals, tails, nsim) {
  local_fixed_seed()
  draw <- share_sampler(fit, totals, nsim)
  limits <- by_blocks(design, nsim, function(block) {
    drawn <- draw(block)
    cpp_summarise_draws(t(drawn), numeric(nrow(drawn)), tails, thread_count())
  })
  limits <- do.call(rbind, c(list(matrix(0, 0, 4)), limits))
  list(limits[, 3], limits[, 4])
}
