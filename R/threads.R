# How many threads the core may use.

process <- new.env(parent = emptyenv())

.onLoad <- function(libname, pkgname) {
  process$id <- Sys.getpid()
}

# OpenMP's threads do not survive a fork, as in parallel::mclapply(), and a
# child that called on them would wait for ever.
thread_count <- function() {
  threads <- getOption("sharecast.threads", 2)
  threads <- check_count(threads, arg = "sharecast.threads")
  if (Sys.getpid() == process$id) threads else 1L
}
