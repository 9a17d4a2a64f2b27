# The collections from the package's own data, and from the files of outside
# data in `folder`.

read_outside <- function(folder, file) {
  read.csv(file.path(folder, file), check.names = FALSE)
}

from_brands <- function(data, time) {
  names(data)[match(c(time, "brand", "units"), names(data))] <-
    c("time", "part", "value")
  data$time <- as_time(data$time)
  data
}

shipped_collections <- function() {
  tuna <- sharecast::canned_tuna
  list(
    "IBM generations" = collection(from_table(sharecast::ibm_generations), 5),
    "US expenditure" = collection(
      from_table(sharecast::us_expenditure[1:4]), 8
    ),
    "Road casualties" = collection(
      from_table(sharecast::road_casualties[1:4]), 12
    ),
    "Windows versions" = collection(from_table(sharecast::windows_usage), 12),
    "Tuna" = collection(
      from_brands(tuna[tuna$week <= 210, ], "week"), 8,
      drivers = ~ log(price) + display
    )
  )
}

table_collections <- function(folder) {
  read <- function(file) read_outside(folder, file)
  wide <- function(file, h) collection(from_table(read(file)), h)
  energy <- read("energy_by_country.csv")
  energy <- split(energy[names(energy) != "country"], energy$country)
  electricity <- read("us_electricity.csv")
  electricity[-1] <- lapply(electricity[-1], pmax, 0)
  power <- read.csv2(
    file.path(folder, "downloads", "smard_power.csv"),
    colClasses = "character", encoding = "UTF-8"
  )
  months <- as.Date(power[[1]], "%d.%m.%Y")
  power <- vapply(power[-(1:3)], function(x) {
    as.numeric(chartr(",", ".", gsub("[.-]", "", x)))
  }, numeric(nrow(power)))
  colnames(power) <- sub("[.]+MWh.*", "", colnames(power))
  juice <- from_brands(read("orange_juice.csv"), "week")
  list(
    "Energy by country" = collection(lapply(energy, from_table), 8, 4),
    "Retail sales" = wide("us_retail_sales.csv", 12),
    "US electricity" = collection(from_table(electricity), 12),
    "Browsers" = wide("downloads/statcounter_browsers.csv", 12),
    "US vehicles" = wide("us_vehicles.csv", 5),
    "UK expenditure" = wide("uk_expenditure.csv", 8),
    "German cars" = collection(
      from_brands(read("cars_germany.csv"), "month"), 12
    ),
    "SMARD power" = collection(from_columns(power, months), 12),
    "Orange juice" = collection(
      split(juice, juice$store), 8, 6,
      drivers = ~ log(price) + deal + feature
    )
  )
}

market_collections <- function(folder) {
  markets <- function(name, ...) {
    data <- read_outside(folder, sprintf("markets/%s.csv", name))
    data$time <- as_time(data$time)
    collection(split(data, data$market), ...)
  }
  list(
    "Covid variants" = markets("covid_variants", 4, 14),
    "Bird strikes" = markets("bird_strikes", 4, 6),
    "MTA riders" = markets("mta_ridership", 14, 36, drivers = ~holiday),
    "Avocados" = markets("avocado_types", 13, 4, drivers = ~ log(price)),
    "EU electricity" = markets("eu_electricity", 12, 3),
    "GitHub licences" = markets("github_licences", 4, 3),
    "Swedish polls" = markets("sweden_polls", 6, 12)
  )
}
