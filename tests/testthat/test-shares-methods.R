test_that("subsets keep the totals and the calendar", {
  y <- seats()
  totals <- unname(rowSums(Seatbelts[, colnames(y)]))
  expect_equal(share_totals(y[5:7, ]), totals[5:7])
  expect_equal(share_totals(tail(y, 2)), tail(totals, 2))
  expect_equal(time(head(y, -190)), as.Date(c("1969-01-01", "1969-02-01")))
  expect_equal(window(y, "1970 Q2", c(1970, 6)), y[16:18, ])
  expect_equal(window(y, 1970, 1970), y[13:24, ])
  expect_equal(frequency(y[1:2, ]), 12)
})

test_that("choosing parts closes the rows again", {
  y <- seats()
  expect_equal(
    as.matrix(y[, c("rear", "front")]),
    as.matrix(shares(Seatbelts[, c("rear", "front")]))
  )
  expect_equal(share_totals(y[1, 2:3]), sum(Seatbelts[1, c("front", "rear")]))
  expect_equal(y[, "rear"], as.matrix(y)[, "rear"])
})

test_that("assignment keeps shares valid, and arithmetic gives a matrix", {
  y <- seats()
  y[2, 1] <- 0
  expect_equal(rowSums(y), rep(1, 192))
  expect_refusal(y[2, 1] <- -1, "negative")
  expect_identical(100 * y, 100 * as.matrix(y))
  expect_identical(sqrt(y), sqrt(as.matrix(y)))
  expect_identical(diff(y), diff(as.matrix(y)))
  expect_identical(t(y), t(as.matrix(y)))
})

test_that("bad subscripts and windows are refused", {
  expect_refusal(seats()[200, ], "subscript", "period")
  expect_refusal(seats()[, "boot"], "subscript", "part")
  expect_refusal(window(seats(), 2001), "too_few_periods", "1984-12")
  expect_refusal(window(seats(), "soon"), "time", "start")
})

test_that("shares print, summarise and convert", {
  y <- quietly(shares(windows_usage))
  expect_output(print(y), "8 parts in 168 periods, 2003-03 to 2017-02")
  expect_equal(summary(y)$first[8], as.Date("2015-08-01"))
  expect_equal(as.matrix(quietly(shares(as.data.frame(y)))), as.matrix(y))
})

test_that("an object from a newer format is refused", {
  y <- structure(seats(), format_version = 99L)
  expect_refusal(share_ets(y), "format_version", "newer")
})
