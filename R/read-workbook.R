# From a workbook to the table on one of its sheets.

workbook_table <- function(file, format, options) {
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
    if (length(sheet) != 1 || is.na(found)) {
      abort("sheet", "{.arg sheet} must be one of {quoted(sheets)}, or its
        position.")
    }
    sheets <- sheets[found]
  }
  grids <- lapply(sheets, sheet_grid, path, options$skip)
  locate_table(grids[[choose_sheet(grids, sheets)]], options)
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
      i = "Choose from {quoted(sheets)} with {.arg sheet}."
    ))
  }
  inform("sheet", "Reading sheet {quoted(sheets[tables])}.")
  tables
}

sheet_grid <- function(sheet, path, skip) {
  cells <- from_readxl(readxl::read_excel(
    path, sheet,
    range = readxl::cell_limits(c(1, 1), c(NA, NA)), col_names = FALSE,
    col_types = "list", progress = FALSE, .name_repair = "minimal"
  ))
  columns <- lapply(unname(as.list(cells)), function(x) {
    text_column(replace(cell_text(x), seq_along(x) <= skip, ""))
  })
  list(columns = columns, sep = "", lines = nrow(cells))
}

# A fraction gets an exponent, which shows its point to be a decimal one.
cell_text <- function(cells) {
  text <- character(length(cells))
  dated <- vapply(cells, inherits, TRUE, "POSIXct")
  numeric <- vapply(cells, is.numeric, TRUE)
  other <- !dated & !numeric
  text[other] <- vapply(cells[other], as.character, "")
  clock <- .POSIXct(round(as.numeric(unlist(cells[dated]))), "UTC")
  text[dated] <- sub(" 00:00:00", "", format(clock, "%Y-%m-%d %H:%M:%S"))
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
