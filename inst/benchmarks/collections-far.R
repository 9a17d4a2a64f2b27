# Collections for the far future, made from others with their outcomes.

# Ten years ahead of yearly data and four of monthly, at that step alone.
far_collections <- function(collections) {
  far <- lapply(collections, function(collection) {
    y <- suppressMessages(
      market_shares(collection$markets[[1]], collection$frequency)
    )
    times <- time(y)
    yearly <- frequency(y) == 1 && is.numeric(times) && min(times) > 1700
    if (yearly || frequency(y) == 12) {
      far_collection(collection, if (yearly) 10 else 48)
    }
  })
  far <- Filter(function(x) sum(lengths(x$origins)) >= 4, far)
  years <- ifelse(vapply(far, `[[`, 1, "h") == 10, 10, 4)
  setNames(far, sprintf("%s, %d years", names(far), years))
}

far_collection <- function(collection, h) {
  collection$origins <- Map(function(outcomes, origins) {
    last <- nrow(outcomes) - h
    first <- max(ceiling(0.3 * nrow(outcomes)), h + 2)
    if (last >= first) {
      unique(round(seq(first, last, length.out = length(origins))))
    }
  }, collection$outcomes, collection$origins)
  modifyList(collection, list(h = h, first_step = h))
}

# A new part alone, 5 to 15 years after each year in which it had 0.5% to 25%
# and more than ever before.
take_off_collection <- function(collection, part, h = 15) {
  collection$origins <- lapply(collection$outcomes, function(outcomes) {
    x <- if (part %in% colnames(outcomes)) outcomes[, part] else 0
    x[is.na(x)] <- 0
    rising <- which(x >= 0.005 & x <= 0.25 & x == cummax(x))
    rising[rising >= 8 & rising <= length(x) - 5]
  })
  collection$outcomes <- lapply(collection$outcomes, function(outcomes) {
    rbind(outcomes, matrix(NA, h, ncol(outcomes)))
  })
  modifyList(collection, list(h = h, first_step = 5, focus = part))
}

take_off_collections <- function(collections) {
  energy <- collections[["Energy by country"]]
  list(
    "Mobile phones" = take_off_collection(collections$phone_lines, "mobile"),
    "Wind power" = take_off_collection(energy, "wind"),
    "Solar power" = take_off_collection(energy, "solar")
  )
}
