# What then happened, beside a forecast.

# The amounts [step, part] that `actual` gave to the parts of the `plans`, from
# the first one's origin to the end of them all.
planned_actual <- function(actual, plans) {
  if (is.null(actual)) {
    return(NULL)
  }
  forecast <- plans[[1]]
  ends <- plan_shifts(plans) + vapply(plans, function(x) ncol(x$draws), 1L)
  table <- if (!is.null(forecast$table[["part"]])) {
    plan_rows(plans, as.data.frame, c("part", "mean"))
  }
  outlook <- new_outlook(
    calendar_periods(forecast$calendar, seq_len(max(ends))),
    forecast_past(forecast)$values, table, driver_columns(forecast)
  )
  placed <- place_actual(read_actual(actual, outlook), outlook)
  report_placing(list(placed))
  placed$amounts
}

actual_shares <- function(amounts) {
  if (!is.null(amounts)) {
    shares <- close_rows(amounts)
    replace(shares, is.nan(shares), NA)
  }
}

# Dots for the `actual` values, on a line from the forecast's last known ones.
actual_layers <- function(actual, forecast, parts) {
  if (is.null(actual)) {
    return(NULL)
  }
  times <- calendar_times(
    calendar_periods(forecast$calendar, seq_len(nrow(actual)))
  )
  origin <- forecast_origin(forecast)
  dots <- plot_rows(long_table(times, actual = actual), parts)
  line <- dots
  if (length(origin) > 0) {
    opening <- long_table(origin, actual = actual[1, , drop = FALSE])
    opening$actual <- unname(forecast$last)[seq_len(ncol(actual))]
    line <- rbind(plot_rows(opening, parts), dots)
  }
  known <- line$part[!is.na(line$actual)]
  joined <- line$part %in% known[duplicated(known)]
  list(
    ggplot2::geom_line(
      ggplot2::aes(y = .data$actual), line[joined, ],
      colour = plot_ink$data, linewidth = 0.25, na.rm = TRUE
    ),
    actual_dots(
      dots[!is.na(dots$actual), ], "actual",
      if (length(times) > 30 || length(parts) > 9) 0.6 else 1.2
    )
  )
}

actual_dots <- function(table, column, size) {
  list(
    ggplot2::geom_point(
      ggplot2::aes(y = .data[[column]], shape = "Actual"), table,
      colour = plot_ink$data, size = size
    ),
    actual_legend()
  )
}

actual_legend <- function() {
  ggplot2::scale_shape_manual(
    NULL,
    values = c(Actual = 16), guide = ggplot2::guide_legend(order = 2)
  )
}
