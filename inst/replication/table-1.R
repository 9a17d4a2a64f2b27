# Table 1 of Zheng and Chen (2017): three estimators of a Dirichlet AR(1), on
# 500 simulated series in each of nine settings. The paper's figures are in
# table-1-published.csv.
#   Rscript inst/replication/table-1.R
library(sharecast)
source("inst/replication/common.R")
options(width = 140)

published <- utils::read.csv("inst/replication/table-1-published.csv")
methods <- c(mle = "mle", amle = "amle", gmle = "gmle")
compare <- function(results, paper) {
  lapply(methods, function(method) {
    rows <- paper[paper$method == method, ]
    beside_paper(results[rows$parameter, method, ], rows$mean, rows$spread)
  })
}

started <- Sys.time()
gaps <- NULL
cat("Means, with standard deviations in brackets.\n")
for (tau in c(50, 100, 1000)) {
  design <- darma_parameters(truth[1:2], matrix(truth[3:6], 2), tau = tau)
  for (periods in c(100, 200, 500)) {
    results <- repeat_runs(500, seed = 1000 * tau + 10 * periods, function() {
      logs <- simulate(design, n = periods, log = TRUE)[[1]]
      vapply(methods, function(method) {
        fit <- share_darma(logs, c(1, 0), method, log = TRUE)
        c(coef(fit), fit$converged, min(logs))
      }, c(truth, tau = 0, converged = 0, lowest = 0))
    })
    paper <- published[published$tau == tau & published$periods == periods, ]
    tables <- compare(results, paper)
    cat(sprintf(
      "\ntau = %d, T = %d: %d of 1500 fits converged; lowest log share %.0f\n",
      tau, periods, sum(results["converged", , ]), min(results["lowest", , ])
    ))
    print(do.call(cbind, tables))
    gaps <- rbind(gaps, sapply(tables, `[[`, "z"))

    # A few wild runs widen our spreads. The paper's look as if it had none.
    tame <- results["lowest", 1, ] > -300
    if (tau == 50 && periods == 500) {
      cat("The same without the", sum(!tame), "runs that go below -300:\n")
      print(do.call(cbind, compare(results[, , tame], paper)))
    }
  }
}
cat("\nMeans more than 3 standard errors from the paper's, of 63 each:\n")
print(colSums(abs(gaps) > 3))
cat(sprintf("%.0f seconds\n", difftime(Sys.time(), started, units = "secs")))
