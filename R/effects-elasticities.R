#' Elasticities of the shares
#'
#' By how many percent each part's expected share moves when one part's value of
#' a variable rises by 1%. It is the derivative in the log of the raw variable,
#' through whatever the formula does to it. In each set, the elasticities
#' weighted by the shares add up to 0.
#'
#' A semi-elasticity is the derivative of the log share in the variable itself;
#' for a logical or a factor, along the change from its first level. Through a
#' lag or an adstock, the change is one that lasts over all the periods.
#' Standard errors come from the delta method.
#'
#' For a result of [sharecast()], they are what the forecast assumed: the
#' effects after shrinking, at the plan and the forecast shares, which the
#' standard errors take as given. A driver that has not helped past forecasts
#' has elasticities near 0. Parts that are gone, and `"(new)"`, are left out.
#' For [SHARECAST()], they are taken at the past periods and their fitted
#' shares. `shares`, `newdata` and `vcov` are for regressions only.
#'
#' Table 3 of Morais et al. evaluates at the observed shares, and gives the
#' Dirichlet model one slope where it has one for each part.
#'
#' @param fit A share regression; a result of [sharecast()] with drivers, for
#'   one market or many; a mable of [SHARECAST()] models; or a named list of
#'   these, to set side by side.
#' @param variable The name of a column of the data that the formula uses. In a
#'   forecast, what the formula makes of the time goes by its own name, such as
#'   `"weekdays(day)"`.
#' @param type `"elasticity"`, `"semi-elasticity"`, or `"auto"`: the latter for
#'   factors, logicals, dates and variables that are all 0 or 1, and otherwise
#'   the former.
#' @param average A logical: whether to average over the sets that have both
#'   parts, with the fit's weights, or to give each set.
#' @param shares `"fitted"` or `"observed"`: the shares at which to evaluate.
#' @param newdata A data frame at which to evaluate; by default the fitted sets.
#' @param vcov `NULL`, or another covariance of the coefficients, as a matrix or
#'   a function of the fit, such as `sandwich::vcovHAC`.
#' @return A data frame of class `share_elasticities`, which prints and plots as
#'   a matrix. `as.data.frame()` has `part` (whose share moves), `wrt` (whose
#'   variable moves; `NA` if it is common to all), `type`, `estimate` and
#'   `std.error`. In front come the `model` for several fits, the keys of
#'   markets, the set's columns or a forecast's `time` unless averaged, and the
#'   `level` of a factor.
#' @inherit share_regression references
#' @examples
#' formula <- units | week ~ log(price) + display
#' fit <- share_coda(formula, canned_tuna, part = "brand")
#' elasticities(fit, "price")
#' plot(elasticities(fit, "price"))
#'
#' mci <- share_mci(formula, canned_tuna, part = "brand")
#' elasticities(list(MCI = mci, CoDa = fit), "price")
#' @export
elasticities <- function(fit, variable, type = "auto", average = TRUE,
                         shares = "fitted", newdata = NULL, vcov = NULL) {
  check_given(variable = missing(variable))
  check_choice(type, c("auto", "elasticity", "semi-elasticity"))
  check_flag(average)
  if (check_choice(shares, c("fitted", "observed")) == "observed" &&
    !is.null(newdata)) {
    abort("argument", "{.code shares = \"observed\"} is for the fitted sets, not
      {.arg newdata}.")
  }
  one <- function(fit) {
    if (is_sharecast_result(fit)) {
      check_forecast_effects(shares, newdata, vcov)
      return(forecast_elasticities(fit, variable, type, average))
    }
    fit <- with_vcov(fit, vcov)
    case <- effect_case(fit, newdata)
    moves <- variable_moves(fit, case, variable, type)
    stack_frames(lapply(moves, function(move) {
      move_elasticities(fit, case, move, average, shares == "observed")
    }))
  }
  table <- if (inherits(fit, "share_regression") || is_sharecast_result(fit)) {
    one(fit)
  } else {
    check_fit_list(
      fit, "fit",
      "a share regression, a result of sharecast(), or a list of them"
    )
    tables <- lapply(fit, one)
    stack_frames(
      Map(
        function(name, table) cbind(model = name, table), names(tables), tables
      )
    )
  }
  structure(
    table,
    variable = variable, average = average,
    class = c("share_elasticities", "data.frame")
  )
}

check_fit_list <- function(fits, arg, expected) {
  if (!rlang::is_bare_list(fits) || length(fits) == 0 ||
    !rlang::is_dictionaryish(fits)) {
    abort_argument(arg, paste(expected, "with distinct names"), fits)
  }
}

with_vcov <- function(fit, vcov) {
  fit <- check_regression(fit)
  if (!is.null(vcov)) {
    fit$solution$inverse <- parameter_covariance(fit, vcov) / fit$solution$scale
  }
  fit
}

effect_case <- function(fit, newdata) {
  case <- if (is.null(newdata)) own_case(fit) else regression_case(fit, newdata)
  if (length(case$design$sets) == 0) {
    abort("newdata", "No set of {.arg newdata} has all that the fit needs.")
  }
  case
}

move_elasticities <- function(fit, case, move, average, observed) {
  design <- case$design
  parameters <- fit$solution$parameters
  fixed <- seq_along(parameters)
  ends <- lapply(c("before", "after"), function(side) {
    case_design(fit, move$data(side), design, design$sets)
  })
  parts <- part_names_of(fit, design)
  own <- match(move$wrt, parts)
  if (fit$frame$form$long && !is.na(own)) {
    cells <- design_cells(design)
    design$sets <- design$sets[cells$set[cells$part == own]]
  }
  table <- summarise_effects(fit, case, design, average, function(block) {
    cells <- linearise(block, parameters)
    jacobians <- lapply(ends, function(end) {
      with_jacobian(with_sets(end, block$sets), cells)$jacobian
    })
    shares <- if (observed) {
      close_cells(fit$frame$y[cells$at], cells)
    } else {
      cells$shares
    }
    gradients <- centre_on_shares(
      (jacobians[[2]] - jacobians[[1]]) / move$step, cells, shares
    )
    estimate <- c(gradients[, fixed, drop = FALSE] %*% parameters)
    # The fitted shares, which weigh the centring, move with the parameters too.
    if (!observed) {
      gradients <- gradients -
        set_sums(shares * estimate * cells$jacobian, cells)
    }
    list(cells = cells, values = cbind(estimate), gradients = gradients)
  })
  front <- setdiff(names(table), c("part", "estimate", "std.error"))
  new_table(c(
    table[front],
    if (!is.null(move$level)) list(level = rep(move$level, nrow(table))),
    table["part"], lapply(move[c("wrt", "type")], rep, nrow(table)),
    table[c("estimate", "std.error")]
  ))
}

# `effect` gives a block's `cells`, a matrix of `values` for them, and the
# `gradients` of its last column. The result has a row for each cell or, if
# `average`, for each part, and ends in that column's `std.error`.
summarise_effects <- function(fit, case, design, average, effect) {
  parts <- part_names_of(fit, design)
  pieces <- by_blocks(design, length(fit$solution$parameters), function(block) {
    found <- effect(block)
    cells <- found$cells
    if (!average) {
      errors <- delta_errors(found$gradients, fit, cells$positions)
      return(cbind(found$values, std.error = errors))
    }
    weights <- used_weights(block)[cells$set]
    cbind(
      rowsum(weights * cbind(1, found$values), cells$part),
      sum_gradients(weights * found$gradients, cells, fit)
    )
  })
  values <- do.call(rbind, pieces)
  if (!average) {
    return(
      new_table(
        c(
          describe_cells(design_cells(design), design$sets, case, fit),
          matrix_columns(values)
        )
      )
    )
  }
  sums <- rowsum(values, as.integer(rownames(values)))
  means <- sums[, -1, drop = FALSE] / sums[, 1]
  shown <- seq_len(
    ncol(means) - length(fit$solution$parameters) -
      length(fit$solution$random$effects)
  )
  new_table(c(
    list(part = parts[as.integer(rownames(sums))]),
    matrix_columns(means[, shown, drop = FALSE]),
    list(std.error = delta_errors(means[, -shown, drop = FALSE], fit))
  ))
}

stack_frames <- function(frames) {
  if (length(unique(lapply(frames, names))) > 1) {
    abort("incomparable", "The fits must have sets of the same columns, and
      treat the variable alike.")
  }
  table <- do.call(rbind, unname(frames))
  rownames(table) <- NULL
  table
}
