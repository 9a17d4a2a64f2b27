# A fit's errors, as its tests and plots take them.

# What log_ratio_errors() gives, from the errors in the `logs` of those parts of
# `y` that are `modelled`.
centred_errors <- function(logs, y, modelled) {
  errors <- array(NA_real_, dim(y), dimnames(y))
  errors[, modelled] <- logs - rowMeans(logs, na.rm = TRUE)
  replace(errors, is.nan(errors), NA)
}

# The columns that give the most log-ratio errors in complete rows. Fewer rows
# than twice the columns would be too few to test.
complete_block <- function(errors) {
  ranked <- order(-colSums(!is.na(errors)))
  missing <- apply(is.na(errors[, ranked]), 1, cumsum)
  periods <- rowSums(missing == 0)
  ratios <- seq_along(periods) - 1
  size <- max(2, which.max(ratios * periods * (periods >= 2 * ratios + 8)))
  errors[, sort(ranked[seq_len(size)])]
}

# As from tested_errors(), with the errors centred and uncorrelated, and only
# the complete rows. `correlated` has those rows as they were.
errors_to_test <- function(x, standardise) {
  check_flag(standardise)
  if (inherits(x, "sharecast_fit")) {
    x <- check_format(x)
    tested <- tested_errors(x, standardise)
    tested$frequency <- tested$frequency %||% stats::frequency(x$y)
    tested$name <- paste("errors of", enumerate(tested$parts))
  } else {
    errors <- as_rows(
      if (is.numeric(x)) as.matrix(plain_numbers(x)) else x, "x"
    )
    tested <- list(
      errors = errors, parameters = 0, frequency = stats::frequency(x),
      name = "errors"
    )
  }
  seen <- !is.na(rowSums(tested$errors))
  tested$line <- (tested$line %||% seq_along(seen))[seen]
  tested$correlated <- tested$errors[seen, , drop = FALSE]
  tested$errors <- decorrelate(tested$correlated)
  tested
}

default_lags <- function(tested) {
  least <- tested$parameters %/% ncol(tested$errors)^2 + 1
  max(
    least, min(max(12, 2 * round(tested$frequency)), nrow(tested$errors) %/% 5)
  )
}

error_correlations <- function(tested, lags) {
  line <- tested$line - min(tested$line) + 1
  errors <- replace(rep(NA, max(line)), line, tested$errors)
  find <- function(type) {
    c(stats::acf(errors, lags, type, FALSE, stats::na.pass)$acf)
  }
  data.frame(
    lag = seq_len(lags), acf = find("correlation")[-1], pacf = find("partial"),
    bound = stats::qnorm(0.975) / sqrt(length(line))
  )
}

# By the symmetric root of the correlation matrix, as Doornik and Hansen do.
decorrelate <- function(errors) {
  needed <- max(8, ncol(errors) + 2)
  if (nrow(errors) < needed) {
    abort("too_few_periods", "The tests need {needed} complete periods of
      errors, but there are {nrow(errors)}.")
  }
  errors <- scale(errors / max(abs(errors)))
  spectrum <- if (!anyNA(errors)) cpp_symmetric_eigen(stats::cor(errors), TRUE)
  if (is.null(spectrum) || min(spectrum$values) < 1e-12) {
    abort("degenerate", "The errors cannot be tested: some are constant, or
      follow exactly from the others.")
  }
  variances <- spectrum$values * (1 - 1 / nrow(errors))
  errors %*% spectrum$vectors %*% (t(spectrum$vectors) / sqrt(variances))
}
