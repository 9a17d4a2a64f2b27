# From markets (see bank-input.R) to the core's fits and forecasts, and back.
#
# A "request" has the `nsim`, `level` and `seed` of the paths, and whether they
# are of `volumes` too, or of the `underlying` level.

# The core draws at least so many paths, its kFewestPaths, and then keeps those
# asked for. The limit on size must count them all.
fewest_paths <- 500L

# A function from a market and a horizon to its bank_setting() in the `pool`.
pool_settings <- function(pool) {
  known <- new_memo()
  function(market, h) {
    calendar <- attr(market$y, "calendar")
    known(list(calendar, h), bank_setting(calendar, h, pool$period))
  }
}

# The `inputs` of those `markets`, each with its fit. One that lacks it is
# fitted, to its past drivers alone.
with_fits <- function(inputs, markets, pool = NULL) {
  open <- which(vapply(markets, function(x) is.null(x$estimates), TRUE))
  if (length(open) == 0) {
    return(inputs)
  }
  pasts <- inputs[open]
  if (!is.null(markets[[1]][["drivers"]])) {
    pasts <- Map(function(input, market) {
      covariates <- market_covariates(market, 0)
      input$drivers <- bank_drivers(covariates, input$plan$rows, input$used)
      input
    }, pasts, markets[open])
  }
  fits <- cpp_bank_fit(pasts, pool$common %||% list(), thread_count())
  inputs[open] <- Map(function(input, fit) {
    `[[<-`(input, "fit", fit)
  }, inputs[open], fits)
  inputs
}

# The inputs of the `markets`, ready to be forecast; with `ahead = FALSE`, for
# no steps at all.
market_inputs <- function(markets, volumes, pool = NULL, ahead = TRUE) {
  settings <- pool_settings(pool)
  inputs <- lapply(markets, function(market) {
    setting <- settings(market, if (ahead) market$h else 0)
    add_future(bank_input(market, setting, volumes, pool), market)
  })
  with_fits(inputs, markets, pool)
}

# The `runs` have what was found in each market: with `details`, and in any case
# where its data stray. They have its draws too, unless those are `summarised`
# as the `shares` and `volumes` of all the markets.
call_bank <- function(inputs, request, pool = NULL, summarised = FALSE,
                      details = TRUE) {
  asked <- list(
    paths = request$nsim, seed = request$seed %||% c(0, 0), details = details,
    keep = request$nsim > 0 && !summarised,
    underlying = isTRUE(request$underlying),
    probabilities = summary_probabilities(request$level)
  )
  cpp_bank_forecast(inputs, pool$common %||% list(), asked, thread_count())
}

# The `input` and the `run` of one market's past, with its `fitted` shares.
run_past <- function(market, volumes = FALSE, pool = NULL) {
  input <- market_inputs(list(market), volumes, pool, FALSE)[[1]]
  run <- call_bank(list(input), list(nsim = 0), pool)$runs[[1]]
  fitted <- like_past(pmax(run$shares$fitted, 0, na.rm = TRUE), market$y, input)
  fitted <- fitted / rowSums(fitted)
  list(input = input, run = run, fitted = replace(fitted, is.nan(fitted), NA))
}

# The core's `values` as [period, part] of `y`: NA in the periods that were not
# used, and `otherwise` for such parts.
like_past <- function(values, y, input, otherwise = 0) {
  all <- as.matrix(y) * NA
  all[input$plan$rows, ] <- otherwise
  all[input$plan$rows, input$used] <- values
  replace(all, is.nan(all), NA)
}

# `strengths` has, for each driver, NULL or the factors [period, part] on its
# slopes, in the periods ahead or else in those of the past. `stops` is 1 where
# a driver's highest value has meant no sales of a part, and -1 for its lowest;
# `closes` is the same for the market.
bank_effects <- function(run, input, y) {
  if (length(input$drivers) == 0) {
    return(NULL)
  }
  names <- input$drivers$names
  size <- length(names)
  by_part <- function(x, shape) {
    cells <- matrix(0, prod(shape), ncol(y))
    cells[, input$used] <- x
    array(cells, c(shape, ncol(y)))
  }
  rows <- if (input$steps > 0) {
    nrow(input$shares) + seq_len(input$steps)
  } else {
    match(seq_len(nrow(y)), input$plan$rows)
  }
  fit <- input$fit$shares
  list(
    slopes = `dimnames<-`(by_part(fit$slopes, size), list(names, colnames(y))),
    strengths = lapply(run$shares$strengths, function(x) {
      if (length(x) > 0) by_part(x[rows, ], length(rows))
    }),
    varied = fit$learnt + fit$pooled > 0,
    own = by_part(fit$own, c(size, size)),
    shared = by_part(fit$shared, c(size, size)),
    total = if (input$volumes) {
      c(input$fit$total$slopes) * vapply(run$total$strengths, function(x) {
        if (length(x) > 0) mean(x) else 1
      }, 1)
    },
    stops = by_part(run$shares$stops, size),
    closes = if (input$volumes) c(run$total$stops) else numeric(size)
  )
}
