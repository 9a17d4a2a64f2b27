# From a regression's arguments to model matrices.
#
# A "frame" is what a fit keeps to do that again on other data: the `formula`,
# the `data` and which rows to `keep`, the response's `form` and amounts `y`, a
# blueprint for each side of the formula, the `plan` of the parameters, and any
# `random` terms.

regression_options <- list(
  part = NULL, time = NULL, format = NULL, subset = NULL, weights = NULL,
  offset = NULL, na.action = stats::na.exclude, contrasts = NULL, trace = FALSE,
  verbosity = 0, start = NULL, control = NULL, maxit = NULL, epsilon = NULL,
  aggregate = NULL, from.table = NULL, groups = NULL, model = NULL, x = NULL,
  y = NULL, random = NULL, catCov = NULL, method = NULL, estimator = NULL
)

# The checked `formula`, `data` and `options`, and the `arguments` for update().
regression_input <- function(formula, data, given, ...) {
  dots <- unclass(rlang::enquos(...))
  check_known(dots, names(regression_options))
  if (!rlang::is_formula(formula, lhs = TRUE)) {
    abort_argument("formula", "a formula with a response", formula)
  }
  home <- environment(formula)
  formula <- stats::as.formula(strip_namespace(as.call(as.list(formula))), home)
  environment(formula) <- home
  data <- formula_data(data, if (is.null(data)) first_variable(formula))
  lazy <- names(dots) %in% c("subset", "weights", "offset")
  dots[!lazy] <- lapply(dots[!lazy], rlang::eval_tidy)
  dots[lazy] <- lapply(dots[lazy], function(quosure) {
    call <- rlang::new_formula(
      NULL, rlang::quo_squash(quosure), rlang::quo_get_env(quosure)
    )
    rlang::as_quosure(detach_formula(call, data))
  })
  dots <- given_options(dots, data)
  options <- regression_options
  options[names(c(dots, given))] <- c(dots, given)
  random <- check_random(options$random)
  data <- plain_formula_data(data, join_random(formula, random), options$part)
  formula <- detach_formula(formula, data)
  if (!is.null(random)) {
    options$random <- lapply(random, detach_formula, data)
    dots$random <- options$random
  }
  arguments <- c(list(formula = formula, data = data), given, dots)
  attr(arguments, "data_name") <- data_name(substitute(data, parent.frame()))
  if (!is.null(options$offset)) {
    formula <- add_offset(formula, options$offset)
  }
  list(
    formula = formula, options = options, arguments = arguments,
    data = Reduce(gather_variables, c(formula, options$random), data)
  )
}

# NULL, as a wrapper passes it on, asks for the default.
given_options <- function(dots, data) {
  if (!is.null(dots[["offset"]])) {
    offset <- attempt(rlang::eval_tidy(dots$offset, data))
    if (is.null(c(offset$error, offset$value))) dots$offset <- NULL
  }
  without_nulls(dots)
}

# A formula whose response is just the first variable of this one.
first_variable <- function(formula) {
  formula[[2]] <- as.name(all.vars(formula)[1])
  formula
}

# As a term, an offset is evaluated again on new data.
add_offset <- function(formula, offset) {
  if (length(right_sides(formula)) > 1) {
    abort("formula", "With several sides to the formula, put {.fn offset} in
      those that have one.")
  }
  formula[[3]] <- call(
    "+", formula[[3]], call("offset", rlang::quo_get_expr(offset))
  )
  bindings <- as.list(rlang::quo_get_env(offset))
  environment(formula) <- list2env(
    c(bindings, as.list(environment(formula))),
    parent = globalenv()
  )
  formula
}

# A logical with a value for each row, or NULL for all of them.
kept_rows <- function(subset, data) {
  keep <- explain_failure("data", rlang::eval_tidy(subset, data))
  if (is.null(keep)) {
    return(NULL)
  }
  if (is.logical(keep) && length(keep) %in% c(1, nrow(data))) {
    keep <- which(rep_len(keep, nrow(data)))
  }
  rows <- if (is.numeric(keep)) {
    explain_failure("data", seq_len(nrow(data))[keep])
  }
  if (length(rows) == 0 || anyDuplicated(rows) || anyNA(rows)) {
    abort("argument", "{.arg subset} must choose some of the {nrow(data)} rows,
      each at most once.")
  }
  seq_len(nrow(data)) %in% rows
}

# The sides of the formula: those of the `mean`, and that of any `precision`.
formula_sides <- function(formula, form, model) {
  sides <- right_sides(formula)
  if (model$kind == "alternative" && length(sides) <= 2) {
    return(list(mean = sides[1], precision = c(sides, 1)[2]))
  }
  if (length(sides) == 1 ||
    (model$kind == "common" && length(sides) == length(form$parts))) {
    return(list(mean = sides))
  }
  abort("formula", c(
    "The formula has {length(sides)} sides after {.code ~}.",
    i = "Only {.fn share_dirichlet} takes more than one: one for each part, or
         with {.code model = \"alternative\"} two, for the mean and the
         precision."
  ))
}

# Builds the blueprints, and gives the `frame` and its data's `matrices`.
build_matrices <- function(frame, model, contrasts, random) {
  env <- environment(frame$formula)
  sides <- formula_sides(frame$formula, frame$form, model)
  if (length(estimated_carries(sides$precision[[1]], env)) > 0) {
    abort("formula", "In the precision, {.fn adstock} needs a fixed
      {.arg carry}.")
  }
  carries <- estimated_carries(frame$formula[[3]], env)
  frame$carry <- stats::setNames(rep(0.5, length(carries)), carries)
  specials <- special_environment(frame, frame$data, frame$keep, frame$carry)
  reserved <- c(
    all.vars(frame$formula[[2]]), frame$form$part, frame$form$time,
    if (!frame$form$long) frame$form$parts,
    unlist(lapply(random, function(x) all.vars(unbracket(x[[2]])[[3]])))
  )
  designs <- lapply(sides, lapply, function(side) {
    design <- build_design(
      rlang::new_formula(NULL, side, specials), frame$data, reserved,
      keep = frame$keep, contrasts = contrasts,
      as_written = !is.null(frame$form$parts)
    )
    environment(design$blueprint$terms) <- env
    design
  })
  groupings <- read_random(random, frame, contrasts)
  frame$random <- if (!is.null(random)) lapply(groupings, `[[`, "term")
  factors <- unlist(lapply(
    c(do.call(c, designs), frame$random),
    function(x) names(x$blueprint$contrasts)
  ))
  if (!is.null(contrasts) &&
    (!is.list(contrasts) || !all(rlang::names2(contrasts) %in% factors))) {
    abort_argument(
      "contrasts", "a list named after the formula's factors", contrasts
    )
  }
  frame$bases <- specials$.bases
  frame$blueprints <- lapply(designs, lapply, `[[`, "blueprint")
  matrices <- join_sides(designs, frame$form)
  matrices$random <- random_suspects(groupings)
  list(frame = frame, matrices = matrices, groupings = groupings)
}

side_blueprints <- function(frame) {
  do.call(c, unname(frame$blueprints))
}

# The labels of the formula's factors.
factor_labels <- function(frame) {
  unlist(lapply(side_blueprints(frame), function(x) names(x$levels)))
}

replay_matrices <- function(frame, data, keep, carry = frame$carry) {
  specials <- special_environment(frame, data, keep, carry)
  designs <- lapply(frame$blueprints, lapply, function(blueprint) {
    environment(blueprint$terms) <- specials
    replay_design(blueprint, data, keep)
  })
  join_sides(designs, frame$form)
}

# One matrix `x` with the columns of all sides, the label of each column's
# `term`, which columns each side has (`sides`), and an `offset` shaped like the
# response. `z` and `z_term` are the precision's, with any offset last.
join_sides <- function(designs, form) {
  mean <- designs$mean
  names <- lapply(mean, function(design) colnames(design$x))
  first <- !duplicated(unlist(names))
  x <- mean[[1]]$x
  if (sum(first) > ncol(x)) {
    x <- do.call(cbind, lapply(mean, `[[`, "x"))[, first, drop = FALSE]
  }
  sides <- lapply(mean, function(design) {
    setdiff(colnames(design$x), if (!design$intercept) "(Intercept)")
  })
  precision <- designs$precision[[1]]
  z <- precision$x %||% matrix(0, nrow(x), 0)
  list(
    x = x, term = unlist(lapply(mean, `[[`, "term"))[first], sides = sides,
    offset = join_offsets(lapply(mean, `[[`, "offset"), form, nrow(x)),
    z = if (is.null(precision$offset)) {
      z
    } else {
      cbind(z, offset = precision$offset)
    },
    z_term = precision$term
  )
}

join_offsets <- function(offsets, form, rows) {
  if (all(lengths(offsets) == 0)) {
    return(NULL)
  }
  width <- if (form$long) 1 else length(form$parts)
  if (length(offsets) == 1 && NCOL(offsets[[1]]) %in% c(1, width)) {
    order <- if (width > 1 && NCOL(offsets[[1]]) > 1) {
      order_of_parts(form$parts, colnames(offsets[[1]]), "offset")
    }
    offset <- matrix(as.double(offsets[[1]]), rows, width)
    return(offset[, order %||% TRUE, drop = FALSE])
  }
  if (form$long || !all(lengths(offsets) %in% c(0, rows))) {
    abort("formula", "An offset needs one value for each row, or for wide data
      one column for each part.")
  }
  vapply(offsets, function(x) as.double(x %||% numeric(rows)), numeric(rows))
}

# Flags the rows that lack a value; NULL if none does. Infinite values in the
# `rows` are errors, as is a term that is undefined although its data are there.
incomplete_rows <- function(matrices, rows, frame, data) {
  suspects <- Filter(
    function(x) {
      length(x) > 0 && (anyNA(x) || any(is.infinite(cpp_extremes(x))))
    },
    matrices[c("x", "z", "offset", "random")]
  )
  if (length(suspects) == 0) {
    return(NULL)
  }
  incomplete <- logical(nrow(data))
  variables <- intersect(all.vars(frame$formula[[3]]), names(data))
  known <- if (length(variables) > 0) {
    stats::complete.cases(data[variables])
  } else {
    TRUE
  }
  for (x in suspects) {
    for (k in which(!is.finite(colSums(x)))) {
      values <- x[, k]
      undefined <- is.infinite(values) | (is.nan(values) & known)
      if (any(undefined[rows])) {
        abort_undefined(
          colnames(x)[k] %||% "The offset", sort(rows[undefined[rows]])
        )
      }
      incomplete <- incomplete | is.na(values)
    }
  }
  incomplete
}

abort_undefined <- function(term, rows) {
  abort("infinite", c(
    "{.field {term}} is infinite or undefined in row {enumerate(rows)}.",
    i = "A zero has no log. Use {.fn log1p}, add a small amount first, or leave
         the variable unlogged."
  ))
}
