#' Predicted shares from a regression
#'
#' A confidence interval is for the expected share, by the delta method on its
#' log odds. A prediction interval is for the share in a new set: it is
#' simulated, with the error of the coefficients, from a fixed seed. For
#' [share_mci()] and [share_coda()], the expected shares are the centre of their
#' distribution in the simplex, not its arithmetic mean.
#'
#' A covariate of another class than the fit's, such as a date-time for a date,
#' is converted, or is an error.
#'
#' @param object A share regression.
#' @param newdata A data frame shaped like the fit's data, with no need for the
#'   response; by default that data. A set with a missing covariate is `NA`
#'   throughout. A part that has no row in a set is taken as withdrawn, and the
#'   rest share the set; cross effects cannot do that, and give `NA` with a
#'   message. Long data without the set's columns are one set.
#' @param type `"response"` for shares; `"attraction"`, or `"link"` for its log.
#'   In the common Dirichlet form the attractions are the alphas. Otherwise only
#'   their ratios within a set have meaning.
#' @param interval `"none"`, `"confidence"` or `"prediction"`.
#' @param level A number between 0 and 1, the level of the limits.
#' @param se.fit A logical: whether to add the expected shares' standard errors.
#' @param nsim A whole number of draws for a prediction interval.
#' @param size For a prediction interval from [share_mnl()], the total count of
#'   a set. By default, each fitted set's own, or for `newdata` their median.
#' @param ... Not used, and an error.
#' @return For wide data a matrix with a column per part, and for long data a
#'   vector, in the order of the rows. With `interval` or `se.fit`, a list of
#'   such matrices or a data frame of such vectors: `fit`, then `lwr` and `upr`,
#'   and `se.fit`.
#' @examples
#' fit <- share_dirichlet(
#'   units | week ~ log(price), canned_tuna, part = "brand"
#' )
#' week <- canned_tuna[canned_tuna$week == 398, ]
#' cbind(week["brand"], predict(fit, week, interval = "prediction"))
#' @export
predict.share_regression <- function(object, newdata = NULL, type = "response",
                                     interval = "none", level = 0.95,
                                     se.fit = FALSE, # nolint
                                     nsim = 2000, size = NULL, ...) {
  check_dots_empty(...)
  check_choice(interval, c("none", "confidence", "prediction"))
  tails <- (1 + c(-1, 1) * check_number(level, 0, 1, open = TRUE)) / 2
  plain <- !check_flag(se.fit) && interval == "none"
  if (check_choice(type, c("response", "attraction", "link")) != "response" &&
    !plain) {
    abort(
      "argument",
      "Limits and standard errors are for {.code type = \"response\"}."
    )
  }
  case <- regression_case(check_format(object), newdata)
  design <- case$design
  cells <- design_cells(design)
  if (type != "response") {
    logs <- reported_log_attractions(object, design, cells)
    return(
      like_rows(if (type == "link") logs else exp(logs), cells, case, object)
    )
  }
  eta <- log_attractions(design, object$solution$parameters, cells)
  result <- list(fit = cpp_close_sets(eta, cells$sizes))
  errors <- if (se.fit || interval == "confidence") {
    log_odds_errors(object, design)
  }
  if (interval == "confidence") {
    quantiles <- stats::qt(tails, object$estimates$df)
    result[c("lwr", "upr")] <- lapply(quantiles, shift_odds, result$fit, errors)
  } else if (interval == "prediction") {
    totals <- future_totals(object, design, size, is.null(newdata))
    result[c("lwr", "upr")] <- prediction_limits(
      object, design, totals, tails, check_count(nsim)
    )
  }
  if (se.fit) {
    result$se.fit <- errors * result$fit * (1 - result$fit)
  }
  shape_predictions(lapply(result, like_rows, cells, case, object))
}

shift_odds <- function(quantile, shares, errors) {
  odds <- stats::qlogis(shares)
  stats::plogis(ifelse(is.finite(odds), odds + quantile * errors, odds))
}

shape_predictions <- function(result) {
  if (length(result) == 1) {
    return(result$fit)
  }
  if (is.matrix(result$fit)) result else new_table(result)
}

# A "case" is data to predict for: the `data`, the rows to `keep`, how many rows
# are the caller's `own` (the rest are history), and the `design`.
own_case <- function(fit) {
  c(
    list(
      data = fit$frame$data, keep = fit$frame$keep, own = nrow(fit$frame$data)
    ),
    list(design = fit$solution$design, omitted = fit$frame$omitted)
  )
}

# The design covers every set whose covariates are known.
regression_case <- function(fit, newdata) {
  frame <- fit$frame
  if (is.null(newdata)) {
    case <- own_case(fit)
    if (length(case$design$sets) < length(case$design$open)) {
      case$design <- determined_sets(case_design(fit, case, case$design), fit)
    }
    return(case)
  }
  variables <- unlist(lapply(
    do.call(c, unname(frame$blueprints)), function(x) all.vars(x$terms)
  ))
  newdata <- conform_newdata(
    newdata, frame$data, variables, frame$formula, frame$form$part
  )
  if (nrow(newdata) == 0) {
    abort("newdata", "{.arg newdata} has no rows.")
  }
  case <- list(data = newdata, own = nrow(newdata))
  if (needs_history(frame$formula)) {
    case$data <- with_history(frame, newdata)
    case$keep <- seq_len(nrow(case$data)) <= case$own
  }
  index <- index_sets(frame, case$data, case$keep, "newdata")
  case$design <- determined_sets(case_design(fit, case, index), fit)
  case
}

# Leaves out the sets whose shares depend on a coefficient that is NA.
determined_sets <- function(design, fit) {
  directions <- fit$solution$null_space
  if (ncol(directions) == 0 || length(design$sets) == 0) {
    return(design)
  }
  cells <- design_cells(design)
  moves <- log_attractions(design, directions, cells)
  moves <- centre_on_shares(moves, cells, 1 / cells$sizes[cells$set])
  unknown <- unique(cells$set[rowSums(abs(moves)) > 1e-4])
  if (length(unknown) == 0) {
    return(design)
  }
  warn("aliased", "The shares of {length(unknown)} set{?s} depend on a
    coefficient that the data could not determine, and are {.code NA}.")
  with_sets(design, design$sets[-unknown])
}

# With `sets`, those are used whatever they lack.
case_design <- function(fit, case, index, sets = NULL) {
  frame <- fit$frame
  matrices <- replay_matrices(frame, case$data, case$keep)
  incomplete <- incomplete_rows(
    matrices, set_rows(index, sets %||% index$open), frame, case$data
  )
  sets <- sets %||% predictable_sets(index, incomplete, frame)
  if (length(frame$carry) == 0) {
    return(new_design(frame, index, matrices, sets))
  }
  add_carry_slopes(function(carry) {
    new_design(
      frame, index, replay_matrices(frame, case$data, case$keep, carry), sets
    )
  }, frame, fit$solution$parameters)
}

predictable_sets <- function(index, incomplete, frame) {
  sets <- index$open
  if (!is.null(incomplete)) {
    sets <- setdiff(sets, sets_with(incomplete, index, sets))
  }
  short <- length(frame$plan$crossed) > 0 & set_sizes(index, sets) < index$width
  if (any(short)) {
    inform("absent_part", "Cross effects need every part, so the shares are
      {.code NA} in the {sum(short)} set{?s} that lack{?s/} one.")
  }
  sets[!short]
}

# Values for the `cells`, in the shape and the order of the case's rows.
like_rows <- function(values, cells, case, fit) {
  form <- fit$frame$form
  rows <- rep_len(case$keep %||% TRUE, nrow(case$data))
  if (length(case$omitted) > 0) {
    rows[set_rows(case$design, case$omitted)] <- FALSE
  }
  if (form$long) {
    return(replace(rep(NA_real_, length(rows)), cells$at, values)[rows])
  }
  table <- matrix(
    NA_real_, length(rows), length(form$parts),
    dimnames = list(NULL, form$parts)
  )
  replace(table, cells$at, values)[rows, , drop = FALSE]
}

# The log-attractions that attraction_form() describes.
reported_log_attractions <- function(fit, design, cells) {
  frame <- fit$frame
  layout <- regression_layout(frame)
  view <- regression_view(frame, fit$settings)
  parameters <- fit$solution$parameters
  own <- view$regressors$map %*% array(parameters[layout$own], dim(layout$own))
  by_set <- view$regressors$by_set
  own[by_set, ] <- tcrossprod(own[by_set, , drop = FALSE], view$mixing)
  parameters[layout$own] <- own
  design$scaling[c("own", "cross")] <-
    lapply(design$scaling[c("own", "cross")], unscaled)
  design$relative <- FALSE
  log_attractions(design, parameters, cells)
}

# Calls `f` on the design for a few sets at a time, each with `columns` numbers
# for every cell, and gives a list of the results.
by_blocks <- function(design, columns, f) {
  cells <- cumsum(as.numeric(set_sizes(design, design$sets)))
  blocks <- split(design$sets, ceiling(cells * columns / 1e6))
  lapply(unname(blocks), function(sets) f(with_sets(design, sets)))
}

# The cells of a block, with their `jacobian` and their fitted `shares`.
linearise <- function(design, parameters, absent = integer()) {
  cells <- design_cells(design)
  cells$jacobian <- cpp_regress_jacobian(design, length(cells$at))
  eta <- log_attractions(design, parameters, cells)
  cells$shares <- cpp_close_sets(
    replace(eta, cells$part %in% absent, -1e301), cells$sizes
  )
  cells
}

# Each cell's `x` less the mean of its set, weighted by the shares. Of changes
# in the log-attractions, this makes changes in the log shares.
centre_on_shares <- function(x, cells, shares = cells$shares) {
  x - set_sums(shares * x, cells)
}

delta_errors <- function(gradients, fit) {
  variances <- rowSums((gradients %*% fit$solution$inverse) * gradients)
  unname(sqrt(pmax(fit$solution$scale * variances, 0)))
}

log_odds_errors <- function(fit, design) {
  parameters <- fit$solution$parameters
  as.double(unlist(by_blocks(design, length(parameters), function(block) {
    cells <- linearise(block, parameters)
    errors <- delta_errors(centre_on_shares(cells$jacobian, cells), fit)
    ifelse(cells$shares < 1, errors / (1 - cells$shares), 0)
  })))
}

# For a multinomial, the total of each set of the index.
future_totals <- function(fit, design, size, own) {
  if (fit$settings$name != "mnl") {
    return(NULL)
  }
  fitted <- fit$solution$design
  known <- set_totals(fitted)
  usual <- if (is.null(size)) {
    stats::median(known)
  } else {
    check_number(size, 1, 2e9)
  }
  totals <- rep(usual, max(design$open))
  if (own && is.null(size)) {
    totals[fitted$sets] <- known
  }
  totals
}

prediction_limits <- function(fit, design, totals, tails, nsim) {
  local_fixed_seed()
  draw <- share_sampler(fit, totals, nsim)
  limits <- by_blocks(design, nsim, function(block) {
    drawn <- draw(block)
    cpp_summarise_draws(t(drawn), numeric(nrow(drawn)), tails, thread_count())
  })
  limits <- do.call(rbind, c(list(matrix(0, 0, 4)), limits))
  list(limits[, 3], limits[, 4])
}
