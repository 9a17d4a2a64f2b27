# Several forecasts on the same calendar in one plot.

# The `forecast` and those in `versus`, as a list named by their labels.
check_plans <- function(forecast, versus) {
  if (is.null(versus)) {
    return(list(Forecast = forecast))
  }
  if (is.object(versus) || !is.list(versus)) {
    versus <- list(versus)
  }
  versus <- lapply(versus, check_versus, forecast)
  labels <- rlang::names2(versus)
  # Naming the forecast itself in the list is the way to label it.
  own <- Position(function(x) identical(x, forecast), versus, nomatch = 0)
  own <- seq_along(versus) == own & labels != ""
  plans <- c(list(forecast), versus[!own])
  labels <- c(c(labels[own], "Forecast")[1], labels[!own])
  blank <- which(labels == "")
  labels[blank] <- if (length(plans) > 2) {
    paste("Alternative", blank - 1)
  } else {
    "Alternative"
  }
  if (anyDuplicated(labels)) {
    abort("duplicate", "More than one forecast is labelled
      {quoted(unique(labels[duplicated(labels)]))}; rename them in
      {.arg versus}.")
  }
  stats::setNames(plans, labels)
}

check_versus <- function(other, forecast) {
  kinds <- c(
    share_forecast = "shares", volume_forecast = "volumes",
    total_forecast = "one series"
  )
  kind <- intersect(class(forecast), names(kinds))
  what <- sprintf("a forecast of %s, or a list of them", kinds[kind])
  other <- check_class(other, kind, what, "versus")
  if (!is.null(other[["span"]]) ||
    isTRUE(other[["cumulative"]]) != isTRUE(forecast[["cumulative"]])) {
    abort("calendar", "{.arg versus} cannot mix totals of several periods with
      forecasts of single ones.")
  }
  shift <- periods_apart(forecast$calendar, other$calendar)
  if (is.na(shift)) {
    abort("calendar", "{.arg versus} must have the same kind of periods as
      {describe_span(forecast$calendar)}, but covers
      {describe_span(other$calendar)}.")
  }
  if (kind != "total_forecast") {
    check_same_market(forecast, other, shift)
  }
  other
}

# Parts may come and go between two origins. But shares that leave out a part of
# their own time are those of another whole.
check_same_market <- function(forecast, other, shift) {
  parts <- list(names(forecast$last), names(other$last))
  odd <- if (!any(parts[[1]] %in% parts[[2]])) {
    unlist(parts)
  } else if (inherits(forecast, "share_forecast")) {
    c(
      setdiff(parts_on_sale(forecast$history, -shift), parts[[2]]),
      setdiff(parts_on_sale(other$history, shift), parts[[1]])
    )
  }
  if (length(odd) > 0) {
    abort("unknown_part", "{.arg versus} must forecast the same market, but only
      one of the forecasts has {quoted(odd)}.")
  }
}

# Those with a share, so many periods `back` from the last.
parts_on_sale <- function(y, back) {
  row <- intersect(nrow(y) - back, seq_len(nrow(y)))
  colnames(y)[which(as.matrix(y)[row, ] > 0)]
}

# How many periods after the first plan each starts.
plan_shifts <- function(plans) {
  first <- plans[[1]]$calendar
  later <- vapply(plans[-1], function(x) periods_apart(first, x$calendar), 1)
  c(0, unname(later))
}

# The periods from the earliest step of any plan to the latest.
plan_calendar <- function(plans) {
  shifts <- plan_shifts(plans)
  ends <- shifts + vapply(plans, function(x) ncol(x$draws), 1L)
  calendar_periods(plans[[1]]$calendar, (min(shifts) + 1):max(ends))
}

plan_parts <- function(plans) {
  unique(unlist(lapply(plans, function(x) names(x$last)), use.names = FALSE))
}

# Each plan's own step for step `h` of the first; by default the last that all
# have.
shared_steps <- function(h, plans) {
  shifts <- plan_shifts(plans)
  sizes <- vapply(plans, function(x) ncol(x$draws), 1L)
  steps <- check_step(h %||% max(1, min(shifts + sizes)), plans[[1]]) - shifts
  lacking <- steps < 1 | steps > sizes
  if (any(lacking)) {
    abort("calendar", "A ternary diagram shows one period, but there is no
      forecast for {period_labels(plans[[1]]$calendar, steps[1])} in
      {quoted(names(plans)[lacking])}.")
  }
  steps
}

# The past to draw: `history` periods up to the first plan's origin, or more to
# reach an earlier one, and whatever a later plan has seen since.
plan_pasts <- function(plans, history) {
  shifts <- plan_shifts(plans)
  first <- min(1 - history, if (any(shifts < 0)) shifts)
  table <- do.call(rbind, Map(function(forecast, shift) {
    y <- forecast$history
    values <- if (inherits(y, "shares")) {
      visible_shares(y)
    } else {
      forecast_past(forecast)$values
    }
    steps <- seq_len(nrow(values)) - nrow(values) + shift
    shown <- steps >= first
    long_table(steps[shown], value = values[shown, , drop = FALSE])
  }, unname(plans), shifts))
  table <- table[!duplicated(group_numbers(table[c("time", "part")])), ]
  table <- table[order(table$time), ]
  table$time <- calendar_times(
    calendar_periods(plans[[1]]$calendar, table$time)
  )
  table
}

# One table of the `columns` of `table(forecast)` for all the plans.
plan_rows <- function(plans, table, columns) {
  tables <- lapply(plans, function(forecast) table(forecast)[columns])
  rows <- do.call(rbind, unname(tables))
  rows$plan <- factor(rep(names(plans), vapply(tables, nrow, 1L)), names(plans))
  rows
}

plan_colours <- function(plans, aesthetics = "colour") {
  ggplot2::scale_colour_manual(
    NULL,
    values = part_colours(names(plans)), aesthetics = aesthetics,
    guide = ggplot2::guide_legend(order = 1)
  )
}

# What made the forecasts: once, or for each if they differ.
plan_caption <- function(plans) {
  titles <- lapply(plans, function(forecast) forecast$title)
  if (length(unique(titles)) == 1) {
    return(paste(titles[[1]], collapse = "\n"))
  }
  titles <- vapply(titles, paste, "", collapse = "; ")
  paste0(names(plans), ": ", titles, collapse = "\n")
}

# Fans that overlap can be told apart only with one interval each: the narrowest
# that all have.
overlaid_fans <- function(plans, parts, past) {
  levels <- Reduce(intersect, lapply(plans, `[[`, "level"))
  level <- utils::head(sort(levels), 1)
  limits <- sprintf("%s_%s", c("lower", "upper"), level)
  future <- plan_rows(
    plans, function(forecast) fan_rows(forecast, parts),
    c("time", "part", "mean", limits)
  )
  means <- lapply(split(future, future$plan), trace_layers, "mean")
  band <- if (length(level) > 0) {
    mapping <- ggplot2::aes(
      ymin = .data[[limits[1]]], ymax = .data[[limits[2]]], fill = .data$plan
    )
    ggplot2::geom_ribbon(mapping, colour = NA, alpha = 0.2, na.rm = TRUE)
  }
  ggplot2::ggplot(future, ggplot2::aes(.data$time, colour = .data$plan)) +
    band + past + means + plan_colours(plans, c("colour", "fill")) +
    ggplot2::labs(
      subtitle = paste0("Means", sprintf(" and %s%% intervals", level))
    )
}
