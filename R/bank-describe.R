# What sharecast() found, in figures, and what strays in its data.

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
  columns$p_trend <- trend_tests(values, found)
  new_table(lapply(columns, function(x) unname(x[outlook$presence[, 5] > 0])))
}

# For each part, the p-value of no drift against one in the direction of today's
# trend. The core tests the whole history. A take-off is over too soon for that,
# so its last few changes are tested too, and each test gets half the level.
trend_tests <- function(values, found, recent = 8) {
  tail <- function(t, df) stats::pt(-t * sign(found[, 1]), pmax(df, 1))
  p <- tail(found[, 6], found[, 7])
  logistic <- found[, 4] > 0.5
  if (any(logistic) && nrow(values) > 3) {
    changes <- diff(stats::qlogis(pmin(utils::tail(values, recent + 1), 1)))
    changes[!is.finite(changes)] <- NA
    n <- colSums(!is.na(changes))
    means <- colMeans(changes, na.rm = TRUE)
    squares <- colSums(sweep(changes, 2, means)^2, na.rm = TRUE)
    t <- ifelse(n > 2, means * sqrt(n * (n - 1) / squares), 0)
    p[logistic] <- pmin(p, tail(t, n - 1), na.rm = TRUE)[logistic]
  }
  pmin(4 * p, 1)
}

# For each part, the p-value of no season: an analysis of variance of the
# changes between at most 12 stretches of each cycle. Under white noise the
# changes are correlated, which leaves two thirds of the degrees of freedom.
season_tests <- function(values, period) {
  groups <- if (period %% 7 == 0 && period < 365) 7 else min(floor(period), 12)
  stretch <- floor((seq_len(nrow(values)) - 0.5) * groups / period)
  means <- rowsum(sqrt(values), stretch, na.rm = TRUE) /
    rowsum(1 * !is.na(values), stretch)
  apply(rbind(NA, diff(means)), 2, function(changes) {
    group <- (seq_along(changes) %% groups)[!is.na(changes)]
    changes <- changes[!is.na(changes)]
    between <- length(unique(group)) - 1
    within <- length(changes) - between - 1
    if (between < 1 || within < groups / 2) {
      return(NA_real_)
    }
    group <- match(group, unique(group))
    fitted <- (rowsum(changes, group, FALSE) / tabulate(group))[group]
    ratio <- sum((fitted - mean(changes))^2) / (between + 1) /
      (sum((changes - fitted)^2) / within + 1e-20)
    stats::pf(ratio, between / 1.5, within / 1.5, lower.tail = FALSE)
  })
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
          "%s is %s times that", subjects[far],
          plain_digits(signif(odd[far], 2))
        ), 3),
        "If it is incomplete or mistyped, mend it or set it to NA."
      )
    }
  )
}
