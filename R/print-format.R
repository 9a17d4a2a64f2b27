# How numbers are written in printed output.

# A positive share never prints as 0, nor one below 1 as 100%.
format_percent <- function(x) {
  text <- sprintf("%.1f%%", 100 * x)
  small <- which(x > 0 & x < 0.00995)
  text[small] <- sprintf("%.2f%%", 100 * x[small])
  text[which(x > 0 & x < 0.00005)] <- "<0.01%"
  text[which(x < 1 & x >= 0.9995)] <- ">99.9%"
  text[which(x == 0)] <- "0"
  text[is.na(x)] <- "NA"
  attributes(text) <- attributes(x)
  text
}

significant <- function(x, digits) {
  sub("[.]$", "", formatC(x, digits, format = "fg", flag = "#", width = 1))
}

# Amounts, all to the decimals that give the typical one four digits.
format_amounts <- function(x) {
  sizes <- abs(x[is.finite(x) & x != 0])
  size <- if (length(sizes) > 0) floor(log10(stats::median(sizes))) else 3
  if (size < -4 || size > 14) {
    return(formatC(x, 3, format = "e"))
  }
  formatC(x, max(0, 3 - size), format = "f", big.mark = ",", width = 1)
}

decimals <- function(x, digits) {
  ifelse(is.na(x), "", formatC(x, digits, format = "f"))
}

count_of <- function(n, noun) {
  paste0(format(n, big.mark = ","), " ", noun, if (n != 1) "s")
}

cat_wrapped <- function(lines) {
  for (line in lines) {
    writeLines(strwrap(line, exdent = 2))
  }
}
