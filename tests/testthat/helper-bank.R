expect_valid_forecast <- function(fc) {
  paths <- draws(fc)
  testthat::expect_true(all(paths >= 0 & paths <= 1))
  sums <- c(rowSums(paths, dims = 2))
  testthat::expect_lt(max(abs(sums - 1)), 1e-12)
}

# What the core finds, with no paths.
core_fit <- function(y, h, volumes = FALSE, drivers = NULL) {
  input <- lone_input(y, active_parts(y), h, volumes, drivers)
  call_bank(list(input), 0)$runs[[1]]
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
