test_that("tuna gives the reference values", {
  tuna <- outside_data("tuna.csv")
  fit <- function(fitter, ...) {
    fitter(units | week ~ log(price) + display, tuna, part = "brand", ...)
  }
  figures <- function(fit) {
    c(coef(fit)[c("log(price)", "display")], standard_errors(fit)["log(price)"])
  }
  expect_near(
    figures(fit(share_mnl, dispersion = "pearson")),
    c(-5.454691632, 0.1297623383, 0.1299747927), 1e-5
  )
  mci <- fit(share_mci)
  expect_near(figures(mci), c(-3.941393007, 0.314372987, 0.1436790775), 1e-6)
  expect_equal(df.residual(mci), 2020)

  dirichlet <- fit(share_dirichlet)
  slope <- "Star Kist 6 oz:log(price)"
  expect_near(
    c(
      logLik(dirichlet), coef(dirichlet)[slope],
      standard_errors(dirichlet)[slope]
    ),
    c(3525.183497, -3.917959444, 0.188297404), 1e-3
  )
  coda <- fit(share_coda)
  table <- subset(
    as.data.frame(elasticities(coda, "price")), wrt == "Star Kist 6 oz"
  )
  movers <- match(c("Star Kist 6 oz", "Chicken of the Sea 6 oz"), table$part)
  expect_near(
    c(fitted(coda)[1], table$estimate[movers]),
    c(0.3106687198, -3.585123191, 1.722221734), 1e-6
  )
})

test_that("the Arctic lake gives the reference values", {
  lake <- peer_data("ArcticLake", "DirichletReg")
  common <- share_dirichlet(cbind(sand, silt, clay) ~ depth + I(depth^2), lake)
  expect_near(logLik(common), 108.9968614, 1e-3)
  alternative <- update(common, . ~ depth | depth, model = "alternative")
  expect_near(logLik(alternative), 101.1859329, 1e-3)
})

test_that("conditional logits agree with mclogit", {
  electors <- peer_data("electors", "mclogit")
  transport <- peer_data("Transport", "mclogit")
  cases <- list(
    list(cbind(resp, suburb) ~ distance + cost, transport),
    list(resp | suburb ~ distance + I(cost^2), transport[-c(1, 5), ]),
    list(cbind(resp, suburb) ~ distance + offset(-cost), transport),
    list(
      cbind(Freq, interaction(time, class)) ~ econ.left / class + welfare +
        auth,
      electors
    ),
    list(
      cbind(Freq, interaction(time, class)) ~ party + econ.left:time,
      electors[-(1:2), ]
    )
  )
  exact <- mclogit::mclogit.control(trace = FALSE)
  for (case in cases) {
    for (dispersion in list(FALSE, TRUE, "Pearson", "Deviance", "Fletcher")) {
      formula <- case[[1]]
      peer <- suppressWarnings(
        do.call(
          mclogit::mclogit,
          c(case, list(dispersion = dispersion, control = exact))
        )
      )
      if (diag(vcov(peer))[1] < 0) {
        expect_refusal(
          share_mnl(formula, case[[2]], dispersion = dispersion), "dispersion"
        )
        next
      }
      fit <- without_aliasing(
        share_mnl(formula, case[[2]], dispersion = dispersion, trace = FALSE)
      )
      expect_same_estimates(fit, coef(peer), vcov(peer))
    }
    expect_equal(names(na.omit(coef(fit))), names(coef(peer)))
    expect_equal(c(logLik(fit)), c(logLik(peer)))
    expect_equal(
      fitted(fit), c(fitted(peer)), ignore_attr = TRUE, tolerance = 1e-6
    )
  }
})

test_that("multinomial logits agree with mblogit", {
  skip_if_not_installed("mclogit")
  housing <- peer_data("housing", "MASS")
  exact <- mclogit::mclogit.control(trace = FALSE)
  for (formula in c(Sat ~ Infl + Cont, Sat ~ Infl * Cont + Type, Sat ~ 1)) {
    peer <- mclogit::mblogit(formula, housing, weights = Freq, control = exact)
    fit <- share_mnl(formula, housing, weights = Freq)
    expect_same_estimates(fit, coef(peer), vcov(peer))
    expect_equal(names(coef(fit)), sub("~", ":", names(coef(peer))))
  }
  peer <- mclogit::mblogit(
    Sat ~ Infl + Cont, housing,
    weights = Freq, dispersion = "Pearson", control = exact
  )
  fit <- update(fit, ~ Infl + Cont, dispersion = "Pearson")
  expect_same_estimates(fit, coef(peer), vcov(peer))

  data <- sample_data()
  peer <- mclogit::mblogit(cbind(a, b, c) ~ x * g, data, control = exact)
  expect_same_estimates(
    share_mnl(cbind(a, b, c) ~ x * g, data), coef(peer), vcov(peer)
  )
})

test_that("Dirichlet regressions agree with DirichReg, or fit better", {
  prepare <- function(name, parts, ...) {
    data <- peer_data(name, "DirichletReg")
    data$Y <- suppressMessages(
      suppressWarnings(DirichletReg::DR_data(data[, parts], ...))
    )
    data
  }
  lake <- prepare("ArcticLake", 1:3)
  blood <- subset(prepare("BloodSamples", 1:4, base = 3), !is.na(Disease))
  blood$Y <- suppressWarnings(DirichletReg::DR_data(blood[1:4], base = 3))
  reading <- prepare("ReadingSkills", 1)
  rocks <- prepare("Rocks", 1:5)
  cases <- list(
    list(Y ~ depth, lake), list(Y ~ depth | 1 | poly(depth, 2), lake),
    list(Y ~ log(depth) - 1, lake),
    list(Y ~ depth, lake, model = "alternative"),
    list(Y ~ depth | depth, lake, model = "alternative", base = 2),
    list(Y ~ Disease, blood),
    list(Y ~ Disease | Disease, blood, model = "alternative"),
    list(Y ~ dyslexia * iq | dyslexia + iq, reading, model = "alternative"),
    list(Y ~ type, rocks), list(Y ~ type, rocks, sub.comp = 2:3),
    list(Y ~ depth, lake, weights = rep(1:3, 13)),
    list(Y ~ depth, lake, subset = lake$depth < 70)
  )
  for (case in cases) {
    names(case)[1:2] <- c("formula", "data")
    peer <- suppressWarnings(do.call(DirichletReg::DirichReg, case))
    fit <- do.call(share_dirichlet, case)
    expect_gte(logLik(fit), logLik(peer) - 1e-9)
    expect_equal(names(coef(fit)), rownames(vcov(peer)))
    better <- logLik(fit) > logLik(peer) + 1e-9
    expect_same_estimates(
      fit, peer$coefficients, vcov(peer), if (better) 0.01 else 1e-5
    )
  }
})

test_that("compositional regressions agree with lm on ilr coordinates", {
  skip_if_not_installed("compositions")
  rocks <- subset(peer_data("Rocks", "DirichletReg"), !is.na(porosity))
  rocks$Y <- compositions::acomp(rocks[1:3])
  rocks$X <- as.matrix(rocks[c(2, 4, 5)] + rocks[c(3, 5, 1)]^2)
  rocks$W <- as.matrix(rocks[4:5])
  formulas <- c(
    ilr(Y) ~ depth, ilr(Y) ~ log(porosity) + ilr(X), ilr(Y) ~ ilr(W) * depth,
    ilr(acomp(cbind(Albite, Blandite, Cornite, Endite))) ~ poly(depth, 2)
  )
  for (formula in formulas) {
    fit <- share_coda(formula, rocks, weights = depth)
    environment(formula) <- list2env(list(
      ilr = function(x) unclass(compositions::ilr(x))[, , drop = FALSE],
      acomp = compositions::acomp
    ))
    peer <- lm(formula, rocks, weights = depth)
    # vcov() of several responses ignores the weights in some versions of R.
    errors <- crossprod(weighted.residuals(peer)) / df.residual(peer)
    expect_same_estimates(
      fit, c(coef(peer)), errors %x% chol2inv(qr.R(peer$qr)), 1e-9
    )
    expect_equal(df.residual(fit), df.residual(peer))
  }
})

test_that("attraction models are lm with an effect for each set", {
  data <- within(store_data(), set <- paste(store, week))
  ragged <- within(data[-c(1, 8, 30, 31), ], weight <- 1 + week %% 3)
  fit <- fit_stores(share_mci, ~ log(price) + heat, ragged, weights = weight)
  peer <- lm(
    log(units) ~ brand + log(price) + I((brand == "b") * heat) +
      I((brand == "c") * heat) + set,
    ragged,
    weights = weight
  )
  expect_same_estimates(fit, coef(peer)[2:6], vcov(peer)[2:6, 2:6], 1e-9)
  expect_equal(confint(fit), confint(peer)[2:6, ], ignore_attr = TRUE)

  fit <- fit_stores(share_mci, ~ log(price), ragged, effects = "differential")
  peer <- lm(log(units) ~ set + brand + brand:log(price), ragged)
  terms <- tail(names(coef(peer)), 5)
  expect_same_estimates(fit, coef(peer)[terms], vcov(peer)[terms, terms], 1e-9)

  fit <- fit_stores(share_mci, ~price, data, effects = "cross")
  prices <- matrix(data$price, ncol = 3, byrow = TRUE)
  peer <- lm(share_clr(matrix(data$units, ncol = 3, byrow = TRUE)) ~ prices)
  expect_equal(
    coef(fit), c(t(coef(peer)))[c(1:3, 3 + t(matrix(1:9, 3)))],
    ignore_attr = TRUE
  )
  expect_equal(names(coef(fit))[5], "a:price[b]")

  anonymous <- quietly(share_mci(cbind(units, set) ~ log(price), ragged))
  expect_equal(
    coef(anonymous), coef(lm(log(units) ~ log(price) + set, ragged))[2]
  )
})

test_that("GLS is the maximum likelihood of nlme, also for unequal sets", {
  skip_if_not_installed("nlme")
  complete <- within(store_data(), set <- paste(store, week))
  for (data in list(complete, complete[-c(2, 9, 12, 32, 35, 90), ])) {
    fit <- fit_stores(share_mci, ~ log(price), data, method = "gls")
    ratios <- merge(
      subset(data, brand != "a"), subset(data, brand == "a"), "set"
    )
    ratios <- with(ratios, data.frame(
      set, brand = factor(brand.x), z = log(units.x / units.y),
      x = log(price.x / price.y)
    ))
    peer <- nlme::gls(
      z ~ 0 + brand + x, ratios[order(ratios$set, ratios$brand), ],
      nlme::corSymm(form = ~ as.integer(brand) | set),
      nlme::varIdent(form = ~ 1 | brand),
      method = "ML"
    )
    expect_same_estimates(fit, coef(peer), vcov(peer))
    jacobian <- -sum(log(data$units / ave(data$units, data$set, FUN = sum)))
    expect_equal(c(logLik(fit)), c(logLik(peer)) + jacobian)
  }
})

test_that("long Dirichlet fits with absent parts maximise a plain likelihood", {
  data <- within(store_data(15), set <- paste(store, week))[-c(1, 5, 9, 40), ]
  share <- data$units / ave(data$units, data$set, FUN = sum)
  total <- function(x) ave(x, data$set, FUN = sum)
  density <- function(alpha) {
    sum(lgamma(rowsum(alpha, data$set))) +
      sum((alpha - 1) * log(share) - lgamma(alpha))
  }
  effect <- function(b, term) {
    ifelse(is.na(b[paste0(data$brand, term)]), 0, b[paste0(data$brand, term)])
  }
  attraction <- function(b) {
    exp(effect(b, ":(Intercept)") + effect(b, ":log(price)") * log(data$price))
  }
  fits <- list(
    fit_stores(share_dirichlet, ~ log(price), data),
    fit_stores(
      share_dirichlet, ~ log(price) | heat + offset(week / 20), data,
      model = "alternative"
    )
  )
  log_liks <- list(
    function(b) density(attraction(b)),
    function(b) {
      precision <- exp(
        b[["(phi):(Intercept)"]] + b[["(phi):heat"]] * data$heat +
          data$week / 20
      )
      density(precision * attraction(b) / total(attraction(b)))
    }
  )
  for (k in 1:2) {
    b <- coef(fits[[k]])
    expect_equal(log_liks[[k]](b), c(logLik(fits[[k]])))
    step <- standard_errors(fits[[k]]) / 1000
    score <- function(b) central_differences(log_liks[[k]], b, step)
    expect_lt(max(abs(score(b) * step)), 1e-7)
    expect_equal(
      solve(-central_differences(score, b, step)), vcov(fits[[k]]),
      ignore_attr = TRUE, tolerance = 1e-4
    )
  }
})

test_that("Dirichlet cross effects are a wide fit on every part's values", {
  data <- store_data()
  wide <- list(
    Y = matrix(data$units, ncol = 3, byrow = TRUE),
    P = matrix(data$price, ncol = 3, byrow = TRUE)
  )
  for (model in c("common", "alternative")) {
    long <- fit_stores(
      share_dirichlet, ~price, data, model = model, effects = "cross"
    )
    peer <- with(wide, share_dirichlet(Y ~ P, model = model))
    expect_equal(logLik(long), logLik(peer))
    expect_equal(fitted(long), c(t(fitted(peer))), tolerance = 1e-7)
  }
})

test_that("the Gaussian likelihoods are densities of the shares", {
  data <- sample_data()
  y <- share_close(data[c("a", "b")])
  peer <- lm(qlogis(y[, 1]) ~ x, data)
  for (fitter in c(share_mci, share_coda)) {
    fit <- fitter(shares(cbind(a, b)) ~ x, data)
    expect_equal(c(logLik(fit)), c(logLik(peer)) - sum(log(y)))
    expect_equal(attr(logLik(fit), "df"), 3)
  }
})
