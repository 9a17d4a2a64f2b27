# The 64-bit integers that fread() and databases give: numbers become doubles,
# and keys keep every digit.

is_integer64 <- function(x) {
  inherits(x, "integer64")
}

# For a vector, a matrix, or the columns of a data frame or list.
plain_numbers <- function(x) {
  if (is.data.frame(x) || (is.list(x) && !is.object(x))) {
    wide <- which(vapply(x, is_integer64, TRUE))
    for (j in wide) {
      x[[j]] <- plain_numbers(x[[j]])
    }
  } else if (is_integer64(x)) {
    shape <- attributes(x)
    x <- cpp_integer64_numbers(unclass(x))
    shape$class <- setdiff(shape$class, c("integer64", "AsIs"))
    attributes(x) <- shape
  }
  x
}

# A factor of the digits, in the order of the numbers.
plain_key <- function(x) {
  if (!is_integer64(x)) {
    return(x)
  }
  x <- code_values(as.vector(unclass(x)))
  digits <- cpp_integer64_digits(x$distinct)
  numbers <- cpp_integer64_numbers(x$distinct)
  tie <- match(digits, sort(digits, method = "radix")) * sign(numbers)
  factor(digits, digits[order(numbers, tie, na.last = NA)])[x$codes]
}

# `labels` name things. `keys` may be numbers too, unless they have more digits
# than R prints of one.
plain_columns_of <- function(data, labels, keys = NULL) {
  for (j in which(vapply(data, is_integer64, TRUE))) {
    numbers <- plain_numbers(data[[j]])
    long <- names(data)[j] %in% keys && any(abs(numbers) >= 1e15, na.rm = TRUE)
    data[[j]] <- if (long || names(data)[j] %in% labels) {
      plain_key(data[[j]])
    } else {
      numbers
    }
  }
  data
}

# `x[rows]`, whether or not package bit64 is loaded.
take_rows <- function(x, rows) {
  if (is_integer64(x)) `class<-`(unclass(x)[rows], class(x)) else x[rows]
}

# Never with an exponent.
plain_digits <- function(x) {
  formatC(x, digits = 15, format = "fg", width = 1)
}
