# A share regression's reference grid, for package emmeans.

#' @rawNamespace S3method(emmeans::recover_data, share_regression,
#'   regression_recover_data)
#' @rawNamespace S3method(emmeans::emm_basis, share_regression,
#'   regression_emm_basis)
NULL

# emmeans hides an error here, and reports a string as one.
regression_recover_data <- function(object, data = NULL, ...) {
  object <- check_format(object)
  frame <- object$frame
  if (is.null(frame$form$parts)) {
    return("This fit has no parts to compare. Give `part`, or use
      elasticities().")
  }
  if (needs_history(frame$formula)) {
    return("A reference grid has no past for lag() or adstock(). Use
      elasticities() or share_scenario().")
  }
  terms <- grid_terms(object)
  variables <- regression_covariates(object)
  if (!is.null(data) && !all(variables %in% names(data))) {
    return(paste0("`data` lacks ", quoted(setdiff(variables, names(data)))))
  }
  data <- data %||% data_by_set(object, variables)
  if (length(variables) == 0) {
    data[["1"]] <- 1
    variables <- "1"
  }
  structure(
    data[intersect(c(variables, "(weights)"), names(data))],
    call = call(object$fitter, ~1), terms = terms, predictors = variables,
    responses = character()
  )
}

# A row for each fitted set.
data_by_set <- function(fit, variables) {
  design <- fit$solution$design
  data <- fit$frame$data[variables]
  table <- data[first_rows(design, design$sets), , drop = FALSE]
  cells <- design_cells(design)
  levelled <- levelled_covariates(fit)
  for (name in varying_covariates(fit)) {
    table[[name]] <- common_value(
      pick_rows(data[[name]], cells$at), cells, name %in% levelled
    )
  }
  table[] <- lapply(table, function(x) {
    if (is.null(dim(x))) x else bare_matrix(as.matrix(x))
  })
  table[["(weights)"]] <- used_weights(design)
  droplevels(table)
}

# For each set, a value that stands for all its parts'. emmeans must reduce
# these to one, and would keep two distinct numbers apart.
common_value <- function(values, cells, levelled) {
  if (levelled || !is.numeric(values)) {
    return(sorted_distinct(values)[rep(1, length(cells$sizes))])
  }
  means <- rowsum(values, cells$set) / cells$sizes
  if (length(unique(c(means))) <= 2) {
    means[] <- mean(means)
  }
  if (is.matrix(values)) means else c(means)
}

# The columns of which the formula makes a factor.
levelled_covariates <- function(fit) {
  used <- lapply(factor_labels(fit$frame), function(x) all.vars(parse_term(x)))
  intersect(regression_covariates(fit), unlist(used))
}

# Terms that tell emmeans only which columns interact, and which numbers are
# factors. It could evaluate neither ilr() nor an offset for each part.
grid_terms <- function(fit) {
  variables <- regression_covariates(fit)
  coerced <- Filter(
    function(name) is.numeric(fit$frame$data[[name]]), levelled_covariates(fit)
  )
  plain <- function(name) {
    if (name %in% coerced) call("factor", as.name(name)) else as.name(name)
  }
  used <- lapply(labels(stats::terms(fit)), function(label) {
    intersect(all.vars(str2lang(label)), variables)
  })
  used <- c(used[lengths(used) > 0], setdiff(variables, unlist(used)))
  products <- lapply(used, function(x) join_calls(lapply(x, plain), ":"))
  right <- join_calls(products, "+")
  stats::terms(rlang::new_formula(NULL, right %||% 1, baseenv()))
}

regression_emm_basis <- function(object, trms, xlev, grid, mode = "prob",
                                 vcov. = NULL, # nolint: object_name_linter.
                                 ...) {
  mode <- match_choice(mode, c("prob", "latent"))
  fit <- with_vcov(object, vcov.)
  varying <- varying_covariates(fit)
  moving <- Filter(function(name) NROW(unique(grid[[name]])) > 1, varying)
  if (length(moving) > 0) {
    abort_varying(moving)
  }
  cells <- grid_cells(fit, grid)
  basis <- switch(mode,
    prob = share_functions(cells, fit),
    latent = latent_functions(cells, fit)
  )
  # emmeans wants all points for the first part, then all for the second.
  basis$X <- basis$X[order(cells$part), , drop = FALSE]
  name <- make.unique(c(names(grid), "part"))[ncol(grid) + 1]
  basis$misc$ylevs <- stats::setNames(list(fit$frame$form$parts), name)
  basis$misc$sigma <- NA
  basis$misc$initMesg <- if (length(varying) > 0) {
    paste("All parts have the same", enumerate(varying))
  }
  c(basis, list(
    dffun = function(k, dfargs) dfargs$df, dfargs = list(df = fit$estimates$df)
  ))
}

# As from linearise(), with a set for each point of the grid.
grid_cells <- function(fit, grid) {
  form <- fit$frame$form
  points <- nrow(grid)
  # In the typical group, any value will do for what has only a random effect.
  first <- rep(fitted_rows(fit)[1], points)
  for (name in setdiff(regression_inputs(fit), names(grid))) {
    grid[[name]] <- pick_rows(fit$frame$data[[name]], first)
  }
  if (form$long) {
    rows <- rep(seq_len(points), each = length(form$parts))
    grid <- grid[rows, , drop = FALSE]
    grid$.set <- rows
    grid[[form$part]] <- part_values(fit)[sequence(tabulate(rows))]
    fit <- with_numbered_sets(fit)
  }
  # emmeans finds for itself what cannot be estimated.
  fit$solution$null_space <- fit$solution$null_space[, 0, drop = FALSE]
  design <- regression_case(fit, grid, conditional = FALSE)$design
  design$random <- NULL
  if (length(design$sets) < points) {
    abort("newdata", "The reference grid has a missing value.")
  }
  linearise(design, fit$solution$parameters)
}

# The parts as the data spell them.
part_values <- function(fit) {
  cells <- design_cells(fit$solution$design)
  form <- fit$frame$form
  fit$frame$data[[form$part]][
    cells$at[match(seq_along(form$parts), cells$part)]
  ]
}

latent_functions <- function(cells, fit) {
  solution <- fit$solution
  unknown <- solution$null_space
  knows_clr <- utils::packageVersion("emmeans") >= "2.0.3"
  list(
    X = centre_on_sets(cells$jacobian, cells), bhat = solution$parameters,
    V = solution$scale * solution$inverse,
    nbasis = if (ncol(unknown) > 0) qr.Q(qr(unknown)) else matrix(NA),
    misc = list(tran = if (knows_clr) "clr" else "log", inv.lbl = "e^y")
  )
}

# The delta method as a linear model: a row is a share and its gradient, and the
# coefficients are 1 and the errors of the estimates. A share that cannot be
# estimated has one more coefficient, which is NA.
share_functions <- function(cells, fit) {
  solution <- fit$solution
  moves <- abs(centre_on_sets(cells$jacobian, cells) %*% solution$null_space)
  unknown <- which(set_sums(rowSums(moves), cells) > 1e-4)
  flags <- outer(seq_along(cells$set), unknown, `==`) + 0
  size <- length(solution$parameters)
  list(
    X = cbind(
      cells$shares, cells$shares * centre_on_shares(cells$jacobian, cells),
      flags
    ),
    bhat = c(1, numeric(size), rep(NA, length(unknown))),
    V = rbind(0, cbind(0, solution$scale * solution$inverse)),
    nbasis = if (length(unknown) > 0) {
      rbind(matrix(0, size + 1, length(unknown)), diag(length(unknown)))
    } else {
      matrix(NA)
    },
    misc = list(postGridHook = finish_share_grid)
  )
}

finish_share_grid <- function(object, ...) {
  if (length(object@roles$nuisance) > 0) {
    abort("argument", "Shares are not linear in the terms, so {.arg nuisance}
      needs {.code mode = \"latent\"}.")
  }
  object@misc[c("estName", "sigma")] <- list("prob", NA)
  object
}
