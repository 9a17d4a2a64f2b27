# 64-bit integers, the classes of covariates, and labels in Unicode.

counts <- function() {
  set.seed(1)
  data.frame(
    day = as.Date("2021-01-01") + 1:60, a = rpois(60, 200 + 5 * 1:60),
    b = rpois(60, 300), c = rpois(60, 200), gdp = round(rnorm(60, 5e9, 1e8))
  )
}

as_long <- function(data, ...) {
  data.frame(data["day"], stack(data[2:4]), ..., row.names = NULL)
}

test_that("64-bit integers are read from their bits", {
  skip_if_not_installed("bit64")
  digits <- c("-9007199254740993", "-1", NA, "0", "9223372036854775807")
  x <- bit64::as.integer64(digits)
  expect_equal(plain_numbers(x), as.numeric(digits))
  expect_equal(plain_key(rev(x)), factor(rev(digits), digits[-3]))
  expect_equal(int64(5e9), bit64::as.integer64(5e9))
})

test_that("64-bit integers give what doubles give", {
  data <- counts()
  gdp <- data$gdp
  # In these, `d` is the data and `f` makes a number of either type.
  jobs <- alist(
    shares(d[1:4]), shares(f(as.matrix(data[2:4]))),
    shares(d[2:4], time = f(201901 + 0:59 %% 12 + 0:59 %/% 12 * 100)),
    share_close(d[2:4]), share_ilr(f(gdp[1:3])), share_power(f(1:3), f(2)),
    share_accuracy(d[2:4], stats::setNames(d[c(2, 2, 3)], c("a", "b", "c"))),
    fitted(holt_winters(f(gdp), gamma = FALSE, l.start = f(5e9))),
    coef(csc_model(d[c(1, 5)], xreg = d["b"], order = c(1, 0))),
    coef(csc_model(f(gdp), xreg = d$b, frequency = f(4), order = c(1, 0))),
    predict(lead_lag(d$a, f(gdp), lead = 1), newdata = f(1:2)),
    cusum_chart(f(gdp), f(5e9)),
    coef(bass_model(f(1e8 * c(8, 15, 40, 76, 110, 95)), m = f(6e10))),
    bass_scenarios(f(5e9), 0.03, 0.4, f(3), nsim = f(9))$table,
    bass_density(f(1:3), 0.03, 0.4), bass_recursion(f(3), f(5e9), 0.03, 0.4),
    dirichlet_draw(f(2), f(1:3)),
    sharecast(d[1:4], f(2), f(80), f(50), volumes = TRUE)$table,
    summary(backtest(d[1:4], share_naive, f(2), f(55), f(2), f(50))),
    predict(share_ets(cbind(a, b, c) ~ log(gdp), d), d[5], 2, nsim = 9),
    coef(share_mnl(cbind(a, b, c) ~ outside + gdp:b, d, weights = c)),
    predict(share_coda(cbind(a, b, c) ~ gdp, d), d),
    elasticities(share_mci(cbind(a, b, c) ~ gdp, d), "gdp")$estimate,
    share_scenario(share_dirichlet(cbind(a, b, c) ~ gdp, d), gdp = f(6e9))
  )
  wide <- data
  wide[-1] <- lapply(wide[-1], int64)
  for (job in jobs) {
    run <- function(f, d) {
      given <- list(f = f, d = d, outside = f(gdp))
      withr::with_seed(1, quietly(eval(job, given)))
    }
    expect_equal(run(int64, wide), run(identity, data), label = deparse1(job))
  }
})

test_that("64-bit keys keep every digit", {
  skip_if_not_installed("bit64")
  codes <- c("5000000000", "9007199254740992", "9007199254740993")
  long <- as_long(counts(), price = exp(sin(1:180)))
  coded <- long
  coded$ind <- bit64::as.integer64(codes)[as.integer(long$ind)]
  expect_equal(colnames(shares(coded, "day", "ind", "values")), codes)
  fit <- function(data) share_mci(values | day ~ price, data, part = "ind")
  expect_equal(
    predict(fit(coded), coded[c(1, 61, 121), ]),
    fitted(fit(long))[c(1, 61, 121)]
  )

  shops <- rbind(long, transform(long, values = rev(values)))
  shops$shop <- bit64::as.integer64(codes[3:2])[rep(1:2, each = 180)]
  result <- sharecast(
    shops, 1, by = "shop", time = "day", part = "ind", value = "values",
    keep_draws = TRUE
  )
  expect_identical(result$shop, bit64::as.integer64(codes[rep(2:3, each = 3)]))
  expect_named(market_list(result), codes[2:3])
  sets <- share_mci(values | shop + day ~ price, shops, part = "ind")
  expect_equal(nobs(sets), 120)
  shops$values[1] <- -1
  expect_warning(
    result <- sharecast(
      shops, 1, by = "shop", time = "day", part = "ind", value = "values"
    ),
    codes[3], class = "sharecast_warning_failed_market"
  )
  expect_equal(as.character(market_problems(result)$shop), codes[3])
})

test_that("a covariate of another class is converted or refused", {
  data <- transform(
    counts(), clock = as.POSIXct(format(day), "Asia/Tokyo"), on = a > 350,
    wait = as.difftime(b, units = "hours"), size = cut(c, 3, c("s", "m", "l"))
  )
  new <- data[58:59, ]
  same <- list(
    day = list(new$clock, format(new$day, "%d %b %Y"), as.numeric(new$day)),
    clock = list(
      new$day, .POSIXct(as.numeric(new$clock), "UTC"), format(new$clock)
    ),
    wait = list(as.difftime(new$b / 24, units = "days")),
    on = list(as.numeric(new$on), as.character(new$on)),
    size = list(factor(new$size, c("l", "m", "s")), as.character(new$size)),
    gdp = list(format(new$gdp), factor(new$gdp))
  )
  wrong <- list(
    day = list(new$clock + 3600, as.numeric(new$clock), "soon"),
    clock = list(as.numeric(new$day)), wait = list(new$day), on = list(2),
    gdp = list(new$day, "high", TRUE)
  )
  arma <- function(...) share_varma(..., order = c(0, 0))
  fitters <- list(share_mnl, share_dirichlet, share_ets, arma)
  for (name in names(same)) for (fitter in fitters) {
    formula <- stats::reformulate(
      sprintf("as.numeric(%s)", name), "cbind(a, b, c)"
    )
    fit <- quietly(fitter(formula, data[c("a", "b", "c", name)][1:57, ]))
    with <- function(column) {
      unname(predict(fit, stats::setNames(data.frame(column), name), nsim = 9))
    }
    for (column in same[[name]]) {
      expect_equal(with(column), with(new[[name]]), label = name)
    }
    for (column in wrong[[name]]) {
      expect_refusal(with(column), "newdata", name)
    }
  }
  fit <- share_mci(cbind(a, b, c) ~ day, data)
  expect_equal(
    share_scenario(fit, day = new$clock[1]),
    share_scenario(fit, day = new$day[1])
  )
})

test_that("labels that differ only in Unicode form or width are one", {
  long <- as_long(counts(), price = exp(sin(1:180)))
  plain <- c("Caf\u00e9", "\u30ac\u30b9 1", "m\u00b2")
  other <- c("Cafe\u0301", "\uff76\uff9e\uff7d\u3000\uff11", "m\u00b2")
  long$ind <- plain[long$ind]
  mixed <- long
  mixed$ind[c(TRUE, FALSE)] <- other[match(long$ind, plain)][c(TRUE, FALSE)]
  read <- function(data, ...) shares(data, "day", "ind", "values", ...)
  expect_note(y <- read(mixed), "names_merged", "Unicode")
  expect_equal(y, read(long))
  expect_equal(read(long, gone = other[1]), read(long, gone = plain[1]))
  cells <- rbind(names(mixed)[1:3], vapply(mixed[1:3], as.character, mixed$ind))
  expect_equal(quietly(read_shares(save_cells(cells))), y)
  fit <- function(data) {
    quietly(share_mnl(values | day ~ price, data, part = "ind"))
  }
  expect_equal(coef(fit(mixed)), coef(fit(long)))
  expect_equal(
    predict(fit(long), mixed[c(1, 61, 121), ]), fitted(fit(long))[c(1, 61, 121)]
  )
  markets <- cbind(counts()[1:4], shop = c(plain[1], other[1]))
  expect_equal(
    unique(quietly(sharecast(markets, 1, by = "shop"))$shop), plain[1]
  )
  long$ind[long$ind == plain[1]] <- "m2"
  expect_equal(ncol(read(long)), 3)
})
