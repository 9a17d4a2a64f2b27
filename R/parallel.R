# Independent jobs, on the user's future::plan().

# The list of `work(slice, ...)` for each of the `slices`, with `arguments` as
# `...`. `work` must be a function of the package, so that a worker is sent no
# more than its slices and the arguments, and what the user's `functions` need.
# Jobs that are `random` get a seed each, and so do not depend on the plan.
run_jobs <- function(slices, work, arguments = list(), progress = TRUE,
                     random = FALSE, functions = list()) {
  count <- length(slices)
  seeds <- if (random) sample.int(.Machine$integer.max, count)
  size <- ceiling(count / 100)
  batches <- split(seq_len(count), (seq_len(count) - 1) %/% size)
  batches <- lapply(unname(batches), function(i) {
    list(slices = slices[i], seeds = seeds[i])
  })
  task <- list(
    work = work, arguments = arguments, caller = process_key(),
    threads = thread_count(),
    tick = if (progress) progressr::progressor(length(batches))
  )
  results <- if (inherits(future::plan(), "sequential")) {
    lapply(batches, run_batch, task)
  } else {
    run_on_workers(batches, task, functions)
  }
  unlist(results, recursive = FALSE)
}

process_key <- function() {
  paste(Sys.info()[["nodename"]], Sys.getpid())
}

run_batch <- function(batch, task) {
  if (task$caller != process_key()) {
    cores <- min(task$threads, future::availableCores())
    withr::local_options(sharecast.threads = cores)
  }
  if (!is.null(batch$seeds)) {
    local_fixed_seed()
  }
  results <- lapply(seq_along(batch$slices), function(i) {
    if (!is.null(batch$seeds)) {
      set.seed(batch$seeds[i])
    }
    do.call(task$work, c(batch$slices[i], task$arguments), quote = TRUE)
  })
  if (!is.null(task$tick)) {
    task$tick()
  }
  results
}

run_on_workers <- function(batches, task, functions) {
  needs <- lapply(unname(functions), function(f) {
    future::getGlobalsAndPackages(quote(f), list2env(list(f = f)))
  })
  globals <- unlist(recursive = FALSE, lapply(needs, function(x) {
    as.list(x$globals)[names(x$globals) != "f"]
  }))
  withr::local_preserve_seed()
  tryCatch(
    future.apply::future_lapply(
      batches, run_batch, task,
      future.seed = NULL, future.globals = as.list(globals),
      future.packages = unique(
        c("sharecast", unlist(lapply(needs, `[[`, "packages")))
      )
    ),
    FutureError = function(e) {
      abort("worker", c(
        "A worker stopped before it finished, so there is no result.",
        x = "{conditionMessage(e)}",
        i = "It may have run out of memory. Call {.fn future::plan} again to
             start new workers."
      ))
    }
  )
}
