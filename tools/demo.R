# Installs what is missing and sharecast itself, then forecasts a shipped
# market, or the one in your file. Run from the repository's root:
#   Rscript tools/demo.R [FILE] [name=value ...]
# The names are h, and the arguments of read_shares(): sheet=2 part=brand
source("tools/setup.R")
install_sharecast()
library(sharecast)

words <- commandArgs(TRUE)
named <- grepl("^[a-z_]+=", words) & !file.exists(words)
arguments <- lapply(sub("^[a-z_]+=", "", words[named]), function(value) {
  utils::type.convert(value, as.is = TRUE, na.strings = character())
})
names(arguments) <- sub("=.*", "", words[named])

outlook <- tryCatch(
  {
    y <- if (any(!named)) {
      do.call(read_shares, c(words[!named], arguments[names(arguments) != "h"]))
    } else {
      shares(windows_usage, time = "month")
    }
    set.seed(1)
    season <- round(frequency(y))
    sharecast(y, h = c(arguments$h, if (season > 1) season else 5)[1])
  },
  sharecast_error = function(e) {
    message("Error: ", conditionMessage(e))
    message("Give an argument after the file, as name=value.")
    quit(status = 1)
  }
)
print(outlook)

dir.create("demo-output", showWarnings = FALSE)
table <- file.path("demo-output", "forecast.csv")
write_forecast(outlook, table)
picture <- file.path("demo-output", "forecast.png")
if (!any(capabilities(c("cairo", "aqua", "X11")))) {
  picture <- sub("png$", "pdf", picture)
}
ggplot2::ggsave(picture, autoplot(outlook), width = 9, height = 6, dpi = 120)
cat("\nThe table is in ", table, ", and the plot in ", picture, ".\n", sep = "")
