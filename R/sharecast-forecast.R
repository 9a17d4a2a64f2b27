#' The best forecast of shares that the package can make
#'
#' One call, with nothing to choose. It takes entrants, exits, zeros, gaps,
#' seasons, short series and wide markets as they come, gives joint paths that
#' add up to 1, and prints what it found. The result is also a fitted model: see
#' [forecast()][sharecast-verbs] for another plan or horizon,
#' [components()][components.sharecast] for today's level, and
#' [accuracy()][accuracy.sharecast_forecast] for how it did.
#'
#' @section The method:
#' The forecast is a weighted mean of 192 structural time series models of each
#' part, with a level, a damped trend, a season and noise, and of 16 models in
#' which all the parts grow or die logistically. A model's weight comes from how
#' well it would have forecast both this part and the whole market. A drift that
#' is clear over the whole history carries on. `vignette("method")` has the
#' equations.
#'
#' Paths are built from the blend's own past errors, drawn for all parts
#' together. They also allow for the models' disagreement, for the size of the
#' errors being uncertain, and for a take-off ending soon or going on.
#'
#' Whole amounts that vary at least as a sample would are taken as **counts**.
#' A period with few units then weighs less, and each path is a sample of as
#' many units as its total is forecast to have. To have them read otherwise,
#' give shares.
#'
#' **Seasons** follow the dates: weeks line up across a year of 53, and hours
#' across a change of the clocks. A season is looked for once the data are three
#' periods longer than it, if it has at most 400 periods. Hours also get a
#' weekly season, and days a yearly one, as far as it has repeated; that takes
#' about two weeks or two years.
#'
#' The last 400 periods are used, or if that is more three seasons, 12 weeks of
#' hours or 5 years of days. For models with coefficients to test, see
#' [share_ets()] and [share_darma()].
#'
#' @section Zeros and stray values:
#' A zero is chance among small counts, or else an absence: a part that is off
#' sale, or a market that is closed. The models see only the periods of
#' presence, and the paths draw the absences.
#' * Those that follow a weekday, an hour, a date, a season or a driver are
#'   repeated. A driver under which a part or a market has always been 0 gives
#'   0.
#' * Others begin as often as they have, and end sooner or later as like ones
#'   have. So a part whose last share was 0 may come back, the less likely the
#'   longer it has been away. `gone` and `active` say what you know.
#'
#' A single value that is many times too large or small, as no other is, is
#' passed over as a slip. A message of class `sharecast_message_stray` names it,
#' or a last period that lies far outside its own forecast.
#'
#' @section Drivers:
#' A formula names what moves the shares, and `newdata` gives its values in the
#' periods ahead: the plan.
#'
#' ```r
#' units | week ~ log(price) + holiday         # long data, with part = "brand"
#' cbind(a, b, c) ~ holiday + poly(degrees, 2) # wide data
#' cbind(a, b) ~ log(each(price_a, price_b))   # wide, with each part's price
#' ```
#'
#' Every term enters the parts' log-attractions, so one part's gain is the
#' others' loss. A term may differ between parts, as a price does, or be common
#' to all, as a holiday is. Effects are shrunk toward each other and toward 0,
#' and add their uncertainty to the paths. `print()` says what each driver did,
#' and [elasticities()] gives the figures. After the same [set.seed()], the
#' forecasts of two plans differ only by the plan.
#'
#' With `volumes`, the terms move the total too; one that differs between parts
#' does so by its mean, weighted by their past shares. So a price cut can raise
#' the rivals' amounts while it lowers their shares.
#'
#' Effects are learnt from what the level, trend and season leave unexplained,
#' so a driver that only shares a trend with the shares has none. Among days or
#' hours, a common 0/1 driver may act as a holiday does, if that fits better: it
#' makes its day more like the week's day of rest, on which it does nothing.
#'
#' Factors, interactions and `offset()` work as in [lm()], except that a
#' factor's base is its commonest level. There are three further functions:
#' * `lag(x, k)` is the same part's `x` from `k` periods before; 1 by default.
#' * `adstock(x, carry)` is `x` plus `carry` times the adstock of the period
#'   before. Like `lag()`, it runs on from the data into the plan.
#' * `each(x_a, x_b)` makes one variable of a column for each part, given in the
#'   parts' order or by their names. It is known by what the columns' names have
#'   in common, here `"x"`, or else by the call itself.
#'
#' @section The plan:
#' `newdata` has the shape of `data`, and needs no amounts. Its rows are matched
#' by time, part and the keys in `by`, in any order. It may leave out the part
#' if all drivers are common, and a key if it is the same plan for all those
#' markets. Wide rows with no time are taken in order.
#'
#' * **An error**, which names the period and the part: no row, two rows, `NA`
#'   or `Inf` for a part on the market. So is a label that the data's column
#'   does not have.
#' * **Ignored**: rows for past periods, for those after `h`, and for parts that
#'   are gone; with a message, rows for a part or a market that the data never
#'   had.
#' * **A warning** of class `sharecast_warning_extrapolation`: a value outside
#'   its past range by more than half that range's width.
#' * **No effect**, with a warning of class `sharecast_warning_no_effect`: a
#'   change in a driver that never varied, or a level that never occurred.
#'
#' Where a driver is missing in the past, it is taken as last seen, and a
#' message says so. A past value far from all the others gets a warning of class
#' `sharecast_warning_stray_driver`.
#'
#' @inheritParams share_naive
#' @param y Anything that [shares()] takes; with `by`, a data frame.
#' @param formula A formula of the amounts and their drivers; see Drivers.
#' @param data A data frame of the past.
#' @param newdata A data frame of the drivers in the periods ahead; see The
#'   plan.
#' @param subset An expression in the columns of `data`: the rows to use.
#' @param h A whole number of periods ahead, or the last period's date. The
#'   default is all of `newdata`, or else two seasons, or 10 periods for data
#'   without a season.
#' @param newcomers A logical: whether to add a last part, `"(new)"`, for all
#'   the parts not yet seen, together. Its size is learnt from the market's past
#'   arrivals. By default it is added where at least three have reached 1% of
#'   the market, and more are expected to take that much within the horizon.
#' @param ... Arguments of [shares()], by name, such as `time` and `part`. With
#'   a formula there is no `value`.
#' @param nsim A whole number of paths; by default 10,000, or 1,000 with `by`.
#' @param volumes A logical: whether to forecast the parts' amounts as well. The
#'   total then goes through the same bank, and its paths draw the errors of the
#'   same past periods as the shares do, so the two keep their dependence.
#' @param by A character vector: the columns that tell markets apart. See
#'   [many-markets].
#' @param pool A logical: with `by`, whether the markets learn from each other.
#'   With `FALSE`, each is forecast as if alone.
#' @param keep_draws A logical: whether to keep the paths, which take far more
#'   memory than the table. By default they are kept for one market only. Those
#'   that were not kept are drawn again, the same, when they are needed.
#' @return A forecast of class `sharecast` and `share_forecast`: see [draws()]
#'   for its table and paths, [forecast_probability()] and [plots]. `$parts` is
#'   a data frame of what was found for each part on the market, in shares: its
#'   `trend` per period, the range of its `season` and its `long_season`, and
#'   its typical `error` one step ahead; the `periods` observed; and the weight
#'   of the `logistic` models and, among pooled markets, of those that are
#'   `borrowed`; and `p_trend`, the p-value of no trend. `$presence` has, for
#'   each part and with `NA` for the market, the periods for which it has been
#'   `absent`, its chance `p_return` of being back by the last step, the chance
#'   `p_absence` that an absence begins in a period, and the number of periods
#'   ahead with a `scheduled` one.
#'
#'   With `volumes`, the table also has `volume_mean`, `volume_lower_80` and so
#'   on, and `$volumes` is a forecast like that of [forecast_volumes()]. With
#'   `by`, the result is one table for all [markets][many-markets]. With
#'   drivers, it also holds their values and effects, for [elasticities()].
#' @seealso [backtest()], to see how it does on your data, and whether the
#'   drivers help.
#' @examples
#' set.seed(1)
#' fc <- sharecast(windows_usage, h = 12, time = "month")
#' fc
#' plot(fc)
#'
#' seats <- Seatbelts[, c("drivers", "front", "rear")]
#' sharecast(seats, h = 12, volumes = TRUE)$volumes
#'
#' # What a week's promotion would do for Star Kist
#' past <- subset(canned_tuna, week <= 200)
#' plan <- subset(canned_tuna, week %in% 201:204, select = -units)
#' offer <- plan$week == 202 & plan$brand == levels(plan$brand)[1]
#' plan$price[offer] <- 0.6
#' plan$display[offer] <- 1
#' fc <- sharecast(
#'   units | week ~ log(price) + display, past, part = "brand", newdata = plan
#' )
#' print(fc, h = 2)
#' elasticities(fc, "price")
#'
#' # A share is kept for generations still to come
#' sharecast(ibm_generations, h = 3)
#' @export
sharecast <- function(y, ...) {
  if ("formula" %in% ...names()) {
    return(
      if (missing(y)) sharecast.formula(...) else sharecast.formula(y, ...)
    )
  }
  check_given(y = missing(y))
  UseMethod("sharecast")
}

#' @rdname sharecast
#' @export
sharecast.default <- function(y, h = NULL, level = c(80, 95), nsim = NULL,
                              volumes = FALSE, by = NULL,
                              keep_draws = is.null(by), ...,
                              newcomers = NULL, pool = TRUE) {
  options <- list(...)
  if (!is.null(options[["newdata"]])) {
    abort("newdata", "{.arg newdata} goes with a formula that names the drivers,
      as in {.code sharecast(units | week ~ price, data, ...)}.")
  }
  options$newdata <- NULL
  check_known(options, names(formals(shares)))
  request <- new_request(
    h, level, nsim, volumes, by, keep_draws, newcomers, pool
  )
  if (is.null(by)) {
    y <- rlang::inject(shares(y, !!!options))
    forecast_alone(plan_market(y, NULL, NULL, request$h), request)
  } else {
    check_market_data(y, by, "y")
    forecast_markets(split_markets(y, by, options), request)
  }
}

#' @rdname sharecast
#' @export
sharecast.formula <- function(formula, data = NULL, ..., newdata = NULL,
                              h = NULL, level = c(80, 95), nsim = NULL,
                              volumes = FALSE, by = NULL,
                              keep_draws = is.null(by), newcomers = NULL,
                              subset = NULL, pool = TRUE) {
  options <- check_formula_options(list(...))
  request <- new_request(
    h, level, nsim, volumes, by, keep_draws, newcomers, pool
  )
  data <- driver_data(formula, data, options$part, rlang::enquo(subset), by)
  if (is.null(by)) {
    market <- formula_market(formula, data, newdata, options, request$h)
    forecast_alone(market, request)
  } else {
    check_market_data(data, by, "data")
    markets <- split_formula_markets(formula, data, newdata, by, options, pool)
    forecast_markets(markets, request)
  }
}

forecast_alone <- function(market, request) {
  market <- check_market(market, request)
  result <- forecast_market(market, c(request, list(seed = draw_seed())))
  if (length(result$strays) > 0) {
    inform_plainly("stray", paste(result$strays, collapse = " "))
  }
  result
}

new_request <- function(h, level, nsim, volumes, by, keep_draws, newcomers,
                        pool, underlying = FALSE) {
  list(
    h = if (is.null(h) || names_period(h)) h else check_count(h),
    level = check_levels(level),
    nsim = check_count(
      nsim %||% if (is.null(by)) 10000 else 1000, arg = "nsim"
    ),
    volumes = check_flag(volumes), keep_draws = check_flag(keep_draws),
    newcomers = if (!is.null(newcomers)) check_flag(newcomers),
    pool = check_flag(pool), underlying = check_flag(underlying)
  )
}
