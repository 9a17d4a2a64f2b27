# One label as read.csv(), fread() and readr give it, from a file in UTF-8 or
# Latin-1. Each must do all that the plain "cafe" does.
skip_if_not(l10n_info()[["UTF-8"]])
spellings <- list(
  unmarked = c(typed = rawToChar(charToRaw("caf\u00e9")), shown = "caf\u00e9"),
  latin1 = c(
    typed = iconv("caf\u00e9", "UTF-8", "latin1"), shown = "caf\u00e9"
  ),
  invalid = c(typed = "caf\xe9", shown = "caf<e9>"),
  mismarked = c(typed = `Encoding<-`("caf\xe9", "UTF-8"), shown = "caf<e9>")
)

# The label is a brand, the first store, and a kind of display.
labelled_sales <- function(label) {
  sales <- expand.grid(
    date = seq(as.Date("2019-01-01"), by = "quarter", length.out = 24),
    brand = c("a", label, "d"), store = c(label, "z"),
    stringsAsFactors = FALSE, KEEP.OUT.ATTRS = FALSE
  )
  rows <- seq_len(nrow(sales))
  sales$kind <- c(label, "u", "v", "u", "u")[rows %% 5 + 1]
  sales$units <- round(100 + 9 * sin(rows^2) + 60 * (rows %% 5 == 0))
  sales
}

widen_sales <- function(sales) {
  wide <- sales[sales$brand == "a", c("date", "store")]
  wide[3:5] <- split(sales$units, match(sales$brand, unique(sales$brand)))
  stats::setNames(wide, c("date", "store", unique(sales$brand)))
}

expect_drawn <- function(x) {
  withr::local_pdf(NULL)
  expect_no_warning(plot(x))
}

seeded_sharecast <- function(...) {
  withr::with_seed(1, quietly(sharecast(...)))
}

plain <- labelled_sales("cafe")
own <- 1:72

for (name in names(spellings)) {
  typed <- spellings[[name]][["typed"]]
  shown <- spellings[[name]][["shown"]]
  sales <- labelled_sales(typed)

  test_that(paste("a part may have a name that is", name), {
    long <- sales[own, c("date", "brand", "units")]
    expected <- shares(plain[own, names(long)], "date", "brand")
    factored <- transform(long, brand = factor(brand, unique(brand)))
    for (y in list(
      shares(long, "date", "brand"), shares(factored, "date", "brand"),
      quietly(shares(widen_sales(sales[own, ])[-2]))
    )) {
      expect_equal(colnames(y), c("a", shown, "d"))
      expect_equal(y[, typed], expected[, "cafe"])
      expect_refusal(shares(y, gone = "tea"), "unknown_part", shown)
      expect_drawn(y)
    }
    expect_refusal(shares(widen_sales(sales), "day"), "unknown_column", shown)
  })

  test_that(paste("markets and their parts may have names that are", name), {
    run <- function(data, ...) {
      seeded_sharecast(data, h = 2, by = "store", time = "date", ...)
    }
    # A market's name seeds its own noise.
    expected <- run(labelled_sales(shown)[-4], part = "brand")
    for (result in list(
      run(sales[-4], part = "brand"), run(widen_sales(sales))
    )) {
      expect_equal(result$mean, expected$mean)
      expect_equal(unique(result$store), c(typed, "z"))
      expect_equal(unique(as.character(result$part)), c("a", shown, "d"))
      expect_drawn(result)
    }
    skip_if_not_installed("openxlsx")
    for (ending in c(".csv", ".xlsx")) {
      file <- withr::local_tempfile(fileext = ending)
      write_forecast(result, file)
      stores <- quietly(read_market(file))$store
      expect_equal(unique(as.character(stores)), c(shown, "z"))
    }
  })

  test_that(paste("a driver may have a level that is", name), {
    run <- function(data) {
      data <- data[own, ]
      past <- data$date < as.Date("2024-01-01")
      seeded_sharecast(
        units | date ~ kind, data[past, ],
        part = "brand", newdata = data[!past, -5]
      )
    }
    expect_equal(c(draws(run(sales))), c(draws(run(plain))))
  })

  test_that(paste("a regression may have labels that are", name), {
    fit <- function(data) {
      quietly(share_mnl(units | store + date ~ kind, data, part = "brand"))
    }
    effects <- elasticities(fit(sales), "kind")
    expect_equal(effects$estimate, elasticities(fit(plain), "kind")$estimate)
    expect_output(print(effects), shown, fixed = TRUE)
    expect_drawn(effects)
    expect_equal(predict(fit(sales), sales), predict(fit(plain), plain))
    choices <- function(data) c(logLik(quietly(share_mnl(brand ~ kind, data))))
    expect_equal(choices(sales), choices(plain))
  })
}
