# Stores a small object of every class, with the answers that it gives, for the
# test that later releases still open them. Run it once for each format version,
# and never replace a released version's file. From the repository's root:
#   Rscript tools/make-fixtures.R
source("tools/setup.R")
install_sharecast()
library(sharecast)
source("tests/testthat/helper-stored.R")

objects <- suppressMessages(withr::with_seed(1, one_of_each()))
file <- sprintf(
  "tests/testthat/fixtures/format-%d.rds",
  attr(objects$shares, "format_version")
)
dir.create(dirname(file), showWarnings = FALSE)
saveRDS(
  list(objects = objects, answers = lapply(objects, answers)), file,
  compress = "xz"
)
