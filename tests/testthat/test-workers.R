local_workers <- function(env = parent.frame()) {
  skip_on_cran()
  old <- future::plan("multisession", workers = 2)
  withr::defer(future::plan(old), env)
}

# Runs `code` as if typed at the prompt, and later removes what it made.
local_workspace <- function(code, env = parent.frame()) {
  before <- ls(globalenv())
  withr::defer(
    rm(list = setdiff(ls(globalenv()), before), envir = globalenv()), env
  )
  eval(substitute(code), globalenv())
}

test_that("a fork that is the first to load the package uses one thread", {
  skip_on_cran()
  skip_on_os("windows")
  script <- withr::local_tempfile(lines = deparse(quote({
    data.table::setDTthreads(2)
    data.table::setkeyv(data.table::data.table(g = sample(2e5)), "g")
    job <- parallel::mcparallel({
      fc <- sharecast::sharecast(datasets::Seatbelts[, 2:4], h = 12)
      sharecast::write_forecast(fc, tempfile(fileext = ".csv"))
      c(nrow(fc$table), asNamespace("sharecast")$thread_count())
    })
    result <- parallel::mccollect(job, wait = FALSE, timeout = 60)
    if (is.null(result)) tools::pskill(job$pid, tools::SIGKILL)
    cat(result[[1]], asNamespace("sharecast")$thread_count(), "\n")
  })))
  withr::local_envvar(
    R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep), R_TESTS = ""
  )
  output <- system2(file.path(R.home("bin"), "Rscript"), script, stdout = TRUE)
  expect_equal(trimws(output), "36 1 2")
})

test_that("the kernel's flag of a fork is read past any command name", {
  says <- function(line) {
    kernel_says_forked(withr::local_tempfile(lines = line))
  }
  expect_true(says("7 (R) 1 (x) S 1 7 7 0 -1 4194368 90 0"))
  expect_false(says("7 (R) S 1 7 7 0 -1 4194304 64 0"))
  expect_false(says("something else"))
  expect_false(kernel_says_forked(tempfile()))
})

test_that("on a worker, each function sees its own variables", {
  models <- local_workspace({
    kind <- "global"
    f <- "f"
    task <- "task"
    nothing <- NULL
    degree <- 3
    wanted <- "lazy"
    deep <- "listed"
    form <- ~ I(degree)
    tell <- function() kind
    kit <- list(tools = list(tell = function() deep))
    maker <- function(kind) function(y) stop(kind)
    both <- function(kind) function(y) stop(kind, " ", tell())
    dots <- function(...) function(y) stop(...)
    again <- function(n) if (n > 0) again(n - 1) else "again"
    list(
      private = maker("private"), global = function(y) stop(kind),
      both = both("own"), names = function(y) stop(f, task, is.null(nothing)),
      lazy = maker(wanted), dots = dots(wanted, "!"),
      listed = function(y) stop(kit$tools$tell()),
      default = function(y, k = task) stop(k),
      formula = function(y) stop(stats::model.frame(form)[[1]]),
      again = function(y) stop(again(2))
    )
  })
  told <- function(models) {
    problems <- suppressWarnings(backtest(seats(), models, 1, 190))$problems
    unique(problems$message)
  }
  expected <- c(
    "private", "global", "own global", "ftaskTRUE", "lazy", "lazy!", "listed",
    "task", "3", "again"
  )
  local_workers()
  expect_equal(told(models), expected)
  for (i in c(3, 8)) {
    expect_equal(told(models[i]), expected[i])
  }
  expect_length(workspace_needs(list(sharecast, share_naive))$variables, 0)
})

test_that("a function in a formula keeps its own variables", {
  power <- 2
  scaler <- function(power, shift = NULL) {
    function(x, by = power) if (is.null(shift)) x^by else x + shift
  }
  root <- scaler(0.5)
  cube <- scaler(3)
  data <- data.frame(x = c(1, 4, 9))
  formula <- detach_formula(~ root(x) + cube(x) + I(x^power), data)
  frame <- stats::model.frame(unserialize(serialize(formula, NULL)), data)
  expect_equal(unname(as.matrix(frame)), outer(data$x, c(0.5, 3, 2), `^`))
})

test_that("results do not depend on the plan, under any generator", {
  kinds <- RNGkind()
  withr::defer(RNGkind(kinds[1], kinds[2], kinds[3]))
  withr::local_options(contrasts = c("contr.sum", "contr.poly"))
  models <- local_workspace(list(
    naive = sharecast::share_naive,
    meddler = function(y) {
      RNGkind("Wichmann-Hill")
      stop(getOption("contrasts")[1], stats::rnorm(1))
    },
    after = sharecast::share_naive
  ))
  data <- data.frame(shop = rep(1:2, each = 12), Seatbelts[1:24, 2:4])
  run <- function(kind, threads) {
    withr::local_options(sharecast.threads = threads)
    suppressWarnings(set.seed(1, kind[1], kind[2], kind[3]))
    stats::rnorm(1)
    list(
      suppressWarnings(backtest(seats(), models, 2, 188, nsim = 20)),
      expect_silent(sharecast(data, 2, by = "shop")),
      stats::rnorm(2), RNGkind()
    )
  }
  odd <- list(
    c("L'Ecuyer-CMRG", "Inversion", "Rejection"),
    c("Knuth-TAOCP-2002", "Box-Muller", "Rounding")
  )
  here <- lapply(odd, run, threads = 2)
  expect_equal(lapply(here, `[[`, 4), odd)
  scores <- summary(here[[2]][[1]])
  expect_equal(
    scores$crps[scores$model == "after"], scores$crps[scores$model == "naive"]
  )
  local_workers()
  expect_identical(lapply(odd, run, threads = 1), here)
  skip_if_not(future::supportsMulticore())
  future::plan("multicore", workers = 2)
  expect_identical(lapply(odd, run, threads = 2), here)
})

test_that("a fixed seed leaves no seed where there was none", {
  local_kept_seed()
  RNGkind("Wichmann-Hill")
  rm(".Random.seed", envir = globalenv())
  (function() local_fixed_seed())()
  expect_false(exists(".Random.seed", globalenv()))
  expect_equal(RNGkind()[1], "Wichmann-Hill")
})
