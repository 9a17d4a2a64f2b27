# Small files in the layouts of statistical offices and spreadsheets.

expect_market <- function(lines, parts, times, first) {
  y <- quietly(read_shares(save_lines(lines)))
  expect_equal(colnames(y), parts)
  expect_equal(as.character(time(y))[seq_along(times)], as.character(times))
  expect_equal(unname(volumes(y)[1, ]), first)
}

test_that("the column of time is never a part", {
  cases <- list(
    list("Election", c(1979, 1983, 1987), c(1979, 1983)),
    list("A\u00f1o", 2019:2020, 2019:2020),
    list("Row Labels", 2020:2021, 2020:2021),
    list("YearMonth", 201911:201912, "2019-11-01"),
    list("Stand", c(201912, 202001), "2019-12-01"),
    list("Monat", c("12.2019", "01.2020"), "2019-12-01"),
    list("Datum", c(43466, 43497), "2019-01-01"),
    list("Wk", 7:9, 7:9), list("year", c(98, 99, "00"), 1998:2000),
    list("week", c(201952, 202001), c("2019-12-23", "2019-12-30")),
    list("Fiscal", c("FY2019", "FY2020"), 2019:2020),
    list("x", c("2020-S2", "2021-S1"), c("2020-07-01", "2021-01-01")),
    list("x", c("2020-T2", "2020-T3"), c("2020-04-01", "2020-07-01"))
  )
  for (case in cases) {
    lines <- c(paste0(case[[1]], ";a;b"), paste0(case[[2]], ";1;2"))
    expect_market(lines, c("a", "b"), case[[3]], c(1, 2))
  }
  for (header in c("Jahr;Monat;a;b", ";;a;b")) {
    lines <- c(header, "2019;November;1;2", ";Dezember;3;4", "2020;Januar;5;6")
    expect_market(lines[1:3], c("a", "b"), "2019-11-01", c(1, 2))
  }
  expect_market(
    c("Jahr;Quartal;a;b", "2019;2. Quartal;1;2", "2019;3. Quartal;3;4"),
    c("a", "b"), "2019-04-01", c(1, 2)
  )
  expect_market(
    c("quarter,a,b", paste0("2019 Q", 1:3, ",", 2001:2003, ",5")),
    c("a", "b"), "2019-01-01", c(2001, 5)
  )
  unknown <- save_lines(c("when,a,b", "spring,1,2", "summer,3,4"))
  expect_refusal(read_shares(unknown), "time", "across = TRUE")
})

test_that("periods across the columns are found", {
  body <- c("a,1800,1810,1820", "b,300,320,330", "c,10,20,30", "d,1,2,3")
  headers <- c(
    "x,2019,2020,2021", "x,2019,2020e,2021f", ",FY19,FY20,FY21",
    "x,X2019,X2020,X2021", "x,2019,2022,2025"
  )
  for (header in headers) {
    expect_market(c(header, body), letters[1:4], 2019, c(1800, 300, 10, 1))
  }
  expect_market(
    c(",2019,,2020", "x,Q3,Q4,Q1", body), letters[1:4],
    c("2019-07-01", "2019-10-01", "2020-01-01"), c(1800, 300, 10, 1)
  )
  expect_market(
    c("TIME,2019,,2020,,2021,", "a,10,,11,p,12,p", "b,20,,21,,22,e"),
    c("a", "b"), 2019:2021, c(10, 20)
  )
})

test_that("units, codes and totals are no parts", {
  rows <- c("2019,1,2,3", "2020,2,,5", "2021,3,4,7")
  for (total in c("Total GWh", "Zusammen", "Total\u00b9", "All")) {
    expect_market(c(paste0("year,a,b,", total), rows), c("a", "b"), 2019, 1:2)
  }
  for (units in c(",Mt,bcm,kb/d", "CDID,X1,X2,X3", ",1000,1000,1000")) {
    expect_market(c("Year,a,b,c", units, rows), letters[1:3], 2019, 1:3)
  }
  expect_warning(
    quietly(read_shares(save_lines(c("year,Total a,b,c", rows)))),
    class = "sharecast_warning_subtotal"
  )
  thousands <- save_lines(c("year\ta\tb", "2019\t987\t1", "2020\t1.002\t2"))
  expect_note(read_market(thousands), "decimal_mark")
})

test_that("a long file of an office needs no arguments", {
  for (stamp in c("12/03/24 23:00:00", "2024-03-12")) {
    for (flag in c("", "p")) {
      expect_market(c(
        "DATAFLOW,LAST UPDATE,siec,TIME_PERIOD,OBS_VALUE,OBS_FLAG",
        paste("E:1", stamp, c("a", "a", "b", "b"), 2019:2020, 1:4,
          c("", "", "", flag),
          sep = ","
        )
      ), c("a", "b"), 2019:2020, c(1, 3))
    }
  }
})

test_that("a workbook's fractions can be names and months", {
  cells <- cbind(
    c("month", rep(c("2019.09", "2019.10"), each = 2)),
    c("size", rep(c("0.5", "1.5"), 2)), c("units", 1:4)
  )
  y <- quietly(read_shares(save_workbook(list(a = cells)), part = "size"))
  expect_equal(colnames(y), c("0.5", "1.5"))
  expect_equal(time(y), as.Date(c("2019-09-01", "2019-10-01")))
})
