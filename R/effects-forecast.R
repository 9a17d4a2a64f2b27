# The elasticities that a forecast assumed.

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
  x <- check_format(x)
  found <- switch(
    intersect(c("market_forecasts", "mdl_df", "mdl_ts"), class(x))[1],
    market_forecasts = attr(x, "drivers"),
    mdl_df = mable_drivers(x),
    mdl_ts = list(markets = list(check_format(x$fit)[["drivers"]])),
    list(markets = list(x[["drivers"]]))
  )
  if (is.null(found$markets[[1]])) {
    abort(c("no_drivers", "argument"), c(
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

# NULL for a factor of one level.
driver_elasticities <- function(drivers, variable, type, average) {
  drivers <- with_variables(drivers)
  check_variable(variable, drivers$variables)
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

change_elasticities <- function(drivers, variable, change, target, average) {
  changes <- layer_changes(
    moved_layers(drivers, variable, change$after, target),
    moved_layers(drivers, variable, change$before, target)
  ) / change$step
  shares <- drivers$shares
  gains <- attraction_changes(drivers, changes)
  changes <- with_strengths(drivers, changes)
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

# What elasticities() needs of the models in a mable that have drivers.
mable_drivers <- function(mable) {
  models <- fabletools::mable_vars(mable)
  markets <- unlist(recursive = FALSE, lapply(models, function(model) {
    lapply(mable[[model]], function(x) {
      if (inherits(x$fit, "sharecast_fable")) check_format(x$fit)[["drivers"]]
    })
  }))
  kept <- which(lengths(markets) > 0)
  keys <- lapply(as.list(mable)[tsibble::key_vars(mable)], function(key) {
    key[(kept - 1) %% nrow(mable) + 1]
  })
  model <- models[(kept - 1) %/% nrow(mable) + 1]
  if (length(unique(model)) > 1) {
    keys <- c(list(model = model), keys)
  }
  if (length(kept) > 0) list(keys = keys, markets = markets[kept])
}
