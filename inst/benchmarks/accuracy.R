# sharecast() against automatic forecast::ets() on each share. From the
# repository's root, with the outside data in the folder SHARECAST_DATA names:
#   Rscript inst/benchmarks/accuracy.R [public]
# With `public`, the further collections from CRAN are fetched and used instead.
# Either takes some minutes, nearly all of them in ets().
source("inst/benchmarks/collections.R")
library(sharecast)
options(width = 110)
invisible(suppressMessages(loadNamespace("forecast")))

groups <- suppressMessages(if ("public" %in% commandArgs(TRUE)) {
  source("tools/setup.R")
  source("inst/benchmarks/collections-public.R")
  list(public = public_collections(cran_data))
} else {
  share_collections(Sys.getenv("SHARECAST_DATA"))
})
future::plan(future::multisession, workers = 2)

# The baseline's share error is that of its point forecasts, and its other
# scores are those of its paths. At each origin the second model follows the
# first, in the same process.
rivals <- local({
  baseline <- NULL
  list(
    points = function(y, h, nsim) {
      baseline <<- ets_baseline(y, h, nsim)
      baseline$points
    },
    paths = function(y) baseline$paths,
    sharecast = sharecast
  )
})

score_collection <- function(collection) {
  set.seed(1)
  totals <- Reduce(`+`, lapply(collection$markets, function(y) {
    plan <- origin_plan(y, collection$h, collection$origins)
    result <- backtest(y, rivals, collection$h, plan$initial, plan$step)
    scores <- summary(result)
    stopifnot(scores$failed == 0)
    cells <- as.data.frame(result)
    cells <- cells[cells$model == "sharecast" & cells$mean > 0, ]
    scores$open_80 <- mean(cells$coverage_80, na.rm = TRUE)
    scores$open_95 <- mean(cells$coverage_95, na.rm = TRUE)
    cbind(as.matrix(scores[-1]) * scores$origins, n = scores$origins)
  }))
  n <- totals[[3, "n"]]
  c(
    origins = n, error = totals[[3, 1]] / totals[[1, 1]],
    crps = totals[[3, "crps"]] / totals[[2, "crps"]],
    totals[3, c("coverage_80", "coverage_95", "open_80", "open_95")] / n,
    ets = totals[2, c("coverage_80", "coverage_95")] / n
  )
}

overall <- function(table) {
  c(
    sum(table[, 1]), exp(colMeans(log(table[, 2:3]))), colMeans(table[, -(1:3)])
  )
}

cat("Errors relative to the baseline's. open_80 and open_95 are the coverage
without the parts that are forecast as 0.\n")
tables <- lapply(names(groups), function(name) {
  table <- t(vapply(groups[[name]], score_collection, numeric(9)))
  cat("\n", name, "\n", sep = "")
  print(round(rbind(table, overall = overall(table)), 3))
  table
})
cat("\nAll collections\n")
print(round(overall(do.call(rbind, tables)), 3))
