test_that("the measures are those of the paper's section 4.3", {
  set.seed(1)
  observed <- dirichlet_draw(20, c(a = 3, b = 5, c = 2, d = 9))
  predicted <- share_perturb(observed, dirichlet_draw(20, rep(30, 4)))
  total_variance <- function(x) {
    pairs <- expand.grid(1:4, 1:4)
    sum(apply(log(x[, pairs[[1]]] / x[, pairs[[2]]]), 2, var)) / 8
  }
  centre <- exp(colMeans(log(observed)))
  expected <- c(
    R2T = total_variance(predicted) / total_variance(observed),
    R2A = 1 - sum(share_distance(observed, predicted)^2) /
      sum(share_distance(observed, centre)^2),
    KL = sum(observed * log(observed / predicted)),
    KLC = 2 * sum(
      log(rowMeans(observed / predicted) * rowMeans(predicted / observed))
    ),
    RMSE = sqrt(mean((observed - predicted)^2))
  )
  expect_equal(share_accuracy(100 * observed, predicted[, 4:1]), expected)
  expect_equal(
    share_accuracy(
      c(observed), c(predicted), c(row(observed)), c(col(observed))
    ),
    expected
  )
  expect_refusal(
    share_accuracy(observed, predicted[1:3, ]), "shape", "predicted"
  )
  expect_refusal(share_accuracy(1:3, 1:3), "argument", "set")
})

test_that("the centre explains nothing, also with absent parts and zeros", {
  data <- store_data()[-c(1, 5, 9, 20), ]
  expect_near(
    share_accuracy(fit_stores(share_mci, ~1, data))[1:2], c(0, 0), 1e-12
  )
  found <- share_accuracy(
    rbind(c(0, 1, 1), c(1, 1, 2)), rbind(c(2, 1, 1), c(1, 1, 2))
  )
  expect_equal(found[c("R2A", "KL", "KLC")], c(R2A = 1, KL = log(2), KLC = 0))
})

test_that("cross-validation equals fitting and predicting by hand", {
  data <- within(store_data(), units[c(2, 170)] <- 0)
  fits <- quietly(lapply(regressions, fit_stores, data = data))
  found <- as.data.frame(cross_validate(fits, "time", folds = 3))
  test <- subset(data, week %in% 21:25)
  for (name in names(fits)) {
    trained <- quietly(update(fits[[name]], subset = week <= 20))
    expect_equal(
      unlist(found[found$model == name & found$split == 2, 3:7]),
      share_accuracy(
        test$units, predict(trained, test), paste(test$store, test$week),
        test$brand
      ),
      tolerance = 1e-6
    )
  }
})

test_that("splits take whole sets, alike for all models, and follow the seed", {
  fit <- fit_stores(share_mci)
  fits <- list(
    one = fit, same = update(fit, data = store_data()[180:1, ]),
    none = update(fit, ~1)
  )
  run <- function(...) withr::with_seed(1, cross_validate(fits, ...))
  result <- run(times = 10)
  expect_identical(result, run(times = 10))
  table <- summary(result)
  expect_equal(table$mean[1:5], table$mean[6:10])
  expect_output(
    print(result), "10 random\\s+splits.*one +same +none.*R2T.*RMSE"
  )
  expect_equal(nrow(as.data.frame(run("kfold", folds = 4))), 12)

  splits <- fold_splits(23, 5)
  expect_equal(sort(unlist(lapply(splits, `[[`, "test"))), 1:23)
  expect_equal(
    lengths(random_splits(123, 1, 100 / 123)[[1]]), c(train = 100, test = 23)
  )
})

test_that("fits are compared on their common sets, and failures are recorded", {
  fits <- list(
    plain = fit_stores(share_mci),
    lagged = quietly(
      fit_stores(share_coda, ~ lag(price) + price + display + heat)
    )
  )
  expect_note(cross_validate(fits, times = 2), "common_sets", "58 sets")
  expect_warning(
    result <- quietly(cross_validate(fits, times = 3, train = 0.1)), "lagged",
    class = "sharecast_warning_split"
  )
  expect_match(as.data.frame(result)$problem[4:6], "too many coefficients")
  expect_output(print(result), "had a problem")
  other <- fit_stores(share_mci, data = store_data(seed = 2))
  expect_refusal(
    cross_validate(list(a = fits$plain, b = other)), "incomparable",
    "same shares"
  )
  expect_refusal(cross_validate(unname(fits)), "argument", "names")
})
