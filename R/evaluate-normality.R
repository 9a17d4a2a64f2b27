# The tests of normality_test(). Each takes the result of errors_to_test().

doornik_hansen <- function(tested) {
  errors <- tested$errors
  n <- as.numeric(nrow(errors))
  skewness <- colMeans(errors^3)
  kurtosis <- colMeans(errors^4)
  # Skewness becomes normal by D'Agostino's transformation.
  beta <- 3 * (n^2 + 27 * n - 70) * (n + 1) * (n + 3) /
    ((n - 2) * (n + 5) * (n + 7) * (n + 9))
  omega <- sqrt(2 * (beta - 1)) - 1
  stretch <- sqrt((omega - 1) * (n + 1) * (n + 3) / (12 * (n - 2)))
  skew_score <- asinh(stretch * skewness) / sqrt(log(omega) / 2)
  # Given the skewness, kurtosis is near a gamma, whose cube root is normal.
  common <- (n + 5) * (n + 7) / (6 * (n - 3) * (n + 1) * (n^2 + 15 * n - 4))
  shape <- common *
    ((n - 2) * (n^2 + 27 * n - 70) + skewness^2 * (n - 7) * (n^2 + 2 * n - 5))
  gamma <- common * (n^3 + 37 * n^2 + 11 * n - 313) / 2 *
    pmax(kurtosis - 1 - skewness^2, 0)
  tail_score <- ((gamma / shape)^(1 / 3) - 1 + 1 / (9 * shape)) *
    sqrt(9 * shape)
  chi_square_test(
    sum(skew_score^2, tail_score^2), 2 * ncol(errors), tested,
    "Doornik-Hansen normality test"
  )
}

# Rows of two or more errors. One series gives consecutive pairs.
joint_errors <- function(tested) {
  errors <- tested$correlated
  if (ncol(errors) > 1) {
    return(errors)
  }
  if (nrow(errors) < least_for_pairs) {
    abort("too_few_periods", "For one series, this test needs {least_for_pairs}
      errors, but there are {nrow(errors)}.")
  }
  matrix(errors[seq_len(nrow(errors) %/% 2 * 2)], ncol = 2, byrow = TRUE)
}

# Twice the rows that decorrelate() needs.
least_for_pairs <- 16

angle_test <- function(tested) {
  errors <- joint_errors(tested)
  pairs <- utils::combn(ncol(errors), 2)
  statistics <- apply(pairs, 2, function(pair) {
    plane <- decorrelate(errors[, pair])
    watson(atan2(plane[, 2], plane[, 1]) / (2 * pi) + 0.5)
  })
  chances <- vapply(statistics, angle_tail, 1)
  test <- new_htest(
    tested, "Bivariate angle test of normality",
    statistic = c(U2 = max(statistics)), p.value = min(1, ncol(pairs) * chances)
  )
  test$pairs <- data.frame(
    first = pairs[1, ], second = pairs[2, ], statistic = statistics,
    p.value = chances
  )
  test
}

# How far fractions of a turn are from uniform, wherever the circle starts.
watson <- function(turns) {
  n <- length(turns)
  gaps <- sort(turns) - (seq_len(n) - 0.5) / n
  sum((gaps - mean(gaps))^2) + 1 / (12 * n)
}

# In the limit, harmonic k adds an exponential variate of mean 1 / (2 pi^2 k^2)
# to the statistic. Estimating the mean takes pi / 4 of the first, and the
# covariance half of the second. Those beyond the 30th count by their mean.
angle_tail <- function(statistic) {
  k <- 1:30
  means <- c(1 - pi / 4, 1 / 2, rep(1, length(k) - 2)) / (2 * pi^2 * k^2)
  rest <- 1 / 12 - sum(1 / (2 * pi^2 * k^2))
  weights <- vapply(k, function(j) prod(means[j] / (means[j] - means[-j])), 1)
  min(1, sum(weights * exp(-max(statistic - rest, 0) / means)))
}

radius_test <- function(tested) {
  errors <- decorrelate(joint_errors(tested))
  size <- ncol(errors)
  statistic <- radius_statistic(errors)
  # Beyond this many rows, the statistic's distribution hardly changes.
  rows <- min(nrow(errors), max(200, 10 * size))
  local_fixed_seed()
  simulated <- replicate(999, {
    sample <- matrix(stats::rnorm(rows * size), rows)
    sample <- t(sample) - colMeans(sample)
    root <- cpp_cholesky(tcrossprod(sample) / rows)
    radius_statistic(t(cpp_root_solve(root, sample, transpose = TRUE)))
  })
  new_htest(
    tested, "Radius test of normality",
    statistic = c(A2 = statistic),
    p.value = mean(c(TRUE, simulated >= statistic))
  )
}

# Anderson and Darling's, for uncorrelated `errors` of variance 1.
radius_statistic <- function(errors) {
  n <- nrow(errors)
  squares <- pmax(sort.int(rowSums(errors^2), method = "quick"), 1e-300)
  tails <- stats::pchisq(squares, ncol(errors), log.p = TRUE) +
    stats::pchisq(rev(squares), ncol(errors), lower.tail = FALSE, log.p = TRUE)
  -n - mean((2 * seq_len(n) - 1) * tails)
}

# Rows like those of test_table(); NULL if the errors cannot be paired.
paired_test_table <- function(tested) {
  tryCatch(
    {
      tests <- list(angle_test(tested), radius_test(tested))
      data.frame(
        test = c("angle", "radius"), lags = NA,
        statistic = vapply(tests, `[[`, 1, "statistic"), df = NA,
        p.value = vapply(tests, `[[`, 1, "p.value")
      )
    },
    sharecast_error = function(e) NULL
  )
}
