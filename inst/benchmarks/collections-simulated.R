# Simulated collections, each of a kind of data that some mechanism is there for
# and that the real ones have too little of.

# [period, part]: shares whose logs walk at random, with any `effects` added.
walking_shares <- function(periods, step, effects = 0, sizes = c(8, 4, 2, 1)) {
  walks <- replicate(length(sizes), cumsum(rnorm(periods, sd = step)))
  prop.table(exp(walks + effects) * rep(sizes, each = periods), 1)
}

with_noise <- function(shares, sd = 0.05) {
  1000 * shares * exp(rnorm(length(shares), sd = sd))
}

with_counts <- function(shares, units) {
  matrix(rpois(length(shares), units * shares), nrow(shares))
}

# Each part is away in runs, which begin in one period in 25.
with_stock_outs <- function(values) {
  for (j in 2:ncol(values)) {
    for (t in which(runif(nrow(values)) < 0.04)) {
      values[t:min(t + rgeom(1, 0.5), nrow(values)), j] <- 0
    }
  }
  values
}

with_slips <- function(values) {
  cells <- cbind(sample(10:nrow(values), 2), sample(ncol(values), 2))
  replace(values, cells, 100 * values[cells])
}

# The first part doubles in the week of the 21st of December.
fixed_date_market <- function() {
  weeks <- as.Date("2008-01-07") + 7 * 0:519
  peak <- format(weeks, "%m%d") %in% 1215:1221
  shares <- walking_shares(520, 0.005, outer(peak, c(0.7, 0, 0, 0)))
  from_columns(with_noise(shares, 0.02), weeks)
}

# A holiday makes its day a Sunday.
holiday_market <- function() {
  days <- as.Date("2020-01-06") + 0:279
  holiday <- runif(280) < 0.08
  day <- ifelse(holiday, 7, as.integer(format(days, "%u")))
  effects <- outer(c(0, 0, 0, 0, 0.2, 0.7, 1)[day], c(-0.6, 0.5, 0, 0.3))
  shares <- walking_shares(280, 0.01, effects)
  cbind(from_columns(with_noise(shares), days), holiday = as.numeric(holiday))
}

# A price with one `slope` for all parts. Its cuts may wear off within weeks.
priced_market <- function(periods, slope, lasting = TRUE) {
  price <- replicate(4, c(stats::filter(rnorm(periods, sd = 0.05), 0.9, "r")))
  felt <- if (lasting) price else rbind(0, diff(price))
  shares <- walking_shares(periods, 0.02, slope * felt)
  cbind(from_columns(with_noise(shares, 0.1)), price = c(price))
}

# One part takes over at the same pace everywhere, but not at the same time.
staggered_market <- function() {
  odds <- 0.35 * (seq_len(40) - runif(1, 15, 35))
  from_columns(with_counts(cbind(plogis(-odds), plogis(odds)), 40))
}

# One part grows logistically from next to nothing, among steady rivals.
first_take_off <- function() {
  rivals <- sample(7, 1)
  share <- plogis(runif(1, 0.1, 0.6) * (seq_len(50) - 42))
  with_counts(cbind(share, matrix((1 - share) / rivals, 50, rivals)), 3000)
}

simulated_collections <- function() {
  set.seed(1)
  some <- function(market, h, origins = 6, ...) {
    markets <- replicate(16, market(), simplify = FALSE)
    markets <- lapply(markets, function(x) {
      if (is.data.frame(x)) x else from_columns(x)
    })
    collection(markets, h, origins, ..., group = "simulated")
  }
  suppressMessages(list(
    "Small counts" = some(function() with_counts(walking_shares(80, 0.03), 6), 6),
    "Uneven samples" = some(function() {
      with_counts(walking_shares(80, 0.03), exp(runif(80, 2, 8)))
    }, 6),
    "Short histories" = some(function() with_noise(walking_shares(14, 0.1)), 5),
    "Stock-outs" = some(function() {
      with_stock_outs(with_noise(walking_shares(100, 0.02)))
    }, 6, 12),
    "Slips" = some(function() {
      with_slips(with_noise(walking_shares(40, 0.03)))
    }, 4, 20),
    "Fixed dates" = some(fixed_date_market, 52, 3),
    "Holidays" = some(holiday_market, 14, drivers = ~holiday),
    "Brief effects" = some(
      function() priced_market(80, -2, FALSE), 8, drivers = ~price
    ),
    "Young stores" = some(function() priced_market(18, -2), 4, drivers = ~price),
    "First take-offs" = some(first_take_off, 8, 12),
    "Staggered take-offs" = some(staggered_market, 6, 8)
  ))
}
