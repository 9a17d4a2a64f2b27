# The analysis of Table 3 of Zheng and Chen (2017), on a CSV file with a column
# of periods and one for each part. The paper has the UK's consumption,
# investment, government and exports, in that order, from 1955 to 2013.
#   Rscript inst/replication/table-3.R FILE [LAST PERIOD]
library(sharecast)

arguments <- commandArgs(trailingOnly = TRUE)
if (!length(arguments) %in% 1:2) {
  stop("Give a CSV file, and perhaps its last period to use.", call. = FALSE)
}
y <- shares(utils::read.csv(arguments[1], check.names = FALSE))
y <- window(y, end = if (length(arguments) == 2) arguments[2])

cat("Order by BIC (the paper chooses p = 2):\n")
search <- share_darma(
  y, matrices = "full", season = "none", max_order = c(4, 0)
)
print(candidates(search)[c("p", "logLik", "BIC", "chosen")], row.names = FALSE)

fits <- list(DAR = share_darma(y, c(2, 0)), VAR = share_varma(y, c(2, 0)))
estimates <- function(table) {
  text <- sprintf("%.4f (%.4f)", table$estimate, table$std.error)
  stats::setNames(text, table$term)
}
ours <- lapply(fits, function(fit) estimates(tidy(fit)))
coefficients <- seq_along(ours$VAR)
table <- data.frame(DAR = ours$DAR[coefficients], VAR = ours$VAR)
if (ncol(y) == 4) {
  table$paper_DAR <- c(
    -0.0234, -0.0869, -0.0223,
    1.0259, 0.4376, 0.1392, -0.1054, 0.5765, -0.1178, -0.0549, -0.1824, 0.8638,
    0.0214, -0.3767, -0.1347, 0.1258, 0.4292, 0.1683, -0.0496, 0.0539, -0.0100
  )
  table$paper_VAR <- c(
    -0.0273, -0.0915, -0.0258,
    1.0152, 0.4437, 0.1249, -0.0964, 0.5804, -0.1046, -0.0718, -0.2069, 0.8438,
    -0.0074, -0.3789, -0.1171, 0.1162, 0.4257, 0.1545, -0.0351, 0.0737, 0.0089
  )
}
cat("\n")
print(table, width = 120)
cat("\ntau:", ours$DAR[["tau"]], "\nIn the paper: 8158.6 (2.9454)\n\n")
print(cbind(VAR = estimates(varma_errors(fits$VAR))), quote = FALSE)
cat("In the paper: 0.0360, 0.0464, 0.0392; 0.7225, 0.8740, 0.6254\n\n")

checks <- lapply(fits, share_diagnostics, lags = c(4, 12), standardise = FALSE)
jacobian <- -sum(log(as.matrix(y)[-(1:2), ]))
measures <- mapply(function(fit, check) {
  c(
    "logLik of the shares" = logLik(fit),
    "logLik of the log-ratios" = logLik(fit) - jacobian,
    "BIC of the shares" = BIC(fit),
    stats::setNames(check$tests$statistic, c("VQ(4)", "VQ(12)", "VN")),
    "1000 RSS" = 1000 * check$rss
  )
}, fits, checks)
if (ncol(y) == 4) {
  measures <- cbind(
    measures,
    paper_DAR = c(
      2881.82, NA, -5643.6, 34.918, 119.71, 14.907,
      5.1918, 3.6329, 1.8435, 7.5436
    ),
    paper_VAR = c(
      NA, 1513.24, NA, 38.540, 118.58, 12.834, 5.1962, 3.6348, 1.8455, 7.5565
    )
  )
}
print(round(measures, 3), na.print = "")
cat("\np-values of VQ(4), VQ(12) and VN:\n")
print(t(sapply(checks, function(check) round(check$tests$p.value, 3))))
