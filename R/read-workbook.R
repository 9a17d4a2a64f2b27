# From a workbook to the tables on its sheets.

workbook_tables <- function(file, format, options) {
  if (format == "xlsx") {
    members <- attempt(utils::unzip(file, list = TRUE))$value
    check_file_size(sum(members$Length))
  }
  # readxl goes by the file's name before its content.
  path <- withr::local_tempfile(fileext = paste0(".", format))
  file.copy(file, path)
  sheets <- from_readxl(readxl::excel_sheets(path))
  sheet <- options$sheet
  if (!is.null(sheet)) {
    found <- match(
      sheet, if (is.character(sheet)) sheets else seq_along(sheets)
    )
    if (length(sheet) == 0 || anyNA(found) || anyDuplicated(found)) {
      abort("sheet", "{.arg sheet} must be some of {quoted(sheets)}, or their
        positions, each once.")
    }
    sheets <- sheets[found]
  }
  epoch <- if (counts_from_1904(path, format)) 1462 else 0
  grids <- lapply(
    rlang::set_names(sheets), sheet_grid, path, options$skip, epoch
  )
  chosen <- if (is.null(sheet)) choose_sheet(grids, sheets) else TRUE
  lapply(Map(add_sheet_year, grids, sheets)[chosen], locate_table, options)
}

# An old workbook says so in its record 0x22, and a new one in an attribute.
counts_from_1904 <- function(path, format) {
  if (format == "xls") {
    bytes <- readBin(path, "raw", file.size(path))
    at <- grepRaw(as.raw(c(0x22, 0, 2, 0)), bytes, fixed = TRUE, all = TRUE)
    at <- at[bytes[at + 4] <= 1 & bytes[at + 5] == 0]
    return(length(at) > 0 && bytes[at[1] + 4] == 1)
  }
  members <- utils::unzip(path, list = TRUE)$Name
  book <- grep("(^|/)workbook[^/]*[.]xml$", members, value = TRUE)[1]
  connection <- withr::local_connection(unz(path, book, "rb"))
  length(grepRaw(
    "date1904 *= *[\"'] *(1|true)", readBin(connection, "raw", 1e6),
    ignore.case = TRUE
  )) > 0
}

from_readxl <- function(code) {
  result <- attempt(code)
  if (!is.null(result$error)) {
    abort("file", c("The workbook cannot be read.", x = "{result$error}"))
  }
  result$value
}

# A sheet of notes has a stray number at most.
choose_sheet <- function(grids, sheets) {
  if (length(sheets) == 1) {
    return(1)
  }
  tables <- which(vapply(grids, function(grid) {
    numbers <- vapply(grid$columns, function(x) {
      sum((cell_kinds(levels(x)) %in% c("number", "year"))[x])
    }, 1)
    sum(numbers) >= 4
  }, TRUE))
  if (length(tables) != 1) {
    abort("sheet", c(
      "{length(tables)} of the workbook's sheets hold a table.",
      i = "Choose from {quoted(sheets)} with {.arg sheet}. Several of one layout
           are read as one table."
    ))
  }
  inform("sheet", "Reading sheet {quoted(sheets[tables])}.")
  tables
}

# `epoch` is the days by which the workbook's dates start after those of 1900.
sheet_grid <- function(sheet, path, skip, epoch) {
  read <- function(from, to, type) {
    from_readxl(readxl::read_excel(
      path, sheet,
      range = readxl::cell_limits(from, to), col_names = FALSE,
      col_types = type, progress = FALSE, .name_repair = "minimal"
    ))
  }
  cells <- unname(as.list(read(c(1, 1), c(NA, NA), "list")))
  lag <- if (epoch > 0) readxl_lag(cells, read, epoch) else 0
  columns <- lapply(cells, function(x) {
    text_column(replace(cell_text(x, lag), seq_along(x) <= skip, ""))
  })
  list(
    columns = columns, sep = "", lines = max(0, lengths(cells)), epoch = epoch
  )
}

# The days by which readxl's dates are early. Some versions overlook the epoch
# if it is not spelled "1"; one date's serial number shows whether this one did.
readxl_lag <- function(cells, read, epoch) {
  # Not a time of day alone, which lies at the epoch.
  is_date <- function(x) inherits(x, "POSIXct") && isTRUE(unclass(x) > -2e9)
  for (j in seq_along(cells)) {
    i <- Position(is_date, cells[[j]])
    if (!is.na(i)) {
      serial <- read(c(i, j), c(i, j), "numeric")[[1]]
      return(
        round(serial + epoch - 25569 - as.numeric(cells[[j]][[i]]) / 86400)
      )
    }
  }
  0
}

# A fraction gets an exponent, which shows its point to be a decimal one.
cell_text <- function(cells, lag) {
  text <- character(length(cells))
  dated <- vapply(cells, inherits, TRUE, "POSIXct")
  numeric <- vapply(cells, is.numeric, TRUE)
  other <- !dated & !numeric
  text[other] <- vapply(cells[other], as.character, "")
  clock <- .POSIXct(
    round(as.numeric(unlist(cells[dated]))) + 86400 * lag, "UTC"
  )
  clock <- format(clock, "%Y-%m-%d %H:%M:%S")
  # A time of day alone lies on the epoch's first day.
  alone <- "^(1899-12-3[01]|1903-12-31|1904-01-01) "
  text[dated] <- if (all(grepl(alone, clock))) {
    sub(alone, "", clock)
  } else {
    sub(" 00:00:00", "", clock)
  }
  numbers <- as.numeric(unlist(cells[numeric]))
  short <- sprintf("%.15g", numbers)
  exact <- ifelse(
    as.numeric(short) == numbers, short, sprintf("%.17g", numbers)
  )
  text[numeric] <- sub("^(-?\\d+[.]\\d+)$", "\\1e0", exact)
  text
}

unmark_fractions <- function(text) {
  sub("^(-?\\d+[.]\\d+)e0$", "\\1", text)
}
