test_that("the portmanteau test is vars' Box-Pierce test plus its correction", {
  skip_if_not_installed("vars")
  peer <- vars::serial.test(vars::VAR(share_alr(spending())[, ], 2), 12)$serial
  test <- portmanteau_test(share_varma(spending(), c(2, 0), "ilr"), 12)
  expect_equal(
    test$statistic, peer$statistic + 4 * 78 / 202, ignore_attr = TRUE
  )
  expect_equal(test$parameter, peer$parameter, ignore_attr = TRUE)
})

test_that("for one series it is Box.test plus the correction", {
  set.seed(1)
  x <- rnorm(80)
  test <- portmanteau_test(x, 6, parameters = 2)
  expect_equal(test$statistic, Box.test(x, 6)$statistic + 21 / 80)
  expect_equal(test$parameter, c(df = 4))
})

test_that("the normality test agrees with mvnTest", {
  skip_if_not_installed("mvnTest")
  fit <- share_darma(spending(), c(2, 0))
  errors <- share_alr(spending())[-(1:2), ] - darma_paths(fit)$eta
  for (x in list(errors, as.matrix(iris[1:50, 1:4]))) {
    expect_equal(normality_test(x)$statistic[[1]], mvnTest::DH.test(x)@DH)
  }
  expect_equal(
    normality_test(fit, standardise = FALSE)$p.value,
    normality_test(errors)$p.value
  )
})

test_that("both tests have their size under each model", {
  size <- function(make_fit, runs = 300) {
    rowMeans(
      replicate(runs, share_diagnostics(make_fit(), 12)$tests$p.value) < 0.05
    )
  }
  set.seed(1)
  small <- darma_parameters(c(0.1, -0.2), 0.5, tau = 6)
  gaussian <- varma_parameters(c(0, 0), 0.5, covariance = diag(2) + 1)
  sizes <- c(
    size(function() share_darma(simulate(small, n = 200)[[1]], c(1, 0))),
    size(function() share_varma(simulate(gaussian, n = 200)[[1]], c(1, 0))),
    size(function() share_ets(simulate_market(200, 3), "level"))
  )
  expect_near(sizes, rep(0.05, 6), 3 * sqrt(0.05 * 0.95 / 300))
})

test_that("both tests reject what they should", {
  set.seed(1)
  fit <- share_darma(lively_shares(), c(0, 0))
  expect_lt(portmanteau_test(fit)$p.value, 1e-10)
  expect_lt(normality_test(matrix(rt(600, 3), 300))$p.value, 1e-10)
})

test_that("quantile residuals ignore the base and the order of the parts", {
  fit <- share_darma(spending(), c(1, 0))
  other <- update(fit, y = spending()[, 3:1], link = "clr")
  expect_equal(
    share_diagnostics(other)$tests, share_diagnostics(fit)$tests,
    tolerance = 1e-6
  )
})

test_that("quantile residuals are normal even where shares underflow", {
  set.seed(1)
  alpha <- matrix(c(1e-4, 0.002, 3), 5000, 3, byrow = TRUE)
  residuals <- quantile_residuals(
    dirichlet_draw(5000, alpha, log = TRUE), alpha
  )
  expect_gt(ks.test(c(residuals), pnorm)$p.value, 0.001)
  expect_lt(abs(cor(residuals)[1, 2]), 0.05)
})

test_that("a ragged market is tested on its largest complete table", {
  set.seed(1)
  x <- simulate_market(100, 4)
  x[1:85, 2] <- 0
  x[40, ] <- NA
  fit <- quietly(share_ets(x, "level"))
  found <- share_diagnostics(fit, c(4, 8))
  expect_equal(found$parts, c("p1", "p3", "p4"))
  expect_equal(found$tests$df, c(15, 31, 4))
  expect_equal(found$rss, colSums(residuals(fit)^2, na.rm = TRUE))
  expect_output(print(found), "lag 8.*Normality.*cover p1, p3 and p4.*p2")
})

test_that("long names of parts are wrapped", {
  set.seed(1)
  x <- simulate_market(60, 4)
  colnames(x) <- paste("The brand with the long name", 1:4)
  lines <- capture.output(portmanteau_test(share_ets(x, "level")))
  expect_lte(max(nchar(lines)), 80)
  expect_match(paste(trimws(lines), collapse = " "), enumerate(colnames(x)))
})

test_that("one series' errors need not be standardised", {
  fit <- csc_model(AirPassengers, order = c(1, 0))
  expect_equal(
    share_diagnostics(fit, 12, standardise = FALSE)$tests$statistic[1],
    unname(Box.test(na.omit(residuals(fit)), 12, "Ljung-Box")$statistic)
  )
})

test_that("what cannot be tested is refused", {
  fit <- share_varma(spending(), c(2, 0))
  expect_refusal(portmanteau_test(fit, 2), "argument", "at least 3")
  expect_refusal(portmanteau_test(fit, 500), "argument", "201")
  expect_refusal(normality_test(diag(3)), "too_few_periods", "8")
  expect_refusal(normality_test(cbind(1:20, 2 * 1:20)), "degenerate")
  expect_refusal(normality_test("a"), "argument", "numeric")
})
