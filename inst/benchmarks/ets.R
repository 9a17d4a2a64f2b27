# Exponential smoothing against package forecast, and its forecast against the
# bare random numbers:
#   Rscript inst/benchmarks/ets.R
library(sharecast)
source("inst/benchmarks/common.R")

markets <- quote({
  trending <- function(periods, parts) {
    errors <- matrix(stats::rnorm(periods * parts, sd = 0.03), periods)
    sums <- apply(errors, 2, cumsum)
    logs <- errors + rbind(0, 0.5 * sums + 0.05 * apply(sums, 2, cumsum))[
      seq_len(periods),
    ]
    shares(exp(logs))
  }
  set.seed(1)
  wide <- trending(200, 30)
  fit <- share_ets(trending(200, 10), "trend")
  forecast(fit, h = 2, nsim = 10)
})
invisible(eval(markets))

ratios <- share_alr(wide)
times <- time_together(
  function() share_ets(wide, "trend"),
  function() apply(ratios, 2, forecast::ets, model = "AAN", damped = FALSE)
)
report(
  "Local trend, 30 parts by 200 periods", times[1], times[2],
  "forecast::ets() on 29 log-ratios"
)

job <- "Forecast of 10 parts, 24 steps and 10,000 paths"
for (threads in 2:1) {
  options(sharecast.threads = threads)
  times <- time_together(
    function() forecast(fit, h = 24, nsim = 10000),
    function() stats::rnorm(2.4e6)
  )
  report(
    paste0(job, "; threads: ", threads), times[1], times[2], "rnorm(2.4e6)"
  )
}
memory <- peak_memory(markets, quote(forecast(fit, h = 24, nsim = 10000)))
report(paste0(job, "; peak memory"), memory, 8 * 2.4e6, "the draws", "MB")
