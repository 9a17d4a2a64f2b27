# The peers' arguments that steer the search, or choose what a fit keeps.

note_kept_pieces <- function(options, model) {
  pieces <- c(if (model$name != "dirichlet") "model", "x", "y")
  given <- names(without_nulls(options[pieces]))
  for (name in given) {
    check_flag(options[[name]], name)
  }
  if (length(given) > 0) {
    inform("unused_argument", "{.arg {given}} ha{?s/ve} no effect: every fit
      keeps its data, for {.fn model.frame}.")
  }
}

# NULL, or a list of the most `evaluations` and of a `start` for the core.
search_settings <- function(options, frame, model) {
  given <- without_nulls(options[c("start", "control", "maxit", "epsilon")])
  if (length(given) == 0) {
    return(NULL)
  }
  if (!model$name %in% c("mnl", "dirichlet")) {
    abort("unknown_argument", "{.arg {names(given)}} {?is/are} only for
      {.fn share_mnl} and {.fn share_dirichlet}.")
  }
  control <- merge_control(given)
  start <- control[["start"]]
  steps <- control[["maxit"]]
  list(
    # One more evaluation shows whether the last step was enough.
    evaluations = if (!is.null(steps)) check_count(steps, 1, "maxit") + 1,
    start = if (!is.null(start)) start_parameters(start, frame, model)
  )
}

# One list, with mclogit's names for DirichletReg's.
merge_control <- function(given) {
  control <- given[["control"]] %||% list()
  if (!is.list(control) || any(rlang::names2(control) == "")) {
    abort_argument("control", "a list with names", control)
  }
  control <- c(control, given[names(given) != "control"])
  synonyms <- c(sv = "start", iterlim = "maxit")
  known <- names(control) %in% names(synonyms)
  names(control)[known] <- synonyms[names(control)[known]]
  if (anyDuplicated(names(control))) {
    abort("argument", "{.arg {names(control)[anyDuplicated(names(control))]}} is
      given twice, counting {.arg control}.")
  }
  # The search meets mclogit's default tolerance, and does not stop short.
  epsilon <- control[["epsilon"]] %||% 1e-8
  met <- check_number(epsilon, 0, Inf, open = TRUE) <= 1e-8
  unused <- setdiff(names(control), c(synonyms, "trace", if (met) "epsilon"))
  if (length(unused) > 0) {
    inform("unused_control", "{enumerate(unused)} ha{cli::qty(unused)}{?s/ve} no
      effect: the search is Newton's method, to full precision.")
  }
  control
}

# The core's parameters that give the coefficients `start`.
start_parameters <- function(start, frame, model) {
  view <- coefficient_view(frame, model)
  layout <- regression_layout(frame)
  values <- match_start(start, view, frame)
  places <- c(candidate_parameters(frame$plan, layout, model), layout$precision)
  map <- map_parameters(diag(layout$size)[, places, drop = FALSE], view, frame)
  # With the rows scaled, units do not matter.
  scale <- 1 / pmax(apply(abs(map), 1, max), 1e-150)
  found <- qr.coef(qr(scale * map), scale * values)
  replace(numeric(layout$size), places, replace(found, is.na(found), 0))
}

# A value for each coefficient of the view.
match_start <- function(start, view, frame) {
  if (is.list(start)) {
    start <- unlist(start, use.names = FALSE)
  }
  if (!is.numeric(start) || any(is.infinite(start))) {
    abort_argument("start", "finite numbers", start)
  }
  names <- view_names(view, frame)
  labels <- start_labels(start, view)
  if (is.null(labels) && length(start) != length(names)) {
    abort("argument", "{.arg start} has {length(start)} value{?s}, but the
      coefficients are {quoted(names)}.")
  }
  unknown <- setdiff(labels, names)
  if (length(unknown) > 0) {
    signal <- if (any(labels %in% names)) inform else abort
    signal("argument", "{.arg start} names {quoted(unknown)}, but the
      coefficients are {quoted(names)}.")
  }
  values <- c(start)[match(names, labels %||% names)]
  replace(values, is.na(values), 0)
}

# mblogit() writes "part~term", and its matrix has a row for each part.
start_labels <- function(start, view) {
  if (!is.matrix(start)) {
    return(if (!is.null(names(start))) sub("~", ":", names(start)))
  }
  parts <- rownames(start) %||% unique(view$rows$part)
  terms <- colnames(start) %||% unique(view$rows$term)
  if (!identical(dim(start), c(length(parts), length(terms)))) {
    abort("argument", "A matrix for {.arg start} needs a row for each of
      {quoted(parts)}, and a column for each of {quoted(terms)}.")
  }
  c(outer(parts, terms, paste, sep = ":"))
}

# The point at the solution's parameters, or at the user's if that is higher.
better_start <- function(solution, start, evaluate) {
  point <- evaluate(solution$parameters)
  if (is.null(start)) {
    return(point)
  }
  free <- solution$free
  given <- evaluate(replace(solution$parameters, free, start[free]))
  better <- is.finite(given$log_lik) && !isTRUE(point$log_lik >= given$log_lik)
  if (better) given else point
}
