# Times in a spelling that the user describes with the codes of strptime(). That
# function would need a day, know no quarter, and depend on the locale.

format_codes <- local({
  field <- function(name, pattern) sprintf("(?<%s>%s)", name, pattern)
  two <- function(name) field(name, "\\d\\d?")
  codes <- list(
    YG = field("year", "\\d{4}"), yg = field("year", "\\d\\d?"),
    m = two("month"), bBh = paste0(field("month", "\\pL{3,}"), "[.]?"),
    de = two("day"), j = field("index", "\\d{1,3}"), VUW = two("index"),
    q = field("index", "[1-4]"), HIkl = two("hour"), M = two("minute"),
    S = field("sec", "\\d\\d?(?:[.,]\\d+)?"),
    p = paste0(field("noon", "[ap]"), "[.]?m[.]?"),
    z = field("offset", "z|[-+]\\d\\d?(?::?\\d\\d)?"), aAZ = "\\pL+",
    s = field("index", "-?\\d+"), "%" = "%", "*" = ".*?"
  )
  stats::setNames(
    rep(unlist(codes), nchar(names(codes))),
    paste0("%", unlist(strsplit(names(codes), "")))
  )
})

# The codes, and the single characters between them.
format_tokens <- function(format) {
  shorthands <- c(
    "%F" = "%Y-%m-%d", "%T" = "%H:%M:%S", "%R" = "%H:%M", "%D" = "%m/%d/%y",
    "%OS" = "%S"
  )
  for (code in names(shorthands)) {
    format <- gsub(code, shorthands[[code]], format, fixed = TRUE)
  }
  regmatches(format, gregexpr("%?.", format))[[1]]
}

check_time_format <- function(format) {
  tokens <- if (rlang::is_string(format)) format_tokens(format)
  codes <- format_codes[tokens[grepl("^%.", tokens)]]
  fields <- sub(">.*", "", grep("(?<", codes, fixed = TRUE, value = TRUE))
  if (anyNA(codes) || anyDuplicated(fields) ||
    !any(c("%Y", "%y", "%G", "%g", "%s") %in% tokens)) {
    abort("argument", c(
      "{.arg format} must be a string with a code for the year, such as
       {.val %d/%m/%Y}, not {describe_value(format)}.",
      i = "It may use each of the codes in {.code ?\"reading-time\"} once."
    ))
  }
  format
}

# The fields of each text; all blank where it does not have the `format`.
format_fields <- function(text, format) {
  tokens <- format_tokens(format)
  literal <- ifelse(
    grepl("\\s", tokens), "\\h*", paste0("\\Q", tolower(tokens), "\\E")
  )
  pattern <- ifelse(
    tokens %in% names(format_codes), format_codes[tokens], literal
  )
  text[!validEnc(text)] <- NA
  match_fields(
    blank_fields(length(text)), tolower(trim_text(narrow_text(text))),
    paste0("^", paste(pattern, collapse = ""), "$")
  )
}

has_format <- function(fields) {
  rowSums(fields != "") > 0
}

format_readings <- function(text, reading) {
  # As a number, 0901 has lost its first digit.
  if (all(grepl("^\\d+$", text, useBytes = TRUE)) &&
    grepl("^%[ygmde]", reading$format)) {
    text <- paste0(strrep("0", nchar(text) %% 2), text)
  }
  fields <- format_fields(text, reading$format)
  if (!all(has_format(fields))) {
    return(NULL)
  }
  has <- function(...) any(c(...) %in% format_tokens(reading$format))
  index <- as.numeric(fields[, "index"])
  if (has("%s")) {
    return(list(instant_stamp(index, reading$tz %||% "UTC")))
  }
  year <- full_year(fields[, "year"])
  if (has("%j")) {
    dates <- as.POSIXlt(as_date(civil_days(year, 1, index)))
    fields[, c("month", "day")] <- c(dates$mon + 1, dates$mday)
    fields[, "index"] <- ""
  }
  if (has("%d", "%e", "%j")) {
    fields[, "kind"] <- "date"
    return(date_readings(fields, year, reading, text[1]))
  }
  if (has("%q")) {
    kind_readings(year, index, "quarter", reading)
  } else if (has("%V", "%U", "%W")) {
    kind_readings(year, index, "week", reading, spelled = has("%V"))
  } else if (has("%m", "%b", "%B", "%h")) {
    kind_readings(year, month_number(fields[, "month"]), "month", reading)
  } else {
    stamps_of("number", year)
  }
}
