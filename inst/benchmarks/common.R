# What the benchmarks share. Run them from the repository's root.

# Median seconds per call of each function. They take turns, so that a noisy
# machine slows all alike.
time_together <- function(..., rounds = 15) {
  jobs <- list(...)
  seconds <- function(job, calls) {
    start <- Sys.time()
    for (i in seq_len(calls)) job()
    as.numeric(Sys.time() - start, units = "secs") / calls
  }
  calls <- ceiling(0.05 / vapply(jobs, seconds, 1, calls = 1))
  times <- replicate(rounds, mapply(seconds, jobs, calls))
  apply(rbind(times), 1, stats::median)
}

# How far `code` raises the peak resident memory of a fresh R process, in bytes,
# once `setup` has run. This counts C++ allocations too, and needs Linux.
peak_memory <- function(setup, code) {
  script <- tempfile(fileext = ".R")
  writeLines(deparse(bquote({
    library(sharecast)
    .(setup)
    resident <- function(field) {
      line <- grep(field, readLines("/proc/self/status"), value = TRUE)
      1024 * as.numeric(gsub("\\D", "", line))
    }
    invisible(gc())
    writeLines("5", "/proc/self/clear_refs")
    before <- resident("VmRSS")
    result <- .(code)
    cat(resident("VmHWM") - before)
  })), script)
  as.numeric(system2(file.path(R.home("bin"), "Rscript"), script, TRUE))
}

report <- function(job, ours, reference, against, unit = "ms") {
  scale <- c(ms = 1e3, MB = 1e-6)[[unit]]
  ratio <- if (ours < reference) {
    sprintf("%.1f times less than", reference / ours)
  } else {
    sprintf("%.2f times", ours / reference)
  }
  cat(sprintf(
    "%s\n  %.4g %s, %s %s (%.4g %s)\n",
    job, scale * ours, unit, ratio, against, scale * reference, unit
  ))
}
