# The result of backtest(): its tables, its print and its plots.

# The `table` of one market's scores, and that of its `problems`. `results` has,
# for each origin, what attempt() gave for each model.
backtest_tables <- function(results, models, y, origins, h) {
  results <- unlist(recursive = FALSE, lapply(models, function(model) {
    lapply(results, `[[`, model)
  }))
  times <- time.shares(y)
  jobs <- expand.grid(
    origin = origins, model = models, stringsAsFactors = FALSE
  )
  problems <- problem_table(
    data.frame(model = jobs$model, origin = times[jobs$origin]), results
  )
  sizes <- vapply(results, function(x) max(ncol(y), nrow(x$value)), 1)
  scores <- do.call(rbind, Map(function(result, size) {
    matrix(result$value %||% NA_real_, h * size, length(cell_scores))
  }, results, sizes))
  colnames(scores) <- cell_scores
  job <- rep(seq_len(nrow(jobs)), h * sizes)
  part <- sequence(rep(sizes, each = h))
  step <- rep(rep(seq_len(h), nrow(jobs)), rep(sizes, each = h))
  row <- jobs$origin[job] + step
  own <- part <= ncol(y)
  scores[own, "actual"] <- as.matrix(y)[cbind(row, part)[own, , drop = FALSE]]
  table <- data.frame(
    model = jobs$model[job], origin = times[row - step], h = step,
    time = times[row], part = c(colnames(y), newcomers_name)[part], scores
  )
  table$surplus <- !own
  list(table = table, problems = problems)
}

# The `surplus` rows are of newcomers who had no part to be scored with.
new_backtest <- function(table, problems, origins, by = NULL) {
  report_problems(problems)
  result <- list(
    format_version = format_version, table = table[names(table) != "surplus"],
    problems = problems, origins = origins
  )
  result$surplus <- if (any(table$surplus)) which(table$surplus)
  result$keys <- by
  structure(result, class = "share_backtest")
}

#' The results of a backtest
#'
#' @param object,x The result of [backtest()], which defines the scores.
#' @param by `NULL`, or a character vector of `"h"` (the step), `"part"`,
#'   `"origin"` and the keys of any markets, for a row for each of those. For a
#'   plot, one of them.
#' @param score A string, the column of the summary to plot.
#' @param row.names,optional Ignored.
#' @param ... For `plot()`, the arguments of `autoplot()`. Otherwise not used.
#' @return `summary()` gives a data frame with a row for each `model`: the
#'   scores, the number of `origins` scored, and of those at which a fit
#'   `failed`. By part, `share_error` is half the part's absolute error, so that
#'   the parts add up to the whole; `aitchison` and `energy` belong to no part,
#'   and are `NA`.
#'
#'   `as.data.frame()` gives a row for each `model`, `origin`, step `h` and
#'   `part`, with its `time`, the `actual` share, the forecast `mean` and the
#'   scores; with `by`, the keys come first. `$problems` lists the errors and
#'   warnings of the fits.
#' @examples
#' result <- backtest(Seatbelts[, c("drivers", "front", "rear")], step = 12)
#' summary(result, by = "part")
#' plot(result, "crps")
#' @export
summary.share_backtest <- function(object, by = NULL, ...) {
  check_dots_empty(...)
  object <- check_format(object)
  table <- object$table
  by <- unique(vapply(by, check_choice, "", backtest_groups(object), "by"))
  keys <- table[c("model", by)]
  group <- group_numbers(lapply(keys, plain_key))
  fit <- c("model", object[["keys"]], "origin")
  seen <- !is.na(table$mean)
  step <- group_numbers(lapply(table[c(fit, "h")], plain_key))
  # A step counts once, however many of its parts were observed.
  counted <- replace(seen, if (!"part" %in% by) object[["surplus"]], FALSE)
  size <- if ("part" %in% by) 1 else pmax(rowsum(+counted, step), 1)[step]
  weight <- counted / size
  sums <- function(x) c(rowsum(replace(x, !seen, 0), group))
  means <- function(x) replace(sums(x) / sums(weight), sums(weight) == 0, NA)
  scores <- lapply(table[cell_scores[-(1:2)]], function(x) means(weight * x))
  scores$crps <- means(table$crps / size)
  if ("part" %in% by) {
    scores[c("aitchison", "energy")] <- list(NA_real_)
  }
  job <- group_numbers(table[c("model", "origin")])
  errors <- object$problems[object$problems$kind == "error", ]
  failed <- market_names(table[fit]) %in% market_names(errors[fit])
  count <- function(flags) {
    tabulate(group[flags][!duplicated(cbind(group, job)[flags, ])], max(group))
  }
  data.frame(
    frame_rows(keys, which(!duplicated(group))),
    share_error = means(abs(table$mean - table$actual) / 2), scores,
    origins = count(seen), failed = count(failed), row.names = NULL,
    check.names = FALSE
  )
}

backtest_groups <- function(x) {
  c("h", "part", "origin", x[["keys"]])
}

#' @rdname summary.share_backtest
#' @export
as.data.frame.share_backtest <- function(x, row.names = NULL, # nolint
                                         optional = FALSE, ...) {
  check_format(x)$table
}

#' @export
print.share_backtest <- function(x, ...) {
  x <- check_format(x)
  table <- summary(x)
  cat_wrapped(paste0(
    "Forecasts of shares ", count_of(max(x$table$h), "step"), " ahead, from ",
    count_of(length(x$origins$position), "origin"), ", ",
    describe_span(x$origins),
    if (!is.null(x[["keys"]])) {
      markets <- max(group_numbers(lapply(x$table[x$keys], plain_key)))
      paste(", in", count_of(markets, "market"))
    }
  ))
  cat("\n")
  scores <- as.matrix(table[c("share_error", "aitchison", "crps", "energy")])
  shown <- cbind(
    matrix(apply(scores, 2, format_amounts), nrow(scores)),
    format_percent(as.matrix(table[c("coverage_80", "coverage_95")]))
  )
  dimnames(shown) <- list(table$model, names(table)[2:7])
  print(shown, quote = FALSE, right = TRUE)
  cat_wrapped(c(
    describe_problems(x$problems),
    if (any(table$failed > 0)) {
      "Each model's scores are of its own successes, and so do not compare."
    }
  ))
  invisible(x)
}

#' @rdname summary.share_backtest
#' @export
autoplot.share_backtest <- function(object, score = "share_error", by = "h",
                                    ...) {
  check_dots_empty(...)
  object <- check_format(object)
  titles <- c(
    share_error = "Share error", aitchison = "Aitchison distance",
    crps = "CRPS", energy = "Energy score",
    coverage_80 = "Coverage of the 80% intervals",
    coverage_95 = "Coverage of the 95% intervals"
  )
  table <- summary(object, check_choice(by, backtest_groups(object)))
  if (!by %in% c("h", "origin")) {
    table[[by]] <- as.character(plain_key(table[[by]]))
  }
  table$value <- table[[check_choice(score, names(titles))]]
  if (all(is.na(table$value))) {
    abort("argument", "There is no {.val {score}} by {.val {by}} to plot.")
  }
  models <- unique(table$model)
  table$model <- factor(table$model, models)
  table <- table[!is.na(table$value), ]
  nominal <- c(coverage_80 = 0.8, coverage_95 = 0.95)[score]
  ggplot2::ggplot(table, ggplot2::aes(.data[[by]], .data$value)) +
    ggplot2::geom_hline(
      yintercept = if (is.na(nominal)) 0 else nominal, colour = "grey60"
    ) +
    ggplot2::geom_point(ggplot2::aes(colour = .data$model)) +
    backtest_layers(table, by) +
    ggplot2::scale_colour_manual(NULL, values = part_colours(models)) +
    ggplot2::labs(
      y = NULL,
      title = paste0(titles[[score]], ", by ", sub("^h$", "step", by))
    ) +
    plot_theme() +
    ggplot2::theme(legend.position = "bottom")
}

backtest_layers <- function(table, by) {
  if (!by %in% c("h", "origin")) {
    return(list(
      ggplot2::scale_x_discrete(NULL, limits = rev(unique(table[[by]]))),
      ggplot2::coord_flip()
    ))
  }
  list(
    if (anyDuplicated(table$model)) {
      ggplot2::geom_line(ggplot2::aes(colour = .data$model))
    },
    if (by == "h") lag_axis("Periods ahead") else time_axis(table$origin)
  )
}

#' @rdname summary.share_backtest
#' @export
plot.share_backtest <- function(x, ...) {
  draw_plot(x, ...)
}
