# How a job is described, timed and measured.

# `setup` makes the data from the `size`, a named vector with `periods` and
# perhaps `parts`. `ours` and `peer` do the job, `gap` compares their results
# `a` and `b`, and the `floor` is work that no implementation could avoid.
# `growth` has the multiples of each size to try.
job <- function(name, size, setup, ours, peer = NULL, against = NULL,
                gap = NULL, within = 0, floor = NULL, floor_is = NULL,
                growth = list(periods = c(10, 100), parts = c(10, 100))) {
  code <- as.list(match.call())[c("setup", "ours", "peer", "gap", "floor")]
  c(Filter(Negate(is.null), code), list(
    name = name, size = size, against = against, within = within,
    floor_is = floor_is, growth = growth[names(growth) %in% names(size)]
  ))
}

job_setup <- function(job, size = job$size) {
  bquote({
    list2env(.(as.list(size)), environment())
    set.seed(1)
    .(job$setup)
  })
}

hush <- function(code) {
  suppressWarnings(suppressMessages(code))
}

# Median seconds per call of each function. They take turns, so that a noisy
# machine slows all alike, for about `budget` seconds and at least five rounds.
time_together <- function(functions, budget = 3) {
  seconds <- function(f, calls) {
    # A long call should not have to clear away its rival's garbage.
    if (calls == 1) gc()
    start <- Sys.time()
    hush(for (i in seq_len(calls)) f())
    as.numeric(Sys.time() - start, units = "secs") / calls
  }
  first <- vapply(functions, seconds, 1, calls = 1)
  calls <- ceiling(0.05 / first)
  rounds <- min(15, max(5, budget %/% sum(first * calls)))
  times <- replicate(rounds, mapply(seconds, functions, calls))
  stats::setNames(apply(rbind(times), 1, stats::median), names(functions))
}

# How far `code` raises the peak resident memory of a fresh R process, in bytes,
# once `setup` has run. This counts C++ allocations too, and needs Linux.
peak_memory <- function(setup, code) {
  script <- tempfile(fileext = ".R")
  writeLines(deparse(bquote({
    library(sharecast)
    source("inst/benchmarks/common.R")
    source("inst/benchmarks/inputs.R")
    invisible(hush(.(setup)))
    resident <- function(field) {
      line <- grep(field, readLines("/proc/self/status"), value = TRUE)
      1024 * as.numeric(gsub("\\D", "", line))
    }
    invisible(gc())
    writeLines("5", "/proc/self/clear_refs")
    before <- resident("VmRSS")
    result <- hush(.(code))
    cat(resident("VmHWM") - before)
  })), script)
  # Otherwise malloc would reuse the pages that the set-up has freed.
  fresh <- c("MALLOC_MMAP_THRESHOLD_=65536", "MALLOC_TRIM_THRESHOLD_=0")
  rscript <- file.path(R.home("bin"), "Rscript")
  as.numeric(system2(rscript, script, TRUE, env = fresh))
}
