priced_shops <- function() {
  sales <- shop_sales()
  sharecast(
    units | week ~ log(price), sales[sales$week <= 28, ], part = "brand",
    by = "shop", newdata = sales[sales$week > 28, ], nsim = 50,
    keep_draws = TRUE
  )
}

expect_plain <- function(x, rows) {
  expect_setequal(names(attributes(x)), c("names", "row.names", "class"))
  expect_identical(class(x), "data.frame")
  expect_equal(nrow(x), rows)
}

expect_same_facts <- function(x, original) {
  expect_identical(market_list(x), market_list(original))
  expect_identical(elasticities(x, "price"), elasticities(original, "price"))
}

shops <- suppressWarnings(priced_shops())

test_that("a table with other rows is a plain data frame", {
  expect_plain(rbind(shops, shops), 36)
  expect_plain(rbind(NULL, shops, as.data.frame(shops)[1, ]), 19)
  expect_plain(rbind(as.data.frame(shops), shops, make.row.names = FALSE), 36)
  expect_plain(subset(shops, shop == "x"), 6)
  longer <- moved <- renamed <- keyless <- shops
  longer[19, ] <- shops[1, ]
  expect_plain(longer, 19)
  moved$shop[moved$shop == "x"] <- "w"
  expect_plain(moved, 18)
  names(renamed)[1] <- "store"
  expect_plain(renamed, 18)
  keyless[["shop"]] <- NULL
  expect_plain(keyless, 18)
  expect_refusal(market_problems(longer), "argument", "filtered or bound")
  expect_refusal(elasticities(rbind(shops, shops), "price"), "argument")
})

test_that("a table with the same rows keeps its facts", {
  changed <- shops
  changed$percent <- 100 * changed$mean
  changed[["shop"]] <- factor(changed$shop)
  changed[1, "median"] <- NA
  expect_same_facts(changed, shops)
  expect_equal(changed$percent, 100 * shops$mean)
  expect_output(print(changed), "3 markets, in 18 rows")
})

test_that("vctrs keeps the facts only with the rows", {
  skip_if_not_installed("vctrs")
  expect_plain(vctrs::vec_slice(shops, 1:6), 6)
  expect_plain(vctrs::vec_rbind(shops, shops), 36)
  expect_same_facts(vctrs::vec_slice(shops, 18:1), shops)
})

test_that("dplyr keeps the facts only with the rows", {
  skip_if_not_installed("dplyr")
  expect_plain(dplyr::filter(shops, shop == "x"), 6)
  expect_plain(dplyr::bind_rows(shops, shops), 36)
  expect_plain(dplyr::slice(shops, rep(1:6, 3)), 18)
  expect_plain(dplyr::semi_join(shops, data.frame(shop = "y"), "shop"), 6)
  expect_plain(dplyr::mutate(shops, shop = toupper(shop)), 18)
  expect_plain(dplyr::rename(shops, store = shop), 18)
  expect_same_facts(dplyr::arrange(shops, mean), shops)
  expect_same_facts(dplyr::mutate(shops, percent = 100 * mean), shops)
})
