# Large files, most of whose columns fread() can convert by itself.

# The start of a large file shows its layout, and which columns fread() may
# convert. NULL if the rest of the file does not bear that out.
quick_table <- function(file, options) {
  bytes <- readBin(file, "raw", 1e5)
  bytes <- bytes[seq_len(max(0, which(bytes == 10)))]
  lines <- attempt(decode_lines(bytes, "UTF-8"))$value
  lines <- utils::head(lines, options$skip + 1000)
  start <- if (is.null(options$encoding) && length(lines) > 50) {
    attempt(locate_table(lines_grid(lines, options), options))$value
  }
  if (!suits_fread(start, options)) {
    return(NULL)
  }
  plain <- plain_columns(start, options)
  read <- function(...) {
    attempt(strict_fread(
      file = file, sep = start$sep, dec = plain$dec, skip = start$rows[1] - 1,
      ...
    ))$value
  }
  columns <- read(
    colClasses = list(character = start$places[!plain$columns & !plain$dates])
  )
  extra <- unlist(lapply(columns[-start$places], function(x) {
    unique(x[!is.na(x) & x != ""])
  }))
  columns <- columns[start$places]
  if (length(extra) > 0 ||
    !identical(vapply(columns, is_plain_number, TRUE), plain$columns)) {
    return(NULL)
  }
  odd <- hide_odd_cells(columns, file)
  if (any(odd)) {
    columns[odd] <- read(select = start$places[odd], colClasses = "character")
    plain$columns[odd] <- FALSE
  }
  finish_quick_table(start, columns, plain, lines, options)
}

# fread() takes "Inf" and a spreadsheet's errors for numbers, or for NA. Flags
# the columns that may have held any, which have to be read as text.
hide_odd_cells <- function(columns, file) {
  open <- vapply(columns, function(x) {
    is.double(x) && !is.object(x) && !is.finite(sum(x))
  }, TRUE)
  odd <- open
  odd[open] <- vapply(columns[open], function(x) {
    any(is.nan(x)) || is.infinite(max(abs(range(x, 0, na.rm = TRUE))))
  }, TRUE)
  if (any(open & !odd) && file_holds(file, "#")) open else odd
}

file_holds <- function(file, character) {
  connection <- withr::local_connection(file(file, "rb"))
  repeat {
    bytes <- readBin(connection, "raw", 1e6)
    if (length(bytes) == 0 || length(grepRaw(character, bytes, fixed = TRUE))) {
      return(length(bytes) > 0)
    }
  }
}

is_plain_number <- function(x) {
  is.numeric(x) && !is.object(x)
}

suits_fread <- function(start, options) {
  !is.null(start) && !start$across && !grepl(" ", start$sep) &&
    start$whole_lines && length(options$na) == 0
}

# The `columns` that hold only digits and one decimal mark, `dec`; and the
# columns of ISO `dates`.
plain_columns <- function(start, options) {
  parsed <- lapply(start$columns, function(x) parse_numbers(levels(x)))
  marks <- unique(unlist(lapply(parsed, proven_marks)))
  dec <- options$dec %||% c(marks, usual_mark(start$sep))[1]
  pattern <- sprintf("^(-?(0|[1-9]\\d*)([%s]\\d+)?([eE][-+]?\\d+)?|NA|)$", dec)
  columns <- vapply(start$columns, function(x) {
    cells <- as.character(x)
    all(grepl(pattern, cells)) && any(grepl("\\d", cells))
  }, TRUE)
  periods <- mapply(function(x, name, j) {
    !is.null(spell_periods(levels(used_levels(x)), name, j == 1))
  }, start$columns, start$names, seq_along(start$names))
  list(
    columns = columns & !periods & !start$names %in% options$text &
      dec != start$sep &
      length(marks) < 2,
    dates = !start$names %in% options$text & vapply(start$columns, function(x) {
      all(grepl("^\\d{4}-\\d\\d-\\d\\d$", as.character(x)))
    }, TRUE),
    dec = if (dec == start$sep) "." else dec, proven = length(marks) == 1
  )
}

finish_quick_table <- function(start, columns, plain, lines, options) {
  valid <- TRUE
  columns[!plain$columns] <- lapply(columns[!plain$columns], function(x) {
    if (inherits(x, "Date")) {
      return(as_date(x))
    }
    text_column(x, function(labels) {
      valid <<- valid && all(validUTF8(labels))
      if (valid) unquote_text(labels) else labels
    })
  })
  if (!valid) {
    return(NULL)
  }
  # The messages were held back until the layout was known to serve.
  table <- locate_table(lines_grid(lines, options), options)
  table$columns <- columns
  table$rows <- start$rows[1]:(start$rows[1] - 1 + length(columns[[1]]))
  table$dec <- if (plain$proven) plain$dec
  table
}
