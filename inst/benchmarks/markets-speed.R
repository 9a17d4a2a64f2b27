# Times many pooled markets of 4 parts and 30 years: against forecast::ets() on
# each share, as their number grows, and on two workers. Also a second plan for
# the juice stores against their fit, and the sum of 5,000 wide markets. From
# the repository's root:
#   Rscript inst/benchmarks/markets-speed.R [peer|growth|workers|plan|sum ...]
library(sharecast)
for (file in c("common", "inputs")) {
  source(sprintf("inst/benchmarks/%s.R", file))
}
sections <- c("peer", "growth", "workers", "plan", "sum")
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

# Runs in a fresh process, whose whole peak of memory is given.
report_fresh <- function(title, setup, code) {
  script <- tempfile(fileext = ".R")
  writeLines(deparse(bquote({
    library(sharecast)
    source("inst/benchmarks/inputs.R")
    data <- .(setup)
    seconds <- system.time(.(code))[["elapsed"]]
    peak <- grep("VmHWM", readLines("/proc/self/status"), value = TRUE)
    cat(sprintf(
      "%s: %.1f s, %.0f MB\n", .(title), seconds,
      as.numeric(gsub("\\D", "", peak)) * 1024 / 1e6
    ))
  })), script)
  invisible(system2(file.path(R.home("bin"), "Rscript"), script))
}

if ("growth" %in% sections) {
  for (markets in c(1000L, 10000L, 100000L)) {
    setup <- call("small_markets", markets)
    report_fresh(paste(markets, "markets"), setup, ours)
  }
}

if ("sum" %in% sections) {
  report_fresh(
    "5,000 markets of 50 parts and 60 months, 12 steps, forecast and summed",
    quote(wide_markets(5000)),
    quote(market_sum(
      sharecast(data, 12, by = "shop", time = "month", volumes = TRUE)
    ))
  )
}

if ("plan" %in% sections) {
  juice <- transform(
    juice_rows(9649, 11), store = set %/% 1000, week = set %% 1000
  )
  weeks <- ave(juice$week, juice$store, FUN = max) - juice$week
  plan <- juice[weeks == 0, ]
  plan <- do.call(rbind, lapply(1:3, function(k) {
    transform(plan, week = week + k)
  }))
  fit <- function() {
    sharecast(
      units | week ~ log(price) + deal + feature, juice, part = "brand",
      by = "store", newdata = plan, nsim = 500, volumes = TRUE
    )
  }
  first <- hush(fit())
  other <- transform(plan, price = 0.95 * price)
  times <- time_together(list(fit, function() forecast(first, newdata = other)))
  cat(sprintf(
    "83 stores: the fit %.2f s; a second plan %.2f s (%.2f of it)\n", times[1],
    times[2], times[2] / times[1]
  ))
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
