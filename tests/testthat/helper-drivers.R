# Weekly sales of three brands with known effects: a slope of -2 on log price,
# and a holiday that adds 0.4 to the log-attraction of "a".
driven_sales <- function(weeks = 84, seed = 1, noise = 0.02) {
  withr::local_seed(seed)
  data <- expand.grid(
    brand = c("a", "b", "c"), week = seq_len(weeks), stringsAsFactors = FALSE
  )
  data$price <- round(stats::runif(nrow(data), 1.5, 2.5), 2)
  data$holiday <- as.numeric(data$week %% 9 == 1 | data$week %% 13 == 0)
  attraction <- exp(
    c(0.4, 0, -0.4) - 2 * log(data$price) +
      0.4 * data$holiday * (data$brand == "a") +
      stats::rnorm(nrow(data), sd = noise)
  )
  data$units <- 1e5 * attraction / stats::ave(attraction, data$week, FUN = sum)
  data
}

widen_sales <- function(data) {
  stats::reshape(
    data, direction = "wide", idvar = c("week", "holiday"), timevar = "brand",
    sep = "_"
  )
}

# The last four weeks are the plan, unless another is given.
plan_forecast <- function(data = driven_sales(), plan = NULL, ...,
                          formula = units | week ~ log(price) + holiday,
                          nsim = 500) {
  ahead <- data$week > max(data$week) - 4
  if (is.null(plan)) {
    plan <- data[ahead, names(data) != "units"]
  }
  withr::with_seed(1, sharecast(
    formula, data[!ahead, ], part = "brand", newdata = plan, nsim = nsim, ...
  ))
}

last_weeks <- function(data = driven_sales()) {
  data[data$week > max(data$week) - 4, names(data) != "units"]
}

expect_doubt <- function(code, cause, pattern = NULL) {
  withr::local_options(cli.condition_width = Inf)
  quietly(
    expect_warning(code, pattern, class = paste0("sharecast_warning_", cause))
  )
}
