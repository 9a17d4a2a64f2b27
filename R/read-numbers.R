# Numbers as people write them.

missing_spellings <- paste0(
  "^(|n[./ ]?[ad][.]?|nan|null|nil|none|missing|k[.]? ?a[.]?|",
  "not (available|applicable)|#[a-z/0]+[!?]?|[.]{1,4}|:( ?[a-z]{1,3})?|",
  "[-\u2010-\u2015\u2212]{1,3}|\u2026|[x?/*]|[(\\[][a-z]{1,3}[])])$"
)

# What statistical offices put after a number. K, M and B are magnitudes, which
# must not pass for flags.
flag_pattern <- paste0(
  "(?<=[\\d%])( ?([(\\[]([a-zA-Z]{1,3}|\\d|note \\d+)[])]|",
  "[*\u2020\u2021\u00b9\u00b2\u00b3\u2070-\u2079]+\\)?)|",
  " (?!bn$)[bcdefinprsuz]{1,3}| ?[EPR]|[epr])+$"
)

currency_pattern <- paste0(
  "(?:[A-Z]{0,2}\\p{Sc}|USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|SEK|NOK|DKK|PLN|",
  "kr[.]?|z\u0142)"
)

# For trimmed `text`: its value with a decimal `dot` and with a decimal `comma`,
# each NA unless it is a number in that style; and whether it is `missing`,
# `flagged`, a `percent` or `money`.
parse_numbers <- function(text, na = character()) {
  has <- function(pattern, x) grepl(pattern, x, perl = TRUE)
  missing <- spells_missing(text, na)
  text <- narrow_text(text)
  core <- replace(text, missing | has("\\d[-/]\\d", text), "")
  flagged <- percent <- money <- logical(length(text))
  dressed <- which(has("[^\\d.,]", core) & has("\\d", core))
  if (length(dressed) > 0) {
    x <- gsub("\\h+", " ", core[dressed], perl = TRUE)
    flagged[dressed] <- has(flag_pattern, x)
    x <- sub(flag_pattern, "", x, perl = TRUE)
    percent[dressed] <- has("^%|%$", x)
    money[dressed] <- has(currency_pattern, x)
    core[dressed] <- undress_numbers(x)
  }
  list(
    dot = styled_numbers(core, ".", ","),
    comma = styled_numbers(core, ",", "."),
    missing = missing, flagged = flagged, percent = percent, money = money
  )
}

spells_missing <- function(text, na) {
  text %in% na | grepl(missing_spellings, text, ignore.case = TRUE, perl = TRUE)
}

undress_numbers <- function(x) {
  x <- gsub("[\u2212\u2013]", "-", x)
  x <- sub("^[(](.*)[)]$", "-\\1", x)
  unit <- paste0("(?:%|", currency_pattern, ")")
  x <- sub(paste0("^([-+]?) ?", unit, " ?"), "\\1", x, perl = TRUE)
  x <- sub(paste0(" ?", unit, "$"), "", x, perl = TRUE)
  gsub("\u2019", "'", x)
}

# A number with an exponent has no thousands, so its mark is a decimal one.
styled_numbers <- function(x, decimal, thousands) {
  whole <- sprintf(paste0(
    "\\d+|[1-9]\\d{0,2}([%s '])\\d{3}(?:\\1\\d{3})*|",
    "[1-9]\\d?(?:,\\d\\d)+,\\d{3}(?![,\\d])"
  ), thousands)
  plain <- grepl(
    sprintf("^[-+]?(?:(?:%s)(?:[%s]\\d*)?|[%2$s]\\d+)$", whole, decimal), x,
    perl = TRUE
  )
  if (decimal == ",") {
    plain <- plain & !grepl(",.*,", x, perl = TRUE)
  }
  powered <- grepl(
    "^[-+]?(\\d+[.,]?\\d*|[.,]\\d+)[eE][-+]?\\d+$", x, perl = TRUE
  )
  x[plain] <- gsub(sprintf("[%s ']", thousands), "", x[plain], perl = TRUE)
  values <- rep(NA_real_, length(x))
  valid <- plain | powered
  values[valid] <- as.numeric(chartr(",", ".", x[valid]))
  values
}

is_numeral <- function(parsed) {
  !is.na(parsed$dot) | !is.na(parsed$comma)
}

# The decimal marks that some number can have been written with alone.
proven_marks <- function(parsed) {
  c(".", ",")[c(
    any(!is.na(parsed$dot) & is.na(parsed$comma)),
    any(is.na(parsed$dot) & !is.na(parsed$comma))
  )]
}

usual_mark <- function(sep) {
  if (identical(sep, ";")) "," else "."
}

# `columns` are named results of parse_numbers(), each with its `text`. A column
# that does not show its decimal mark takes that of the others.
decimal_marks <- function(columns, sep, dec) {
  if (!is.null(dec)) {
    return(rep(dec, length(columns)))
  }
  own <- lapply(columns, proven_marks)
  shared <- unique(unlist(own))
  doubtful <- lapply(columns, function(x) x$text[which(x$dot != x$comma)])
  open <- lengths(own) == 0 & lengths(doubtful) > 0
  torn <- lengths(own) > 1 | (open & length(shared) > 1)
  if (any(torn)) {
    abort("decimal_mark", c(
      "The decimal mark of {quoted(names(columns)[torn])} is unclear: the file
       has both points and commas.",
      i = "Correct the file, or give {.arg dec}."
    ))
  }
  usual <- c(shared, usual_mark(sep))[1]
  example <- unlist(doubtful[open])
  # Three decimals are ordinary, but not beside 987.
  hundreds <- grepl("^\\d{3}$", unlist(lapply(columns[open], `[[`, "text")))
  example <- example[usual == "," | any(hundreds) | grepl(",", example)][1]
  if (length(shared) == 0 && isTRUE(!is.na(example))) {
    inform("decimal_mark", c(
      "Reading {.val {example}} with {.val {usual}} as the decimal mark.",
      i = "If that is wrong, give {.arg dec}."
    ))
  }
  vapply(own, function(mark) c(mark, usual)[1], "")
}
