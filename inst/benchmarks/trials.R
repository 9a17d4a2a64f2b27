# Quick trials of the core's constants, for tune.R and ablation.R. The inputs of
# a sample of forecasts are prepared once, and then run under each setting.
# Needs collections.R, and forks where it can.
core <- asNamespace("sharecast")
constants_file <- "src/core/bank/constants.h"

# The installed package's constants, by the names in their struct.
current_constants <- function() {
  lines <- grep("^  double \\w+ = ", readLines(constants_file), value = TRUE)
  values <- core$cpp_bank_constants(numeric())
  stopifnot(length(values) == length(lines))
  setNames(values, sub("^  double (\\w+) = .*", "\\1", lines))
}

write_constants <- function(values) {
  lines <- readLines(constants_file)
  for (name in names(values)) {
    lines <- sub(
      sprintf("^(  double %s = )[^;]+", name),
      paste0("\\1", format(values[[name]], digits = 4)), lines
    )
  }
  writeLines(lines, constants_file)
}

# A "trial" is one call of the core: the `markets`, a `case` of
# collections-scores.R for each, and whether they are `pooled`.
new_trial <- function(collection, markets, origins, drivers, pooled) {
  cases <- Map(origin_case, list(collection), markets, origins)
  request <- list(nsim = 500, volumes = FALSE, pool = pooled)
  markets <- lapply(cases, function(case) {
    core$with_notes(core$attempt(
      core$check_market(trial_market(case, drivers), request)
    ))$value
  })
  known <- lengths(markets) > 0
  cases <- Map(function(case, number) {
    # Three steps stand for all, and other cases take others.
    steps <- which(rowSums(!is.na(case$outcome)) > 1)
    kept <- steps[ceiling((0:2 + (number * 0.618) %% 1) / 3 * length(steps))]
    case$outcome[setdiff(steps, kept), ] <- NA
    case[c("outcome", "unseen", "focus")]
  }, cases, origins + seq_along(cases))
  if (any(known)) {
    list(markets = markets[known], cases = cases[known], request = request)
  }
}

trial_market <- function(case, drivers) {
  if (!drivers) {
    return(list(y = market_shares(case$past, case$frequency), h = case$h))
  }
  formula <- eval(bquote(value | time ~ .(case$drivers[[2]])))
  options <- list(part = "part", frequency = case$frequency)
  core$formula_market(
    formula, case$past, case$future, core$without_nulls(options), case$h
  )
}

# Of a collection's forecasts, as many as about so many `cells` of data allow.
lone_trials <- function(collection, cells, drivers = FALSE) {
  markets <- rep(seq_along(collection$origins), lengths(collection$origins))
  origins <- unlist(collection$origins)
  size <- mean(pmin(origins, 800)) * ncol(collection$outcomes[[1]]) + 300
  chosen <- core$some_rows(length(origins), max(6, cells %/% size))
  trials <- lapply(chosen, function(i) {
    trial <- new_trial(collection, markets[i], origins[i], drivers, FALSE)
    if (!is.null(trial)) {
      market <- trial$markets[[1]]
      setting <- core$bank_setting(attr(market$y, "calendar"), market$h)
      trial$input <- core$bank_input(market, setting, FALSE)
      trial$input$season$gains <- NULL
    }
    trial
  })
  core$without_nulls(trials)
}

# Up to 16 markets that have the same times, from each of two origins.
pooled_trials <- function(collection, drivers = FALSE) {
  times <- lapply(collection$markets, function(market) unique(market$time))
  longest <- which.max(lengths(times))
  ends <- tail(times[[longest]][collection$origins[[longest]]], 3)
  core$without_nulls(lapply(ends, function(end) {
    origins <- vapply(times, function(own) match(end, own), 1L)
    markets <- which(origins >= 4 & origins + collection$h <= lengths(times))
    markets <- head(markets, 16)
    if (length(markets) >= 4) {
      new_trial(collection, markets, origins[markets], drivers, TRUE)
    }
  }))
}

# Named sets of trials of each kind, from all but the held-out collections.
trial_sets <- function(kind) {
  cached(paste("trials", kind), {
    real <- Filter(function(x) x$group == "development", rig_collections())
    all <- c(real, lapply(simulated_collections(), with_outcomes))
    driven <- Filter(function(x) !is.null(x$drivers), all)
    some <- function(x) x$group == "simulated"
    sets <- switch(kind,
      near = lapply(real, lone_trials, 15000),
      far = lapply(far_collections(real), lone_trials, 6000),
      take_off = lapply(take_off_collections(real), lone_trials, 40000),
      simulated = lapply(Filter(some, all), lone_trials, 50000),
      drivers = lapply(driven, lone_trials, 30000, TRUE),
      pooled = lapply(all, pooled_trials),
      pooled_drivers = lapply(driven, pooled_trials, TRUE)
    )
    sets[lengths(sets) > 0]
  })
}

trial_runs <- function(trial, seed, gains) {
  request <- list(nsim = 500, seed = c(1, seed))
  markets <- lapply(trial$markets, function(market) {
    `[[<-`(market, "newcomers", core$expects_newcomers(market$y, market$h))
  })
  if (!trial$request$pool) {
    input <- trial$input
    input$season$gains <- gains(input$plan)
    inputs <- list(core$add_future(input, markets[[1]]))
    inputs[[1]]$fit <- trial$fit %||% core$with_fits(inputs, markets)[[1]]$fit
    run <- core$call_bank(inputs, request)$runs[[1]]
    return(list(c(run, list(fit = inputs[[1]]$fit))))
  }
  names <- as.character(seq_along(markets))
  model <- core$follow_pools(core$pool_markets(markets, names, trial$request))
  core$each_run(
    c(model, list(request = c(request, volumes = FALSE))), seq_along(markets),
    function(market, input, run, pool, number) run
  )
}

`%||%` <- function(x, y) if (is.null(x)) y else x

# Sets the `constants`, and gives `f(runs, trial)` for the trials of each set.
over_trials <- function(sets, constants, f) {
  core$cpp_bank_constants(unname(constants))
  process <- core$process
  process$gains <- NULL
  known <- core$new_memo()
  gains <- function(plan) {
    known(round(plan$period), core$bank_gains(
      list(period = plan$period, rows = seq_len(2000))
    ))
  }
  trials <- unlist(unname(sets), recursive = FALSE)
  for (trial in trials) if (!is.null(trial$input)) gains(trial$input$plan)
  withr::local_options(sharecast.threads = 1)
  seeds <- sequence(lengths(sets))
  results <- parallel::mclapply(seq_along(trials), function(i) {
    f(trial_runs(trials[[i]], seeds[i], gains), trials[[i]])
  }, mc.cores = if (.Platform$OS.type == "unix") 2 else 1)
  failed <- Find(function(x) inherits(x, "try-error"), results)
  stopifnot("A trial failed" = is.null(failed) || stop(failed))
  split(results, factor(rep(names(sets), lengths(sets)), names(sets)))
}

# [set, score]
score_trials <- function(sets, constants) {
  results <- over_trials(sets, constants, function(runs, trial) {
    t(mapply(function(run, case) {
      score_forecast(list(paths = run$draws), case)
    }, runs, trial$cases))
  })
  t(vapply(results, function(result) {
    scores <- as.data.frame(do.call(rbind, result))
    mean_scores(setNames(scores, c(score_names, "steps")))
  }, numeric(6)))
}

# The sets with their fits, for constants that concern only the paths.
with_trial_fits <- function(sets, constants) {
  fits <- over_trials(sets, constants, function(runs, trial) runs[[1]]$fit)
  Map(function(set, fits) Map(`[[<-`, set, "fit", fits), sets, fits)
}

# A constant moved by a `factor`: of its distance from 1 if it is a memory, and
# of its odds if it is another fraction. `steps` has those that move by adding.
moved_constant <- function(constants, name, factor, steps = numeric()) {
  value <- constants[[name]]
  constants[[name]] <- signif(digits = 3, if (name %in% names(steps)) {
    value + steps[[name]] * log2(factor)
  } else if (grepl("memory", name)) {
    1 - min((1 - value) * factor, 0.9)
  } else if (grepl("(fast|quick|high)$|^(absent|un[cs])", name) && value < 1) {
    plogis(qlogis(value) + log(factor))
  } else {
    value * factor
  })
  constants
}

# Moves each of the constants in turn for as long as that lowers the `loss` by
# more than `least`.
search_constants <- function(constants, names, loss, factor = 2, least = 2e-4,
                             steps = numeric()) {
  best <- loss(constants)
  for (name in names) {
    start <- constants
    for (change in c(factor, 1 / factor)) {
      repeat {
        trial <- moved_constant(constants, name, change, steps)
        found <- loss(trial)
        if (!isTRUE(found < best - least)) break
        constants <- trial
        best <- found
      }
      if (!identical(start, constants)) break
    }
    message(sprintf(
      "%-18s %8g -> %-8g %.4f", name, start[[name]], constants[[name]], best
    ))
  }
  constants
}
