# R's protocol for models: a fit's formula, terms, frame and call.

#' The terms, frame and call of a fit
#'
#' What other packages ask of a model. A fit that was not made from a formula
#' has a call, and refuses the rest.
#'
#' @param x,object,formula A fit.
#' @param type `"prior"`, the only weights that a fit has.
#' @param ... Not used.
#' @return
#' * `terms()` has each term of the formula once, whichever sides it is in,
#'   and `labels()` their names.
#' * `model.frame()` has the rows that were fitted, named by their numbers in
#'   the data. Its columns are the response, the variables of the terms, the
#'   set, part and time, the variables of `random`, and any `(weights)`. For the
#'   columns of the terms, use `model.matrix(terms(fit), model.frame(fit))`.
#' * `getCall()` has the arguments that differ from their defaults. It holds the
#'   data themselves, unless the fit knows their name.
#' * `weights()` has a number for each row of [fitted()], or is `NULL`.
#' * `na.action()` has the rows of a regression that were not fitted although
#'   `subset` allowed them, or is `NULL`.
#' * `df.residual()` of a time series model is that of its t statistics, or
#'   `NULL`. `sigma()` is that of `glance()`, where there is one.
#' @seealso [fit-verbs], [drop1()][drop1.share_regression]
#' @examples
#' fit <- share_mci(units | week ~ log(price), canned_tuna, part = "brand")
#' labels(terms(fit))
#' head(model.frame(fit))
#' getCall(fit)
#' @name fit-protocol
NULL

#' @rdname fit-protocol
#' @importFrom stats formula
#' @export
formula.sharecast_fit <- function(x, ...) {
  check_format(x)$arguments[["formula"]] %||%
    abort("formula", "This fit was not made from a formula.")
}

#' @rdname fit-protocol
#' @importFrom stats terms
#' @export
terms.sharecast_fit <- function(x, ...) {
  x <- check_format(x)
  formula <- formula.sharecast_fit(x)
  blueprint <- x$blueprint
  pooled_terms(
    formula, list(blueprint), if (!is.null(blueprint[["precision"]])) {
      list(blueprint$precision)
    }
  )
}

#' @export
terms.share_regression <- function(x, ...) {
  frame <- check_format(x)$frame
  terms <- pooled_terms(
    frame$formula, frame$blueprints$mean, frame$blueprints$precision
  )
  environment(terms) <- portable_specials(frame)
  terms
}

#' @rdname fit-protocol
#' @export
labels.sharecast_fit <- function(object, ...) {
  labels(terms(object))
}

# The response of the `formula`, and the terms of all blueprints with their
# constants. Of a response `units | set`, the amounts are evaluated.
pooled_terms <- function(formula, mean, precision) {
  sides <- lapply(c(mean, precision), `[[`, "terms")
  gather <- function(name) {
    do.call(c, lapply(sides, function(side) as.list(attr(side, name))[-1]))
  }
  formula[[3]] <- if (length(sides) == 1) {
    sides[[1]][[2]]
  } else {
    pool_sides(sides, any(vapply(mean, `[[`, TRUE, "intercept")))
  }
  terms <- stats::terms(formula)
  variables <- as.list(attr(terms, "variables"))[-(1:2)]
  found <- match(
    vapply(variables, deparse1, ""), vapply(gather("variables"), deparse1, "")
  )
  left <- formula[[2]]
  amounts <- if (rlang::is_call(left, "|")) left[[2]] else left
  classes <- unlist(lapply(unname(sides), attr, "dataClasses"))[found]
  structure(
    terms,
    predvars = as.call(c(quote(list), amounts, gather("predvars")[found])),
    dataClasses = c(stats::setNames("other", deparse1(left)), classes)
  )
}

pool_sides <- function(sides, intercept) {
  pieces <- lapply(sides, function(side) {
    offsets <- as.list(attr(side, "variables"))[-1][attr(side, "offset")]
    c(lapply(labels(side), str2lang), offsets)
  })
  pieces <- c(if (!intercept) 0, unique(do.call(c, unname(pieces))))
  join_calls(pieces, "+") %||% 1
}

#' @rdname fit-protocol
#' @importFrom stats model.frame
#' @export
model.frame.sharecast_fit <- function(formula, ...) {
  formula <- check_format(formula)
  terms <- stats::terms(formula)
  data <- formula$arguments$data
  frame <- evaluate_frame(terms, data, "data", NULL)
  blueprint <- formula$blueprint
  keys <- intersect(c(blueprint$time, blueprint$part), names(data))
  new_model_frame(
    c(frame, data[keys]), terms, which(!is.na(blueprint$rows)), nrow(data)
  )
}

#' @export
model.frame.share_regression <- function(formula, ...) {
  fit <- check_format(formula)
  if (any(c("data", "subset") %in% ...names())) {
    abort("argument", "This is the frame of the fit's own rows. For others, use
      {.code model.frame(terms(fit), data)}.")
  }
  frame <- fit$frame
  terms <- stats::terms(fit)
  right <- stats::delete.response(terms)
  environment(right) <-
    special_environment(frame, frame$data, frame$keep, frame$carry)
  columns <- c(
    stats::setNames(list(written_response(fit)), deparse1(terms[[2]])),
    evaluate_frame(
      right, frame$data, "data", frame$keep, drop.unused.levels = TRUE
    ),
    evaluate_keys(frame, frame$data),
    frame$data[c(frame$form$part, frame$form$time, intersect(
      unlist(lapply(c(fit$arguments[["random"]]), all.vars)), names(frame$data)
    ))]
  )
  columns[["(weights)"]] <- weights_by_row(fit)
  new_model_frame(columns, terms, fitted_rows(fit), nrow(frame$data))
}

new_model_frame <- function(columns, terms, rows, size) {
  frame <- new_table(columns[!duplicated(names(columns))], size)
  structure(frame[rows, , drop = FALSE], terms = terms)
}

fitted_rows <- function(fit) {
  design <- fit$solution$design
  sort(set_rows(design, design$sets))
}

written_response <- function(fit) {
  frame <- fit$frame
  if (isTRUE(frame$form$choices)) {
    parts <- frame$form$parts
    return(factor(parts[max.col(frame$y, "first")], parts))
  }
  written <- if (!frame$form$long) {
    suppressMessages(wide_values(frame$formula, frame$data))
  }
  if (is.null(written$kind)) {
    return(frame$y)
  }
  log(fit$solution$design$y) %*%
    written_contrast(written, frame$form$parts, fit$settings$basis)
}

# NA in a row that was not fitted, unless that is for its weight of 0.
weights_by_row <- function(fit) {
  design <- fit$solution$design
  if (length(design$weights) == 0) {
    return(NULL)
  }
  sets <- union(design$sets, design$open[design$weights[design$open] %in% 0])
  replace(
    rep(NA_real_, nrow(fit$frame$data)), set_rows(design, sets),
    rep(design$weights[sets], rows_per_set(design, sets))
  )
}

rows_per_set <- function(design, sets) {
  if (length(design$starts) == 0) 1 else set_sizes(design, sets)
}

# Flags the rows of the data that have a place in fitted().
shown_rows <- function(fit) {
  frame <- fit$frame
  rows <- rep_len(frame$keep %||% TRUE, nrow(frame$data))
  replace(rows, set_rows(fit$solution$design, frame$omitted %||% 0L[0]), FALSE)
}

#' @rdname fit-protocol
#' @importFrom stats weights
#' @export
weights.sharecast_fit <- function(object, type = "prior", ...) {
  object <- check_format(object)
  check_choice(type, "prior")
  if (inherits(object, "share_regression")) {
    weights_by_row(object)[shown_rows(object)]
  }
}

#' @rdname fit-protocol
#' @importFrom stats na.action
#' @export
na.action.sharecast_fit <- function(object, ...) {
  object <- check_format(object)
  if (!inherits(object, "share_regression")) {
    return(NULL)
  }
  frame <- object$frame
  allowed <- which(rep_len(frame$keep %||% TRUE, nrow(frame$data)))
  rows <- which(!allowed %in% fitted_rows(object))
  if (length(rows) > 0) {
    structure(
      rows, names = allowed[rows],
      class = if (is.null(frame$omitted)) "exclude" else "omit"
    )
  }
}

#' @rdname fit-protocol
#' @export
df.residual.sharecast_fit <- function(object, ...) {
  df <- check_format(object)$estimates$df
  if (all(is.finite(df))) df
}

#' @rdname fit-protocol
#' @export
sigma.sharecast_fit <- function(object, ...) {
  fit_details(check_format(object))$measures[["sigma"]] %||%
    abort("argument", "This model has no single sigma.")
}

#' @rdname fit-protocol
#' @importFrom stats getCall
#' @export
getCall.sharecast_fit <- function(x, ...) {
  x <- check_format(x)
  arguments <- x$arguments
  defaults <- formals(get(x$fitter))
  usual <- vapply(seq_along(arguments), function(k) {
    name <- rlang::names2(arguments)[k]
    name %in% names(defaults) &&
      identical(deparse(arguments[[k]], nlines = 3), deparse(defaults[[name]]))
  }, TRUE)
  arguments <- lapply(arguments[!usual], function(value) {
    if (rlang::is_quosure(value)) rlang::quo_get_expr(value) else value
  })
  random <- arguments[["random"]]
  if (length(random) > 0) {
    arguments$random <- if (length(random) > 1) {
      as.call(c(quote(list), random))
    } else {
      random[[1]]
    }
  }
  name <- attr(x$arguments, "data_name")
  if (!is.null(name)) {
    arguments$data <- name
  }
  as.call(c(as.name(x$fitter), hold_data(arguments)))
}

# Data go into an environment, so that a call with them prints in a line.
hold_data <- function(arguments) {
  for (k in which(rlang::names2(arguments) != "")) {
    value <- arguments[[k]]
    if (!is.language(value) && (is.list(value) || length(value) > 10)) {
      name <- names(arguments)[k]
      held <- list2env(arguments[k], parent = emptyenv())
      arguments[[k]] <- call("$", held, as.name(name))
    }
  }
  arguments
}
