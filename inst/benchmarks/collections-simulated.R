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

# The first part triples on the 14th of each February.
yearly_spike_market <- function() {
  days <- as.Date("2018-03-01") + 0:1824
  peak <- format(days, "%m%d") == "0214"
  shares <- walking_shares(1825, 0.002, outer(peak, c(1.1, 0, 0, 0)))
  from_columns(with_noise(shares, 0.02), days)
}

# Monthly, with a wave in one part and a peak in another. Some are young.
seasonal_market <- function(periods) {
  t <- 72 - periods + seq_len(periods)
  season <- cbind(0.3 * sinpi(t / 6), 0.5 * (t %% 12 == 0), 0, 0)
  months <- seq(as.Date("2015-01-01"), by = "month", length.out = 72)
  from_columns(with_noise(walking_shares(periods, 0.02, season)), months[t])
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

with_stray_price <- function(market) {
  row <- sample(20, 1)
  market$price[row] <- market$price[row] + 5
  market
}

# The last part is sold from May to September alone.
summer_market <- function() {
  values <- with_noise(walking_shares(48, 0.02, sizes = c(2, 1, 1)))
  values[!1:48 %% 12 %in% 5:9, 3] <- 0
  from_columns(values, seq(as.Date("2015-01-01"), by = "month", length = 48))
}

# A fitter part arrives every five periods or so.
generations_market <- function() {
  launch <- c(0, cumsum(sample(4:6, 9, TRUE)))
  values <- vapply(1:10, function(k) {
    (1:46 >= launch[k]) * exp(0.8 * (k * 1:46 - sum(launch[1:k])) - 2.5 * k)
  }, numeric(46))
  with_noise(prop.table(values, 1), 0.1)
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
  from <- function(collection, origins) {
    collection$origins[] <- list(origins)
    collection
  }
  suppressMessages(list(
    "Small counts" = some(function() {
      with_counts(walking_shares(80, 0.03), 6)
    }, 6),
    "Uneven samples" = some(function() {
      with_counts(walking_shares(80, 0.03), exp(runif(80, 2, 8)))
    }, 6),
    "Short histories" = from(
      some(function() with_noise(walking_shares(14, 0.1)), 3), 3:7
    ),
    "Young shops" = some(function() {
      seasonal_market(sample(c(72, 20), 1))
    }, 6),
    "Yearly spikes" = from(some(yearly_spike_market, 3), c(1079, 1444, 1809)),
    "Stray prices" = some(
      function() with_stray_price(priced_market(60, -2)), 4, drivers = ~price
    ),
    "Idle drivers" = some(function() priced_market(24, 0), 4, drivers = ~price),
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
    "Young stores" = some(
      function() priced_market(18, -2), 4, drivers = ~price
    ),
    "First take-offs" = some(first_take_off, 8, 12),
    "Staggered take-offs" = some(staggered_market, 6, 8),
    "Summer goods" = from(some(summer_market, 12), c(30, 33, 36)),
    "Generations" = some(generations_market, 4)
  ))
}
