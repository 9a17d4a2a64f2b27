many_markets <- function(count = 6) {
  set.seed(1)
  do.call(rbind, lapply(seq_len(count), function(i) {
    data.frame(
      region = c("north", "south")[1 + i %% 2], shop = i,
      year = 1990 + seq_len(20 + i), simulate_market(20 + i, 3)
    )
  }))
}

local_cluster <- function(env = parent.frame()) {
  skip_on_cran()
  old <- future::plan("multisession", workers = 2)
  withr::defer(future::plan(old), env)
}

test_that("each market can be forecast as if alone, with its keys first", {
  data <- many_markets()
  run <- function(data, ...) {
    force(data)
    set.seed(2)
    sharecast(
      data, 3, by = c("region", "shop"), time = "year", pool = FALSE, ...
    )
  }
  all <- run(data)
  expect_s3_class(all, "data.frame")
  expect_equal(names(all)[1:5], c("region", "shop", "time", "h", "part"))
  expect_equal(unique(all$shop), c(2, 4, 6, 1, 3, 5))
  alone <- as.data.frame(sharecast(data[data$shop == 3, -(1:2)], 3,
    time = "year"
  ))
  expect_equal(all[all$shop == 3, "time"], alone$time)
  expect_near(all[all$shop == 3, "mean"], alone$mean, 1e-3)
  expect_equal(run(data[sample(nrow(data)), ]), all)
  kept <- run(data, keep_draws = TRUE)
  expect_equal(as.data.frame(kept), as.data.frame(all))
  expect_equal(dim(draws(market_list(kept)[["south / 3"]])), c(1000, 3, 3))
  expect_equal(
    lapply(market_list(all), draws), lapply(market_list(kept), draws)
  )
  expect_output(print(all), "Forecasts of 6 markets, in 54 rows")
})

test_that("a gathered message keeps its hint, with no bullet in mid-line", {
  data <- many_markets()[-1]
  data$p2[data$shop > 4 & data$year > 2005] <- 0
  for (unicode in c(TRUE, FALSE)) {
    withr::local_options(cli.unicode = unicode)
    expect_note(sharecast(data, 2, by = "shop"), "gone", "\\. If you know")
  }
})

test_that("a failed market is reported, and messages are gathered", {
  data <- many_markets()[-1]
  data$p1[data$shop == 2][3] <- -1
  data$p2[data$shop > 4 & data$year > 2005] <- 0
  expect_warning(
    expect_note(
      result <- sharecast(data, 2, by = "shop"), "gone", "In 2 markets.*p2"
    ),
    class = "sharecast_warning_failed_market"
  )
  expect_equal(unique(result$shop), c(1, 3:6))
  expect_equal(market_problems(result)$shop, 2)
  expect_match(market_problems(result)$message, "negative.*1993")
  expect_output(print(result), "1 more failed")
  data$p1 <- -1
  expect_refusal(sharecast(data, by = "shop"), "failed_market", "negative")
  expect_refusal(sharecast(data, by = "store"), "unknown_column")
  expect_refusal(sharecast(cbind(data, h = 1), by = "h"), "argument", "Rename")
  expect_refusal(
    sharecast(cbind(data, volume_mean = 1), by = "volume_mean"),
    "argument", "Rename"
  )
  mixed <- data.frame(k = 1:2, t = c("2019-01", "2019"), a = 1, b = 2)
  expect_refusal(sharecast(mixed, by = "k", time = "t"), "calendar")
  data$shop[4] <- NA
  expect_refusal(sharecast(data, by = "shop"), "missing", "row 4")
})

test_that("results are identical on a cluster, which gets what it needs", {
  assign("test_horizon", 4, globalenv())
  withr::defer(rm("test_horizon", envir = globalenv()))
  model <- eval(quote(function(y) {
    sharecast::share_naive(y, test_horizon, nsim = 50)
  }), globalenv())
  fit <- share_mci(units | week ~ log(price), canned_tuna, part = "brand")
  run <- function() {
    data <- many_markets()[-1]
    list(
      sharecast(data, 2, by = "shop", time = "year"),
      backtest(seats(), list(a = model, b = sharecast), 2, 186),
      cross_validate(list(mci = fit), times = 4), runif(1)
    )
  }
  alone <- run()
  local_cluster()
  expect_identical(run(), alone)
  expect_equal(nrow(alone[[2]]$problems), 0)
  threads <- eval(quote(function(y) {
    stop(getOption("sharecast.threads"), " in ", Sys.getpid())
  }), globalenv())
  told <- suppressWarnings(backtest(seats(), threads, 1, 188))$problems$message
  expect_match(told, "^1 in ")
  expect_length(setdiff(told, paste("1 in", Sys.getpid())), 2)
})

test_that("a killed worker gives a clear error", {
  local_cluster()
  doomed <- eval(quote(function(y) {
    if (nrow(y) == 190) tools::pskill(Sys.getpid(), tools::SIGKILL)
    sharecast::share_naive(y, nsim = 5)
  }), globalenv())
  expect_refusal(
    suppressWarnings(backtest(seats(), doomed, 1, 186)), "worker", "stopped"
  )
  future::plan("sequential")
  future::plan("multisession", workers = 2)
  expect_equal(summary(backtest(seats(), share_naive, 1, 186))$origins, 6)
})

test_that("progress goes through progressr", {
  withr::local_options(progressr.enable = TRUE)
  ticks <- function(code) {
    count <- 0
    withCallingHandlers(code, progression = function(p) {
      count <<- count + (p$type == "update")
    })
    count
  }
  data <- many_markets()[-1]
  expect_equal(ticks(sharecast(data, 1, by = "shop", time = "year")), 6)
  expect_equal(ticks(backtest(seats(), share_naive, 1, 189)), 3)
  fits <- list(a = fit_stores(share_mci))
  expect_equal(ticks(cross_validate(fits, times = 4)), 4)
  expect_equal(ticks(cross_validate(fits, times = 4, progress = FALSE)), 0)
})
