# A share regression's data and variables for package insight, through which
# marginaleffects reads them.

#' @rawNamespace S3method(insight::get_data, share_regression,
#'   regression_get_data)
#' @rawNamespace S3method(insight::find_formula, share_regression,
#'   regression_find_formula)
#' @rawNamespace S3method(insight::find_predictors, share_regression,
#'   regression_find_predictors)
#' @rawNamespace S3method(insight::find_response, share_regression,
#'   regression_find_response)
#' @rawNamespace S3method(insight::find_weights, share_regression,
#'   regression_find_weights)
NULL

# The fitted rows. marginaleffects cannot hold a matrix in a column, and may
# change a column that tells the sets apart, so they are numbered in `.set`.
regression_get_data <- function(x, ...) {
  x <- check_format(x)
  design <- x$solution$design
  data <- x$frame$data
  if (x$frame$form$long) {
    cells <- design_cells(design)
    data$.set <- replace(integer(nrow(data)), cells$at, design$sets[cells$set])
  }
  spread <- spread_matrices(data[regression_inputs(x)])
  data <- Filter(function(column) is.null(dim(column)), data)
  data[names(spread)] <- spread
  droplevels(data[fitted_rows(x), , drop = FALSE])
}

# A list, with the columns of a matrix `X` as `X.a`, `X.b` and so on.
spread_matrices <- function(columns) {
  do.call(c, lapply(as.list(columns), function(x) {
    if (is.null(dim(x))) {
      return(list(x))
    }
    x <- bare_matrix(as.matrix(x))
    names <- colnames(x) %||% paste0("V", seq_len(ncol(x)))
    stats::setNames(matrix_columns(x), names)
  }))
}

gather_matrices <- function(newdata, fit) {
  known <- fit$frame$data[regression_inputs(fit)]
  for (name in setdiff(names(known), names(newdata))) {
    columns <- names(spread_matrices(known[name]))
    if (all(columns %in% names(newdata))) {
      newdata[[name]] <- as.matrix(newdata[columns])
      colnames(newdata[[name]]) <- colnames(known[[name]])
    }
  }
  newdata
}

regression_find_formula <- function(x, ...) {
  x <- check_format(x)
  formula <- stats::formula(stats::terms(x))
  if (x$frame$form$long) {
    formula[[2]] <- formula[[2]][[2]]
  }
  structure(list(conditional = formula), class = c("insight_formula", "list"))
}

regression_find_response <- function(x, ...) {
  all.vars(regression_find_formula(x)$conditional[[2]])
}

# A grid keeps only the columns named here, so the `cluster` names what tells
# the sets, their parts and any random groups apart.
regression_find_predictors <- function(x, effects = "fixed", component = "all",
                                       flatten = FALSE, ...) {
  x <- check_format(x)
  form <- x$frame$form
  spread <- function(names) names(spread_matrices(x$frame$data[names]))
  covariates <- spread(regression_covariates(x))
  groups <- lapply(x$frame$random, function(term) lapply(term$groups, all.vars))
  labels <- c(
    set_columns(form), form$part, unlist(groups), if (form$long) ".set"
  )
  found <- Filter(length, list(
    conditional = if (effects != "random") covariates,
    random = if (effects != "fixed") {
      setdiff(spread(regression_inputs(x)), c(covariates, labels))
    },
    cluster = if (effects != "fixed") setdiff(labels, covariates)
  ))
  if (flatten) unique(unlist(found, use.names = FALSE)) else found
}

regression_find_weights <- function(x, ...) {
  weights <- stats::getCall(x)[["weights"]]
  if (!is.null(weights)) deparse1(weights)
}
