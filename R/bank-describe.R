# What sharecast() found, in figures and in words.

# The weight that is left, after a period, of an error in the typical one.
typical_memory <- 0.95

bank_findings <- function(run, input, y) {
  plan <- input$plan
  list(
    parts = describe_parts(run$shares, input), period = plan$period,
    periods_used = length(plan$rows), long_period = plan$long,
    counted = run$shares$sampled, presence = describe_presence(run, input),
    strays = stray_notes(run, input, y)
  )
}

describe_parts <- function(outlook, input) {
  values <- input$shares
  found <- outlook$findings
  errors <- abs(values - outlook$fitted)
  weights <- typical_memory^rev(seq_len(nrow(values))) * !is.na(errors)
  error <- colSums(errors * weights, na.rm = TRUE) / colSums(weights)
  present <- !is.na(values) & (values > 0 | !is.na(outlook$fitted))
  columns <- list(
    part = colnames(values), trend = found[, 1],
    season = found[, 2], error = replace(error, is.nan(error), NA),
    periods = colSums(present), long_season = found[, 3], logistic = found[, 4]
  )
  columns$borrowed <- if (length(input$kin) > 0) found[, 5]
  # One-sided, in the direction of today's trend, and then doubled.
  tail <- stats::pt(-found[, 6] * sign(found[, 1]), pmax(found[, 7], 1))
  columns$p_trend <- pmin(2 * tail, 1)
  new_table(lapply(columns, function(x) unname(x[outlook$presence[, 5] > 0])))
}

# A row for each part that has been on the market, and one with NA for the
# market itself if its total is forecast.
describe_presence <- function(run, input) {
  facts <- rbind(run$shares$presence, if (input$volumes) run$total$presence)
  new_table(list(
    part = c(colnames(input$shares), if (input$volumes) NA),
    absent = facts[, 1], p_return = replace(facts[, 2], facts[, 1] == 0, NA),
    p_absence = facts[, 3], scheduled = facts[, 4]
  ))
}

# What strays in the data of a market, in sentences.
stray_notes <- function(run, input, y) {
  calendar <- calendar_rows(attr(y, "calendar"), input$plan$rows)
  parts <- colnames(input$shares)
  odd <- c(run$shares$odd, if (input$volumes) run$total$odd)
  subjects <- c(sprintf("the share of \"%s\"", parts), "the total")
  far <- which(odd > 0)
  c(
    character(),
    if (any(run$strays > 0)) {
      paste0(
        "Passed over as slips, being many times their usual size or a small ",
        "fraction of it: ",
        name_cells(`colnames<-`(run$strays > 0, parts), calendar), "."
      )
    },
    if (length(far) > 0) {
      sprintf(
        "The last period, %s, lies far outside its own forecast: %s. %s",
        period_labels(calendar, nrow(input$shares)),
        enumerate(sprintf(
          "%s is %s times that", subjects[far], plain_digits(signif(odd[far], 2))
        ), 3),
        "If it is incomplete or mistyped, mend it or set it to NA."
      )
    }
  )
}

#' @export
print.sharecast <- function(x, ...) {
  NextMethod()
  if (!is.null(x[["summed"]])) {
    cat("The amounts are in $volumes.\n")
    return(invisible(x))
  }
  cat("\n")
  notes <- c(
    pool_note(x), driver_notes(x), season_note(x), long_note(x), trend_notes(x),
    count_note(x), newcomer_note(x), data_notes(x)
  )
  cat_wrapped(c(
    "Each part's forecast blends hundreds of models, by how well each had
     forecast that part and the market.",
    paste("*", notes),
    if (!is.null(x$volumes)) "The amounts are in $volumes."
  ))
  invisible(x)
}

# A finding counts if it is so many times the part's errors, and more than
# rounding.
notable_errors <- c(season = 2, trend = 0.1)
notable <- function(parts, size, errors) {
  found <- which(size > pmax(errors * parts$error, 1e-5))
  parts$part[found[order(-size[found])]]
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
  seasonal <- notable(x$parts, x$parts$season, notable_errors[["season"]])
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
  seasonal <- notable(
    x$parts, x$parts$long_season %||% 0, notable_errors[["season"]]
  )
  if (length(seasonal) > 0) {
    sprintf(
      "Seasonal over the %s: %s.", names(x$long_period %||% x$pool$long),
      enumerate(seasonal)
    )
  }
}

count_note <- function(x) {
  if (isTRUE(x$counted)) {
    "The amounts are taken as counts, so the intervals allow for chance in
     them, and periods with fewer units weigh less."
  }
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
  logistic <- (parts$logistic %||% 0) > 0.5 &
    abs(parts$trend) > steep_odds * share * (1 - share)
  moving <- lapply(
    list(
      "Taking off" = parts$trend * logistic,
      "Giving way" = -parts$trend * logistic,
      "Trending up" = parts$trend * !logistic,
      "Trending down" = -parts$trend * !logistic
    ),
    notable, parts = parts, errors = notable_errors[["trend"]]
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
