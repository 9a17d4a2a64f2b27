# One small market, and the ways in which people save it.

drinks <- function(periods = 14, parts = c("Caf\u00e9", "Tea time", "Juice")) {
  amounts <- outer(seq_len(periods), 1:3, function(t, j) {
    c(1200.5, 45000, 850)[j] + 37.25 * t * j + 11 * (t %% 3)
  })
  `colnames<-`(amounts, parts)
}

drink_months <- function(periods = 14, by = "month") {
  seq(as.Date("2019-01-01"), by = by, length.out = periods)
}

# Cells as text, with the header as their first row.
wide_cells <- function(time = format(drink_months(), "%Y-%m"),
                       write = as.character, amounts = drinks()) {
  cells <- matrix(write(c(amounts)), nrow(amounts))
  rbind(c("month", colnames(amounts)), cbind(time, cells), deparse.level = 0)
}

long_cells <- function(wide = wide_cells()) {
  periods <- nrow(wide) - 1
  rbind(c("period", "drink", "units"), cbind(
    rep(wide[-1, 1], each = 3), rep(wide[1, -1], periods), c(t(wide[-1, -1]))
  ))
}

cell_lines <- function(cells, sep = ",") {
  needs <- grepl(sep, cells, fixed = TRUE) | grepl("[\"\n]", cells)
  cells[needs] <- paste0("\"", gsub("\"", "\"\"", cells[needs]), "\"")
  apply(cells, 1, paste, collapse = sep)
}

save_lines <- function(lines, end = "\n", encoding = "UTF-8", mark = "") {
  file <- tempfile(fileext = ".csv")
  text <- enc2utf8(paste0(mark, paste0(lines, end, collapse = "")))
  writeBin(iconv(text, "UTF-8", encoding, toRaw = TRUE)[[1]], file)
  file
}

save_cells <- function(cells, sep = ",", ...) {
  save_lines(cell_lines(cells, sep), ...)
}

# Numbers and ISO dates go in as such, and all else as text.
save_workbook <- function(sheets, row = 1, column = 1) {
  skip_if_not_installed("openxlsx")
  book <- openxlsx::createWorkbook()
  for (name in names(sheets)) {
    openxlsx::addWorksheet(book, name)
    cells <- sheets[[name]]
    for (i in which(nzchar(cells))) {
      value <- cells[i]
      if (grepl("^\\d+([.]\\d+)?$", value)) {
        value <- as.numeric(value)
      } else if (grepl("^\\d{4}-\\d\\d-\\d\\d$", value)) {
        value <- as.Date(value)
      }
      openxlsx::writeData(
        book, name, value, col(cells)[i] + column - 1, row(cells)[i] + row - 1
      )
    }
  }
  file <- tempfile(fileext = ".xlsx")
  openxlsx::saveWorkbook(book, file)
  file
}

expect_drinks <- function(file, ..., times = drink_months(),
                          amounts = drinks()) {
  y <- quietly(read_shares(file, ...))
  expect_setequal(colnames(y), colnames(amounts))
  expect_equal(volumes(y)[, colnames(amounts)], amounts)
  expect_equal(time(y), times)
}

save_frame <- function(data) {
  file <- tempfile(fileext = ".csv")
  utils::write.csv(data, file, row.names = FALSE)
  file
}
