# Installs what is missing and sharecast itself, then runs the tests. Those that
# need a peer package, or the folder that SHARECAST_DATA names, skip without it.
# Run from the repository's root, optionally with a pattern for the test files:
#   Rscript tools/test.R [pattern]
source("tools/setup.R")
install_sharecast(also = "testthat")

# The tests run in another directory.
folder <- Sys.getenv("SHARECAST_DATA")
if (nzchar(folder)) {
  Sys.setenv(SHARECAST_DATA = normalizePath(folder, mustWork = TRUE))
}
Sys.setenv(NOT_CRAN = "true")
pattern <- commandArgs(trailingOnly = TRUE)
results <- as.data.frame(testthat::test_dir(
  "tests/testthat",
  filter = if (length(pattern) > 0) pattern[1],
  package = "sharecast", load_package = "installed",
  reporter = "summary", stop_on_failure = FALSE
))

# A warning that no test expected is a failure too.
failed <- sum(results$failed, results$error, results$warning)
cat(sprintf(
  "%d passed, %d failed, %d skipped\n",
  sum(results$passed), failed, sum(results$skipped)
))
quit(status = as.integer(failed > 0))
