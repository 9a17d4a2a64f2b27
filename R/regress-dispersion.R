# The dispersion of counts, by the estimators of package mclogit.

dispersion_methods <- c("pearson", "deviance", "afroz", "fletcher")

check_dispersion <- function(dispersion) {
  if (rlang::is_bool(dispersion)) {
    return(if (dispersion) "afroz" else 1)
  }
  if (is.numeric(dispersion)) {
    return(check_number(dispersion, 0, Inf, open = TRUE))
  }
  check_dispersion_method(dispersion, "dispersion")
}

check_dispersion_method <- function(method, arg) {
  match_choice(
    if (is.character(method)) tolower(method) else method, dispersion_methods,
    arg
  )
}

check_scale <- function(scale, model) {
  if (!isTRUE(scale > 0 && scale < Inf)) {
    abort("dispersion", c(
      "The {.val {model$dispersion}} dispersion cannot be estimated from these
       data.",
      i = "It needs more counts than coefficients. Try {.val pearson}."
    ))
  }
  scale
}

# NULL, or a list of whether the user asked to `aggregate` single choices, and
# within which `groups`.
pooling_rule <- function(options, frame, model) {
  given <- without_nulls(options[c("aggregate", "from.table", "groups")])
  aggregate <- check_flag(
    given[["aggregate"]] %||% given[["from.table"]] %||% FALSE, "aggregate"
  )
  groups <- given[["groups"]]
  if (!aggregate && is.null(groups)) {
    return(NULL)
  }
  if (!isTRUE(frame$form$choices)) {
    inform("unused_argument", "{.arg {names(given)}} ha{?s/ve} no effect: only
      the choices of a factor response are added up.")
  } else if (!aggregate && !is.character(model$dispersion)) {
    inform("unused_argument", "{.arg groups} has no effect without
      {.code aggregate = TRUE} or a {.arg dispersion} to estimate.")
  }
  list(aggregate = aggregate, groups = check_groups(groups, frame$data))
}

check_groups <- function(groups, data) {
  if (is.null(groups)) {
    return(NULL)
  }
  if (!rlang::is_formula(groups, lhs = FALSE)) {
    abort_argument("groups", "a formula such as ~ a + b", groups)
  }
  detach_formula(groups, data)
}

# For each row, a number that choices must share to be added up; NULL if they
# are not to be.
choice_strata <- function(frame, model) {
  pooled <- is.character(model$dispersion) || isTRUE(model$pooling$aggregate)
  if (!isTRUE(frame$form$choices) || !pooled) {
    return(NULL)
  }
  groups <- model$pooling$groups
  columns <- if (!is.null(groups)) {
    evaluate_frame(stats::terms(groups), frame$data, "data", NULL)
  }
  group_numbers(c(list(numeric(nrow(frame$data))), columns))
}

multinomial_measures <- function(solution, strata) {
  design <- solution$design
  ratios <- solution$ratios
  if (!is.null(strata)) {
    design <- pool_choices(design, strata)
    ratios <- length(design$sets) * (design$width - 1)
  }
  family <- regression_family("multinomial", measure = TRUE)
  sums <- regression_point(design, family, solution$parameters, FALSE)$measures
  df <- solution$df_residual + ratios - solution$ratios
  list(
    total_deviance = sums[2], deviance = sums[2] / df, pearson = sums[1] / df,
    afroz = sums[1] / df / (1 + sums[3] / ratios),
    fletcher = (sums[1] - sums[3]) / df, df_pooled = if (!is.null(strata)) df
  )
}

pool_choices <- function(design, strata) {
  sets <- design$sets
  columns <- cbind(design$x, matrix(design$cellwise, nrow(design$x)))
  columns <- signif(columns[sets, , drop = FALSE], 12)
  group <- group_numbers(c(matrix_columns(columns), list(strata[sets])))
  weights <- used_weights(design)
  design$sets <- sets[!duplicated(group)]
  design$y[design$sets, ] <- rowsum(
    weights * design$y[sets, , drop = FALSE], group
  )
  design$weights <- numeric()
  design
}

#' A multinomial fit's summary, and its dispersion
#'
#' `glance(fit)$dispersion` is the dispersion that a fit of [share_mnl()] uses.
#' So is `mclogit::dispersion(fit)`, and `mclogit::dispersion(fit, method)`
#' estimates it by another of that function's methods.
#'
#' @param object A fit of [share_mnl()].
#' @param ... Not used, and an error.
#' @param dispersion `NULL` for the fit's own, or as in [share_mnl()]. The
#'   standard errors are scaled by its square root.
#' @return As for [every fit][fit-verbs].
#' @examples
#' fit <- share_mnl(cbind(drivers, front, rear) ~ law, road_casualties)
#' summary(fit, dispersion = "pearson")
#' @export
summary.share_mnl <- function(object, ..., dispersion = NULL) {
  object <- check_format(object)
  if (is.numeric(dispersion)) {
    object <- with_known_dispersion(object, dispersion)
  } else if (!is.null(dispersion)) {
    object <- suppressMessages(stats::update(object, dispersion = !!dispersion))
  }
  summary.sharecast_fit(object, ...)
}

with_known_dispersion <- function(fit, dispersion) {
  if (fit$settings$name != "mnl") {
    abort("argument", "{.arg dispersion} is for {.fn share_mnl}.")
  }
  dispersion <- check_number(dispersion, 0, Inf, open = TRUE)
  if (is_mixed(fit)) {
    return(refit_dispersion(fit, dispersion))
  }
  fit$estimates$vcov <- fit$estimates$vcov * dispersion / fit$solution$scale
  fit$estimates$df <- Inf
  fit$solution$scale <- fit$settings$dispersion <- dispersion
  fit
}

# With random effects, the dispersion changes the estimates too.
refit_dispersion <- function(fit, dispersion) {
  if (!is_mixed(fit) || fit$solution$scale == dispersion) {
    return(fit)
  }
  suppressMessages(stats::update(fit, dispersion = !!dispersion))
}

#' @rawNamespace S3method(mclogit::dispersion, share_mnl, mnl_dispersion)
mnl_dispersion <- function(object, method = NULL, ...) {
  check_dots_empty(...)
  object <- check_format(object)
  solution <- object$solution
  if (is.null(method)) {
    return(solution$scale)
  }
  strata <- choice_strata(object$frame, object$settings)
  measures <- solution$dispersions %||% multinomial_measures(solution, strata)
  measures[[check_dispersion_method(method, "method")]]
}
