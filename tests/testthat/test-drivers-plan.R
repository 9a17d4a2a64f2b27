plan <- last_weeks()
usual <- plan_forecast()
with_plan <- function(plan, ...) plan_forecast(plan = plan, ...)
cell <- plan$week == 82 & plan$brand == "b"

test_that("rows are matched in any order, and spare ones ignored", {
  expect_identical(with_plan(plan[c(12:7, 1:6), ]), usual)
  expect_identical(with_plan(driven_sales()), usual)
  expect_equal(ncol(draws(with_plan(plan, h = 2))), 2)
  launch <- rbind(plan, transform(plan[1, ], brand = "z"))
  expect_note(fc <- with_plan(launch), "unknown_part", "\"z\"")
  expect_identical(fc, usual)
})

test_that("a plan of common drivers needs no parts", {
  model <- units | week ~ holiday
  weeks <- unique(plan[c("week", "holiday")])
  expect_equal(
    draws(with_plan(weeks, formula = model)),
    draws(with_plan(plan, formula = model))
  )
  expect_refusal(with_plan(cbind(weeks, price = 2)), "newdata", "brand")
})

test_that("two plans differ only by the plan", {
  cheaper <- transform(plan, price = ifelse(cell, 0.9 * price, price))
  fc <- with_plan(cheaper)
  expect_equal(draws(fc)[, -2, ], draws(usual)[, -2, ])
  expect_true(all(draws(fc)[, 2, "b"] > draws(usual)[, 2, "b"]))
})

test_that("a plan with a hole is refused, by name", {
  expect_refusal(with_plan(plan[!cell, ]), "newdata", "no row for \"b\" in 82")
  expect_refusal(with_plan(plan[plan$week != 81, ]), "newdata", "period 81")
  expect_refusal(with_plan(plan, h = 5), "newdata", "period 85")
  expect_refusal(with_plan(rbind(plan, plan[cell, ])), "newdata", "than one")
  expect_refusal(with_plan(plan[-3]), "newdata", "lacks.*price")
  expect_refusal(with_plan(plan[0, ]), "newdata", "no rows")
  expect_refusal(with_plan(driven_sales(10)), "newdata", "end in 80")
  expect_refusal(with_plan(as.list(plan)), "argument", "data frame")
  priced <- function(x) transform(plan, price = replace(price, cell, x))
  expect_refusal(with_plan(priced(NA)), "newdata", "missing.*\"b\" in 82")
  expect_refusal(with_plan(priced(0)), "newdata", "infinite.*\"b\" in 82")
  unnamed <- transform(plan, brand = replace(brand, 2, NA))
  expect_refusal(with_plan(unnamed), "newdata", "row 2")
  expect_refusal(
    with_plan(transform(plan, holiday = +cell)), "newdata", "same for all parts"
  )
})

test_that("a plan far from the past is doubted", {
  priced <- function(x) transform(plan, price = replace(price, cell, x))
  expect_no_warning(with_plan(priced(2.7)))
  expect_doubt(
    with_plan(priced(199)), "extrapolation",
    "price.*\"b\", [0-9.]+ to 199 in the plan, but 1.5\\d* to 2.\\d+ in the"
  )
  expect_doubt(with_plan(priced(1.1)), "extrapolation")
})

test_that("what never varied has no effect", {
  data <- transform(driven_sales(), display = 0, day = "work")
  moved <- transform(last_weeks(data), display = +cell, day = "feast")
  for (right in c("display", "scale(display)", "poly(display, 2)", "day")) {
    model <- stats::as.formula(paste("units | week ~ log(price) +", right))
    still <- expect_no_warning(plan_forecast(data, formula = model))
    expect_doubt(fc <- plan_forecast(data, moved, formula = model), "no_effect")
    expect_equal(draws(fc), draws(still))
    expect_match(driver_notes(fc)[2], "never varied")
  }
})

test_that("an unknown label is an error, and an unused level a warning", {
  data <- transform(driven_sales(), day = ifelse(holiday == 1, "feast", "work"))
  odd <- transform(last_weeks(data), day = "fast")
  model <- units | week ~ day
  expect_refusal(plan_forecast(data, odd, formula = model), "newdata", "fast")
  data$day <- factor(data$day, c("fast", "feast", "work"))
  expect_doubt(
    plan_forecast(data, odd, formula = model), "no_effect", "as for \"work\""
  )
})
