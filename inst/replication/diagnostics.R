# How often the diagnostics reject a true model at 5%, and how often 95%
# intervals cover the true coefficients; 2000 runs each.
#   Rscript inst/replication/diagnostics.R
library(sharecast)
source("inst/replication/common.R")
options(width = 120)

a <- rbind(c(0.4, 0.1), c(-0.1, 0.3))
b <- rbind(c(0.45, 0), c(0.1, 0.5))
errors <- rbind(c(0.04, 0.01), c(0.01, 0.01))
study <- function(design, fit, known = NULL) {
  rowMeans(repeat_runs(2000, function() {
    found <- fit(simulate(design, n = 300)[[1]])
    limits <- confint(found)
    tests <- share_diagnostics(found, c(12, 24))$tests$p.value
    raw <- share_diagnostics(found, 12, standardise = FALSE)$tests$p.value
    c(
      stats::setNames(
        c(tests, raw) < 0.05, c("Q12", "Q24", "DH", "raw Q12", "raw DH")
      ),
      coverage = mean(limits[, 1] < known & known < limits[, 2])
    )
  }))
}

dirichlet <- darma_parameters(c(0.1, -0.1), a, tau = 6)
print(round(100 * rbind(
  "DARMA(1,0), tau 6" = study(
    dirichlet, function(y) share_darma(y, c(1, 0)), c(0.1, -0.1, a, 6)
  ),
  "The same by GMLE" = study(
    dirichlet, function(y) share_darma(y, c(1, 0), "gmle"), c(0.1, -0.1, a, 6)
  ),
  "DARMA(1,1), tau 40" = study(
    darma_parameters(c(0.1, -0.1), a, b, 40),
    function(y) share_darma(y, c(1, 1)), c(0.1, -0.1, a, b, 40)
  ),
  "DARMA(1,0), dynamic tau" = study(
    darma_parameters(
      c(0.1, -0.1), a, tau = 200, tau_lag = 0.7, tau_error = -0.2
    ),
    function(y) share_darma(y, c(1, 0), precision = "dynamic"),
    c(0.1, -0.1, a, log(200), 0.7, -0.2)
  ),
  "VARMA(1,1)" = study(
    varma_parameters(c(0.1, -0.1), a, -b, errors),
    function(y) share_varma(y, c(1, 1)), c(0.1, -0.1, a, -b)
  ),
  "Local level" = study(
    varma_parameters(c(0, 0), 1, 0.5, errors / 10),
    function(y) share_ets(y, "level", seeds = "ml"), 0.5
  )
), 1))

if (requireNamespace("portes", quietly = TRUE)) {
  set.seed(1)
  x <- matrix(stats::rnorm(600), 200)
  cat(
    "\nLi-McLeod statistic, ours and that of package portes:",
    format(digits = 12, c(
      portmanteau_test(x, 12)$statistic, portes::LiMcLeod(x, 12)[, "statistic"]
    )), "\n"
  )
}
