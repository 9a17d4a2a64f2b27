# How sales scatter around a Bass curve, and what that means for the estimates.
# A short series cannot tell the error models apart, so each has a weight.

# The power of the curve that each model's variance goes with. Cumulative errors
# are absolute errors in the running total.
bass_error_powers <- c(absolute = 0, counts = 1, relative = 2, cumulative = 0)

# The weights before the sales are seen. Absolute errors are what least squares
# assumes, and the costliest to overlook. Sales that were counted period by
# period have no cumulative errors, which are also the hardest to tell apart.
bass_error_priors <- c(
  absolute = 0.55, counts = 0.25, relative = 0.17, cumulative = 0.03
)

# The names of the error models that a fit considers.
bass_error_kinds <- function(errors, problem) {
  summed <- problem$curve == 3
  if (errors == "cumulative" && !summed) {
    abort("argument", "Cumulative {.arg errors} need
      {.code curve = \"cumulative\"}.")
  }
  if (errors == "auto") names(bass_error_powers)[1:(3 + summed)] else errors
}

# For each error model, its `weight`, `dispersion` and `power`, and the
# `covariances` that it gives the estimates. The curve is taken as linear in its
# parameters, and the weights come from the restricted likelihood.
bass_error_models <- function(problem, found, errors) {
  kinds <- bass_error_kinds(errors, problem)
  found <- bounded_market(problem, found)
  sales <- problem$values
  if (problem$curve == 3) {
    sales <- diff(c(0, sales))
  }
  seen <- !is.na(sales)
  free <- is.na(problem$fixed[1:3])
  curve <- cpp_bass_curve(
    problem$sales_curve, found, length(sales)
  )[seen, c(TRUE, free), drop = FALSE]
  means <- pmax(curve[, 1], least_mean(sales[seen]))
  curve[, 1] <- sales[seen] - curve[, 1]
  influence <- bass_influence(curve[, -1, drop = FALSE], problem$curve == 3)
  models <- lapply(kinds, function(kind) {
    bass_error_model(kind, curve, means, influence, max(problem$df, 1))
  })
  log_lik <- vapply(models, `[[`, 1, "log_lik")
  weight <- bass_error_priors[kinds] * exp(log_lik - max(log_lik))
  list(
    weight = weight / sum(weight),
    dispersion = vapply(models, `[[`, 1, "dispersion"),
    power = unname(bass_error_powers[kinds]),
    covariances = lapply(models, function(model) {
      replace(matrix(0, 3, 3), outer(free, free, "&"), model$covariance)
    })
  )
}

# The parameters, or the best with a market of 100 times the sales so far if
# theirs is larger. Beyond that the curve is the same, and its slopes singular.
bounded_market <- function(problem, found) {
  sums <- if (problem$curve == 3) max else sum
  largest <- 100 * (found[[4]] + sums(problem$values, na.rm = TRUE))
  if (found[[1]] <= largest || !is.na(problem$fixed[[1]])) {
    return(found)
  }
  fixed <- replace(problem$fixed, 1, largest)
  cpp_bass_fit(problem$curve, problem$values, fixed)$parameters
}

# Sales are not recorded more finely than their smallest, so no variance is
# taken to fade below that of half of it.
least_mean <- function(sales) {
  max(min(sales[sales > 0]) / 2, 1e-8 * max(sales))
}

running_sums <- function(x) {
  x[] <- apply(x, 2, cumsum)
  x
}

# A matrix [period, parameter]: what an error in each period's sales does to
# least squares, on the sales or on their running total if `summed`.
bass_influence <- function(slopes, summed) {
  if (summed) {
    slopes <- running_sums(slopes)
  }
  influence <- slopes %*% information_inverse(crossprod(slopes))
  if (summed) {
    back <- rev(seq_len(nrow(slopes)))
    influence[back, ] <- running_sums(influence[back, , drop = FALSE])
  }
  influence
}

# `terms` has the errors, and then the curve's slopes.
bass_error_model <- function(kind, terms, means, influence, df) {
  sds <- means^(bass_error_powers[[kind]] / 2)
  if (kind == "cumulative") {
    terms <- running_sums(terms)
    influence <- influence - rbind(influence, 0 * influence[1, ])[-1, ]
  }
  terms <- terms / sds
  fit <- cpp_least_squares(terms[, -1, drop = FALSE], terms[, 1], 1e-10)
  squares <- max(sum(fit$residuals^2), 1e-28)
  list(
    log_lik = -df / 2 * log(squares) - sum(log(sds), log(abs(diag(fit$root)))),
    dispersion = squares / df,
    covariance = squares / df * crossprod(influence * sds)
  )
}

fitted_bass_errors <- function(fit) {
  bass_error_models(fit$problem, fit$found, fit$arguments$errors)
}

# That of least squares, with one error `variance`.
bass_plain_covariance <- function(problem, found, variance) {
  free <- is.na(problem$fixed[1:3])
  slopes <- cpp_bass_curve(
    problem$curve, found, length(problem$values)
  )[!is.na(problem$values), c(FALSE, free), drop = FALSE]
  covariance <- matrix(0, 3, 3)
  covariance[free, free] <- variance * information_inverse(crossprod(slopes))
  covariance
}

bass_covariance <- function(problem, found, variance, errors) {
  bass_error_kinds(errors, problem)
  if (is.na(variance) || (errors == "auto" && problem$curve != 3)) {
    return(bass_plain_covariance(problem, found, variance))
  }
  models <- bass_error_models(problem, found, errors)
  Reduce(`+`, Map(`*`, models$weight, models$covariances))
}

bass_error_note <- function(fit) {
  if (fit$problem$df == 0) {
    return(NULL)
  }
  weight <- sort(fitted_bass_errors(fit)$weight, decreasing = TRUE)
  weight <- round(100 * weight[weight >= 0.005])
  if (fit$arguments$errors != "auto") {
    return(paste0("Errors: ", names(weight), "."))
  }
  paste0(
    "Errors: ", paste0(weight, "% ", names(weight), collapse = ", "), ".",
    if (length(weight) > 1) {
      " Intervals allow for each; if you know which holds, give it in `errors`."
    }
  )
}
