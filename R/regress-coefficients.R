# From the core's parameters to coefficients in the covariates' own units.
#
# A "view" is one way to show them: the `rows` of a table of `part`, `term` and
# `wrt`, and what map_parameters() needs to give their values.

# The matrix that undoes the centring and scaling of some regressors.
unscaling <- function(scalings, names) {
  if (length(names) == 0) {
    return(matrix(0, 0, 0))
  }
  factors <- unlist(lapply(scalings, `[[`, "factors"))[seq_along(names)]
  centres <- unlist(lapply(scalings, `[[`, "centres"))[seq_along(names)]
  map <- diag(as.double(factors), length(names))
  intercept <- names == "(Intercept)"
  map[intercept, ] <- map[intercept, ] - centres * factors
  map
}

# A term that is the same for all parts has effects only relative to each other,
# except in the common Dirichlet form. They are given against the base, or
# adding up to 0, or in `coordinates`. Otherwise a composition's regressors are
# shown by part, and the base's zeros too if the view is `complete`.
regression_view <- function(frame, model, coordinates = FALSE,
                            complete = FALSE) {
  plan <- frame$plan
  parts <- frame$form$parts
  width <- ncol(plan$allowed)
  regressors <- plan$regressors
  regressors$map <- unscaling(plan$scaling[c("own", "cross")], regressors$name)
  regressors$allowed <- plan$allowed
  mixing <- diag(width)
  if (coordinates) {
    mixing <- t(frame$form$log_ratios %||% model$basis)
    parts <- rownames(mixing)
  } else if (model$sums_to_zero) {
    mixing <- centre_rows(mixing)
  } else if (model$kind != "common") {
    mixing[, model$base] <- mixing[, model$base] - 1
    regressors$allowed[regressors$by_set & !complete, model$base] <- FALSE
  }
  if (complete) {
    regressors <- spread_compositions(regressors, frame)
  }
  shown <- which(regressors$allowed[, seq_len(nrow(mixing)), drop = FALSE])
  k <- (shown - 1) %% length(regressors$name) + 1
  rows <- list(
    part = c(
      rep(NA, length(plan$shared)),
      parts[(shown - 1) %/% length(regressors$name) + 1]
    ),
    term = c(plan$shared_names, regressors$name[k]),
    wrt = c(rep(NA, length(plan$shared)), regressors$wrt[k])
  )
  order <- seq_along(rows$term)
  if (model$name %in% c("mnl", "mci")) {
    order <- order(c(plan$shared, regressors$column[k]))
  }
  list(
    rows = lapply(rows, function(x) as.character(x[order])), order = order,
    shown = shown,
    regressors = regressors, mixing = mixing, coordinates = coordinates,
    complete = complete
  )
}

# Turns the coordinates of each explanatory composition into a regressor for
# each of its parts, whose effects add up to 0.
spread_compositions <- function(regressors, frame) {
  bases <- frame$bases
  crossed <- unique(regressors$name[!is.na(regressors$wrt)])
  group <- ifelse(
    regressors$term %in% names(bases) & is.na(regressors$wrt), regressors$term,
    regressors$name
  )
  pieces <- lapply(split_in_order(seq_along(group), group), function(k) {
    name <- group[k[1]]
    basis <- if (name %in% crossed) frame$plan$contrast else bases[[name]]
    list(
      from = rep(k[1], NROW(basis %||% 1)), map = basis %||% diag(1),
      wrt = rownames(basis) %||% NA
    )
  })
  from <- unlist(lapply(pieces, `[[`, "from"), use.names = FALSE)
  list(
    column = regressors$column[from], name = group[from],
    wrt = unlist(lapply(pieces, `[[`, "wrt"), use.names = FALSE),
    by_set = regressors$by_set[from],
    allowed = regressors$allowed[from, , drop = FALSE],
    map = block_diagonal(lapply(pieces, `[[`, "map")) %*% regressors$map
  )
}

# The groups keep the order in which they first appear.
split_in_order <- function(x, groups) {
  split(x, factor(groups, unique(groups)))
}

# The view's rows for each column of `parameters`; then the carry-overs and the
# precision's coefficients. It is linear.
map_parameters <- function(parameters, view, frame,
                           layout = regression_layout(frame)) {
  plan <- frame$plan
  pick <- function(at) parameters[at, , drop = FALSE]
  regressors <- view$regressors
  size <- c(length(regressors$name), ncol(view$mixing), ncol(parameters))
  own <- matrix(0, 0, size[3])
  if (size[1] > 0) {
    own <- array(
      regressors$map %*% matrix(pick(layout$own), nrow(layout$own)), size
    )
    own <- aperm(own, c(2, 1, 3))
    mixed <- array(
      view$mixing %*% matrix(own, size[2]), c(nrow(view$mixing), size[-2])
    )
    if (!all(regressors$by_set)) {
      mixed[, !regressors$by_set, ] <- own[, !regressors$by_set, ]
    }
    own <- matrix(aperm(mixed, c(2, 1, 3)), ncol = size[3])
    own <- own[view$shown, , drop = FALSE]
  }
  mean <- rbind(pick(layout$shared) * plan$scaling$shared$factors, own)
  rbind(
    mean[view$order, , drop = FALSE], pick(layout$carry),
    unscaling(plan$scaling["precision"], as.character(plan$precision_names)) %*%
      pick(layout$precision)
  )
}

view_names <- function(view, frame) {
  rows <- view$rows
  make.unique(c(
    paste0(
      ifelse(is.na(rows$part), "", paste0(rows$part, ":")), rows$term,
      ifelse(is.na(rows$wrt), "", paste0("[", rows$wrt, "]"))
    ),
    sprintf("carry[%s]", names(frame$carry)),
    sprintf("(phi):%s", frame$plan$precision_names)
  ))
}

coefficient_view <- function(frame, model) {
  regression_view(frame, model, coordinates = model$name == "coda")
}

# The estimates in a view. An aliased parameter's row is NA; the base's is 0.
view_estimates <- function(solution, view, frame, model) {
  layout <- regression_layout(frame)
  parameters <- replace(solution$parameters, layout$carry, frame$carry)
  map <- function(x) map_parameters(x, view, frame, layout)
  mapped <- map(cbind(parameters, solution$scale * solution$inverse))
  estimate <- stats::setNames(mapped[, 1], view_names(view, frame))
  vcov <- map(t(mapped[, -1, drop = FALSE]))
  aliased <- aliased_rows(solution, view, frame, model, layout)
  estimate[aliased] <- vcov[aliased, ] <- vcov[, aliased] <- NA
  is_carry <-
    seq_along(estimate) %in% (length(view$order) + seq_along(frame$carry))
  new_estimates(
    estimate, vcov, ifelse(is_carry, 0, -Inf), ifelse(is_carry, 1, Inf),
    df = test_df(solution, model)
  )
}

aliased_rows <- function(solution, view, frame, model, layout) {
  candidates <- c(
    candidate_parameters(frame$plan, layout, model), layout$precision
  )
  lost <- setdiff(candidates, solution$free)
  if (length(lost) == 0) {
    return(integer())
  }
  unit <- diag(layout$size)[, lost, drop = FALSE]
  which(rowSums(abs(plain_map(unit, view, frame, model))) > 1e-12)
}

# Without its centring and scaling, the map shows which parameters a row rests
# on.
plain_map <- function(parameters, view, frame, model) {
  frame$plan$scaling <- lapply(frame$plan$scaling, unscaled)
  view <- regression_view(frame, model, view$coordinates, view$complete)
  map_parameters(parameters, view, frame)
}

unscaled <- function(scaling) {
  scaling$centres[] <- 0
  scaling$factors[] <- 1
  scaling
}

# The degrees of freedom of t; infinite where no scale is estimated.
test_df <- function(solution, model) {
  if (!is.null(solution$random)) {
    return(Inf)
  }
  if (model$name == "coda") {
    return(solution$df_residual / (solution$design$width - 1))
  }
  scaled <- model$name == "mci" || is.character(model$dispersion)
  if (scaled) solution$df_pooled %||% solution$df_residual else Inf
}

#' The attraction form, and the form in the simplex
#'
#' In every share regression, a part's expected share is its attraction over the
#' sum of the attractions in its set. `attraction_form()` lists what the logs of
#' the attractions add up from, and `predict(fit, type = "attraction")` gives
#' their values. `simplex_form()` writes the same as operations on compositions:
#' equations 4 and 9 of Morais et al. (2016).
#'
#' Neither depends on the basis of [share_coda()]. There, and with cross
#' effects, each effect adds up to 0 over the parts. Otherwise a term that is
#' the same for all parts is 0 for the base, except in the common Dirichlet
#' form.
#'
#' @param fit A share regression; for `simplex_form()`, from [share_mci()] or
#'   [share_coda()].
#' @return `attraction_form()` gives a data frame of `part` (`NA` for a slope
#'   that all share), `term`, `wrt` (the part whose value of the term acts, if
#'   that is not its own), `estimate` and `std.error`.
#'
#'   `simplex_form()` gives a list. The expected shares are the composition `a`,
#'   perturbed by each row of `b` to the power of its term, and by the product
#'   of each element of `B` with its term's composition. A term that varies
#'   between parts is the log of that composition: `log(price)` stands for the
#'   prices. In `B`, a number is a power, and a matrix is for [share_product()]:
#'   it has a row for each part of the response, and so is the transpose of the
#'   paper's.
#' @inherit share_regression references
#' @examples
#' fit <- share_mci(
#'   units | week ~ log(price) + display, canned_tuna, part = "brand"
#' )
#' attraction_form(fit)
#' simplex_form(fit)
#' simplex_form(share_coda(cbind(drivers, front, rear) ~ law, road_casualties))
#' @export
attraction_form <- function(fit) {
  fit <- check_regression(fit)
  view <- regression_view(
    fit$frame, fit$settings, complete = TRUE
  )
  estimates <- view_estimates(fit$solution, view, fit$frame, fit$settings)
  rows <- seq_along(view$order)
  new_table(c(view$rows, list(
    estimate = unname(estimates$estimate[rows]),
    std.error = unname(sqrt(pmax(diag(estimates$vcov)[rows], 0)))
  )))
}

#' @rdname attraction_form
#' @export
simplex_form <- function(fit) {
  fit <- check_class(
    fit, c("share_mci", "share_coda"), "a fit from share_mci() or share_coda()"
  )
  table <- attraction_form(fit)
  parts <- fit$frame$form$parts
  terms <- split_in_order(table, table$term)
  regressors <- fit$frame$plan$regressors
  matrix_like <- vapply(terms, function(rows) {
    anyNA(rows$part) || !anyNA(rows$wrt) ||
      rows$term[1] %in% regressors$name[!regressors$by_set]
  }, TRUE)
  logs <- vapply(terms[!matrix_like], `[[`, numeric(length(parts)), "estimate")
  compositions <- close_logs(
    t(
      array(
        logs, c(length(parts), sum(!matrix_like)),
        list(parts, names(terms)[!matrix_like])
      )
    )
  )
  intercept <- rownames(compositions) == "(Intercept)"
  list(
    a = if (any(intercept)) compositions[intercept, ],
    b = compositions[!intercept, , drop = FALSE],
    B = lapply(terms[matrix_like], effect_matrix, parts)
  )
}

effect_matrix <- function(rows, parts) {
  if (anyNA(rows$part)) {
    return(rows$estimate)
  }
  wrt <- ifelse(is.na(rows$wrt), rows$part, rows$wrt)
  effects <- matrix(
    0, length(parts), length(unique(wrt)), dimnames = list(parts, unique(wrt))
  )
  replace(effects, cbind(rows$part, wrt), rows$estimate)
}
