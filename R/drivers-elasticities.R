# The elasticities that a forecast assumed.

# The `drivers` with the `effects` that run_bank() found, and the `shares` of
# the periods at which they are to be reported, which are their `rows`.
add_effects <- function(drivers, effects, rows, shares) {
  shares <- shares[, seq_along(drivers$parts), drop = FALSE]
  known <- which(rowSums(shares) > 0)
  c(drivers, list(
    effects = effects, rows = rows[known],
    shares = unname(close_rows(shares[known, , drop = FALSE]))
  ))
}

is_sharecast_result <- function(x) {
  inherits(
    x, c("sharecast", "market_forecasts", "sharecast_fable", "mdl_ts", "mdl_df")
  )
}

check_forecast_effects <- function(shares, newdata, vcov) {
  if (shares != "fitted" || !is.null(newdata) || !is.null(vcov)) {
    abort("argument", "{.arg shares}, {.arg newdata} and {.arg vcov} are for
      regressions. A forecast's elasticities are those at its own plan.")
  }
}

forecast_elasticities <- function(x, variable, type, average) {
  found <- switch(
    intersect(c("market_forecasts", "mdl_df", "mdl_ts"), class(x))[1],
    market_forecasts = attr(check_format(x), "drivers"),
    mdl_df = mable_drivers(x),
    mdl_ts = list(markets = list(x$fit[["drivers"]])),
    list(markets = list(check_format(x)[["drivers"]]))
  )
  if (is.null(found$markets[[1]])) {
    abort("no_drivers", c(
      "This forecast has no drivers, so it has no elasticities.",
      i = "Name them in a formula, as in
           {.code sharecast(units | week ~ log(price), data, ...)}."
    ))
  }
  tables <- lapply(found$markets, driver_elasticities, variable, type, average)
  sizes <- vapply(tables, NROW, 1L)
  if (all(sizes == 0)) {
    abort("argument", "{.field {variable}} had only one level in the past, so it
      has no effect.")
  }
  table <- stack_frames(tables[sizes > 0])
  if (all(is.na(table$level))) {
    table$level <- NULL
  }
  keys <- lapply(found$keys, take_rows, rep(seq_along(tables), sizes))
  taken <- unique(c(names(table), "level"))
  names(keys) <- make.unique(c(taken, names(keys)))[-seq_along(taken)]
  new_table(c(keys, table))
}

# A number or a date that the formula sorts into levels is itself taken level by
# level only if it has at most this many values.
most_levels <- 20

# The `drivers` with the names of the `variables` that can be moved. The time,
# and a number that is cut into levels, give way to what the formula makes of
# them, such as `weekdays(day)`.
with_variables <- function(drivers) {
  data <- Filter(function(x) is.null(dim(x)), drivers$cells$data)
  raw <- setdiff(intersect(all.vars(drivers$right), names(data)), drivers$part)
  calls <- as.list(attr(drivers$terms, "variables"))[-1]
  opaque <- vapply(raw, is_opaque, TRUE, drivers = drivers, calls = calls)
  made <- which(vapply(calls, function(call) {
    is.call(call) && all(all.vars(call) %in% raw[opaque])
  }, TRUE))
  frame <- if (length(made) > 0) driver_frame(drivers)
  made <- made[vapply(made, function(k) is.null(dim(frame[[k]])), TRUE)]
  for (k in made) {
    drivers$cells$data[[names(frame)[k]]] <- frame[[k]]
    attr(drivers$terms, "predvars")[[k + 1]] <- as.name(names(frame)[k])
  }
  drivers$variables <- c(raw[!opaque], names(frame)[made])
  drivers
}

is_opaque <- function(variable, drivers, calls) {
  values <- drivers$cells$data[[variable]]
  uses <- Filter(function(call) variable %in% all.vars(call), calls)
  sorted <- vapply(uses, deparse1, "") %in% names(drivers$levels)
  if (!all(vapply(uses, is.call, TRUE))) {
    return(FALSE)
  }
  variable %in% drivers$time || inherits(values, c("Date", "POSIXt")) ||
    (all(sorted) && length(unique(values)) > most_levels)
}

# Which slopes a variable of with_variables() acts through.
slopes_of <- function(drivers, variable) {
  vapply(slope_terms(drivers), function(term) {
    pieces <- split_call(parse_term(term), ":")
    variable %in% c(all.vars(parse_term(term)), vapply(pieces, deparse1, ""))
  }, TRUE)
}

past_values <- function(drivers, variable) {
  values <- drivers$cells$data[[variable]]
  values[drivers$cells$period <= drivers$periods & !is.na(values)]
}

# NULL for a factor of one level.
driver_elasticities <- function(drivers, variable, type, average) {
  drivers <- with_variables(drivers)
  used <- drivers$variables
  if (!rlang::is_string(variable, used)) {
    abort_argument(
      "variable",
      paste("one of the formula's variables,", enumerate_choices(used)),
      variable
    )
  }
  values <- drivers$cells$data[[variable]]
  known <- past_values(drivers, variable)
  if (is.logical(known)) {
    known <- c(FALSE, TRUE)
  }
  factors <- names(drivers$levels)
  if (acts_by_level(values, variable, factors) && length(unique(known)) < 2) {
    return(NULL)
  }
  changes <- variable_changes(values, known, variable, type, factors)
  targets <- driver_targets(drivers, variable)
  grid <- expand.grid(change = seq_along(changes), target = targets)
  stack_frames(.mapply(function(change, target) {
    change_elasticities(drivers, variable, changes[[change]], target, average)
  }, grid, NULL))
}

# The parts whose value can move, or NA if it is common to all.
driver_targets <- function(drivers, variable) {
  if (is_per_part(drivers, variable)) {
    which(colSums(drivers$shares) > 0)
  } else {
    NA_integer_
  }
}

# The layers (see covariate_layers()) of the reported periods, after `move` has
# changed the `target`'s variable. Under a lag, it has always been so changed.
moved_layers <- function(drivers, variable, move, target) {
  cells <- drivers$cells
  values <- cells$data[[variable]]
  moving <- !is.na(values) &
    (looks_back(drivers) | cells$period %in% drivers$rows)
  if (!is.na(target)) {
    moving <- moving & cells$column == target
  }
  values[moving] <- move(values[moving])
  drivers$cells$data[[variable]] <- values
  covariates <- map_covariates(driver_values(drivers), function(x) {
    x[drivers$rows, , drop = FALSE]
  })
  covariate_layers(covariates, drivers$parts)
}

# An array [period, part, layer] of the change, which is 0 where it is unknown.
layer_changes <- function(after, before) {
  changes <- unlist(unname(after)) - unlist(unname(before))
  changes[!is.finite(changes)] <- 0
  array(changes, c(dim(after[[1]]), length(after)))
}

# What such `changes` do to the log-attractions [period, part]. An offset's
# slope is 1.
attraction_changes <- function(drivers, changes) {
  slopes <- rbind(
    drivers$effects$slopes,
    if (has_offset(drivers)) rep(1, length(drivers$parts))
  )
  rowSums(changes * rep(c(t(slopes)), each = nrow(changes)), dims = 2)
}

change_elasticities <- function(drivers, variable, change, target, average) {
  changes <- layer_changes(
    moved_layers(drivers, variable, change$after, target),
    moved_layers(drivers, variable, change$before, target)
  ) / change$step
  shares <- drivers$shares
  gains <- attraction_changes(drivers, changes)
  estimates <- gains - rowSums(shares * gains)
  periods <- seq_len(nrow(shares))
  groups <- if (average) list(periods) else as.list(periods)
  parts <- which(colSums(shares) > 0)
  summarise <- function(f) unlist(lapply(groups, function(rows) f(rows)[parts]))
  size <- length(groups) * length(parts)
  times <- calendar_times(drivers$calendar)[drivers$rows]
  new_table(c(
    if (!average) list(time = rep(times, each = length(parts))),
    lapply(list(
      level = change$level %||% NA_character_, part = drivers$parts[parts],
      wrt = drivers$parts[target], type = change$type
    ), rep_len, size),
    list(
      estimate = summarise(function(rows) {
        colMeans(estimates[rows, , drop = FALSE])
      }),
      std.error = summarise(function(rows) {
        elasticity_errors(
          drivers, changes[rows, , , drop = FALSE], shares[rows, , drop = FALSE]
        )
      })
    )
  ))
}

# Part i's elasticity is its own slopes times its `direct` changes, less the sum
# over all parts of their slopes times their share-`weighted` changes.
elasticity_errors <- function(drivers, changes, shares) {
  slopes <- seq_along(drivers$term)
  if (length(slopes) == 0) {
    return(numeric(ncol(shares)))
  }
  direct <- colMeans(changes)[, slopes, drop = FALSE]
  weighted <- colMeans(changes * c(shares))[, slopes, drop = FALSE]
  own <- lapply(list(direct, weighted), loadings_on, drivers$effects$own)
  shared <- lapply(list(direct, weighted), loadings_on, drivers$effects$shared)
  others <- pmax(sum(own[[2]]^2) - colSums(own[[2]]^2), 0)
  sqrt(
    others + colSums((own[[1]] - own[[2]])^2) +
      colSums((shared[[1]] - rowSums(shared[[2]]))^2)
  )
}

# [normal, part]: how much each part's `changes` [part, slope] load on the
# standard normals behind its slopes, whose `factors` are [slope, normal, part].
loadings_on <- function(changes, factors) {
  slopes <- ncol(changes)
  matrix(vapply(seq_len(nrow(changes)), function(j) {
    c(changes[j, ] %*% matrix(factors[, , j], slopes))
  }, numeric(slopes)), slopes)
}
