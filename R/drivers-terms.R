# The terms of sharecast()'s formula, learnt from the past and evaluated on the
# past and the plan together, so that a lag reaches from one into the other.
#
# "Drivers" are a model (see drivers-formula.R) with the `cells` of one market's
# raw variables, on a `calendar` whose first `periods` are the past.

# Adds the `terms`, the `levels` of their factors and, for each column of the
# design, its `term` and whether it `varies` between parts.
learn_terms <- function(drivers) {
  terms <- stats::terms(rlang::new_formula(NULL, drivers$right, baseenv()))
  attr(terms, "predvars") <- as.call(c(quote(list), lapply(
    as.list(attr(terms, "variables"))[-1], fix_constants,
    lapply(drivers$cells$data, fill_missing), driver_environment(drivers)
  )))
  drivers$terms <- terms
  frame <- driver_frame(drivers)
  labelled <- vapply(frame, function(x) is.factor(x) || is.character(x), TRUE)
  drivers$levels <- Map(function(x, name) {
    union(drivers$shared_levels[[name]], levels_by_count(x))
  }, frame[labelled], names(frame)[labelled])
  design <- driver_design(drivers, frame)
  drivers$term <- stats::setNames(design$term, colnames(design$x))[-1]
  drivers$varies <- varies_between_parts(
    design, drivers$cells$period, drivers$cells$column
  )
  drivers
}

# poly() refuses missing values, though it can pass them on once it is fixed.
fill_missing <- function(x) {
  gaps <- is.na(x)
  if (any(gaps) && !all(gaps) && is.null(dim(x))) {
    x[gaps] <- rep_len(x[!gaps], sum(gaps))
  }
  x
}

# The `call` with the constants of poly() or scale(). A variable that has only
# one value gives them none, and so stands for itself.
fix_constants <- function(call, data, env) {
  fixed <- attempt(stats::makepredictcall(eval(call, data, env), call))$value
  used <- data[names(data) %in% all.vars(call)]
  constant <- length(used) == 1 && is.numeric(used[[1]]) &&
    length(unique(used[[1]])) == 1
  if (constant && rlang::is_call(call, c("poly", "scale", "ns", "bs"))) {
    return(as.name(names(used)))
  }
  fixed %||% call
}

# The commonest comes first. It is the base towards which the effects of the
# others are shrunk.
levels_by_count <- function(x) {
  levels <- setdiff(as.character(sorted_distinct(x)), NA)
  levels[order(-tabulate(match(as.character(x), levels), length(levels)))]
}

# A user's own lag() or adstock() comes first.
driver_environment <- function(drivers) {
  cells <- drivers$cells
  line <- on_one_line(cells$column %||% 1, cells$period)
  specials <- list(
    lag = function(x, k = n, n = 1) {
      lag_drivers(x, check_count(k, 0), line, cells$period > drivers$periods)
    },
    adstock = function(x, carry) {
      if (missing(carry)) {
        abort("formula", "In a forecast, {.fn adstock} needs its {.arg carry},
          as in {.code adstock(x, 0.5)}. {.fn share_mci} can estimate it.")
      }
      accumulate_by_period(x, check_number(carry, 0, 1), line)
    }
  )
  list2env(drivers$bindings, parent = list2env(specials, parent = globalenv()))
}

# A plan cannot mend the past, so where it looks back to a period with no value,
# it takes the last before that, or else the part's first.
lag_drivers <- function(x, periods, line, planned) {
  lagged <- lag_by_period(x, periods, line)
  if (!is.null(dim(x))) {
    return(lagged)
  }
  known <- which(!is.na(x))
  known <- known[order(line[known])]
  open <- planned & is.na(lagged) & !(line - periods) %in% line[planned]
  for (i in which(open)) {
    own <- known[abs(line[known] - line[i]) < 2^31]
    lagged[i] <- x[own[max(1, sum(line[own] <= line[i] - periods))]]
  }
  lagged
}

looks_back <- function(drivers) {
  length(special_calls(drivers$right, c("lag", "adstock"))) > 0
}

driver_frame <- function(drivers) {
  terms <- drivers$terms
  environment(terms) <- driver_environment(drivers)
  planned <- any(drivers$cells$period > drivers$periods)
  evaluate_frame(
    terms, drivers$cells$data, if (planned) "newdata" else "data", NULL
  )
}

driver_design <- function(drivers, frame = driver_frame(drivers)) {
  for (name in names(drivers$levels)) {
    frame[[name]] <- as_known_level(frame[[name]], drivers$levels[[name]])
  }
  coded <- vapply(frame, function(x) is.factor(x) || is.logical(x), TRUE)
  frame_design(list(
    terms = attr(frame, "terms"),
    contrasts = lapply(frame[coded], function(x) "contr.treatment")
  ), frame)
}

# A level that the past lacks counts as the base. A factor of one level is a
# constant.
as_known_level <- function(x, levels) {
  codes <- replace(match(as.character(x), levels, nomatch = 1), is.na(x), NA)
  if (length(levels) < 2) as.double(codes) else factor(levels[codes], levels)
}

# The covariates (see formula-series.R) of every period of the calendar.
driver_values <- function(drivers, design = driver_design(drivers)) {
  arrange_covariates(
    design, drivers$varies, drivers$cells$period, drivers$cells$column,
    matrix(0, 0, length(drivers$parts), dimnames = list(NULL, drivers$parts)),
    drivers$calendar
  )
}

# The covariates with `f` applied to each matrix.
map_covariates <- function(covariates, f) {
  list(
    common = f(covariates$common), varying = lapply(covariates$varying, f),
    offset = if (!is.null(covariates$offset)) f(covariates$offset)
  )
}

# A matrix [period, part] for each column, in the order of the slopes, and then
# any offset.
covariate_layers <- function(covariates, parts) {
  common <- covariates$common
  layers <- lapply(seq_len(ncol(common)), function(k) {
    matrix(common[, k], nrow(common), length(parts), FALSE, list(NULL, parts))
  })
  c(
    stats::setNames(layers, colnames(common)), covariates$varying,
    if (!is.null(covariates$offset)) list(offset = covariates$offset)
  )
}

# The term of each slope, named by its column.
slope_terms <- function(drivers) {
  drivers$term[order(drivers$varies)]
}

# The covariates as bank_input() takes them, with no infinite value.
bank_covariates <- function(covariates) {
  map_covariates(covariates, function(x) replace(x, is.infinite(x), NA))
}
