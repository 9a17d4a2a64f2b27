# Rarer files, and large ones whose end is unlike their start.

test_that("serial dates may run across the columns", {
  cells <- t(wide_cells(as.numeric(drink_months()) + 25569))
  cells[1, 1] <- "drink"
  expect_drinks(save_cells(cells))
})

test_that("hours may pass midnight", {
  hours <- as.POSIXct("2020-03-01 20:00", "UTC") + 3600 * 0:13
  cells <- wide_cells(format(hours, "%Y-%m-%d %H:%M"))
  cells[1, 1] <- "time"
  expect_drinks(save_cells(cells), times = hours)
})

test_that("of several columns of numbers, the one named value is taken", {
  cells <- cbind(long_cells(), c("decimals", rep(2, 42)))
  cells[1, 3] <- "OBS_VALUE"
  expect_drinks(save_cells(cells))
})

test_that("a large file is read whole, whatever comes late in it", {
  days <- as.Date("1900-01-01") + rep(1:30000, each = 2)
  rows <- paste(days, c("Tea", "Juice"), 1:60000, sep = ",")
  lines <- c("day,drink,units", rows)
  late <- function(line, ...) {
    quietly(read_market(save_lines(c(lines, line), ...)))
  }
  accented <- late("1982-02-21,Caf\u00e9,5", encoding = "CP1252")
  expect_equal(accented$drink[60001], "Caf\u00e9")
  expect_equal(late("1982-02-21,Tea,\"1,234.5\"")$units[60001], 1234.5)
  expect_equal(nrow(late(paste0(",,", sum(as.numeric(1:60000))))), 60000)
  expect_refusal(late("1982-02-21,Tea,1,234"), "layout", "60002")
})

test_that("what is no table, or not the reader's argument, is refused", {
  file <- save_cells(wide_cells())
  expect_refusal(read_market(file, sheet = 1), "sheet", "no workbook")
  expect_refusal(read_market(file, na = 0), "argument", "text")
  lopsided <- save_lines(c(rep("1,2", 3000), strrep("1,", 3000)))
  expect_refusal(read_market(lopsided), "file", "far wider")
  cells <- wide_cells()
  cells[2:10, 3] <- "withheld"
  expect_refusal(read_shares(save_cells(cells)), "not_numeric", "Tea time")
})

test_that("an old Excel workbook reads as readxl reads it", {
  file <- readxl::readxl_example("datasets.xls")
  expect_equal(
    quietly(read_market(file, "mtcars")),
    as.data.frame(readxl::read_excel(file, "mtcars"))
  )
})
