test_that("least squares agrees with lm.fit(), aliased columns included", {
  withr::local_seed(1)
  for (rows in c(3, 8, 60)) {
    x <- matrix(rnorm(rows * 4), rows) %*% diag(c(1e-6, 1, 1e6, 1))
    x <- cbind(0, x[, 1:2], x[, 1] - 5 * x[, 2], x[, 3:4], 1e9 * x[, 4])
    y <- matrix(rnorm(rows * 2), rows)
    peer <- lm.fit(x, y)
    fit <- cpp_least_squares(x, y, 1e-7)
    lost <- unname(which(is.na(peer$coefficients[, 1])))
    expect_identical(fit$aliased, lost)
    expect_identical(cpp_aliased_columns(x, 1e-7), lost)
    expect_equal(fit$coefficients[-lost, ], unname(peer$coefficients[-lost, ]))
    expect_true(all(fit$coefficients[lost, ] == 0))
    expect_equal(fit$residuals, peer$residuals)
    expect_equal(crossprod(fit$root), crossprod(x[, -lost]))
    expect_equal(
      cpp_least_squares(x, y[, 2], 1e-7)$coefficients, fit$coefficients[, 2]
    )
  }
})

test_that("least squares takes no columns, and refuses missing values", {
  fit <- cpp_least_squares(matrix(0, 3, 0), c(1, 2, 3), 1e-7)
  expect_identical(fit$residuals, c(1, 2, 3))
  expect_identical(fit$coefficients, numeric())
  expect_error(cpp_aliased_columns(cbind(c(1, NA)), 1e-7), "finite")
})

test_that("factorisations agree with R's own", {
  withr::local_seed(2)
  for (size in c(1, 2, 4, 40)) {
    x <- crossprod(matrix(rnorm(50 * size), 50))
    b <- rnorm(size)
    before <- x + 0
    root <- cpp_cholesky(x)
    expect_equal(root, chol(x))
    expect_equal(information_root(x), root)
    expect_equal(information_inverse(x), solve(x))
    expect_equal(cpp_root_solve(root, b), backsolve(root, b))
    expect_equal(cpp_root_solve(root, x, TRUE), root)
    expect_equal(cpp_solve(x + upper.tri(x), b), solve(x + upper.tri(x), b))
    spectrum <- cpp_symmetric_eigen(x, TRUE)
    expect_equal(spectrum$values, eigen(x)$values)
    expect_equal(abs(spectrum$vectors), abs(eigen(x)$vectors))
    expect_identical(x, before)
  }
})

test_that("a singular matrix is reported, or given a huge variance", {
  expect_null(cpp_cholesky(matrix(1, 2, 2)))
  expect_null(cpp_cholesky(matrix(NaN, 2, 2)))
  expect_null(cpp_solve(matrix(1, 2, 2), c(1, 2)))
  expect_equal(diag(information_inverse(diag(c(4, 0)))), c(0.25, 1e10))
  expect_identical(dim(information_inverse(matrix(0, 0, 0))), c(0L, 0L))
  expect_true(all(is.nan(cpp_symmetric_eigen(matrix(Inf, 2, 2))$values)))
})

test_that("the largest root is that of the characteristic polynomial", {
  phi <- c(0.5, -0.9, 0.3)
  expect_equal(cpp_largest_root(rbind(phi)), 1 / min(Mod(polyroot(c(1, -phi)))))
  expect_equal(cpp_largest_root(cbind(diag(0, 2), diag(c(0.25, -0.81)))), 0.9)
  expect_identical(cpp_largest_root(matrix(0, 2, 0)), 0)
  expect_identical(cpp_largest_root(cbind(NaN)), Inf)
})

test_that("compositional regression keeps its digits on a nearly exact fit", {
  withr::local_seed(3)
  data <- data.frame(u = rnorm(300), w = runif(300, 0.5, 2))
  data$v <- data$u + 1e-2 * rnorm(300)
  noise <- matrix(rnorm(900, sd = 1e-6), 300)
  data$Y <- exp(outer(data$u, c(0, 1, 3)) + outer(data$v, c(1, 0, 2)) + noise)
  fit <- share_coda(Y ~ u + v, data, weights = w)
  peers <- lapply(1:2, function(j) {
    lm(share_ilr(Y)[, j] ~ u + v, data, weights = w)
  })
  table <- unname(do.call(rbind, lapply(peers, function(x) coef(summary(x)))))
  expect_near(unname(coef(fit) - table[, 1]) / table[, 2], numeric(6), 1e-4)
  expect_near(unname(sqrt(diag(vcov(fit))) / table[, 2]), rep(1, 6), 1e-6)
})
