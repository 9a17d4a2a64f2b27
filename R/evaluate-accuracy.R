#' How close predicted shares come
#'
#' The measures of section 4.3 of Morais et al. (2016).
#'
#' * `R2T` is the total variance of the predictions over that of the data. It
#'   can exceed 1.
#' * `R2A` is 1 less the squared Aitchison distances to the predictions over
#'   those to the data's centre. It can be negative.
#' * `KL` is the Kullback-Leibler divergence, and `KLC` its compositional form.
#'   Both are sums over the sets.
#' * `RMSE` is the root of the mean squared error over all sets and parts; the
#'   paper does not define it.
#'
#' All sets count equally, whatever a fit's weights. Each set is closed over the
#' parts that have both values. `R2T`, `R2A` and `KLC` take logs, and so use
#' only the parts that are positive in both.
#'
#' @param observed,predicted Amounts or shares: matrices or data frames with a
#'   row for each set and `NA` for an absent part, matched by their column
#'   names; or vectors of long data. `observed` may instead be a share
#'   regression, to judge its fitted shares.
#' @param set,part For long data, vectors that give each value's set and part.
#' @return A named numeric vector of the five measures.
#' @inherit share_regression references
#' @examples
#' early <- canned_tuna$week <= 300
#' fit <- share_mci(
#'   units | week ~ log(price), canned_tuna[early, ], part = "brand"
#' )
#' share_accuracy(fit)
#' late <- canned_tuna[!early, ]
#' share_accuracy(late$units, predict(fit, late), late$week, late$brand)
#' @export
share_accuracy <- function(observed, predicted, set = NULL, part = NULL) {
  if (inherits(observed, "share_regression") && missing(predicted)) {
    fit <- check_format(observed)
    return(
      accuracy_measures(
        regression_shares(fit, TRUE), regression_shares(fit, FALSE)
      )
    )
  }
  check_given(predicted = missing(predicted))
  if (!is.null(set) || !is.null(part)) {
    observed <- spread_long(observed, set, part, "observed")
    predicted <- spread_long(predicted, set, part, "predicted")
  } else if (is.null(dim(observed))) {
    abort("argument", "For vectors, give {.arg set} and {.arg part}. One set is
      a matrix of one row.")
  }
  both <- align_rows(
    as_composition(observed, FALSE, "observed"),
    as_composition(predicted, FALSE, "predicted"), "predicted"
  )
  accuracy_measures(both$x, both$y)
}

spread_long <- function(values, set, part, arg) {
  values <- plain_numbers(values)
  set <- plain_key(set)
  part <- merge_labels(plain_key(part))
  if (!is.numeric(values) || any(lengths(list(set, part)) != length(values)) ||
    anyNA(set) || anyNA(part)) {
    abort(
      "shape",
      "{.arg {arg}} must be numbers, with a {.arg set} and a {.arg part} for
       each."
    )
  }
  cells <- cbind(match(set, unique(set)), match(part, unique(part)))
  if (anyDuplicated(cells[, 1] + max(cells[, 1]) * cells[, 2])) {
    abort("duplicate", "A part appears more than once in a set.")
  }
  replace(matrix(NA_real_, max(cells[, 1]), max(cells[, 2])), cells, values)
}

accuracy_measures <- function(observed, predicted) {
  unknown <- is.na(observed + predicted)
  observed <- close_rows(replace(observed, unknown, NA))
  predicted <- close_rows(replace(predicted, unknown, NA))
  if (all(is.na(observed + predicted))) {
    abort("too_few_sets", "No set has both observed and predicted shares.")
  }
  positive <- observed > 0 & predicted > 0
  logs <- lapply(
    list(observed, predicted), function(x) log(ifelse(positive, x, NA))
  )
  errors <- logs[[1]] - logs[[2]]
  errors <- errors - rowMeans(errors, na.rm = TRUE)
  sizes <- rowSums(!is.na(errors))
  total <- centred_squares(logs[[1]])
  total[total < 1e-20] <- NA
  spread <- log(
    rowMeans(exp(errors), na.rm = TRUE) * rowMeans(exp(-errors), na.rm = TRUE)
  )
  c(
    R2T = centred_squares(logs[[2]]) / total,
    R2A = 1 - sum(errors^2, na.rm = TRUE) / total,
    KL = sum(
      (observed * log(observed / predicted))[which(observed > 0)], na.rm = TRUE
    ),
    KLC = if (any(sizes > 1)) sum(sizes / 2 * spread, na.rm = TRUE) else NA,
    RMSE = sqrt(mean((observed - predicted)^2, na.rm = TRUE))
  )
}

# The squared Aitchison distances to the centre. With absent parts, the centre
# is the composition that makes them least.
centred_squares <- function(logs) {
  present <- 1 * !is.na(logs)
  centred <- logs - rowMeans(logs, na.rm = TRUE)
  laplacian <- diag(colSums(present)) -
    crossprod(present / sqrt(pmax(rowSums(present), 1)))
  centre <- qr.coef(qr(laplacian), colSums(centred, na.rm = TRUE))
  gaps <- centred - rep(replace(centre, is.na(centre), 0), each = nrow(logs))
  sum((gaps - rowMeans(gaps, na.rm = TRUE))^2, na.rm = TRUE)
}
