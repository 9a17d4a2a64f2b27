test_that("the gamma function's terms agree with R's", {
  x <- c(10^seq(-30, 15, by = 0.07), seq(0.05, 12, by = 0.05))
  expected <- cbind(lgamma(x), digamma(x), trigamma(x), psigamma(x, 2))
  size <- abs(expected) + rep(c(1, 1, 0, 0), each = length(x))
  expect_lt(max(abs(cpp_gamma_terms(x) - expected) / size), 1e-13)
})

test_that("the inverse link gives the reference values", {
  expect_near(
    dirichlet_link_inv(c(-8, 0.3), tau = c(0.5, 50)),
    rbind(
      c(0.07860901933, 0.2169984794, 0.2043925013),
      c(0.2130301888, 28.52582963, 21.26114018)
    ),
    1e-8
  )
})

test_that("the inverse link holds to 1e-10 over its whole range", {
  set.seed(1)
  cases <- expand.grid(
    tau = c(0.01, 0.9, 2, 101, 1e4, 1e8), size = c(1, 15, 700),
    parts = c(2, 5, 200)
  )
  for (i in seq_len(nrow(cases))) {
    eta <- cases$size[i] * c(sample(c(-1, 1), 1), runif(cases$parts[i] - 2, -1))
    alpha <- dirichlet_link_inv(eta, cases$tau[i])
    expect_lt(max(abs(alpha / plain_alpha(eta, cases$tau[i]) - 1)), 1e-10)
  }
})

test_that("the inverse link undoes the link for any alphas", {
  set.seed(2)
  for (parts in c(2, 3, 30)) {
    spread <- runif(2e4, 0, 4)
    alpha <- matrix(
      10^(runif(2e4, -2, 3) + spread * runif(2e4 * parts, -1)), 2e4
    )
    found <- dirichlet_link_inv(dirichlet_link(alpha), rowSums(alpha))
    # The link itself rounds a log-ratio of a million to ten digits.
    slack <- 1e-10 + 1e-14 / apply(alpha, 1, min)
    expect_true(all(abs(found / alpha - 1) < slack))
  }
})

test_that("the link keeps names, bases and missing rows", {
  alpha <- c(a = 2, b = 0.1, c = 7)
  eta <- dirichlet_link(alpha, base = "a")
  expect_equal(c(eta), digamma(alpha[2:3]) - digamma(2))
  expect_equal(dirichlet_link_inv(eta, 9.1), alpha)
  expect_equal(dirichlet_link_inv(rbind(NA, 0), 4), rbind(c(NA, NA), 2))
  expect_refusal(dirichlet_link_inv(1, 0), "argument", "tau")
  expect_refusal(dirichlet_link_inv(1e60, 1), "argument", "eta")
  expect_refusal(dirichlet_link_inv(diag(3), 1:2), "shape", "tau")
})

test_that("the density is the beta's for two parts, at any size of alpha", {
  for (size in 10^c(-5, -1, 0, 2, 6, 12)) {
    x <- 0.4 + c(-0.3, 0, 0.2) / sqrt(1 + size)
    expect_equal(
      dirichlet_density(cbind(x, 1 - x), size * c(2, 3), log = TRUE),
      dbeta(x, 2 * size, 3 * size, log = TRUE),
      tolerance = 1e-9
    )
  }
})

test_that("the density agrees with DirichletReg", {
  skip_if_not_installed("DirichletReg")
  set.seed(1)
  alpha <- matrix(exp(rnorm(400, 1, 1.5)), 100)
  x <- proportions(matrix(runif(400), 100), 1)
  expect_equal(
    dirichlet_density(100 * x, alpha, log = TRUE),
    DirichletReg::ddirichlet(x, alpha, log = TRUE),
    tolerance = 1e-12
  )
})

test_that("the density handles edges, tiny shares, names and gaps", {
  edge <- function(a) dirichlet_density(c(0, 1), c(a, 3))
  expect_equal(sapply(c(0.5, 1, 2), edge), dbeta(0, c(0.5, 1, 2), 3))
  expect_equal(
    dirichlet_density(c(-5000, 0), c(0.001, 1), log = TRUE, log_shares = TRUE),
    log(0.001) + 0.999 * 5000
  )
  expect_equal(
    dirichlet_density(rbind(c(a = 1, b = 3), NA), c(b = 5, a = 2)),
    c(dbeta(0.25, 2, 5), NA)
  )
  expect_refusal(dirichlet_density(1:2, c(1, 0)), "argument", "positive")
  expect_refusal(dirichlet_density(1:2, 1:3), "shape", "alpha")
  expect_refusal(dirichlet_density(c(-1, 2), 1:2), "negative")
})

test_that("draws have beta margins and the moments of Proposition 1", {
  set.seed(1)
  alpha <- c(a = 0.3, b = 1, c = 8)
  logs <- dirichlet_draw(2e5, alpha, log = TRUE)
  x <- exp(logs)
  expect_near(rowSums(x), rep(1, 2e5), 1e-14)
  for (j in 1:3) {
    expect_gt(ks.test(x[, j], pbeta, alpha[j], sum(alpha[-j]))$p.value, 0.001)
  }
  samples <- list(share = x, log = logs, alr = share_alr(x), clr = share_clr(x))
  for (scale in names(samples)) {
    exact <- dirichlet_moments(alpha, scale)
    expect_equal(colMeans(samples[[scale]]), exact$mean, tolerance = 0.01)
    expect_equal(cov(samples[[scale]]), exact$covariance, tolerance = 0.02)
  }
})

test_that("draws in logs survive alphas whose shares underflow", {
  set.seed(1)
  logs <- dirichlet_draw(1e5, c(1e-4, 1), log = TRUE)
  expect_gt(ks.test(-logs[, 1], pexp, 1e-4)$p.value, 0.001)
})

test_that("draws follow the seed, whatever the number of threads", {
  draw <- function(threads) {
    withr::local_options(sharecast.threads = threads)
    withr::with_seed(1, dirichlet_draw(3000, 1:3))
  }
  expect_identical(draw(1), draw(2))
  expect_equal(dim(dirichlet_draw(0, 1:3)), c(0, 3))
  expect_refusal(dirichlet_draw(5, diag(2) + 1), "shape", "2 rows")
  expect_refusal(dirichlet_draw(5, c(1, NA)), "argument", "positive")
})
