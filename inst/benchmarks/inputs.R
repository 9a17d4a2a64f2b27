# The data of the timed jobs, at any size, and the pieces of their floors.

trending_market <- function(periods, parts, frequency = 1) {
  noise <- function(sd) matrix(rnorm(periods * parts, sd = sd), periods)
  season <- noise(0.2 * (frequency > 1))[rep_len(1:frequency, periods), ]
  drift <- apply(noise(0.2 / periods^1.5), 2, function(x) cumsum(cumsum(x)))
  level <- apply(noise(0.3 / sqrt(periods)), 2, cumsum)
  shares(exp(noise(0.03) + level + drift + season), frequency = frequency)
}

arma_market <- function(periods, parts) {
  logs <- replicate(parts, arima.sim(list(ar = 0.8, ma = -0.4), periods))
  shares(exp(0.05 * logs))
}

seasonal_series <- function(periods) {
  if (periods == length(AirPassengers)) {
    return(AirPassengers)
  }
  noise <- arima.sim(list(ar = 0.8), periods, sd = 0.02)
  ts(100 * exp(0.2 * sin(seq_len(periods) * pi / 6) + noise), frequency = 12)
}

dirichlet_rows <- function(rows, parts) {
  x <- matrix(rnorm(5 * rows), rows, dimnames = list(NULL, paste0("x", 1:5)))
  data <- as.data.frame(x)
  slopes <- matrix(rnorm(5 * parts, sd = 0.2), 5)
  data$Y <- dirichlet_draw(rows, exp(1.5 + x %*% slopes))
  data
}

# bayesm::orangeJuice has 9,649 sets of 11 brands. More are copies of those.
juice_rows <- function(sets, parts) {
  data("orangeJuice", package = "bayesm", envir = environment())
  juice <- get("orangeJuice")$yx
  prices <- as.matrix(juice[paste0("price", 1:11)])
  juice <- data.frame(
    set = 1000 * juice$store + juice$week, brand = juice$brand,
    units = round(exp(juice$logmove)), deal = juice$deal, feature = juice$feat,
    price = prices[cbind(seq_len(nrow(juice)), juice$brand)]
  )
  copies <- expand.grid(set = 1:(sets / 9649), brand = 1:(parts / 11)) - 1
  copy <- rep(seq_len(nrow(copies)), each = nrow(juice))
  juice <- list2DF(lapply(juice, rep, nrow(copies)))
  juice$set <- juice$set + 1e6 * copies$set[copy]
  juice$brand <- factor(juice$brand + 11 * copies$brand[copy])
  list2DF(lapply(juice, `[`, order(juice$set)))
}

# Ten weeks in each store, which has an effect of its own on each brand.
store_rows <- function(stores, parts) {
  data <- expand.grid(brand = factor(1:parts), week = 1:10, store = 1:stores)
  data$price <- exp(rnorm(nrow(data), sd = 0.2))
  own <- matrix(rnorm(parts * stores, sd = 0.5), parts)
  alpha <- matrix(exp(own[cbind(data$brand, data$store)]) / data$price, parts)
  data$share <- rgamma(nrow(data), 30 * proportions(alpha, 2))
  data
}

# The `past` weeks, and the `plan` for `h` more.
promoted_brands <- function(periods, parts, h) {
  data <- expand.grid(
    week = as.Date("2001-01-01") + 7 * seq_len(periods + h),
    brand = paste("Brand", seq_len(parts))
  )
  size <- nrow(data)
  data$deal <- rbinom(size, 1, 0.3)
  data$feature <- data$deal * rbinom(size, 1, 0.5)
  data$price <- exp(rnorm(size, -0.2 * data$deal, 0.05))
  level <- apply(matrix(rnorm(size, sd = 0.03), ncol = parts), 2, cumsum)
  logs <- c(level) - 2.5 * log(data$price) + 0.5 * data$feature
  data$units <- round(5000 * exp(rnorm(size, logs, 0.3)))
  past <- data$week <= data$week[periods]
  list(past = data[past, ], plan = data[!past, names(data) != "units"])
}

small_markets <- function(markets) {
  walks <- matrix(rnorm(30 * markets * 4, sd = 0.05), 30)
  amounts <- matrix(exp(apply(walks, 2, cumsum)), ncol = 4)
  data.frame(shop = rep(seq_len(markets), each = 30), year = 1991:2020, amounts)
}

# About 25 bytes a row.
long_file <- function(periods, parts) {
  file <- tempfile(fileext = ".csv")
  data.table::fwrite(list(
    date = rep(as.Date("1950-01-01") + seq_len(periods), each = parts),
    brand = rep(paste("Brand", seq_len(parts)), periods),
    units = sample.int(9999, periods * parts, TRUE)
  ), file)
  file
}

# Log-gamma, digamma and trigamma by the package's joint routine, which is three
# times as fast as R's, and so gives a lower floor.
gamma_functions <- function(x, passes) {
  for (i in seq_len(passes)) sharecast:::cpp_gamma_terms(exp(log(x)))
}

# The largest difference in coefficients, in the peer's standard errors.
coefficient_gap <- function(ours, peer) {
  gaps <- coef(ours) - unlist(coef(peer), use.names = FALSE)
  max(abs(gaps / sqrt(diag(vcov(peer)))))
}

with_errors <- function(fit) {
  vcov(fit)
  fit
}

# By how much the peer's coefficients beat ours, in our likelihood.
varma_gap <- function(ours, peer, z) {
  errors <- 0 * z
  for (t in 2:nrow(z)) {
    errors[t, ] <- z[t, ] - peer$Ph0 - peer$Phi %*% z[t - 1, ] +
      peer$Theta %*% errors[t - 1, ]
  }
  n <- nrow(z) - 1
  -n / 2 * (log(det(2 * pi * crossprod(errors) / n)) + ncol(z)) -
    sum(log(ours$y[-1, ])) - logLik(ours)
}

wide_markets <- function(markets) {
  months <- seq(as.Date("2015-01-01"), by = "month", length.out = 60)
  amounts <- replicate(50, simplify = FALSE, {
    walks <- apply(matrix(rnorm(60 * markets, sd = 0.03), 60), 2, cumsum)
    100 * exp(c(walks) + rnorm(60 * markets, sd = 0.1))
  })
  names(amounts) <- paste0("part", 1:50)
  data.frame(shop = rep(seq_len(markets), each = 60), month = months, amounts)
}
