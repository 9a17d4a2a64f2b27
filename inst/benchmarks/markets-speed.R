# Times many pooled markets of 4 parts and 30 years: against forecast::ets() on
# each share, as their number grows, and on two workers. From the repository's
# root:
#   Rscript inst/benchmarks/markets-speed.R [peer] [growth] [workers]
library(sharecast)
for (file in c("common", "inputs")) {
  source(sprintf("inst/benchmarks/%s.R", file))
}
sections <- c("peer", "growth", "workers")
if (length(commandArgs(TRUE)) > 0) {
  sections <- intersect(sections, commandArgs(TRUE))
}
ours <- quote(sharecast(data, 5, by = "shop", time = "year"))
on_threads <- function(threads) {
  withr::with_options(list(sharecast.threads = threads), eval(ours))
}
set.seed(1)

if ("peer" %in% sections) {
  data <- small_markets(1000)
  # The peer takes the same time for each market, so it is given one in 20.
  some <- split(data[-(1:2)], data$shop)[seq(1, 1000, 20)]
  times <- time_together(list(
    two = function() on_threads(2), one = function() on_threads(1),
    ets = function() {
      lapply(some, function(x) {
        lapply(x / rowSums(x), function(y) {
          forecast::forecast(forecast::ets(y), 5)
        })
      })
    }
  )) * c(1, 1, 20)
  cat(sprintf(
    "1,000 markets: ets() %.1f s; ours %.2f s (%.0f times faster), and on one
    thread %.2f s (%.0f times)\n", times[3], times[1], times[3] / times[1],
    times[2], times[3] / times[2]
  ))
}

# Each size runs in a fresh process, whose whole peak of memory is given.
if ("growth" %in% sections) {
  for (markets in c(1e3, 1e4, 1e5)) {
    script <- tempfile(fileext = ".R")
    writeLines(deparse(bquote({
      library(sharecast)
      source("inst/benchmarks/inputs.R")
      data <- small_markets(.(markets))
      seconds <- system.time(.(ours))[["elapsed"]]
      peak <- grep("VmHWM", readLines("/proc/self/status"), value = TRUE)
      cat(sprintf(
        "%d markets: %.1f s, %.0f MB\n", .(markets), seconds,
        as.numeric(gsub("\\D", "", peak)) * 1024 / 1e6
      ))
    })), script)
    system2(file.path(R.home("bin"), "Rscript"), script)
  }
}

if ("workers" %in% sections) {
  data <- small_markets(5000)
  cluster <- parallel::makeCluster(2)
  times <- time_together(list(function() on_threads(1), function() {
    before <- future::plan("cluster", workers = cluster)
    on.exit(future::plan(before))
    on_threads(1)
  }))
  parallel::stopCluster(cluster)
  cat(sprintf(
    "5,000 markets on one thread: %.1f s; on two workers %.1f s (%.2f times)\n",
    times[1], times[2], times[1] / times[2]
  ))
}
