# The ways in which people spell a time, and the fields that each one holds.

# English, German, French and Spanish, in full or cut short.
month_names <- c(
  tolower(month.name),
  "januar", "februar", "m\u00e4rz", "april", "mai", "juni", "juli", "august",
  "september", "oktober", "november", "dezember",
  "janvier", "f\u00e9vrier", "mars", "avril", "mai", "juin", "juillet",
  "ao\u00fbt", "septembre", "octobre", "novembre", "d\u00e9cembre",
  "enero", "febrero", "marzo", "abril", "mayo", "junio", "julio", "agosto",
  "septiembre", "octubre", "noviembre", "diciembre"
)

month_number <- function(text) {
  spellings <- unique(text)
  number <- strtoi(spellings, 10L)
  named <- is.na(number) & !is.na(spellings)
  number[named] <- vapply(sub("^mrz$", "mar", spellings[named]), function(x) {
    months <- unique((which(startsWith(month_names, x)) - 1) %% 12 + 1)
    if (length(months) == 1) months else NA
  }, 1)
  number[match(text, spellings)]
}

# Patterns for plain_time_text(), named by their kind; the first to match
# counts. `index` numbers a period within its year. `first` and `second` are the
# day and the month, in an order that only the whole column can tell. A year is
# `fiscal` if it says so, or runs `until` the next.
time_shapes <- local({
  join <- function(...) paste(..., sep = "[-/.,_ ]*")
  both_ways <- function(kind, a, b) {
    stats::setNames(c(join(a, b), join(b, a)), c(kind, kind))
  }
  long <- "(?<year>\\d{4})"
  year <- "(?<year>\\d{4}|\\d\\d)"
  any_year <- paste0(
    "(?:(?<fiscal>fy|fiscal(?: year)?) ?|cy ?)?", year,
    "(?:[-/](?<until>\\d{4}|\\d\\d))?"
  )
  name <- paste0(
    "(?:", paste(unique(c(substr(month_names, 1, 3), "mrz")), collapse = "|"),
    ")\\pL{0,7}"
  )
  number <- "\\d\\d?(?!\\d)"
  field <- function(field, ...) {
    paste0("(?<", field, ">", paste(..., sep = "|"), ")")
  }
  index <- field("index", number)
  week <- paste0("(?:w|wk|week|kw|cw|ew|epi ?week) ?", index)
  shapes <- c(
    date = join(
      paste0(long, "(?!\\d)"), field("month", number, name),
      field("day", number)
    ),
    year = paste0("(?:(?:cy|x) ?)?", long, "[aefp]?"),
    year = paste0("(?<fiscal>fy) ?", year, "[aefp]?"),
    year = paste0("(?<fiscal>fy) ?", year, "[-/](?<until>\\d{4}|\\d\\d)"),
    year = paste0(long, "[-/](?<until>\\d{4})"),
    both_ways("quarter", any_year, "f?q ?(?<index>[1-4])"),
    quarter = join("(?<index>[1-4]) ?q", any_year),
    quarter = join(paste0(any_year, "(?!\\d)"), "(?<index>[1-4]) ?q"),
    both_ways("half", any_year, "[hs] ?(?<index>[12])"),
    half = join("(?<index>[12]) ?h", any_year),
    both_ways("week", any_year, week),
    both_ways("period", any_year, paste0("(?:p|period) ?", index)),
    month = join(long, paste0("m", index)),
    numbered = paste0(long, "(?<mark>[-/.,_ ])[-/.,_ ]*", index),
    numbered = join(paste0(index, "(?<mark>[-/.])"), long),
    both_ways("month", field("month", name), year),
    month = join("(?<year>\\d)", field("month", name)),
    date = join(
      field("first", number, name), field("second", number, name), year
    )
  )
  stats::setNames(paste0("^", shapes, "$"), names(shapes))
})

# Hours ahead of UTC, for the abbreviations that only one region uses.
zone_abbreviations <- c(
  z = 0, utc = 0, gmt = 0, wet = 0, west = 1, bst = 1, cet = 1, cest = 2,
  mez = 1, mesz = 2, eet = 2, eest = 3, jst = 9, aest = 10, aedt = 11,
  nzst = 12, nzdt = 13, est = -5, edt = -4, mst = -7, mdt = -6, pst = -8,
  pdt = -7
)

# Of a range of times, the start counts.
clock_shape <- paste0(
  "(?<hour>\\d\\d?):(?<minute>\\d\\d)(?::(?<sec>\\d\\d(?:[.,]\\d+)?))?",
  " ?(?:(?<noon>[ap])[.]?m[.]?|uhr|h)? ?(?<offset>",
  "(?:utc|gmt)?[-+]\\d\\d?(?::?\\d\\d)?|",
  paste(names(zone_abbreviations), collapse = "|"), ")?(?: - .*)?$"
)

# In lower case, with one word for a quarter and one for a half, and without
# apostrophes, the name of a weekday, or a note such as "(p)" or "*".
plain_time_text <- function(text) {
  text[!validEnc(text)] <- NA
  text <- tolower(narrow_text(text))
  rules <- c(
    "^\\h*['\u2019](\\d\\d)\\h*$", "fy\\1",
    "[\\h\\v'`\u00b4\u2018\u2019\u2032]+", " ",
    "( ?([(\\[][a-z0-9 ]{1,12}[])]|\\*+)| [pre])? ?$|^ ", "",
    # Of a range of dates or times, the start counts.
    "^(\\d{4}-\\d\\d-\\d\\d)/\\d{4}-.*", "\\1",
    "^(.{7,}?\\d) (?:-|\u2013|to|bis) .{7,}\\d$", "\\1",
    "^(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?[.]?,? ", "",
    "(?<=\\d)(st|nd|rd|th)\\b|(?<=\\d)[\u6708\u65e5]$", "",
    "(?<=\\d)[\u5e74\u6708]", "-",
    "q?(?<!\\d)(\\d)[.]? ?(?:quartal|quarter|qtr)|(?<=[\\d -])t([1-4])$",
    "q\\1\\2",
    "(quartal|quarter|qtr|^t)[.]? ?(?=\\d)", "q",
    "(?<!\\d)(\\d)[.]? ?(?:half|halbjahr|semester)|(?:half|semester) ?(\\d)",
    "h\\1\\2",
    "^(\\d{4})(\\d\\d)(\\d\\d)[t ](\\d\\d):?(\\d\\d):?(\\d\\d)?",
    "\\1-\\2-\\3 \\4:\\5:\\6",
    "(?<=:\\d\\d):(?!\\d)| $", ""
  )
  # Digits and their separators alone are plain already.
  odd <- grepl("[^\\d./-]|/.{10}", text, perl = TRUE)
  for (i in seq(1, length(rules), by = 2)[any(odd)]) {
    text[odd] <- gsub(rules[i], rules[i + 1], text[odd], perl = TRUE)
  }
  text
}

# Fills in `fields`, a matrix of text, for those of the `rows` that match.
match_fields <- function(fields, text, pattern, rows = seq_along(text)) {
  found <- regexpr(pattern, text[rows], perl = TRUE)
  hits <- which(found > 0)
  rows <- rows[hits]
  for (name in intersect(attr(found, "capture.names"), colnames(fields))) {
    from <- attr(found, "capture.start")[hits, name]
    size <- attr(found, "capture.length")[hits, name]
    fields[rows, name] <- substring(text[rows], from, from + size - 1)
  }
  fields
}

blank_fields <- function(rows) {
  names <- c(
    "kind", "year", "until", "fiscal", "index", "mark", "month", "day", "first",
    "second", "date", "hour", "minute", "sec", "noon", "offset"
  )
  matrix("", rows, length(names), dimnames = list(NULL, names))
}

# A matrix of text with a row for each time. Its `kind` is "" if it has no known
# shape.
time_fields <- function(text) {
  text <- plain_time_text(text)
  fields <- match_fields(
    blank_fields(length(text)), text,
    paste0("^(?<date>.*?\\S)(?:[t_]|,? (?:at )?|,)", clock_shape),
    grep(":", text, fixed = TRUE)
  )
  timed <- fields[, "date"] != ""
  text[timed] <- fields[timed, "date"]
  open <- which(!is.na(text))
  for (i in seq_along(time_shapes)) {
    hits <- grepl(time_shapes[[i]], text[open], perl = TRUE)
    if (any(hits)) {
      fields <- match_fields(fields, text, time_shapes[[i]], open[hits])
      fields[open[hits], "kind"] <- names(time_shapes)[i]
      open <- open[!hits]
    }
    if (length(open) == 0) break
  }
  fields[timed & fields[, "kind"] != "date", "kind"] <- ""
  fields
}

# The kind of period that each text has the shape of, or NA.
period_kinds <- function(text) {
  kinds <- rep(NA_character_, length(text))
  likely <- may_be_time(text)
  # The commonest spellings need none of the patterns.
  years <- likely & grepl("^\\d{4}$", text, perl = TRUE, useBytes = TRUE)
  kinds[years] <- "year"
  iso <- "^(1[5-9]|2[0-2])[0-9]{2}-[0-9]{2}-[0-9]{2}$"
  kinds[grepl(iso, text, perl = TRUE, useBytes = TRUE)] <- "date"
  likely <- likely & is.na(kinds)
  if (any(likely)) {
    fields <- time_fields(text[likely])
    year <- as.numeric(fields[, "year"])
    sound <- fields[, "kind"] != "" &
      (year < 100 | (year >= 1500 & year < 2300))
    kinds[likely][sound] <- sub("numbered", "month", fields[sound, "kind"])
  }
  kinds
}

# A quick way past most words and amounts.
may_be_time <- function(text) {
  year <- "(1[5-9]|2[0-2])\\d\\d"
  pattern <- paste0(
    "^(", year, "([.,]\\d\\d?){0,2}|\\d\\d?[.]", year,
    "|(\\d\\d?[.]){2}\\d+)$|",
    "^(?![-+]?[\\d.,]*(e[-+]?\\d+)?$).*(\\d|\\xef\\xbc[\\x90-\\x99])"
  )
  grepl(pattern, text, perl = TRUE, useBytes = TRUE)
}

# Seconds since midnight; NA for a time that no clock shows.
clock_seconds <- function(fields) {
  number <- function(name) {
    as.numeric(sub("^$", "0", chartr(",", ".", fields[, name])))
  }
  hour <- number("hour")
  twelve <- fields[, "noon"] != "" & hour <= 12
  hour[twelve] <- hour[twelve] %% 12 + 12 * (fields[twelve, "noon"] == "p")
  seconds <- 3600 * hour + 60 * number("minute") + round(number("sec"))
  replace(seconds, seconds > 86400 | number("minute") > 59, NA)
}

# Seconds ahead of UTC; NA where the text gives none.
offset_seconds <- function(text) {
  spellings <- unique(text)
  digits <- sub("^(utc|gmt)(?=.)|:", "", spellings, perl = TRUE)
  packed <- strtoi(sub(":", "", digits), 10L)
  packed <- ifelse(nchar(digits) > 3, packed, 100 * packed)
  hours <- sign(packed) * (abs(packed) %/% 100 + abs(packed) %% 100 / 60)
  hours[is.na(hours)] <- zone_abbreviations[spellings[is.na(hours)]]
  round(3600 * hours)[match(text, spellings)]
}

# Two digits stand for 1969 to 2068, as in strptime(), unless that would tear
# the data apart: 66 to 71 are six years in a row.
full_year <- function(text) {
  year <- as.numeric(text)
  short <- nchar(text) <= 2
  used <- sort(unique(year[short]))
  pivot <- 69
  if (any(used < pivot) && any(used >= pivot)) {
    pivot <- used[which.max(diff(c(used[length(used)] - 100, used)))]
  }
  year + short * ifelse(year < pivot, 2000, 1900)
}
