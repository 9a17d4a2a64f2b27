test_that("a ternary diagram marks the arithmetic and the geometric mean", {
  x <- cbind(a = c(8, 1, 1, 6), b = c(1, 8, 2, 3), c = c(1, 1, 7, 1)) / 10
  marks <- function(x) {
    plot <- quietly(autoplot(shares(x), "ternary"))
    plot$layers[[length(plot$layers) - 1]]$data
  }
  centre <- apply(x, 2, prod)^(1 / 4)
  means <- unname(rbind(colMeans(x), centre / sum(centre)))
  expected <- data.frame(
    x = means[, 2] + means[, 3] / 2, y = means[, 3] * sqrt(3) / 2,
    mean = c("Arithmetic", "Geometric")
  )
  expect_equal(marks(x), expected)
  # A gap counts in neither mean, and a zero only in the first.
  expect_equal(marks(rbind(x[1:2, ], NA, x[3:4, ])), expected)
  zero <- marks(rbind(x[1:2, ], c(0, 0.5, 0.5), x[3:4, ]))
  expect_equal(zero[2, 1:2], expected[2, 1:2])
  expect_gt(zero$y[1], expected$y[1])
  expect_match(zero$mean[2], "no zeros")
})
