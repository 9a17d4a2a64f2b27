# What is wrong with the drivers' past or with a plan, and what is doubtful.

# A plan is far from the past if it lies outside that range by this many of its
# widths. Nearer than that, a new record in an ordinary series would warn.
far_outside <- 0.5

# A driver need not be finite where nothing was sold, as a price that is
# worked out from the sales is not.
report_past_gaps <- function(covariates, y, on_market) {
  calendar <- attr(y, "calendar")
  observed <- on_market & !is.na(y)
  lacking_covariates(covariates, observed & y > 0, calendar)
  layers <- covariate_layers(covariates, colnames(y))
  gaps <- Filter(any, lapply(layers, function(x) observed & !is.finite(x)))
  if (length(gaps) > 0) {
    inform("missing_driver", c(
      "No value of {enumerate(names(gaps))} for
       {name_gaps(Reduce(`|`, gaps), observed, calendar)}.",
      i = "There the driver is taken as it was last seen."
    ))
  }
  for (name in names(layers)) {
    warn_stray_value(replace(layers[[name]], !observed, NA), name, calendar)
  }
}

# A past value, less its part's median, is doubtful if it lies this many widths
# outside the range of the others. They are all but the few most extreme, and
# must take so many values.
stray_value <- c(widths = 2, few = 0.005, levels = 20)

warn_stray_value <- function(x, name, calendar) {
  x <- sweep(x, 2, apply(x, 2, stats::median, na.rm = TRUE))
  known <- sort(x[is.finite(x)])
  ends <- seq_len(ceiling(stray_value[["few"]] * length(known)))
  others <- known[-c(ends, length(known) + 1 - ends)]
  if (length(unique(others)) < stray_value[["levels"]]) {
    return()
  }
  reach <- stray_value[["widths"]] * diff(range(others))
  stray <- is.finite(x) & (x < min(others) - reach | x > max(others) + reach)
  if (any(stray)) {
    warn("stray_driver", c(
      "{.field {name}} is far from its other past values for
       {name_gaps(stray, is.finite(x), calendar)}.",
      i = "If that is a slip, mend it or set it to {.code NA}."
    ))
  }
}

# Names a period alone if all that is `needed` in it is flagged.
name_gaps <- function(flags, needed, calendar) {
  whole <- rowSums(flags) > 0 & rowSums(flags) == rowSums(needed)
  paste(collapse = ", and for ", c(
    if (any(whole)) {
      paste(
        if (sum(whole) > 1) "periods" else "period",
        enumerate(period_labels(calendar, which(whole)))
      )
    },
    if (any(flags & !whole)) name_cells(flags & !whole, calendar)
  ))
}

# The cells [period, part] that a plan must fill, with none in `closed` steps.
needed_cells <- function(drivers, active, closed) {
  ahead <- c(logical(drivers$periods), !closed)
  matrix(
    outer(ahead, active, `&`), length(ahead),
    dimnames = list(NULL, drivers$parts)
  )
}

check_plan_rows <- function(drivers, cells, needed) {
  counts <- tabulate(
    cells$period + nrow(needed) * ((cells$column %||% 1) - 1),
    if (is.null(cells$column)) nrow(needed) else length(needed)
  )
  if (any(counts > 1)) {
    abort("newdata", c(
      "{.arg newdata} has more than one row for
       {name_gaps(needed & counts > 1, needed, drivers$calendar)}.",
      i = "Forecast one plan at a time. For several markets, use {.arg by}."
    ))
  }
  lacking <- needed & counts == 0
  if (any(lacking) && !in_backtest()) {
    abort("newdata", c(
      "{.arg newdata} has no row for
       {name_gaps(lacking, needed, drivers$calendar)}.",
      i = "A plan covers every period from the data's end, and every part on the
           market. If a part has left, name it in {.arg gone}."
    ))
  }
}

check_plan_values <- function(drivers, covariates, needed) {
  layers <- covariate_layers(covariates, drivers$parts)
  names(layers) <- c(slope_terms(drivers), if (has_offset(drivers)) "offset")
  for (k in seq_along(layers)) {
    infinite <- needed & is.infinite(layers[[k]])
    wrong <- if (any(infinite)) infinite else needed & is.na(layers[[k]])
    if (any(wrong)) {
      fault <- if (any(infinite)) "infinite" else "missing"
      abort(c("newdata", fault), "From {.arg newdata},
        {.field {names(layers)[k]}} is {fault} for
        {name_gaps(wrong, needed, drivers$calendar)}.")
    }
  }
}

# A label that the data's column does not know at all may be misspelt.
check_plan_levels <- function(drivers, frame) {
  for (name in names(drivers$levels)) {
    levels <- drivers$levels[[name]]
    unseen <- setdiff(as.character(unique(frame[[name]])), c(levels, NA))
    kind <- drivers$kinds[[name]]
    known <- if (is.factor(kind)) levels(kind) else kind[!is.na(kind)]
    if (length(known) > 1 && !in_backtest()) {
      match_levels(unseen, known, name)
    }
    if (length(unseen) > 0) {
      warn("no_effect", "{.field {name}} was never {quoted(unseen)} in the past,
        so the plan's forecast is as for {quoted(levels[1])}.")
    }
  }
}

# How the parts answer a driver that they all share says nothing of what it
# does to one of them alone.
check_plan_common <- function(drivers, design) {
  if (all(drivers$varies)) {
    return(invisible())
  }
  cells <- drivers$cells
  past <- cells$period <= drivers$periods
  split <- varies_between_parts(design, cells$period, cells$column)
  for (k in which(split & !drivers$varies)) {
    values <- design$x[past, k + 1]
    if (length(unique(values[is.finite(values)])) > 1) {
      abort("newdata", "{.field {drivers$term[k]}} was the same for all parts in
        every past period, so {.arg newdata} cannot give them different
        values.")
    }
  }
}

check_plan_range <- function(drivers) {
  logged <- logged_variables(drivers)
  data <- Filter(is_numeric_vector, drivers$cells$data)
  for (name in setdiff(names(data), drivers$part)) {
    ranges <- driver_ranges(drivers, name)
    far <- lies_far(ranges)
    if (name %in% logged && !any(ranges <= 0, na.rm = TRUE)) {
      far <- far | lies_far(log(ranges))
    }
    if (any(far)) {
      warn_far(name, ranges[far, , drop = FALSE])
    }
  }
}

is_numeric_vector <- function(x) {
  is.numeric(x) && is.null(dim(x))
}

logged_variables <- function(drivers) {
  calls <- special_calls(drivers$right, c("log", "log2", "log10"))
  unlist(lapply(calls, all.vars))
}

# Whether a raw variable has differed between the parts of a period.
is_per_part <- function(drivers, variable) {
  cells <- drivers$cells
  values <- cells$data[[variable]]
  differs <- function(rows) {
    rows <- rows[!is.na(values[rows])]
    period <- cells$period[rows]
    any(values[rows] != values[rows][match(period, period)])
  }
  # The first few cells mostly tell.
  !is.null(cells$column) &&
    (differs(seq_len(min(length(values), 100))) || differs(seq_along(values)))
}

# The least and the most in the past, and then in the plan: a named row for each
# part, or one for all.
driver_ranges <- function(drivers, variable) {
  cells <- drivers$cells
  apart <- is_per_part(drivers, variable)
  labels <- if (apart) drivers$parts else ""
  size <- length(labels)
  group <- (if (apart) cells$column else 1L) +
    size * (cells$period > drivers$periods)
  ranges <- cpp_group_ranges(cells$data[[variable]], group, 2 * size)
  matrix(ranges, size, dimnames = list(labels))[, c(1, 3, 2, 4), drop = FALSE]
}

# A part whose own value has moved little is judged by the usual part's range,
# as it borrows their slope.
lies_far <- function(ranges) {
  beyond <- pmax.int(ranges[, 1] - ranges[, 3], ranges[, 4] - ranges[, 2])
  if (!any(beyond > 0, na.rm = TRUE)) {
    return(logical(nrow(ranges)))
  }
  widths <- ranges[, 2] - ranges[, 1]
  usual <- stats::median(widths[which(widths > 0)])
  (beyond > far_outside * pmax(widths, usual)) %in% TRUE
}

warn_far <- function(name, ranges) {
  span <- function(x) {
    paste(unique(plain_digits(signif(x, 4))), collapse = " to ")
  }
  cases <- sprintf(
    "%s%s in the plan, but %s in the past",
    sub("(?s)^(.+)$", "for \"\\1\", ", rownames(ranges), perl = TRUE),
    apply(ranges[, 3:4, drop = FALSE], 1, span),
    apply(ranges[, 1:2, drop = FALSE], 1, span)
  )
  if (length(cases) > 3) {
    cases <- c(cases[1:2], paste("and so for", length(cases) - 2, "more parts"))
  }
  warn("extrapolation", c(
    "{.field {name}} is far outside its past range:
     {paste(cases, collapse = '; ')}.",
    i = "Check its units. The intervals do not allow for its effect being
         different out there."
  ))
}

# Of the columns that the core found never to have moved, those that the plan
# moves.
warn_unlearnt <- function(drivers) {
  terms <- slope_terms(drivers)
  labels <- ifelse(terms %in% terms[duplicated(terms)], names(terms), terms)
  idle <- which(!drivers$effects$varied & !explains_absence(drivers$effects))
  design <- if (length(idle) > 0) driver_design(drivers)$x
  moved <- vapply(names(terms)[idle], function(column) {
    plan_moves(drivers, design[, column])
  }, TRUE)
  labels <- labels[idle[moved]]
  if (length(labels) > 0) {
    warn("no_effect", "{.field {labels}} never varied in the periods that were
      used, so the plan's changes to {?it/them} have no effect.")
  }
}

explains_absence <- function(effects) {
  rowSums(effects$stops != 0) > 0 | effects$closes != 0
}

# Whether a column `x` of the design leaves any part's usual value.
plan_moves <- function(drivers, x) {
  cells <- drivers$cells
  known <- is.finite(x)
  group <- (cells$column %||% rep(1, length(x)))[known]
  past <- cells$period[known] <= drivers$periods
  x <- x[known]
  usual <- tapply(x[past], factor(group[past], unique(group)), stats::median)
  usual <- usual[match(group, unique(group))]
  any((is.na(usual) | abs(x - usual) > 1e-8 * abs(usual))[!past])
}
