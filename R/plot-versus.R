# Several forecasts of the same parts and periods in one plot.

# The `forecast` and those in `versus`, as a list named by their labels.
check_plans <- function(forecast, versus) {
  if (is.null(versus)) {
    return(list(Forecast = forecast))
  }
  if (is.object(versus) || !is.list(versus)) {
    versus <- list(versus)
  }
  lapply(versus, check_versus, forecast)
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
  check_class(other, kind, what, "versus")
  parts <- list(names(forecast$last), names(other$last))
  odd <- setdiff(do.call(union, parts), do.call(intersect, parts))
  if (kind != "total_forecast" && length(odd) > 0) {
    abort("unknown_part", "{.arg versus} must forecast the same parts, but only
      one of the forecasts has {quoted(odd)}.")
  }
  if (!is.null(other[["span"]]) ||
    !identical(other[["cumulative"]], forecast[["cumulative"]])) {
    abort("calendar", "{.arg versus} cannot mix totals of several periods with
      forecasts of single ones.")
  }
  if (!same_periods(forecast$calendar, other$calendar)) {
    abort("calendar", "{.arg versus} must cover the same periods,
      {describe_span(forecast$calendar)}, but covers
      {describe_span(other$calendar)}.")
  }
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
overlaid_fans <- function(plans, origin, parts, past) {
  levels <- Reduce(intersect, lapply(plans, `[[`, "level"))
  level <- utils::head(sort(levels), 1)
  limits <- sprintf("%s_%s", c("lower", "upper"), level)
  future <- plan_rows(
    plans, function(forecast) fan_rows(forecast, origin, parts),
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
