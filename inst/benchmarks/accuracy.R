# The accuracy of the installed sharecast(), against the last release and two
# baselines. From the repository's root:
#   Rscript inst/benchmarks/accuracy.R [shares] [drivers] [noise] [newcomers]
# With none of these words, all four sections run. The word `development` leaves
# out the collections that are held out. The environment variables:
#   SHARECAST_DATA     the folder of outside data.
#   SHARECAST_CACHE    a folder in which to keep CRAN's sources and the scores
#                      of the release and the baselines, which never change.
#                      Without them, a run takes over an hour.
#   SHARECAST_RELEASE  a library that holds the release; by default it is built.
source("tools/setup.R")
source("inst/benchmarks/collections.R")
options(width = 140)
invisible(suppressMessages(loadNamespace("forecast")))

if (!dir.exists(Sys.getenv("SHARECAST_DATA"))) {
  stop("SHARECAST_DATA must name the folder of outside data.", call. = FALSE)
}
cache <- Sys.getenv("SHARECAST_CACHE")
if (!nzchar(cache)) {
  cache <- tempdir()
}
words <- commandArgs(TRUE)
sections <- c("shares", "drivers", "noise", "newcomers")
if (any(words %in% sections)) {
  sections <- intersect(sections, words)
}

collections <- all_collections(
  Sys.getenv("SHARECAST_DATA"),
  function(package, file) cran_data(package, file, file.path(cache, "cran"))
)
collections <- lapply(collections, with_outcomes)
groups <- vapply(collections, `[[`, "", "group")
if ("development" %in% words) {
  groups <- groups[groups == "development"]
}

ours <- function(collection, forecaster) {
  mean_scores(score_collection(collection, forecaster, "sharecast"))
}

release <- function(name, collection = collections[[name]]) {
  mean_scores(cached_scores(
    cache, paste("release", name), collection,
    function() score_release(collection, release_library(cache))
  ))
}

baselines <- function(name) {
  collection <- collections[[name]]
  scores <- cached_scores(
    cache, paste("baselines", name), collection, function() {
      score_collection(collection, standard_baselines, c("ets", "mean3"))
    }
  )
  lapply(split(scores, scores$method), mean_scores)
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

if ("shares" %in% sections) {
  table <- tabulate_rows(names(groups), function(name) {
    scores <- ours(collections[[name]], from_shares_alone)
    c(
      compare(scores, c(list(release = release(name)), baselines(name))),
      scores[c("open_80", "open_95")]
    )
  })
  show(
    "From shares alone: ratios to the release, to ETS on each share, and to the
    mean of ETS, theta and ARIMA. open_80 and open_95 are the coverage without
    the parts that are forecast as 0.", table[groups == "development", ]
  )
  if (any(groups == "held_out")) {
    show("The same, held out", table[groups == "held_out", ])
  }
  rows <- c(split(seq_along(groups), groups), all = list(seq_along(groups)))
  means <- tabulate_rows(names(rows), function(group) {
    overall(table[rows[[group]], , drop = FALSE])
  })
  show("Means, geometric for the ratios", cbind(n = lengths(rows), means))
  worst <- pmax(table[, "ets.error"], table[, "ets.crps"])
  show(
    "The collections that are worst against ETS",
    table[head(order(-worst), 5), c("ets.error", "ets.crps")]
  )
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

if ("newcomers" %in% sections) {
  show(
    "With newcomers = TRUE. The parts not yet seen are scored as one, which the
    release, and this version without the option, forecast as 0.",
    tabulate_rows(c("Covid variants", "IBM generations"), function(name) {
      collection <- c(collections[[name]], newcomers = TRUE)
      compare(ours(collection, with_newcomers), list(
        release = release(paste(name, "with newcomers"), collection),
        without = ours(collection, from_shares_alone)
      ))
    })
  )
}
