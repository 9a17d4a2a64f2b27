#' Marginal effects and marginal means of a share regression
#'
#' Packages marginaleffects and emmeans work on the fits of [share_mnl()],
#' [share_mci()], [share_dirichlet()] and [share_coda()], wide or long. For a
#' multinomial logit they give what they give for `mclogit::mblogit()`.
#'
#' @section marginaleffects:
#' Each part is a `group`. `type` is `"response"`, `"latent"` for the centred
#' log shares, or another of [predict()][predict.share_regression]'s. `vcov`
#' takes what the [covariances of package sandwich][regression_sets] allow. The
#' columns of an explanatory matrix `X` are variables of their own, named as in
#' `X.a`. Through a lag or an adstock, a change lasts over all the rows of
#' `newdata`.
#'
#' Version 1.0.0 of marginaleffects uses R 4.4's `%||%` for every model. On an
#' older R, attach rlang, which has it too.
#'
#' With long data, `newdata` must hold whole sets, as from
#' `datagrid(heat = c(10, 20), brand = unique)`. A variable that is common to a
#' set has its slopes and comparisons. One that varies between the parts, such
#' as a price, is refused: marginaleffects would move every part's at once,
#' which is not any part's own effect. Use [elasticities()] or
#' [share_scenario()]. Nor does a bootstrap of long rows keep the sets whole:
#' use `vcov = sandwich::vcovBS`.
#'
#' @section emmeans:
#' The parts are a factor named `part`, or `part.1` if a covariate has that
#' name. `mode = "prob"`, the default, gives shares, and `mode = "latent"` their
#' centred logs; `nuisance` needs the latter. The degrees of freedom are those
#' of `confint()`, and `vcov.` may give another covariance.
#'
#' With long data, each point of the grid is a set with every part. A variable
#' that varies between the parts has one value for them all: its mean, its first
#' level, or what `at` says. Several values or a trend are refused, as above, so
#' `joint_tests()` needs `at`. Fits with a lag or an adstock are refused too, as
#' are those with no `part`.
#'
#' @section Random effects:
#' emmeans describes the typical group, whose effects are 0. marginaleffects
#' uses each row's own group, and as for other mixed models takes its effects as
#' known, so the standard errors are not those of `predict()`. For the typical
#' group, pass `conditional = FALSE`, which marginaleffects hands on with a
#' warning that it does not know it.
#' @examplesIf rlang::is_installed("emmeans")
#' fit <- share_dirichlet(
#'   cbind(drivers, front, rear) ~ law + log(distance), road_casualties
#' )
#' means <- emmeans::emmeans(fit, ~ law | part)
#' means
#' pairs(means, reverse = TRUE)
#' @examplesIf getRversion() >= "4.4" && rlang::is_installed("marginaleffects")
#' fit <- share_mnl(cbind(drivers, front, rear) ~ law, road_casualties)
#' marginaleffects::avg_slopes(fit)
#' @name marginal-effects
NULL

# The columns that the terms are made of, other than the part.
regression_covariates <- function(fit) {
  frame <- fit$frame
  used <- lapply(side_blueprints(frame), `[[`, "columns")
  setdiff(unlist(used), frame$form$part)
}

# Those, and the columns that only the random effects use.
regression_inputs <- function(fit) {
  random <- intersect(random_variables(fit$frame$random), names(fit$frame$data))
  union(regression_covariates(fit), setdiff(random, fit$frame$form$part))
}

# Those of the `variables` that differ within some fitted set.
varying_covariates <- function(fit, variables = regression_covariates(fit)) {
  if (!fit$frame$form$long) {
    return(character())
  }
  design <- fit$solution$design
  cells <- design_cells(design)
  Filter(function(name) {
    varies_within(pick_rows(fit$frame$data[[name]], cells$at), cells$set)
  }, variables)
}

varies_within <- function(values, sets) {
  columns <- if (is.null(dim(values))) list(values) else matrix_columns(values)
  max(group_numbers(c(list(sets), columns))) > length(unique(sets))
}

# Of a vector or a matrix.
pick_rows <- function(x, rows) {
  if (is.null(dim(x))) {
    return(take_rows(x, rows))
  }
  bare_matrix(as.matrix(x))[rows, , drop = FALSE]
}

# The fit, taking long data whose sets are numbered in a column `.set`.
with_numbered_sets <- function(fit) {
  fit$frame$form[c("keys", "time", "format")] <-
    list(list(.set = quote(.set)), NULL, NULL)
  fit
}

# One sentence, since marginaleffects passes on only an error's first line.
abort_varying <- function(variables) {
  abort("varying", paste(
    "{.field {variables}} var{?ies/y} between the parts of a set, and a change",
    "in one part's value moves the others' shares: use {.fn elasticities} or",
    "{.fn share_scenario}."
  ))
}
