# The left-hand side of a regression formula.
#
# A "form" says how data hold sets: whether they are `long`; the expressions of
# their `keys`; the `part` and `time` columns; and the `parts`, which are NULL
# when a set's rows are alternatives without names, as in mclogit.

# The `form`, and the amounts `y`: a value for each row of long data, or a
# matrix.
read_response <- function(formula, data, keep, options, model) {
  left <- formula[[2]]
  paired <- rlang::is_call(left, "cbind", n = 2) &&
    model$name %in% c("mnl", "mci")
  if (!is.null(options$time)) {
    check_columns(options$time, data, arg = "time")
  }
  form <- list(
    long = paired || rlang::is_call(left, "|"), paired = paired,
    part = options$part, time = options$time
  )
  form$format <- new_reading(options$format)$format
  response <- if (form$long) {
    long_amounts(formula, data, keep, form, model)
  } else {
    wide_amounts(formula, data, keep, form, model, options[["basis"]])
  }
  check_response_rows(response$y, data)
  check_response(response$y, keep)
  response
}

check_response_rows <- function(y, data) {
  if (NROW(y) != nrow(data)) {
    abort("formula", "The response has {NROW(y)} rows, but {.arg data} has
      {nrow(data)}.")
  }
}

long_amounts <- function(formula, data, keep, form, model) {
  left <- formula[[2]]
  if (!is.null(form$part)) {
    labels <- data[[check_columns(form$part, data, arg = "part")]]
    form$parts <- sort_parts(stats::na.omit(labels[keep %||% TRUE]))
    if ("" %in% form$parts) {
      abort(
        "part", "The part is blank in row {enumerate(which(labels == ''))}."
      )
    }
  } else if (model$effects != "simple" || model$kind == "correlated") {
    abort("formula", "This model needs {.arg part}, the column that names the
      parts.")
  }
  form$count <- deparse1(left[[2]])
  form$keys <- split_call(left[[3]], c("+", ":", "("))
  names(form$keys) <- vapply(form$keys, deparse1, "")
  y <- evaluate_response(left[[2]], formula, data)
  if (!(is.numeric(y) || is.logical(y)) || NCOL(y) != 1) {
    abort("not_numeric", "The response {.code {form$count}} must be one column
      of numbers.")
  }
  list(form = form, y = as.double(y))
}

# The operands of a chain of the `operators`.
split_call <- function(expression, operators) {
  if (!rlang::is_call(expression, operators)) {
    return(list(expression))
  }
  do.call(c, lapply(as.list(expression)[-1], split_call, operators))
}

wide_amounts <- function(formula, data, keep, form, model, basis) {
  if (!is.null(form$part)) {
    abort("formula", "With {.arg part}, write the response as
      {.code units | set}.")
  }
  written <- wide_values(formula, data)
  y <- written$y
  form$base <- if (inherits(y, "DirichletRegData")) attr(y, "base")
  form$choices <- model$name == "mnl" && inherits(y, c("factor", "character"))
  y <- if (form$choices) {
    choice_indicators(y, keep)
  } else {
    amounts_matrix(y, written$label)
  }
  if (!is.null(model$kept_parts)) {
    y <- merge_other_parts(y, model$kept_parts)
  }
  form$parts <- part_names(y)
  if (ncol(y) < 2 || anyDuplicated(form$parts)) {
    abort("too_few_parts", c(
      "The response needs two or more parts with distinct names.",
      i = "Write {.code cbind(a, b, c) ~ x}, or {.code units | set ~ x} for long
           data."
    ))
  }
  list(form = with_coordinates(form, written, model, basis), y = y)
}

choice_indicators <- function(choices, keep) {
  parts <- sort_parts(stats::na.omit(choices[keep %||% TRUE]))
  chosen <- match_labels(choices, parts)
  indicators <- diag(length(parts))[chosen, , drop = FALSE]
  colnames(indicators) <- parts
  indicators
}

amounts_matrix <- function(y, label) {
  y <- if (inherits(y, "shares")) volumes(y) else unwrap_peer(y)
  if (is.data.frame(y)) {
    y <- as.matrix(check_numeric_columns(y))
  }
  if (!is.numeric(y) || length(dim(y)) > 2) {
    abort("not_numeric", "The response {.code {label}} must hold numbers.")
  }
  if (!is.matrix(y) || is.object(y)) {
    y <- bare_matrix(as.matrix(unclass(y)))
  }
  if (!is.double(y)) {
    storage.mode(y) <- "double"
  }
  y
}

# DirichReg's `sub.comp`: the parts not named become one, which comes first.
merge_other_parts <- function(y, kept) {
  colnames(y) <- part_names(y)
  kept <- unique(match_parts(kept, colnames(y), "sub.comp"))
  if (!length(kept) %in% seq_len(ncol(y) - 1)) {
    abort_argument("sub.comp", "some of the parts, but not all", kept)
  }
  merged <- cbind(rowSums(y[, -kept, drop = FALSE]), y[, kept, drop = FALSE])
  colnames(merged)[1] <- paste(colnames(y)[-kept], collapse = " + ")
  merged
}

check_response <- function(y, keep) {
  extremes <- cpp_extremes(y)
  if (extremes[1] >= 0 && extremes[2] < Inf) {
    return(invisible())
  }
  faults <- list(negative = y < 0, infinite = is.infinite(y))
  for (fault in names(faults)) {
    rows <- rowSums(as.matrix(faults[[fault]]), na.rm = TRUE) > 0
    rows <- which(rows & (keep %||% TRUE))
    if (length(rows) > 0) {
      abort(fault, "Amounts cannot be {fault}, as they are in row
        {enumerate(rows)}.")
    }
  }
}
