# The data that a regression predicts for.

# A "case" is data to predict for: the `data`, the rows to `keep`, how many rows
# are the caller's `own` (the rest are history), and the `design`.
own_case <- function(fit) {
  list(
    data = fit$frame$data, keep = fit$frame$keep, own = nrow(fit$frame$data),
    design = fit$solution$design, omitted = fit$frame$omitted
  )
}

# The design covers every set whose covariates are known.
regression_case <- function(fit, newdata, conditional = TRUE) {
  frame <- fit$frame
  if (is.null(newdata)) {
    case <- own_case(fit)
    if (!conditional) {
      case$ungrouped <- ungrouped_terms(frame, frame$data, FALSE)
      case$design$random <- NULL
    }
    if (length(case$design$sets) < length(case$design$open) || !conditional) {
      case$design <- determined_sets(case_design(fit, case, case$design), fit)
    }
    return(case)
  }
  variables <- unlist(
    lapply(side_blueprints(frame), function(x) all.vars(x$terms))
  )
  newdata <- conform_newdata(
    newdata, frame$data, c(variables, random_variables(frame$random)),
    join_random(frame$formula, fit$arguments$random), frame$form$part
  )
  if (nrow(newdata) == 0) {
    abort("newdata", "{.arg newdata} has no rows.")
  }
  case <- list(
    data = newdata, own = nrow(newdata),
    ungrouped = ungrouped_terms(frame, newdata, conditional)
  )
  if (needs_history(frame$formula)) {
    case$data <- with_history(frame, newdata)
    case$keep <- seq_len(nrow(case$data)) <= case$own
  }
  index <- index_sets(frame, case$data, case$keep, "newdata")
  case$design <- determined_sets(case_design(fit, case, index), fit)
  case
}

# Leaves out the sets whose shares depend on a coefficient that is NA.
determined_sets <- function(design, fit) {
  directions <- fit$solution$null_space
  if (ncol(directions) == 0 || length(design$sets) == 0) {
    return(design)
  }
  cells <- design_cells(design)
  moves <- centre_on_sets(log_attractions(design, directions, cells), cells)
  unknown <- unique(cells$set[rowSums(abs(moves)) > 1e-4])
  if (length(unknown) == 0) {
    return(design)
  }
  warn("aliased", "The shares of {length(unknown)} set{?s} depend on a
    coefficient that the data could not determine, and are {.code NA}.")
  with_sets(design, design$sets[-unknown])
}

# With `sets`, those are used whatever they lack.
case_design <- function(fit, case, index, sets = NULL) {
  frame <- fit$frame
  matrices <- replay_matrices(frame, case$data, case$keep)
  regressors <- lapply(frame$random, function(term) {
    replay_design(term$blueprint, case$data, case$keep)$x
  })
  matrices$random <- do.call(cbind, unname(regressors))
  incomplete <- incomplete_rows(
    matrices, set_rows(index, sets %||% index$open), frame, case$data
  )
  sets <- sets %||% predictable_sets(index, incomplete, frame)
  design <- if (length(frame$carry) == 0) {
    new_design(frame, index, matrices, sets)
  } else {
    add_carry_slopes(function(carry) {
      new_design(
        frame, index, replay_matrices(frame, case$data, case$keep, carry), sets
      )
    }, frame, fit$solution$parameters)
  }
  if (is_mixed(fit)) {
    design$random <- case_random(frame$random, regressors, case, index)
  }
  with_effects(design, fit$solution$random$effects)
}

predictable_sets <- function(index, incomplete, frame) {
  sets <- index$open
  if (!is.null(incomplete)) {
    sets <- setdiff(sets, sets_with(incomplete, index, sets))
  }
  short <- length(frame$plan$crossed) > 0 & set_sizes(index, sets) < index$width
  if (any(short)) {
    inform("absent_part", "Cross effects need every part, so the shares are
      {.code NA} in the {sum(short)} set{?s} that lack{?s/} one.")
  }
  sets[!short]
}

# Values for the `cells`, in the shape and the order of the case's rows.
like_rows <- function(values, cells, case, fit) {
  form <- fit$frame$form
  rows <- rep_len(case$keep %||% TRUE, nrow(case$data))
  if (length(case$omitted) > 0) {
    rows[set_rows(case$design, case$omitted)] <- FALSE
  }
  if (form$long) {
    return(replace(rep(NA_real_, length(rows)), cells$at, values)[rows])
  }
  table <- matrix(
    NA_real_, length(rows), length(form$parts),
    dimnames = list(NULL, form$parts)
  )
  replace(table, cells$at, values)[rows, , drop = FALSE]
}
