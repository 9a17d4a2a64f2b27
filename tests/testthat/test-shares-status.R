market <- function(c) cbind(a = 1:6, b = 6:1, c = c)

test_that("zeros and NA before a first value mean not yet on the market", {
  y <- shares(market(c(NA, 0, NA, 1, 1, 1)))
  expect_equal(y[1:3, "c"], c(0, 0, 0))
  expect_equal(share_totals(y), c(7, 7, 7, 8, 8, 8))
})

test_that("a part is gone after its last value, unless it is named active", {
  for (ending in list(c(1, 1, 0), c(1, NA, 0), c(NA, NA, NA))) {
    x <- 100 * market(c(1, 2, 1, ending))
    expect_note(y <- shares(x), "gone", '"c".*active')
    expect_equal(predict(quietly(share_ets(y)), n.ahead = 1)[, "c"], 0)
  }
  fit <- quietly(share_ets(market(c(1, 2, 1, 1, 1, 0)), active = "c"))
  expect_gt(predict(fit, n.ahead = 1)[, "c"], 0.01)
  expect_true(quietly(share_ets(x, active = "c"))$active[3])
})

test_that("one or two final NAs are a late report, unless it is named gone", {
  x <- market(c(1, 2, 1, 1, NA, NA))
  expect_note(y <- shares(x), "late", '"c".*gone')
  expect_equal(share_totals(y)[4:6], c(8, NA, NA))
  expect_gt(predict(quietly(share_ets(y)), n.ahead = 1)[, "c"], 0.01)
  expect_equal(shares(x, gone = "c")[5:6, "c"], c(0, 0))
})

test_that("an NA in between leaves only the ratios of the others", {
  y <- shares(market(c(1, NA, 1, 1, 1, 1)))
  expect_equal(as.matrix(y)[2, ], c(a = 2 / 7, b = 5 / 7, c = NA))
  expect_true(is.na(share_totals(y)[2]))
})

test_that("a period of zeros is not observed", {
  x <- market(1)
  x[3, ] <- 0
  expect_note(y <- shares(x), "not_observed", "period 3")
  expect_true(all(is.na(y[3, ])))
})

test_that("no row in between is a zero, which a fitter replaces", {
  long <- data.frame(t = rep(1:6, 3), p = rep(1:3, each = 6), v = c(market(1)))
  y <- shares(long[-15, ], "t", "p", "v")
  expect_equal(unname(y[3, 3]), 0)
  expect_note(share_ets(y), "zeros_replaced", '"3" in 3')
  expect_refusal(share_ets(y, zeros = "error"), "zero", '"3" in 3')
})

test_that("a part that is never positive is mentioned and kept at 0", {
  expect_note(y <- shares(market(0)), "never_present", '"c"')
  expect_equal(y[, "c"], numeric(6))
})

test_that("entries and exits are decided afresh in a window", {
  y <- shares(100 * market(c(1, 2, 1, 1, 0, 1)))
  expect_note(share_ets(head(y, 5)), "gone", '"c"')
})
