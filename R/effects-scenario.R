#' What if a price moves, or a part is withdrawn?
#'
#' The expected shares before and after a change, and an interval for their
#' difference by the delta method.
#'
#' A withdrawn part's share goes to the others in proportion to theirs, as these
#' models imply. With cross effects the others' attractions need its values, so
#' it cannot be withdrawn. Through a lag or an adstock, a change lasts over all
#' the periods of the data.
#'
#' @inheritParams elasticities
#' @param fit A share regression.
#' @param ... The changes, as named expressions in the columns of the data, such
#'   as `price = 0.9 * price`.
#' @param part For long data, the names of the parts whose rows change; by
#'   default all.
#' @param withdraw The names of parts to take off the market.
#' @param average A logical: whether to average over the sets that have the
#'   part, with the fit's weights, or to give each set.
#' @param level A number between 0 and 1, the confidence level.
#' @return A data frame of `part`, the shares `before` and `after`, their
#'   `change`, its `std.error`, and its limits `lower` and `upper`. Unless
#'   averaged, the set's columns come first.
#' @examples
#' fit <- share_mci(
#'   units | week ~ log(price) + display, canned_tuna, part = "brand"
#' )
#' share_scenario(fit, price = 0.9 * price, part = "Star Kist 6 oz")
#' share_scenario(fit, withdraw = "Geisha 6 oz")
#' @export
share_scenario <- function(fit, ..., part = NULL, withdraw = NULL,
                           newdata = NULL, average = TRUE, level = 0.95,
                           vcov = NULL) {
  fit <- with_vcov(fit, vcov)
  tail <- (1 + check_number(level, 0, 1, open = TRUE)) / 2
  case <- effect_case(fit, newdata)
  design <- case$design
  withdrawn <- withdrawn_parts(fit, withdraw, design)
  changes <- rlang::enquos(...)
  clash <- intersect(
    setdiff(names(sys.call()), names(changes)), all.vars(fit$frame$formula[[3]])
  )
  if (length(clash) > 0) {
    inform("argument", "Taking {.arg {clash}} as this function's own. To change
      the variable, write {.code \"{clash[1]}\" := value}.")
  }
  if (length(changes) + length(withdrawn) == 0) {
    abort("argument", "Give a change, as in {.code price = 0.9 * price}, or a
      part to {.arg withdraw}.")
  }
  changed <- case_design(
    fit, change_case(case, fit, changes, part), design, design$sets
  )
  parameters <- fit$solution$parameters
  check_flag(average)
  table <- summarise_effects(fit, case, design, average, function(block) {
    before <- linearise(block, parameters)
    after <- linearise(with_sets(changed, block$sets), parameters, withdrawn)
    slope <- function(cells) {
      cells$shares * centre_on_shares(cells$jacobian, cells)
    }
    list(
      cells = before,
      values = cbind(
        before = before$shares, after = after$shares,
        change = after$shares - before$shares
      ),
      gradients = slope(after) - slope(before)
    )
  })
  if (anyNA(table$change)) {
    abort("argument", "The change leaves a covariate missing.")
  }
  margin <- stats::qt(tail, fit$estimates$df) * table$std.error
  cbind(
    table, lower = pmax(table$change - margin, -1),
    upper = pmin(table$change + margin, 1)
  )
}

withdrawn_parts <- function(fit, withdraw, design) {
  withdrawn <- match_parts(withdraw, part_names_of(fit, design))
  if (length(withdrawn) > 0 && length(fit$frame$plan$crossed) > 0) {
    abort("absent_part", c(
      "With cross effects, no part can be withdrawn: the others' attractions
       need its values.",
      i = "Use {.fn share_mnl}, or {.fn share_mci} or {.fn share_dirichlet}
           without cross effects."
    ))
  }
  cells <- design_cells(design)
  if (any(rowsum(1 * !cells$part %in% withdrawn, cells$set) == 0)) {
    abort("argument", "{.arg withdraw} leaves a set with no part.")
  }
  withdrawn
}

change_case <- function(case, fit, changes, part) {
  form <- fit$frame$form
  used <- setdiff(
    intersect(all.vars(fit$frame$formula[[3]]), names(case$data)), form$part
  )
  unknown <- setdiff(rlang::names2(changes), used)
  if (length(unknown) > 0) {
    abort("unknown_column", c(
      "Each change must name a variable of the formula, and
       {quoted(unknown)} does not.",
      i = "The variables are {quoted(used)}."
    ))
  }
  rows <- seq_len(nrow(case$data)) <= case$own
  if (!is.null(part)) {
    if (is.null(form$part)) {
      abort(
        "argument", "{.arg part} is for a fit to long data with named parts."
      )
    }
    labels <- match_labels(case$data[[form$part]], form$parts)
    rows <- rows & labels %in% match_parts(part, form$parts)
  }
  data <- case$data
  for (name in names(changes)) {
    values <- explain_failure("data", rlang::eval_tidy(changes[[name]], data))
    case$data[[name]] <- replace_rows(data[[name]], values, rows, name)
  }
  case
}

replace_rows <- function(old, new, rows, name) {
  if (!length(new) %in% c(1, length(old))) {
    abort_argument(name, "one value, or one for each row", new)
  }
  new <- conform_column(new, old, name, "...")
  if (is.factor(old)) {
    levels(old) <- levels(new)
  }
  rows <- rep_len(rows, length(old))
  old[rows] <- if (length(new) == 1) new else new[rows]
  old
}
