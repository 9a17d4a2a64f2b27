# The baselines that forecast each share on its own with package forecast.

# They see this many of the last periods: nearly two years of days, or four
# weeks of hours. More would take hours to fit.
baseline_periods <- 700

# Paths [draw, step] from an ets fit, all at once. simulate() gives the same
# from the same `shocks`, one path at a time.
ets_paths <- function(fit, shocks) {
  value <- function(x, name, otherwise) {
    if (name %in% names(x)) x[[name]] else otherwise
  }
  last <- fit$states[nrow(fit$states), ]
  level <- last[["l"]]
  slope <- value(last, "b", 0)
  seasons <- as.list(rev(last[grep("^s", names(last))]))
  times <- fit$components[3] == "M"
  paths <- shocks
  for (step in seq_len(ncol(shocks))) {
    slope <- value(fit$par, "phi", 1) * slope
    base <- level + slope
    season <- if (length(seasons) > 0) seasons[[1]] else 0
    mean <- if (times) base * season else base + season
    error <- shocks[, step]
    if (fit$components[1] == "M") {
      error <- mean * pmax(error, -1)
    }
    paths[, step] <- mean + error
    move <- if (times) error / season else error
    level <- base + fit$par[["alpha"]] * move
    slope <- slope + value(fit$par, "beta", 0) * move
    if (length(seasons) > 0) {
      change <- fit$par[["gamma"]] * if (times) error / base else error
      seasons <- c(seasons[-1], list(season + change))
    }
  }
  paths
}

# Each of the next three takes a `ts`, and gives a matrix [draw, step] whose
# first row is the point forecast.

# ets() takes no season longer than 24 periods.
ets_draws <- function(x, h, nsim) {
  fit <- forecast::ets(if (frequency(x) > 24) ts(c(x)) else x)
  shocks <- matrix(rnorm(nsim * h, sd = sqrt(fit$sigma2)), nsim)
  paths <- ets_paths(fit, shocks)
  own <- simulate(fit, h, innov = shocks[1, ])
  stopifnot(max(abs(paths[1, ] - own)) < 1e-4 * max(1, abs(own)))
  rbind(c(forecast::forecast(fit, h = h, PI = FALSE)$mean), paths)
}

# thetaf() divides by its season, which zeros would break.
theta_draws <- function(x, h, nsim) {
  method <- function(x) forecast::thetaf(x, h, level = 80)
  if (all(x > 0)) {
    normal_draws(method(x), nsim)
  } else {
    around_season(x, method, nsim)
  }
}

# A search over seasonal orders would take most of a day, so STL gives the
# season, and the other orders are at most 2.
arima_draws <- function(x, h, nsim) {
  around_season(x, function(x) {
    fit <- forecast::auto.arima(x, max.p = 2, max.q = 2, approximation = TRUE)
    forecast::forecast(fit, h = h, level = 80)
  }, nsim)
}

# `method` forecasts what is left by the season, which is taken out if it has at
# least 40% of the variance around the trend.
around_season <- function(x, method, nsim) {
  period <- frequency(x)
  season <- numeric(length(x))
  if (period > 1 && length(x) > 2 * period) {
    found <- stl(x, 11)$time.series
    if (var(found[, "remainder"]) < 0.6 * var(x - found[, "trend"])) {
      season <- c(found[, "seasonal"])
    }
  }
  draws <- normal_draws(method(ts(c(x) - season)), nsim)
  draws + rep(rep_len(tail(season, period), ncol(draws)), each = nrow(draws))
}

# The scores are of one step at a time, so the steps are drawn independently.
normal_draws <- function(forecast, nsim) {
  mean <- c(forecast$mean)
  sd <- (c(forecast$upper) - mean) / qnorm(0.9)
  rbind(mean, t(matrix(rnorm(nsim * length(mean), mean, sd), length(mean))))
}

# One of those methods on each share, cut at zero and rescaled: the `points`
# [step, part] and the `paths` [draw, step, part]. Gaps are interpolated.
each_share <- function(y, method, h, nsim) {
  draws <- vapply(as.data.frame(y)[-1], function(x) {
    x <- approx(seq_along(x), x, seq_along(x), rule = 2)$y
    x <- ts(tail(x, baseline_periods), frequency = round(frequency(y)))
    if (all(x == x[1])) {
      return(matrix(x[1], nsim + 1, h))
    }
    unname(pmax(method(x, h, nsim), 0))
  }, matrix(0, nsim + 1, h))
  draws <- draws / pmax(c(rowSums(draws, dims = 2)), 1e-300)
  list(points = draws[1, , ], paths = draws[-1, , ])
}

ets_baseline <- function(y, h, nsim) each_share(y, ets_draws, h, nsim)

# The mean of ETS, theta and ARIMA, which pools their paths, a third from each.
mean3_baseline <- function(y, h, nsim) {
  three <- lapply(
    list(ets_draws, theta_draws, arima_draws), each_share,
    y = y, h = h, nsim = nsim
  )
  pooled <- three[[1]]
  for (k in 2:3) {
    rows <- seq(k, nsim, 3)
    pooled$paths[rows, , ] <- three[[k]]$paths[rows, , ]
  }
  pooled$points <- Reduce(`+`, lapply(three, `[[`, "points")) / 3
  pooled
}
