#' Random effects in the share regressions
#'
#' All four [regressions][share_regression] take `random`, written as in package
#' mclogit: `~ 1 | store` for intercepts, `~ log(price) | store` for slopes as
#' well, `~ 0 + log(price) | store` for slopes alone, `~ 1 | region/store` for
#' nested groups, `~ 1 | store:brand` for combinations, and a list of such for
#' crossed groups. The effects add to the log-attractions, and are normal with a
#' free covariance within each formula.
#'
#' @section What an effect moves:
#' * A group that varies within the sets, such as `store:brand`, moves its own
#'   rows, as in `mclogit()`.
#' * A group that is constant within each set, such as `store`, has an effect
#'   for each part, as in `mblogit()`. These are on the scale of the
#'   coefficients: against the base; in the coordinates of [share_coda()]; or in
#'   the common Dirichlet form, on every part's log alpha. Its slope on a term
#'   that varies between the parts, such as a price, is one that all parts
#'   share.
#' * `catCov = "diagonal"` makes the parts' effects independent, and `"single"`
#'   gives them one covariance too. The base then has effects like any other
#'   part. The default, `"free"`, has `D (D - 1) / 2` variances and correlations
#'   for the intercepts of `D` parts, which needs many more groups than parts.
#'
#' @section Estimation:
#' The likelihood is Laplace's approximation, as in `lme4::glmer()`; for
#' [share_mci()] and [share_coda()] it is exact. It is poor for single choices
#' with only a few in each group, where variances come out too small. There is
#' no PQL, MQL or REML: mclogit's `method` and `estimator` get a message.
#' Standard errors allow for the estimation of the variances, which mclogit's
#' do not.
#'
#' A variance may be estimated as zero, or a correlation as 1 or -1. That is a
#' peak like any other, and the printed fit says so. Intervals and Wald tests
#' use the normal distribution, and are too narrow with fewer than about 20
#' groups. [anova()][anova.share_regression] compares fits by their likelihood
#' ratio; for a variance, its p-value errs on the large side.
#'
#' A `dispersion` in [share_mnl()] divides the counts, so that the effects
#' shrink more. It is estimated from what the effects leave.
#'
#' @section After the fit:
#' `coef()` and `vcov()` keep to the fixed effects. Fitted values, residuals,
#' [elasticities()], [share_scenario()], [cross_validate()] and
#' [predict()][predict.share_regression] use a known group's effects, and allow
#' for their error. A new group has none, and its prediction interval allows for
#' how far groups differ. `simulate()` draws new effects for every group.
#'
#' @param object,x A share regression that was fitted with `random`.
#' @param sigma Not used.
#' @param ... Not used, and an error.
#' @return Both are lists with an element for each term of `random`, named
#'   after its groups.
#'
#'   `ranef()` has data frames of the predicted effects, with a row for each
#'   group. `as.data.frame()` makes one table of `grpvar`, `term`, `grp`,
#'   `condval` and `condsd`, the effect's standard error given the coefficients.
#'
#'   `VarCorr()` has covariance matrices, with the attributes `stddev` and
#'   `correlation`. `as.data.frame()` makes one table of `grp`, `var1`, `var2`,
#'   `vcov` and `sdcor`, as in package lme4.
#' @examples
#' tuna <- transform(canned_tuna, quarter = week %/% 13)
#' fixed <- share_dirichlet(
#'   units | week ~ log(price) + display, tuna,
#'   part = "brand", model = "alternative"
#' )
#' mixed <- update(fixed, random = ~ 1 | brand:quarter)
#' VarCorr(mixed)
#' head(as.data.frame(ranef(mixed)))
#' anova(fixed, mixed)
#' @name random-effects
NULL

#' @importFrom nlme ranef
#' @export
nlme::ranef

#' @importFrom nlme VarCorr
#' @export
nlme::VarCorr

#' @rawNamespace S3method(nlme::fixef, share_regression, coef.share_regression)
NULL

is_mixed <- function(fit) {
  !is.null(fit$frame$random)
}

check_mixed <- function(fit) {
  if (!is_mixed(fit)) {
    abort("argument", "The fit has no random effects. Give {.arg random}, as in
      {.code random = ~ 1 | store}.")
  }
  fit$frame$random
}

#' @rdname random-effects
#' @export
ranef.share_regression <- function(object, ...) {
  check_dots_empty(...)
  object <- check_format(object)
  terms <- check_mixed(object)
  places <- consecutive_blocks(vapply(terms, effect_count, 1))
  tables <- Map(function(term, at) {
    map <- term$map
    groups <- group_count(term)
    positions <- matrix(as.integer(at), ncol(map))
    errors <- effect_errors(object, list(
      positions = positions[, rep(seq_len(groups), each = nrow(map)),
        drop = FALSE
      ],
      values = matrix(t(map), ncol(map), nrow(map) * groups)
    ))
    table <- t(map %*% matrix(object$solution$random$effects[at], ncol(map)))
    rownames(table) <- make.unique(group_names(term))
    structure(
      as.data.frame(table), sd = t(matrix(sqrt(errors$variances), nrow(map)))
    )
  }, terms, places)
  structure(tables, class = "share_ranef")
}

#' @export
print.share_ranef <- function(x, ...) {
  print(unclass(x), ...)
  invisible(x)
}

#' @export
as.data.frame.share_ranef <- function(x, ...) {
  tables <- Map(function(table, name) {
    data.frame(
      grpvar = name, term = rep(names(table), each = nrow(table)),
      grp = rownames(table), condval = unlist(table, use.names = FALSE),
      condsd = c(attr(table, "sd"))
    )
  }, x, names(x))
  do.call(rbind, c(unname(tables), make.row.names = FALSE))
}

#' @rdname random-effects
#' @export
VarCorr.share_regression <- function(x, sigma = 1, ...) {
  check_dots_empty(...)
  x <- check_format(x)
  covariances <- Map(function(term, root) {
    own <- seq_len(nrow(root))
    map <- term$map[own, own, drop = FALSE]
    if (nrow(root) < ncol(term$map)) {
      rownames(map) <- term$regressors
    }
    covariance <- tcrossprod(map %*% root)
    spread <- sqrt(diag(covariance))
    correlation <- covariance / tcrossprod(replace(spread, spread == 0, NA))
    diag(correlation) <- 1
    structure(
      covariance,
      stddev = spread, correlation = pmin(pmax(correlation, -1), 1)
    )
  }, check_mixed(x), x$solution$random$roots)
  structure(covariances, class = "share_varcorr")
}

#' @export
as.data.frame.share_varcorr <- function(x, ...) {
  tables <- Map(function(covariance, name) {
    pairs <- which(lower.tri(covariance), arr.ind = TRUE)
    terms <- rownames(covariance)
    data.frame(
      grp = name, var1 = c(terms, terms[pairs[, 2]]),
      var2 = c(rep(NA_character_, length(terms)), terms[pairs[, 1]]),
      vcov = c(diag(covariance), covariance[pairs]),
      sdcor = c(
        attr(covariance, "stddev"), attr(covariance, "correlation")[pairs]
      )
    )
  }, x, names(x))
  do.call(rbind, c(unname(tables), make.row.names = FALSE))
}

#' @export
print.share_varcorr <- function(x, digits = 3, ...) {
  print(variance_table(x, digits), row.names = FALSE)
  invisible(x)
}

# Correlations are left out if there are too many to fit on a line.
variance_table <- function(covariances, digits = 3) {
  sizes <- vapply(covariances, nrow, 1L)
  spreads <- unlist(lapply(covariances, attr, "stddev"), use.names = FALSE)
  table <- data.frame(
    Group = ifelse(sequence(sizes) == 1, rep(names(sizes), sizes), ""),
    Effect = unlist(lapply(covariances, rownames), use.names = FALSE),
    Std.Dev. = significant(spreads, digits)
  )
  if (max(sizes) %in% 2:7) {
    lines <- unlist(lapply(covariances, function(covariance) {
      correlation <- attr(covariance, "correlation")
      vapply(seq_len(nrow(correlation)), function(i) {
        paste(sprintf("%5.2f", correlation[i, seq_len(i - 1)]), collapse = " ")
      }, "")
    }), use.names = FALSE)
    table$Corr. <- format(lines)
  }
  table
}

random_notes <- function(fit) {
  terms <- fit$frame$random
  groups <- vapply(terms, group_count, 1L)
  counts <- paste(vapply(groups, big_number, ""), "groups of", names(terms))
  singular <- names(terms)[fit$solution$random$singular]
  c(
    paste0(
      "Random effects for ", enumerate(counts), ", by ",
      if (fit$settings$name %in% c("mci", "coda")) {
        "maximum likelihood."
      } else {
        "Laplace's approximation."
      }
    ),
    if (length(singular) > 0) {
      paste0(
        "In ", enumerate(singular), ", the variance of an effect, or of a ",
        "combination of them, is estimated as zero."
      )
    },
    if (min(groups) < 20) {
      "With fewer than 20 groups, intervals are somewhat too narrow."
    }
  )
}
