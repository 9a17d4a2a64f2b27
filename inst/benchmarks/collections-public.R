# More collections on which the method was developed, from the data sets of CRAN
# packages. `fetch(package, file)` gives one such data set.

public_collections <- function(fetch) {
  table <- function(package, name) {
    list2DF(lapply(unclass(fetch(package, paste0(name, ".rda"))), function(x) {
      if (is.factor(x)) as.character(x) else as.vector(unclass(x))
    }))
  }
  # The `most` largest parts in the last `periods`.
  market <- function(data, time, part, value, frequency = 1, most = 7,
                     periods = 180) {
    values <- tapply(data[[value]], data[c(time, part)], sum, default = 0)
    values <- tail(values, periods)
    largest <- head(order(-colSums(values, na.rm = TRUE)), most)
    columns(values[, largest], frequency)
  }
  columns <- function(x, frequency = 1) {
    shares(matrix(as.numeric(as.matrix(x)), nrow(x)), frequency = frequency)
  }
  each <- function(data, key, keep, ...) {
    lapply(keep, function(value) market(data[data[[key]] == value, ], ...))
  }
  in_blocks <- function(x, firsts, size, frequency) {
    lapply(firsts, function(j) columns(x[, j + seq_len(size)], frequency))
  }
  monthly <- function(markets) collection(markets, 12, 8)
  economy <- table("tsibbledata", "global_economy")
  economy <- economy[economy$Year >= 1970, ]
  regions <- list(
    c("USA", "JPN", "DEU", "GBR", "FRA", "ITA", "CAN"),
    c("BRA", "MEX", "ARG", "COL", "CHL", "PER"),
    c("CHN", "IND", "KOR", "IDN", "THA", "MYS", "PHL"),
    c("SWE", "NOR", "DNK", "FIN", "NLD", "BEL", "AUT")
  )
  jobs <- table("fpp3", "us_employment")
  jobs <- jobs[grepl("^CEU(20|30|50|55|60|65|70|90)0+1$", jobs$Series_ID), ]
  names <- table("babynames", "babynames")
  names <- names[names$year >= 1950, ]
  gas <- table("USgas", "usgas")
  gas <- gas[grepl("^(Comm|Resid|Indus|Electric)", gas$process), ]
  flights <- table("tsibbledata", "ansett")
  flights <- flights[flights$Class == "Economy", ]
  list(
    "Australian retail" = monthly(each(
      table("tsibbledata", "aus_retail"), "Industry",
      c("Clothing retailing", "Takeaway food services"),
      "Month", "State", "Turnover", 12, 5
    )),
    "Prescriptions" = monthly(
      market(table("tsibbledata", "PBS"), "Month", "ATC1", "Scripts", 12)
    ),
    "Livestock" = monthly(market(
      table("tsibbledata", "aus_livestock"), "Month", "Animal", "Count", 12
    )),
    "US jobs" = monthly(market(jobs, "Month", "Series_ID", "Employed", 12)),
    "Vehicle types" = monthly(
      market(table("fpp3", "aus_vehicle_sales"), "Month", "Type", "Count", 12)
    ),
    "Offences" = monthly(
      market(table("fpp3", "nsw_offences"), "Month", "Type", "Count", 12)
    ),
    "Gas use" = monthly(
      each(gas, "state", c("Ohio", "California"), "date", "process", "y", 12)
    ),
    "Texas houses" = monthly(
      market(ggplot2::txhousing, "date", "city", "sales", 12, 6)
    ),
    "Hospital supplies" = monthly(
      in_blocks(fetch("expsmooth", "hospital.rda"), c(0, 300), 5, 12)
    ),
    "Safari versions" = monthly(
      columns(fetch("diffusion", "tssafari.RData")[-1], 12)
    ),
    "Tourism" = collection(each(
      table("tsibble", "tourism"), "State",
      c("Victoria", "Queensland", "Tasmania", "Western Australia"),
      "Quarter", "Purpose", "Trips", 4
    ), 8, 6),
    "Arrivals" = collection(columns(fetch("fpp2", "arrivals.rda"), 4), 8),
    "GDP" = collection(lapply(regions, function(codes) {
      market(economy[economy$Code %in% codes, ], "Year", "Code", "GDP")
    }), 6, 8),
    "Baby names" = collection(
      each(names, "sex", c("F", "M"), "year", "name", "n", most = 15), 8
    ),
    "Air routes" = collection(
      market(flights, "Week", "Airports", "Passengers", periods = 140), 8, 15
    ),
    "Jewellery" = collection(
      in_blocks(fetch("expsmooth", "jewelry.rda"), c(0, 100, 200), 8, 52), 8
    ),
    "Stock indices" = collection(
      columns(EuStockMarkets[seq(1, 1860, 5), ]), 8, 20
    )
  )
}
