#' Look inside an exponential smoothing fit
#'
#' @description
#' * `q_statistics()` gives each period's squared Mahalanobis length of the
#'   errors. Under the model it is chi-square, with a degree of freedom for each
#'   log-ratio present.
#' * `reduced_form()` gives the equivalent VARIMA model.
#' * `ets_states()` gives the states after the last period.
#'
#' @param fit A fit from [share_ets()].
#' @param level A number, the percentage of periods expected below the limit.
#' @param base The name or position of the base part; by default the fit's.
#' @return
#' `q_statistics()` gives a data frame of `time`, `q`, `df`, `limit` and
#'   `inside`, with a row for each period in the likelihood.
#'
#'   `reduced_form()` gives a list. With `z` the log-ratios to `base` less their
#'   regression, and `B` the lag operator, the model is
#'   `(1 - ar[1] B - ...) z = (1 + ma[1] B + ...) e`. The coefficients are
#'   numbers, the same for every log-ratio, and `ar` includes the differences.
#'   `covariance` is that of `e`; `order` is `c(p, d, q)` and `seasonal`
#'   `c(0, D, 0)`. Smoothing parameters of 0 leave common factors on both sides.
#'
#'   `ets_states()` gives a matrix of log-ratios to `base`, with a row for each
#'   part and the columns `level`, `slope` and `season1`, `season2`, ..., where
#'   `season1` applies to the first period after the data.
#' @inherit share_ets references
#' @examples
#' fit <- share_ets(Seatbelts[, c("drivers", "front", "rear")])
#' subset(q_statistics(fit, level = 99), !inside)
#' reduced_form(update(fit, model = "trend", season = "none"))
#' ets_states(fit)
#' @export
q_statistics <- function(fit, level = 90) {
  fit <- check_ets(fit)
  df <- rowSums(fit$problem$present) - 1
  rows <- df > 0
  limit <- stats::qchisq(check_level(level) / 100, df[rows])
  data.frame(
    time = stats::time(fit$y)[rows], q = fit$q[rows], df = df[rows],
    limit = limit, inside = fit$q[rows] <= limit
  )
}

check_ets <- function(fit) {
  check_class(fit, "share_ets", "a fit from share_ets()")
}

#' @rdname q_statistics
#' @export
reduced_form <- function(fit, base = NULL) {
  fit <- check_ets(fit)
  problem <- fit$problem
  parts <- colnames(problem$logs)
  base <- modelled_base(fit, base)
  period <- problem$period
  # Without a trend, phi = 0 removes the second factor from both sides.
  smoothing <- fit$smoothing
  smoothing[["phi"]] <- smoothing[["phi"]] * problem$trend
  lags <- seq_len(period + problem$trend) + 1
  still <- smoothing * c(0, 0, 0, 1)
  damped <- problem$trend && smoothing[["phi"]] < 1
  covariance <- contrast_covariance(fit$covariance, base)
  dimnames(covariance) <- list(parts[-base], parts[-base])
  structure(
    list(
      ar = -cpp_ets_moving_average(still, period)[lags],
      ma = cpp_ets_moving_average(smoothing, period)[lags],
      order = c(
        p = damped, d = (period == 1) + problem$trend - damped, q = length(lags)
      ),
      seasonal = c(P = 0, D = period > 1, Q = 0),
      period = period, base = parts[base], covariance = covariance
    ),
    class = "share_reduced_form"
  )
}

#' @export
print.share_reduced_form <- function(x, digits = 3, ...) {
  polynomial <- function(coefficients) {
    lags <- which(abs(coefficients) > 1e-12)
    size <- signif(abs(coefficients[lags]), digits)
    terms <- sprintf(
      " %s %sB%s", ifelse(coefficients[lags] < 0, "-", "+"),
      ifelse(size == 1, "", paste0(size, "\u00a0")),
      ifelse(lags == 1, "", paste0("^", lags))
    )
    paste0("(1", paste(terms, collapse = ""), ")")
  }
  cat(
    "VARIMA(", paste(x$order, collapse = ","), ")",
    if (x$period > 1) paste0("(0,1,0)[", x$period, "]"),
    " for z, the log-ratios to ", x$base, "\n",
    sep = ""
  )
  equation <- paste(polynomial(-x$ar), "z =", polynomial(x$ma), "e")
  writeLines(gsub("\u00a0", " ", strwrap(equation, exdent = 2)))
  cat("\nCovariance of e:\n")
  print(x$covariance, digits = digits)
  invisible(x)
}

#' @rdname q_statistics
#' @export
ets_states <- function(fit, base = NULL) {
  fit <- check_ets(fit)
  problem <- fit$problem
  kinds <- problem$kinds
  state <- fit$state
  state <- state - rep(state[modelled_base(fit, base), ], each = nrow(state))
  # Undo the centring of the covariates, which the levels absorbed.
  shift <- vapply(c(fit$scaling$common, fit$scaling$varying), function(x) {
    x[["centre"]] / x[["scale"]]
  }, 1)
  level <- state[, 1] -
    drop(state[, kinds %in% c("common", "varying"), drop = FALSE] %*% shift)
  season <- state[, kinds == "season", drop = FALSE]
  if (ncol(season) > 0) {
    ahead <- seq_len(problem$period)
    level <- level + rowMeans(season)
    phases <- (nrow(fit$y) + ahead - 1) %% problem$period + 1
    season <- centre_rows(season)[, phases]
    colnames(season) <- paste0("season", ahead)
  }
  states <- cbind(level = level, slope = if (problem$trend) state[, 2], season)
  rownames(states) <- colnames(problem$logs)
  states
}

modelled_base <- function(fit, base) {
  parts <- colnames(fit$y)
  base <- parts[match_base(base %||% fit$base, parts)]
  match_parts(base, parts[fit$modelled])
}

ets_log_ratio_errors <- function(fit) {
  seen <- replace(fit$errors, !fit$problem$present, NA)
  centred_errors(seen, fit$y, fit$modelled)
}

ets_tested_errors <- function(fit, standardise) {
  errors <- complete_block(ets_log_ratio_errors(fit))
  base <- match(fit$base, colnames(errors), nomatch = ncol(errors))
  list(
    errors = errors[, -base, drop = FALSE] - errors[, base],
    parameters = sum(is.na(fit$problem$fixed)), parts = colnames(errors)
  )
}

ets_fit_details <- function(fit) {
  table <- fit$candidates
  chosen <- table[table$chosen, ]
  ratios <- pmax(rowSums(fit$problem$present) - 1, 0)
  chosen$coverage <- q_coverage(fit$q, ratios)
  bounds <- if (fit$problem$traditional) "traditional" else "invertible"
  list(
    measures = c(
      chosen[c("season", "lgv", "aic_sharp", "coverage")],
      list(covariance = fit$problem$covariance)
    ),
    notes = c(
      sprintf("Covariance: %s. Bounds: %s.", fit$problem$covariance, bounds),
      if (is_integrated(fit)) {
        "Seeds: integrated out. Likelihoods and candidates are at their maxima."
      },
      sprintf(
        "AIC# %.2f; %.0f%% of periods have Q below its 90%% limit.",
        chosen$aic_sharp, 100 * chosen$coverage
      ),
      if (chosen$runaway) "The trend soon multiplies a small part's share.",
      if (!is.null(fit$restraint)) {
        paste0(
          "Intervals are narrowed for ", enumerate(fit$restraint$parts), "."
        )
      },
      if (ncol(fit$problem$common) > 0) {
        paste0(
          "Slopes of ", enumerate(colnames(fit$problem$common)),
          " are on log-ratios to ", fit$base, "."
        )
      }
    ),
    tables = if (nrow(table) > 1) list(Candidates = format_candidates(table))
  )
}

format_candidates <- function(table) {
  smoothing <- Filter(function(x) !all(is.na(x)), table[smoothing_names])
  new_table(c(
    table[c("model", if (any(table$season != "none")) "season")],
    lapply(smoothing, decimals, 3),
    list(
      lgv = decimals(table$lgv, 1),
      "AIC#" = decimals(table$aic_sharp, 1),
      coverage = sprintf("%.0f%%", 100 * table$coverage),
      " " = ifelse(
        table$chosen, "chosen", ifelse(table$runaway, "runs away", "")
      )
    )
  ))
}
