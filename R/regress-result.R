# A regression's solution as a fit, and what the shared verbs need of it.

new_share_regression <- function(solution, frame, model, arguments) {
  frame$carry <- solution$carry %||% frame$carry
  view <- coefficient_view(frame, model)
  estimates <- view_estimates(solution, view, frame, model)
  warn_aliased(estimates$estimate)
  diverging <- diverging_coefficients(solution, view, frame, model)
  if (length(diverging) > 0) {
    warn("separation", c(
      "No finite value fits best for {quoted(diverging)}: a part is never, or
       always, chosen in some group.",
      i = "Merge parts or levels, or drop the term."
    ))
  } else if (!solution$converged) {
    warn("convergence", c(
      "The fit did not converge.",
      i = if (is.null(frame$random)) {
        "The model may have too many terms for these data."
      } else {
        "The groups may have too few sets for so many random effects."
      }
    ))
  }
  if ("." %in% all.vars(arguments$formula)) {
    sides <- lapply(side_blueprints(frame), function(x) x$terms[[2]])
    frame$formula[[3]] <- arguments$formula[[3]] <- join_calls(sides, "|")
  }
  solution[c("information", "gram_inverse", "step")] <- NULL
  design <- solution$design
  ratios <- design$width - 1
  fitter <- paste0("share_", model$name)
  fit <- new_fit(
    c(fitter, "share_regression"),
    fitter = fitter, arguments = arguments, model = model$name,
    title = regression_title(frame, model), estimates = estimates,
    log_lik = solution$log_lik,
    df = length(solution$free) + sum(solution$random$variances) +
      switch(
        model$kind, centred = 1, correlated = ratios * (ratios + 1) / 2, 0
      ),
    nobs = length(design$sets),
    converged = solution$converged,
    y = NULL, fitted = NULL, frame = frame, settings = model,
    solution = solution
  )
  with_cluster_hints(fit)
}

diverging_coefficients <- function(solution, view, frame, model) {
  if (!isTRUE(solution$diverging)) {
    return(character())
  }
  step <- plain_map(cbind(solution$step), view, frame, model)
  raw <- map_parameters(cbind(solution$step), view, frame)
  intercept <- which(view$rows$term == "(Intercept)")
  step[intercept] <- raw[intercept]
  view_names(view, frame)[abs(step) > 0.01]
}

regression_title <- function(frame, model) {
  varying <- length(frame$plan$crossed) + length(frame$plan$shared) +
    sum(!frame$plan$regressors$by_set) > 0
  title <- switch(model$name,
    mnl = if (varying) "Conditional logit" else "Multinomial logit",
    mci = paste0(
      "Attraction model", if (varying) paste(" with", model$effects, "effects"),
      if (model$kind == "centred") ", by OLS" else ", by GLS"
    ),
    dirichlet = paste0(
      "Dirichlet regression",
      if (length(frame$plan$crossed) > 0) " with cross effects",
      ", in the ", model$kind, " form"
    ),
    coda = "Compositional regression"
  )
  paste0(title, if (!is.null(frame$random)) ", with random effects")
}

regression_fit_details <- function(fit) {
  solution <- fit$solution
  model <- fit$settings
  form <- fit$frame$form
  sizes <- range(set_sizes(solution$design, solution$design$sets))
  effects <- attraction_form(fit)
  mixed <- is_mixed(fit)
  list(
    extent = c(
      deparse1(fit$arguments$formula),
      sprintf("Random: %s", vapply(fit$arguments$random, deparse1, "")),
      paste(
        count_of(fit$nobs, "set"), "of",
        paste(unique(sizes), collapse = " to "), "parts"
      )
    ),
    measures = c(
      list(
        parameters = length(solution$free),
        df.residual = stats::df.residual(fit)
      ),
      if (model$name == "mnl") {
        list(deviance = solution$deviance, dispersion = solution$scale)
      },
      if (model$kind == "centred") list(sigma = sqrt(solution$scale))
    ),
    blocks = c(effect_blocks(effects, fit), if (mixed) list(VarCorr(fit))),
    tables = if (mixed) list("Random effects" = variance_table(VarCorr(fit))),
    estimates = if (model$name == "coda") {
      view <- regression_view(fit$frame, model, complete = TRUE)
      view_estimates(solution, view, fit$frame, model)
    },
    notes = c(
      if (form$paired) {
        sprintf(
          "The count is %s, and its set %s.", form$count, names(form$keys)[1]
        )
      },
      normalisation_note(fit), if (mixed) random_notes(fit), scale_note(fit)
    )
  )
}

# The slopes that all parts share; a table with a row for each part; a matrix
# for each term with cross effects; and the rest.
effect_blocks <- function(effects, fit) {
  parts <- fit$frame$form$parts
  shared <- is.na(effects$part)
  plain <- effects[!shared & is.na(effects$wrt), ]
  table <- matrix(
    NA_real_, length(parts), length(unique(plain$term)),
    dimnames = list(parts, unique(plain$term))
  )
  table[cbind(plain$part, plain$term)] <- plain$estimate
  crossed <- effects[!is.na(effects$wrt), ]
  matrices <- lapply(split_in_order(crossed, crossed$term), function(rows) {
    effects <- effect_matrix(rows, parts)
    names(dimnames(effects)) <- c("on", paste(rows$term[1], "of"))
    effects
  })
  others <- length(fit$frame$carry) + length(fit$frame$plan$precision_names)
  blocks <- c(
    list(
      stats::setNames(effects$estimate[shared], effects$term[shared]), table
    ),
    matrices, list(utils::tail(coef(fit), others))
  )
  blocks[lengths(blocks) > 0]
}

normalisation_note <- function(fit) {
  model <- fit$settings
  if (model$kind == "common") {
    return("Coefficients are on the log of each part's alpha.")
  }
  if (model$sums_to_zero) {
    return(
      "Effects are on the centred log shares, and add up to 0 over the parts."
    )
  }
  if (any(fit$frame$plan$regressors$by_set)) {
    paste0("The base is ", fit$frame$form$parts[model$base], ".")
  }
}

scale_note <- function(fit) {
  solution <- fit$solution
  dispersion <- fit$settings$dispersion
  if (fit$settings$kind == "centred") {
    return(paste0(
      "Residual standard error ", significant(sqrt(solution$scale), 3),
      if (!is_mixed(fit)) {
        paste(" on", count_of(solution$df_residual, "degree"), "of freedom")
      }, "."
    ))
  }
  if (is.null(dispersion)) {
    return(NULL)
  }
  if (!identical(dispersion, 1)) {
    method <- if (is.character(dispersion)) dispersion else "fixed"
    return(
      sprintf("Dispersion %s (%s).", significant(solution$scale, 3), method)
    )
  }
  df <- solution$df_residual
  excess <- solution$pearson
  if (!isTRUE(fit$frame$form$choices) && df > 0 &&
    excess > max(1.2, stats::qchisq(0.999, df) / df)) {
    sprintf(
      "The counts vary %s times as much as a multinomial allows, so the standard
      errors are about %s times too small. Use dispersion = \"pearson\".",
      significant(excess, 3), significant(sqrt(excess), 2)
    )
  }
}

#' @importFrom stats deviance
#' @export
deviance.share_regression <- function(object, ...) {
  object <- check_format(object)
  solution <- object$solution
  switch(object$settings$kind,
    multinomial = solution$deviance,
    centred = solution$squares,
    -2 * object$log_lik
  )
}

#' @importFrom stats sigma
#' @export
sigma.share_regression <- function(object, ...) {
  object <- check_format(object)
  if (object$settings$kind != "centred") {
    abort("argument", "Only {.fn share_mci} by OLS has a single sigma.")
  }
  sqrt(object$solution$scale)
}

#' @importFrom stats df.residual
#' @export
df.residual.share_regression <- function(object, ...) {
  object <- check_format(object)
  df <- object$solution$df_pooled %||% object$solution$df_residual
  if (object$settings$name == "coda" && !is_mixed(object)) {
    object$estimates$df
  } else {
    df
  }
}

# sandwich::vcovCL() drops the rows in `na.action` from a cluster that is as
# long as the data. For a cluster formula, it evaluates the `call`'s data in the
# environment of formula(). Both ways must lead to one row for each set.
with_cluster_hints <- function(fit) {
  design <- fit$solution$design
  rows <- first_rows(design, design$sets)
  if (length(rows) < nrow(fit$frame$data) && !is.unsorted(rows)) {
    fit$na.action <- seq_len(nrow(fit$frame$data))[-rows]
    class(fit$na.action) <- "omit"
  }
  fit$call <- call(
    fit$fitter, data = quote(.sets), na.action = quote(stats::na.pass)
  )
  fit
}
