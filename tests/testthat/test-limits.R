test_that("what is too large is refused before it is allocated", {
  refuse <- function(code, pattern) expect_refusal(code, "too_large", pattern)
  n <- 9000
  sparse <- data.frame(
    time = 15 * (1:n) + 1:n %% 2, part = paste(1:n), value = 1
  )
  refuse(shares(sparse, "time", "part"), "cells")
  refuse(shares(matrix(1, 2, 10001)), "10,001 parts")
  wide <- matrix(1:501, 5, 501)
  refuse(share_ets(wide), "501 parts")
  refuse(share_darma(wide), "501 parts")
  refuse(share_basis(1e5), "basis")
  rows <- data.frame(a = 1:6e4, b = 2, c = 3, id = paste(1:6e4), set = 1)
  refuse(share_mnl(cbind(a, b, c) ~ id, rows), "identifier")
  refuse(share_mnl(a | set ~ log(a), rows), "60,000 parts")
  refuse(
    share_coda(value | time %% 2 ~ time, sparse[1:2000, ], part = "part"), "."
  )
  refuse(holt_winters(1:1e5, frequency = 2e4), "season")
  fit <- holt_winters(co2)
  refuse(forecast(fit, 1e6), "4 GB")
  refuse(predict(fit, n.ahead = 1e9), "periods")
  refuse(simulate(fit, 1e8), "simulated")
  refuse(simulate(share_varma(seats(), c(1, 0)), 1e8), "simulated")
  truth <- darma_parameters(0, 0.5, tau = 50)
  refuse(simulate(truth, n = 2e9, burn_in = 2e9), "simulated")
  refuse(sharecast(seats(), 2e9), "periods")
  refuse(sharecast(seats(), 2e6), "simulated")
  refuse(share_naive(seats(), nsim = 1e9), "simulated")
  refuse(dirichlet_draw(1e9, 1:3), "simulated")
  refuse(backtest(matrix(1, 3e4, 2), share_naive, 1e4, 10, nsim = 1), "scores")
  refuse(
    sharecast(rows[1:4], 100, by = "id", keep_draws = TRUE), "simulated"
  )
  regression <- list(a = fit_stores(share_mci))
  refuse(cross_validate(regression, times = 1e9), "splits")
})

test_that("a file that is too large is refused unread", {
  skip_on_os("windows")
  file <- withr::local_tempfile()
  connection <- file(file, "wb")
  seek(connection, 1.1e9, rw = "write")
  writeBin(as.raw(10), connection)
  close(connection)
  expect_refusal(read_market(file), "too_large", "1 GB")
})
