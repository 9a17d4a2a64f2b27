#' Arithmetic on the simplex
#'
#' `share_close()` scales each row to a constant sum. Perturbation
#' (`share_perturb()`) multiplies compositions part by part, and powering
#' (`share_power()`) raises each part to a power: they are the simplex's
#' addition and scalar multiplication. `share_product()` is the compositional
#' matrix product, whose part `i` is `prod(x ^ coefficients[i, ])`. Every result
#' is closed.
#'
#' `share_close()` closes a row with `NA` over its observed parts. In the other
#' functions such a row gives `NA`.
#'
#' @inheritParams share_alr
#' @param y Like `x`, with the same parts. Either may be a single row, which is
#'   then used for every row of the other. Named parts are matched by name.
#' @param total A positive number, the sum of each row.
#' @param power A number, or a numeric vector with one for each row.
#' @param coefficients A numeric matrix with a column for each part of `x` and a
#'   row for each part of the result. The scale of `x` does not matter when its
#'   rows add up to 0; `x` is closed first.
#' @return A numeric vector if the inputs were vectors, or else a matrix.
#' @examples
#' before <- share_close(c(coal = 20, gas = 50, wind = 30))
#' share_perturb(before, c(coal = 0.9, gas = 1, wind = 1.2))
#' share_power(before, 2)
#' share_product(diag(3) - 1 / 3, before)
#' @export
share_perturb <- function(x, y) {
  both <- align_rows(as_composition(x, FALSE), as_composition(y, FALSE))
  like_input(close_logs(check_some_positive(log(both$x) + log(both$y))), x, y)
}

#' @rdname share_perturb
#' @export
share_power <- function(x, power) {
  power <- plain_numbers(power)
  if (!is.numeric(power) || length(power) == 0 || !all(is.finite(power))) {
    abort_argument("power", "finite numbers", power)
  }
  logs <- log(as_composition(x, positive = any(power <= 0)))
  if (nrow(logs) == 1) {
    logs <- repeat_rows(logs, length(power))
  }
  if (!length(power) %in% c(1, nrow(logs))) {
    abort_argument("power", "one number, or one for each row", power)
  }
  result <- close_logs(check_some_positive(logs * as.vector(power)))
  if (length(power) == 1) like_input(result, x) else result
}

#' @rdname share_perturb
#' @export
share_product <- function(coefficients, x) {
  logs <- log(close_rows(as_composition(x)))
  weights <- as_rows(coefficients, "coefficients")
  if (ncol(weights) != ncol(logs) || nrow(weights) < 2) {
    abort("shape", "{.arg coefficients} needs {ncol(logs)} columns, one for each
      part, and at least two rows.")
  }
  order <- order_of_parts(colnames(logs), colnames(weights), "coefficients")
  like_input(close_logs(tcrossprod(logs, weights[, order])), x)
}

#' @rdname share_perturb
#' @export
share_close <- function(x, total = 1) {
  check_number(total, 0, Inf, open = TRUE)
  amounts <- check_some_positive(as_composition(x, FALSE), nothing = 0)
  like_input(total * close_rows(amounts), x)
}

check_some_positive <- function(x, nothing = -Inf) {
  empty <- which(
    rowSums(x > nothing, na.rm = TRUE) == 0 & rowSums(!is.na(x)) > 0
  )
  if (length(empty) > 0) {
    abort("zero", "No part is positive in row {enumerate(empty)}, so it cannot
      be closed.")
  }
  x
}

#' Aitchison's geometry
#'
#' The inner product, norm and distance are the Euclidean ones of the clr
#' coordinates. The centre of a sample is its closed geometric mean, and its
#' total variance the sum of the variances of the clr coordinates, with divisor
#' `n - 1`.
#'
#' @inheritParams share_perturb
#' @param y Like `x`, with the same parts; either may be a single row. In
#'   `share_distance()`, `NULL` asks for the distances between the rows of `x`.
#' @return `share_inner()`, `share_norm()` and `share_distance()` give a number
#'   for each row, or a [dist] object when `y` is `NULL`. `share_centre()` gives
#'   a composition, and `share_total_variance()` a number. A row with `NA` gives
#'   `NA`.
#' @examples
#' x <- road_casualties[c("drivers", "front", "rear")]
#' share_centre(x)
#' share_total_variance(x)
#' head(share_distance(x, share_centre(x)))
#' share_inner(c(1, 2, 3), c(3, 2, 1))
#' @export
share_inner <- function(x, y) {
  both <- align_rows(clr_rows(x), clr_rows(y))
  rowSums(both$x * both$y)
}

#' @rdname share_inner
#' @export
share_norm <- function(x) {
  sqrt(rowSums(clr_rows(x)^2))
}

#' @rdname share_inner
#' @export
share_distance <- function(x, y = NULL) {
  if (is.null(y)) {
    return(stats::dist(clr_rows(x)))
  }
  both <- align_rows(clr_rows(x), clr_rows(y))
  sqrt(rowSums((both$x - both$y)^2))
}

#' @rdname share_inner
#' @export
share_centre <- function(x) {
  close_logs(t(colMeans(check_rows(clr_rows(x), 1))))[1, ]
}

#' @rdname share_inner
#' @export
share_total_variance <- function(x) {
  sum(apply(check_rows(clr_rows(x), 2), 2, stats::var))
}

clr_rows <- function(x, arg = rlang::caller_arg(x)) {
  centre_rows(log(as_composition(x, arg = arg)))
}

check_rows <- function(x, least) {
  if (nrow(x) < least) {
    abort("too_few_periods", "{.arg x} needs at least {least} row{?s}.")
  }
  x
}
