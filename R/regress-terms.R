#' Dropping and adding a share regression's terms
#'
#' `drop1()` and `add1()` fit again without or with each term, and [step()] and
#' `MASS::stepAIC()` choose among them. `car::Anova()` tests every term, and
#' `lmtest::lrtest()` and `lmtest::waldtest()` take terms by name or position.
#'
#' A term leaves or joins the regressions of all parts at once. In the
#' `"alternative"` form of [share_dirichlet()], the precision's terms are tested
#' apart, and are named `(phi):term`. Smaller models are fitted to the same
#' sets, even where a missing value kept a set out of the larger one alone.
#'
#' The AIC takes no account of a multinomial's dispersion; the tests do.
#'
#' @section Package car:
#' `car::Anova(fit, type, test.statistic, vcov.)` gives Wald tests. Type `"II"`
#' tests each term given those that do not contain it, and type `"III"` given
#' all others, as [anova()][anova.share_regression] does. `test.statistic` may
#' be `"Chisq"` or `"F"`, or for type II `"LR"`; by default it is F where a
#' scale is estimated. `vcov.` is another covariance, or a function that gives
#' one. `car::vif(fit)` gives each term's generalised variance inflation.
#'
#' @param object A share regression.
#' @param scope The terms to try: their labels, or a formula in which `.` stands
#'   for the fit's terms, with a second side for the precision. By default,
#'   `drop1()` tries those that no other term contains.
#' @param scale 0: each model estimates its own.
#' @param test `"none"`; or `"Chisq"` (also `"LRT"`) or `"F"`, as between two
#'   fits in [anova()][anova.share_regression].
#' @param k A number, the penalty for each parameter.
#' @param trace Above 1, each term is named as it is tried.
#' @param ... Not used, and an error.
#' @return A table of class `anova`, with a row for the fit and for each term.
#' @examples
#' fit <- share_dirichlet(
#'   cbind(drivers, front, rear) ~ law + log(distance) | law, road_casualties,
#'   model = "alternative"
#' )
#' drop1(fit, test = "Chisq")
#' add1(fit, ~ .^2 | . + log(distance))
#' formula(step(fit, trace = 0))
#' @importFrom stats drop1
#' @export
drop1.share_regression <- function(object, scope, scale = 0, test = "none",
                                   k = 2, trace = FALSE, ...) {
  check_dots_empty(...)
  object <- check_format(object)
  sides <- side_terms(object)
  labels <- if (missing(scope)) {
    mark_sides(lapply(sides, stats::drop.scope))
  } else if (is.character(scope)) {
    find_terms(scope, sides)
  } else if (length(right_sides(check_scope(scope))) == 1) {
    find_terms(labels(scoped_terms(terms(object), scope)), sides)
  } else {
    find_terms(mark_sides(lapply(scope_sides(sides, scope), labels)), sides)
  }
  single_term_table(object, labels, "-", scale, test, k, trace)
}

#' @rdname drop1.share_regression
#' @importFrom stats add1
#' @export
add1.share_regression <- function(object, scope, scale = 0, test = "none",
                                  k = 2, trace = FALSE, ...) {
  check_dots_empty(...)
  check_given(scope = missing(scope))
  object <- check_format(object)
  sides <- side_terms(object)
  if (!is.character(scope)) {
    wider <- scope_sides(sides, check_scope(scope))
    scope <- mark_sides(Map(new_terms, sides[seq_along(wider)], wider))
  }
  if (length(scope) == 0) {
    abort("argument", "{.arg scope} has no term that can be added.")
  }
  single_term_table(object, scope, "+", scale, test, k, trace)
}

check_scope <- function(scope) {
  if (!rlang::is_formula(scope)) {
    abort_argument("scope", "a formula, or the labels of terms", scope)
  }
  scope
}

# The terms of the mean, and then those of any precision.
side_terms <- function(fit) {
  frame <- fit$frame
  lapply(unname(frame$blueprints), function(side) {
    pooled_terms(frame$formula, side, NULL)
  })
}

# From a list of the labels of each side.
mark_sides <- function(labels) {
  c(labels[[1]], sprintf("(phi):%s", unlist(labels[-1])))
}

scoped_terms <- function(terms, scope) {
  stats::terms(stats::update.formula(stats::formula(terms), scope))
}

scope_sides <- function(sides, scope) {
  wanted <- right_sides(scope)
  if (length(wanted) > length(sides)) {
    abort("argument", "{.arg scope} has one side for all parts, and a second
      only for a precision.")
  }
  Map(
    function(side, right) scoped_terms(side, rlang::new_formula(NULL, right)),
    sides[seq_along(wanted)], wanted
  )
}

# As add.scope(), but the `wider` terms need not repeat the `side`.
new_terms <- function(side, wider) {
  both <- stats::reformulate(c("1", labels(side), labels(wider)))
  stats::add.scope(side, both)
}

term_variables <- function(label) {
  sort(vapply(split_call(str2lang(label), ":"), deparse1, ""))
}

# The fit's own labels of the `wanted` terms, on every side that has them.
find_terms <- function(wanted, sides) {
  known <- mark_sides(lapply(sides, labels))
  variables <- lapply(known, term_variables)
  found <- lapply(wanted, function(label) {
    own <- attempt(term_variables(label))$value
    same <- vapply(variables, function(x) {
      setequal(x, own) || setequal(x, c(own, "(phi)"))
    }, TRUE)
    if (!any(same)) {
      abort("unknown_term", c(
        "The fit has no term {quoted(label)}.",
        i = if (length(known) > 0) "Its terms are {quoted(known)}."
      ))
    }
    known[same]
  })
  unique(as.character(unlist(found)))
}

# The fit with terms dropped or added, as the `sign` says, on the same sets.
refit_terms <- function(fit, labels, sign = "-") {
  if (length(labels) == 0) {
    return(fit)
  }
  formula <- fit$arguments$formula
  for (label in labels) {
    formula <- update_formula(
      formula, paste("~ .", sign, label), fit$settings$kind == "alternative"
    )
  }
  refit_formula(fit, formula)
}

refit_formula <- function(fit, formula) {
  fit$arguments$formula <- formula
  fit$arguments$start <- NULL
  fit$arguments$control[c("sv", "start")] <- NULL
  if (!is.null(stats::na.action(fit))) {
    fit$arguments$subset <- rlang::new_quosure(fitted_rows(fit), emptyenv())
  }
  if (has_no_terms(formula, fit)) {
    # A fit needs a column, and this one leaves the shares equal.
    blank <- call("numeric", nrow(fit$frame$data))
    fit$arguments$formula[[3]] <- call("+", formula[[3]], blank)
  }
  suppressWarnings(
    suppressMessages(stats::update(fit)), classes = "sharecast_warning_aliased"
  )
}

has_no_terms <- function(formula, fit) {
  if (length(right_sides(formula)) > 1 || fit$settings$kind == "alternative") {
    return(FALSE)
  }
  terms <- stats::terms(formula)
  length(labels(terms)) == 0 &&
    (is.null(fit$frame$form$parts) || attr(terms, "intercept") == 0)
}

single_term_table <- function(fit, labels, sign, scale, test, k, trace) {
  test <- match_choice(test, c("none", "Chisq", "LRT", "F"))
  own <- stats::extractAIC(fit, scale, k)
  rows <- vapply(labels, function(label) {
    if (trace > 1) cat("trying", sign, label, "\n")
    other <- refit_terms(fit, label, sign)
    if (other$nobs != fit$nobs) {
      abort("incomparable", c(
        "With {quoted(label)}, {other$nobs} sets can be fitted, and without it
         {fit$nobs}.",
        i = "Choose the same sets for both with {.arg subset}."
      ))
    }
    c(
      abs(other$df - fit$df), stats::extractAIC(other, scale, k)[2],
      if (test == "none") c(NA, NA) else nested_test(other, fit, test)
    )
  }, numeric(4))
  table <- as.data.frame(rbind("<none>" = c(NA, own[2], NA, NA), t(rows)))
  names(table) <- c("Df", "AIC", if (test == "F") {
    c("F value", "Pr(>F)")
  } else {
    c("LRT", "Pr(>Chi)")
  })
  new_anova(table[seq_len(if (test == "none") 2 else 4)], paste0(
    "Single term ", if (sign == "-") "deletions" else "additions",
    "\n\nModel:\n", deparse1(fit$arguments$formula)
  ))
}

# The statistic and its p-value.
nested_test <- function(fit, other, test) {
  table <- comparison_table(list(fit, other), if (test == "F") "F" else "Chisq")
  unname(unlist(table[2, 4:5]))
}
