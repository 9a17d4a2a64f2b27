expect_valid_forecast <- function(fc) {
  paths <- draws(fc)
  testthat::expect_true(all(paths >= 0 & paths <= 1))
  sums <- c(rowSums(paths, dims = 2))
  testthat::expect_lt(max(abs(sums - 1)), 1e-12)
}

# What the core finds, with no paths.
core_fit <- function(y, h, volumes = FALSE) {
  inputs <- market_inputs(list(list(y = y, h = h, newcomers = FALSE)), volumes)
  c(call_bank(inputs, list(nsim = 0))$runs[[1]], inputs[[1]]["fit"])
}

# One part's rows of the table.
part_table <- function(fc, part) {
  table <- as.data.frame(fc)
  table[table$part == part, ]
}

# A multinomial sample of `units` in each period, with those `chances`.
sample_units <- function(chances, units) {
  units <- rep_len(units, nrow(chances))
  counts <- t(vapply(seq_along(units), function(t) {
    c(stats::rmultinom(1, units[t], chances[t, ]))
  }, numeric(ncol(chances))))
  `colnames<-`(counts, letters[seq_len(ncol(counts))])
}

softmax_rows <- function(logs) {
  prop.table(exp(logs), 1)
}

# The input and the run of a market with these `covariates` in place of drivers.
driven_run <- function(y, h, covariates, nsim = 0) {
  past <- map_covariates(covariates, function(x) {
    x[seq_len(nrow(y)), , drop = FALSE]
  })
  market <- list(
    y = y, h = h, newcomers = FALSE, drivers = list(), covariates = covariates,
    past_covariates = past
  )
  input <- market_inputs(list(market), FALSE)[[1]]
  request <- list(nsim = nsim, seed = if (nsim > 0) draw_seed())
  list(input = input, run = call_bank(list(input), request)$runs[[1]])
}

# Each variant comes in 15 periods after the last, and is fitter by `edge`.
variant_shares <- function(periods, edge = 0.5) {
  starts <- c(0, 15, 30, 45)
  softmax_rows(vapply(1:4, function(j) {
    edge * ((j - 1) * seq_len(periods) - sum(starts[seq_len(j)]))
  }, numeric(periods)))
}
