# How often 95% intervals cover, in series simulated from each model itself.
#   Rscript inst/replication/calibration.R [pattern] [runs]
# The pattern picks rows by their model and periods, as in "VAR.* 60$".
# Each calibration-*.R ends in a table of rows from calibration_row().
library(sharecast)
source("inst/replication/common.R")
options(width = 140, sharecast.threads = 1)

arguments <- commandArgs(trailingOnly = TRUE)
counts <- grepl("^[0-9]+$", arguments)
series_per_row <- if (any(counts)) as.integer(arguments[counts][1]) else 1000
pattern <- c(arguments[!counts], "")[1]

# One row of the table. `run()` simulates a series of `periods`, fits it and
# returns what interval_hits() does: the default's hits at 1 step and `far`
# steps, the same with estimation error, and then a named hit per parameter.
calibration_row <- function(model, periods, far, run, seed) {
  if (!grepl(pattern, paste(model, periods))) {
    return(NULL)
  }
  hits <- repeat_runs(series_per_row, run, seed)
  covered <- round(100 * rowMeans(hits), 1)
  parameters <- covered[-(1:4)]
  extreme <- function(pick) {
    at <- pick(parameters)
    if (length(at) == 0) "" else sprintf("%.1f %s", parameters[at], names(at))
  }
  data.frame(
    model = model, periods = periods, far = far,
    default_1 = covered[[1]], default_far = covered[[2]],
    with_error_1 = covered[[3]], with_error_far = covered[[4]],
    lowest_parameter = extreme(which.min),
    highest_parameter = extreme(which.max)
  )
}

files <- Sys.glob("inst/replication/calibration-*.R")
rows <- lapply(files, function(file) source(file, local = new.env())$value)
print(do.call(rbind, rows), row.names = FALSE, right = FALSE)
