# One problem for each path through the core, with parameters off the optimum.
derivative_cases <- function(gaps = FALSE) {
  set.seed(1)
  data <- persistent_market(50)
  data$units <- data$units * exp(rnorm(150, sd = 0.4))
  if (gaps) {
    data$units[c(1:9, 20, 70, 120, 75, 76, 131, 140)] <- NA
    data$price[33] <- NA
  }
  cases <- expand.grid(
    method = c("mle", "amle", "gaussian"), scalar = c(FALSE, TRUE), q = c(0, 2),
    dynamic = c(FALSE, TRUE), stringsAsFactors = FALSE
  )
  cases <- cases[cases$method != "gaussian" | !cases$dynamic, ]
  series <- quietly(series_from_formula(
    units | week ~ holiday + price, data,
    part = "brand", precision = ~holiday
  ))
  .mapply(function(method, scalar, q, dynamic) {
    settings <- list(
      method = method, dynamic = dynamic, trend = FALSE, initial = "estimate",
      zeros = "error", threshold = 0.001
    )
    market <- quietly(arma_market(series, settings))
    problem <- arma_problem(market, arma_spec(1, q, scalar, FALSE), settings)
    layout <- problem$layout
    parameters <- least_squares_start(problem, layout)
    if (gaps) {
      problem <- filter_gaps(problem, parameters, diag(0.3, 2) + 0.1)
    }
    parameters <- with_rough_tau(problem, parameters, layout)
    parameters[layout$dynamic] <- c(0.6, -0.1)[dynamic]
    list(
      problem = problem, at = parameters + rnorm(length(parameters), sd = 0.05)
    )
  }, cases, NULL)
}

test_that("the analytic score equals a numerical one", {
  for (case in c(derivative_cases(), derivative_cases(gaps = TRUE))) {
    log_lik <- function(x) cpp_arma_point(case$problem, x, FALSE)$log_lik
    numerical <- central_differences(log_lik, case$at)
    score <- cpp_arma_point(case$problem, case$at, FALSE)$score
    expect_near(score, numerical, 1e-7 * max(abs(numerical)))
  }
})

test_that("the information is that of numerically differentiated paths", {
  for (case in derivative_cases()) {
    used <- (case$problem$skipped + 1):50
    track <- cpp_arma_track(case$problem, case$at)
    if (case$problem$family == "gaussian") {
      name <- "eta"
      weights <- diag(length(used)) %x% solve(track$covariance)
    } else {
      name <- "alpha"
      alpha <- track$alpha[, used]
      weights <- diag(trigamma(c(alpha))) -
        diag(trigamma(colSums(alpha))) %x% matrix(1, 3, 3)
    }
    slopes <- central_differences(
      function(x) c(cpp_arma_track(case$problem, x)[[name]][, used]), case$at
    )
    expect_equal(
      cpp_arma_point(case$problem, case$at, TRUE)$information,
      t(slopes) %*% weights %*% slopes,
      tolerance = 1e-6
    )
  }
})

test_that("with gaps, it is that of each period's subcomposition", {
  for (case in derivative_cases(gaps = TRUE)) {
    problem <- case$problem
    name <- if (problem$family == "gaussian") "eta" else "alpha"
    path <- function(x) cpp_arma_track(problem, x)[[name]]
    at <- path(case$at)
    weights <- block_diagonal(lapply(1:50, function(t) {
      seen <- counted_cells(problem)[, t]
      if (name == "eta") {
        matrix(problem$gaps$weights[, t], 2)
      } else if (any(seen)) {
        (diag(trigamma(at[, t])) - trigamma(sum(at[seen, t]))) * (seen %o% seen)
      } else {
        diag(0, 3)
      }
    }))
    slopes <- central_differences(function(x) c(path(x)), case$at)
    expected <- t(slopes) %*% weights %*% slopes
    prior <- problem$gaps$prior %||% diag(0)
    held <- seq_len(ncol(prior))
    expected[held, held] <- expected[held, held] + crossprod(prior)
    expect_equal(
      cpp_arma_point(problem, case$at, TRUE)$information, expected,
      tolerance = 1e-6
    )
  }
})

test_that("GMLE's standard errors are a sandwich with the model's variances", {
  y <- lively_shares()
  fit <- share_darma(y, c(1, 0), "gmle")
  x <- cbind(1, share_alr(y)[-200, ])
  bread <- solve(crossprod(x))
  filling <- crossprod(x, darma_paths(fit)$covariance[1, 1, ] * x)
  terms <- c("A0[part1]", "A1[part1,part1]", "A1[part1,part2]")
  expect_equal(
    vcov(fit)[terms, terms], bread %*% filling %*% bread,
    ignore_attr = TRUE
  )
})
