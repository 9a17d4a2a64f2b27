# A regression's fitted shares and residuals, cell by cell.

# A matrix [set, part] of the fit's `observed` or its fitted shares.
regression_shares <- function(fit, observed, design = fit$solution$design) {
  cells <- design_cells(design)
  values <- if (observed) {
    close_cells(fit$frame$y[cells$at], cells)
  } else {
    expected_shares(fit, design, cells)
  }
  cell_matrix(values, cells, fit$frame$form$parts)
}

#' @rdname regression-residuals
#' @export
residuals.share_regression <- function(object, type = "response", ...) {
  check_dots_empty(...)
  object <- check_format(object)
  type <- match_choice(
    if (identical(type, "standardised")) "standardized" else type,
    c(
      "response", "raw", "logratio", "pearson", "deviance", "standardized",
      "composite"
    ), "type"
  )
  design <- object$solution$design
  cells <- design_cells(design)
  if (type == "composite") {
    squares <- rowsum(standardised_errors(object)^2, cells$set)
    return(sets_by_row(c(squares), object))
  }
  cells_by_row(fit = object, switch(type,
    response = share_gaps(object, object$frame$y),
    raw = share_gaps(object),
    logratio = regression_log_errors(object)[cbind(cells$set, cells$part)],
    pearson = pearson_errors(object),
    deviance = deviance_errors(object),
    standardized = standardised_errors(object)
  ))
}

cells_by_row <- function(values, fit) {
  like_rows(values, design_cells(fit$solution$design), own_case(fit), fit)
}

# A value for each fitted set: by row of wide data, or named by the set.
sets_by_row <- function(values, fit) {
  design <- fit$solution$design
  if (fit$frame$form$long) {
    keys <- lapply(set_keys(design$sets, design, fit$frame), as.character)
    return(`names<-`(values, do.call(paste, c(unname(keys), sep = "/"))))
  }
  rows <- which(shown_rows(fit))
  stats::setNames(values[match(rows, design$sets)], rows)
}

cell_weights <- function(design) {
  rep(used_weights(design), set_sizes(design, design$sets))
}

# These give a value for each fitted cell.
share_gaps <- function(fit, amounts = fit$solution$design$y) {
  design <- fit$solution$design
  cells <- design_cells(design)
  close_cells(amounts[cells$at], cells) - expected_shares(fit, design, cells)
}

pearson_errors <- function(fit) {
  design <- fit$solution$design
  cells <- design_cells(design)
  shares <- expected_shares(fit, design, cells)
  errors <- switch(fit$settings$name,
    mnl = share_gaps(fit) * sqrt(set_totals(design)[cells$set] / shares),
    dirichlet = {
      alpha <- dirichlet_alphas(
        fit, design, cbind(fit$solution$parameters), cells
      )
      precision <- set_sums(c(alpha), cells)
      share_gaps(fit) * sqrt((1 + precision) / (shares * (1 - shares)))
    },
    regression_log_errors(fit)[cbind(cells$set, cells$part)]
  )
  # A share of 0 that is fitted as 0 has no error.
  sqrt(cell_weights(design)) * replace(errors, is.nan(errors), 0)
}

deviance_errors <- function(fit) {
  if (fit$settings$kind == "centred") {
    return(pearson_errors(fit))
  }
  if (fit$settings$name != "mnl") {
    abort(c("unsupported", "argument"), c(
      "This model has no saturated form, and so no deviance residuals.",
      i = "Use {.code type = \"pearson\"}."
    ))
  }
  design <- fit$solution$design
  cells <- design_cells(design)
  counts <- design$y[cells$at]
  means <- set_sums(counts, cells) * expected_shares(fit, design, cells)
  excess <- ifelse(counts > 0, counts * log(counts / means), 0) - counts + means
  sign(counts - means) * sqrt(2 * cell_weights(design) * pmax(excess, 0))
}

# A zero count has no log, and is left out of its set.
regression_log_errors <- function(fit) {
  design <- fit$solution$design
  cells <- design_cells(design)
  errors <- log(design$y[cells$at]) -
    log_attractions(design, fit$solution$parameters, cells)
  errors <- cell_matrix(
    replace(errors, is.infinite(errors), NA), cells, fit$frame$form$parts
  )
  errors - rowMeans(errors, na.rm = TRUE)
}

#' @rdname fit-verbs
#' @export
augment.share_regression <- function(x, ..., newdata = NULL) {
  check_dots_empty(...)
  x <- check_format(x)
  if (!is.null(newdata)) {
    return(augment_newdata(x, newdata))
  }
  design <- x$solution$design
  cells <- design_cells(design)
  new_table(c(
    describe_cells(cells, design$sets, own_case(x), x),
    beside_fitted(expected_shares(x, design, cells), x$frame$y[cells$at], cells)
  ))
}

beside_fitted <- function(fitted, amounts, cells) {
  if (is.null(amounts)) {
    return(list(.fitted = fitted))
  }
  share <- close_cells(amounts, cells)
  share[is.nan(share)] <- NA
  list(share = share, .fitted = fitted, .resid = share - fitted)
}

# A set that cannot be predicted keeps its rows.
augment_newdata <- function(fit, newdata) {
  case <- regression_case(fit, newdata)
  known <- design_cells(case$design)
  sets <- case$design$open
  cells <- design_cells(with_sets(case$design, sets))
  fitted <- expected_shares(fit, case$design, known)[match(cells$at, known$at)]
  amounts <- new_amounts(fit, newdata)
  at <- if (is.matrix(amounts)) cbind(sets[cells$set], cells$part) else cells$at
  new_table(c(
    describe_cells(cells, sets, case, fit),
    beside_fitted(fitted, amounts[at], cells)
  ))
}

# The response in `newdata`, with the fit's parts; NULL if it is not there.
new_amounts <- function(fit, newdata) {
  frame <- fit$frame
  form <- frame$form
  left <- if (form$long) frame$formula[[2]][[2]] else frame$formula[[2]]
  data <- plain_formula_data(
    formula_data(newdata, NULL), frame$formula, form$part
  )
  needed <- intersect(all.vars(left), names(frame$data))
  if (length(needed) == 0 || !all(needed %in% names(data)) ||
    all(is.na(data[needed]))) {
    return(NULL)
  }
  y <- if (form$long) {
    c(amounts_matrix(evaluate_response(left, frame$formula, data), form$count))
  } else {
    new_wide_amounts(fit, suppressMessages(wide_values(frame$formula, data)))
  }
  check_response(y, NULL)
  y
}

new_wide_amounts <- function(fit, written) {
  parts <- fit$frame$form$parts
  if (isTRUE(fit$frame$form$choices)) {
    chosen <- match_levels(written$y, parts, written$label)
    return(diag(length(parts))[chosen, , drop = FALSE])
  }
  y <- amounts_matrix(written$y, written$label)
  if (!is.null(fit$settings$kept_parts)) {
    y <- merge_other_parts(y, fit$settings$kept_parts)
  }
  y[, order_of_parts(parts, part_names(y), "newdata"), drop = FALSE]
}

# The keys of each cell's set, and its `part`.
describe_cells <- function(cells, sets, case, fit) {
  keys <- set_keys(sets, case$design, fit$frame, case$data)
  taken <- c(
    "model", "level", "part", "wrt", "type", "estimate", "share", "before",
    "after", "change", "lower", "upper"
  )
  names(keys) <- make.unique(c(taken, names(keys)))[-seq_along(taken)]
  c(
    lapply(keys, `[`, cells$set),
    list(part = part_names_of(fit, case$design)[cells$part])
  )
}

# Alternatives with no names go by their place in the set.
part_names_of <- function(fit, design) {
  fit$frame$form$parts %||% as.character(seq_len(design$width))
}
