#' Tests of a share regression's terms
#'
#' For one fit, a Wald test that each term has no effect on any part, given all
#' the others. For several nested fits of one kind to the same sets, a test of
#' each against the one before.
#'
#' | Fits | Test between them |
#' |---|---|
#' | [share_mci()] by OLS | F, with the largest model's variance |
#' | [share_mnl()] with a dispersion | F on the deviance, likewise |
#' | [share_coda()] | Wilks' lambda, by Rao's F |
#' | All others | Likelihood ratio |
#'
#' `test` chooses another. With `"Chisq"` or `"F"`, one fit's Wald statistics or
#' several fits' likelihood ratios are referred to that distribution; `"LRT"` is
#' `"Chisq"` for several fits. For [share_mnl()] the ratio is divided by the
#' largest model's dispersion. For [share_coda()], `"Pillai"`, `"Wilks"`,
#' `"Hotelling-Lawley"` and `"Roy"` give the table of [anova.mlm()], in which
#' each term of one fit is tested given only those before it.
#'
#' @param object A share regression.
#' @param ... More fits, each within the next or holding it.
#' @param vcov For one fit: `NULL`, or another covariance of its coefficients,
#'   as a matrix or a function of the fit, such as `sandwich::vcovHAC`.
#' @param test `NULL`, or one of the strings above, which may be abbreviated.
#' @param dispersion For [share_mnl()], a positive number to use in place of the
#'   fits' own, taken as known.
#' @param sorted A logical: whether to put the largest fit first and test each
#'   of the others against it, as in package DirichletReg.
#' @return A table of class `anova`.
#' @examples
#' fit <- share_coda(
#'   cbind(drivers, front, rear) ~ law + distance, road_casualties
#' )
#' anova(fit)
#' anova(update(fit, ~ . - distance), fit)
#' @importFrom stats anova
#' @export
anova.share_regression <- function(object, ..., vcov = NULL, test = NULL,
                                   dispersion = NULL, sorted = FALSE) {
  fits <- list(check_format(object), ...)
  check_known(fits[rlang::names2(fits) != ""], character())
  fits <- lapply(fits, check_regression, "...")
  test <- check_test(test, fits, vcov)
  if (!is.null(dispersion)) {
    fits <- lapply(fits, with_known_dispersion, dispersion)
  }
  if (check_flag(sorted)) {
    fits <- fits[order(-vapply(fits, `[[`, 1, "df"))]
  }
  if (test %in% multivariate_tests) {
    return(multivariate_table(fits, test, sorted))
  }
  if (length(fits) == 1) {
    return(wald_table(fits[[1]], vcov, test))
  }
  comparison_table(fits, test, sorted)
}

multivariate_tests <- c("Pillai", "Wilks", "Hotelling-Lawley", "Roy")

# "Chisq", "F", a multivariate test, or "usual" for the model's own.
check_test <- function(test, fits, vcov) {
  coda <- fits[[1]]$settings$name == "coda" &&
    !any(vapply(fits, is_mixed, TRUE))
  test <- if (is.null(test)) {
    "usual"
  } else {
    match_choice(test, c("Chisq", "LRT", "F", if (coda) multivariate_tests))
  }
  if (!is.null(vcov) && (length(fits) > 1 || test %in% multivariate_tests)) {
    abort("argument", "{.arg vcov} is for Wald tests of the terms of one fit.")
  }
  if (test == "LRT" && length(fits) == 1) {
    abort("argument", "A likelihood ratio needs two fits. For each term of one,
      use {.fn drop1}.")
  }
  if (test == "LRT") "Chisq" else test
}

new_anova <- function(table, title) {
  structure(
    table, heading = paste0(title, "\n"), class = c("anova", "data.frame")
  )
}

# The places of each term's free parameters, named by the term.
term_parameters <- function(fit) {
  plan <- fit$frame$plan
  layout <- regression_layout(fit$frame)
  terms <- rep(NA_character_, layout$size)
  terms[layout$shared] <- plan$shared_terms
  terms[layout$own] <- plan$regressors$term
  terms[layout$precision] <- sprintf("(phi):%s", plan$precision_terms)
  terms[endsWith(terms, "(Intercept)")] <- NA
  split_in_order(fit$solution$free, terms[fit$solution$free])
}

# A function that tests whether the parameters `at` some places are 0.
wald_statistic <- function(fit, vcov) {
  solution <- fit$solution
  covariance <- if (is.null(vcov)) {
    solution$scale * solution$inverse
  } else {
    parameter_covariance(fit, vcov)
  }
  function(at) {
    root <- information_root(covariance[at, at, drop = FALSE])
    sum(cpp_root_solve(root, solution$parameters[at], transpose = TRUE)^2)
  }
}

wald_table <- function(fit, vcov, test) {
  groups <- term_parameters(fit)
  statistic <- vapply(unname(groups), wald_statistic(fit, vcov), 1)
  table <- data.frame(Df = unname(lengths(groups)), row.names = names(groups))
  new_anova(
    cbind(table, test_columns(statistic, table$Df, fit$estimates$df, test)),
    paste("Wald tests of each term:", fit$title)
  )
}

# `statistic` is on the scale of chi-square, and its scale has `df_scale`.
test_columns <- function(statistic, df, df_scale, test = "usual") {
  if (test == "Chisq") {
    df_scale <- Inf
  }
  p <- stats::pf(statistic / df, df, df_scale, lower.tail = FALSE)
  if (all(is.infinite(df_scale)) && test != "F") {
    return(new_table(list(Chisq = statistic, "Pr(>Chi)" = p)))
  }
  new_table(list("F" = statistic / df, "Pr(>F)" = p))
}

comparison_table <- function(fits, test, against_first = FALSE) {
  check_comparable_fits(fits)
  df <- vapply(fits, `[[`, 1, "df")
  if (fits[[1]]$settings$name == "mnl") {
    fits <- lapply(fits, refit_dispersion, fits[[which.max(df)]]$solution$scale)
  }
  log_lik <- vapply(fits, `[[`, 1, "log_lik")
  others <- c(NA, pmin(seq_along(fits[-1]), if (against_first) 1 else Inf))
  added <- df - df[others]
  gain <- 2 * (log_lik - log_lik[others]) * sign(added)
  tests <- comparison_columns(fits, others, added, gain, test)
  if (any(gain < -1e-6 * (1 + abs(log_lik)), na.rm = TRUE)) {
    warn("incomparable", "A larger model fits worse than a smaller one, so they
      are not nested.")
  }
  new_anova(
    cbind(data.frame(Parameters = df, logLik = log_lik, Df = added), tests),
    describe_compared(fits)
  )
}

# Each fit is tested against the one that `others` names. It has `added`
# parameters more, and `gain` is twice the log of their likelihood ratio.
comparison_columns <- function(fits, others, added, gain, test) {
  largest <- fits[[which.max(vapply(fits, `[[`, 1, "df"))]]
  kinds <- vapply(fits, function(fit) fit$settings$kind, "")
  tested <- replace(abs(added), added %in% 0, NA)
  scale <- largest$solution$scale
  if (largest$settings$name == "mnl") {
    test_columns(gain / scale, tested, largest$estimates$df, test)
  } else if (any(vapply(fits, is_mixed, TRUE))) {
    test_columns(gain, tested, Inf, test)
  } else if (test != "Chisq" && largest$settings$name == "coda") {
    ratios <- largest$solution$design$width - 1
    df_error <- vapply(fits, stats::df.residual, 1)
    wilks_columns(
      gain / largest$nobs, ratios, tested / ratios,
      pmin(df_error, df_error[others])
    )
  } else if (test != "Chisq" && all(kinds == "centred")) {
    squares <- vapply(fits, function(fit) fit$solution$squares, 1)
    fall <- (squares[others] - squares) * sign(added)
    test_columns(fall / scale, tested, largest$estimates$df)
  } else {
    test_columns(gain, tested, Inf, test)
  }
}

multivariate_table <- function(fits, test, sorted) {
  check_comparable_fits(fits)
  if (sorted && length(fits) > 2) {
    abort("argument", "{.arg sorted} does not go with {.val {test}}.")
  }
  table <- do.call(stats::anova, c(
    lapply(fits, coordinate_lm),
    list(test = if (fits[[1]]$solution$design$width > 2) test else "F")
  ))
  rownames(table) <- gsub("^`|`$", "", rownames(table))
  if (length(fits) > 1) {
    attr(table, "heading")[2] <- describe_compared(fits)
  }
  table
}

# A compositional regression as lm() would have fitted it. Its tests take no
# weights, so the rows are scaled.
coordinate_lm <- function(fit) {
  design <- fit$solution$design
  plan <- fit$frame$plan
  x <- design$x[first_rows(design, design$sets), plan$own, drop = FALSE]
  if (length(plan$crossed) > 0) {
    x <- cbind(x, design$cross[design$sets, , drop = FALSE])
  }
  roots <- sqrt(used_weights(design))
  order <- order(plan$regressors$column)
  terms <- lapply(
    split_in_order(order, plan$regressors$term[order]),
    function(k) roots * x[, k, drop = FALSE]
  )
  cells <- design_cells(design)
  logs <- log(design$y[cells$at]) -
    if (plan$offset) design$cellwise[cells$at, 1] else 0
  y <- cell_matrix(logs, cells, fit$frame$form$parts) %*%
    share_basis(design$width)
  right <- join_calls(c(0, rlang::syms(names(terms))), "+")
  stats::lm(
    rlang::new_formula(quote(.coordinates), right),
    c(terms, list(.coordinates = roots * y))
  )
}

describe_compared <- function(fits) {
  models <- vapply(
    fits, function(fit) paste0(deparse1(stats::formula(fit)), "; ", fit$title),
    ""
  )
  paste0("Model ", seq_along(fits), ": ", models, collapse = "\n")
}

# Rao's F for a hypothesis of `q` regressors on `p` responses. `gain` is minus
# the log of Wilks' lambda.
wilks_columns <- function(gain, p, q, df_error) {
  root <- ifelse(
    p^2 + q^2 > 5, sqrt(abs(p^2 * q^2 - 4) / abs(p^2 + q^2 - 5)), 1
  )
  df <- (df_error - (p - q + 1) / 2) * root - (p * q - 2) / 2
  test_columns(expm1(gain / root) * df, p * q, df)
}

check_comparable_fits <- function(fits) {
  evidence <- lapply(fits, function(fit) {
    design <- fit$solution$design
    list(
      fit$fitter, regression_shares(fit, TRUE), used_weights(design),
      if (fit$fitter == "share_mnl") set_totals(design)
    )
  })
  same <- vapply(
    evidence, function(x) isTRUE(all.equal(x, evidence[[1]])), TRUE
  )
  if (!all(same)) {
    abort("incomparable", c(
      "The fits must be of one kind, and to the same sets and weights.",
      i = "A missing value or a lag can drop sets: choose the same with
           {.arg subset}. To compare kinds, use {.fn cross_validate}."
    ))
  }
}
