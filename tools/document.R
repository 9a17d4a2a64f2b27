# Regenerates the Rcpp bindings, NAMESPACE and man/. From the root:
#   Rscript tools/document.R
source("tools/setup.R")
install_missing(c(Rcpp = "1.0.0", roxygen2 = "7.2.3"))
invisible(Rcpp::compileAttributes())
install_sharecast()
roxygen2::roxygenise(load_code = "installed")
