# Three shops of three brands, each with 30 weeks.
shop_sales <- function() {
  sales <- canned_tuna[canned_tuna$week <= 90, ]
  sales <- droplevels(sales[as.integer(sales$brand) <= 3, ])
  levels(sales$brand) <- c("a", "b", "c")
  sales$shop <- c("x", "y", "z")[(sales$week - 1) %/% 30 + 1]
  sales$week <- (sales$week - 1) %% 30 + 1
  sales[c("shop", "week", "brand", "units", "price")]
}

shop_forecasts <- function(sales = shop_sales(), h = 2, ...) {
  suppressMessages(classes = "sharecast_message_stray", sharecast(
    sales, h, by = "shop", time = "week", part = "brand", value = "units",
    nsim = 200, ...
  ))
}

# Wide rows from a list of each shop's amounts [period, part], which all `end`
# together.
stack_shops <- function(amounts, end = max(vapply(amounts, nrow, 1L))) {
  do.call(rbind, Map(function(x, shop) {
    colnames(x) <- letters[seq_len(ncol(x))]
    data.frame(shop, period = end - nrow(x) + seq_len(nrow(x)), x)
  }, amounts, seq_along(amounts)))
}

# The expected shares of three parts, with a season of 12 periods.
seasonal_shares <- function(periods, size = 0.4) {
  softmax_rows(outer(sin(2 * pi * periods / 12), c(size, 0, -size)))
}

noisy <- function(x, sd = 0.05) {
  1000 * x * exp(stats::rnorm(length(x), sd = sd))
}

by_shops <- function(data, h = 6, ..., nsim = 500) {
  force(data)
  withr::with_seed(1, quietly(
    sharecast(data, h, by = "shop", time = "period", nsim = nsim, ...)
  ))
}

# A matrix [step, part].
shop_column <- function(table, shop, column = "mean") {
  rows <- table$shop == shop
  matrix(table[[column]][rows], max(table$h[rows]), byrow = TRUE)
}

shop_error <- function(table, shop, truth) {
  mean(rowSums(abs(shop_column(table, shop) - truth))) / 2
}
