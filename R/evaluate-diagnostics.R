#' Diagnostics of a fit's errors
#'
#' `share_diagnostics()` gives the checks in Table 3 of Zheng and Chen (2017):
#' the two tests below, and each part's residual sum of squares.
#'
#' `portmanteau_test()` is Li and McLeod's test of no autocorrelation, within or
#' between the errors. With `r` log-ratios it has `r^2 lags` degrees of freedom,
#' less one for each ARMA coefficient or smoothing parameter. It is the same in
#' any coordinates. Like all such tests, it is only a rough guide with few lags,
#' or when a root is near 1.
#'
#' `normality_test()` is Doornik and Hansen's test of skewness and kurtosis,
#' with `2 r` degrees of freedom. Its value depends on the coordinates; those of
#' the fit are used. Its `method` gives two more, which Chang, Chen and Fomby
#' (2017) suggest and Aitchison (1986) describes:
#' * `"angle"`: made uncorrelated, two normal errors point in every direction
#'   alike. Watson's `U2` measures that for each pair of coordinates, and the
#'   largest is tested, with Bonferroni's correction. Its distribution is the
#'   limiting one for an estimated mean and covariance.
#' * `"radius"`: the squared Mahalanobis distances of normal errors are
#'   chi-square. Anderson and Darling's `A2` measures that, in any coordinates
#'   alike. The p-value comes from 999 normal samples with a fixed seed.
#'
#' For one series, these two take its errors in consecutive pairs that do not
#' overlap.
#'
#' The errors of [share_darma()] have a moving variance, and are not normal even
#' if the model is right. So by default they are first turned into quantile
#' residuals, which are then independent and standard normal, whatever the base.
#' `standardise = FALSE` tests the log-ratio errors themselves, as the paper
#' does.
#'
#' With entrants or exits, the tests use the parts and periods that give the
#' largest complete table of errors, and say which. They skip gaps.
#'
#' A [share regression][share_regression] is tested along its time, within each
#' series of sets; wide data without `time`, along their rows. Its errors are
#' standardised too: as quantile residuals for the Dirichlet, as Pearson's for
#' the multinomial, and otherwise by the weights. The test does not allow for a
#' lag of the response among the terms.
#'
#' A model of one series gets the checks of [total_diagnostics()].
#'
#' @param x A fit. The two tests also take a numeric
#'   matrix of errors, with a row for each period.
#' @param lags A whole number of lags; for `share_diagnostics()`, one or more.
#'   By default two seasons and at least 12, but at most a fifth of the periods.
#' @param standardise A logical: whether to test standardised errors, for the
#'   models that have them.
#' @param parameters For a matrix, a whole number to take off the degrees of
#'   freedom. A fit knows its own.
#' @param method `"omnibus"` for Doornik and Hansen's test, `"angle"` or
#'   `"radius"`.
#' @return The two tests give an object of class `htest`; the angle test's has a
#'   data frame of all `pairs`, with their own p-values. `share_diagnostics()`
#'   gives a list of `tests`, a data frame of `test`, `lags`, `statistic`, `df`
#'   and `p.value`; `rss`, a vector named by part; and the `parts` tested.
#' @references Li, W. K. and McLeod, A. I. (1981). Distribution of the residual
#'   autocorrelations in multivariate ARMA time series models. *Journal of the
#'   Royal Statistical Society B*, 43, 231-239.
#'
#'   Doornik, J. A. and Hansen, H. (2008). An omnibus test for univariate and
#'   multivariate normality. *Oxford Bulletin of Economics and Statistics*, 70,
#'   927-939.
#'
#'   Aitchison, J. (1986). *The Statistical Analysis of Compositional Data*.
#'   Chapman and Hall.
#' @examples
#' y <- shares(us_expenditure[1:4], time = "quarter")
#' fit <- share_darma(y, order = c(2, 0))
#' share_diagnostics(fit, lags = c(4, 12))
#' normality_test(fit, method = "radius")
#' portmanteau_test(share_ets(y, "damped", "none"))
#' @export
share_diagnostics <- function(x, lags = NULL, standardise = TRUE) {
  x <- check_class(x, "sharecast_fit", "a fit")
  tested <- errors_to_test(x, standardise)
  if (inherits(x, "total_model")) {
    return(diagnose_series(x, tested, lags))
  }
  lags <- unlist(lags) %||% default_lags(tested)
  misses <- if (inherits(x, "share_series")) {
    share_errors(x)
  } else {
    regression_shares(x, TRUE) - regression_shares(x, FALSE)
  }
  structure(
    list(
      title = x$title, tests = test_table(tested, lags, li_mcleod),
      rss = colSums(misses^2, na.rm = TRUE), parts = tested$parts
    ),
    class = "share_diagnostics"
  )
}

test_table <- function(tested, lags, portmanteau) {
  tests <- c(
    lapply(lags, function(lag) portmanteau(tested, lag)),
    list(doornik_hansen(tested))
  )
  column <- function(name) unname(vapply(tests, `[[`, 1, name))
  data.frame(
    test = c(rep("portmanteau", length(lags)), "normality"),
    lags = c(lags, NA), statistic = column("statistic"),
    df = column("parameter"), p.value = column("p.value")
  )
}

print_tests <- function(x, portmanteau) {
  tests <- rbind(x$tests, x[["paired_tests"]])
  cat_wrapped(x$title)
  cat("\n")
  shown <- cbind(
    statistic = decimals(tests$statistic, 2),
    df = ifelse(is.na(tests$df), "", tests$df),
    "p-value" = format.pval(tests$p.value, digits = 2, eps = 1e-4)
  )
  rownames(shown) <- ifelse(
    is.na(tests$lags),
    sprintf("Normality (%s)", sub("normality", "Doornik-Hansen", tests$test)),
    sprintf("No autocorrelation to lag %d (%s)", tests$lags, portmanteau)
  )
  print(shown, quote = FALSE, right = TRUE)
}

#' @export
print.share_diagnostics <- function(x, digits = 3, ...) {
  print_tests(x, "Li-McLeod")
  if (length(x$parts) < length(x$rss)) {
    cat_wrapped(paste0("The tests cover ", enumerate(x$parts, Inf), "."))
  }
  cat("\nResidual sums of squares:\n")
  print(x$rss, digits = digits)
  invisible(x)
}

#' @rdname share_diagnostics
#' @export
portmanteau_test <- function(x, lags = NULL, standardise = TRUE,
                             parameters = NULL) {
  tested <- errors_to_test(x, standardise)
  tested$parameters <- check_count(
    parameters %||% tested$parameters, 0, "parameters"
  )
  test <- if (inherits(x, "total_model")) ljung_box else li_mcleod
  test(tested, lags %||% default_lags(tested))
}

#' @rdname share_diagnostics
#' @export
normality_test <- function(x, standardise = TRUE, method = "omnibus") {
  test <- switch(check_choice(method, c("omnibus", "angle", "radius")),
    omnibus = doornik_hansen, angle = angle_test, radius = radius_test
  )
  test(errors_to_test(x, standardise))
}

check_lag_count <- function(lags, tested) {
  least <- tested$parameters %/% ncol(tested$errors)^2 + 1
  most <- nrow(tested$errors) - 1
  check_number(check_count(lags, least), least, most, arg = "lags")
}

# The correction makes up for the pairs that each lag lacks. Without gaps it is
# Li and McLeod's r^2 lags (lags + 1) / (2 n).
li_mcleod <- function(tested, lags) {
  errors <- tested$errors
  cells <- ncol(errors)^2
  n <- nrow(errors)
  check_lag_count(lags, tested)
  terms <- vapply(seq_len(lags), function(lag) {
    earlier <- match(tested$line - lag, tested$line)
    later <- which(!is.na(earlier))
    products <- crossprod(
      errors[later, , drop = FALSE], errors[earlier[later], , drop = FALSE]
    )
    sum(products^2) / n + cells * (1 - length(later) / n)
  }, 1)
  chi_square_test(
    sum(terms), cells * lags - tested$parameters, tested,
    paste("Li-McLeod portmanteau test to lag", lags)
  )
}

chi_square_test <- function(statistic, df, tested, method) {
  new_htest(
    tested, method,
    statistic = c("X-squared" = statistic), parameter = c(df = df),
    p.value = stats::pchisq(statistic, df, lower.tail = FALSE)
  )
}

# R prints the data's name after "data:  ", and does not wrap it.
new_htest <- function(tested, method, ...) {
  name <- paste(strwrap(tested$name, 73), collapse = "\n       ")
  structure(list(..., method = method, data.name = name), class = "htest")
}
