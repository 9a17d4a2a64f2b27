# Text in any encoding, or in none, made fit to match, sort and show.

# A byte that is no character, as from a file read in the wrong encoding,
# becomes a code such as "<e9>". Patterns, messages and plots all fail on one.
valid_text <- function(text) {
  text <- as.character(text)
  broken <- which(!validEnc(text))
  if (length(broken) > 0) {
    text[broken] <- iconv(text[broken], "UTF-8", "UTF-8", sub = "byte")
  }
  text
}

as_utf8 <- function(text) {
  enc2utf8(valid_text(text))
}

# As order() on a list. A radix sort goes by code point, so the order is the
# same in every locale, but it refuses accents as read.csv() leaves them.
order_keys <- function(keys) {
  keys <- lapply(keys, function(x) if (is.character(x)) as_utf8(x) else x)
  do.call(order, c(unname(keys), method = "radix"))
}

sorted_distinct <- function(x) {
  x <- unique(x)
  x <- x[!is.na(x)]
  x[order_keys(list(x))]
}
