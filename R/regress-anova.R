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
#' @param object A share regression.
#' @param ... More fits, each within the next or holding it.
#' @param vcov For one fit: `NULL`, or another covariance of its coefficients,
#'   as a matrix or a function of the fit, such as `sandwich::vcovHAC`.
#' @return A table of class `anova`.
#' @examples
#' fit <- share_coda(
#'   cbind(drivers, front, rear) ~ law + distance, road_casualties
#' )
#' anova(fit)
#' anova(update(fit, ~ . - distance), fit)
#' @importFrom stats anova
#' @export
anova.share_regression <- function(object, ..., vcov = NULL) {
  fits <- list(check_format(object), ...)
  check_known(fits[rlang::names2(fits) != ""], character())
  if (length(fits) == 1) {
    return(wald_table(object, vcov))
  }
  if (!is.null(vcov)) {
    abort("argument", "{.arg vcov} is for the terms of one fit.")
  }
  comparison_table(lapply(fits, check_regression, "..."))
}

new_anova <- function(table, title) {
  structure(
    table, heading = paste0(title, "\n"), class = c("anova", "data.frame")
  )
}

wald_table <- function(fit, vcov) {
  solution <- fit$solution
  plan <- fit$frame$plan
  layout <- regression_layout(fit$frame)
  terms <- rep(NA_character_, layout$size)
  terms[layout$shared] <- plan$shared_terms
  terms[layout$own] <- plan$regressors$term
  terms[layout$precision] <- sprintf("(phi):%s", plan$precision_terms)
  terms[endsWith(terms, "(Intercept)")] <- NA
  covariance <- if (is.null(vcov)) {
    solution$scale * solution$inverse
  } else {
    parameter_covariance(fit, vcov)
  }
  terms <- terms[solution$free]
  groups <- split_in_order(solution$free, terms)
  statistic <- vapply(unname(groups), function(at) {
    root <- information_root(covariance[at, at, drop = FALSE])
    sum(cpp_root_solve(root, solution$parameters[at], transpose = TRUE)^2)
  }, 1)
  table <- data.frame(Df = unname(lengths(groups)), row.names = names(groups))
  new_anova(
    cbind(table, test_columns(statistic, table$Df, fit$estimates$df)),
    paste("Wald tests of each term:", fit$title)
  )
}

# `statistic` is on the scale of chi-square, and its scale has `df_scale`.
test_columns <- function(statistic, df, df_scale) {
  p <- stats::pf(statistic / df, df, df_scale, lower.tail = FALSE)
  if (all(is.infinite(df_scale))) {
    return(new_table(list(Chisq = statistic, "Pr(>Chi)" = p)))
  }
  new_table(list("F" = statistic / df, "Pr(>F)" = p))
}

comparison_table <- function(fits) {
  check_comparable_fits(fits)
  df <- vapply(fits, `[[`, 1, "df")
  log_lik <- vapply(fits, `[[`, 1, "log_lik")
  largest <- fits[[which.max(df)]]
  kinds <- vapply(fits, function(fit) fit$settings$kind, "")
  added <- c(NA, diff(df))
  gain <- 2 * c(NA, diff(log_lik)) * sign(added)
  tested <- replace(abs(added), added %in% 0, NA)
  tests <- if (largest$settings$name == "coda") {
    ratios <- largest$solution$design$width - 1
    df_error <- vapply(fits, stats::df.residual, 1)
    wilks_columns(
      gain / largest$nobs, ratios, tested / ratios,
      pmin(df_error, c(NA, utils::head(df_error, -1)))
    )
  } else if (all(kinds == "centred")) {
    squares <- vapply(fits, function(fit) fit$solution$squares, 1)
    fall <- -c(NA, diff(squares)) * sign(added)
    test_columns(fall / largest$solution$scale, tested, largest$estimates$df)
  } else if (largest$settings$name == "mnl") {
    test_columns(gain / largest$solution$scale, tested, largest$estimates$df)
  } else {
    test_columns(gain, tested, Inf)
  }
  if (any(gain < -1e-6 * (1 + abs(log_lik)), na.rm = TRUE)) {
    warn("incomparable", "A larger model fits worse than a smaller one, so they
      are not nested.")
  }
  models <- vapply(
    fits, function(fit) paste0(deparse1(stats::formula(fit)), "; ", fit$title),
    ""
  )
  new_anova(
    cbind(data.frame(Parameters = df, logLik = log_lik, Df = added), tests),
    paste0("Model ", seq_along(fits), ": ", models, collapse = "\n")
  )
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
