# From a regression's solution without random effects to one with them.
#
# The solution gains `random`: each term's `roots`, the predicted `effects`,
# their `slopes` in the parameters, the sparse `factor` of their information,
# the number of `variances` that were free, and whether a term is `singular`.

# The fit without random effects. For a multinomial its start will do, unless a
# zero could send a coefficient to infinity.
start_random <- function(design, frame, model) {
  if (model$name == "mnl" && is.numeric(model$dispersion) &&
    is.null(model$search$start) && cpp_extremes(design$y)[1] > 0) {
    return(c(start_regression(design, frame, model), scale = model$dispersion))
  }
  model$search$evaluations <- NULL
  solve_regression(design, frame, model)
}

solve_random <- function(solution, frame, model, errors) {
  if (!is.character(model$dispersion)) {
    return(fit_laplace(solution, frame, model, errors))
  }
  refuse_single_choices(solution$design, frame$form)
  # The dispersion decides how far the effects shrink, and is what they leave.
  for (round in 1:30) {
    found <- fit_laplace(solution, frame, model, FALSE)
    scale <- check_scale(found$dispersions[[model$dispersion]], model)
    steady <- abs(scale / solution$scale - 1) < 1e-4
    if (steady || !found$converged) {
      break
    }
    solution$scale <- scale
  }
  found$converged <- found$converged && steady
  if (errors) with_random_errors(found, model) else found
}

# Those of a factor response are added up first.
refuse_single_choices <- function(design, form) {
  if (!isTRUE(form$choices) && all(set_totals(design) == 1) &&
    all(design$y %in% c(0, 1, NA))) {
    abort("dispersion", "Single choices say nothing about a dispersion.")
  }
}

# A block is for some `dims` of a `term`, or for the errors if that is 0, and
# `count` values rest on it. The regressors are scaled to about 1.
start_blocks <- function(solution, model) {
  design <- solution$design
  new_block <- function(term, dims, count, root) {
    list(
      term = term, dims = dims, count = count, axes = root,
      triangle = diag(length(dims))
    )
  }
  rows <- set_rows(design, design$sets)
  blocks <- do.call(c, Map(function(term, k) {
    seen <- sum(tabulate(term$group[rows]) > 0)
    count <- seen * term$shape$count / term$shape$groups
    lapply(term$shape$blocks, function(dims) {
      new_block(k, dims, count, diag(0.5, length(dims)))
    })
  }, design$random, seq_along(design$random)))
  errors <- switch(model$kind,
    centred = new_block(0, 1, solution$ratios, cbind(sqrt(solution$variance))),
    correlated = {
      basis <- unname(share_basis(design$width))
      root <- information_root(crossprod(basis, solution$variance %*% basis))
      new_block(0, seq_len(nrow(root)), length(design$sets), t(root))
    }
  )
  unname(c(blocks, if (!is.null(errors)) list(errors)))
}

fit_laplace <- function(solution, frame, model, errors) {
  problem <- local_laplace(solution, model)
  evaluate <- function(state, ...) laplace_point(problem, state, ...)
  state <- list(
    parameters = solution$parameters, blocks = start_blocks(solution, model)
  )
  peak <- search_variances(evaluate, state, solution$free, model$search)
  point <- settle_point(evaluate, peak)
  solution$converged <- peak$converged && !isTRUE(solution$diverging)
  solution$random <- c(random_estimates(point), peak["state"])
  solution <- adopt_point(solution, problem, point, frame, model)
  if (errors) with_random_errors(solution, model, problem, peak) else solution
}

# With normal errors, the estimates of the variances are in the long run
# independent of the coefficients', and are taken as known. Counts, which the
# log-likelihood gauges, are as good as normal with plenty for each effect. That
# spares the trial step by which profile_information() judges the other cases.
near_normal <- function(solution, problem) {
  problem$normal || problem$kind == "multinomial" &&
    -solution$log_lik / solution$scale / length(solution$random$effects) > 1e5
}

with_random_errors <- function(solution, model, problem = NULL, peak = NULL) {
  if (is.null(problem)) {
    problem <- local_laplace(solution, model)
  }
  evaluate <- function(state, ...) laplace_point(problem, state, ...)
  peak <- peak %||% check_point(evaluate(solution$random$state))
  solution$random[c("state", "slopes")] <- list(NULL, peak$slopes)
  free <- solution$free
  solution$inverse <- diag(0, length(solution$parameters))
  if (length(free) == 0) {
    return(solution)
  }
  information <- if (solution$converged && !near_normal(solution, problem)) {
    profile_information(evaluate, peak, free)
  }
  root <- positive_root(information %||% peak$information)
  solution$inverse[free, free] <- cpp_root_inverse(root) / solution$scale
  solution
}

# The core's side of the problem lasts until the caller returns. A multinomial's
# dispersion divides its weights.
local_laplace <- function(solution, model, env = parent.frame()) {
  design <- solution$design
  design$cellwise[, ncol(design$cellwise)] <- 0
  cells <- design_cells(design)
  loadings <- random_loadings(design, cells)
  check_limit(
    sum((cells$sizes * nrow(loadings$values))^2), 5e9,
    "pairs of random effects within the sets", "Use smaller sets."
  )
  if (model$name == "mnl" && solution$scale != 1) {
    design$weights <- numeric(max(design$sets))
    design$weights[design$sets] <-
      used_weights(solution$design) / solution$scale
  }
  shape <- random_shape(design)
  normal <- model$name %in% c("mci", "coda")
  core <- cpp_laplace_start(design, shape, loadings, thread_count())
  withr::defer(cpp_laplace_end(core), env)
  list(
    core = core, shape = shape, design = design, cells = cells,
    loadings = loadings, free = solution$free, kind = model$kind,
    normal = normal, basis = if (normal) unname(share_basis(design$width))
  )
}

# The `log_lik`; the `score` and `information` of the free parameters; and for
# each block, the `root_scores` and `traces` that the core's Marginal describes.
laplace_point <- function(problem, state, tolerance = 1e-9) {
  blocks <- state$blocks
  roots <- lapply(problem$shape$sizes, diag, x = 0)
  for (block in Filter(function(block) block$term > 0, blocks)) {
    roots[[block$term]][block$dims, block$dims] <- block_root(block)
  }
  family <- laplace_family(problem, blocks[[length(blocks)]])
  point <- cpp_laplace_point(
    problem$core, family, state$parameters, roots, tolerance
  )
  if (is.null(point)) {
    return(list(log_lik = -Inf))
  }
  pieces <- lapply(blocks, block_derivatives, point, problem)
  point$root_scores <- lapply(pieces, `[[`, "score")
  point$traces <- lapply(pieces, `[[`, "trace")
  point$score <- point$score[problem$free]
  point$information <-
    point$information[problem$free, problem$free, drop = FALSE]
  c(point, list(
    state = state, roots = roots, family = family, tolerance = tolerance
  ))
}

laplace_family <- function(problem, errors) {
  if (!problem$normal) {
    return(regression_family(problem$kind))
  }
  root <- if (problem$kind == "centred") {
    problem$basis * c(block_root(errors))
  } else {
    problem$basis %*% block_root(errors)
  }
  regression_family("correlated", covariance = tcrossprod(root))
}

block_derivatives <- function(block, point, problem) {
  if (block$term > 0) {
    own <- function(x) x[[block$term]][block$dims, block$dims, drop = FALSE]
    return(list(score = own(point$root_scores), trace = own(point$traces)))
  }
  scatter <- crossprod(problem$basis, point$scatter %*% problem$basis)
  if (problem$kind == "centred") {
    scatter <- cbind(sum(diag(scatter)))
  }
  root <- block_root(block)
  list(
    score = scatter %*% root, trace = block$count * t(solve(root, tol = 0))
  )
}

random_estimates <- function(point) {
  own <- vapply(point$state$blocks, `[[`, 1, "term") > 0
  blocks <- point$state$blocks[own]
  sizes <- lengths(lapply(blocks, `[[`, "dims"))
  c(point[c("roots", "effects", "slopes", "factor")], list(
    variances = sum(sizes * (sizes + 1) / 2),
    singular = vapply(point$roots, function(x) any(colSums(x != 0) == 0), TRUE),
    # The degrees of freedom that the effects use up.
    used = sum(unlist(Map(`*`, lapply(blocks, block_root), point$traces[own])))
  ))
}

# The measures of fit are conditional on the effects.
adopt_point <- function(solution, problem, point, frame, model) {
  solution$design <- with_effects(
    solution$design, point$effects, problem$cells, problem$loadings
  )
  solution[c("parameters", "log_lik", "family")] <-
    list(point$state$parameters, point$log_lik, point$family)
  if (model$name == "mnl") {
    solution <- measure_counts(solution, choice_strata(frame, model))
  } else if (problem$normal) {
    solution <- measure_errors(solution, model)
  }
  solution$df_residual <- solution$df_residual - solution$random$variances
  solution
}

measure_counts <- function(solution, strata) {
  if (!is.null(strata)) {
    groups <- lapply(solution$design$random, `[[`, "group")
    strata <- group_numbers(c(list(strata), groups))
  }
  left <- solution$df_residual - solution$random$used
  measures <- multinomial_measures(
    replace(solution, "df_residual", left), strata
  )
  solution$df_pooled <- measures$df_pooled
  replace(solution, c("log_lik", "deviance", "pearson", "dispersions"), list(
    solution$scale * solution$log_lik, measures$total_deviance,
    measures$pearson, measures[dispersion_methods]
  ))
}

measure_errors <- function(solution, model) {
  measures <- regression_point(
    solution$design, regression_family("centred", measure = TRUE),
    solution$parameters, FALSE
  )$measures
  covariance <- solution$family$covariance
  variance <- sum(diag(covariance)) / (nrow(covariance) - 1)
  centred <- model$kind == "centred"
  replace(solution, c("squares", "log_lik", "scale", "variance"), list(
    measures[1], solution$log_lik + measures[2] + normal_constant(solution),
    if (centred) variance else 1, if (centred) variance else covariance
  ))
}
