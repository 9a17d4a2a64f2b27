# What each driver did to a forecast, in words.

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
    c(
      unlist(lapply(drivers$variables, driver_note, drivers = drivers)),
      total_note(drivers)
    )
  })
  c(notes$value, sprintf("The drivers cannot be described. %s", notes$error))
}

driver_note <- function(drivers, variable) {
  slopes <- slopes_of(drivers, variable)
  learnt <- slopes & drivers$effects$varied
  stops <- stop_sentence(drivers, variable, slopes)
  if (!is.null(stops) && !any(learnt)) {
    return(stops)
  }
  constant <- length(unique(telling_values(drivers, variable))) < 2
  if (constant || (any(slopes) && !any(learnt))) {
    return(sprintf(
      "`%s` never varied in the periods used, so it has no effect.", variable
    ))
  }
  if (any(slopes) && !is_clear(drivers$effects, learnt)) {
    return(
      stops %||% sprintf("`%s` has no clear effect on the shares.", variable)
    )
  }
  paste(c(stops, effect_sentences(drivers, variable)), collapse = " ")
}

# Whether any of those `slopes` is further from 0 than chance would put one.
is_clear <- function(effects, slopes) {
  variances <- apply(effects$own^2 + effects$shared^2, c(1, 3), sum)
  z <- abs(effects$slopes[slopes, ]) / sqrt(variances[slopes, ])
  z <- z[!is.na(z)]
  any(z > stats::qnorm(1 - 0.025 / max(length(z), 1)))
}

# The absences that a variable explains.
stop_sentence <- function(drivers, variable, slopes) {
  stops <- drivers$effects$stops[slopes, , drop = FALSE]
  subject <- if (any(drivers$effects$closes[slopes] != 0)) {
    "the market was closed"
  } else if (any(stops != 0)) {
    paste(enumerate(drivers$parts[colSums(stops != 0) > 0]), "sold nothing")
  }
  if (!is.null(subject)) {
    sprintf(
      "`%s` tells when %s, and does so in the plan too.", variable, subject
    )
  }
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
    if (common) found[[1]] else unlist(Map(`[`, found, described))
  })
  largest <- vapply(effects, function(x) max(abs(x), 0, na.rm = TRUE), 1)
  shown <- order(-largest)[seq_len(1 + (sum(largest >= least_change) > 1))]
  vapply(shown, function(i) {
    paste0(changes[[i]]$words, " ", if (common) {
      common_words(effects[[i]])
    } else {
      own_words(effects[[i]], length(targets) > most_described)
    }, ".")
  }, "")
}

total_note <- function(drivers) {
  moves <- unlist(lapply(drivers$variables, total_sentence, drivers = drivers))
  if (length(moves) > 0) {
    paste(
      "The drivers move the total too, so a part that loses share can still gain
       in amount.", paste(moves, collapse = " ")
    )
  }
}

# The total weighs the parts' own values by their past shares, which the drivers
# do not hold. So only a common variable gets a figure.
total_sentence <- function(drivers, variable) {
  slopes <- drivers$effects$total
  if (!any(slopes[slopes_of(drivers, variable)] != 0)) {
    return(NULL)
  }
  common <- !is_per_part(drivers, variable)
  changes <- telling_changes(drivers, variable, common)
  effects <- vapply(changes, function(change) {
    moves <- layer_changes(
      moved_layers(drivers, variable, change$after, NA),
      moved_layers(drivers, variable, change$before, NA)
    )
    moves <- colSums(moves * c(drivers$shares), dims = 2) / nrow(moves)
    expm1(sum(slopes * moves[seq_along(slopes)]))
  }, 1)
  k <- which.max(abs(effects))
  if (isTRUE(abs(effects[k]) >= least_change)) {
    paste0(
      changes[[k]]$words, if (effects[k] > 0) " raises" else " lowers",
      " the total", if (common) paste(" by", rough_percent(effects[k])), "."
    )
  }
}

# Those of the past, or also the plan's if only other markets saw it vary.
telling_values <- function(drivers, variable) {
  known <- past_values(drivers, variable)
  values <- drivers$cells$data[[variable]]
  if (length(unique(known)) > 1) known else values[!is.na(values)]
}

# Changes of a size that a reader knows, each with its `words`.
telling_changes <- function(drivers, variable, common) {
  known <- telling_values(drivers, variable)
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

# The relative change in each part's mean share.
finite_effect <- function(drivers, variable, change, target, planned) {
  shares <- lapply(change[c("before", "after")], function(move) {
    moved <- moved_layers(drivers, variable, move, target)
    gains <- attraction_changes(drivers, layer_changes(moved, planned))
    colMeans(close_rows(drivers$shares * exp(gains - row_maxima(gains))))
  })
  stats::setNames(shares$after / shares$before - 1, drivers$parts)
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
    side("raises the share of", effect), side("lowers the share of", -effect)
  )
  paste(clauses %||% "hardly moves the shares", collapse = "; it ")
}
