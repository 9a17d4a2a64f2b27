# Format version 1 kept the cross-correlations alone, and version 2 did not
# always keep each equation's BIC.
lead_upgrade_layout <- function(x) {
  given <- x$arguments
  x$correlations <- with_lacking(x$correlations, cross_correlations(
    x$pair, given$adjust, given$max_lag, check_level(given$level)
  ))
  for (name in c("follower", "leader")) {
    x[[name]]$bic <- x[[name]][["bic"]] %||% equation_bic(x[[name]])
  }
  x
}

equation_bic <- function(equation) {
  n <- equation$nobs
  size <- length(equation$estimate)
  lag_bic(equation$sd^2 * (n - size), n, size)
}
