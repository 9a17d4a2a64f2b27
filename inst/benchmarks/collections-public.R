# The collections from the data sets of CRAN packages. `fetch(package, file)`
# gives one such data set.

# A plain data frame, whose columns need none of the publisher's packages.
cran_table <- function(fetch, package, name, extension = "rda") {
  columns <- unclass(fetch(package, paste0(name, ".", extension)))
  list2DF(lapply(columns, function(x) {
    if (inherits(x, c("yearquarter", "yearmonth", "yearweek"))) {
      x <- .Date(as.vector(unclass(x)))
    }
    if (is.factor(x)) as.character(x) else x
  }))
}

# The counts of one of package surveillance's objects.
cran_cases <- function(fetch, name) {
  slots <- attributes(fetch("surveillance", paste0(name, ".RData")))
  from_columns(slots$observed, .Date(slots$epoch))
}

# from_records() on the named `columns` of time, part and value.
recent <- function(data, columns, periods = 180, ...) {
  from_records(
    data[[columns[1]]], data[[columns[2]]], data[[columns[3]]],
    periods = periods, ...
  )
}

# A market for each of the values `keep` of the column `key`.
recent_each <- function(data, key, keep, ...) {
  lapply(split(data, data[[key]])[keep], recent, ...)
}

monthly_collections <- function(fetch) {
  table <- function(...) cran_table(fetch, ...)
  monthly <- function(markets, ...) collection(markets, 12, 8, ...)
  single <- function(package, name, part, value) {
    monthly(recent(table(package, name), c("Month", part, value)))
  }
  jobs <- table("fpp3", "us_employment")
  jobs <- jobs[grepl("^CEU(20|30|50|55|60|65|70|90)0+1$", jobs$Series_ID), ]
  gas <- table("USgas", "usgas")
  gas <- gas[grepl("^(Comm|Resid|Indus|Electric)", gas$process), ]
  houses <- as.data.frame(ggplot2::txhousing)
  houses$date <- as.Date(paste(houses$year, houses$month, 1, sep = "-"))
  hospital <- fetch("expsmooth", "hospital.rda")
  meningitis <- fetch("surveillance", "meningo.age.RData")$observed
  tweets <- table("dslabs", "trump_tweets")
  tweets <- tweets[format(tweets$created_at, "%Y") %in% 2011:2017, ]
  list(
    "Australian retail" = monthly(recent_each(
      table("tsibbledata", "aus_retail"), "Industry",
      c("Clothing retailing", "Takeaway food services"),
      c("Month", "State", "Turnover"),
      most = 5
    )),
    "Prescriptions" = single("tsibbledata", "PBS", "ATC1", "Scripts"),
    "Livestock" = single("tsibbledata", "aus_livestock", "Animal", "Count"),
    "US jobs" = monthly(recent(jobs, c("Month", "Series_ID", "Employed"))),
    "Vehicle types" = single("fpp3", "aus_vehicle_sales", "Type", "Count"),
    "Offences" = single("fpp3", "nsw_offences", "Type", "Count"),
    "Gas use" = monthly(recent_each(
      gas, "state", c("Ohio", "California"), c("date", "process", "y")
    )),
    "Texas houses" = monthly(
      recent(houses, c("date", "city", "sales"), most = 6)
    ),
    "Hospital supplies" = monthly(
      lapply(list(1:5, 301:305), from_ts, x = hospital)
    ),
    "Safari versions" = monthly(
      from_table(fetch("diffusion", "tssafari.RData"))
    ),
    "Rotavirus by age" = monthly(cran_cases(fetch, "rotaBB")),
    "Visitors by country" = held_out(
      recent(table("fpp3", "aus_inbound"), c("Month", "Country", "Count")),
      12, 8
    ),
    "Meningitis by age" = held_out(
      from_ts(ts(meningitis, start = 1985, frequency = 12)), 12
    ),
    "Tweets by device" = held_out(
      from_records(period_start(tweets$created_at, "month"), tweets$source),
      4, 16
    )
  )
}

# Quarters and years.
slow_collections <- function(fetch) {
  table <- function(...) cran_table(fetch, ...)
  economy <- table("tsibbledata", "global_economy")
  economy <- economy[economy$Year >= 1970, ]
  regions <- list(
    c("USA", "JPN", "DEU", "GBR", "FRA", "ITA", "CAN"),
    c("BRA", "MEX", "ARG", "COL", "CHL", "PER"),
    c("CHN", "IND", "KOR", "IDN", "THA", "MYS", "PHL"),
    c("SWE", "NOR", "DNK", "FIN", "NLD", "BEL", "AUT")
  )
  names <- table("babynames", "babynames")
  names <- names[names$year >= 1950, ]
  diseases <- table("dslabs", "us_contagious_diseases")
  diseases <- diseases[diseases$year %in% 1968:2002, ]
  diseases <- diseases[grepl("^(Hep|Mea|Mum|Rub)", diseases$disease), ]
  prison <- table("fpp2", "prisonLF")
  list(
    "Tourism" = collection(recent_each(
      table("tsibble", "tourism"), "State",
      c("Victoria", "Queensland", "Tasmania", "Western Australia"),
      c("Quarter", "Purpose", "Trips")
    ), 8, 6),
    "Arrivals" = collection(from_ts(fetch("fpp2", "arrivals.rda")), 8),
    "GDP" = collection(lapply(regions, function(codes) {
      recent(economy[economy$Code %in% codes, ], c("Year", "Code", "GDP"))
    }), 6, 8),
    "Baby names" = collection(recent_each(
      names, "sex", c("F", "M"), c("year", "name", "n"),
      most = 15
    ), 8),
    "Prisoners" = held_out(recent_each(
      prison, "legal", c("Remanded", "Sentenced"), c("t", "state", "count")
    ), 8, 8),
    "Diseases" = held_out(recent_each(
      diseases, "state", c("California", "Michigan", "New York", "Texas"),
      c("year", "disease", "count")
    ), 4, 6)
  )
}

weekly_collections <- function(fetch) {
  table <- function(...) cran_table(fetch, ...)
  flights <- table("tsibbledata", "ansett")
  flights <- flights[flights$Class == "Economy", ]
  jewellery <- fetch("expsmooth", "jewelry.rda")
  walmart <- table("timetk", "walmart_sales_weekly")
  walmart <- data.frame(
    time = walmart$Date, part = paste0("department", walmart$Dept),
    value = walmart$Weekly_Sales, holiday = as.numeric(walmart$IsHoliday)
  )
  ebola <- table("outbreaks", "ebola_sierraleone_2014", "RData")
  ebola <- ebola[ebola$date_of_onset < "2015-03-30", ]
  deaths <- cran_cases(fetch, "momo")
  list(
    "Air routes" = collection(
      recent(flights, c("Week", "Airports", "Passengers"), 140), 8, 15
    ),
    "Jewellery" = collection(lapply(c(0, 100, 200), function(first) {
      from_columns(jewellery[, first + 1:8])
    }), 8, frequency = 52),
    "Stock indices" = collection(
      from_columns(EuStockMarkets[seq(1, 1860, 5), ]), 8, 20
    ),
    "Walmart departments" = collection(walmart, 8, 12, drivers = ~holiday),
    "Game titles" = collection(
      from_columns(fetch("diffusion", "tsac.RData")), 8, 20,
      frequency = 52
    ),
    "Danish deaths" = held_out(deaths, 13, 12),
    "Ebola by district" = held_out(from_records(
      period_start(ebola$date_of_onset, "week"), ebola$district,
      most = 10, by = "week"
    ), 4, 12)
  )
}

daily_collections <- function(fetch) {
  table <- function(...) cran_table(fetch, ...)
  walkers <- table("tsibble", "pedestrian")
  # A day on which a sensor missed some hours is not observed.
  hours <- ave(walkers$Count, walkers$Sensor, walkers$Date, FUN = length)
  walkers <- walkers[hours >= 23, ]
  flights <- table("nycflights13", "flights")
  flights <- flights[!is.na(flights$dep_time), ]
  chicago <- tail(table("modeldata", "Chicago"), 1500)
  bikes <- table("tsibbledata", "nyc_bikes")
  day <- function(time) as.Date(format(time, "%F"))
  hotel <- table("modeldata", "hotel_rates")
  calls <- table("outbreaks", "covid19_england_nhscalls_2020", "RData")
  list(
    "Pedestrians, daily" = collection(recent(
      walkers, c("Date", "Sensor", "Count"), 2000,
      by = "day", absent = NA
    ), 14, 16),
    "Flights by carrier" = collection(
      from_records(day(flights$time_hour), flights$carrier), 14, 12
    ),
    "Chicago stations" = collection(
      from_columns(round(1000 * chicago[2:7]), chicago$date), 14, 12
    ),
    "Bike trips" = collection(from_records(
      day(bikes$start_time), paste0("station", bikes$start_station),
      most = 5, by = "day"
    ), 14, 12),
    "Hotel bookings" = held_out(from_records(
      hotel$arrival_date, hotel$market_segment,
      by = "day"
    ), 14, 12),
    "Health calls" = held_out(
      recent(calls, c("date", "nhs_region", "count"), 2000), 14, 12
    )
  )
}

# Each is 12 weeks less a day, in which the clocks do not change.
hourly_collections <- function(fetch) {
  table <- function(...) cran_table(fetch, ...)
  hours <- function(data, columns, last, ...) {
    data <- data[format(data[[columns[1]]], "%F") <= last, ]
    recent(data, columns, 83 * 24, by = "hour", ...)
  }
  grid <- table("USgrid", "US_source")
  grid$series <- pmax(grid$series, 0)
  flights <- table("nycflights13", "flights")
  flights$flown <- !is.na(flights$dep_time)
  riders <- table("ISLR2", "Bikeshare")
  riders <- data.frame(
    time = ISOdate(2010, 12, 31, 0, tz = "UTC") +
      3600 * (24 * riders$day + as.integer(riders$hr)),
    part = rep(c("casual", "registered"), each = nrow(riders)),
    value = c(riders$casual, riders$registered)
  )
  list(
    "Pedestrians, hourly" = collection(hours(
      table("tsibble", "pedestrian"), c("Date_Time", "Sensor", "Count"),
      "2016-09-30",
      absent = NA
    ), 48, 12),
    "US grid" = collection(hours(
      grid, c("date_time", "source", "series"), "2019-10-31",
      most = 6, absent = NA
    ), 48, 8),
    "Flights by airport" = collection(
      hours(flights, c("time_hour", "origin", "flown"), "2013-10-31"), 48, 8
    ),
    "Bike riders" = held_out(hours(riders, names(riders), "2011-07-31"), 48, 12)
  )
}
