# Tables 7 to 9 of Chang, Chen and Fomby (2017). From the repository's root:
#   Rscript inst/replication/seasonal-real.R UTILITIES INVENTORIES
# Each file is a CSV with a column of months and one of values: the US
# industrial production index of electric and gas utilities (Federal Reserve,
# G.17), a relative of the paper's energy index; and the inventories/sales ratio
# of US furniture and electronics stores (Census Bureau). Neither is seasonally
# adjusted, and both have been revised since the paper.
library(sharecast)
options(width = 120)

files <- commandArgs(TRUE)
if (length(files) != 2) {
  stop(
    "Give the file of the utilities index, then that of the inventory ratio."
  )
}

read_years <- function(file, first, last) {
  data <- read.csv(file)
  years <- as.numeric(substr(data[[1]], 1, 4))
  values <- data[[2]][order(data[[1]])][sort(years) %in% first:last]
  stopifnot(length(values) == 12 * (last - first + 1))
  ts(values, first, frequency = 12)
}

log_arima <- function(order, seasonal) {
  function(x, h) {
    exp(predict(arima(log(x), order, seasonal, method = "ML"), h)$pred)
  }
}

show <- function(title, scores, paper, times = 1) {
  tables <- list(
    ours = times * matrix(scores$Q, 2, byrow = TRUE), paper = paper
  )
  rows <- lapply(tables, function(q) rbind(q, 100 * (q[2, ] / q[1, ] - 1)))
  shown <- round(do.call(rbind, rows), 2)
  dimnames(shown) <- list(
    paste(rep(names(rows), each = 3), c("ARIMA", "CSC(1)", "% change")), 1:12
  )
  cat("\n", title, "; ", sum(scores$failed), " totals failed\n", sep = "")
  print(shown)
}

energy <- read_years(files[1], 1977, 2002)
energy <- 100 * energy / mean(window(energy, 1997, c(1997, 12)))
result <- backtest_totals(energy, list(
  arima = log_arima(c(1, 0, 2), c(0, 1, 1)),
  csc = function(x) csc_model(x, order = c(3, 0))
), initial = 168)
show("Table 7: Q by lead", summary(result), rbind(
  c(
    2.15, 8.62, 20.61, 39.27, 64.64, 97.44, 138.6, 187.35, 243.86, 301.48,
    360.56, 427.87
  ),
  c(
    2.84, 11.95, 27.92, 47.53, 69.88, 95.43, 129.4, 171.72, 221.49, 267.72,
    302.87, 342.13
  )
))
show("Table 8: the rest of the year", summary(result, "year"), rbind(
  c(
    1.33, 13.4, 23.74, 43.67, 49.55, 72.94, 93.81, 189.02, 290.68, 409.85,
    433.95, 633.22
  ),
  c(
    1.64, 15.45, 27.99, 62.49, 86.24, 78.16, 118.51, 209.64, 223.44, 300.51,
    276.26, 347.28
  )
))

result <- backtest_totals(read_years(files[2], 1992, 2002), list(
  arima = log_arima(c(1, 0, 0), c(0, 1, 0)),
  csc = function(x) csc_model(x, order = c(0, 3))
), initial = 72)
show("Table 9: 100 Q by lead", summary(result), times = 100, rbind(
  c(
    0.29, 1.21, 2.62, 4.61, 7.54, 11.89, 17.25, 22.76, 28.41, 35.04, 41.99,
    49.28
  ),
  c(
    0.32, 1.23, 2.52, 4.48, 6.88, 10.11, 14.21, 18.75, 23.81, 29.21, 34.49,
    40.98
  )
))
print(table(result$problems[c("model", "kind")]))
