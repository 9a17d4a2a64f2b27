# Puts a plan, the drivers' values in the periods ahead, after their past.

# What forecast_market() needs: `y`, `h` and, if there are any, the `drivers`
# and their `covariates`.
plan_market <- function(y, drivers, newdata, h) {
  h <- horizon_steps(h, attr(y, "calendar"))
  if (is.null(newdata)) {
    return(list(y = y, h = h))
  }
  plan <- read_plan(newdata, drivers, y)
  # A backtest's window starts late if the data so far end in a gap.
  if (is.null(h) || in_backtest()) {
    h <- max(h, plan$step, na.rm = TRUE)
  }
  if (!has_drivers(drivers)) {
    return(list(y = y, h = h))
  }
  c(list(y = y, h = h), join_plan(drivers, plan, y, h))
}

# The `drivers` with their past and `h` periods more, whose cells may be
# lacking, and without what a forecast found of them.
drivers_until <- function(drivers, h) {
  rows <- seq_len(drivers$periods + h)
  drivers[c("effects", "rows", "shares")] <- NULL
  drivers$calendar <- calendar_periods(drivers$calendar, rows)
  kept <- drivers$cells$period <= max(rows)
  if (!all(kept)) {
    drivers$cells <- take_cells(drivers$cells, which(kept))
  }
  drivers
}

plan_reaches <- function(drivers, h) {
  max(drivers$cells$period) >= drivers$periods + h
}

# The plan's `data`, the `step` of each row and, if it names parts, its `label`.
read_plan <- function(newdata, drivers, y) {
  if (!is.data.frame(newdata) && !inherits(newdata, c("ts", "zoo"))) {
    abort_argument("newdata", "a data frame", newdata)
  }
  if (NROW(newdata) == 0) {
    abort("newdata", "{.arg newdata} has no rows for this market.")
  }
  named <- if (is.data.frame(newdata) && .row_names_info(newdata) > 0) {
    rownames(newdata)
  }
  data <- conform_plan(newdata, drivers)
  label <- if (isTRUE(drivers$part %in% names(data))) data[[drivers$part]]
  calendar <- attr(y, "calendar")
  calendar$format <- calendar$format %||% drivers$format
  step <- future_rows(data, drivers, drivers$columns, calendar, label) %||%
    row_name_steps(named, calendar, "newdata") %||% seq_len(nrow(data))
  if (!any(step >= 1, na.rm = TRUE)) {
    abort("newdata", c(
      "{.arg newdata} has no period after the data, which end in
       {period_labels(calendar, nrow(y))}.",
      i = "Leave the periods to be forecast out of {.arg data}."
    ))
  }
  list(data = data, step = step, label = label)
}

conform_plan <- function(newdata, drivers) {
  conform_newdata(
    newdata, drivers$kinds, drivers$columns,
    rlang::new_formula(NULL, drivers$right %||% 1), drivers$part
  )
}

join_plan <- function(drivers, plan, y, h) {
  check_table_size(nrow(y) + h, ncol(y))
  active <- active_parts(y)
  past <- drivers$cells
  ahead <- plan_cells(drivers, plan, which(may_return(y)), h)
  drivers$calendar <- calendar_periods(drivers$calendar, seq_len(nrow(y) + h))
  needed <- needed_cells(drivers, active, never_open(y, h))
  check_plan_rows(drivers, ahead, needed)
  ahead <- without_placeholders(ahead, active[ahead$column], past$data)
  drivers$cells <- list(
    data = bind_frames(past$data, ahead$data),
    period = c(past$period, ahead$period), column = c(past$column, ahead$column)
  )
  frame <- driver_frame(drivers)
  check_plan_levels(drivers, frame)
  design <- driver_design(drivers, frame)
  check_plan_common(drivers, design)
  covariates <- driver_values(drivers, design)
  if (in_backtest()) {
    covariates <- map_covariates(covariates, function(x) hold_last(x, nrow(y)))
  }
  check_plan_values(drivers, covariates, needed)
  check_plan_range(drivers)
  list(drivers = drivers, covariates = bank_covariates(covariates))
}

# The cells of the parts in those `columns`, in the `h` periods ahead.
plan_cells <- function(drivers, plan, columns, h) {
  by_period <- !is.null(drivers$part) && is.null(plan$label)
  if (by_period && (any(drivers$varies) || has_offset(drivers))) {
    refuse_lacking(drivers$part)
  }
  refuse_lacking(setdiff(drivers$columns, names(plan$data)))
  column <- if (!is.null(plan$label)) plan_columns(plan$label, drivers$parts)
  cells <- driver_cells(
    drivers, plan$data, drivers$periods + plan$step, column, drivers$parts,
    "newdata"
  )
  if (by_period) {
    cells <- repeat_cells(cells, columns)
  }
  keep <- (cells$period - drivers$periods) %in% seq_len(h)
  if (!is.null(cells$column)) {
    keep <- keep & cells$column %in% columns
  }
  sort_cells(cells, keep)
}

has_offset <- function(drivers) {
  !is.null(attr(drivers$terms, "offset"))
}

plan_columns <- function(labels, parts) {
  if (anyNA(labels)) {
    abort("newdata", "The part is missing in row
      {enumerate(which(is.na(labels)))} of {.arg newdata}.")
  }
  columns <- match_labels(labels, parts)
  if (anyNA(columns)) {
    inform("unknown_part", c(
      "Not among the data's parts, so left out of the plan:
       {quoted(unique(as.character(labels[is.na(columns)])))}.",
      i = "To keep a share for parts not yet seen, use
           {.code newcomers = TRUE}."
    ))
  }
  columns
}

bind_frames <- function(past, ahead) {
  plain <- identical(names(past), names(ahead)) &&
    all(vapply(c(past, ahead), is.vector, TRUE, "numeric"))
  both <- if (plain) {
    Map(c, past, ahead)
  } else {
    explain_failure("newdata", rbind(past, ahead))
  }
  new_table(as.list(both), nrow(past) + nrow(ahead))
}

# Fills the rows after the first `periods` with the value last seen.
hold_last <- function(x, periods) {
  for (j in seq_len(ncol(x))) {
    seen <- which(is.finite(x[, j]))
    open <- setdiff(seq_len(nrow(x))[-seq_len(periods)], seen)
    x[open, j] <- c(x[seen, j], 0)[pmax(1, findInterval(open, seen))]
  }
  x
}
