# The share regressions against DirichletReg, mclogit and lm, from the formula
# to the standard errors; and their memory on a million rows:
#   Rscript inst/benchmarks/regression.R
library(sharecast)
source("inst/benchmarks/common.R")

samples <- quote(wide_data <- function(rows) {
  set.seed(1)
  x <- matrix(
    stats::rnorm(5 * rows), rows, dimnames = list(NULL, paste0("x", 1:5))
  )
  alpha <- exp(1.5 + x %*% matrix(stats::rnorm(25, sd = 0.2), 5))
  data <- as.data.frame(x)
  data$Y <- dirichlet_draw(rows, alpha)
  data
})
eval(samples)

# The largest gap between the two, in units of the peer's standard errors.
compare <- function(job, against, ours, peer, rounds = 15) {
  errors <- function(fit) sqrt(diag(stats::vcov(fit)))
  times <- time_together(
    function() errors(ours()), function() errors(peer()), rounds = rounds
  )
  report(job, times[1], times[2], against)
  fits <- list(ours(), peer())
  gaps <- coef(fits[[1]]) - unlist(coef(fits[[2]]), use.names = FALSE)
  cat(
    sprintf(
      "  coefficients differ by %.1g standard errors\n",
      max(abs(gaps / errors(fits[[2]])))
    )
  )
}

data <- wide_data(10000)
data$Z <- DirichletReg::DR_data(data$Y)
compare(
  "Dirichlet, common form: 10,000 rows, 5 parts, 5 covariates", "DirichReg()",
  function() share_dirichlet(Z ~ x1 + x2 + x3 + x4 + x5, data),
  function() DirichletReg::DirichReg(Z ~ x1 + x2 + x3 + x4 + x5, data),
  rounds = 3
)
compare(
  "The alternative form, with the same for the precision", "DirichReg()",
  function() {
    share_dirichlet(
      Z ~ x1 + x2 + x3 + x4 + x5 | x1 + x2 + x3 + x4 + x5, data, "alternative"
    )
  },
  function() {
    DirichletReg::DirichReg(
      Z ~ x1 + x2 + x3 + x4 + x5 | x1 + x2 + x3 + x4 + x5, data, "alternative"
    )
  },
  rounds = 3
)
compare(
  "Compositional regression on the same", "lm() with compositions::ilr()",
  function() share_coda(ilr(Y) ~ x1 + x2 + x3 + x4 + x5, data),
  function() stats::lm(compositions::ilr(Y) ~ x1 + x2 + x3 + x4 + x5, data)
)

utils::data("orangeJuice", package = "bayesm")
juice <- get("orangeJuice")$yx
prices <- as.matrix(juice[paste0("price", 1:11)])
juice <- data.frame(
  set = 1000 * juice$store + juice$week, brand = factor(juice$brand),
  units = round(exp(juice$logmove)), deal = juice$deal, feature = juice$feat,
  price = prices[cbind(seq_len(nrow(juice)), juice$brand)]
)
juice <- juice[order(juice$set), ]
mclogit <- function() {
  mclogit::mclogit(
    cbind(units, set) ~ brand + log(price) + deal + feature, juice,
    trace = FALSE
  )
}
compare(
  "Conditional logit on 106,139 rows of orange juice", "mclogit()",
  function() {
    share_mnl(units | set ~ log(price) + deal + feature, juice, part = "brand")
  },
  mclogit,
  rounds = 5
)
compare(
  "The same from mclogit's own formula", "mclogit()",
  function() {
    share_mnl(units | set ~ brand + log(price) + deal + feature, juice)
  },
  mclogit,
  rounds = 5
)

setup <- bquote({
  .(samples)
  wide <- wide_data(1e6)
  long <- data.frame(
    wide[1:5], set = rep(1:2e5, each = 5), part = 1:5, y = wide$Y[, 1]
  )
})
fits <- expression(
  share_mnl(Y ~ ., wide), share_mci(Y ~ ., wide), share_dirichlet(Y ~ ., wide),
  share_dirichlet(Y ~ ., wide, "alternative"), share_coda(Y ~ ., wide),
  share_mnl(y | set ~ ., long, part = "part"),
  share_mci(y | set ~ ., long, part = "part"),
  share_dirichlet(y | set ~ ., long, part = "part"),
  share_coda(y | set ~ ., long, part = "part")
)
for (fit in fits) {
  report(
    paste("Peak memory on a million rows:", deparse1(fit)),
    peak_memory(setup, fit),
    8 * 6e6, "the design matrix", "MB"
  )
}
