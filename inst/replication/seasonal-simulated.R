# The two simulated examples of Chang, Chen and Fomby (2017, sections 4.1 and
# 4.2). From the repository's root:
#   Rscript inst/replication/seasonal-simulated.R
# The paper has one series of each, of a length and level that it does not give.
# So parameters are recovered over many series, and Q is set against ARIMA's.
source("inst/replication/common.R")
library(sharecast)
options(width = 110)

mu <- c(
  -2.45, -2.5, -2.38, -2.5, -2.4, -2.38, -2.25, -2.2, -2.4, -2.5, -2.4, -2.45
)
examples <- list(
  "Example I: white noise" = list(ar = numeric(), arima = c(0, 1, 2)),
  "Example II: AR(1)" = list(ar = 0.8, arima = c(0, 1, 1))
)
draw_series <- function(example) {
  simulate(csc_parameters(mu, 0.02, ar = example$ar), n = 300)[[1]]
}

recover <- function(example) {
  truth <- c(
    ar1 = example$ar, setNames(mu, sprintf("mu[%d]", 1:12)), "scale[7]" = 1,
    sigma = 0.02
  )
  runs <- repeat_runs(500, function() {
    fit <- csc_model(draw_series(example), order = c(length(example$ar), 0))
    cbind(coef(fit), confint(fit))[names(truth), ]
  })
  print(round(cbind(
    truth, mean = rowMeans(runs[, 1, ]), sd = apply(runs[, 1, ], 1, sd),
    "95% coverage" = rowMeans(runs[, 2, ] <= truth & truth <= runs[, 3, ])
  ), 4))
}

# The percentage by which each CSC model's Q differs from ARIMA's. Series wander
# to very different levels, so their ratios are averaged, in logs.
compare <- function(example, series = 20) {
  models <- list(
    arima = function(x) arima(x, example$arima, c(0, 1, 1)),
    summed = function(x) csc_model(x, order = c(length(example$ar), 0)),
    direct = function(x, lead) csc_model(x, lead, max_order = c(3, 0))
  )
  runs <- repeat_runs(series, function() {
    result <- backtest_totals(draw_series(example), models, initial = 168)
    stopifnot(!any(result$problems$kind == "error"))
    cbind(matrix(summary(result)$Q, 12), matrix(summary(result, "year")$Q, 12))
  })
  change <- function(ours, peer) {
    100 * expm1(rowMeans(log(runs[, ours, ] / runs[, peer, ])))
  }
  rbind(
    "CSC(1)" = change(2, 1), "CSC(l)" = change(3, 1),
    "CSC(1), rest of year" = change(5, 4)
  )
}

table_1 <- rbind(
  c(
    0.89, 3.88, 8.67, 15.34, 24.45, 34.81, 45.69, 57.27, 71.66, 91.07, 115.45,
    145.84
  ),
  c(
    0.84, 3.56, 7.82, 13.78, 22.27, 32.29, 43.24, 55.29, 70.32, 89.79, 114.15,
    144.09
  ),
  c(
    0.88, 4.08, 9.44, 18.05, 28.97, 39.65, 48.80, 51.44, 70.30, 102.06, 130.05,
    187.99
  )
)
paper <- rbind(
  "Table 1, CSC(1)" = 100 * (table_1[2, ] / table_1[1, ] - 1),
  "Table 1, CSC(l)" = 100 * (table_1[3, ] / table_1[1, ] - 1),
  "Table 2, rest of year" = c(
    -6.25, 10.16, 1.34, -11.99, -3.2, -6.91, -9.71, -6.97, 0.5, -3.09, 2.87,
    3.03
  )
)

for (name in names(examples)) {
  example <- examples[[name]]
  cat("\n", name, "\n\nEstimates from 500 series of 300 months:\n", sep = "")
  recover(example)
  cat("\nPercent change in Q from seasonal ARIMA, by lead, over 20 series:\n")
  changes <- rbind(compare(example), if (length(example$ar) > 0) paper)
  print(round(`colnames<-`(changes, 1:12), 1))
}
