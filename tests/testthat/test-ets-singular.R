# The errors of a noisy base make the log-ratios highly correlated.
correlated_entrant <- function(seed) {
  withr::local_seed(seed)
  steps <- matrix(rnorm(160, sd = 0.1), 40) %*% chol(0.7 + 0.3 * diag(4))
  logs <- apply(steps, 2, cumsum) + rnorm(160, sd = 0.05)
  logs[, 1] <- logs[, 1] + rnorm(40, sd = 0.2)
  replace(exp(logs), cbind(1:15, 4), 0)
}

expect_interior <- function(fit) {
  q <- q_statistics(fit)
  expect_true(glance(fit)$converged)
  expect_near(sum(q$q) / sum(q$df), 1, 0.3)
  expect_true(all(diag(vcov(fit)) >= 0))
}

test_that("pairwise has an interior optimum for every end year of vehicles", {
  y <- quietly(shares(outside_data("us_vehicles.csv")))
  for (end in 2000:2023) {
    expect_warning(
      fit <- quietly(share_ets(
        window(y, end = end), covariance = "pairwise", base = "GM",
        seeds = if (end %% 2 == 0) "ml" else "integrated"
      )),
      "constant mean", class = "sharecast_warning_candidate"
    )
    expect_interior(fit)
  }
})

test_that("pairwise finds equation 8's local minimum, or says there is none", {
  x <- correlated_entrant(1)
  ratios <- log(x[, -1] / x[, 1])
  seen <- is.finite(ratios)
  criterion <- function(p) {
    level <- p[-1]
    errors <- ratios
    for (t in 1:40) {
      errors[t, ] <- ifelse(seen[t, ], ratios[t, ] - level, 0)
      level <- level + p[1] * errors[t, ]
    }
    v <- crossprod(errors) / outer(colSums(seen), colSums(seen), pmin)
    if (det(v) > 0) 15 * log(det(v[-3, -3])) + 25 * log(det(v)) else Inf
  }
  plain <- nlminb(
    c(0.4, ratios[1, 1:2], ratios[16, 3]), criterion,
    control = list(step.min = 0.02)
  )
  fit <- share_ets(x, "level", covariance = "pairwise", base = 1, seeds = "ml")
  expect_near(
    c(coef(fit), glance(fit)$lgv), c(plain$par[1], plain$objective), 1e-3
  )
  fit <- update(fit, seeds = "integrated")
  expect_interior(fit)
  expect_equal(
    confint(fit), confint(update(fit, covariance = "full")), tolerance = 0.01
  )
  for (model in c("auto", "trend")) {
    expect_refusal(
      update(fit, y = correlated_entrant(2), model = model), "covariance",
      "no minimum"
    )
  }
})

test_that("exact patterns are continued, and a wrong model still fits", {
  time <- 1:60
  december <- time %% 12 == 0
  budget <- cbind(a = 50 + 10 * december, b = 30, c = 20)
  set.seed(1)
  patterns <- list(
    budget, budget[, 1:2], budget * exp(rnorm(180, sd = 1e-7)),
    cbind(a = 50 + 1e-4 * december, b = 30, c = 20),
    budget * exp(outer(time, c(0.01, 0, 0))), replace(budget, c(5, 70), NA)
  )
  for (x in patterns) {
    y <- shares(x[1:48, ], frequency = 12)
    fit <- quietly(share_ets(y))
    expect_near(predict(fit, n.ahead = 12), prop.table(x[49:60, ], 1), 1e-3)
    wrong <- quietly(share_ets(y, "mean", "none"))
    expect_near(colMeans(residuals(wrong), na.rm = TRUE), 0 * x[1, ], 1e-3)
    paths <- draws(forecast(wrong, 2, nsim = 20, estimation_error = TRUE))
    expect_true(all(is.finite(paths)))
  }
  y <- shares(budget, frequency = 12)
  for (seeds in c("integrated", "ml", "heuristic")) {
    trend <- quietly(share_ets(y, "trend", "none", seeds = seeds))
    expect_near(colMeans(fitted(trend)), c(0.5, 0.3, 0.2), 0.01)
  }
})

test_that("constant shares under a moving offset are fitted", {
  set.seed(2)
  data <- data.frame(
    time = 1:30, part = rep(c("a", "b", "c"), each = 30),
    units = rep(c(5, 3, 2), each = 30), shift = c(rnorm(30, sd = 0.1), 1:60 * 0)
  )
  fit <- quietly(share_ets(units | time ~ offset(shift), data, part = "part"))
  expect_near(c(rowsum(fitted(fit), data$part)) / 30, c(0.5, 0.3, 0.2), 0.01)
})
