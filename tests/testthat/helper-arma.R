spending <- function() {
  shares(us_expenditure[1:4], time = "quarter")
}

uk_spending <- function() {
  window(quietly(shares(outside_data("uk_expenditure.csv"))), end = 2013)
}

# The design of section 4.1 of Zheng and Chen.
paper_design <- function(tau) {
  darma_parameters(
    c(-0.07, 0.01), rbind(c(0.95, -0.05), c(0.01, 0.95)),
    tau = tau
  )
}

# Alphas that move a lot, and a moving average that is well determined.
lively_design <- function(tau = 40, ...) {
  darma_parameters(
    c(0.1, -0.1),
    a = rbind(c(0.4, 0.1), c(-0.1, 0.3)), b = rbind(c(0.45, 0), c(0.1, 0.5)),
    tau = tau, ...
  )
}

lively_shares <- function(n = 200, seed = 1, ...) {
  simulate(lively_design(...), seed = seed, n = n)[[1]]
}

# The inverse link by bisection, with R's own digamma.
plain_alpha <- function(eta, tau, steps = 64) {
  bisect <- function(low, high, too_high) {
    for (i in seq_len(steps)) {
      middle <- (low + high) / 2
      over <- too_high(middle)
      high <- ifelse(over, middle, high)
      low <- ifelse(over, low, middle)
    }
    low
  }
  eta <- c(eta, 0) - max(eta, 0)
  given_largest <- function(log_alpha) {
    target <- eta + digamma(exp(log_alpha))
    exp(
      bisect(0 * eta - 40, 0 * eta + 25, function(x) digamma(exp(x)) > target)
    )
  }
  given_largest(bisect(
    log(tau / length(eta)), log(tau), function(x) sum(given_largest(x)) > tau
  ))
}

# Equation 2 in plain R, from a fit's coefficients by name. `extra` has a row
# for each period, to add to eta.
plain_eta <- function(y, coefficients, order, extra = 0 * share_alr(y)) {
  z <- unclass(share_alr(y))
  parts <- colnames(z)
  gaussian <- any(startsWith(names(coefficients), "Phi"))
  lag <- function(symbol, j) {
    name <- paste0(symbol, j)
    if (name %in% names(coefficients)) {
      return(diag(coefficients[[name]], length(parts)))
    }
    cells <- outer(
      parts, parts, function(a, b) sprintf("%s[%s,%s]", name, a, b)
    )
    matrix(coefficients[c(cells)], length(parts))
  }
  eta <- z
  for (t in (max(order) + 1):nrow(z)) {
    sum <- coefficients[seq_along(parts)] + extra[t, ]
    for (j in seq_len(order[1])) {
      sum <- sum + lag(if (gaussian) "Phi" else "A", j) %*% z[t - j, ]
    }
    for (j in seq_len(order[2])) {
      sum <- sum + if (gaussian) {
        -lag("Theta", j) %*% (z[t - j, ] - eta[t - j, ])
      } else {
        lag("B", j) %*% eta[t - j, ]
      }
    }
    eta[t, ] <- sum
  }
  eta[(max(order) + 1):nrow(z), , drop = FALSE]
}

# `log_tau` has a value for each row of `eta`, the last rows of `y`.
plain_dirichlet_log_lik <- function(y, eta, log_tau, lag = 0, error = 0,
                                    exact = TRUE) {
  y <- utils::tail(as.matrix(y), nrow(eta))
  log_tau <- rep_len(log_tau, nrow(eta))
  deviation <- total <- 0
  for (t in seq_len(nrow(eta))) {
    tau <- exp(log_tau[t] + deviation)
    alpha <- if (exact) {
      dirichlet_link_inv(eta[t, ], tau)
    } else {
      tau * proportions(exp(c(eta[t, ], 0)))
    }
    total <- total + lgamma(tau) + sum(
      (alpha - 1) * log(y[t, ]) - lgamma(alpha)
    )
    contrasts <- diff(diag(length(alpha)))
    surprise <- stats::mahalanobis(
      diff(log(y[t, ])), diff(digamma(alpha)),
      contrasts %*% diag(trigamma(alpha)) %*% t(contrasts)
    )
    deviation <- lag * deviation + error * (surprise / ncol(eta) - 1)
  }
  total
}

plain_gaussian_log_lik <- function(y, eta) {
  y <- utils::tail(as.matrix(y), nrow(eta))
  covariance <- crossprod(share_alr(y) - eta) / nrow(eta)
  -nrow(eta) / 2 * (log(det(2 * pi * covariance)) + ncol(eta)) - sum(log(y))
}

central_differences <- function(f, x, step = 1e-6) {
  step <- rep_len(step, length(x))
  sapply(seq_along(x), function(i) {
    move <- replace(0 * x, i, step[i])
    (f(x + move) - f(x - move)) / (2 * step[i])
  })
}

# Long data whose prices drive the shares, with slopes -1, -2 and -1.5.
persistent_market <- function(weeks = 150) {
  price <- matrix(exp(stats::rnorm(3 * weeks, sd = 0.2)), weeks)
  holiday <- stats::rbinom(weeks, 1, 0.3)
  logs <- matrix(0, weeks, 3)
  for (t in 2:weeks) {
    logs[t, ] <- 0.5 * logs[t - 1, ] + c(-1, -2, -1.5) * log(price[t, ]) +
      c(0.3, 0, 0) * holiday[t] + stats::rnorm(3, sd = 0.1)
  }
  data.frame(
    week = seq_len(weeks), brand = rep(c("a", "b", "c"), each = weeks),
    units = c(exp(logs)), price = c(price), holiday = holiday
  )
}
