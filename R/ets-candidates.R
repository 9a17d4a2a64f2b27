# Which models are tried, with which covariance, and which one is chosen.

# NA marks a parameter that the model estimates.
ets_models <- list(
  mean = list(name = "constant mean", fixed = c(0, 0, 0, 1), trend = FALSE),
  walk = list(name = "random walk", fixed = c(1, 0, NA, 1), trend = FALSE),
  level = list(name = "local level", fixed = c(NA, 0, NA, 1), trend = FALSE),
  momentum = list(
    name = "local momentum", fixed = c(1, NA, NA, 1), trend = TRUE
  ),
  trend = list(name = "local trend", fixed = c(NA, NA, NA, 1), trend = TRUE),
  damped = list(name = "damped trend", fixed = c(NA, NA, NA, NA), trend = TRUE)
)

smoothing_names <- c("alpha", "beta", "gamma", "phi")

# The largest value of each, if the others allow it.
smoothing_tops <- function(traditional) {
  top <- if (traditional) 1 else 2
  c(alpha = top, beta = top^2, gamma = top, phi = 1)
}

ets_candidates <- function(settings, market) {
  given <- vapply(settings[smoothing_names], function(x) x %||% NA_real_, 1)
  periods <- sum(market$ratios > 0)
  automatic <- settings$model == "auto"
  models <- if (automatic) names(ets_models) else settings$model
  specs <- list()
  for (period in season_lengths(settings, market, periods)) {
    specs <- c(specs, lapply(models, ets_spec, period, given, settings))
  }
  specs <- without_nulls(specs)
  if (length(specs) == 0) {
    abort("argument", "{.code model = \"{settings$model}\"} with
      {.code season = \"{settings$season}\"} cannot take the given
      {.arg {names(given)[!is.na(given)]}}.")
  }
  seeds <- vapply(specs, seeds_per_part, 1, market)
  if (periods < min(seeds) + 2) {
    abort("too_few_periods", "This model needs at least {min(seeds) + 2}
      periods, but the data have {periods}.")
  }
  # A larger model competes only with some periods to spare.
  specs[seeds == min(seeds) | periods >= seeds + 6]
}

season_lengths <- function(settings, market, periods) {
  period <- as.integer(round(market$calendar$frequency))
  if (settings$season == "none") {
    return(1L)
  }
  if (settings$season == "auto" && is.null(settings$gamma)) {
    worth_trying <- period <= 53 && covers_seasons(market, period, spare = 4)
    return(unique(c(1L, if (worth_trying) period)))
  }
  season_count(market$calendar)
  if (!covers_seasons(market, period)) {
    abort("too_few_periods", "A season of {period} needs at least {2 * period}
      periods that cover every season, but the data have {periods}.")
  }
  period
}

covers_seasons <- function(market, period, spare = 0) {
  rows <- which(market$ratios > 0)
  length(rows) >= 2 * period + spare && length(unique(rows %% period)) == period
}

# NULL if the model contradicts a parameter that the user has fixed.
ets_spec <- function(model, period, given, settings) {
  spec <- ets_models[[model]]
  fixed <- stats::setNames(spec$fixed, smoothing_names)
  used <- c(TRUE, spec$trend, period > 1, model == "damped")
  no_room <- settings$bounds == "traditional" && isTRUE(fixed[["alpha"]] == 1)
  if (period == 1 || no_room) {
    fixed[["gamma"]] <- 0
  } else if (!is.na(given[["gamma"]])) {
    fixed[["gamma"]] <- NA
  }
  if (any(given != fixed, na.rm = TRUE) ||
    (settings$model == "auto" && any(!is.na(given) & !used))) {
    return(NULL)
  }
  list(
    model = model, trend = spec$trend, period = period, used = used,
    fixed = replace(given, is.na(given), fixed[is.na(given)])
  )
}

fit_ets_candidates <- function(specs, market, settings) {
  fit_all <- function(covariance) {
    lapply(specs, fit_ets_candidate, market, settings, covariance)
  }
  covariance <- choose_covariance(specs, market, settings)
  fits <- fit_all(covariance)
  if (settings$covariance == "auto" && covariance == "full" && unsound(fits)) {
    inform("shrink", "Using {.code covariance = \"shrink\"}: the full
      covariance is singular or nearly so, as
      {singular_cause(market$logs, market$present)}.")
    covariance <- "shrink"
    fits <- fit_all(covariance)
  }
  failed <- vapply(fits, is.null, logical(1))
  if (all(failed)) {
    abort_no_fit(market, covariance)
  }
  if (any(failed)) {
    warn_left_out(specs[failed])
  }
  fits[!failed]
}

warn_left_out <- function(specs) {
  warn("candidate", "Left out, as the search leads to a singular covariance:
    {quoted(vapply(specs, ets_label, ''))}.")
}

# Estimates the best candidate again, and the next if its trend then runs away.
integrate_chosen <- function(fits, scope, restrain, market) {
  repeat {
    at <- best_candidate(fits, restrain)
    fit <- fits[[at]]
    if (is_integrated(fit)) {
      return(fits)
    }
    integrated <- integrate_seeds(fit)
    if (!is.null(integrated)) {
      fits[[at]] <- with_runaway(integrated, scope)
    } else if (length(fits) > 1) {
      warn_left_out(list(fit$spec))
      fits <- fits[-at]
    } else {
      abort_no_fit(market, fit$problem$covariance)
    }
  }
}

best_candidate <- function(fits, restrain) {
  runaway <- vapply(fits, runs_away, TRUE)
  passed_over <- restrain & runaway & !all(runaway)
  which.min(replace(vapply(fits, `[[`, 1, "aic_sharp"), passed_over, NA))
}

# A likelihood that rises without end shows as a search that does not settle.
unsound <- function(fits) {
  if (any(vapply(fits, is.null, logical(1)))) {
    return(TRUE)
  }
  !fits[[which.min(vapply(fits, `[[`, 1, "aic_sharp"))]]$converged
}

choose_covariance <- function(specs, market, settings) {
  covariance <- settings$covariance
  seeds <- max(vapply(specs, seeds_per_part, 1, market))
  thin <- thinnest_overlap(market, seeds, if (covariance == "auto") 2 else 1)
  if (covariance == "shrink" || is.null(thin)) {
    return(if (covariance == "auto") "full" else covariance)
  }
  if (covariance == "auto") {
    inform("shrink", "Using {.code covariance = \"shrink\"}: {thin}.")
    return("shrink")
  }
  abort("covariance", c(
    "The data are too thin for {.code covariance = \"{covariance}\"}: {thin}.",
    i = "Use {.code covariance = \"shrink\"}, or {.fn share_lump}."
  ))
}

# In words, the set of parts that has the fewest periods to spare; NULL if
# every set has more than `per_ratio` periods for each log-ratio, plus `seeds`.
thinnest_overlap <- function(market, seeds, per_ratio) {
  patterns <- presence_patterns(market$present)
  size <- rowSums(patterns$parts)
  together <- drop((tcrossprod(patterns$parts) == size) %*% patterns$periods)
  needed <- per_ratio * (size - 1) + seeds + 1
  worst <- which.max(needed - together)
  if (together[worst] >= needed[worst]) {
    return(NULL)
  }
  counts <- colSums(market$present)[patterns$parts[worst, ]]
  paste0(
    size[worst], " parts",
    if (min(counts) < max(counts)) {
      paste0(", with ", quoted(names(counts)[counts == min(counts)]), ",")
    },
    " are seen together in ", count_of(together[worst], "period"),
    ", where a full covariance needs ", needed[worst]
  )
}

abort_no_fit <- function(market, covariance) {
  uneven <- any(colSums(market$present) < sum(market$ratios > 0))
  if (covariance == "pairwise" && uneven) {
    abort("covariance", c(
      "The search found no minimum of the {.val pairwise} criterion with a
       positive definite covariance. With parts of unequal lengths there often
       is none.",
      i = "Use {.code covariance = \"auto\"}, or another {.arg base} or
           {.arg model}."
    ))
  }
  abort("covariance", c(
    "The {.val {covariance}} covariance is not positive definite, as
     {singular_cause(market$logs, market$present)}.",
    i = "Use {.code covariance = \"shrink\"}, or merge parts with
         {.fn share_amalgamate}."
  ))
}

fit_ets_candidate <- function(spec, market, settings, covariance) {
  problem <- ets_problem(spec, market, settings, covariance)
  if (!cpp_ets_admissible(problem)) {
    abort("argument", "The fixed smoothing parameters lie outside the
      {settings$bounds} bounds of the {ets_label(spec)}.")
  }
  fit <- solve_ets(problem)
  if (is.null(fit)) {
    return(NULL)
  }
  ratios <- market$ratios
  deviance <- fit$log_determinant + sum(fit$q)
  fit$spec <- spec
  fit$df <- count_parameters(problem)
  fit$log_lik <- market$log_jacobian -
    (deviance + sum(ratios) * log(2 * pi)) / 2
  # At the maximum of the likelihood, the Q statistics add up to `ratios`.
  fit$lgv <- if (covariance == "pairwise") {
    fit$log_determinant
  } else {
    deviance - sum(ratios)
  }
  fit$aic_sharp <- fit$lgv + 2 * fit$df
  fit$coverage <- q_coverage(fit$q, ratios)
  fit$listed <- replace(fit$smoothing, !spec$used, NA)
  fit
}

# The fraction of periods whose Q lies below its 90% limit.
q_coverage <- function(q, ratios) {
  sizes <- unique(ratios)
  limits <- stats::qchisq(0.9, sizes)[match(ratios, sizes)]
  mean((q <= limits)[ratios > 0])
}

ets_label <- function(spec) {
  paste0(ets_models[[spec$model]]$name, if (spec$period > 1) " with a season")
}

# The paper's Table 4.
candidate_table <- function(fits, restrain) {
  column <- function(name, type = 1) vapply(fits, `[[`, type, name)
  specs <- lapply(fits, `[[`, "spec")
  listed <- unname(column("listed", numeric(4)))
  new_table(c(
    list(
      model = vapply(specs, `[[`, "", "model"),
      season = ifelse(vapply(specs, `[[`, 1L, "period") > 1, "additive", "none")
    ),
    lapply(stats::setNames(1:4, smoothing_names), function(i) listed[i, ]),
    list(
      df = column("df"),
      lgv = column("lgv"),
      aic_sharp = column("aic_sharp"),
      coverage = column("coverage"),
      converged = column("converged", TRUE),
      runaway = vapply(fits, runs_away, TRUE),
      chosen = seq_along(fits) == best_candidate(fits, restrain)
    )
  ))
}
