# One problem for each path through the core, with parameters off the optimum.
derivative_cases <- function() {
  set.seed(1)
  data <- persistent_market(50)
  data$units <- data$units * exp(rnorm(150, sd = 0.4))
  cases <- expand.grid(
    method = c("mle", "amle", "gaussian"), scalar = c(FALSE, TRUE), q = c(0, 2),
    dynamic = c(FALSE, TRUE), stringsAsFactors = FALSE
  )
  cases <- cases[cases$method != "gaussian" | !cases$dynamic, ]
  series <- series_from_formula(
    units | week ~ holiday + price, data,
    part = "brand", precision = ~holiday
  )
  .mapply(function(method, scalar, q, dynamic) {
    settings <- list(
      method = method, dynamic = dynamic, trend = FALSE, initial = "estimate",
      zeros = "error", threshold = 0.001
    )
    market <- arma_market(series, settings)
    problem <- arma_problem(market, arma_spec(1, q, scalar, FALSE), settings)
    layout <- arma_layout(problem)
    parameters <- arma_start(problem, layout)
    parameters[layout$dynamic] <- c(0.6, -0.1)[dynamic]
    list(
      problem = problem, at = parameters + rnorm(length(parameters), sd = 0.05)
    )
  }, cases, NULL)
}

test_that("the analytic score equals a numerical one", {
  for (case in derivative_cases()) {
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
