# The corpus of outside data: long tables of market, time, part and value, which
# `index.csv` describes.

# Collections of one family share a source. These families, every third in
# alphabetical order, are never used for tuning.
held_out_families <- function(index) {
  sort(unique(index$family), method = "radix")[c(FALSE, FALSE, TRUE)]
}

# So that small and large collections take about as long, each is forecast from
# about so many origins in all.
corpus_origins <- 60

corpus_collections <- function(folder) {
  index <- read_outside(folder, "corpus/index.csv")
  held <- index$family %in% held_out_families(index)
  lapply(setNames(seq_len(nrow(index)), index$name), function(i) {
    data <- read_outside(folder, sprintf("corpus/%s.csv.gz", index$name[i]))
    data$time <- as_time(data$time)
    markets <- split(data, data$market)
    origins <- min(max(ceiling(corpus_origins / length(markets)), 3), 12)
    make <- if (held[i]) held_out else collection
    c(make(markets, index$h[i], origins), corpus = TRUE)
  })
}
