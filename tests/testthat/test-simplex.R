sample_parts <- function(rows = 20, parts = 5) {
  matrix(
    exp(rnorm(rows * parts)), rows, dimnames = list(NULL, letters[1:parts])
  )
}

test_that("the toolkit agrees with compositions to 1e-12", {
  skip_if_not_installed("compositions")
  withr::local_options(robust = FALSE)
  set.seed(1)
  agrees <- function(ours, theirs) {
    expect_near(c(ours), c(unclass(theirs)), 1e-12)
  }
  for (parts in c(3, 5, 20)) {
    x <- sample_parts(20, parts)
    y <- sample_parts(20, parts)
    z <- matrix(rnorm(20 * (parts - 1)), 20)
    a <- compositions::acomp(x)
    b <- compositions::acomp(y)
    agrees(share_close(x), compositions::clo(x))
    agrees(share_alr(x), compositions::alr(a))
    agrees(share_alr(x, 2), compositions::alr(a, ivar = 2))
    agrees(share_clr(x), compositions::clr(a))
    agrees(share_ilr(x), compositions::ilr(a))
    agrees(share_basis(parts), compositions::ilrBase(D = parts))
    agrees(share_alr_inv(z), compositions::alrInv(z))
    agrees(share_clr_inv(z), compositions::clrInv(z))
    agrees(share_ilr_inv(z), compositions::ilrInv(z))
    agrees(share_perturb(x, y), compositions::perturbe(a, b))
    agrees(share_power(x, -1.7), compositions::power.acomp(a, -1.7))
    agrees(share_inner(x, y), compositions::scalar(a, b))
    agrees(share_norm(x), compositions::norm(a))
    agrees(share_distance(x), compositions::dist(a))
    agrees(share_centre(x), mean(a))
    agrees(share_total_variance(x), compositions::mvar(a))
    agrees(
      share_amalgamate(x, list(ab = c("a", "b")))[, "ab"],
      compositions::groupparts(compositions::rcomp(x), ab = c("a", "b"))[, "ab"]
    )
    map <- crossprod(share_clr(y))
    map <- map / max(map)
    agrees(share_product(map, x), compositions::clrInv(share_clr(x) %*% map))
  }
})

test_that("a partition's balances agree with compositions", {
  skip_if_not_installed("compositions")
  set.seed(2)
  x <- sample_parts(10, 4)
  signs <- rbind(c(1, 1, -1, -1), c(1, -1, 0, 0), c(0, 0, 1, -1))
  basis <- compositions::gsi.buildilrBase(t(signs))
  expected <- c(unclass(compositions::ilr(x, basis)))
  expect_near(c(share_ilr(x, signs)), expected, 1e-12)
  expect_near(c(share_ilr(x, basis)), expected, 1e-12)
})

test_that("pivot coordinates and the matrix product follow their formulas", {
  x <- c(a = 1, b = 2, c = 8)
  expect_equal(
    unname(c(share_ilr(x, "pivot"))),
    c(sqrt(2 / 3) * log(1 / 4), sqrt(1 / 2) * log(2 / 8))
  )
  map <- rbind(u = c(1, -1, 0), v = c(0, 2, -2))
  expect_equal(share_product(map, x), c(u = 8, v = 1) / 9)
})

test_that("inverses lead back, with the names, base and basis", {
  set.seed(3)
  x <- share_close(sample_parts())
  expect_equal(share_alr_inv(share_alr(x, "b")), x)
  expect_equal(share_clr_inv(share_clr(x)), x)
  expect_equal(share_ilr_inv(share_ilr(x, "pivot")), x)
  expect_equal(share_alr_inv(share_alr(x[1, ])), x[1, ])
  expect_equal(share_alr_inv(c(1000, 999)), c(plogis(1), plogis(-1), 0))
  expect_output(print(share_alr(x[1, ], "b")), "<alr to b>")
})

test_that("named parts are matched by name", {
  expect_equal(
    share_perturb(c(a = 1, b = 1), c(b = 3, a = 1)), c(a = 0.25, b = 0.75)
  )
  expect_equal(share_distance(c(a = 1, b = 2), c(b = 4, a = 2)), 0)
  expect_refusal(share_inner(c(a = 1, b = 1), c(a = 1, z = 1)), "unknown_part")
})

test_that("merging keeps the totals of shares", {
  y <- quietly(shares(windows_usage))
  lumped <- share_lump(y, keep = 2)
  expect_equal(colnames(lumped), c("WinXP", "Win7", "Other"))
  expect_equal(lumped[, "Win7"], y[, "Win7"])
  expect_equal(share_totals(lumped), share_totals(y))
  expect_equal(
    share_lump(c(a = 97, b = 1, c = 2), 0.05), c(a = 0.97, Other = 0.03)
  )
  expect_refusal(share_amalgamate(y, list(u = 1:2, v = 2:3)), "duplicate")
  expect_refusal(share_amalgamate(y, list(all = 1:8)), "too_few_parts")
})

test_that("zero rules follow their definitions", {
  x <- rbind(c(0, 0.2, 0.8), c(0.01, 0.3, 0.69), c(0.001, 0.399, 0.6))
  replaced <- share_replace_zeros(x)
  expect_equal(replaced[1, ], c(0.00065, 0.99935 * c(0.2, 0.8)))
  expect_equal(replaced[-1, ], x[-1, ])
  raised <- share_replace_zeros(x, "threshold", 0.005)
  expect_equal(raised[3, ], c(0.005, 0.995 * c(0.399, 0.6) / 0.999))
  expect_equal(raised[2, ], x[2, ])
  y <- shares(cbind(a = c(0, 1, 0, 1), b = 9))
  expect_equal(share_replace_zeros(y)[, "a"], c(0, 0.1, 0.065, 0.1))
  skip_if_not_installed("DirichletReg")
  squeezed <- suppressWarnings(DirichletReg::DR_data(x))
  expect_near(c(share_replace_zeros(x, "squeeze")), c(unclass(squeezed)), 1e-12)
})

test_that("the toolkit refuses what has no log-ratio", {
  expect_refusal(
    share_ilr(c(0, 0.2, 0.8)), "zero", "row 1.*share_replace_zeros"
  )
  expect_refusal(share_clr(c(-1, 2)), "negative")
  expect_refusal(share_alr(c(Inf, 2)), "infinite")
  expect_refusal(share_alr(1), "too_few_parts")
  expect_refusal(share_alr("a"), "argument")
  expect_refusal(share_close(c(0, 0)), "zero")
  expect_refusal(share_perturb(1:2, 1:3), "shape")
  expect_refusal(share_basis(3, rbind(c(1, -1, 0), c(0, 1, -1))), "basis")
  expect_refusal(share_replace_zeros(1:3, "threshold", 0.5), "argument")
  expect_refusal(share_replace_zeros(c(0, 1, 2)), "zero", "Never positive")
})
