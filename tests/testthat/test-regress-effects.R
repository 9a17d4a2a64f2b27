# The change in each log share, by central differences of predict().
numerical_slopes <- function(fit, data, change) {
  logs <- function(h) log(predict(fit, change(data, h)))
  (logs(1e-5) - logs(-1e-5)) / 2e-5
}

effect_fits <- function(right) {
  c(lapply(regressions, fit_stores, right), list(
    fit_stores(share_mci, right, effects = "cross"),
    fit_stores(share_dirichlet, right, model = "alternative")
  ))
}

test_that("elasticities are derivatives of predict(), and add up to 0", {
  data <- store_data()
  right <- ~ poly(price, 2) + display:price + sqrt(heat) + display
  for (fit in effect_fits(right)) {
    for (wrt in c("a", "c")) {
      ours <- elasticities(fit, "price", average = FALSE)
      ours <- ours[ours$wrt == wrt, ]
      expected <- numerical_slopes(fit, data, function(data, h) {
        within(data, price <- price * exp(h * (brand == wrt)))
      })
      expect_near(ours$estimate, expected, 1e-7)
      expect_near(
        colSums(matrix(ours$estimate * fitted(fit), 3)), numeric(60), 1e-9
      )
      average <- elasticities(fit, "price")
      expect_near(
        average$estimate[average$wrt == wrt], rowMeans(matrix(expected, 3)),
        1e-7
      )
    }
    semi <- elasticities(fit, "display", average = FALSE)
    expect_equal(unique(semi$type), "semi-elasticity")
    expected <- numerical_slopes(fit, data, function(data, h) {
      within(data, display <- display + h * (brand == "b"))
    })
    expect_near(semi$estimate[semi$wrt == "b"], expected, 1e-7)
    common <- elasticities(fit, "heat", average = FALSE)
    expect_true(all(is.na(common$wrt)))
    expected <- numerical_slopes(
      fit, data, function(data, h) within(data, heat <- heat * exp(h))
    )
    expect_near(common$estimate, expected, 1e-7)
  }
})

test_that("standard errors of effects are those of the delta method", {
  for (fit in effect_fits(~ log(price) + heat)) {
    effects <- function(fit) {
      rbind(
        elasticities(fit, "heat")[c("estimate", "std.error")],
        elasticities(fit, "heat", average = FALSE)[1:3, 6:7],
        setNames(
          share_scenario(fit, price = 2, part = "a")[4:5],
          c("estimate", "std.error")
        )
      )
    }
    slopes <- central_differences(function(parameters) {
      fit$solution$parameters <- parameters
      effects(fit)$estimate
    }, fit$solution$parameters, 1e-4)
    variances <- diag(slopes %*% fit$solution$inverse %*% t(slopes))
    expect_equal(
      effects(fit)$std.error, sqrt(fit$solution$scale * variances),
      tolerance = 1e-5
    )
  }
})

test_that("at observed shares, elasticities are those of the paper's Table 3", {
  data <- store_data()
  share <- data$units / ave(data$units, data$store, data$week, FUN = sum)
  fit <- fit_stores(share_mci, ~ log(price))
  table <- elasticities(fit, "price", shares = "observed")
  rest <- unname(1 - tapply(share, data$brand, mean))
  direct <- table[table$part == table$wrt, ]
  expect_equal(direct$estimate, c(coef(fit)[["log(price)"]] * rest))
  expect_equal(direct$std.error, c(standard_errors(fit)[["log(price)"]] * rest))
  wider <- elasticities(fit, "price", shares = "observed", vcov = 4 * vcov(fit))
  expect_equal(wider$std.error, 2 * table$std.error)
})

test_that("levels get semi-elasticities, however they are coded", {
  data <- within(store_data(), shown <- display == 1)
  numeric <- elasticities(fit_stores(share_mnl, ~display), "display")
  logical <- elasticities(fit_stores(share_mnl, ~shown, data), "shown")
  coded <- elasticities(fit_stores(share_mnl, ~ factor(display)), "display")
  expect_equal(as.data.frame(logical), as.data.frame(numeric))
  expect_equal(as.data.frame(coded), as.data.frame(numeric))
  seasons <- elasticities(fit_stores(share_mci, ~season), "season")
  dummies <- within(data, wet <- 1 * (season == "wet"))
  dummy <- elasticities(
    fit_stores(share_mci, ~ wet + I(season == "hot"), dummies), "wet"
  )
  expect_equal(seasons$estimate[seasons$level == "wet"], dummy$estimate)
  expect_refusal(
    elasticities(fit_stores(share_mci, ~season), "season", "elasticity"),
    "argument", "levels"
  )
  expect_refusal(
    elasticities(fit_stores(share_mci), "units"), "argument", "\"price\""
  )
})

test_that("each part of an explanatory composition has its elasticities", {
  data <- sample_data()
  set.seed(1)
  data$mix <- matrix(rexp(120), 60, dimnames = list(NULL, c("tv", "web")))
  fit <- share_coda(cbind(a, b, c) ~ ilr(mix), data)
  table <- elasticities(fit, "mix")
  expected <- numerical_slopes(
    fit, data,
    function(data, h) within(data, mix[, "web"] <- mix[, "web"] * exp(h))
  )
  expect_near(table$estimate[table$wrt == "web"], colMeans(expected), 1e-7)
})

test_that("elasticities cover absent parts, and print and plot", {
  withr::local_pdf(NULL)
  ragged <- fit_stores(share_mnl, data = store_data()[-c(1, 5), ])
  each <- elasticities(ragged, "price", average = FALSE)
  expect_equal(nrow(each), 58 * 9 + 2 * 4)
  expect_equal(
    elasticities(ragged, "price")$estimate,
    c(tapply(each$estimate, each[c("part", "wrt")], mean))
  )
  expect_output(
    print(elasticities(ragged, "price")), "whose share moves.*a +b +c"
  )
  both <- elasticities(
    list(MNL = ragged, CoDa = fit_stores(share_coda)), "price"
  )
  expect_named(
    as.data.frame(both),
    c("model", "part", "wrt", "type", "estimate", "std.error")
  )
  expect_output(print(both), "direct elasticities.*MNL +CoDa")
  for (table in list(both, elasticities(ragged, "heat"))) {
    expect_silent(plot(table))
  }
  expect_refusal(plot(each), "argument", "average")
})

test_that("a scenario is the difference of two predictions", {
  data <- store_data()
  for (fit in effect_fits(~ log(price) + season)) {
    found <- share_scenario(
      fit, price = 0.9 * price, season = "wet", average = FALSE
    )
    expect_equal(found$before, fitted(fit))
    expect_equal(
      found$after,
      predict(fit, transform(data, price = 0.9 * price, season = "wet"))
    )
    found <- share_scenario(fit, price = 0.9 * price, part = "b")
    cheaper <- predict(
      fit, within(data, price[brand == "b"] <- 0.9 * price[brand == "b"])
    )
    expect_equal(found$change, rowMeans(matrix(cheaper - fitted(fit), 3)))
    expect_true(found$lower[2] > 0 && all(found$upper[-2] < 0))
  }
  gone <- share_scenario(fit, withdraw = "a", newdata = data[1:3, ])
  expect_equal(gone$after, c(0, predict(fit, data[2:3, ])))
  expect_refusal(share_scenario(fit, prize = 1), "unknown_column", "prize")
  expect_refusal(share_scenario(fit, withdraw = 1:3), "argument", "no part")
  expect_refusal(share_scenario(fit), "argument", "Give a change")
})

test_that("effects find a part that new data spell another way", {
  data <- within(store_data(), brand <- 100000L * match(brand, letters))
  fit <- fit_stores(share_mci, data = data)
  doubles <- within(data, brand <- as.double(brand))
  expect_equal(
    elasticities(fit, "price", newdata = doubles), elasticities(fit, "price")
  )
  cheaper <- function(...) {
    share_scenario(fit, price = 0.9 * price, part = "100000", ...)
  }
  expect_equal(cheaper(newdata = doubles), cheaper())
  expect_gt(cheaper()$change[1], 0.01)
})
