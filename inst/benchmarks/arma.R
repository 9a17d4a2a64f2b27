# The ARMA models against packages MTS and vars, and their growth with the
# number of periods. It uses the shipped US expenditure, or a CSV file with a
# column of periods and one for each part:
#   Rscript inst/benchmarks/arma.R [FILE [LAST PERIOD]]
library(sharecast)
source("inst/benchmarks/common.R")

arguments <- commandArgs(trailingOnly = TRUE)
data <- us_expenditure[1:4]
if (length(arguments) > 0) {
  data <- utils::read.csv(arguments[1])
}
y <- shares(window(shares(data), end = if (length(arguments) > 1) arguments[2]))
z <- share_alr(y)[, ]

mts <- function() {
  utils::capture.output(fit <- suppressWarnings(MTS::VARMA(z, 1, 1)))
  fit
}
times <- time_together(function() share_varma(y, c(1, 1)), mts, rounds = 5)
report("VARMA(1,1)", times[1], times[2], "MTS::VARMA()")

# MTS does not start from zero errors, so its fit is scored both ways.
log_lik <- function(errors) {
  covariance <- crossprod(errors) / nrow(errors)
  -nrow(errors) / 2 * (log(det(2 * pi * covariance)) + ncol(errors)) -
    sum(log(y[-1, ]))
}
peer <- mts()
errors <- 0 * z
for (t in 2:nrow(z)) {
  errors[t, ] <- z[t, ] - peer$Ph0 - peer$Phi %*% z[t - 1, ] +
    peer$Theta %*% errors[t - 1, ]
}
cat(sprintf(
  "  log-likelihood from zero errors: %.3f; at MTS's coefficients %.3f\n",
  logLik(share_varma(y, c(1, 1))), log_lik(errors[-1, ])
))
cat(sprintf(
  "  with an estimated start: %.3f; of MTS's own residuals %.3f\n",
  logLik(share_varma(y, c(1, 1), initial = "estimate")), log_lik(peer$residuals)
))

times <- time_together(
  function() share_darma(y, c(2, 0)), function() vars::VAR(z, 2)
)
report(
  "Dirichlet AR(2), with standard errors", times[1], times[2], "vars::VAR()"
)

cat("Growth with the periods, for 3 parts\n")
for (call in expression(
  share_darma(long, c(2, 0)), share_darma(long, c(1, 1)),
  share_varma(long, c(1, 1))
)) {
  for (periods in 10^(3:5)) {
    setup <- bquote({
      design <- darma_parameters(c(0.1, -0.1), 0.4, 0.45, tau = 200)
      long <- simulate(design, seed = 1, n = .(periods))[[1]]
      share_darma(long[1:100, ], c(1, 1))
    })
    suppressWarnings(eval(setup))
    seconds <- time_together(function() eval(call), rounds = 3)
    memory <- peak_memory(bquote(x <- suppressWarnings(.(setup))), call)
    cat(sprintf(
      "  %s, %6d periods: %7.1f ms, %5.1f MB\n",
      deparse(call), periods, 1e3 * seconds, memory / 1e6
    ))
  }
}
