quietly <- function(code) {
  suppressMessages(code, classes = "sharecast_message")
}

expect_refusal <- function(code, cause, pattern = NULL) {
  condition <- expect_error(
    quietly(code),
    class = paste0("sharecast_error_", cause)
  )
  if (!is.null(pattern)) {
    expect_match(gsub("\\s+", " ", conditionMessage(condition)), pattern)
  }
}

# Expects one message, and lets the package's others pass.
expect_note <- function(code, cause, pattern = NULL) {
  withr::local_options(cli.condition_width = Inf)
  quietly(
    expect_message(code, pattern, class = paste0("sharecast_message_", cause))
  )
}

expect_near <- function(object, expected, within) {
  expect_equal(length(object), length(expected))
  expect_lte(max(abs(object - expected)), within)
}

# Data that cannot be shipped live in the folder that SHARECAST_DATA names.
outside_file <- function(file) {
  path <- file.path(Sys.getenv("SHARECAST_DATA"), file)
  skip_if_not(file.exists(path), paste("SHARECAST_DATA does not hold", file))
  path
}

outside_data <- function(file) {
  utils::read.csv(outside_file(file), check.names = FALSE, encoding = "UTF-8")
}

book_data <- function(file) {
  utils::read.table(outside_file(file.path("book", file)), header = TRUE)
}

seats <- function() {
  shares(datasets::Seatbelts[, c("drivers", "front", "rear")])
}

# Shares from an innovations model, simulated without the package.
simulate_market <- function(periods, parts, alpha = 0.5, beta = 0, gamma = 0,
                            phi = 1, period = 1, sd = 0.05, drift = 0) {
  level <- stats::rnorm(parts, sd = 0.5)
  slope <- stats::rnorm(parts, sd = drift)
  season <- matrix(stats::rnorm(period * parts, sd = 0.2), period)
  logs <- matrix(0, periods, parts, dimnames = list(NULL, paste0("p", 1:parts)))
  for (t in seq_len(periods)) {
    error <- stats::rnorm(parts, sd = sd * seq(0.7, 1.3, length.out = parts))
    phase <- (t - 1) %% period + 1
    logs[t, ] <- level + phi * slope + season[phase, ] + error
    level <- level + phi * slope + alpha * error
    slope <- phi * slope + beta * error
    season[phase, ] <- season[phase, ] + gamma * error
  }
  exp(logs) / rowSums(exp(logs))
}

# An entrant, an exit and two gaps.
ragged_market <- function(rows = 60, ...) {
  x <- simulate_market(rows, 4, ...)
  x[1:12, 2] <- 0
  x[rows - 0:9, 3] <- 0
  x[20, 1] <- NA
  x[31, ] <- NA
  x
}

# The bits that package bit64 stores, for whole numbers from 0 to 2^52.
int64 <- function(x) {
  structure(x * 2^-1074, class = "integer64")
}

means_of <- function(forecast, part = NULL) {
  table <- as.data.frame(forecast)
  table$mean[if (is.null(part)) TRUE else table$part == part]
}
