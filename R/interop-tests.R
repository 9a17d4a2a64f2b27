# Tests and intervals for packages lmtest, car and MASS.

#' @rawNamespace S3method(lmtest::coeftest, sharecast_fit, fit_coeftest)
#' @rawNamespace S3method(lmtest::coefci, sharecast_fit, fit_coefci)
#' @rawNamespace S3method(lmtest::lrtest, share_regression, regression_lrtest)
#' @rawNamespace S3method(lmtest::waldtest, share_regression,
#'   regression_waldtest)
#' @rawNamespace S3method(car::Confint, sharecast_fit, fit_car_confint)
#' @rawNamespace S3method(car::Anova, sharecast_fit, regression_car_anova)
#' @rawNamespace S3method(car::vif, sharecast_fit, regression_vif)
#' @rawNamespace S3method(MASS::dropterm, share_regression, regression_dropterm)
#' @rawNamespace S3method(MASS::addterm, share_regression, regression_addterm)
NULL

# The table keeps what confint() needs to give the fit's own limits.
fit_coeftest <- function(x, vcov. = NULL, # nolint: object_name_linter.
                         df = NULL, ...) {
  x <- check_format(x)
  table <- lmtest::coeftest.default(x, vcov., df %||% x$estimates$df, ...)
  own <- is.null(vcov.) && is.null(df)
  if (!inherits(x, "share_regression") || length(x$frame$carry) > 0) {
    errors <- stats::setNames(table[, 2], rownames(table))
    attr(table, "fit") <- if (own) x else with_errors(x, errors, df)
    class(table) <- c("share_coeftest", class(table))
  }
  table
}

#' @export
confint.share_coeftest <- function(object, parm = NULL, level = 0.95, ...) {
  stats::confint(attr(object, "fit"), parm, level, ...)
}

# A bare fit, with Wald limits from other standard `errors` and `df`.
with_errors <- function(fit, errors, df) {
  estimates <- fit$estimates
  terms <- names(estimates$estimate)
  if (!is.null(names(errors))) {
    errors <- errors[terms]
  } else if (length(errors) != length(terms)) {
    abort("argument", "{.arg vcov.} needs a row for each coefficient, or their
      names.")
  }
  estimates$vcov <- diag(errors^2, length(terms))
  # To lmtest, 0 degrees of freedom ask for the normal.
  estimates$df <- if (identical(df > 0, FALSE)) Inf else df %||% estimates$df
  structure(list(estimates = estimates), class = "sharecast_fit")
}

fit_coefci <- function(x, parm = NULL, level = 0.95,
                       vcov. = NULL, # nolint: object_name_linter.
                       df = NULL, ...) {
  x <- check_format(x)
  if (!is.null(vcov.) || !is.null(df)) {
    given <- if (is.function(vcov.)) vcov.(x, ...) else vcov. %||% vcov(x)
    x <- with_errors(x, sqrt(diag(given)), df)
  }
  stats::confint(x, parm, level)
}

fit_car_confint <- function(object, estimate = TRUE, level = 0.95,
                            vcov. = NULL, # nolint: object_name_linter.
                            exponentiate = FALSE, ...) {
  check_dots_empty(...)
  table <- cbind(
    Estimate = if (check_flag(estimate)) coef(object),
    fit_coefci(object, NULL, level, vcov.)
  )
  if (check_flag(exponentiate)) exp(table) else table
}

regression_lrtest <- function(object, ..., name = NULL) {
  fits <- nested_fits(object, list(...))
  do.call(lmtest::lrtest.default, c(fits, list(name = name)))
}

regression_waldtest <- function(object, ..., vcov = NULL,
                                test = c("Chisq", "F"), name = NULL) {
  fits <- nested_fits(object, list(...))
  if (any(vapply(fits, has_redundant_view, TRUE))) {
    if (is.matrix(vcov)) {
      largest <- fits[[which.max(vapply(fits, `[[`, 1, "df"))]]
      jacobian <- coefficient_jacobian(with_plain_view(largest))
      free <- largest$solution$free
      vcov <- jacobian %*%
        tcrossprod(parameter_covariance(largest, vcov)[free, free], jacobian)
    }
    fits <- lapply(fits, with_plain_view)
  }
  # lmtest finds the tested coefficients by their place among those not NA.
  covariance <- if (is.matrix(vcov) && length(fits) == 2) {
    function(fit) known_covariance(fit, vcov)
  } else if (!is.matrix(vcov)) {
    function(fit) known_covariance(fit, (vcov %||% stats::vcov)(fit))
  }
  do.call(lmtest::waldtest.default, c(
    fits, list(vcov = covariance %||% vcov, test = test, name = name)
  ))
}

known_covariance <- function(fit, covariance) {
  known <- !is.na(coef(fit))
  if (nrow(covariance) == length(known)) {
    covariance <- covariance[known, known, drop = FALSE]
  }
  covariance
}

# Coefficients that add up to 0 have a singular covariance.
has_redundant_view <- function(fit) {
  sum(!is.na(coef(fit))) > length(fit$solution$free)
}

with_plain_view <- function(fit) {
  fit$frame$form$log_ratios <- NULL
  fit$settings$sums_to_zero <- fit$settings$name == "coda"
  view <- coefficient_view(fit$frame, fit$settings)
  fit$estimates <- view_estimates(fit$solution, view, fit$frame, fit$settings)
  fit
}

# As in lmtest, each of the `changes` is to the fit before: another fit, a
# formula, or terms to drop. With none, all terms go.
nested_fits <- function(fit, changes) {
  if (length(changes) == 0) {
    changes <- list(mark_sides(lapply(side_terms(fit), labels)))
  }
  Reduce(changed_fit, changes, check_format(fit), accumulate = TRUE)
}

changed_fit <- function(fit, change) {
  if (rlang::is_formula(change)) {
    return(refit_formula(fit, update_formula(
      fit$arguments$formula, change, fit$settings$kind == "alternative"
    )))
  }
  if (is.numeric(change)) {
    known <- labels(terms(fit))
    change <- known[match_parts(change, known, "...", "term")]
  }
  if (!is.character(change)) {
    return(check_regression(change, "..."))
  }
  # A term of both the mean and the precision is the mean's, unless marked.
  sides <- side_terms(fit)
  refit_terms(fit, vapply(change, function(x) find_terms(x, sides)[1], ""))
}

regression_car_anova <- function(mod, type = "II",
                                 test.statistic = NULL, # nolint
                                 vcov. = NULL, # nolint: object_name_linter.
                                 ...) {
  check_dots_empty(...)
  mod <- check_regression(mod)
  type <- check_choice(as.character(type), c("II", "III", "2", "3"), "type")
  marginal <- type %in% c("II", "2")
  test <- match_choice(
    test.statistic %||% "Wald",
    c("Wald", "Chisq", "F", if (marginal && is.null(vcov.)) "LR"),
    "test.statistic"
  )
  groups <- term_parameters(mod)
  written <- mark_sides(lapply(side_terms(mod), labels))
  groups <- groups[order(match(names(groups), written))]
  above <- lapply(names(groups), function(label) {
    if (marginal) containing_terms(label, names(groups)) else character()
  })
  table <- if (test == "LR") {
    ratio_tests(mod, names(groups), above)
  } else {
    wald_tests(mod, groups, above, vcov., test)
  }
  rownames(table) <- names(groups)
  new_anova(table, sprintf(
    "Type %s tests: %s", if (marginal) "II" else "III", mod$title
  ))
}

containing_terms <- function(label, labels) {
  own <- term_variables(label)
  Filter(function(other) {
    theirs <- term_variables(other)
    all(own %in% theirs) && length(theirs) > length(own) &&
      ("(phi)" %in% own) == ("(phi)" %in% theirs)
  }, labels)
}

ratio_tests <- function(fit, labels, above) {
  rows <- vapply(seq_along(labels), function(k) {
    larger <- refit_terms(fit, above[[k]])
    smaller <- refit_terms(larger, labels[k])
    c(larger$df - smaller$df, 2 * (larger$log_lik - smaller$log_lik))
  }, numeric(2))
  scale <- if (fit$settings$name == "mnl") fit$solution$scale else 1
  statistic <- rows[2, ] / scale
  new_table(list(
    "LR Chisq" = statistic, Df = rows[1, ],
    "Pr(>Chisq)" = stats::pchisq(statistic, rows[1, ], lower.tail = FALSE)
  ))
}

# A term's statistic is what it adds to that of the terms `above` it.
wald_tests <- function(fit, groups, above, vcov, test) {
  statistic <- wald_statistic(fit, vcov)
  added <- vapply(seq_along(groups), function(k) {
    others <- unlist(groups[above[[k]]])
    statistic(c(others, groups[[k]])) -
      if (length(others) > 0) statistic(others) else 0
  }, 1)
  df <- unname(lengths(groups))
  columns <- test_columns(added, df, fit$estimates$df, test)
  names(columns) <- sub("Chi)", "Chisq)", names(columns), fixed = TRUE)
  cbind(data.frame(Df = df), columns)
}

# Fox and Monette's generalised factors, from the estimates' covariance.
regression_vif <- function(mod, ...) {
  check_dots_empty(...)
  mod <- check_regression(mod)
  groups <- term_parameters(mod)
  if (length(groups) < 2 || anyNA(coef(mod))) {
    abort("argument", "The fit needs two or more terms, and none aliased.")
  }
  log_size <- function(at) {
    c(determinant(mod$solution$inverse[at, at, drop = FALSE])$modulus)
  }
  all <- unlist(groups)
  factors <- vapply(groups, function(at) {
    exp(log_size(at) + log_size(setdiff(all, at)) - log_size(all))
  }, 1)
  df <- lengths(groups)
  if (all(df == 1)) {
    return(factors)
  }
  cbind(GVIF = factors, Df = df, "GVIF^(1/(2*Df))" = factors^(0.5 / df))
}

regression_dropterm <- function(object, ..., sorted = FALSE, trace = FALSE) {
  sort_by_aic(stats::drop1(object, ..., trace = 2 * (trace > 0)), sorted)
}

regression_addterm <- function(object, ..., sorted = FALSE, trace = FALSE) {
  sort_by_aic(stats::add1(object, ..., trace = 2 * (trace > 0)), sorted)
}

sort_by_aic <- function(table, sorted) {
  if (check_flag(sorted)) table[order(table$AIC), ] else table
}
