# What sharecast() found, in words.

#' @export
print.sharecast <- function(x, ...) {
  x <- check_format(x)
  print.share_forecast(x, ...)
  if (!is.null(x[["summed"]])) {
    cat("The amounts are in $volumes.\n")
    return(invisible(x))
  }
  cat("\n")
  notes <- c(
    pool_note(x), driver_notes(x), season_note(x), long_note(x), trend_notes(x),
    count_note(x), presence_notes(x), newcomer_note(x), data_notes(x), x$strays
  )
  cat_wrapped(c(
    "Each part's forecast blends hundreds of models, by how well each had
     forecast that part and the market. Chance alone names a trend or a season
     below in under 1 market in 20.",
    paste("*", notes),
    if (!is.null(x$volumes)) "The amounts are in $volumes."
  ))
  invisible(x)
}

# The chance of a false finding of each kind, over all the parts of a market.
finding_level <- 0.05

# The parts whose `size` is more than rounding, the largest first.
notable <- function(parts, size) {
  found <- which(size > 1e-5)
  parts$part[found[order(-size[found])]]
}

# Those with a season of that `period` and `size`. It must be larger than their
# errors, and pass the test; a market too young for that has its pool's.
seasonal_parts <- function(x, period, size) {
  parts <- x$parts
  clear <- (size > 2 * parts$error) %in% TRUE
  if (any(clear)) {
    rows <- last_of(seq_len(nrow(x$history)), x$periods_used)
    past <- as.matrix(x$history)[rows, parts$part[clear], drop = FALSE]
    p <- season_tests(past, period)
    p[is.na(p)] <- is.null(x[["pool"]])
    clear[clear] <- p * nrow(parts) < finding_level
  }
  notable(parts, size * clear)
}

pool_note <- function(x) {
  if (!is.null(x[["pool"]])) {
    weight <- stats::weighted.mean(
      x$parts$borrowed, x$table$mean[match(x$parts$part, x$table$part)]
    )
    sprintf(
      "Pooled with %s. Models that follow their common moves have %.0f%% of the
       weight.", count_of(x$pool$markets - 1, "other market"), 100 * weight
    )
  }
}

season_note <- function(x) {
  frequency <- x$calendar$frequency
  x$period <- max(x$period, x[["pool"]]$period)
  if (frequency < 2) {
    return("The data have no season; if they should, give `frequency`.")
  }
  if (x$period == 1) {
    return(sprintf(
      "The season of %s periods is left out, as %s.", format(frequency),
      if (frequency > bank_limits$season) {
        "it is too long"
      } else {
        "the data are too short"
      }
    ))
  }
  seasonal <- seasonal_parts(x, x$period, x$parts$season)
  if (length(seasonal) == 0) {
    return(
      sprintf("No part has a clear season of %s periods.", format(x$period))
    )
  }
  sprintf(
    "Seasonal, over %s periods: %s.", format(x$period), enumerate(seasonal)
  )
}

long_note <- function(x) {
  long <- x$long_period %||% x[["pool"]]$long
  seasonal <- if (!is.null(long)) seasonal_parts(x, long, x$parts$long_season)
  if (length(seasonal) > 0) {
    sprintf("Seasonal over the %s: %s.", names(long), enumerate(seasonal))
  }
}

count_note <- function(x) {
  if (x$counted) {
    "The amounts are taken as counts, so the intervals allow for chance in
     them, and periods with fewer units weigh less."
  }
}

presence_notes <- function(x) {
  facts <- x$presence
  market <- facts[is.na(facts$part), ]
  parts <- facts[!is.na(facts$part) & !facts$part %in% lapsed_parts(x), ]
  away <- parts[parts$absent > 0, ]
  chance <- function(p) sprintf("%.0f%%", pmin(100 * p, 99))
  c(
    if (any(market$absent > 0)) {
      sprintf(
        "Closed for the last %s, with a chance of %s of opening by the last
         step.", count_of(market$absent, "period"), chance(market$p_return)
      )
    },
    if (any(market$scheduled > 0)) {
      sprintf(
        "Closed in %s ahead, going by the calendar or the plan.",
        count_of(market$scheduled, "period")
      )
    },
    if (any(market$p_absence >= 0.005)) {
      sprintf(
        "Closes unforeseen in %s of its open periods.",
        rough_percent(market$p_absence)
      )
    },
    if (nrow(away) > 0) {
      paste0(
        "Off sale, with the chance of being back by the last step: ",
        enumerate(sprintf("%s (%s)", away$part, chance(away$p_return))), "."
      )
    },
    if (any(parts$scheduled > 0)) {
      paste0(
        "Off sale in some periods ahead, going by the calendar or the plan: ",
        enumerate(parts$part[parts$scheduled > 0]), "."
      )
    }
  )
}

newcomer_note <- function(x) {
  new <- x$table$mean[x$table$part == newcomers_name]
  if (length(new) == 0 || any(x$history[, newcomers_name] > 0, na.rm = TRUE)) {
    return(NULL)
  }
  if (all(new == 0)) {
    "No part has arrived since the data began, so none is expected."
  } else {
    sprintf(
      "Going by past arrivals, parts not yet seen get %s by the last step.",
      rough_percent(new[length(new)])
    )
  }
}

# A part is said to follow an S-curve if the growth models have most of its
# weight, and its odds change by at least this much in a period, in logs.
steep_odds <- 0.1

trend_notes <- function(x) {
  parts <- x$parts
  share <- x$table$mean[match(parts$part, x$table$part)]
  logistic <- parts$logistic > 0.5 &
    abs(parts$trend) > steep_odds * share * (1 - share)
  parts$trend[!(parts$p_trend * nrow(parts) < finding_level) %in% TRUE] <- 0
  moving <- lapply(
    list(
      "Taking off" = parts$trend * logistic,
      "Giving way" = -parts$trend * logistic,
      "Trending up" = parts$trend * !logistic,
      "Trending down" = -parts$trend * !logistic
    ),
    notable, parts = parts
  )
  how <- rep(c("along an S-curve", "at a fading pace"), each = 2)
  found <- lengths(moving) > 0
  if (!any(found)) {
    return("No part has a clear trend.")
  }
  sprintf(
    "%s, %s: %s.", names(moving)[found], how[found],
    vapply(moving[found], enumerate, "")
  )
}

data_notes <- function(x) {
  periods <- nrow(x$history)
  young <- x$parts$part[x$parts$periods < min(8, max(x$parts$periods))]
  gaps <- sum(is.na(x$history))
  c(
    if (length(young) > 0) {
      sprintf("New, so relying on the others' record: %s.", enumerate(young))
    },
    if (gaps > 0) sprintf("Skipped %s.", count_of(gaps, "unobserved value")),
    if (periods < 12) {
      sprintf("With %s, the intervals are rough.", count_of(periods, "period"))
    },
    if (x$periods_used < periods) {
      sprintf("Only the last %d periods were used.", x$periods_used)
    }
  )
}
