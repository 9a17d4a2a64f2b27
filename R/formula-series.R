# Time series of shares with covariates, from a wide or a long formula.
#
# Covariates are a list: `common`, a matrix with a row per period; `varying`, a
# list of matrices with a column per part; `offset`, one such or NULL; and, if a
# second formula models the precision, `precision`, a matrix like `common`.

no_covariates <- function(periods) {
  list(common = matrix(0, periods, 0), varying = list(), offset = NULL)
}

series_from_formula <- function(formula, data, time = NULL, part = NULL,
                                frequency = NULL, start = NULL, gone = NULL,
                                active = NULL, precision = NULL, format = NULL,
                                tz = NULL, day_first = NULL) {
  if (length(formula) != 3) {
    abort("formula", "The formula needs a response, as in
      {.code cbind(a, b, c) ~ x} or {.code units | week ~ x}.")
  }
  long <- rlang::is_call(formula[[2]], "|")
  reading <- new_reading(format, tz, day_first, frequency)
  table <- if (long) {
    long_response(formula, data, time, part, reading)
  } else {
    wide_response(formula, data, time, part, start, reading)
  }
  y <- settle_table(keep_parts(table), gone, active)
  reserved <- c(all.vars(formula[[2]]), table$time_columns, part)
  design <- build_design(formula, data, reserved)
  if (!design$intercept) {
    abort("formula", "Every part has a level of its own, so the formula cannot
      leave out the intercept.")
  }
  columns <- if (long) match(colnames(table$values), colnames(y))[table$columns]
  varies <- varies_between_parts(design, table$rows, columns)
  if (!long && !is.null(design$offset)) {
    abort("formula", "An offset common to all parts changes no share. Give one
      for each part, in long data.")
  }
  series <- list(
    y = y,
    covariates = arrange_covariates(design, varies, table$rows, columns, y),
    blueprint = c(
      design$blueprint,
      list(varies = varies, time = table$time_columns, part = part),
      list(rows = table$rows, parts = columns)
    )
  )
  if (!is.null(precision)) {
    design <- build_design(precision, data, reserved)
    series$covariates$precision <-
      arrange_precision(design, table$rows, columns, y)
    series$blueprint$precision <- design$blueprint
  }
  series
}

arrange_precision <- function(design, rows, columns, ...) {
  varies <- varies_between_parts(design, rows, columns)
  if (any(varies) || !is.null(design$offset)) {
    abort("formula", "{.arg precision} takes no offset, and no term that varies
      between the parts of a period.")
  }
  arrange_covariates(design, varies, rows, columns, ...)$common
}

formula_data <- function(data, formula) {
  if (is.null(data)) {
    response <- evaluate_response(formula[[2]], formula, NULL)
    return(new_table(list(), NROW(response)))
  }
  if (stats::is.ts(data) || inherits(data, "zoo")) {
    input <- unwrap_input(data)
    return(new_table(c(list(time = calendar_times(input$stamp)), input$data)))
  }
  if (!is.data.frame(data)) {
    abort_argument("data", "a data frame", data)
  }
  new_table(as.list(data)[names(data)], nrow(data))
}

# Adds the variables that formulas find outside `data`, if they have its length.
gather_variables <- function(data, ...) {
  columns <- as.list(data)
  for (formula in Filter(rlang::is_formula, list(...))) {
    for (name in setdiff(all.vars(formula), c(".", names(columns)))) {
      value <- get0(name, environment(formula) %||% globalenv())
      if (!is.function(value) && NROW(value) == nrow(data)) {
        columns[[name]] <- value
      }
    }
  }
  new_table(columns, nrow(data))
}

# For each column of the design after the intercept: does its term differ within
# any period?
varies_between_parts <- function(design, rows, columns) {
  kept <- if (is.null(columns)) integer() else which(!is.na(columns))
  differs <- vapply(seq_along(design$term)[-1], function(k) {
    known <- kept[!is.na(design$x[kept, k])]
    x <- design$x[known, k]
    # poly() gives equal inputs values that differ by rounding.
    noise <- 1e-10 * diff(range(x[is.finite(x)], 0))
    any(abs(x - x[match(rows[known], rows[known])]) > noise, na.rm = TRUE)
  }, logical(1))
  design$term[-1] %in% design$term[-1][differs]
}

# Row i of the design belongs to period rows[i] and, in long data, to part
# columns[i]. Cells with no row stay NA.
arrange_covariates <- function(design, varies, rows, columns, y,
                               calendar = attr(y, "calendar")) {
  periods <- length(calendar$position)
  used <- !is.na(rows) & (if (is.null(columns)) TRUE else !is.na(columns))
  places <- (rows + periods * (columns - 1))[used]
  by_part <- function(x) {
    cells <- matrix(NA_real_, periods, ncol(y), dimnames = dimnames(y))
    cells[places] <- x[used]
    cells
  }
  x <- design$x[, -1, drop = FALSE]
  common <- matrix(NA_real_, periods, sum(!varies))
  colnames(common) <- colnames(x)[!varies]
  for (k in seq_len(ncol(common))) {
    values <- x[, which(!varies)[k]]
    known <- used & !is.na(values)
    common[rows[known], k] <- values[known]
  }
  varying <- stats::setNames(which(varies), colnames(x)[varies])
  list(
    common = common,
    varying = lapply(varying, function(k) by_part(x[, k])),
    offset = if (!is.null(design$offset)) by_part(design$offset)
  )
}

# Flags the cells of `needed` that lack a covariate. An infinite one is an
# error.
lacking_covariates <- function(covariates, needed, calendar) {
  common <- cbind(covariates$common, covariates$precision)
  cells <- c(
    if (length(common) > 0) {
      lapply(asplit(common, 2), matrix, nrow(needed), ncol(needed))
    },
    covariates$varying,
    if (!is.null(covariates$offset)) list(offset = covariates$offset)
  )
  lacking <- needed & FALSE
  for (k in seq_along(cells)) {
    infinite <- needed & is.infinite(cells[[k]])
    if (any(infinite)) {
      abort("infinite", c(
        "{.field {names(cells)[k]}} is infinite for
         {name_cells(infinite, calendar)}.",
        i = "If it is the log of a zero, consider {.fn log1p}."
      ))
    }
    lacking <- lacking | (needed & is.na(cells[[k]]))
  }
  lacking
}

# The covariates of the `h` periods after a fit's last; all that `newdata` holds
# if `h` is NULL.
future_covariates <- function(fit, newdata, h) {
  blueprint <- fit$blueprint
  variables <- c(all.vars(blueprint$terms), all.vars(blueprint$precision$terms))
  named <- if (.row_names_info(newdata) > 0) rownames(newdata)
  newdata <- conform_newdata(
    newdata, fit$arguments[["data"]], variables, blueprint$terms, blueprint$part
  )
  calendar <- attr(fit$y, "calendar")
  long <- !is.null(blueprint$part) && blueprint$part %in% names(newdata)
  if (!long && (any(blueprint$varies) || !is.null(fit$covariates$offset))) {
    refuse_lacking(blueprint$part)
  }
  columns <- if (long) {
    labels <- as.character(newdata[[blueprint$part]])
    match_parts(labels, colnames(fit$y), "newdata")
  }
  rows <- future_rows(newdata, blueprint, variables, calendar, columns) %||%
    row_name_steps(named, calendar, "newdata") %||% seq_len(nrow(newdata))
  h <- h %||% max(rows, 1, na.rm = TRUE)
  calendar <- future_calendar(calendar, h)
  rows[which(rows < 1 | rows > h)] <- NA
  check_future_rows(rows, columns, fit, calendar)
  covariates <- arrange_covariates(
    replay_design(blueprint, newdata), blueprint$varies, rows, columns, fit$y,
    calendar
  )
  if (!is.null(blueprint$precision)) {
    covariates$precision <- arrange_precision(
      replay_design(blueprint$precision, newdata), rows, columns, fit$y,
      calendar
    )
  }
  covariates
}

# NULL for wide data with no time. `columns` are the parts of long data.
future_rows <- function(newdata, blueprint, variables, calendar, columns) {
  time <- newdata_time(
    newdata, calendar, blueprint$time, c(variables, blueprint$part)
  )
  if (!is.null(time)) {
    return(newdata_steps(newdata, calendar, time, "newdata", columns))
  }
  if (!is.null(columns)) {
    refuse_lacking(setdiff(blueprint$time, names(newdata)))
  }
}

check_future_rows <- function(rows, columns, fit, calendar) {
  steps <- length(calendar$position)
  cells <- rows + if (is.null(columns)) 0 else steps * (columns - 1)
  width <- if (is.null(columns)) 1 else ncol(fit$y)
  wrong <- matrix(tabulate(cells, steps * width), steps) != 1
  if (!is.null(columns)) {
    wrong[, !fit$active] <- FALSE
    colnames(wrong) <- colnames(fit$y)
  }
  if (any(wrong)) {
    abort("newdata", "{.arg newdata} needs exactly one row for
      {name_cells(wrong, calendar)}.")
  }
}

# What a time series model's formula method needs: the series, the model's
# settings, and the arguments with which update() can call it again.
formula_input <- function(formula, data, subset, defaults, ...) {
  if (any(c("weights", "na.action") %in% ...names())) {
    abort("unsupported", "A time series model takes neither {.arg weights} nor
      {.arg na.action}: it needs its periods in order, each counted once.")
  }
  given <- list(...)
  for_series <- setdiff(
    names(formals(series_from_formula)), c("formula", "data", "precision")
  )
  check_known(given, c(for_series, names(defaults)))
  data <- formula_data(data, formula)
  refuse_coordinate_response(formula, data)
  data <- plain_formula_data(data, formula, given[["part"]])
  keep <- explain_failure("data", rlang::eval_tidy(subset, data))
  if (!is.null(keep)) {
    data <- gather_variables(data, formula, given[["precision"]])
    data <- data[stats::na.omit(seq_len(nrow(data))[keep]), , drop = FALSE]
  }
  arguments <- lapply(c(
    list(formula = formula, data = data), given
  ), function(x) {
    if (inherits(x, "formula")) detach_formula(x, data) else x
  })
  attr(arguments, "data_name") <- data_name(substitute(data, parent.frame()))
  is_setting <- names(arguments) %in% names(defaults)
  defaults[names(arguments)[is_setting]] <- arguments[is_setting]
  list(
    series = do.call(series_from_formula, c(
      arguments[!is_setting],
      precision = precision_terms(defaults[["precision"]])$covariates
    )),
    settings = defaults,
    arguments = arguments
  )
}

# A model of the precision, as a formula of its `covariates` (or NULL) and
# whether it is `dynamic`.
precision_terms <- function(precision) {
  if (!inherits(precision, "formula")) {
    if (!rlang::is_string(
      precision %||% "constant", c("constant", "dynamic")
    )) {
      abort_argument(
        "precision", "\"constant\", \"dynamic\" or a formula", precision
      )
    }
    return(list(dynamic = identical(precision, "dynamic")))
  }
  terms <- stats::terms(precision, allowDotAsName = TRUE)
  if (length(precision) != 2 || !is.null(attr(terms, "offset")) ||
    attr(terms, "intercept") == 0) {
    abort("formula", "{.arg precision} has an intercept, no response and no
      offset.")
  }
  labels <- attr(terms, "term.labels")
  others <- setdiff(labels, "dynamic()")
  list(
    covariates = if (length(others) > 0) {
      stats::reformulate(others, env = environment(precision))
    },
    dynamic = "dynamic()" %in% labels
  )
}
