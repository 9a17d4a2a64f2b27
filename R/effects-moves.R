# Small changes in one raw variable, from which elasticities follow.

# The ways in which the variable can move: for each `wrt` and `level`, a
# function that gives its values `before` and `after`, which lie a `step` apart.
variable_moves <- function(fit, case, variable, type) {
  used <- intersect(all.vars(fit$frame$formula[[3]]), names(fit$frame$data))
  check_variable(variable, setdiff(used, fit$frame$form$part))
  values <- case$data[[variable]]
  if (is.data.frame(values) || is.matrix(values)) {
    values <- as_rows(values, variable)
  }
  changes <- variable_changes(
    values, fit$frame$data[[variable]], variable, type,
    factor_labels(fit$frame), fit$frame$keep
  )
  targets <- variable_targets(values, fit, case, variable)
  own <- seq_len(NROW(values)) <= case$own
  grid <- expand.grid(change = seq_along(changes), target = seq_along(targets))
  .mapply(function(change, target) {
    change <- changes[[change]]
    data <- function(side) {
      moving <- targets[[target]]() & own & !is.na(values)
      values[moving] <- change[[side]](values[moving])
      case$data[[variable]] <- values
      case
    }
    c(
      change[c("type", "step")],
      list(level = change$level, wrt = names(targets)[target], data = data)
    )
  }, grid, NULL)
}

check_variable <- function(variable, used) {
  if (!rlang::is_string(variable, used)) {
    abort_argument(
      "variable",
      paste("one of the formula's variables,", enumerate_choices(used)),
      variable
    )
  }
}

# `known` are the fitted values, of which `keep` were used, and `factors` the
# labels of the formula's factors.
variable_changes <- function(values, known, variable, type, factors,
                             keep = NULL) {
  if (acts_by_level(values, variable, factors)) {
    return(level_changes(known[keep %||% TRUE], variable, type))
  }
  if (type == "auto") {
    indicator <- all(known[!is.na(known)] %in% 0:1)
    type <- if (indicator || !is.numeric(values)) {
      "semi-elasticity"
    } else {
      "elasticity"
    }
  }
  if (type == "elasticity") {
    return(list(list(
      type = type, step = 2e-5,
      before = function(x) x * exp(-1e-5), after = function(x) x * exp(1e-5)
    )))
  }
  sizes <- abs(c(unclass(values)))
  sizes <- c(sizes[which(sizes > 0)], if (!any(sizes > 0, na.rm = TRUE)) 1)
  spread <- diff(range(unclass(values), na.rm = TRUE))
  # A power of 2 adds to the values without rounding.
  h <- 2^round(
    log2(max(1e-5 * min(sizes, spread[spread > 0]), 1e-9 * max(sizes)))
  )
  list(
    list(
      type = type, step = 2 * h, before = function(x) x - h,
      after = function(x) x + h
    )
  )
}

level_changes <- function(known, variable, type) {
  levels <- sorted_distinct(known)
  if (length(levels) < 2 || (is.numeric(known) && length(levels) > 20)) {
    abort("argument", c(
      "The formula makes a factor of {.field {variable}}, so the shares have no
       derivative in it.",
      i = "Use {.fn share_scenario}."
    ))
  }
  if (type == "elasticity") {
    abort("argument", "{.field {variable}} acts through levels, so it has only
      semi-elasticities.")
  }
  if (is.factor(levels)) {
    levels <- as.character(levels)
  }
  lapply(levels[-1], function(level) {
    list(
      type = "semi-elasticity", step = 1,
      level = if (length(levels) > 2 || is.character(level)) {
        as.character(level)
      },
      before = function(x) levels[1], after = function(x) level
    )
  })
}

# For each `wrt`, a function that flags the values that move.
variable_targets <- function(values, fit, case, variable) {
  if (is.matrix(values)) {
    columns <- stats::setNames(seq_len(ncol(values)), part_names(values))
    return(lapply(columns, function(j) function() col(values) == j))
  }
  form <- fit$frame$form
  fitted <- fit$solution$design
  known <- fit$frame$data[[variable]]
  codes <- cbind(as.double(match(known, unique(known))))
  if (!describe_columns(codes, fitted, fitted$sets)$varies) {
    return(stats::setNames(list(function() TRUE), NA))
  }
  design <- case$design
  labels <- if (is.null(form$part)) {
    replace(integer(length(values)), design$rows, design$labels)
  } else {
    match_labels(case$data[[form$part]], form$parts)
  }
  parts <- stats::setNames(seq_len(design$width), part_names_of(fit, design))
  lapply(
    parts[sort(unique(design_cells(design)$part))],
    function(j) function() labels %in% j
  )
}
