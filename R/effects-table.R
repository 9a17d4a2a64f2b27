# The result of elasticities(), as a table and in print.

#' @export
as.data.frame.share_elasticities <- function(x, ...) {
  new_table(as.list(x)[names(x)])
}

#' @export
`[.share_elasticities` <- function(x, ...) {
  as.data.frame(x)[...]
}

#' @export
print.share_elasticities <- function(x, digits = 2, ...) {
  if (!attr(x, "average") || has_market_keys(x)) {
    print(as.data.frame(x), digits = digits + 1, ...)
    return(invisible(x))
  }
  table <- as.data.frame(x)
  what <- paste0(sub("y$", "ies", table$type[1]), " to ", attr(x, "variable"))
  table$column <- elasticity_columns(table)
  if (!is.null(table[["model"]])) {
    direct <- table$wrt %in% table$part
    what <- paste0(if (any(direct)) "direct ", what)
    table$column <- trimws(
      paste(table$model, elasticity_columns(within(table, wrt[direct] <- NA)))
    )
    table <- table[!direct | table$part == table$wrt, ]
  }
  parts <- unique(table$part)
  columns <- unique(table$column)
  shown <- matrix(
    "", length(parts), length(columns), dimnames = list(parts, columns)
  )
  size <- max(abs(table$estimate), 1e-12, na.rm = TRUE)
  digits <- digits + if (size > 1e-12) max(0, -floor(log10(size)) - 1) else 0
  text <- decimals(table$estimate, digits)
  square <- identical(columns, parts)
  if (!square) {
    text <- sprintf("%s (%s)", text, decimals(table$std.error, digits))
  }
  shown[cbind(match(table$part, parts), match(table$column, columns))] <- text
  cat_wrapped(paste0(
    "Average ", what,
    if (square) {
      ". Rows: whose share moves. Columns: whose value rises."
    } else {
      ", with standard errors"
    }
  ))
  if (square && sum(nchar(parts)) > 50) {
    dimnames(shown) <- list(
      paste(format(seq_along(parts)), parts), seq_along(parts)
    )
  }
  print(shown, quote = FALSE, right = TRUE)
  if (square) {
    cat("Use as.data.frame() for standard errors.\n")
  }
  invisible(x)
}

has_market_keys <- function(table) {
  own <- c("model", "level", "part", "wrt", "type", "estimate", "std.error")
  !all(names(table) %in% own)
}

elasticity_columns <- function(table) {
  level <- valid_text(table[["level"]] %||% "")
  trimws(paste(ifelse(is.na(table$wrt), "", table$wrt), level))
}
