# Collections of several markets that share their parts, each as one table.

# * `data`: market, time, part, value, any drivers, and the `period`'s number.
# * `origins`: how many to forecast from.
panel <- function(data, h, origins = 8, seasonal = TRUE, drivers = NULL) {
  data$time <- as_time(data$time)
  data$market <- as.character(data$market)
  data$part <- as.character(data$part)
  data$period <- match(data$time, sort(unique(data$time)))
  columns <- c("market", "time", "period", "part", "value", all.vars(drivers))
  list(
    data = data[columns],
    h = h, origins = origins, seasonal = seasonal, drivers = drivers
  )
}

# Evenly spaced from about 40% of the way through, and not by whole seasons.
panel_origins <- function(panel, origins = panel$origins) {
  periods <- max(panel$data$period)
  last <- periods - panel$h
  step <- max(1, (last - ceiling(0.4 * periods)) %/% (origins - 1))
  step <- step - (step %% 4 == 0 || step %% 6 == 0)
  seq(last - step * (origins - 1), last, step)
}

outside_panels <- function(folder) {
  read <- function(name) read_outside(folder, sprintf("markets/%s.csv", name))
  energy <- read_outside(folder, "energy_by_country.csv")
  energy <- lapply(split(energy, energy$country), function(x) {
    cbind(market = x$country[1], from_table(x[names(x) != "country"]))
  })
  juice <- from_brands(read_outside(folder, "orange_juice.csv"), "week")
  list(
    "Energy by country" = panel(do.call(rbind, energy), 8, seasonal = FALSE),
    "Orange juice" = panel(
      cbind(juice, market = juice$store), 8,
      seasonal = FALSE, drivers = ~ log(price) + deal + feature
    ),
    "Covid variants" = panel(read("covid_variants"), 4, 20, FALSE),
    "Bird strikes" = panel(read("bird_strikes"), 4, 9),
    "Avocados" = panel(read("avocado_types"), 13, drivers = ~ log(price)),
    "EU electricity" = panel(read("eu_electricity"), 12),
    "GitHub licences" = panel(read("github_licences"), 4, 10)
  )
}

cran_panels <- function(fetch) {
  table <- function(...) cran_table(fetch, ...)
  # The `columns` are those of market, time, part and value.
  sums <- function(data, columns, ...) {
    keys <- setNames(data[columns[1:3]], c("market", "time", "part"))
    panel(aggregate(list(value = data[[columns[4]]]), keys, sum), ...)
  }
  retail <- table("tsibbledata", "aus_retail")
  kinds <- "^(Food r|Household goods|Depart|Clothing r|Other retailing$|Take)"
  retail <- retail[grepl(kinds, retail$Industry), ]
  retail <- retail[retail$Month >= "2008-01-01", ]
  diseases <- table("dslabs", "us_contagious_diseases")
  diseases <- diseases[diseases$year %in% 1968:2002, ]
  diseases <- diseases[grepl("^(Hep|Mea|Mum|Rub)", diseases$disease), ]
  gas <- table("USgas", "usgas")
  gas <- gas[gas$date >= "2012-01-01" & gas$state %in% state.name, ]
  gas <- gas[grepl("^(Comm|Resid|Indus|Electric)", gas$process), ]
  animals <- table("tsibbledata", "aus_livestock")
  animals <- animals[animals$Month >= "2008-01-01", ]
  list(
    "Tourism" = sums(
      table("tsibble", "tourism"), c("Region", "Quarter", "Purpose", "Trips"), 8
    ),
    "Australian retail" = sums(
      retail, c("State", "Month", "Industry", "Turnover"), 12
    ),
    "Diseases" = sums(
      diseases, c("state", "year", "disease", "count"), 4, seasonal = FALSE
    ),
    "Gas use" = sums(gas, c("state", "date", "process", "y"), 12),
    "Livestock" = sums(animals, c("State", "Month", "Animal", "Count"), 12)
  )
}
