# The last release as a baseline. Two versions of a package cannot share a
# process, so it runs in another.

release_commit <- "42d655d"

# The library that SHARECAST_RELEASE names, or else one in `folder`, where the
# release is built from the repository's history the first time.
release_library <- function(folder) {
  library <- Sys.getenv("SHARECAST_RELEASE")
  if (!nzchar(library)) {
    library <- file.path(folder, paste0("library-", release_commit))
  }
  if (!dir.exists(file.path(library, "sharecast"))) {
    dir.create(library, showWarnings = FALSE, recursive = TRUE)
    sources <- tempfile(fileext = ".tar.gz")
    run_or_stop(
      "git", "archive", "--prefix=sharecast/", "-o", sources, release_commit
    )
    run_or_stop(
      file.path(R.home("bin"), "R"), "CMD", "INSTALL", "-l", library, sources
    )
  }
  library
}

run_or_stop <- function(command, ...) {
  if (system2(command, shQuote(c(...))) != 0) {
    stop(basename(command), " failed; see above.", call. = FALSE)
  }
}

# score_collection() for the release, which is not told of any drivers.
score_release <- function(collection, library) {
  file <- tempfile(fileext = ".rds")
  on.exit(unlink(file))
  saveRDS(collection, file, compress = FALSE)
  script <- tempfile(fileext = ".R")
  writeLines(deparse(bquote({
    loadNamespace("sharecast", .(library))
    options(sharecast.threads = .(getOption("sharecast.threads")))
    source("inst/benchmarks/collections.R")
    scores <- score_collection(readRDS(.(file)), from_shares_alone, "release")
    saveRDS(scores, .(file))
  })), script)
  run_or_stop(file.path(R.home("bin"), "Rscript"), script)
  readRDS(file)
}
