#' Add markets up
#'
#' Gives the forecast of regions, or of the whole, from that of their markets.
#' Draw *i* is the same future in every market, so each part's volumes are added
#' path by path, and the shares are those of the sums. Everything adds up on
#' every path, and the intervals allow for errors that the markets have in
#' common.
#'
#' A market that lacks a part adds nothing to it. Paths that were not kept are
#' drawn again from the fits, a few markets at a time.
#'
#' @section Periods:
#' A sum starts after the last of its markets has ended, and runs as far as all
#' their forecasts do; `h` counts from that start. If a market ends early, a
#' message says so, and a larger `h` makes up for it. It is an error if no
#' period is left, or if the markets' periods differ, as weeks and months do.
#'
#' In the sum's history, a market counts as 0 before its first period. A period
#' in which some market was not observed is not observed. `p_increase` compares
#' with the sum of each market's last observed volumes.
#'
#' @param x The result of `sharecast(by = , volumes = TRUE)`, or of
#'   `market_sum()` or [share_amalgamate()] on that. A warning says so if some
#'   markets failed, as the sums then lack them.
#' @param by A character vector: the keys to keep. `NULL` for the whole.
#' @return What [sharecast()] gives with that `by`: a [table of
#'   markets][many-markets], or one forecast. It has no `$parts`, drivers or
#'   elasticities.
#' @examples
#' # Four shops in two towns, each with a part of the tuna sales
#' sales <- merge(
#'   subset(canned_tuna, week <= 60),
#'   data.frame(town = c("A", "A", "B", "B"), shop = 1:4)
#' )
#' set.seed(1)
#' sales$units <- rpois(nrow(sales), sales$shop * sales$units / 1000)
#' shops <- sharecast(
#'   sales, h = 4, by = c("town", "shop"), volumes = TRUE,
#'   time = "week", part = "brand", value = "units"
#' )
#' market_sum(shops, "town")
#' market_sum(shops)$volumes
#' @export
market_sum <- function(x, by = NULL) {
  check_given(x = missing(x))
  x <- check_summable_markets(x)
  index <- market_index(x)
  if (length(by) > 0) {
    check_columns(by, index$keys, length(index$keys))
  }
  by <- unique(by)
  problems <- market_problems(x)
  warn_unsummed(problems)
  groups <- if (length(by) > 0) {
    market_rows(lapply(index$keys[by], plain_key))
  } else {
    list(seq_along(index$names))
  }
  sums <- sum_groups(x, groups, index$names, length(by) == 0)
  if (length(by) == 0) {
    return(sums[[1]])
  }
  keys <- frame_rows(index$keys[by], vapply(groups, `[`, 1L, 1))
  fit <- derived_model(x)
  if (!is.null(fit)) {
    fit$members <- lapply(groups, members_of, fit)
  }
  forecast_list_table(
    sums, keys, problems[c(by, "kind", "message")], attr(x, "parts"), fit
  )
}

# The fit of `x` with its drivers, for a table that is made from it.
derived_model <- function(x) {
  model <- model_of(x)
  if (!is.null(model)) {
    model$parts <- model[["parts"]] %||% attr(x, "parts")
  }
  model
}

# The first table's markets that lie behind the `markets` of this `model`.
members_of <- function(markets, model) {
  if (is.null(model[["members"]])) markets else unlist(model$members[markets])
}

# The sum of each of the `groups` of markets. Of many, only the tables are kept,
# unless `x` has kept its own paths or they are wanted `whole`.
sum_groups <- function(x, groups, names, whole) {
  forecasts <- attr(x, "forecasts")
  if (is.null(forecasts)) {
    model <- follow_pools(derived_model(x))
    groups <- lapply(groups, members_of, model)
    terms <- lapply(model$markets, market_term)
    names <- market_names(model$keys)
    request <- model$request
    size <- max(vapply(model$markets, drawn_cells, 1, request)) * request$nsim
    whole <- whole || size * length(groups) <= streamed_numbers
  } else {
    terms <- lapply(forecasts, forecast_term)
  }
  names(terms) <- names
  early <- unlist(lapply(groups, function(i) {
    i[shared_periods(terms[i])$skip > 0]
  }))
  if (length(early) > 0) {
    inform("ended_early", "{quoted(names[early])} ended before the rest, so the
      sum covers only the periods that all forecasts share.")
  }
  lapply(groups, function(i) {
    if (!is.null(forecasts)) {
      return(sum_forecasts(forecasts[i], attr(x, "parts")))
    }
    sum <- group_parts(sum_markets(model, i, model$parts), model$targets)
    if (whole) sum else sum["table"]
  })
}

check_summable_markets <- function(x) {
  x <- check_markets(x)
  if (!has_paths(x)) {
    abort_no_draws()
  }
  volumes <- attr(x, "fit")$request$volumes %||%
    !is.null(attr(x, "forecasts")[[1]][["volumes"]])
  if (!volumes) {
    abort("argument", c(
      "Markets are added by the paths of their volumes, which {.arg x} lacks.",
      i = "Forecast again with {.code volumes = TRUE}."
    ))
  }
  x
}

warn_unsummed <- function(problems) {
  failed <- problems[problems$kind == "error", ]
  if (nrow(failed) > 0) {
    failed <- failed[setdiff(names(failed), c("kind", "message"))]
    warn("failed_market", c(
      "The sum lacks {nrow(failed)} market{?s} that failed:
       {quoted(market_names(failed))}.",
      i = "See {.fn market_problems} for the reasons."
    ))
  }
}

#' @export
share_amalgamate.market_forecasts <- function(x, groups) { # nolint
  x <- check_markets(x)
  index <- market_index(x)
  parts <- unique(as.character(x$part[unlist(index$rows)]))
  targets <- check_parts_left(group_targets(parts, groups))
  names(targets) <- parts
  kept <- !is.null(attr(x, "forecasts"))
  merged <- each_market(x, function(forecast, i) {
    forecast <- group_parts(forecast, targets)
    if (kept) forecast else forecast["table"]
  })
  fit <- derived_model(x)
  if (!is.null(fit)) {
    before <- fit[["targets"]] %||% stats::setNames(nm = parts)
    fit$targets <- stats::setNames(targets[match(before, parts)], names(before))
  }
  order <- attr(x, "parts")
  forecast_list_table(
    merged, index$keys, market_problems(x),
    unique(targets[order(match(parts, order))]), fit
  )
}

# The `forecast` with each part in the group that any `targets` name for it.
group_parts <- function(forecast, targets) {
  if (is.null(targets)) {
    return(forecast)
  }
  own <- match(draw_parts(forecast$draws), names(targets))
  merge_forecast(forecast, unname(targets[own]))
}
