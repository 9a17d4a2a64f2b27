test_that("the angle and radius statistics follow their definitions", {
  withr::local_seed(1)
  x <- matrix(rt(120, 5), 40) %*% chol(0.5 + diag(3))
  z <- sort(pchisq(mahalanobis(x, colMeans(x), cov(x) * 39 / 40), 3))
  expect_equal(
    normality_test(x, method = "radius")$statistic,
    c(A2 = -40 - mean((2 * 1:40 - 1) * log(z * (1 - rev(z)))))
  )
  # Aitchison's coordinates differ from the principal ones by a turn.
  u <- scale(prcomp(x[, c(1, 3)])$x)
  z <- sort(atan2(u[, 2], u[, 1]) / (2 * pi)) + 0.5
  watson <- sum((z - (2 * 1:40 - 1) / 80)^2) + 1 / 480 - 40 * (mean(z) - 0.5)^2
  test <- normality_test(x, method = "angle")
  expect_equal(test$pairs$statistic[2], watson)
  expect_equal(test$p.value, min(1, 3 * test$pairs$p.value))
})

test_that("the angle test has its size, and both tests have power", {
  withr::local_seed(2)
  chance <- function(x, method) normality_test(x, method = method)$p.value
  chances <- replicate(1000, chance(matrix(rnorm(100), 50), "angle"))
  expect_near(c(mean(chances < 0.05), mean(chances < 0.5)), c(0.05, 0.5), 0.03)
  expect_lt(chance(matrix(rexp(400), 200), "angle"), 0.001)
  expect_lt(chance(matrix(rt(600, 3), 300), "radius"), 0.01)
  normal <- matrix(rnorm(600), 300)
  seed <- .Random.seed
  expect_gt(chance(normal, "radius"), 0.05)
  expect_identical(.Random.seed, seed)
})

test_that("one series is tested in consecutive pairs", {
  fit <- csc_model(AirPassengers, order = c(1, 0))
  pairs <- t(matrix(na.omit(c(residuals(fit, "standard"))), 2))
  found <- total_diagnostics(fit)
  for (k in 1:2) {
    test <- normality_test(pairs, method = c("angle", "radius")[k])
    expect_equal(found$paired_tests$p.value[k], test$p.value)
  }
  expect_output(print(found), "Normality \\(radius\\)")
  short <- holt_winters(Nile[1:14], beta = FALSE, gamma = FALSE)
  expect_null(total_diagnostics(short)$paired_tests)
  expect_refusal(normality_test(short, method = "angle"), "too_few_periods")
  expect_refusal(normality_test(fit, method = "shape"), "argument", "radius")
})
