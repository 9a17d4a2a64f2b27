# Adds the volumes of markets, path by path.
#
# A "term" is what a sum must know of a market besides its paths: its past
# shares `y`, its `steps`, and how many `markets` it stands for.

market_term <- function(market) {
  list(
    y = market$y, steps = market$h, parts = market_parts(market), markets = 1
  )
}

forecast_term <- function(forecast) {
  list(
    y = forecast$history, steps = ncol(forecast$draws),
    parts = draw_parts(forecast$draws), markets = forecast[["summed"]] %||% 1,
    past = forecast$volumes$history$values
  )
}

# `order` is that of all the markets' parts.
sum_forecasts <- function(forecasts, order) {
  first <- forecasts[[1]]
  add_terms(
    lapply(forecasts, forecast_term), order, nrow(first$draws), first$level,
    function(add) {
      for (m in seq_along(forecasts)) add(m, forecasts[[m]]$volumes$draws)
    }
  )
}

# The same for those `numbers` among the markets of a `model`.
sum_markets <- function(model, numbers, order) {
  markets <- model$markets[numbers]
  terms <- lapply(markets, market_term)
  names(terms) <- vapply(markets, `[[`, "", "name")
  request <- model$request
  add_terms(terms, order, request$nsim, request$level, function(add) {
    each_run(model, numbers, function(market, input, run, pool, number) {
      add(match(number, numbers), run$draws * c(run$totals))
    })
  })
}

# `visit(add)` calls `add(m, volumes)` with the paths of each of the `terms`.
add_terms <- function(terms, order, nsim, level, visit) {
  span <- shared_periods(terms)
  parts <- unique(unlist(lapply(terms, `[[`, "parts"), use.names = FALSE))
  parts <- parts[order(match(parts, order), parts == newcomers_name)]
  check_draw_size(nsim, span$steps, 2 * length(parts))
  shape <- draw_shape(nsim, span$steps, parts)
  paths <- array(0, shape$dim, shape$dimnames)
  visit(function(m, own) {
    if (ncol(own) > span$steps) {
      own <- own[, span$skip[m] + seq_len(span$steps), , drop = FALSE]
    }
    if (identical(terms[[m]]$parts, parts)) {
      paths <<- paths + own
    } else {
      columns <- match(terms[[m]]$parts, parts)
      paths[, , columns] <<- paths[, , columns, drop = FALSE] + own
    }
    NULL
  })
  markets <- sum(vapply(terms, `[[`, 1, "markets"))
  sum_forecast(paths, sum_pasts(terms, span, parts), span, level, markets)
}

sum_forecast <- function(paths, past, span, level, markets) {
  calendar <- future_calendar(span$calendar, span$steps)
  title <- paste("The sum of", count_of(markets, "market"))
  build <- function(class, draws, history, last, ...) {
    forecast_object(
      class, title, forecast_table(draws, calendar, level, last), draws, level,
      calendar, history, last, ...
    )
  }
  ending <- rep(NA_character_, length(past$last))
  shares <- build(
    c("sharecast", "share_forecast"), path_shares(paths, past$last),
    new_shares(past$values, span$calendar, ending), past$last / sum(past$last),
    moments = NULL, summed = markets
  )
  attach_volumes(shares, build(
    "volume_forecast", paths,
    list(values = past$values, calendar = span$calendar), past$last,
    span = NULL, cumulative = FALSE
  ))
}

# The `calendar` of the sum's past, each market's `first` row in it, the steps
# of its forecast to `skip`, and the `steps` that all then have.
shared_periods <- function(terms) {
  names <- names(terms)
  spans <- line_up(lapply(terms, function(x) attr(x$y, "calendar")))
  check_one_kind(spans, names, "added up")
  skip <- max(spans$last) - spans$last
  left <- vapply(terms, `[[`, 1, "steps") - skip
  if (min(left) < 1) {
    abort("calendar", c(
      "The forecast of {quoted(names[left < 1])} ends before that of
       {quoted(names[which.min(skip)])} begins, so they have no sum.",
      i = "Forecast again with {.arg h} above {max(skip)}, or without the
           markets that have closed."
    ))
  }
  list(
    calendar = calendar_periods(
      spans$reference[[1]], min(spans$first):max(spans$last)
    ),
    first = spans$first - min(spans$first) + 1, skip = skip, steps = min(left)
  )
}

# The `values` [period, part] of the sum, and its `last` ones.
sum_pasts <- function(terms, span, parts) {
  periods <- length(span$calendar$position)
  values <- matrix(0, periods, length(parts), dimnames = list(NULL, parts))
  last <- stats::setNames(numeric(length(parts)), parts)
  for (m in seq_along(terms)) {
    y <- terms[[m]]$y
    own <- terms[[m]]$past %||% scale_shares(carry_forward(y), share_totals(y))
    columns <- match(colnames(own), parts)
    rows <- span$first[m] - 1 + seq_len(nrow(own))
    values[rows, columns] <- values[rows, columns] + own
    values[seq_len(periods) > max(rows), ] <- NA
    last[columns] <- last[columns] + last_rows(own)
  }
  values[is.na(rowSums(values)), ] <- NA
  if (sum(last) %in% 0) {
    last <- last_volumes(values)
  }
  list(values = values, last = last)
}

# Where every market is closed, a path has the mean shares of that step, or else
# the `last` ones.
path_shares <- function(paths, last) {
  totals <- rowSums(paths, dims = 2)
  shares <- paths / c(totals)
  for (step in which(colSums(totals == 0) > 0)) {
    closed <- totals[, step] == 0
    usual <- colSums(matrix(paths[, step, ], nrow(paths)))
    if (all(closed)) {
      usual <- if (isTRUE(sum(last) > 0)) last else usual + 1
    }
    shares[closed, step, ] <- rep(usual / sum(usual), each = sum(closed))
  }
  shares
}

last_rows <- function(values) {
  last <- values[nrow(values), ]
  if (anyNA(last)) apply(values, 2, last_observed) else last
}
