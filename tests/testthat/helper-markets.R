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
  sharecast(
    sales, h, by = "shop", time = "week", part = "brand", value = "units",
    nsim = 200, ...
  )
}
