#' Residuals and influence in a share regression
#'
#' How far each share lies from its fit, and how much each set moves the fit.
#'
#' | `type` | Is | For |
#' |---|---|---|
#' | `"response"` | The observed less the fitted share | All |
#' | `"raw"` | The same, after zeros are replaced | All |
#' | `"logratio"` | The error in logs, centred over the set | All |
#' | `"pearson"` | The error over its standard deviation | All |
#' | `"deviance"` | The signed root of the cell's deviance | MNL, MCI by OLS |
#' | `"standardized"` | As from `rstandard()` | All |
#' | `"composite"` | Its sum of squares over a set | All |
#'
#' Pearson and deviance residuals are multiplied by the root of the weight. For
#' [share_mnl()] they are those of a Poisson [glm()] with an effect for each
#' set. For [share_mci()] and [share_coda()] they are errors in logs and, as in
#' [lm()], are not divided by the scale. `rstandard()` divides them by their
#' standard deviation, allowing for the scale and the fit. For
#' [share_dirichlet()] it divides each share's error by that share's standard
#' deviation and no more, as in package DirichletReg.
#'
#' The unit of influence is the set. Its leverage is the trace of its block of
#' the hat matrix, over its number of log-ratios (of parts, for a Dirichlet),
#' and so lies between 0 and 1. Cook's distance is the change in the
#' coefficients when the set is left out, by one step of Fisher's scoring,
#' squared in their information and divided by their number. With two parts,
#' both are those of [lm()] or of a binomial [glm()].
#'
#' With random effects, residuals are given the groups' effects. Leverages and
#' what needs them are not defined.
#'
#' @param object,model A share regression.
#' @param type A string from the table, which may be abbreviated;
#'   `"standardised"` is accepted too. For `rstandard()`, `"pearson"` or
#'   `"deviance"`.
#' @param ... Not used, and an error.
#' @return Residuals are shaped like [fitted()]. Composite residuals, leverages
#'   and distances have a number for each set: for wide data, each row of
#'   `fitted()`; for long data, each row of [regression_sets()], named by the
#'   set.
#' @examples
#' fit <- share_mci(units | week ~ log(price), canned_tuna, part = "brand")
#' summary(rstandard(fit))
#' head(sort(cooks.distance(fit), decreasing = TRUE))
#' @name regression-residuals
NULL

#' @rdname regression-residuals
#' @importFrom stats rstandard
#' @export
rstandard.sharecast_fit <- function(model, type = "pearson", ...) {
  check_dots_empty(...)
  model <- check_regression(model)
  type <- match_choice(type, c("pearson", "deviance"))
  errors <- standardised_errors(model, type)
  cells_by_row(errors, model)
}

#' @rdname regression-residuals
#' @importFrom stats hatvalues
#' @export
hatvalues.sharecast_fit <- function(model, ...) {
  check_dots_empty(...)
  model <- check_regression(model)
  leverages <- set_influence(model, "Leverages")$leverage
  # There, they must match the rows of estfun().
  if (in_sandwich(parent.frame())) leverages else sets_by_row(leverages, model)
}

#' @rdname regression-residuals
#' @importFrom stats cooks.distance
#' @export
cooks.distance.sharecast_fit <- function(model, ...) {
  check_dots_empty(...)
  model <- check_regression(model)
  influence <- set_influence(model, "Cook's distances")
  sets_by_row(influence$distance, model)
}

refuse_mixed <- function(fit, what) {
  if (is_mixed(fit)) {
    abort("unsupported", "{what} are not defined for a fit with random effects,
      whose sets are not independent.")
  }
}

standardised_errors <- function(fit, type = "pearson") {
  errors <- if (type == "pearson") pearson_errors(fit) else deviance_errors(fit)
  if (fit$settings$name == "dirichlet") {
    return(errors / sqrt(cell_weights(fit$solution$design)))
  }
  spread <- set_influence(fit, "Standardised residuals")$variance
  errors / sqrt(fit$solution$scale * spread)
}

# Each set's `leverage` and Cook's `distance`, and the `variance` of each cell's
# Pearson residual for a scale of 1. What a set fits exactly is NaN.
set_influence <- function(fit, what) {
  refuse_mixed(fit, what)
  solution <- fit$solution
  free <- solution$free
  by_set <- function(f) {
    by_blocks(solution$design, length(solution$parameters), function(block) {
      f(scoring_sets(fit, block))
    })
  }
  inverse <- solution$inverse[free, free, drop = FALSE]
  if (fit$settings$name == "dirichlet") {
    inverse <- information_inverse(Reduce(`+`, by_set(function(sets) {
      weighted <- lapply(sets, function(set) set$weight %*% set$jacobian)
      crossprod(
        do.call(rbind, lapply(sets, `[[`, "jacobian")), do.call(rbind, weighted)
      )
    })))
  }
  sets <- do.call(c, by_set(function(sets) lapply(sets, leave_out, inverse)))
  gather <- function(name) unlist(lapply(sets, `[[`, name), use.names = FALSE)
  dimensions <- set_sizes(solution$design, solution$design$sets) -
    (fit$settings$name != "dirichlet")
  list(
    leverage = pmin(gather("trace") / dimensions, 1),
    distance = gather("change") / (length(free) * solution$scale),
    variance = gather("variance")
  )
}

# Below this share of its variance, a residual is rounding error.
exactly_fitted <- 1e-10

# `inverse` is that of the information of all sets.
leave_out <- function(set, inverse) {
  fitted <- set$jacobian %*% tcrossprod(inverse, set$jacobian)
  hat <- set$weight %*% fitted
  rest <- diag(nrow(hat)) - hat
  change <- NaN
  if (rcond(rest) > exactly_fitted) {
    pull <- solve(rest, set$score)
    change <- sum(pull * (fitted %*% pull))
  }
  variance <- set$variance - rowSums((set$reach %*% fitted) * set$reach)
  variance[variance <= exactly_fitted * set$variance] <- NaN
  list(trace = sum(diag(hat)), change = change, variance = variance)
}

# For each set of a block: the `jacobian` of its log-attractions in the free
# parameters, and their `score` and expected information or `weight`. Its
# Pearson residuals would have the `variance` if the parameters were known, and
# fall by `reach` times a change in the log-attractions.
scoring_sets <- function(fit, design) {
  parameters <- fit$solution$parameters
  cells <- linearise(design, parameters)
  cells$y <- design$y[cells$at]
  score <- switch(fit$settings$name,
    mnl = multinomial_scoring(cells),
    dirichlet = dirichlet_scoring(
      cells, c(dirichlet_alphas(fit, design, cbind(parameters), cells))
    ),
    gaussian_scoring(
      cells, log(cells$y) - log_attractions(design, parameters, cells),
      fit$solution$family
    )
  )
  jacobian <- cells$jacobian
  if (fit$settings$kind == "alternative") {
    jacobian <- centre_on_shares(jacobian, cells) + cpp_regress_predict(
      design, diag(length(parameters)), length(cells$at), TRUE
    )
  }
  jacobian <- jacobian[, fit$solution$free, drop = FALSE]
  Map(
    function(at, weight) {
      c(score(at, weight), list(jacobian = jacobian[at, , drop = FALSE]))
    },
    unname(split(seq_along(cells$set), cells$set)), used_weights(design)
  )
}

# These three give a function of a set's cells and its weight.
multinomial_scoring <- function(cells) {
  function(at, weight) {
    shares <- cells$shares[at]
    counts <- weight * cells$y[at]
    means <- sum(counts) * shares
    centring <- diag(length(at)) - rep(shares, each = length(at))
    list(
      score = counts - means, weight = means * centring,
      variance = 1 - shares, reach = sqrt(means) * centring
    )
  }
}

gaussian_scoring <- function(cells, errors, family) {
  function(at, weight) {
    size <- length(at)
    covariance <- centring <- precision <- diag(size) - 1 / size
    if (family$kind == "correlated") {
      parts <- cells$part[at]
      covariance <- centring %*% family$covariance[parts, parts] %*% centring
      shift <- mean(diag(covariance)) / size
      precision <- centring %*% solve(covariance + shift) %*% centring
    }
    list(
      score = weight * c(precision %*% errors[at]), weight = weight * precision,
      variance = diag(covariance), reach = sqrt(weight) * centring
    )
  }
}

# In the logs of the alphas.
dirichlet_scoring <- function(cells, alphas) {
  logs <- log(close_cells(cells$y, cells))
  function(at, weight) {
    alpha <- alphas[at]
    means <- digamma(alpha) - digamma(sum(alpha))
    information <- diag(trigamma(alpha)) - trigamma(sum(alpha))
    list(
      score = weight * alpha * (logs[at] - means),
      weight = weight * information * tcrossprod(alpha),
      variance = 1, reach = 0 * information
    )
  }
}

in_sandwich <- function(frame) {
  isNamespaceLoaded("sandwich") &&
    identical(parent.env(frame), asNamespace("sandwich"))
}
