# The accuracy of the installed sharecast(), against the last release and two
# baselines. From the repository's root:
#   Rscript inst/benchmarks/accuracy.R [section ...] [development]
# The sections are shares, far, ets, mean3, drivers and noise; by default all.
# `development` leaves out the held-out collections. The environment variables:
#   SHARECAST_DATA     the folder of outside data.
#   SHARECAST_CACHE    a folder in which to keep the collections, and the scores
#                      of the release and the baselines, which take over an
#                      hour. Empty it when a collection changes.
#   SHARECAST_RELEASE  a library that holds the release; by default it is built.
source("tools/setup.R")
source("inst/benchmarks/collections.R")
options(width = 140)

words <- commandArgs(TRUE)
sections <- c("shares", "far", "ets", "mean3", "drivers", "noise")
if (any(words %in% sections)) {
  sections <- intersect(sections, words)
}

collections <- rig_collections()
groups <- vapply(collections, `[[`, "", "group")
if ("development" %in% words) {
  groups <- groups[groups == "development"]
}

ours <- function(collection, forecaster) {
  mean_scores(score_collection(collection, forecaster, "sharecast"))
}

release <- function(name, collection = collections[[name]]) {
  mean_scores(cached(
    paste("release", name),
    score_release(collection, release_library(cache_folder()))
  ))
}

baseline <- function(method, name) {
  invisible(suppressMessages(loadNamespace("forecast")))
  forecaster <- function(case) {
    y <- market_shares(case$past, case$frequency)
    list(match.fun(paste0(method, "_baseline"))(y, case$h, case$nsim))
  }
  mean_scores(cached(
    paste(method, name),
    score_collection(collections[[name]], forecaster, method)
  ))
}

# Our two errors as ratios to those of each of the `rivals`, and our coverage.
compare <- function(scores, rivals) {
  errors <- c(error = "share_error", crps = "crps")
  ratios <- lapply(rivals, function(rival) {
    setNames(scores[errors] / rival[errors], names(errors))
  })
  c(unlist(ratios), scores[c("coverage_80", "coverage_95")])
}

# `row(name)` for each of the `names`.
tabulate_rows <- function(names, row) do.call(rbind, Map(row, names))

# Geometric means of the ratios, and plain means of the coverage.
overall <- function(table) {
  ratios <- grepl("[.](error|crps)$", colnames(table))
  replace(colMeans(table), ratios, exp(colMeans(log(table)))[ratios])
}

show <- function(title, table) {
  cat("", strwrap(title, 80), "", sep = "\n")
  print(round(table, 3))
}

# A table, and its means for each of the `groups` and for all.
show_groups <- function(title, table, groups) {
  show(title, table[order(groups), , drop = FALSE])
  rows <- c(split(seq_along(groups), groups), all = list(seq_along(groups)))
  means <- tabulate_rows(names(rows), function(group) {
    overall(table[rows[[group]], , drop = FALSE])
  })
  show("Means, geometric for the ratios", cbind(n = lengths(rows), means))
}

against_release <- function(collections) {
  tabulate_rows(names(collections), function(name) {
    before <- release(name, collections[[name]])
    now <- ours(collections[[name]], from_shares_alone)
    c(
      compare(now, list(release = before)),
      release_95 = before[["coverage_95"]]
    )
  })
}

if ("shares" %in% sections) {
  table <- against_release(collections[names(groups)])
  show_groups("From shares alone: ratios to the release", table, groups)
  short <- table[, "coverage_95"] < 0.88
  show("Those that cover under 88%", table[short, , drop = FALSE])
}

if ("far" %in% sections) {
  far <- far_collections(collections[names(groups)])
  show_groups(
    "Far ahead, at that step alone", against_release(far),
    sub(".*, ", "", names(far))
  )
  table <- against_release(take_off_collections(collections))
  show("From the start of a take-off", rbind(table, All = overall(table)))
}

for (method in intersect(c("ets", "mean3"), sections)) {
  corpus <- vapply(collections, function(x) isTRUE(x$corpus), TRUE)
  some <- groups[!corpus[names(groups)]]
  table <- tabulate_rows(names(some), function(name) {
    rival <- setNames(list(baseline(method, name)), method)
    compare(ours(collections[[name]], from_shares_alone), rival)
  })
  show_groups(paste("Without the corpus: ratios to", method), table, some)
}

with_and_without <- function(name, collection = collections[[name]]) {
  compare(
    ours(collection, with_drivers),
    list(release = release(name), without = ours(collection, from_shares_alone))
  )
}

if ("drivers" %in% sections) {
  driven <- Filter(function(x) !is.null(x$drivers), collections[names(groups)])
  show(
    "With drivers: ratios to the release, and to this version without them",
    tabulate_rows(names(driven), with_and_without)
  )
}

# The only driver is normal noise: the `common` one is the same for all parts.
add_noise <- function(collection, common) {
  set.seed(1)
  collection$markets <- lapply(collection$markets, function(market) {
    draw <- seq_len(nrow(market))
    if (common) {
      draw <- match(market$time, unique(market$time))
    }
    cbind(market, noise = rnorm(max(draw))[draw])
  })
  collection$drivers <- ~noise
  collection
}

if ("noise" %in% sections) {
  for (common in c(FALSE, TRUE)) {
    show(
      paste("With a driver of noise,", if (common) "common" else "per part"),
      tabulate_rows(
        c("Tuna", "Orange juice", "Retail sales", "Tourism"), function(name) {
          with_and_without(name, add_noise(collections[[name]], common))
        }
      )
    )
  }
}
