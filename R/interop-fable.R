#' sharecast() in a fable pipeline
#'
#' A model definition for `fabletools::model()`, whose mable answers
#' `forecast()`, `generate()`, `glance()`, `tidy()`, `accuracy()`, `fitted()`,
#' `residuals()` and `augment()`.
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
#' @param formula The parts, as `vars(a, b, c)`, with no right-hand side.
#' @param frequency A number: the periods in a season. By default it follows
#'   from the index.
#' @return A model definition.
#' @examplesIf rlang::is_installed(c("fabletools", "tsibble"))
#' seats <- Seatbelts[, c("drivers", "front", "rear")]
#' data <- tsibble::as_tsibble(seats / rowSums(seats), pivot_longer = FALSE)
#' fit <- fabletools::model(data, SHARECAST(vars(drivers, front, rear)))
#' forecast(fit, h = 3)
#' @rdname fable-model
#' @export
SHARECAST <- function(formula, frequency = NULL) { # nolint: object_name_linter.
  check_given(formula = missing(formula))
  if (!requireNamespace("fabletools", quietly = TRUE)) {
    abort("missing_package", "{.fn SHARECAST} needs package fabletools.")
  }
  definition <- fabletools::new_model_class(
    "SHARECAST", train_fable,
    specials = fabletools::new_specials(xreg = function(...) {
      abort("formula", "{.fn SHARECAST} takes no covariates.")
    })
  )
  fabletools::new_model_definition(
    definition, !!rlang::enquo(formula), frequency = frequency
  )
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
  calendar <- attr(y, "calendar")
  plan <- bank_plan(calendar)
  present <- colSums(y > 0, na.rm = TRUE) > 0
  blend <- blend_bank(bank_values(y, present), plan, 1)
  fitted <- as.matrix(y) * NA
  fitted[plan$rows, ] <- 0
  fitted[plan$rows, present] <- replace(
    blend$past[[1]], is.na(blend$past[[1]]), 0
  )
  whole <- if (!holds_volumes(y)) mean(share_totals(y), na.rm = TRUE)
  fitted <- fitted / rowSums(fitted) * (whole %||% fitted_totals(y, plan))
  fitted[is.nan(fitted)] <- NA
  structure(
    list(
      format_version = format_version, y = y, whole = whole,
      fitted = fitted[table$rows, , drop = FALSE],
      observed = as.matrix(plain_numbers(plain_frame(.data)[parts])),
      parts = describe_parts(blend)
    ),
    class = "sharecast_fable"
  )
}

fitted_totals <- function(y, plan) {
  total <- blend_total(y, plan, 1)
  open <- 1 - (closure_chances(y, 0) %||% 0)
  open * replace(rep(NA, nrow(y)), plan$rows, total$unit * total$past[[1]])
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
  y <- check_format(fit)$y
  step <- fable_steps(
    new_data[[tsibble::index_var(new_data)]], attr(y, "calendar")
  )
  h <- max(1, step, na.rm = TRUE)
  check_draw_size(max(paths, 500), h, ncol(y))
  run <- run_bank(y, h, paths, is.null(fit$whole))
  list(draws = run$draws * c(fit$whole, run$totals), step = step)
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
  object$fitted
}

#' @export
residuals.sharecast_fable <- function(object, ...) {
  object$observed - object$fitted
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
  x$parts
}

#' @exportS3Method fabletools::model_sum
model_sum.sharecast_fable <- function(x) { # nolint: object_name_linter.
  "SHARECAST"
}

#' @exportS3Method fabletools::report
report.sharecast_fable <- function(object, ...) { # nolint: object_name_linter.
  cat("\n")
  print(object$parts, digits = 3, row.names = FALSE)
}
