#' sharecast() in a fable pipeline
#'
#' A model definition for `fabletools::model()`, whose mable answers
#' `forecast()`, `generate()`, `glance()`, `tidy()`, `accuracy()`, `fitted()`,
#' `residuals()`, `augment()` and `refit()`.
#'
#' Results are in the units of the responses, so that they compare with the
#' data. Shares and percentages are forecast as such. Amounts are forecast as by
#' `sharecast(volumes = TRUE)`; to forecast their shares, divide by the total
#' first. The distribution is the sample of joint paths, `times` of them.
#' Fitted values are one-step forecasts with the final weights, and so flatter
#' the method a little.
#'
#' The calendar is that of [shares()], whatever the tsibble's interval. fable
#' asks for every time at that interval; one that starts no period, such as a
#' Saturday after data on working days, is forecast as `NA`, with a warning.
#'
#' Drivers go on the right-hand side, as in [sharecast()], and their future
#' values in `new_data`. One that differs between parts is written with
#' `each()`, as in `vars(a, b) ~ holiday + log(each(price_a, price_b))`.
#' [elasticities()] takes the mable. There is no `newcomers`, since fable
#' forecasts only the responses that it was given.
#'
#' `refit()` runs the same formula on `new_data`. The blend's weights and the
#' drivers' effects are learnt afresh, whatever `reestimate` says.
#'
#' @section From a long tsibble:
#' fable fits a model to each key, but shares must be forecast together. So if
#' the part is a key, either give the tsibble straight to [sharecast()], with
#' any other keys in `by`, or give each part a column first:
#'
#' ```r
#' trips <- tsibble::tourism
#' sharecast(trips, h = 4, by = c("State", "Region"), value = "Trips")
#'
#' wide <- tidyr::pivot_wider(trips, names_from = Purpose, values_from = Trips)
#' fabletools::model(wide, SHARECAST(vars(Business, Holiday, Other, Visiting)))
#' ```
#'
#' @section Scores:
#' As of fabletools 0.6.1, `accuracy()` gives a wrong `CRPS` for every response
#' after the first, often many times too large. [backtest()] gives the CRPS of
#' all the parts, and the energy score of the joint paths.
#'
#' @param formula The parts, as `vars(a, b, c)`; or a formula with them on the
#'   left and their drivers on the right.
#' @param frequency A number: the periods in a season. By default it follows
#'   from the index.
#' @return A model definition.
#' @examplesIf rlang::is_installed(c("fabletools", "tsibble"))
#' seats <- Seatbelts[, c("drivers", "front", "rear")]
#' data <- tsibble::as_tsibble(seats / rowSums(seats), pivot_longer = FALSE)
#' fit <- fabletools::model(data, SHARECAST(vars(drivers, front, rear)))
#' forecast(fit, h = 3)
#'
#' data$law <- c(Seatbelts[, "law"])
#' fit <- fabletools::model(
#'   data[1:180, ], SHARECAST(vars(drivers, front, rear) ~ law)
#' )
#' forecast(fit, new_data = data[181:183, c("index", "law")])
#' elasticities(fit, "law")
#' @rdname fable-model
#' @export
SHARECAST <- function(formula, frequency = NULL) { # nolint: object_name_linter.
  check_given(formula = missing(formula))
  if (!requireNamespace("fabletools", quietly = TRUE)) {
    abort("missing_package", "{.fn SHARECAST} needs package fabletools.")
  }
  definition <- fabletools::new_model_class(
    "SHARECAST", train_fable,
    specials = fabletools::new_specials(xreg = fable_terms)
  )
  fabletools::new_model_definition(
    definition, !!rlang::enquo(formula), frequency = frequency
  )
}

# fabletools binds `self`, the model's definition, around its specials.
utils::globalVariables("self")

# The terms are left unevaluated, for the package's own formula layer.
fable_terms <- function(...) {
  right <- join_calls(rlang::enexprs(...), "+")
  list(
    formula = rlang::new_formula(NULL, right, environment(self$formula)),
    data = self$data
  )
}

# NULL if there are none.
fable_drivers <- function(specials, rows, y) {
  special <- specials$xreg[[1]]
  if (is.null(special)) {
    return(NULL)
  }
  formula <- special$formula
  rlang::f_lhs(formula) <- rlang::call2("cbind", !!!rlang::syms(colnames(y)))
  data <- driver_data(formula, special$data, NULL)
  model <- driver_model(
    formula, data, tsibble::index_var(special$data), NULL,
    tsibble::key_vars(special$data)
  )
  if (has_drivers(model)) past_drivers(model, data, rows, y)
}

train_fable <- function(.data, specials, frequency) {
  parts <- tsibble::measured_vars(.data)
  table <- tabulate_input(.data, value = parts, frequency = frequency)
  y <- suppressMessages(
    settle_table(keep_parts(table)),
    classes = paste0("sharecast_message_", c("never_present", "gone", "paused"))
  )
  if (ncol(y) < length(parts)) {
    abort("part", "Leave the total out of {.fn vars}.")
  }
  drivers <- fable_drivers(specials, table$rows, y)
  whole <- if (!holds_volumes(y)) mean(share_totals(y), na.rm = TRUE)
  past <- run_past(fable_market(y, drivers), is.null(whole))
  totals <- whole %||%
    replace(rep(NA, nrow(y)), past$input$plan$rows, past$run$total$fitted)
  fitted <- past$fitted * totals
  fit <- list(
    format_version = format_version, y = y, whole = whole,
    fitted = fitted[table$rows, , drop = FALSE],
    observed = as.matrix(plain_numbers(plain_frame(.data)[parts])),
    parts = describe_parts(past$run$shares, past$input),
    estimates = past$input$fit
  )
  fit$drivers <- if (!is.null(drivers)) {
    effects <- bank_effects(past$run, past$input, y)
    add_effects(drivers, effects, seq_len(nrow(y)), past$fitted)
  }
  structure(fit, class = "sharecast_fable")
}

fable_market <- function(y, drivers, h = 0, estimates = NULL) {
  list(
    y = y, h = h, drivers = drivers, newcomers = FALSE, estimates = estimates
  )
}

# The step ahead of each of the `times`. Of several in one period, the one at
# its start counts.
fable_steps <- function(times, calendar) {
  distinct <- unique(times)
  offsets <- read_offsets(calendar, distinct, "new_data", ahead = TRUE)
  size <- length(calendar$position)
  if (min(offsets) < size - 1 + 1e-4) {
    abort("newdata", "{.arg new_data} must lie after the data.")
  }
  steps <- match_periods(calendar, distinct, "new_data", ahead = TRUE) - size
  crowded <- anyDuplicated(steps, incomparables = NA) ||
    any(steps < 1, na.rm = TRUE)
  steps[crowded & abs(offsets - round(offsets)) > 1e-4] <- NA
  if (anyNA(steps)) {
    warn("newdata", "No period of the data's calendar starts at
      {enumerate(format(distinct[is.na(steps)]))}, so the forecast is {.code NA}
      there.")
  }
  steps[match(times, distinct)]
}

# The `draws` [path, step, part], and the `step` of each row of `new_data`.
fable_paths <- function(fit, new_data, paths) {
  fit <- check_format(fit)
  y <- fit$y
  step <- fable_steps(
    new_data[[tsibble::index_var(new_data)]], attr(y, "calendar")
  )
  h <- max(1, step, na.rm = TRUE)
  check_draw_size(max(paths, fewest_paths), h, ncol(y))
  drivers <- if (!is.null(fit[["drivers"]])) {
    fable_plan(fit, new_data, step, h)
  }
  market <- fable_market(y, drivers, h, fit$estimates)
  inputs <- market_inputs(list(market), is.null(fit$whole))
  run <- call_bank(inputs, list(nsim = paths, seed = draw_seed()))$runs[[1]]
  list(draws = run$draws * (fit$whole %||% c(run$totals)), step = step)
}

# generate() repeats the plan for every path.
fable_plan <- function(fit, new_data, step, h) {
  drivers <- fit$drivers
  data <- conform_plan(new_data, drivers)
  refuse_lacking(setdiff(drivers$columns, names(data)))
  rows <- which(!duplicated(data.frame(step, data[drivers$columns])))
  plan <- list(data = frame_rows(data, rows), step = step[rows])
  joined <- join_plan(drivers, plan, fit$y, h)
  warn_unlearnt(joined$drivers)
  joined$drivers
}

#' @export
forecast.sharecast_fable <- function(object, new_data, specials = NULL,
                                     times = 5000, ...) {
  paths <- fable_paths(object, new_data, check_count(times))
  distributional::dist_sample(lapply(paths$step, function(step) {
    matrix(
      paths$draws[, as.integer(step), ], times, dimnames = dimnames(object$y)
    )
  }))
}

#' @exportS3Method generics::refit
refit.sharecast_fable <- function(object, new_data, specials = NULL, # nolint
                                  reestimate = TRUE, ...) {
  check_flag(reestimate)
  check_dots_empty(...)
  train_fable(new_data, specials, kept_frequency(object, new_data))
}

# The fit's season, if `new_data` have the same periods but would get another.
kept_frequency <- function(fit, new_data) {
  old <- attr(check_format(fit)$y, "calendar")
  new <- attempt(
    tabulate_input(new_data, value = tsibble::measured_vars(new_data))
  )$value$calendar
  alike <- is.null(new) || (new$unit == old$unit && new$step == old$step)
  if (alike && !isTRUE(new$frequency == old$frequency)) old$frequency
}

#' @exportS3Method generics::generate
generate.sharecast_fable <- function(x, new_data, specials = NULL, ...) { # nolint
  path <- match(new_data$.rep, unique(new_data$.rep))
  paths <- fable_paths(x, new_data, max(path))
  cells <- matrix(paths$draws, ncol = ncol(x$y), dimnames = dimnames(x$y))
  new_data$.sim <- cells[path + max(path) * (paths$step - 1), , drop = FALSE]
  new_data
}

#' @export
fitted.sharecast_fable <- function(object, ...) {
  check_format(object)$fitted
}

#' @export
residuals.sharecast_fable <- function(object, ...) {
  object$observed - fitted.sharecast_fable(object)
}

#' @export
glance.sharecast_fable <- function(x, ...) {
  errors <- rowSums(abs(close_rows(x$observed) - close_rows(x$fitted))) / 2
  data.frame(
    parts = ncol(x$y), periods = nrow(x$y),
    share_error = mean(errors, na.rm = TRUE)
  )
}

#' @export
tidy.sharecast_fable <- function(x, ...) {
  check_format(x)$parts
}

#' @exportS3Method fabletools::model_sum
model_sum.sharecast_fable <- function(x) { # nolint: object_name_linter.
  "SHARECAST"
}

#' @exportS3Method fabletools::report
report.sharecast_fable <- function(object, ...) { # nolint: object_name_linter.
  object <- check_format(object)
  cat("\n")
  print(object$parts, digits = 3, row.names = FALSE)
  cat_wrapped(sprintf("* %s", driver_notes(object)))
}
