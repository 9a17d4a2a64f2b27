#' Times and calendars
#'
#' Data frames, files, `newdata` and fable all have their time read in this way.
#' A guess is mentioned. Where two readings are about as likely, the message or
#' error gives both, and the argument of [shares()] that settles it.
#'
#' @section Spellings:
#' | Period | Examples |
#' |---|---|
#' | Counter or year | `7`, `2019`, `FY19`, `2019/20` |
#' | Half | `2019 H1`, `1H19`, `20191`, `2019.1` |
#' | Quarter | `2019 Q1`, `Q4 '09`, `FY19 Q1`, `20191`, `2019.1`, `2019.25` |
#' | Month | `2019-01`, `2019M01`, `Jan 2019`, `Jan-19`, `19-Jan`, `201901` |
#' | One of 13 periods | `2019 P13`, `201913` |
#' | Week | `2019-W05`, `201905`, `2019.05` |
#' | Day | `2019-01-31`, `31/01/2019`, `Jan 31, 2019`, `20190131`, `43496` |
#' | Time of day | Any day, then `13:00`, `1:00 PM` or `13:00:00+02:00` |
#'
#' `Date`, date-times and the classes of zoo and tsibble are read too, as are a
#' year beside a column of periods and a date beside an hour or half-hour. Of a
#' range, the start counts. Months may be named in English, German, French or
#' Spanish.
#'
#' * The whole column decides whether the day or the month comes first.
#' * A number after a year is the kind of period that `frequency` or the
#'   column's name points to, or else the kind whose year the numbers fill.
#' * Weeks are those of ISO 8601 if they can be, and else epidemiological ones,
#'   which start on Sunday. Failing both, each follows the one before, with a
#'   week 53 where the data have one.
#' * Fiscal quarters and halves are dated as if their year began in January.
#' * Two digits are a year from 1969 to 2068, unless that would split the data.
#'
#' For any other spelling, give `format` with these codes of [strptime()]: `%Y`,
#' `%y` or `%G`; `%m`, `%b` or `%B`; `%d`, `%e` or `%j`; `%V`, `%U` or `%W` for
#' the week's number; `%H`, `%I`, `%p`, `%M`, `%S` and `%z`; `%F`, `%D`, `%T`
#' and `%R`; `%a`, `%A` and `%Z`, which are passed over; `%s`; `%*` for any
#' other text; and `%q` for a quarter. It needs a year, but no day. The calendar
#' keeps it for `newdata`.
#'
#' @section The calendar:
#' A period is the data's own usual step. Of the calendars below, the one that
#' leaves the fewest periods empty and the fewest times astray is taken.
#'
#' | Times | Frequency |
#' |---|---|
#' | Years, halves, quarters or months, on any day of them | 1, 2, 4 or 12 |
#' | Retail months of 4, 4 and 5 weeks, in any order | 12 |
#' | Periods of four weeks, some of which may be short or long | 13 |
#' | Two or three days of each month | 24 or 36 |
#' | Fortnights or weeks | 26 or 52 |
#' | Weeks that start afresh on 1 January | 52 or 53 |
#' | Days, less any weekday that never occurs | Open days in a week |
#' | Times of day, less any hour or weekday that never occurs | Times in a day |
#' | The same, where weekdays differ in their hours | Times in a week |
#'
#' A time that a holiday or a delay has moved counts for the nearest period, and
#' `time()` gives that period's usual start. Retail months and 13 periods keep
#' their own dates; a 53rd week to come cannot be foreseen. A given `frequency`
#' picks the calendar that has such a season: with `frequency = 7`, Sundays that
#' never occur are gaps among days.
#'
#' @section Clocks:
#' Daylight saving changes no frequency. Times may keep to a local clock though
#' they are stored in UTC, and local midnights so stored are their local days.
#' Text with no offset may skip an hour in spring and repeat one in autumn. In
#' these cases a zone with the same clock changes is looked for; `tz` names it.
#'
#' @section Later times:
#' The rows of `newdata` are matched by their time, in any spelling and order.
#' It is in the columns that held the fit's, or else in any that hold dates.
#' Rows with no time at all are taken in order.
#' @name reading-time
#' @examples
#' amounts <- cbind(a = 1:8, b = 5)
#' shares(amounts, time = paste0("Q", 1:4, " '", rep(22:23, each = 4)))
#' shares(amounts, time = paste0(1:8, ". Monat 24"), format = "%m. Monat %y")
#'
#' # One Monday was a holiday
#' shares(amounts, time = as.Date("2024-03-04") + 7 * 0:7 + (1:8 == 5))
NULL
