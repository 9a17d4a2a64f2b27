# Text as labels. Those that look the same are the same, however Unicode spells
# them.

is_beyond_ascii <- function(text) {
  grepl("[^\001-\177]", text, perl = TRUE, useBytes = TRUE)
}

# Full-width and half-width characters in their usual forms. Unicode's own
# compatibility form goes too far: it would turn a footnote's mark into a digit.
narrow_text <- function(text) {
  odd <- which(is_beyond_ascii(text))
  odd <- odd[validEnc(text[odd])]
  if (length(odd) > 0) {
    some <- enc2utf8(text[odd])
    wide <- gregexpr("[\uff01-\uffee\u3000\u00a0]+", some, perl = TRUE)
    regmatches(some, wide) <- lapply(
      regmatches(some, wide), utf8::utf8_normalize, map_compat = TRUE
    )
    text[odd] <- some
  }
  text
}

label_key <- function(text) {
  text <- narrow_text(text)
  odd <- which(is_beyond_ascii(text))
  odd <- odd[validUTF8(text[odd])]
  text[odd] <- utf8::utf8_normalize(text[odd])
  text
}

# Text or a factor, with one spelling of each label: the normal one if it is
# there. A label with only one spelling stays as it was typed.
merge_labels <- function(x) {
  if (!is.factor(x) && !(is.character(x) && is.null(dim(x)))) {
    return(x)
  }
  labels <- if (is.factor(x)) levels(x) else unique(code_values(x)$distinct)
  keys <- if (any(is_beyond_ascii(labels))) label_key(labels)
  if (!anyDuplicated(keys)) {
    return(x)
  }
  best <- order_keys(list(keys != labels, labels))
  merged <- labels[best][match(keys, keys[best])]
  inform("names_merged", "Merging the spellings of
    {quoted(unique(merged[which(merged != labels)]))}, which differ only in
    their Unicode form or width.")
  if (is.factor(x)) `levels<-`(x, merged) else merged[match(x, labels)]
}

# As match(), for labels that may be spelled another way than in the `table`.
match_labels <- function(x, table) {
  x <- plain_key(x)
  found <- match(as.character(x), table)
  open <- which(is.na(found) & !is.na(x))
  if (length(open) > 0) {
    spell <- function(text) {
      text <- as_utf8(text)
      number <- suppressWarnings(as.numeric(text))
      powered <- !is.na(number) & grepl("e+", text, fixed = TRUE)
      label_key(replace(text, powered, plain_digits(number[powered])))
    }
    found[open] <- match(spell(x[open]), spell(table))
  }
  found
}

# Columns of numbers with the same `keys` are one if no row has a value in both.
# Gives the `columns`, with the names that were `merged` and those kept `apart`.
join_columns <- function(columns, keys) {
  numeric <- vapply(columns, is.numeric, TRUE)
  merged <- apart <- logical(length(keys))
  for (j in which(duplicated(keys) & numeric)) {
    first <- match(keys[j], keys)
    given <- !is.na(columns[[j]])
    merged[j] <- numeric[first] && all(is.na(columns[[first]][given]))
    if (merged[j]) {
      columns[[first]][given] <- columns[[j]][given]
    } else {
      apart[c(first, j)] <- TRUE
    }
  }
  names <- names(columns)
  list(columns = columns[!merged], merged = names[merged], apart = names[apart])
}

merge_twin_columns <- function(data) {
  if (!any(is_beyond_ascii(names(data)))) {
    return(data)
  }
  names <- merge_labels(names(data))
  if (identical(names, names(data))) {
    return(data)
  }
  join_columns(stats::setNames(as.list(data), names), names)$columns
}

trim_text <- function(x) {
  gsub("^[\\h\\v\u200b\ufeff]+|[\\h\\v\u200b\ufeff]+$", "", x, perl = TRUE)
}

is_named <- function(names, pattern) {
  grepl(paste0("^\\s*(", pattern, ")\\s*$"), valid_text(names),
    ignore.case = TRUE, perl = TRUE
  )
}
