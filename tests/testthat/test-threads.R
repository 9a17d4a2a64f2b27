test_that("a forked child forecasts as its parent does, after threads ran", {
  skip_on_os("windows")
  fit <- share_ets(seats(), "level", "none")
  expected <- predict(fit, n.ahead = 3)
  job <- parallel::mcparallel(predict(fit, n.ahead = 3))
  result <- parallel::mccollect(job, wait = FALSE, timeout = 60)
  if (is.null(result)) {
    tools::pskill(job$pid)
  }
  expect_identical(result[[1]], expected)
})

test_that("a fit is the same on one thread as on two", {
  fit_on <- function(threads) {
    withr::local_options(sharecast.threads = threads)
    share_ets(seats(), "damped")
  }
  expect_identical(fit_on(1), fit_on(2))
})
