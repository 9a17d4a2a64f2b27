# The functions that a regression formula has besides R's: lag(), adstock(),
# acomp() and the log-ratios. They exist only while its terms are evaluated.

special_calls <- function(expression, names) {
  if (!is.call(expression) || !any(names %in% all.names(expression))) {
    return(list())
  }
  inner <- lapply(
    Filter(is.call, as.list(expression)[-1]), special_calls, names
  )
  ours <- is.name(expression[[1]]) && as.character(expression[[1]]) %in% names
  c(if (ours) list(expression), do.call(c, inner))
}

# A user's own function of the same name comes first.
needs_history <- function(formula) {
  names <- setdiff(c("lag", "adstock"), names(environment(formula)))
  length(special_calls(formula[[3]], names)) > 0
}

# What adstock() is asked to accumulate with no `carry` given.
estimated_carries <- function(expression, env) {
  calls <- special_calls(expression, setdiff("adstock", names(env)))
  unique(vapply(calls[lengths(calls) == 2], function(x) deparse1(x[[2]]), ""))
}

# Without a word, compositions::ilr() would turn a zero into a wrong number,
# dplyr::lag() take another part's row, and stats::lag() do nothing.
strip_namespace <- function(expression) {
  foreign <- c("compositions", "dplyr", "stats")
  if (rlang::is_call(expression, c("ilr", "acomp", "lag"), ns = foreign)) {
    expression[[1]] <- expression[[1]][[3]]
  }
  for (i in seq_along(expression)[-1]) {
    if (is.call(expression[[i]])) {
      expression[[i]] <- strip_namespace(expression[[i]])
    }
  }
  expression
}

# `bases` are those of the compositions already met, by their calls. New ones
# are added to `.bases` in the environment that is returned.
special_environment <- function(frame, data, keep, carry) {
  parent <- environment(frame$formula)
  env <- new.env(parent = parent)
  env$.bases <- frame$bases
  delayedAssign("line", part_timeline(frame, data))
  composition <- function(x, expression) {
    arg <- deparse1(expression)
    values <- as_rows(refuse_coordinates(x, arg), arg)
    values[!(keep %||% TRUE), ] <- NA
    as_composition(values, arg = arg)
  }
  ilr <- function(x, V = basis, basis = NULL) { # nolint: object_name_linter.
    label <- deparse1(sys.call())
    values <- composition(x, substitute(x))
    basis <- env$.bases[[label]] %||% share_basis(part_names(values), V)
    env$.bases[[label]] <- basis
    order <- order_of_parts(rownames(basis), colnames(values), "newdata")
    unname(log(values[, order, drop = FALSE]) %*% basis)
  }
  specials <- list(
    lag = function(x, k = n, n = 1) lag_by_period(x, check_count(k, 0), line),
    adstock = function(x, carry = estimates[[deparse1(substitute(x))]]) {
      accumulate_by_period(x, check_number(carry, 0, 1), line)
    },
    ilr = ilr, share_ilr = ilr, acomp = closed_parts,
    clr = function(x) share_clr(composition(x, substitute(x))),
    alr = function(x, ivar = NULL) {
      share_alr(composition(x, substitute(x)), peer_base(ivar))
    }
  )
  estimates <- carry
  list2env(specials[setdiff(names(specials), names(parent))], env)
}

# The same for other packages, which evaluate the terms in data of their own.
portable_specials <- function(frame) {
  parent <- environment(frame$formula)
  replay <- function(...) {
    columns <- as.list(parent.frame())
    data <- new_table(columns, NROW(columns[[1]]))
    eval(sys.call(), data, special_environment(frame, data, NULL, frame$carry))
  }
  names <- intersect(
    ls(special_environment(frame, NULL, NULL, NULL)), all.names(frame$formula)
  )
  list2env(rlang::rep_named(names, list(replay)), parent = parent)
}

# Each row's place on one line, on which a part's periods are consecutive
# numbers, and different parts and series lie far apart.
part_timeline <- function(frame, data) {
  form <- frame$form
  if (form$long && is.null(form$part) || !form$long && is.null(form$time)) {
    abort("formula", "{.fn lag} and {.fn adstock} need
      {.arg {if (form$long) 'part' else 'time'}}, to tell what came before.")
  }
  timeline <- set_timeline(frame, data)
  series <- timeline$series
  if (form$long) {
    series <- group_numbers(list(series, data[[form$part]]))
  }
  line <- on_one_line(series, timeline$period)
  if (anyDuplicated(line)) {
    abort("duplicate", c(
      "Row {anyDuplicated(line)} has the time and the part of an earlier row, so
       {.fn lag} and {.fn adstock} cannot tell what came before.",
      i = "For several markets, write the set as in
           {.code units | store + week}."
    ))
  }
  line
}

lag_by_period <- function(x, periods, line) {
  earlier <- match(line - periods, line)
  if (is.matrix(x)) x[earlier, , drop = FALSE] else x[earlier]
}

accumulate_by_period <- function(x, carry, line) {
  if (!is.null(dim(x)) || !(is.numeric(x) || is.logical(x))) {
    abort_argument("x", "a numeric vector in adstock()", x)
  }
  sorted <- order(line)
  gaps <- diff(c(-Inf, line[sorted]))
  kept <- ifelse(gaps < 2^31, carry^gaps, 0)
  replace(as.double(x), sorted, cpp_accumulate(x[sorted], kept))
}

# `newdata`, followed by the rows of the fit's data that it does not replace.
with_history <- function(frame, newdata) {
  form <- frame$form
  keys <- union(set_columns(form), form$part)
  needed <- union(
    keys, intersect(all.vars(frame$formula[[3]]), names(frame$data))
  )
  needed <- union(
    needed, intersect(random_variables(frame$random), names(newdata))
  )
  refuse_lacking(setdiff(needed, names(newdata)))
  both <- list(newdata = newdata[needed], earlier = frame$data[needed])
  for (key in setdiff(keys, all.vars(frame$formula[[3]]))) {
    both <- conform_key(both, key, frame)
  }
  cells <- function(data) {
    do.call(paste, c(lapply(unname(data[keys]), as.character), sep = "\r"))
  }
  kept <- !cells(both$earlier) %in% cells(both$newdata)
  explain_failure(
    "newdata", rbind(both$newdata, both$earlier[kept, , drop = FALSE])
  )
}

# Spells a key alike in the new and the earlier data; a time, as its period's
# start.
conform_key <- function(both, key, frame) {
  if (key != time_name(frame$form)) {
    both$newdata[[key]] <- conform_column(
      both$newdata[[key]], both$earlier[[key]], key
    )
    return(both)
  }
  lapply(both, function(data) {
    rows <- later_periods(data[[key]], frame)
    data[[key]] <- calendar_times(
      calendar_periods(attr(rows, "calendar"), c(rows))
    )
    data
  })
}
