fixture <- function(version) {
  readRDS(test_path("fixtures", sprintf("format-%d.rds", version)))
}

older_versions <- seq_len(format_version - 1)

is_fit <- function(x) inherits(x, "sharecast_fit")

# Where each named field and attribute lies within `x`.
fields <- function(x, path = "") {
  plain <- c("names", "dim", "dimnames", "class", "row.names", "data_name")
  inner <- c(
    if (typeof(x) == "list") unclass(x),
    if (!is.language(x)) attributes(x)[!names(attributes(x)) %in% plain]
  )
  paths <- paste(path, rlang::names2(inner), sep = "/")[seq_along(inner)]
  sort(unique(c(path, unlist(Map(fields, inner, paths), use.names = FALSE))))
}

versions_within <- function(x) {
  inner <- c(if (typeof(x) == "list") unclass(x), attributes(x)["forecasts"])
  c(
    attr(x, "format_version"), inner[["format_version"]],
    unlist(lapply(without_nulls(inner), versions_within), use.names = FALSE)
  )
}

# `x` as format version 1 stored it, if its periods are working days.
as_version_1 <- function(x) {
  if (typeof(x) == "list" && !is.data.frame(x)) {
    x[] <- lapply(x, as_version_1)
    if (identical(x[["unit"]], "cycle")) {
      x$unit <- "weekday"
      x$cycle <- NULL
    }
    x$format_version <- if (!is.null(x[["format_version"]])) 1L
  } else if (inherits(x, "shares")) {
    x <- structure(
      x,
      calendar = as_version_1(attr(x, "calendar")), closed = NULL,
      format_version = 1L
    )
  }
  x
}

# Each of the `verbs` gives for `old` what it gives for `new`.
expect_same_answers <- function(old, new, verbs) {
  for (name in names(verbs)) {
    answer <- function(x) withr::with_seed(1, quietly(verbs[[name]](x)))
    expect_equal(answer(old), answer(new), label = paste(name, class(old)[1]))
  }
}

printed <- function(x) utils::capture.output(print(x))

plotted <- function(x) ggplot2::ggplot_build(autoplot(x))$data

test_that("stored objects of today's format give the same answers", {
  files <- list.files(test_path("fixtures"), "^format-")
  expect_length(files, format_version)
  stored <- fixture(format_version)
  for (name in names(stored$objects)) {
    object <- stored$objects[[name]]
    expect_identical(check_format(object), object)
    expect_output(print(object))
    expect_equal(
      answers(object), stored$answers[[name]],
      tolerance = 1e-6, label = name
    )
  }
})

test_that("older objects keep their answers, but for new random paths", {
  for (stored in lapply(older_versions, fixture)) {
    for (name in names(stored$objects)) {
      object <- stored$objects[[name]]
      expect_output(print(object))
      now <- answers(object)
      then <- stored$answers[[name]]
      if (inherits(object, c("share_series", "total_model"))) {
        labels <- intersect(c("time", "h", "part"), names(then[[6]]))
        expect_named(now[[6]], names(then[[6]]))
        now[[6]] <- now[[6]][labels]
        then[[6]] <- then[[6]][labels]
      }
      expect_equal(now, then, tolerance = 1e-6, label = name)
    }
  }
})

test_that("older objects get today's layout, inside and out", {
  today <- quietly(withr::with_seed(1, one_of_each()))
  for (stored in lapply(older_versions, fixture)) {
    for (name in names(stored$objects)) {
      object <- check_format(stored$objects[[name]])
      expect_setequal(versions_within(object), format_version)
      # A fit's fields depend on its arguments, whose defaults have changed.
      like <- if (is_fit(object)) quietly(update(object)) else today[[name]]
      # Older forecasts held no estimates, and their tables no past.
      known <- function(x) {
        lacking <- if (is.data.frame(x)) "^/fit" else "/estimates|/first_moves"
        grep(lacking, fields(x), value = TRUE, invert = TRUE)
      }
      expect_equal(known(object), known(like), label = name)
    }
  }
})

test_that("the forecasts within a table of markets are upgraded", {
  table <- shop_forecasts(keep_draws = TRUE)
  old <- structure(
    table,
    format_version = 1L,
    forecasts = lapply(attr(table, "forecasts"), as_version_1)
  )
  expect_setequal(versions_within(check_format(old)), format_version)
  expect_equal(market_list(old)$x$history, market_list(table)$x$history)
})

test_that("every verb goes on with the upgraded fit", {
  verbs <- list(
    print = printed, summary = function(x) printed(summary(x)), plot = plotted,
    confint = confint, glance = glance, augment = augment,
    residuals = residuals, call = function(x) names(getCall(x)),
    simulate = function(x) simulate(x, 2), update = function(x) coef(update(x)),
    diagnostics = function(x) printed(share_diagnostics(x))
  )
  ahead <- list(
    forecast = function(x) forecast(x, 2, nsim = 20, estimation_error = TRUE),
    predict = function(x) {
      predict(x, n.ahead = 2, interval = "confidence", nsim = 20)
    }
  )
  objects <- fixture(1)$objects
  for (fit in Filter(is_fit, objects)) {
    own <- if (!inherits(fit, "share_regression")) ahead
    expect_same_answers(fit, check_format(fit), c(verbs, own))
  }
  own <- list(
    bass = bass_peak, darma = darma_paths, darma = arma_parameters,
    varma = varma_errors, lead = as.data.frame
  )
  for (k in seq_along(own)) {
    fit <- objects[[names(own)[k]]]
    expect_same_answers(fit, check_format(fit), own[k])
  }
})

test_that("working days from format version 1 serve every verb", {
  days <- as.Date("2024-01-01") + 0:55
  days <- days[format(days, "%u") < "6"]
  y <- shares(as.matrix(road_casualties[1:40, 2:4]), time = days)
  expect_equal(attr(as_version_1(y), "calendar")$unit, "weekday")
  expect_same_answers(as_version_1(y), y, list(
    print = printed, summary = summary, plot = plotted, time = time,
    table = as.data.frame, shares = shares, totals = share_totals, tail = tail,
    rows = function(y) y[2:9, 1:2], assign = function(y) replace(y, 1, 0.5),
    window = function(y) window(y, "2024-01-06"), zeros = share_replace_zeros,
    lump = function(y) share_lump(y, keep = 1),
    reread = function(y) shares(y, active = 1),
    naive = function(y) share_naive(y, 6, nsim = 5),
    sharecast = function(y) draws(sharecast(y, 6, nsim = 5)),
    backtest = function(y) backtest(y, share_naive, 2, 37, nsim = 5)
  ))
  total <- holt_winters(share_totals(y), time = days)
  for (fit in list(share_ets(y, "level", season = "none"), total)) {
    expect_same_answers(as_version_1(fit), fit, list(
      print = printed, augment = augment, plot = plotted,
      forecast = function(x) forecast(x, 6, nsim = 5)
    ))
  }
})

test_that("version 1's series and formulas keep their meaning", {
  road <- road_casualties[1:60, ]
  fit <- holt_winters(road[c("month", "front")], time = "month")
  old <- as_version_1(fit)
  old$y$time_columns <- NULL
  expect_equal(check_format(old)$y$time_columns, "month")

  open <- cbind(drivers, front) ~ acomp(cbind(rear, distance))
  environment(open) <- list2env(list(acomp = function(x) x))
  fit <- share_coda(open, road)
  old <- as_version_1(fit)
  environment(old$frame$formula) <- new.env(parent = globalenv())
  expect_equal(predict(old, road[1:3, ]), predict(fit, road[1:3, ]))
})

test_that("a change of layout raises the format version", {
  layout <- function(x) list(class(x), names(x), names(attributes(x)))
  expect_equal(
    lapply(quietly(withr::with_seed(1, one_of_each())), layout),
    lapply(fixture(format_version)$objects, layout)
  )
})

test_that("an object from a newer format is refused", {
  for (object in fixture(1)$objects) {
    if (is.null(attr(object, "format_version"))) {
      object$format_version <- format_version + 1
    } else {
      attr(object, "format_version") <- format_version + 1
    }
    expect_refusal(print(object), "format_version", "Update sharecast")
    expect_refusal(answers(object), "format_version")
  }
})

test_that("every fit answers every verb of the design", {
  withr::local_pdf(NULL)
  objects <- c(fixture(1)$objects, fixture(2)$objects)
  fits <- Filter(is_fit, objects)
  fitters <- grep(
    "^share_(ets|[dv]arma|mnl|mci|dirichlet|coda)$|_model$|^holt|^lead",
    getNamespaceExports("sharecast"),
    value = TRUE
  )
  expect_setequal(vapply(fits, `[[`, "", "fitter"), fitters)
  for (fit in fits) {
    expect_output(print(summary(fit)))
    expect_s3_class(autoplot(fit), "ggplot")
    expect_s3_class(plot(fit), "ggplot")
    expect_equal(dimnames(vcov(fit)), rep(list(names(coef(fit))), 2))
    expect_equal(rownames(quietly(confint(fit))), tidy(fit)$term)
    expect_equal(attr(logLik(fit), "nobs"), nobs(fit))
    expect_equal(length(residuals(fit)), length(fitted(fit)))
    expect_equal(predict(fit), fitted(fit))
    expect_length(simulate(fit, 2, seed = 1), 2)
    expect_equal(coef(quietly(update(fit))), coef(fit), tolerance = 1e-4)
    expect_true(".fitted" %in% names(augment(fit)))
    wanted <- c("model", "logLik", "AIC", "BIC", "nobs", "converged")
    expect_equal(dim(glance(fit)[wanted]), c(1, 6))
  }
})
