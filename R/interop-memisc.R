# A share regression in memisc::mtable(), as mclogit's users tabulate theirs.

#' @rawNamespace S3method(memisc::getSummary, share_regression,
#'   regression_get_summary)
regression_get_summary <- function(obj, alpha = 0.05, ...) {
  obj <- check_format(obj)
  level <- 1 - check_number(alpha, 0, 1, open = TRUE)
  table <- as.matrix(tidy(obj, conf.int = TRUE, conf.level = level)[-1])
  # mtable() would print the colon after a part as an interaction.
  terms <- names(coef(obj))
  parts <- coefficient_view(obj$frame, obj$settings)$rows$part
  own <- which(!is.na(parts))
  substring(terms[own], nchar(parts[own]) + 1) <- "~"
  dimnames(table) <- list(terms, c("est", "se", "stat", "p", "lwr", "upr"))
  list(
    coef = table,
    sumstat = c(
      logLik = obj$log_lik, deviance = deviance(obj), AIC = AIC(obj),
      BIC = BIC(obj), N = obj$nobs
    ),
    call = stats::getCall(obj)
  )
}
