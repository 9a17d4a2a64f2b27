# Installs what is missing and sharecast itself, then forecasts a shipped
# market. Run from the repository's root:
#   Rscript tools/demo.R
source("tools/setup.R")
install_sharecast()
library(sharecast)

set.seed(1)
outlook <- sharecast(windows_usage, h = 12, time = "month")
print(outlook)

dir.create("demo-output", showWarnings = FALSE)
picture <- file.path("demo-output", "forecast.png")
if (!any(capabilities(c("cairo", "aqua", "X11")))) {
  picture <- sub("png$", "pdf", picture)
}
ggplot2::ggsave(picture, autoplot(outlook), width = 9, height = 6, dpi = 120)
cat("\nThe plot is in ", picture, ".\n", sep = "")
