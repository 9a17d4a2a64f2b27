# Installs what is missing and sharecast itself, then forecasts a shipped
# market, or the data in your file. Run from the repository's root:
#   Rscript tools/demo.R [FILE] [name=value ...]
source("tools/setup.R")

usage <- "Usage: Rscript tools/demo.R [FILE] [name=value ...]
  h=6                  periods ahead
  by=region,store      the columns that tell markets apart
  plan=plan.csv        a file of the drivers' values in the periods ahead
  drivers='log(price)' their terms; by default, the plan's columns as they are
  time= part= value=   which column is which, or any other argument of
                       read_shares(), such as sheet=2"

refuse <- function(...) {
  message("Error: ", ..., "\n\n", usage)
  quit(status = 1)
}

# The command line as a list, in which the one word without a name is `file`.
parse_words <- function(words) {
  named <- grepl("^[a-z_]+=", words) & !file.exists(words)
  keys <- ifelse(named, sub("=.*", "", words), "file")
  values <- ifelse(named, sub("^[a-z_]+=", "", words), words)
  if (anyDuplicated(keys)) {
    key <- keys[duplicated(keys)][1]
    refuse("Give one ", key, ", not ", toString(values[keys == key]), ".")
  }
  Map(function(key, value) {
    if (key %in% c("by", "time", "value", "text", "gone", "active")) {
      trimws(strsplit(value, ",")[[1]])
    } else if (key %in% c("file", "plan", "drivers", "part")) {
      value
    } else {
      utils::type.convert(value, as.is = TRUE, na.strings = character())
    }
  }, keys, values)
}

# What can be refused before the installation, which takes minutes.
check_words <- function(given) {
  for (file in c(given[["file"]], given[["plan"]])) {
    if (!utils::file_test("-f", file)) {
      refuse("There is no file '", file, "'.")
    }
  }
  if (is.null(given[["file"]]) && any(names(given) != "h")) {
    refuse("Give a file for ", toString(setdiff(names(given), "h")), ".")
  }
  if (!is.null(given[["drivers"]]) && is.null(given[["plan"]])) {
    refuse("Drivers need a plan: a file of their values in the periods ahead.")
  }
}

forecast_one <- function(given) {
  y <- if (is.null(given[["file"]])) {
    shares(windows_usage, time = "month")
  } else {
    do.call(read_shares, given[names(given) != "h"])
  }
  season <- round(frequency(y))
  sharecast(y, h = c(given[["h"]], if (season > 1) season else 5)[1])
}

read_table <- function(file, given) {
  given$text <- c(given[["text"]], given[["part"]])
  reading <- names(given) %in% names(formals(read_market))[-1]
  do.call(read_market, c(file, given[reading]))
}

# The arguments of sharecast(), with the time and the parts filled in. The parts
# are in the one column of text, if there is one, that has no other role.
table_options <- function(data, given) {
  options <- given[names(given) %in% c("h", "by", names(formals(shares))[-1])]
  options$format <- NULL
  named <- unlist(given[c("by", "time", "part", "value")])
  absent <- setdiff(named, names(data))
  if (length(absent) > 0) {
    refuse(
      "The file has no column ", toString(absent), ". It has ",
      toString(names(data)), "."
    )
  }
  free <- function() data[!names(data) %in% unlist(options)]
  if (is.null(options[["time"]])) {
    options$time <- sharecast:::time_columns(free())
  }
  if (length(options[["time"]]) == 0) {
    refuse("Name the column of periods, from ", toString(names(free())), ".")
  }
  if (is.null(options[["part"]]) &&
    anyDuplicated(data[c(options[["by"]], options$time)])) {
    options$part <- names(Filter(is.character, free()))
    if (length(options$part) != 1) {
      refuse(
        "A period appears more than once. Give part= and any by=, from ",
        toString(setdiff(names(data), options$time)), "."
      )
    }
  }
  options
}

# Unless told otherwise, the drivers are the plan's columns, and the amounts are
# the numbers that the plan lacks.
plan_formula <- function(data, plan, options, drivers) {
  quoted <- function(names, by) paste0("`", names, "`", collapse = by)
  roles <- unlist(options[c("by", "time", "part", "value")])
  filled <- names(Filter(function(column) !all(is.na(column)), plan))
  amounts <- options[["value"]]
  if (is.null(amounts)) {
    amounts <- setdiff(names(Filter(is.numeric, data)), c(roles, filled))
  }
  long <- !is.null(options[["part"]])
  if (if (long) length(amounts) != 1 else length(amounts) < 2) {
    refuse(
      "The amounts should be the numbers that the plan lacks. Name them in ",
      "value=, from ", toString(setdiff(names(data), roles)), "."
    )
  }
  if (is.null(drivers)) {
    columns <- intersect(setdiff(filled, roles), names(data))
    if (length(columns) == 0) {
      refuse("The plan has no driver that the file has too.")
    }
    drivers <- quoted(columns, " + ")
  }
  left <- if (long) {
    paste(quoted(amounts, ""), "|", quoted(options$time, " + "))
  } else {
    sprintf("cbind(%s)", quoted(amounts, ", "))
  }
  tryCatch(
    stats::as.formula(str2lang(paste(left, "~", drivers)), globalenv()),
    error = function(e) refuse("'", drivers, "' is not a formula's right side.")
  )
}

forecast_table <- function(given) {
  known <- c(
    "h", "by", "plan", "drivers", names(formals(read_market)),
    names(formals(shares))[-1]
  )
  if (!all(names(given) %in% known)) {
    refuse("There is no argument ", toString(setdiff(names(given), known)), ".")
  }
  data <- read_table(given$file, given)
  options <- table_options(data, given)
  if (is.null(given[["plan"]])) {
    return(do.call(sharecast, c(list(quote(data)), options)))
  }
  # These say where the past lies in its own file.
  plan <- read_table(given$plan, given[!names(given) %in% c("sheet", "skip")])
  long <- !is.null(options[["part"]])
  if (long && !all(options$time %in% names(plan))) {
    refuse("The plan has no column ", toString(options$time), ".")
  }
  formula <- plan_formula(data, plan, options, given[["drivers"]])
  message("Forecasting ", deparse1(formula))
  options[c("value", if (long) "time")] <- NULL
  do.call(sharecast, c(formula, quote(data), newdata = quote(plan), options))
}

save_outlook <- function(outlook, folder = "demo-output") {
  dir.create(folder, showWarnings = FALSE)
  table <- file.path(folder, "forecast.csv")
  write_forecast(outlook, table)
  type <- if (any(capabilities(c("cairo", "aqua", "X11")))) "png" else "pdf"
  picture <- file.path(folder, paste0("forecast.", type))
  ggplot2::ggsave(picture, autoplot(outlook), width = 9, height = 6, dpi = 120)
  cat(sprintf("\nThe table is in %s, and the plot in %s.\n", table, picture))
}

words <- commandArgs(TRUE)
if (any(words %in% c("-h", "--help"))) {
  writeLines(usage)
  quit()
}
given <- parse_words(words)
check_words(given)
install_sharecast()
library(sharecast)

options(warn = 1)
set.seed(1)
from_table <- any(c("by", "plan") %in% names(given))
outlook <- tryCatch(
  if (from_table) forecast_table(given) else forecast_one(given),
  sharecast_error = function(e) refuse(conditionMessage(e))
)
# The table of many markets is wider than 80 columns.
if ("by" %in% names(given)) {
  options(width = 120)
}
print(outlook)
save_outlook(outlook)
