# The collections of shares on which forecasts are judged, and the baseline.

# A collection is a list of `markets`, a horizon `h`, and the number of
# `origins` in each market.
collection <- function(markets, h, origins = 10) {
  if (!is.list(markets) || is.data.frame(markets)) {
    markets <- list(markets)
  }
  list(markets = markets, h = h, origins = origins)
}

# Evenly spaced from 40% of the way through a market, to its end.
origin_plan <- function(y, h, origins) {
  last <- nrow(y) - h
  step <- max(1, (last - ceiling(0.4 * nrow(y))) %/% (origins - 1))
  # A step of whole seasons would see only one time of the year.
  if (frequency(y) > 1 && step %% frequency(y) == 0) {
    step <- step - 1
  }
  list(initial = max(last - step * (origins - 1), 8), step = step)
}

# The second element was set aside until the method was fixed.
share_collections <- function(folder) {
  read <- function(file) read.csv(file.path(folder, file), check.names = FALSE)
  each <- function(data, key, ...) {
    lapply(split(data[names(data) != key], data[[key]]), shares, ...)
  }
  electricity <- read("us_electricity.csv")
  electricity[-1] <- lapply(electricity[-1], pmax, 0)
  power <- read.csv2(
    file.path(folder, "downloads", "smard_power.csv"),
    colClasses = "character", encoding = "UTF-8"
  )
  power <- vapply(power[-(1:3)], function(x) {
    as.numeric(chartr(",", ".", gsub("[.-]", "", x)))
  }, numeric(nrow(power)))
  brands <- function(data, time) shares(data, time, "brand", "units")
  list(
    development = list(
      "Energy by country" = collection(
        each(read("energy_by_country.csv"), "country", "year"), 8, 4
      ),
      "IBM generations" = collection(shares(ibm_generations, "period"), 5),
      "US expenditure" = collection(shares(us_expenditure[1:4], "quarter"), 8),
      "Retail sales" = collection(shares(read("us_retail_sales.csv")), 12),
      "US electricity" = collection(shares(electricity), 12),
      "Road casualties" = collection(shares(road_casualties[1:4]), 12),
      "Browsers" = collection(
        shares(read("downloads/statcounter_browsers.csv")), 12
      ),
      "Windows versions" = collection(shares(windows_usage), 12),
      "Tuna" = collection(brands(canned_tuna, "week")[1:210, ], 8)
    ),
    held_out = list(
      "US vehicles" = collection(shares(read("us_vehicles.csv")), 5),
      "UK expenditure" = collection(shares(read("uk_expenditure.csv")), 8),
      "German cars" = collection(brands(read("cars_germany.csv"), "month"), 12),
      "SMARD power" = collection(
        shares(power, frequency = 12, start = 2015), 12
      ),
      "Orange juice" = collection(
        each(read("orange_juice.csv"), "store", "week", "brand", "units"), 8, 6
      )
    )
  )
}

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

# Automatic forecast::ets() on each share, cut at zero and rescaled: the
# `points` [step, part] and the `paths` [draw, step, part]. ets() takes no gaps,
# so those are interpolated, and no season longer than 24 periods.
ets_baseline <- function(y, h, nsim) {
  period <- if (frequency(y) <= 24) frequency(y) else 1
  paths <- vapply(as.data.frame(y)[-1], function(x) {
    x <- approx(seq_along(x), x, seq_along(x), rule = 2)$y
    if (all(x == x[1])) {
      return(matrix(x[1], nsim + 1, h))
    }
    fit <- forecast::ets(ts(x, frequency = period))
    shocks <- matrix(rnorm(nsim * h, sd = sqrt(fit$sigma2)), nsim)
    paths <- ets_paths(fit, shocks)
    own <- simulate(fit, h, innov = shocks[1, ])
    stopifnot(max(abs(paths[1, ] - own)) < 1e-4 * max(1, abs(own)))
    pmax(rbind(c(forecast(fit, h = h, PI = FALSE)$mean), paths), 0)
  }, matrix(0, nsim + 1, h))
  paths <- paths / pmax(c(rowSums(paths, dims = 2)), 1e-300)
  list(points = paths[1, , ], paths = paths[-1, , ])
}
