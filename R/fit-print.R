#' @rdname fit-verbs
#' @export
print.sharecast_fit <- function(x, digits = 3, ...) {
  x <- check_format(x)
  details <- fit_details(x)
  print_fit_header(x, details)
  cat("\n")
  for (block in details$blocks %||% list(coef(x))) {
    print(block, digits = digits)
    cat("\n")
  }
  print_fit_notes(x, details)
  invisible(x)
}

#' @rdname fit-verbs
#' @export
summary.sharecast_fit <- function(object, ...) {
  check_dots_empty(...)
  object <- check_format(object)
  details <- fit_details(object)
  estimates <- details$estimates %||% object$estimates
  table <- coefficient_table(estimates)
  test <- if (is.finite(estimates$df)) "t" else "z"
  coefficients <- as.matrix(table[-1])
  dimnames(coefficients) <- list(
    table$term,
    c("Estimate", "Std. Error", sprintf(c("%s value", "Pr(>|%s|)"), test))
  )
  structure(
    list(
      fit = object, coefficients = coefficients,
      tested = estimates$lower < 0 & estimates$upper > 0,
      tables = details$tables
    ),
    class = "summary.sharecast_fit"
  )
}

#' @export
print.summary.sharecast_fit <- function(x, digits = 3, ...) {
  x$fit <- check_format(x$fit)
  details <- fit_details(x$fit)
  print_fit_header(x$fit, details)
  cat("\nCoefficients:\n")
  print(format_coefficients(x, digits), quote = FALSE, right = TRUE)
  for (name in names(x$tables)) {
    cat("\n", name, ":\n", sep = "")
    print(x$tables[[name]], row.names = FALSE)
  }
  cat("\n")
  print_fit_notes(x$fit, details)
  invisible(x)
}

# A test against 0 means little for a parameter that is bounded there.
format_coefficients <- function(summary, digits) {
  table <- summary$coefficients
  shown <- table
  shown[] <- c(
    significant(table[, 1:2], digits), sprintf("%.2f", table[, 3]),
    format.pval(table[, 4], digits = 2, eps = 1e-4)
  )
  shown[which(table[, 2] == 0), 2] <- "(fixed)"
  tested <- summary$tested
  shown[!tested, 3:4] <- ""
  shown[, if (any(tested)) 1:4 else 1:2, drop = FALSE]
}

print_fit_header <- function(fit, details) {
  cat_wrapped(c(fit$title, details$extent %||% paste0(
    ncol(fit$y), " parts in ", count_of(nrow(fit$y), "period"), ", ",
    describe_span(attr(fit$y, "calendar"))
  )))
}

print_fit_notes <- function(fit, details) {
  cat_wrapped(c(
    sprintf(
      "Log-likelihood %.2f on %s; AIC %.2f, BIC %.2f.",
      fit$log_lik, count_of(fit$df, "parameter"), AIC(fit), BIC(fit)
    ),
    details$notes,
    if (!fit$converged) "The fit did not converge."
  ))
}
