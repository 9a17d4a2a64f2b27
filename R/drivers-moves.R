# What a change in one of the drivers' variables does to the log-attractions.

# A number or a date that the formula sorts into levels is itself taken level by
# level only if it has at most this many values.
most_levels <- 20

# The `drivers` with the names of the `variables` that can be moved, and the
# `movable` cells. The time, and a number that is cut into levels, give way to
# what the formula makes of them, such as `weekdays(day)`.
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
  drivers$movable <- movable_cells(drivers)
  drivers
}

# The reported periods alone, which is far quicker, unless their terms depend on
# the other periods, as a lag or a difference from the mean does.
movable_cells <- function(drivers) {
  cells <- drivers$cells
  rows <- which(cells$period %in% drivers$rows)
  values <- function(design) cbind(design$x, design$offset)
  whole <- values(driver_design(drivers))[rows, , drop = FALSE]
  drivers$cells <- take_cells(cells, rows)
  alone <- attempt(values(driver_design(drivers)))$value
  same <- !looks_back(drivers) && identical(c(alone), c(whole))
  if (same) drivers$cells else cells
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
  cells <- drivers$cells <- drivers$movable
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

# Times the factors by which a holiday's slopes follow the time of the week.
with_strengths <- function(drivers, changes) {
  strengths <- drivers$effects$strengths
  for (k in which(lengths(strengths) > 0)) {
    changes[, , k] <- changes[, , k] * strengths[[k]]
  }
  changes
}

# What such `changes` do to the log-attractions [period, part]. An offset's
# slope is 1.
attraction_changes <- function(drivers, changes) {
  slopes <- rbind(
    drivers$effects$slopes,
    if (has_offset(drivers)) rep(1, length(drivers$parts))
  )
  changes <- with_strengths(drivers, changes)
  rowSums(changes * rep(c(t(slopes)), each = nrow(changes)), dims = 2)
}

# For each slope, the first period in which its driver had varied, or NA. The
# names are the same in two markets only if the slopes mean the same.
first_moves <- function(market) {
  drivers <- market$drivers
  terms <- slope_terms(drivers)
  layers <- covariate_layers(market$past_covariates, drivers$parts)
  first <- vapply(layers[seq_along(terms)], function(x) {
    changes <- which(diff(x) != 0, arr.ind = TRUE)[, 1]
    if (length(changes) > 0) min(changes) + 1 else NA
  }, 1)
  factors <- attr(drivers$terms, "factors")
  calls <- as.list(attr(drivers$terms, "predvars"))[-1]
  meanings <- vapply(terms, function(term) {
    used <- factors[, term] > 0
    bases <- lapply(drivers$levels[rownames(factors)[used]], `[`, 1)
    deparse1(list(calls[used], unlist(bases)))
  }, "")
  stats::setNames(first, paste(names(terms), meanings))
}

# The `drivers` with their `effects`, from bank_effects(), and the `shares` of
# the periods at which they are to be reported, which are their `rows`.
add_effects <- function(drivers, effects, rows, shares) {
  shares <- shares[, seq_along(drivers$parts), drop = FALSE]
  known <- which(rowSums(shares) > 0)
  effects$strengths <- lapply(effects$strengths, function(x) {
    x[known, , drop = FALSE]
  })
  c(drivers, list(
    effects = effects, rows = rows[known],
    shares = unname(close_rows(shares[known, , drop = FALSE]))
  ))
}
