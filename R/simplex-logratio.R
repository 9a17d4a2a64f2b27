#' Log-ratio coordinates and their inverses
#'
#' `share_alr()` gives the log of each part's ratio to a base part,
#' `share_clr()` the log of its ratio to the geometric mean, and `share_ilr()`
#' coordinates in an orthonormal basis. The `_inv()` forms lead back to shares.
#'
#' The scale of a row does not matter. A zero is an error, since it has no
#' logarithm: see [share_replace_zeros()]. A coordinate that involves an `NA`
#' is `NA`. Coordinates remember their parts, base and basis in the attribute
#' `"coordinates"`, which the inverse uses unless told otherwise; subsetting
#' drops it. Those of package compositions are read likewise. Known coordinates
#' are an error where shares are wanted, and in the inverse of another kind.
#'
#' @param x A numeric vector (one composition), or a matrix, data frame or
#'   [shares()] object with a row for each.
#' @param z A numeric vector or matrix of coordinates.
#' @param base The name or position of the base part; by default the last.
#' @param basis `"helmert"` (the default, as in package compositions),
#'   `"pivot"`, or a matrix that [share_basis()] accepts.
#' @param parts A character vector: the names of all the parts.
#' @return A numeric vector if the input was one, or else a matrix.
#' @examples
#' x <- c(coal = 20, gas = 50, wind = 30)
#' share_alr(x, base = "gas")
#' share_clr(x)
#' z <- share_ilr(x, basis = "pivot")
#' share_ilr_inv(z)
#' @export
share_alr <- function(x, base = NULL) {
  alr_of_logs(log(as_composition(x)), base, like = x)
}

alr_of_logs <- function(logs, base, like) {
  base <- match_base(base, part_names(logs))
  z <- like_input(logs[, -base, drop = FALSE] - logs[, base], like)
  structure(z, coordinates = new_coordinates(colnames(logs), base))
}

#' @rdname share_alr
#' @export
share_alr_inv <- function(z, base = NULL, parts = NULL) {
  like_input(close_logs(logs_of_alr(z, base, parts, "z")), z)
}

# The log-ratios with a column of zeros for the base.
logs_of_alr <- function(z, base, parts, arg) {
  known <- coordinates_for(z, "alr", !is.null(base), arg)
  ratios <- as_rows(z, arg)
  size <- ncol(ratios) + 1
  parts <- check_part_count(parts %||% known$parts, size)
  if (is.null(parts) && rlang::is_string(base) && !is.null(colnames(ratios))) {
    parts <- c(colnames(ratios), base)
  }
  base <- match_base(base %||% known$base, parts %||% character(size))
  logs <- matrix(0, nrow(ratios), size)
  rownames(logs) <- rownames(ratios)
  colnames(logs) <- parts
  logs[, -base] <- ratios
  logs
}

#' @rdname share_alr
#' @export
share_clr <- function(x) {
  like_input(clr_rows(x), x)
}

#' @rdname share_alr
#' @export
share_clr_inv <- function(z) {
  coordinates_for(z, "clr")
  like_input(close_logs(as_rows(z, "z")), z)
}

#' @rdname share_alr
#' @export
share_ilr <- function(x, basis = "helmert") {
  # A plain matrix is checked on the way, and so is read only once.
  plain <- is.double(x) && is.matrix(x) && !is.object(x) && ncol(x) > 1 &&
    !holds_coordinates(x)
  values <- if (plain) x else as_composition(x) + 0
  parts <- colnames(values)
  helmert <- identical(basis %||% "helmert", "helmert")
  basis <- share_basis(parts %||% ncol(values), basis)
  z <- cpp_ilr(values, if (helmert) numeric() else basis, thread_count())
  if (is.null(z)) {
    z <- clr_rows(x) %*% basis
  }
  dimnames(z) <- list(rownames(values), colnames(basis))
  if (length(dim(x)) < 2) {
    z <- like_input(z, x)
  }
  attr(z, "coordinates") <- new_coordinates(parts, basis = basis)
  z
}

#' @rdname share_alr
#' @export
share_ilr_inv <- function(z, basis = NULL, parts = NULL) {
  known <- coordinates_for(z, "ilr", !is.null(basis))
  coordinates <- as_rows(z, "z")
  size <- ncol(coordinates) + 1
  parts <- check_part_count(parts %||% known$parts, size)
  basis <- share_basis(parts %||% size, basis %||% known$basis)
  like_input(close_logs(tcrossprod(coordinates, basis)), z)
}

new_coordinates <- function(parts, base = NULL, basis = NULL) {
  known <- list(parts = parts, base = base, basis = basis)
  structure(known, class = "share_coordinates")
}

#' @export
print.share_coordinates <- function(x, ...) {
  base <- if (is.null(x$parts)) paste("part", x$base) else x$parts[x$base]
  cat(if (is.null(x$base)) "<ilr>\n" else paste0("<alr to ", base, ">\n"))
  invisible(x)
}

check_part_count <- function(parts, size) {
  if (!is.null(parts) && (!is.character(parts) || length(parts) != size)) {
    abort_argument("parts", paste("the names of", size, "parts"), parts)
  }
  parts
}
