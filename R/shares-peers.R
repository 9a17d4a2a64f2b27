# What stored coordinates and DirichletReg's data say about themselves.

holds_coordinates <- function(x) {
  inherits(x, "rmult") || inherits(attr(x, "coordinates"), "share_coordinates")
}

# The `kind` of log-ratios in `z`, if that is known, with their `parts` and
# their `base` or `basis`.
stored_coordinates <- function(z) {
  if (inherits(z, "rmult")) {
    return(rmult_coordinates(z))
  }
  if (holds_coordinates(z)) {
    known <- unclass(attr(z, "coordinates"))
    c(known, kind = if (is.null(known$base)) "ilr" else "alr")
  }
}

# Package compositions keeps the data as `orig`, whose rows may be stale, and as
# `V` the matrix that leads back to centred logs.
rmult_coordinates <- function(z) {
  origin <- attr(z, "orig")
  if (is.null(origin) || inherits(origin, c("rcomp", "rplus"))) {
    return(NULL)
  }
  origin <- as_rows(origin, "z")
  size <- ncol(origin)
  back <- unname(attr(z, "V"))
  near <- function(a, b) all(abs(a - b) < 1e-8, na.rm = TRUE)
  values <- as_rows(z, "z")
  known <- list(parts = colnames(origin), zeros = any(origin[] %in% 0))
  if (is.null(back)) {
    centred <- ncol(values) == size && near(rowSums(values), 0)
    return(if (centred) c(known, kind = "clr"))
  }
  if (!identical(c(dim(back), ncol(values)), size - c(0L, 1L, 1L))) {
    return(NULL)
  }
  base <- which.min(rowSums(back))
  if (near(back, diag(size)[, -base] - 1 / size)) {
    c(known, kind = "alr", base = base)
  } else if (near(crossprod(back), diag(size - 1))) {
    c(known, list(kind = "ilr", basis = back))
  }
}

# What `z` remembers, for the inverse of that `kind`. Another kind is an error,
# unless the caller was `told` how to read it.
coordinates_for <- function(z, kind, told = FALSE, arg = "z") {
  known <- stored_coordinates(z)
  if (is.null(known) || known$kind == kind) {
    return(known)
  }
  if (!told) {
    abort("coordinates", c(
      "{.arg {arg}} holds {known$kind} coordinates, not {kind}.",
      i = "Use {.fn share_{known$kind}_inv}."
    ))
  }
}

refuse_coordinates <- function(x, arg) {
  if (holds_coordinates(x)) {
    kind <- stored_coordinates(x)$kind
    abort("coordinates", c(
      "{.arg {arg}} holds coordinates, not amounts or shares.",
      i = if (!is.null(kind)) "{.fn share_{kind}_inv} leads back to the shares."
    ))
  }
  x
}

# One coordinate, named by `value`, is a series like any other.
refuse_coordinate_table <- function(x, part, value) {
  if (!is.null(part) || length(value) == 1) {
    return(invisible())
  }
  tables <- if (is.data.frame(x)) unclass(x) else list(x = x)
  tables <- tables[vapply(tables, holds_coordinates, TRUE)]
  for (j in which(vapply(tables, NCOL, 1) > 1)) {
    if (is.null(value) || any(value %in% part_names(tables[[j]]))) {
      refuse_coordinates(tables[[j]], names(tables)[j])
    }
  }
}

# DR_data() closes the rows, and squeezes them all if one holds a zero. This
# undoes both, but not a squeeze that the user asked for. The attribute with the
# amounts does not follow a tibble's rows, so they are found by their shares.
dirichlet_data_amounts <- function(x) {
  values <- bare_matrix(x)
  original <- as.matrix(attr(x, "Y.original"))
  if (ncol(original) != NCOL(values)) {
    return(values)
  }
  totals <- if (isTRUE(attr(x, "normalized"))) rowSums(original) else 1
  stored <- original / totals
  if (isTRUE(attr(x, "transformed"))) {
    # DR_data()'s own limit for a share that it cannot leave as it is.
    forced <- any(stored < sqrt(.Machine$double.eps), na.rm = TRUE)
    n <- attr(x, "valid_obs")
    stored <- (stored * (n - 1) + 1 / ncol(stored)) / n
    if (!forced) original <- stored * totals
  }
  rows <- original_rows(values, stored, rowSums(original))
  if (!anyNA(rows)) {
    values[] <- original[rows, ]
  }
  values
}

# Which of the `stored` shares each row of the `values` is; NA if it was edited.
original_rows <- function(values, stored, totals) {
  if (isTRUE(all.equal(c(values), c(stored), tolerance = 1e-14))) {
    return(seq_len(nrow(values)))
  }
  key <- function(x) do.call(paste, unname(matrix_columns(signif(x, 12))))
  known <- key(stored)
  rows <- match(key(values), known)
  unclear <- which(abs(totals / totals[match(known, known)] - 1) > 1e-8)
  if (anyNA(rows) || any(known[rows] %in% known[unclear])) {
    inform("stale_totals", c(
      "The rows of the {.fn DR_data} object have changed since it was made, and
       their totals can no longer be told. Using its shares alone.",
      i = "For counts, call {.fn DR_data} again, or give their columns."
    ))
    return(NA)
  }
  rows
}
