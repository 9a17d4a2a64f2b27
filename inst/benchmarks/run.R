# Times every job against its peer and its floor, on one thread and two, and at
# larger sizes. From the repository's root:
#   Rscript inst/benchmarks/run.R [speed] [growth] [accuracy] [pattern]
# With none of the three words, all run; accuracy needs SHARECAST_DATA. The
# pattern picks jobs by name. A peer that is not installed is passed over.
library(sharecast)
for (file in c("common", "inputs", "collections", "jobs")) {
  source(sprintf("inst/benchmarks/%s.R", file))
}
sections <- c("speed", "growth", "accuracy")
words <- commandArgs(TRUE)
wanted <- if (any(words %in% sections)) words else sections
jobs <- Filter(
  function(job) grepl(c(setdiff(words, sections), "")[1], job$name),
  c(regression_jobs, series_jobs, total_jobs)
)

prepare <- function(job, size = job$size) {
  data <- new.env()
  hush(eval(job_setup(job, size), data))
  code <- job[intersect(c("ours", "peer", "floor"), names(job))]
  list(data = data, run = lapply(code, function(x) function() eval(x, data)))
}

milliseconds <- function(x) {
  paste(format(signif(1e3 * x, 3), big.mark = ","), "ms")
}

megabytes <- function(job, size = job$size) {
  sprintf("%.1f MB", peak_memory(job_setup(job, size), job$ours) / 1e6)
}

report_speed <- function(job) {
  made <- prepare(job)
  run <- made$run
  peer <- if (!is.null(run$peer)) {
    tryCatch(hush(run$peer()), packageNotFoundError = function(e) NULL)
  }
  run$peer <- if (!is.null(peer)) run$peer
  run$single <- function() {
    withr::with_options(list(sharecast.threads = 1), run$ours())
  }
  times <- time_together(run)
  ours <- times[["ours"]]
  cat(sprintf(
    "  ours   %s, %s; on one thread %s\n  floor  %s (ours is %.1f times): %s\n",
    milliseconds(ours), megabytes(job), milliseconds(times[["single"]]),
    milliseconds(times[["floor"]]), ours / times[["floor"]], job$floor_is
  ))
  if (!is.null(peer)) {
    gap <- eval(job$gap, list(a = hush(run$ours()), b = peer), made$data)
    cat(sprintf(
      "  peer   %s (%.3g times ours): %s\n  answer %s: gap %.2g, bound %g\n",
      milliseconds(times[["peer"]]), times[["peer"]] / ours, job$against,
      if (gap <= job$within) "agrees" else "DIFFERS", gap, job$within
    ))
  }
}

report_growth <- function(job) {
  usual <- time_together(prepare(job)$run["ours"], 1)
  for (name in names(job$growth)) {
    for (factor in job$growth[[name]]) {
      size <- replace(job$size, name, job$size[[name]] * factor)
      ours <- prepare(job, size)$run$ours
      seconds <- system.time(hush(ours()))[["elapsed"]]
      if (seconds < 6) {
        seconds <- time_together(list(ours), 1)
      }
      cat(sprintf(
        "  %s times the %s: %s (%.3g times), %s\n", factor, name,
        milliseconds(seconds), seconds / usual, megabytes(job, size)
      ))
    }
  }
}

for (job in jobs[any(sections[1:2] %in% wanted)]) {
  cat(sprintf(
    "\n%s (%s)\n", job$name, toString(paste(job$size, names(job$size)))
  ))
  if ("speed" %in% wanted) report_speed(job)
  if ("growth" %in% wanted) report_growth(job)
}
if ("accuracy" %in% wanted && nzchar(Sys.getenv("SHARECAST_DATA"))) {
  source("inst/benchmarks/accuracy.R")
}
