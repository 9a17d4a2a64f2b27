# Runs lintr on all R code but the generated bindings, and checks the layers of
# R/. From the root:
#   Rscript tools/lint.R
source("tools/setup.R")
install_sharecast(also = "testthat")
install_missing(c(lintr = "3.0.2"))

# lintr looks names up in the installed package and on the search path.
invisible(loadNamespace("lintr"))
library(testthat)
library(sharecast)
helpers <- attach(NULL, name = "helpers")
shared <- c(
  "tests/testthat/helper-*.R", "inst/*/common.R", "inst/*/collections.R",
  "inst/benchmarks/trials.R",
  "inst/replication/peer-answers.R", "inst/replication/peer-differences.R"
)
for (file in Sys.glob(shared)) {
  sys.source(file, helpers)
}

files <- list.files(
  c("R", "tests", "tools", "inst"), "[.]R$",
  recursive = TRUE, full.names = TRUE
)
lints <- parallel::mclapply(
  setdiff(files, "R/RcppExports.R"), lintr::lint,
  mc.cores = if (.Platform$OS.type == "unix") 2 else 1
)
for (found in lints[lengths(lints) > 0]) {
  print(found)
}
cat(sum(lengths(lints)), "lints in", length(lints), "files\n")

source("tools/layers.R")
faults <- layer_faults()
writeLines(c(faults, paste(length(faults), "faults in the layers")))
quit(status = as.integer(sum(lengths(lints), length(faults)) > 0))
