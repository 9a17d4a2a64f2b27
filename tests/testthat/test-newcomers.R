generations <- function(data = ibm_generations[1:15, ], ...) {
  withr::with_seed(1, quietly(
    sharecast(data, 4, nsim = 500, ..., newcomers = TRUE)
  ))
}

test_that("newcomers are a last part like any other", {
  withr::local_pdf(NULL)
  fc <- generations(volumes = TRUE)
  table <- as.data.frame(fc)
  expect_equal(utils::tail(table$part, 1), "(new)")
  expect_equal(c(rowsum(table$mean, table$h)), rep(1, 4))
  expect_equal(
    forecast_probability(fc, `(new)` > 0)$at,
    table$p_increase[table$part == "(new)"]
  )
  expect_equal(
    rowSums(draws(fc$volumes), dims = 2) * draws(fc)[, , "(new)"],
    draws(fc$volumes)[, , "(new)"],
    ignore_attr = TRUE
  )
  expect_output(print(unserialize(serialize(fc, NULL))), "(new)", fixed = TRUE)
  for (type in c("fan", "increase")) {
    expect_no_warning(plot(fc, type))
  }
  expect_no_warning(plot(fc$volumes))
  file <- withr::local_tempfile(fileext = ".csv")
  write_forecast(fc, file)
  expect_match(readLines(file), "(new)", fixed = TRUE, all = FALSE)
})

test_that("newcomers go with markets, drivers and backtests", {
  data <- merge(driven_sales(), data.frame(shop = 1:2))
  result <- plan_forecast(data, by = "shop", newcomers = TRUE)
  expect_equal(result$part, rep(c("a", "b", "c", "(new)"), 8))
  expect_equal(unique(elasticities(result, "price")$part), c("a", "b", "c"))
  scores <- summary(quietly(backtest(ibm_generations, generations, 4, 8, 4)))
  expect_equal(scores$failed, 0)
})

test_that("the flag and the name are checked", {
  expect_refusal(sharecast(seats(), newcomers = 1), "argument", "newcomers")
  expect_refusal(generations(cbind(a = 1:9, "(new)" = 3)), "duplicate", "new")
})
