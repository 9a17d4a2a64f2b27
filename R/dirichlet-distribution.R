#' The Dirichlet distribution
#'
#' Its density, random draws and moments. The work is done on log shares, so it
#' holds for alphas so small that the shares underflow, and for very large ones.
#'
#' @param x A numeric vector (one composition), or a matrix, data frame or
#'   [shares()] object with a row for each. Rows are closed to 1 first.
#' @param alpha Positive numbers: a vector with one for each part or, except in
#'   `dirichlet_moments()`, a matrix with a row for each composition. Named
#'   parts are matched by name.
#' @param log A logical: whether to give the log of the density, or of the drawn
#'   shares.
#' @param log_shares A logical: whether `x` holds logs.
#' @param n A whole number of draws.
#' @param scale Which moments: of the `"share"`s, of their `"log"`s, or of their
#'   `"alr"` or `"clr"` coordinates (Proposition 1 of Zheng and Chen).
#' @param base The name or position of the base part of `"alr"`; by default the
#'   last.
#' @return `dirichlet_density()` gives a number for each row, `NA` where it has
#'   a missing value. `dirichlet_draw()` gives a matrix with `n` rows, and
#'   `dirichlet_moments()` a list of the `mean` and the `covariance`.
#' @seealso [dirichlet_link()]
#' @inherit share_darma references
#' @examples
#' alpha <- c(coal = 2, gas = 5, wind = 3)
#' x <- dirichlet_draw(4, alpha)
#' dirichlet_density(x, alpha)
#' dirichlet_moments(alpha, "alr")
#'
#' # These shares are too small for a double, but their logs are not
#' dirichlet_draw(2, c(0.0001, 1), log = TRUE)
#' @export
dirichlet_density <- function(x, alpha, log = FALSE, log_shares = FALSE) {
  check_flag(log)
  logs <- if (check_flag(log_shares)) {
    as_rows(x, "x")
  } else {
    base::log(check_some_positive(as_composition(x, FALSE), 0))
  }
  both <- align_rows(logs, check_alpha(alpha), "alpha")
  sums <- rowSums(both$x) + rowSums(both$y)
  density <- stats::setNames(rep(NA_real_, length(sums)), rownames(both$x))
  inside <- is.finite(sums)
  density[inside] <- cpp_dirichlet_density(
    both$x[inside, , drop = FALSE], both$y[inside, , drop = FALSE],
    thread_count()
  )
  for (i in which(sums == -Inf)) {
    density[i] <- edge_density(both$x[i, , drop = FALSE], both$y[i, ])
  }
  if (log) density else exp(density)
}

# Where a share is 0, the log density is finite only if that part's alpha is 1.
# Where its limit depends on the way there, it is taken as minus infinity.
edge_density <- function(logs, alpha) {
  powers <- ((alpha - 1) * log(close_logs(logs)))[alpha != 1]
  if (any(powers == -Inf)) {
    return(-Inf)
  }
  if (any(powers == Inf)) {
    return(Inf)
  }
  # With alphas of 1, the density is flat toward that edge.
  cpp_dirichlet_density(pmax(logs, max(logs) - 1000), rbind(alpha), 1)
}

#' @rdname dirichlet_density
#' @export
dirichlet_draw <- function(n, alpha, log = FALSE) {
  n <- check_count(n, 0)
  check_flag(log)
  alpha <- check_alpha(alpha, missing = FALSE)
  if (!nrow(alpha) %in% c(1, n)) {
    abort("shape", "{.arg alpha} has {nrow(alpha)} rows but {.arg n} is {n}.")
  }
  check_draw_size(n, 1, ncol(alpha))
  logs <- cpp_dirichlet_draw(repeat_rows(alpha, n), draw_seed(), thread_count())
  colnames(logs) <- colnames(alpha)
  if (log) logs else exp(logs)
}

#' @rdname dirichlet_density
#' @export
dirichlet_moments <- function(alpha, scale = "share", base = NULL) {
  check_choice(scale, c("share", "log", "alr", "clr"))
  rows <- check_alpha(alpha, missing = FALSE)
  if (nrow(rows) != 1) {
    abort_argument("alpha", "a vector", alpha)
  }
  parts <- colnames(rows)
  base <- match_base(base, part_names(rows))
  alpha <- c(rows)
  tau <- sum(alpha)
  if (scale == "share") {
    mean <- alpha / tau
    covariance <- (diag(mean) - tcrossprod(mean)) / (tau + 1)
  } else {
    map <- diag(length(alpha))
    if (scale == "clr") {
      map <- centre_rows(map)
    } else if (scale == "alr") {
      map[, base] <- -1
      map <- map[-base, , drop = FALSE]
      parts <- parts[-base]
    }
    terms <- cpp_gamma_terms(c(tau, alpha))
    # Only the logs themselves feel the total; it cancels in a log-ratio.
    total <- terms[1, ] * (scale == "log")
    mean <- drop(map %*% terms[-1, 2]) - total[2]
    covariance <- map %*% (terms[-1, 3] * t(map)) - total[3]
  }
  names(mean) <- parts
  dimnames(covariance) <- if (!is.null(parts)) list(parts, parts)
  list(mean = mean, covariance = covariance)
}

# The range keeps the reciprocal of alpha cubed, and the alphas' sum, finite.
check_alpha <- function(alpha, missing = TRUE) {
  rows <- as_rows(alpha, "alpha")
  if (ncol(rows) < 2) {
    abort("too_few_parts", "{.arg alpha} needs at least two parts.")
  }
  wrong <- rows < 1e-100 | rows > 1e100 | (!missing & is.na(rows))
  if (any(wrong, na.rm = TRUE)) {
    abort("argument", "{.arg alpha} must be positive, from 1e-100 to 1e100, but
      is not in {name_rows(wrong)}.")
  }
  rows
}

#' The digamma link of the Dirichlet distribution
#'
#' `dirichlet_link()` gives the expected log-ratios,
#' `digamma(alpha[i]) - digamma(alpha[base])`. `dirichlet_link_inv()` finds the
#' one set of alphas that has given expected log-ratios and adds up to `tau`.
#'
#' The inverse is tested to a relative 1e-10 for `tau` from 0.01 to 1e8,
#' log-ratios up to 700 in size, and 2 to 200 parts.
#'
#' @param alpha Positive numbers: a vector, or a matrix with a row for each
#'   distribution.
#' @param eta A numeric vector or matrix of expected log-ratios, none beyond
#'   1e50 in size.
#' @param tau A positive number from 1e-8 to 1e14, or one for each row.
#' @inheritParams share_alr
#' @return A numeric vector if `alpha` or `eta` was one and `tau` one number, or
#'   else a matrix.
#' @inherit share_darma references
#' @examples
#' alpha <- dirichlet_link_inv(c(-8, 0.3), tau = 50)
#' alpha
#' dirichlet_link(alpha)
#' @export
dirichlet_link <- function(alpha, base = NULL) {
  logs <- digamma(check_alpha(alpha))
  alr_of_logs(logs, base, like = alpha)
}

#' @rdname dirichlet_link
#' @export
dirichlet_link_inv <- function(eta, tau, base = NULL, parts = NULL) {
  logs <- logs_of_alr(eta, base, parts, "eta")
  if (any(abs(logs) > 1e50, na.rm = TRUE)) {
    abort_argument("eta", "at most 1e50 in size", eta)
  }
  tau <- plain_numbers(tau)
  if (!is.numeric(tau) || !isTRUE(all(tau >= 1e-8 & tau <= 1e14))) {
    abort_argument("tau", "from 1e-8 to 1e14", tau)
  }
  if (nrow(logs) == 1) {
    logs <- repeat_rows(logs, length(tau))
  }
  if (!length(tau) %in% c(1, nrow(logs))) {
    abort("shape", "{.arg tau} needs one value, or one for each row.")
  }
  known <- !is.na(rowSums(logs))
  logs[!known, ] <- NA
  logs[known, ] <- cpp_dirichlet_invert(
    logs[known, , drop = FALSE], rep_len(tau, nrow(logs))[known], thread_count()
  )
  if (length(tau) == 1) like_input(logs, eta) else logs
}
