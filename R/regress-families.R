# From least squares to each model's own estimates. Every function completes the
# solution that it is given; see regress-estimate.R.

fit_gaussian <- function(solution, model) {
  design <- solution$design
  family <- regression_family("centred", measure = TRUE)
  correlated <- model$kind == "correlated"
  point <- regression_point(
    design, family, solution$parameters, FALSE, correlated
  )
  # A second step recovers the digits that the normal equations lost.
  solution$parameters <- solution$parameters +
    newton_step(c(solution["information"], point), solution$free)
  squares <- point$measures[1]
  constant <- point$measures[2] + normal_constant(solution)
  solution$converged <- TRUE
  solution$squares <- squares
  if (!correlated) {
    solution$scale <- squares / solution$df_residual
    solution$variance <- solution$scale
    solution$log_lik <- constant -
      solution$ratios / 2 * (log(squares / solution$ratios) + 1)
    return(solution)
  }
  centring <- centre_rows(diag(design$width))
  covariance <- improve_covariance(centring, point$scatter, design)
  scale_correlated(iterate_gls(solution, covariance, squares), constant)
}

normal_constant <- function(solution) {
  -solution$ratios / 2 * log(2 * pi)
}

# The `constant` is what the log-likelihood still lacks.
scale_correlated <- function(solution, constant) {
  solution$log_lik <- solution$log_lik + constant
  solution$scale <- solution$ratios / solution$df_residual
  solution$variance <- solution$scale * solution$family$covariance
  solution
}

# A step of EM, which is exact when every set has every part.
improve_covariance <- function(covariance, scatter, design) {
  improved <- covariance +
    covariance %*% scatter %*% covariance / length(design$sets)
  (improved + t(improved)) / 2
}

check_covariance <- function(covariance, design) {
  spectrum <- cpp_symmetric_eigen(covariance)$values[-nrow(covariance)]
  if (!isTRUE(min(spectrum) >= max(1e-11 * spectrum[1], 1e-14))) {
    abort("covariance", c(
      "The errors' covariance is singular: {length(design$sets)} sets are too
       few for {design$width} parts and these terms, or some log-ratio is fitted
       exactly.",
      i = "Merge parts, use fewer terms, or use {.fn share_mci} with
           {.code method = \"ols\"}."
    ))
  }
  sum(log(spectrum))
}

# Feasible GLS, repeated until it is maximum likelihood.
iterate_gls <- function(solution, covariance, squares) {
  design <- solution$design
  if (solution$ratios < length(design$sets) * (design$width - 1)) {
    covariance <- centre_rows(diag(design$width)) * squares / solution$ratios
  }
  for (iteration in 1:1000) {
    check_covariance(covariance, design)
    solution$family <- regression_family("correlated", covariance = covariance)
    point <- regression_point(
      design, solution$family, solution$parameters, TRUE, TRUE
    )
    step <- newton_step(point, solution$free)
    improved <- improve_covariance(covariance, point$scatter, design)
    moved <- max(
      abs(improved - covariance) / sqrt(tcrossprod(diag(covariance)))
    )
    solution$converged <- sum(step * point$score) < 1e-12 && moved < 1e-8
    if (solution$converged) {
      break
    }
    solution$parameters <- solution$parameters + step
    covariance <- improved
  }
  replace(
    solution, c("log_lik", "information"), point[c("log_lik", "information")]
  )
}

# Newton's method, until a step could gain less than `tolerance`. Where the
# observed information is not positive definite, the expected stands in.
maximise <- function(solution, tolerance, search) {
  free <- solution$free
  evaluate <- function(parameters, family = solution$family) {
    regression_point(solution$design, family, parameters)
  }
  point <- better_start(solution, search$start, evaluate)
  if (!is.finite(point$log_lik)) {
    abort("degenerate", "The likelihood is not finite at the start: some shares
      or offsets are too extreme, or the shares are fitted exactly.")
  }
  for (iteration in seq_len(search$evaluations %||% 100)) {
    root <- cpp_cholesky(point$information[free, free, drop = FALSE])
    guide <- if (is.null(root)) {
      evaluate(point$parameters, replace(solution$family, "expected", TRUE))
    }
    solution$step <- newton_step(guide %||% point, free, root)
    gain <- sum(solution$step * point$score)
    if (!is.finite(gain)) {
      abort("degenerate", "The amounts are too large for the likelihood. Divide
        them by a common factor.")
    }
    solution$diverging <- gain < 1e5 * tolerance && still_moving(solution)
    moved <- if (gain > tolerance && !solution$diverging) {
      shorten_step(evaluate, point, solution$step)
    }
    if (is.null(moved)) {
      break
    }
    point <- moved
  }
  solution$converged <- gain <= 1e4 * tolerance && !solution$diverging
  fields <- c("parameters", "log_lik", "information")
  replace(solution, fields, point[fields])
}

# Newton's steps toward a finite peak shrink with their gain. Those toward
# infinity keep moving some log-ratio by about 1.
still_moving <- function(solution) {
  if (max(abs(solution$step)) < 0.01) {
    return(FALSE)
  }
  cells <- design_cells(solution$design)
  moves <- log_attractions(solution$design, solution$step, cells)
  max(abs(diff(moves)[diff(cells$set) == 0])) > 0.5
}

shorten_step <- function(evaluate, point, step) {
  for (fraction in 2^-(0:30)) {
    trial <- evaluate(point$parameters + fraction * step)
    if (isTRUE(trial$log_lik >= point$log_lik - 1e-13 * abs(point$log_lik))) {
      return(trial)
    }
  }
  NULL
}

# With many sets, the estimates from a few of them are a better start than least
# squares on all, and cost less. NULL unless they determine every coefficient.
start_from_sample <- function(design, frame, layout, model) {
  # Fewer sets than this are too noisy a guide, or too quickly fitted anyway.
  size <- length(design$sets) %/% 12
  plain <- is.null(model$search) && is.null(frame[["random"]])
  if (model$name != "mnl" || !plain || size < max(300, 5 * layout$size)) {
    return(NULL)
  }
  # Steps of the golden ratio fall in with no cycle in the data.
  places <- (seq_len(size) * (sqrt(5) - 1) / 2) %% 1
  design$sets <- design$sets[sort(ceiling(places * length(design$sets)))]
  start <- start_least_squares(design, frame$plan, layout, model)
  if (ncol(start$null_space) > 0) {
    return(NULL)
  }
  start$design <- design
  start <- attempt(maximise_counts(start, 1e-9, list(evaluations = 10)))$value
  if (isTRUE(start$converged)) start
}

# The tolerance is `relative` to the log-likelihood at equal shares.
maximise_counts <- function(solution, relative, search) {
  design <- solution$design
  rows <- set_rows(design, design$sets)
  counts <- if (is.matrix(design$y)) design$y[rows, ] else design$y[rows]
  if (length(design$weights) > 0) {
    counts <- counts *
      rep(used_weights(design), rows_per_set(design, design$sets))
  }
  solution$family <- regression_family("multinomial")
  maximise(solution, relative * sum(counts) * log(design$width), search)
}

fit_multinomial <- function(solution, frame, model) {
  solution <- maximise_counts(solution, 1e-16, model$search)
  measures <- multinomial_measures(solution, choice_strata(frame, model))
  solution$df_pooled <- measures$df_pooled
  solution$deviance <- measures$total_deviance
  solution$pearson <- measures$pearson
  solution$scale <- if (is.character(model$dispersion)) {
    check_scale(measures[[model$dispersion]], model)
  } else {
    model$dispersion
  }
  solution
}

# The start takes its precision from the errors of least squares, weighted by
# the shares so that tiny ones cannot dominate.
fit_dirichlet <- function(solution, layout, model) {
  design <- solution$design
  family <- regression_family("centred", measure = TRUE)
  spread <-
    regression_point(design, family, solution$parameters, FALSE)$measures[3]
  log_tau <- log(solution$ratios / max(spread, 0))
  if (model$kind == "common") {
    family <- regression_family("logs", shift = log_tau)
    point <- regression_point(design, family, solution$parameters, FALSE)
    solution$parameters <- solution$parameters +
      newton_step(c(solution["information"], point), solution$free)
  } else {
    solution <- start_precision(solution, layout, log_tau)
  }
  solution$family <- regression_family(model$kind)
  weight <- mean(used_weights(design))
  solution <- maximise(solution, 1e-11 * weight, model$search)
  solution$scale <- 1
  solution
}

# Least squares for a constant `log_tau`, on the precision's regressors and any
# offset. The core gives their Gram matrix if they pose as a part's own.
start_precision <- function(solution, layout, log_tau) {
  design <- solution$design
  none <- lapply(design$scaling$own, `[`, 0)
  design$x <- design$z
  design$scaling <- list(
    shared = none, own = design$scaling$precision, cross = none,
    precision = none
  )
  gram <- cpp_regress_gram(design)
  terms <- seq_along(layout$precision)
  kept <- setdiff(terms, dependent_parameters(gram, terms))
  scaling <- design$scaling$own
  rows <- first_rows(design, design$sets)
  weights <- numeric(nrow(design$z))
  weights[rows] <- used_weights(design)
  sums <- vapply(terms, function(k) sum(weights[rows] * design$z[rows, k]), 1)
  sums <- (sums - sum(weights) * scaling$centres[terms]) *
    scaling$factors[terms]
  target <- log_tau * sums - rowSums(gram[terms, -terms, drop = FALSE])
  inverse <- invert_free(gram[terms, terms, drop = FALSE], kept)
  solution$parameters[layout$precision] <- inverse %*% target
  solution$free <- c(solution$free, layout$precision[kept])
  solution$df_residual <- solution$df_residual - length(kept)
  solution
}
