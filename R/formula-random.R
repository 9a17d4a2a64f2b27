# A regression's `random` argument, stored with the fit and replayed on new
# data.
#
# A random "term" has a `name`, the expressions of its `groups`, and the
# `blueprint` of its regressors. Once the sets are known it also has the
# `labels` of each grouping variable, and a `table` of their codes with a row
# for each group.

# A list of formulas, or NULL.
check_random <- function(random) {
  formulas <- if (is.list(random)) unname(random) else c(random)
  barred <- function(x) {
    rlang::is_formula(x, lhs = FALSE) && rlang::is_call(unbracket(x[[2]]), "|")
  }
  if (!all(vapply(formulas, barred, TRUE))) {
    abort_argument(
      "random", "a formula such as `~ 1 | store`, or a list of them", random
    )
  }
  for (formula in formulas) {
    if (any(c("lag", "adstock", "offset", ".") %in% all.names(formula))) {
      abort("formula", "{.arg random} cannot hold {.fn lag}, {.fn adstock},
        {.fn offset} or a dot. Make a column of the term first.")
    }
  }
  if (length(formulas) > 0) formulas
}

# The value of `catCov`, or NULL without random effects.
random_structure <- function(options, model) {
  given <- without_nulls(
    options[c("catCov", "estimator", if (model$name != "mci") "method")]
  )
  choices <- list(
    catCov = c("free", "diagonal", "single"), estimator = c("ML", "REML"),
    method = c("Laplace", "PQL", "MQL")
  )
  chosen <- unlist(Map(function(value, name) {
    known <- choices[[name]]
    match_choice(if (identical(value, known)) known[1] else value, known, name)
  }, given, names(given)))
  if (length(options$random) == 0) {
    if (length(given) > 0) {
      inform("unused_argument", "{.arg {names(given)}} ha{?s/ve} no effect
        without {.arg random}.")
    }
    return(NULL)
  }
  other <- intersect(chosen, c("PQL", "MQL", "REML"))
  if (length(other) > 0) {
    inform("estimator", "Using maximum likelihood by Laplace's approximation, in
      place of {other}.")
  }
  c(intersect(chosen, choices$catCov), "free")[1]
}

unbracket <- function(x) {
  if (rlang::is_call(x, "(")) unbracket(x[[2]]) else x
}

# The formula with the `random` ones as further terms, for reading its columns.
join_random <- function(formula, random) {
  for (bar in lapply(random, function(x) unbracket(x[[2]]))) {
    formula[[3]] <- call(
      "+", formula[[3]], call("c", bar[[2]], call("factor", bar[[3]]))
    )
  }
  formula
}

# Each `term`, with its regressors `x` and its groups' `keys`. `region/store` is
# two terms: the regions, and the stores within them.
read_random <- function(formulas, frame, contrasts) {
  terms <- lapply(formulas, function(formula) {
    bar <- unbracket(formula[[2]])
    side <- function(i) rlang::new_formula(NULL, bar[[i]], environment(formula))
    groups <- explain_failure("data", stats::terms(side(3)))
    if (length(attr(groups, "term.labels")) == 0) {
      abort("formula", "{.arg random} needs a grouping variable after the bar.")
    }
    design <- build_design(
      side(2), frame$data, NULL, frame$keep, contrasts, as_written = TRUE
    )
    variables <- as.list(attr(groups, "variables"))[-1]
    lapply(attr(groups, "term.labels"), function(name) {
      used <- attr(groups, "factors")[, name] > 0
      term <- list(
        name = name, groups = variables[used], blueprint = design$blueprint
      )
      list(term = term, x = design$x, keys = group_keys(term, frame$data))
    })
  })
  do.call(c, terms)
}

random_variables <- function(terms) {
  unique(unlist(lapply(terms, function(term) {
    c(all.vars(term$blueprint$terms), unlist(lapply(term$groups, all.vars)))
  })))
}

# For each grouping variable, its `distinct` values and each row's code.
group_keys <- function(term, data, arg = "data") {
  lapply(term$groups, function(group) {
    value <- explain_failure(
      arg, eval(group, data, environment(term$blueprint$terms))
    )
    value <- check_key(value, group, data, "group")
    code_values(if (is.logical(value)) as.character(value) else value)
  })
}

missing_groups <- function(keys) {
  Reduce(`|`, lapply(keys, function(key) is.na(key$distinct)[key$codes]))
}

# The `labels` and the `table` of the groups that the `rows` have, in order.
list_groups <- function(keys, rows) {
  labels <- lapply(keys, function(key) {
    seen <- key$distinct[tabulate(key$codes[rows], length(key$distinct)) > 0]
    unique(
      as.character(if (is.character(seen)) sort_parts(seen) else sort(seen))
    )
  })
  table <- lapply(labels, seq_along)
  if (length(keys) > 1) {
    codes <- lapply(Map(label_codes, keys, labels), `[`, rows)
    codes <- lapply(codes, `[`, !duplicated(group_numbers(codes)))
    table <- lapply(codes, `[`, do.call(order, codes))
  }
  list(labels = labels, table = table)
}

# Values with no label get the numbers that follow.
label_codes <- function(key, labels) {
  found <- match_labels(key$distinct, labels)
  found[is.na(found)] <- length(labels) + seq_len(sum(is.na(found)))
  found[key$codes]
}

effect_count <- function(term) {
  group_count(term) * ncol(term$map)
}

group_count <- function(term) {
  length(term$table[[1]])
}

# Each row's group. Those that the fit has not seen are numbered after its own.
match_groups <- function(term, keys) {
  codes <- Map(label_codes, keys, term$labels)
  if (length(codes) == 1) {
    return(codes[[1]])
  }
  group_numbers(Map(c, term$table, codes))[-seq_len(group_count(term))]
}

group_names <- function(term) {
  do.call(paste, c(Map(`[`, term$labels, term$table), sep = ":"))
}

# A matrix that has an NA in each row which lacks something.
random_suspects <- function(columns) {
  do.call(cbind, lapply(columns, function(term) {
    lacking <- vapply(term$keys, function(key) anyNA(key$distinct), TRUE)
    if (any(lacking)) {
      term$x[missing_groups(term$keys), ] <- NA
    }
    term$x
  }))
}
