# What each driver did to a forecast, in words.

# A driver whose effect was cut to less than these counts for nothing, and for
# little.
trust_words <- c(nothing = 0.05, little = 0.5)

# A share that moves by less than this fraction of itself is not mentioned.
least_change <- 0.005

# Each part's own effect takes a pass over the data, so only the largest are
# described.
most_described <- 20

driver_notes <- function(x) {
  if (is.null(x[["drivers"]])) {
    return(NULL)
  }
  # The formula may call a function of a package that is no longer attached.
  notes <- attempt({
    drivers <- with_variables(x$drivers)
    unlist(lapply(drivers$variables, driver_note, drivers = drivers))
  })
  c(notes$value, sprintf("The drivers cannot be described. %s", notes$error))
}

driver_note <- function(drivers, variable) {
  slopes <- slopes_of(drivers, variable)
  learnt <- slopes & drivers$effects$varied
  if (any(slopes) && !any(learnt)) {
    return(sprintf(
      "`%s` never varied in the periods used, so it has no effect.", variable
    ))
  }
  trust <- if (any(slopes)) max(drivers$effects$trust[learnt]) else 1
  if (trust < trust_words[["nothing"]]) {
    return(sprintf(
      "`%s` has not helped past forecasts, so it counts for %snothing.",
      variable, if (trust > 0) "next to " else ""
    ))
  }
  paste(collapse = " ", c(
    effect_sentences(drivers, variable),
    if (trust < trust_words[["little"]]) {
      sprintf(
        "It has helped past forecasts little, so only %.0f%% of it counts.",
        100 * trust
      )
    }
  ))
}

# Of a factor, the two levels that matter most.
effect_sentences <- function(drivers, variable) {
  targets <- driver_targets(drivers, variable)
  common <- anyNA(targets)
  sizes <- colMeans(drivers$shares)[targets]
  described <- utils::head(targets[order(-sizes)], most_described)
  changes <- telling_changes(drivers, variable, common)
  planned <- moved_layers(drivers, variable, identity, NA)
  effects <- lapply(changes, function(change) {
    found <- lapply(described, function(target) {
      finite_effect(drivers, variable, change, target, planned)
    })
    if (common) {
      return(found[[1]])
    }
    list(parts = unlist(Map(function(x, j) x$parts[j], found, described)))
  })
  largest <- vapply(effects, function(x) max(abs(x$parts), 0, na.rm = TRUE), 1)
  shown <- order(-largest)[seq_len(1 + (sum(largest >= least_change) > 1))]
  vapply(shown, function(i) {
    paste0(changes[[i]]$words, " ", if (common) {
      common_words(effects[[i]])
    } else {
      own_words(effects[[i]]$parts, length(targets) > most_described)
    }, ".")
  }, "")
}

# Changes of a size that a reader knows, each with its `words`.
telling_changes <- function(drivers, variable, common) {
  known <- past_values(drivers, variable)
  switch_levels <- function(from, to) {
    list(
      words = sprintf("`%s` at %s rather than %s", variable, to, from),
      before = function(x) from, after = function(x) to
    )
  }
  if (is.logical(known) || (is.numeric(known) && all(range(known) == 0:1))) {
    ends <- as.vector(0:1, mode(known))
    return(list(switch_levels(ends[1], ends[2])))
  }
  if (acts_by_level(known, variable, names(drivers$levels)) &&
    (!is.numeric(known) || length(unique(known)) <= most_levels)) {
    levels <- known[match(levels_by_count(known), as.character(known))]
    return(lapply(seq_along(levels)[-1], function(i) {
      switch_levels(levels[1], levels[i])
    }))
  }
  list(numeric_change(drivers, variable, known, common))
}

numeric_change <- function(drivers, variable, known, common) {
  relative <- !common || variable %in% logged_variables(drivers)
  if (relative && is.numeric(known) && stats::quantile(known, 0.05) > 0) {
    return(list(
      words = sprintf("A 10%% higher `%s`", variable),
      before = identity, after = function(x) 1.1 * x
    ))
  }
  step <- signif(stats::sd(as.numeric(known)), 1)
  list(
    words = sprintf("A rise of %s in `%s`", plain_digits(step), variable),
    before = identity, after = function(x) x + step
  )
}

# The relative change in the mean share of the `parts` and, for a common
# variable, in the `total`.
finite_effect <- function(drivers, variable, change, target, planned) {
  ends <- lapply(change[c("before", "after")], function(move) {
    layer_changes(moved_layers(drivers, variable, move, target), planned)
  })
  shares <- lapply(ends, function(changes) {
    gains <- attraction_changes(drivers, changes)
    colMeans(close_rows(drivers$shares * exp(gains - row_maxima(gains))))
  })
  slopes <- drivers$effects$total
  moves <- colSums((ends$after - ends$before) * c(drivers$shares), dims = 2)
  list(
    parts = stats::setNames(shares$after / shares$before - 1, drivers$parts),
    total = expm1(sum(slopes * moves[seq_along(slopes)]) / nrow(drivers$shares))
  )
}

rough_percent <- function(x) {
  paste0(plain_digits(signif(round(100 * abs(x), 1), 2)), "%")
}

own_words <- function(changes, only_largest) {
  whose <- if (only_largest) "a large part's" else "a part's"
  if (max(abs(changes)) < least_change) {
    return(paste("hardly moves", whose, "own share"))
  }
  ends <- changes[c(which.min(changes), which.max(changes))]
  texts <- rough_percent(ends)
  if (prod(ends) < 0) {
    verb <- "moves"
    texts <- paste0(c("-", "+"), texts)
  } else {
    verb <- if (sum(ends) > 0) "raises" else "lowers"
    texts <- texts[order(abs(ends))]
    ends <- ends[order(abs(ends))]
  }
  if (texts[1] == texts[2]) {
    return(paste(verb, whose, "own share by about", texts[1], "of itself"))
  }
  sprintf(
    "%s %s own share by between %s (%s) and %s (%s) of itself",
    verb, whose, texts[1], names(ends)[1], texts[2], names(ends)[2]
  )
}

common_words <- function(effect) {
  side <- function(verb, changes) {
    changes <- sort(changes[which(changes >= least_change)], decreasing = TRUE)
    if (length(changes) > 0) {
      paste(verb, enumerate(
        sprintf("%s (by %s)", names(changes), rough_percent(changes)), 3
      ))
    }
  }
  clauses <- c(
    side("raises the share of", effect$parts),
    side("lowers the share of", -effect$parts)
  )
  paste(collapse = "; it ", c(
    if (is.null(clauses)) "hardly moves the shares" else clauses,
    if (abs(effect$total) >= least_change) {
      paste(
        if (effect$total > 0) "raises" else "lowers", "the total by",
        rough_percent(effect$total)
      )
    }
  ))
}
