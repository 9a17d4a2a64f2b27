# A share regression for package marginaleffects.

#' @rawNamespace S3method(marginaleffects::get_coef, share_regression,
#'   regression_get_coef)
#' @rawNamespace S3method(marginaleffects::set_coef, share_regression,
#'   regression_set_coef)
#' @rawNamespace S3method(marginaleffects::get_vcov, share_regression,
#'   regression_get_vcov)
#' @rawNamespace S3method(marginaleffects::get_predict, share_regression,
#'   regression_get_predict)
NULL

# marginaleffects refuses any class that is neither its own nor in this option.
announce_model_class <- function() {
  options(marginaleffects_model_classes = union(
    getOption("marginaleffects_model_classes"), "share_regression"
  ))
}

regression_get_coef <- function(model, ...) {
  estimate <- coef(model)
  estimate[!is.na(estimate)]
}

regression_set_coef <- function(model, coefs, ...) {
  model <- check_format(model)
  before <- regression_get_coef(model)
  given <- if (is.null(names(coefs))) coefs else coefs[names(before)]
  change <- given[seq_along(before)] - before
  if (length(coefs) != length(before) || anyNA(change)) {
    abort_argument("coefs", paste("values for", quoted(names(before))), coefs)
  }
  free <- model$solution$free
  model$solution$parameters[free] <- model$solution$parameters[free] +
    left_inverse(coefficient_jacobian(model)) %*% change
  model$estimates$estimate[names(before)] <- before + change
  model$nudged <- TRUE
  model
}

# The default method reads every other way to ask for a covariance.
regression_get_vcov <- function(model, vcov = NULL, ...) {
  if (!is.null(vcov) && !isTRUE(vcov)) {
    return(NextMethod())
  }
  known <- !is.na(coef(model))
  stats::vcov(model)[known, known, drop = FALSE]
}

# `newdata` may stack several altered copies of the user's rows. Rows with a
# negative `rowid` only show every level of the factors, and are thrown away.
regression_get_predict <- function(model, newdata = NULL, type = "response",
                                   ..., conditional = TRUE) {
  model <- check_format(model)
  newdata <- formula_data(newdata %||% regression_get_data(model), NULL)
  ids <- newdata[["rowid"]] %||% seq_len(nrow(newdata))
  real <- which(ids > 0)
  # What there is to say was said before the coefficients were nudged.
  values <- suppressMessages(
    predict_copies(
      model, gather_matrices(newdata[real, , drop = FALSE], model), type,
      conditional
    ),
    classes = "sharecast_message"[isTRUE(model[["nudged"]])]
  )
  values <- pick_rows(values, match(seq_along(ids), real))
  table <- grouped_estimates(values, model$frame$form, newdata)
  new_table(c(list(rowid = rep_len(ids, length(table$estimate))), table))
}

# A comparison finds a row's covariate by its place in the group, so there each
# part has every row of long data, and the others' are NA and dropped.
grouped_estimates <- function(values, form, newdata) {
  if (!is.matrix(values) && !is.null(form$part)) {
    parts <- match_labels(newdata[[form$part]], form$parts)
    if (length(compared_columns(newdata)) == 0) {
      return(
        list(group = factor(form$parts[parts], form$parts), estimate = values)
      )
    }
    values <- cell_matrix(
      values, list(sizes = parts, set = seq_along(parts), part = parts),
      form$parts
    )
  }
  groups <- colnames(values)
  c(
    if (is.matrix(values)) list(group = factor(groups[col(values)], groups)),
    list(estimate = c(values))
  )
}

compared_columns <- function(newdata) {
  c(
    unique(as.character(newdata[["term"]])),
    sub("^contrast_", "", grep("^contrast_", names(newdata), value = TRUE))
  )
}

predict_copies <- function(fit, newdata, type, conditional) {
  history <- needs_history(fit$frame$formula)
  copy <- occurrences(
    newdata[["rowidcf"]] %||% newdata[["rowid"]] %||% seq_len(nrow(newdata))
  )
  if (fit$frame$form$long) {
    newdata$.set <- number_sets(fit, newdata, copy)
    if (!history) fit <- with_numbered_sets(fit)
  }
  rows <- split(seq_along(copy), if (history) copy else 1)
  pieces <- lapply(unname(rows), function(rows) {
    predict_scale(fit, newdata[rows, , drop = FALSE], type, conditional)
  })
  pick_rows(
    do.call(if (is.matrix(pieces[[1]])) rbind else c, pieces),
    order(unlist(rows))
  )
}

predict_scale <- function(fit, newdata, type, conditional) {
  if (!identical(type, "latent")) {
    return(predict(fit, newdata, type, conditional = conditional))
  }
  logs <- predict(fit, newdata, "link", conditional = conditional)
  if (is.matrix(logs)) {
    return(centre_rows(logs))
  }
  logs - stats::ave(logs, newdata$.set)
}

# For each value, how often it has been seen so far.
occurrences <- function(values) {
  groups <- match(values, unique(values))
  replace(groups, order(groups), sequence(tabulate(groups)))
}

# The set of each row of long data, told apart across the copies. In a grid, a
# part that comes again starts another set.
number_sets <- function(fit, newdata, copy) {
  frame <- fit$frame
  numbered <- ".set" %in% names(newdata)
  labels <- if (numbered) {
    list(newdata$.set)
  } else {
    sortable_keys(frame, newdata, "newdata")
  }
  sets <- group_numbers(c(labels, list(copy)))
  if (numbered && !is.null(frame$form$part)) {
    cells <- group_numbers(c(list(sets), newdata[frame$form$part]))
    sets <- group_numbers(list(sets, occurrences(cells)))
  }
  changed <- changed_covariates(fit, newdata, sets)
  keys <- intersect(changed, set_columns(frame$form))
  if (!numbered && length(keys) > 0) {
    abort("newdata", paste(
      "{.field {keys}} also tell{?s/} the sets apart: number them in a column",
      "{.code .set} of {.arg newdata}."
    ))
  }
  check_whole_sets(fit, newdata, sets)
  sets
}

# The variables that marginaleffects has changed, or may have. It is an error if
# one of them varies between the parts.
changed_covariates <- function(fit, newdata, sets) {
  covariates <- regression_inputs(fit)
  named <- compared_columns(newdata)
  spread <- lapply(covariates, function(name) {
    names(spread_matrices(fit$frame$data[name]))
  })
  changed <- c(
    covariates[vapply(spread, function(x) any(x %in% named), TRUE)],
    intersect(fit$frame$form$part, named)
  )
  if ("rowidcf" %in% names(newdata)) {
    changed <- union(changed, Filter(
      function(name) !varies_within(newdata[[name]], sets),
      intersect(covariates, names(newdata))
    ))
  }
  varying <- varying_covariates(fit, changed)
  if (length(varying) > 0) {
    abort_varying(varying)
  }
  changed
}

# Some of a set's rows would share the whole set among themselves.
check_whole_sets <- function(fit, newdata, sets) {
  sizes <- tabulate(sets)[sets]
  design <- fit$solution$design
  known <- newdata[[".set"]] %||% known_sets(fit, newdata)
  expected <- set_sizes(design, design$sets)[match(known, design$sets)]
  if (all(sizes == 1) || any(sizes < expected, na.rm = TRUE)) {
    abort("absent_part", paste(
      "{.arg newdata} holds only some of a set's parts: give whole sets, in a",
      "grid with {.code {fit$frame$form$part %||% 'part'} = unique}, or use",
      "{.fn share_scenario} or {.fn elasticities}."
    ))
  }
}

# For each row, the fit's set with the same keys.
known_sets <- function(fit, newdata) {
  if (!all(set_columns(fit$frame$form) %in% names(newdata))) {
    return(NA)
  }
  design <- fit$solution$design
  label <- function(keys) do.call(paste, c(unname(keys), sep = "\r"))
  design$sets[match(
    label(evaluate_keys(fit$frame, newdata)),
    label(set_keys(design$sets, design, fit$frame))
  )]
}
