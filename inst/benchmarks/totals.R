# The models of one series against base R. From the repository's root:
#   Rscript inst/benchmarks/totals.R
source("inst/benchmarks/common.R")
library(sharecast)

for (seasonal in c("multiplicative", "additive")) {
  ours <- function() holt_winters(AirPassengers, seasonal = seasonal)
  peer <- function() HoltWinters(AirPassengers, seasonal = seasonal)
  times <- time_together(ours, peer)
  report(
    paste("Holt-Winters on AirPassengers,", seasonal), times[1], times[2],
    "stats::HoltWinters"
  )
  cat(sprintf("  SSE %.4f against %.4f\n", ours()$SSE, peer()$SSE))
}

# The peer runs in a bare loop, and so pays nothing for the scoring.
rolling <- function(x, initial, name) {
  ours <- function() {
    model <- function(x) csc_model(x, order = c(3, 0))
    backtest_totals(x, model, h = 12, initial = initial)
  }
  peer <- function() {
    for (origin in initial:(length(x) - 1)) {
      past <- ts(log(x[seq_len(origin)]), frequency = 12)
      predict(arima(past, c(0, 1, 1), c(0, 1, 1)), n.ahead = 12)
    }
  }
  times <- time_together(ours, peer, rounds = 5)
  report(
    sprintf("CSC(1) + AR(3) from %d origins of %s", length(x) - initial, name),
    times[1], times[2], "stats::arima's airline model"
  )
}
rolling(AirPassengers, 96, "AirPassengers")
rolling(window(co2, end = c(1984, 12)), 168, "co2's first 312 months")

cat("\nGrowth with the length of the series\n")
fits <- list(
  "holt_winters" = quote(holt_winters(x)),
  "CSC(1) + AR(3)" = quote(csc_model(x, order = c(3, 0))),
  "CSC(1) + ARMA(1, 1)" = quote(csc_model(x, order = c(1, 1)))
)
for (periods in 10^(3:5)) {
  setup <- bquote({
    set.seed(1)
    noise <- arima.sim(list(ar = 0.8), .(periods), sd = 0.02)
    x <- ts(
      100 * exp(0.2 * sin(seq_along(noise) * pi / 6) + noise), frequency = 12
    )
  })
  eval(setup)
  for (name in names(fits)) {
    seconds <- time_together(function() eval(fits[[name]]), rounds = 5)
    cat(sprintf(
      "  %-20s %6d periods: %7.1f ms, %5.1f MB\n", name, periods, 1e3 * seconds,
      peak_memory(setup, fits[[name]]) / 1e6
    ))
  }
}
