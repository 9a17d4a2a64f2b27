# The table of many markets' forecasts, and what it knows beyond its rows.

# The rows of the `tables` belong to the `market` in that row of `keys`. The
# order of all their `parts` is kept. The `fit` is from bank_model(), with the
# `keys` of its markets; for sums and groups, see markets-stream.R.
market_table <- function(tables, market, keys, problems, parts,
                         forecasts = NULL, drivers = NULL, fit = NULL) {
  tables <- lapply(unname(tables), unclass)
  sorted <- if (is.unsorted(market)) order(market)
  columns <- lapply(rlang::set_names(names(tables[[1]])), function(name) {
    cells <- join_vectors(lapply(tables, `[[`, name))
    if (is.null(sorted)) cells else cells[sorted]
  })
  structure(
    new_table(c(lapply(keys, take_rows, sort(market)), columns)),
    class = c("market_forecasts", "data.frame"), markets = nrow(keys),
    order = market_names(keys),
    problems = problems, format_version = format_version, parts = parts,
    forecasts = forecasts, drivers = drivers, fit = fit
  )
}

# The same from `forecasts`, one for each row of `keys`. They are kept if they
# have their paths.
forecast_list_table <- function(forecasts, keys, problems, parts, fit) {
  names(forecasts) <- market_names(keys)
  tables <- lapply(forecasts, `[[`, "table")
  market <- rep(seq_along(tables), vapply(tables, nrow, 1L))
  kept <- if (!is.null(forecasts[[1]][["draws"]])) forecasts
  market_table(tables, market, keys, problems, parts, kept, fit = fit)
}

# The `keys`, `names` and `rows` of each market, in the order of market_list().
market_index <- function(x) {
  keys <- unclass(x)[market_key_names(x)]
  rows <- market_rows(lapply(keys, plain_key))
  keys <- new_table(lapply(keys, take_rows, vapply(rows, `[`, 1L, 1)))
  names <- market_names(keys)
  order <- order(match(names, attr(x, "order")))
  if (anyDuplicated(names)) {
    order <- seq_along(names)
  }
  list(keys = frame_rows(keys, order), names = names[order], rows = rows[order])
}

check_markets <- function(x) {
  if (is.data.frame(x) && !inherits(x, "market_forecasts")) {
    abort("argument", c(
      "{.arg x} must be the result of sharecast(by = ), not a plain table.",
      i = "Once its rows are filtered or bound to others, that result is a plain
           table. Use it as it was returned."
    ))
  }
  check_class(x, "market_forecasts", "the result of sharecast(by = )")
}

#' @rdname many-markets
#' @export
market_problems <- function(x) {
  attr(check_markets(x), "problems")
}

#' @rdname many-markets
#' @export
market_list <- function(x) {
  x <- check_markets(x)
  model <- model_of(x)
  forecasts <- if (is.null(model) || is_derived(model)) {
    each_market(x, function(forecast, i) forecast)
  } else {
    request <- c(model$request, keep_draws = !is.null(attr(x, "forecasts")))
    pools <- lapply(model$pools, function(pool) {
      if (!is.null(pool)) list(stored = pool)
    })
    each_market(x, function(forecast, i) {
      market <- model$markets[[i]]
      pool <- pool_of(market, list(pools = pools))
      with_model(forecast, market, request, pool)
    })
  }
  stats::setNames(forecasts, attr(x, "order"))
}

#' @export
as.data.frame.market_forecasts <- function(x, ...) {
  new_table(lapply(check_format(x), identity))
}

#' @export
`[.market_forecasts` <- function(x, ...) {
  subset <- as.data.frame(x)[...]
  # dplyr::mutate() ends by taking all the columns.
  whole <- nargs() == 2 && is.data.frame(subset) &&
    setequal(names(subset), names(x))
  if (whole) restore_markets(subset, x) else subset
}

#' @export
rbind.market_forecasts <- function(...) {
  tables <- lapply(list(...), function(x) {
    if (inherits(x, "market_forecasts")) as.data.frame(x) else x
  })
  do.call(rbind, tables)
}

#' @export
`[<-.market_forecasts` <- function(x, ..., value) {
  restore_markets(NextMethod(), x)
}

#' @export
`[[<-.market_forecasts` <- function(x, ..., value) {
  restore_markets(NextMethod(), x)
}

#' @export
`$<-.market_forecasts` <- function(x, name, value) { # nolint
  restore_markets(NextMethod(), x)
}

#' @export
`names<-.market_forecasts` <- function(x, value) {
  restore_markets(NextMethod(), x)
}

#' @exportS3Method dplyr::dplyr_reconstruct
dplyr_reconstruct.market_forecasts <- function(data, template) { # nolint
  restore_markets(data, template)
}

#' @exportS3Method vctrs::vec_restore
vec_restore.market_forecasts <- function(x, to, ...) { # nolint
  restore_markets(x, to)
}

# The table `data`, which was made from `original`. It keeps what that knows of
# its markets only if it has the same rows.
restore_markets <- function(data, original) {
  rows <- .row_names_info(data, 0L)
  data <- new_table(lapply(unclass(data), identity))
  if (!is.null(rows)) {
    data <- structure(data, row.names = rows)
  }
  if (!same_market_rows(data, original)) {
    return(data)
  }
  facts <- attributes(check_format(original))
  facts[c("names", "row.names")] <- NULL
  do.call(structure, c(list(data), facts))
}

# In any order, and whether labels are text or factors.
same_market_rows <- function(data, original) {
  names <- c(market_key_names(original), "time", "h", "part")
  if (!all(names %in% names(data)) || nrow(data) != nrow(original)) {
    return(FALSE)
  }
  tables <- lapply(list(data, original), function(x) unclass(x)[names])
  if (identical(tables[[1]], tables[[2]])) {
    return(TRUE)
  }
  text <- function(x) as.character(plain_key(x))
  groups <- group_numbers(Map(
    function(a, b) c(text(a), text(b)), tables[[1]], tables[[2]]
  ))
  first <- seq_len(nrow(data))
  identical(sort(groups[first]), sort(groups[-first]))
}

market_key_names <- function(x) {
  setdiff(names(attr(x, "problems")), c("kind", "message"))
}

#' @export
print.market_forecasts <- function(x, ..., n = 10) {
  failed <- sum(market_problems(x)$kind == "error")
  cat_wrapped(c(
    paste0(
      "Forecasts of ", count_of(attr(x, "markets"), "market"), ", in ",
      count_of(nrow(x), "row")
    ),
    if (failed > 0) paste(failed, "more failed; see market_problems().")
  ))
  shown <- utils::head(as.data.frame(x), check_count(n))
  print(shown, digits = 3, row.names = FALSE)
  if (nrow(x) > n) {
    cat("Use as.data.frame() for every row.\n")
  }
  invisible(x)
}
