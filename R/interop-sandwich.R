#' Robust covariances of a share regression
#'
#' The share regressions work with the covariances of package sandwich, and with
#' `lmtest::coeftest()`. The unit is the set: `sandwich::estfun()` has a row for
#' each: for wide data in the order of the rows, and for long data in order of
#' the set's columns with time last. `regression_sets()` lists the sets in that
#' order, and `model.matrix()` their regressors, averaged over the parts by the
#' fitted shares. A weighted row is one set, not several.
#'
#' * `sandwich::vcovHC()` allows for unequal variances. Its `type` is `"HC1"` by
#'   default, or `"HC0"`.
#' * `sandwich::vcovCL()` allows for correlation within clusters of sets. Give
#'   `cluster` as a formula, or as a column of `regression_sets()`. A cluster
#'   that splits a set is an error.
#' * `sandwich::vcovBS()` fits again to samples of the sets, or of clusters of
#'   them. A sample that cannot be fitted is left out, with a warning.
#' * `sandwich::vcovHAC()` and `sandwich::NeweyWest()` allow for autocorrelation
#'   in one series of sets, and `sandwich::vcovPL()` in several. They count
#'   sets, and do not see gaps in time. Cross effects that add up to 0 need
#'   `prewhite = FALSE` and a given `lag`. With `time`, the rows of wide data
#'   may be in any order.
#'
#' None is defined for a fit with random effects.
#'
#' @param fit A share regression.
#' @return A data frame with a row for each fitted set: the data of its first
#'   row.
#' @examplesIf rlang::is_installed(c("sandwich", "lmtest"))
#' fit <- share_mnl(
#'   units | week ~ log(price) + display, canned_tuna, part = "brand"
#' )
#' lmtest::coeftest(fit, sandwich::NeweyWest)
#' sqrt(diag(sandwich::vcovCL(fit, cluster = regression_sets(fit)$week %/% 13)))
#' @export
regression_sets <- function(fit) {
  fit <- check_regression(fit)
  design <- fit$solution$design
  sets <- fit$frame$data[first_rows(design, design$sets), , drop = FALSE]
  rownames(sets) <- NULL
  sets
}

#' @importFrom stats formula
#' @export
formula.share_regression <- function(x, ...) {
  x <- check_format(x)
  formula <- x$arguments$formula
  # step() finds its scope by update.formula(), to which sides are one term.
  if (length(right_sides(formula)) > 1 && within_update_formula()) {
    formula[[3]] <- terms(x)[[3]]
  }
  env <- new.env(parent = environment(formula))
  # On the way, sandwich evaluates the model's own terms and throws them away.
  stand_ins <- rlang::rep_named(
    c("|", "lag", "adstock", "acomp", names(response_transforms)),
    list(function(...) logical(x$nobs))
  )
  delayedAssign(
    ".sets", list2env(c(regression_sets(x), stand_ins), parent = env),
    assign.env = env
  )
  environment(formula) <- env
  formula
}

within_update_formula <- function() {
  callers <- lapply(seq_len(sys.nframe()), sys.function)
  any(vapply(callers, identical, TRUE, stats::update.formula))
}

regression_estfun <- function(x, ...) {
  x <- check_format(x)
  refuse_mixed(x, "Robust covariances")
  solution <- x$solution
  scores <- cpp_regress_scores(
    solution$design, solution$family, solution$parameters
  )
  caller <- parent.frame()
  rows <- if (in_sandwich(caller)) sandwich_rows(x, caller)
  by_coefficient(scores[rows %||% TRUE, , drop = FALSE], x)
}

# Most of sandwich's functions are not generic, and estfun() is the only place
# from which a fit can see their `cluster` and `order.by`. With neither, those
# that need an order get the rows in order of time.
sandwich_rows <- function(fit, caller) {
  cluster <- set_groups(fit, caller[["cluster"]], "cluster")
  if (!exists("order.by", caller, inherits = FALSE)) {
    return(NULL)
  }
  set_groups(fit, caller$order.by, "order.by")
  form <- fit$frame$form
  if (form$long || is.null(form$time) || !is.null(caller$order.by)) {
    return(NULL)
  }
  times <- fit$frame$data[[form$time]][fit$solution$design$sets]
  times <- time_positions(times, form)
  if (is.null(caller[["cluster"]])) {
    return(order(times))
  }
  check_panel_order(times, cluster)
}

check_panel_order <- function(times, cluster) {
  if (length(cluster) == 1 && any(tapply(times, cluster[[1]], is.unsorted))) {
    abort("argument", "The rows of a cluster are not in order of time. Give
      {.arg order.by}.")
  }
  NULL
}

# The columns of `groups`, a formula or its values, with one value for each set.
# Those of another length are left for sandwich to refuse.
set_groups <- function(fit, groups, arg) {
  data <- fit$frame$data
  design <- fit$solution$design
  columns <- if (rlang::is_formula(groups)) {
    variables <- attr(stats::terms(groups), "variables")
    attempt(eval(variables, data, environment(groups)))$value
  } else {
    as.list(as.data.frame(groups))
  }
  lapply(columns, function(values) {
    if (length(values) != nrow(data)) {
      return(if (length(values) == fit$nobs) values else numeric(fit$nobs))
    }
    codes <- match(values, values)
    first <- first_rows(design, design$sets)
    differs <- codes[set_rows(design, design$sets)] !=
      rep(codes[first], rows_per_set(design, design$sets))
    if (any(differs)) {
      abort_split_sets(differs, fit, arg)
    }
    values[first]
  })
}

abort_split_sets <- function(differs, fit, arg) {
  design <- fit$solution$design
  sets <- rep(design$sets, set_sizes(design, design$sets))
  sets <- name_sets(unique(sets[differs]), design, fit$frame)
  abort("argument", "{.arg {arg}} must be the same for all rows of a set, but it
    varies within {sets}.")
}

regression_model_matrix <- function(object, ...) {
  object <- check_format(object)
  solution <- object$solution
  size <- length(solution$parameters)
  means <- by_blocks(solution$design, size, function(block) {
    cells <- linearise(block, solution$parameters)
    unname(rowsum(cells$shares * cells$jacobian, cells$set))
  })
  by_coefficient(do.call(rbind, means), object)
}

# Turns derivatives in the core's parameters, a row for each set, into those in
# the coefficients.
by_coefficient <- function(derivatives, fit) {
  jacobian <- coefficient_jacobian(fit)
  derivatives <- derivatives[, fit$solution$free, drop = FALSE] %*%
    left_inverse(jacobian)
  dimnames(derivatives) <- list(NULL, rownames(jacobian))
  derivatives
}

regression_vcov_hac <- function(x,
                                order.by = NULL, # nolint: object_name_linter.
                                ...) {
  x <- check_format(x)
  in_time <- function() {
    places <- set_places(x, x$solution$design$sets)
    on_one_line(places$series, places$period)
  }
  sandwich::vcovHAC.default(x, order.by %||% in_time(), ...)
}

regression_bread <- function(x, ...) {
  x <- check_format(x)
  refuse_mixed(x, "Robust covariances")
  x$nobs * vcov(x, complete = FALSE) / x$solution$scale
}

regression_vcov_hc <- function(x, type = "HC1", ...) {
  check_dots_empty(...)
  x <- check_format(x)
  solution <- x$solution
  adjustment <- if (check_choice(type, c("HC1", "HC0")) == "HC1") {
    solution$ratios / solution$df_residual
  }
  (adjustment %||% 1) * sandwich::sandwich(x)
}

# sandwich draws the clusters, and asks update() for each sample's estimates.
regression_vcov_bs <- function(x, cluster = NULL, ...) {
  x <- check_format(x)
  refuse_mixed(x, "Bootstrap covariances")
  set_groups(x, cluster, "cluster")
  class(x) <- c("share_bootstrap", class(x))
  sandwich::vcovBS.default(x, cluster, ...)
}

# Sets are drawn with their rows of the design, so lags and the constants of
# poly() stay those of the whole data.
#' @export
update.share_bootstrap <- function(object, ..., subset = NULL, weights = NULL,
                                   start = NULL, type = "xy", evaluate) {
  check_dots_empty(...)
  check_choice(type, "xy")
  frame <- object$frame
  model <- object$settings
  design <- object$solution$design
  if (!is.null(weights)) {
    design$weights <- replace(
      numeric(max(design$open)), design$sets, weights * used_weights(design)
    )
  }
  design$sets <- design$sets[subset %||% TRUE]
  design$cellwise[, frame$plan$offset + seq_along(frame$carry)] <- 0
  model$zeros <- "multiplicative"
  solution <- attempt(estimate_regression(design, frame, model))$value
  if (!isTRUE(solution$converged)) {
    warn("convergence", "A bootstrap sample could not be fitted, and is left
      out.")
    return(list(coefficients = NA * coef(object)))
  }
  frame$carry <- solution$carry %||% frame$carry
  view <- coefficient_view(frame, model)
  list(coefficients = view_estimates(solution, view, frame, model)$estimate)
}

#' @rawNamespace S3method(sandwich::estfun, share_regression, regression_estfun)
#' @rawNamespace S3method(sandwich::bread, share_regression, regression_bread)
#' @rawNamespace S3method(sandwich::vcovHC, share_regression,
#'   regression_vcov_hc)
#' @rawNamespace S3method(sandwich::vcovHAC, share_regression,
#'   regression_vcov_hac)
#' @rawNamespace S3method(stats::model.matrix, share_regression,
#'   regression_model_matrix)
#' @rawNamespace S3method(sandwich::vcovBS, share_regression,
#'   regression_vcov_bs)
NULL
