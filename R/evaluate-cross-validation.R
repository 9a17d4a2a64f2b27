#' Compare share regressions on sets that they have not seen
#'
#' Fits each model again to some of the sets, and scores its predictions of the
#' rest with [share_accuracy()]. All models get the same splits, of the sets
#' that they all use. The result prints like Table 5 of Morais et al. (2016).
#'
#' The terms are built once, from all the data, so a lag still sees a set that
#' is held out, and a spline keeps its knots. Coefficients, carry-overs and the
#' replacement of zeros come from the training sets alone, as do random effects:
#' a group with no training set has none. A fit that fails is recorded with its
#' reason, and left out of that model's means with a warning.
#'
#' @param fits A named list of share regressions of the same response.
#' @param method `"random"` for the paper's repeated random splits; `"kfold"`;
#'   or `"time"` to cut the periods after the first `train` of them into `folds`
#'   blocks, and predict each from all before it. Without `time`, the rows of
#'   wide data are taken to be in order.
#' @param times A whole number of random splits.
#' @param train A number between 0 and 1: the fraction to train on. By default
#'   0.8, or for `"time"` 0.5.
#' @param folds A whole number of folds or blocks.
#' @param progress A logical: whether to signal progress; see [many-markets]
#'   for that, and for running the fits in parallel.
#' @param x,object The result of `cross_validate()`.
#' @param ... Not used.
#' @return An object of class `share_cross_validation`. `as.data.frame()` has a
#'   row for each `model` and `split`, with the five measures and any `problem`.
#'   `summary()` has a row for each `model` and `measure`, with its `mean` and
#'   `sd`.
#' @inherit share_regression references
#' @examples
#' formula <- units | week ~ log(price) + display
#' fitters <- list(
#'   MNL = share_mnl, GMCI = share_mci, DIR = share_dirichlet, CODA = share_coda
#' )
#' fits <- lapply(fitters, function(f) f(formula, canned_tuna, part = "brand"))
#' set.seed(1)
#' cross_validate(fits, times = 20)
#' @export
cross_validate <- function(fits, method = "random", times = 100, train = NULL,
                           folds = 5, progress = TRUE) {
  check_fit_list(fits, "fits", "a list of share regressions")
  fits <- lapply(fits, check_regression, "fits")
  check_choice(method, c("random", "kfold", "time"))
  train <- check_number(
    train %||% if (method == "time") 0.5 else 0.8, 0, 1, TRUE, "train"
  )
  sets <- common_sets(fits)
  count <- length(sets[[1]])
  splits <- switch(method,
    random = random_splits(count, check_count(times), train),
    kfold = fold_splits(count, check_count(folds, 2)),
    time = time_splits(
      set_places(fits[[1]], sets[[1]])$period, check_count(folds), train
    )
  )
  if (min(unlist(lapply(splits, lengths))) == 0) {
    abort(
      "too_few_sets",
      "With {count} sets, some split has none to train or test on."
    )
  }
  jobs <- expand.grid(
    split = seq_along(splits), model = names(fits), stringsAsFactors = FALSE
  )
  check_flag(progress)
  rows <- unlist(recursive = FALSE, lapply(names(fits), function(model) {
    slices <- lapply(splits, lapply, function(i) sets[[model]][i])
    run_jobs(slices, score_split, list(fit = fits[[model]]), progress)
  }))
  scores <- cbind(
    jobs[c("model", "split")], do.call(rbind, lapply(rows, `[[`, "measures")),
    problem = vapply(rows, `[[`, "", "problem")
  )
  report_splits(scores)
  structure(
    list(
      format_version = format_version, method = method, sets = count,
      scores = scores
    ),
    class = "share_cross_validation"
  )
}

# For each fit, its numbers of the sets that all use.
common_sets <- function(fits) {
  keys <- lapply(fits, function(fit) {
    design <- fit$solution$design
    table <- set_keys(design$sets, design, fit$frame)
    do.call(paste, c(unname(lapply(table, as.character)), sep = "\r"))
  })
  shared <- Reduce(intersect, keys)
  sets <- Map(
    function(fit, own) fit$solution$design$sets[match(shared, own)], fits, keys
  )
  observed <- Map(function(fit, sets) {
    if (length(sets) > 0) {
      shares <- regression_shares(
        fit, TRUE, with_sets(fit$solution$design, sets)
      )
      sort(shares + row(shares))
    }
  }, fits, sets)
  same <- vapply(
    observed, function(x) isTRUE(all.equal(x, observed[[1]])), TRUE
  )
  if (length(shared) == 0 || !all(same)) {
    abort("incomparable", "The fits must explain the same shares, in sets that
      have the same names.")
  }
  if (any(lengths(keys) > length(shared))) {
    inform(
      "common_sets", "Using the {length(shared)} sets that all the fits have."
    )
  }
  sets
}

random_splits <- function(count, times, train) {
  check_limit(prod(count, times), 5e8, "sets in all the splits")
  lapply(seq_len(times), function(i) {
    chosen <- seq_len(count) %in% sample.int(count, round(train * count))
    list(train = which(chosen), test = which(!chosen))
  })
}

fold_splits <- function(count, folds) {
  fold <- rep_len(seq_len(folds), count)[sample.int(count)]
  lapply(
    seq_len(folds),
    function(k) list(train = which(fold != k), test = which(fold == k))
  )
}

time_splits <- function(periods, folds, train) {
  rank <- match(periods, sort(unique(periods)))
  cuts <- round(seq(train * max(rank), max(rank), length.out = folds + 1))
  lapply(seq_len(folds), function(k) {
    list(
      train = which(rank <= cuts[k]),
      test = which(rank > cuts[k] & rank <= cuts[k + 1])
    )
  })
}

score_split <- function(split, fit) {
  problem <- NA_character_
  measures <- tryCatch(
    {
      design <- with_sets(fit$solution$design, split$train)
      design$y <- fit$frame$y
      design <- with_effects(design, 0 * fit$solution$random$effects)
      solution <- suppressMessages(
        estimate_regression(design, fit$frame, fit$settings, errors = FALSE),
        classes = "sharecast_message"
      )
      if (!solution$converged) {
        problem <- "The fit did not converge."
      } else if (length(solution$free) < length(fit$solution$free)) {
        problem <- "The training sets cannot determine every coefficient."
      }
      fit$solution <- solution
      held <- with_effects(
        with_sets(solution$design, split$test), solution$random$effects
      )
      accuracy_measures(
        regression_shares(fit, TRUE, held), regression_shares(fit, FALSE, held)
      )
    },
    sharecast_error = function(e) {
      problem <<- condition_text(e)
      c(R2T = NA, R2A = NA, KL = NA, KLC = NA, RMSE = NA_real_)
    }
  )
  list(measures = measures, problem = problem)
}

report_splits <- function(scores) {
  troubled <- !is.na(scores$problem)
  if (any(troubled)) {
    warn("split", c(
      "{sum(troubled)} of the {nrow(scores)} fits had a problem, and
       {sum(is.na(scores$RMSE))} of them no result, for
       {quoted(unique(scores$model[troubled]))}.",
      i = "The first: {scores$problem[troubled][1]}"
    ))
  }
}

#' @rdname cross_validate
#' @export
as.data.frame.share_cross_validation <- function(x, ...) {
  check_format(x)$scores
}

#' @rdname cross_validate
#' @export
summary.share_cross_validation <- function(object, ...) {
  scores <- as.data.frame(object)
  measures <- setdiff(names(scores), c("model", "split", "problem"))
  table <- expand.grid(
    measure = measures, model = unique(scores$model), stringsAsFactors = FALSE
  )
  values <- .mapply(function(measure, model) {
    stats::na.omit(scores[[measure]][scores$model == model])
  }, table, NULL)
  data.frame(
    table[2:1],
    mean = ifelse(lengths(values) > 0, vapply(values, mean, 1), NA),
    sd = vapply(values, stats::sd, 1)
  )
}

#' @rdname cross_validate
#' @export
print.share_cross_validation <- function(x, ...) {
  x <- check_format(x)
  table <- summary(x)
  table[c("mean", "sd")] <- round(table[c("mean", "sd")], 10)
  names <- lapply(table[c("measure", "model")], unique)
  means <- matrix(table$mean, length(names$measure), dimnames = unname(names))
  loss <- means * ifelse(startsWith(names$measure, "R2"), -1, 1)
  best <- loss == apply(replace(loss, is.na(loss), Inf), 1, min) &
    ncol(loss) > 1
  shown <- means
  shown[] <- sprintf(
    "%s (%s)%s", significant(table$mean, 3), trimws(significant(table$sd, 2)),
    ifelse(best %in% TRUE, "*", " ")
  )
  what <- c(random = "random split", kfold = "fold", time = "time block")
  cat_wrapped(paste0(
    "Out-of-sample accuracy on ", count_of(x$sets, "set"), ": the mean (and ",
    "standard deviation) over ",
    count_of(max(x$scores$split), what[[x$method]]), "."
  ))
  print(shown, quote = FALSE, right = TRUE)
  troubled <- sum(!is.na(x$scores$problem))
  cat_wrapped(c(
    if (ncol(means) > 1) "* marks the best.",
    if (troubled > 0) {
      paste(count_of(troubled, "fit"), "had a problem; see as.data.frame().")
    }
  ))
  invisible(x)
}
