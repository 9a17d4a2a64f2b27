# The accuracy of the installed share_ets(), against that of the last release,
# on the collections of accuracy.R outside the corpus, and with its environment
# variables. From the repository's root:
#   Rscript inst/benchmarks/accuracy-ets.R
source("tools/setup.R")
source("inst/benchmarks/collections.R")
options(width = 140)

smoothing <- function(case) {
  fit <- sharecast::share_ets(
    case$past[c("time", "part", "value")],
    time = "time", part = "part", value = "value", frequency = case$frequency
  )
  forecast <- sharecast::forecast(fit, case$h, nsim = case$nsim)
  list(list(paths = sharecast::draws(forecast)))
}

# Two versions of a package cannot share a process.
released_scores <- function(collection) {
  worker <- parallel::makePSOCKcluster(1)
  on.exit(parallel::stopCluster(worker))
  parallel::clusterCall(worker, function(library, collection, forecaster) {
    loadNamespace("sharecast", library)
    source("inst/benchmarks/collections.R")
    score_collection(collection, forecaster, "release")
  }, release_library(cache_folder()), collection, smoothing)[[1]]
}

# Ratios of the errors, and each version's coverage, at the origins that both
# could forecast from.
compare <- function(name, collection) {
  old <- cached(paste("smoothing", name), released_scores(collection))
  new <- score_collection(collection, smoothing, "share_ets")
  both <- !is.na(old$steps + new$steps)
  failures <- c(failed = sum(is.na(new$steps)), release = sum(is.na(old$steps)))
  old <- mean_scores(old[both, ])
  new <- mean_scores(new[both, ])
  c(
    (new / old)[c("share_error", "crps")], new["coverage_95"],
    release_95 = old[["coverage_95"]], failures
  )
}

collections <- Filter(function(x) !isTRUE(x$corpus), rig_collections())
table <- do.call(rbind, Map(compare, names(collections), collections))
print(round(table, 3))
cat("\nGeometric means of the ratios, and mean coverage:\n")
print(round(c(exp(colMeans(log(table[, 1:2]))), colMeans(table[, 3:4])), 3))
