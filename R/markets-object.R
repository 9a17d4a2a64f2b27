# The table of many markets' forecasts, and what it knows beyond its rows.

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
  attr(check_markets(x), "forecasts") %||% abort_no_draws()
}

#' @export
as.data.frame.market_forecasts <- function(x, ...) {
  new_table(lapply(check_format(x), identity))
}

#' @export
`[.market_forecasts` <- function(x, ...) {
  as.data.frame(x)[...]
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
  facts <- attributes(original)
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
