# What a regression predicts besides shares. See predict.share_regression() for
# the `request`.

predicted_attractions <- function(fit, case, request, logged) {
  cells <- design_cells(case$design)
  design <- case$design
  design$scaling[c("own", "cross")] <-
    lapply(design$scaling[c("own", "cross")], unscaled)
  design$relative <- FALSE
  report <- parameter_reporter(fit)
  if (is_mixed(fit)) {
    last <- ncol(design$cellwise)
    design$cellwise[cells$at, last] <-
      reported_effects(design$cellwise[cells$at, last], cells, fit)
  }
  logs <- log_attractions(design, report(fit$solution$parameters), cells)
  errors <- if (request$errors || request$interval == "confidence") {
    log_attraction_errors(fit, design, report)
  }
  result <- list(fit = logs)
  if (request$interval == "confidence") {
    quantiles <- stats::qt(request$tails, fit$estimates$df)
    result[c("lwr", "upr")] <- lapply(quantiles, function(q) logs + q * errors)
  }
  if (!logged) {
    result <- lapply(result, exp)
  }
  if (request$errors) {
    result$se.fit <- if (logged) errors else errors * result$fit
  }
  shape_predictions(lapply(result, like_rows, cells, case, fit))
}

# For a design without its scaling, a linear function from the core's parameters
# to those of the log-attractions that attraction_form() describes.
parameter_reporter <- function(fit) {
  places <- regression_layout(fit$frame)$own
  view <- regression_view(fit$frame, fit$settings)
  by_set <- view$regressors$by_set
  function(parameters) {
    own <- view$regressors$map %*% array(parameters[places], dim(places))
    own[by_set, ] <- tcrossprod(own[by_set, , drop = FALSE], view$mixing)
    replace(parameters, c(places), own)
  }
}

log_attraction_errors <- function(fit, design, report) {
  size <- length(fit$solution$parameters)
  map <- matrix(apply(diag(size), 2, report), size)
  as.double(unlist(by_blocks(design, size, function(block) {
    gradients <- log_attractions(block, map)
    if (!is_mixed(fit)) {
      return(delta_errors(gradients, fit))
    }
    cells <- design_cells(block)
    effects <- effect_jacobian(block, cells)
    delta_errors(
      cbind(gradients, reported_effects(effects$jacobian, cells, fit)), fit,
      effects$positions
    )
  })))
}

# Random effects add up to 0 over the parts where the coefficients do.
reported_effects <- function(x, cells, fit) {
  if (fit$settings$sums_to_zero) centre_on_sets(x, cells) else x
}

predicted_counts <- function(fit, case, request) {
  design <- case$design
  cells <- design_cells(design)
  totals <- future_totals(fit, design, request$size, request$own)
  if (request$own && is.null(request$size)) {
    fitted <- fit$solution$design
    totals[fitted$sets] <- totals[fitted$sets] * used_weights(fitted)
  }
  counts <- expected_shares(fit, design, cells) * totals[design$sets][cells$set]
  like_rows(counts, cells, case, fit)
}

# The alphas, or their sum if `summed`.
predicted_alphas <- function(fit, case, summed) {
  design <- case$design
  cells <- design_cells(design)
  parameters <- fit$solution$parameters
  if (fit$settings$kind == "common") {
    alpha <- exp(log_attractions(design, parameters, cells))
  } else {
    logs <- cpp_regress_predict(
      design, cbind(parameters), length(cells$at), TRUE
    )
    alpha <- exp(c(logs)) * expected_shares(fit, design, cells)
  }
  if (!summed) {
    return(like_rows(alpha, cells, case, fit))
  }
  set_values_by_row(set_sums(alpha, cells), cells, case, fit)
}

predicted_coordinates <- function(fit, case) {
  cells <- design_cells(case$design)
  logs <- log_attractions(case$design, fit$solution$parameters, cells)
  basis <- t(coefficient_view(fit$frame, fit$settings)$mixing)
  coordinates <- cell_matrix(logs, cells, fit$frame$form$parts) %*% basis
  sets <- set_values_by_row(cells$set, cells, case, fit)
  coordinates[sets, , drop = FALSE]
}

# From `values` that are equal in the cells of a set, one for each row.
set_values_by_row <- function(values, cells, case, fit) {
  rows <- like_rows(values, cells, case, fit)
  if (is.matrix(rows)) unname(rows[, 1]) else rows
}

#' The coefficients of a share regression
#'
#' @param object A share regression.
#' @param ... Not used. R's `complete` is accepted; any other is an error.
#' @param matrix A logical: whether to give a matrix, as [lm()] does for several
#'   responses.
#' @param type `"both"`; `"beta"` for the coefficients of the shares alone; or
#'   `"gamma"` for those of a Dirichlet's precision, as in package DirichletReg.
#' @return A named vector that matches `vcov()`. The matrix has a row for each
#'   term, and a column for each part or, for [share_coda()], coordinate, then
#'   `(phi)` for a precision. A slope that all parts share is in every column,
#'   and a term that a column lacks is 0. A base with no coefficient is left
#'   out, as are estimated carry-overs.
#' @examples
#' fit <- share_coda(ilr(cbind(drivers, front, rear)) ~ law, road_casualties)
#' coef(fit)
#' coef(fit, matrix = TRUE)
#' @export
coef.share_regression <- function(object, ..., matrix = FALSE, type = "both") {
  object <- check_format(object)
  check_known(rlang::enexprs(...), "complete")
  estimate <- coef.sharecast_fit(object, ...)
  type <- match_choice(type, c("both", "beta", "gamma"))
  if (type == "gamma" && object$settings$kind != "alternative") {
    abort("argument", "Only {.code model = \"alternative\"} has coefficients for
      the precision.")
  }
  wanted <- function(names) {
    type == "both" | startsWith(names, "(phi)") == (type == "gamma")
  }
  if (!check_flag(matrix)) {
    return(estimate[wanted(names(estimate))])
  }
  table <- coefficient_matrix(object)
  table[, wanted(colnames(table)), drop = FALSE]
}

coefficient_matrix <- function(fit) {
  rows <- coefficient_view(fit$frame, fit$settings)$rows
  estimate <- unname(fit$estimates$estimate)
  precision <- fit$frame$plan$precision_names
  terms <- c(
    paste0(rows$term, ifelse(is.na(rows$wrt), "", paste0("[", rows$wrt, "]"))),
    precision
  )
  values <- c(
    estimate[seq_along(rows$term)], utils::tail(estimate, length(precision))
  )
  owners <- c(rows$part, rep("(phi)", length(precision)))
  shared <- is.na(owners)
  parts <- fit$frame$form$parts %||% "all"
  columns <- union(parts[any(shared) | parts %in% owners], owners[!shared])
  table <- matrix(
    0, length(unique(terms)), length(columns),
    dimnames = list(unique(terms), columns)
  )
  table[terms[shared], ] <- values[shared]
  replace(table, cbind(terms, owners)[!shared, , drop = FALSE], values[!shared])
}
