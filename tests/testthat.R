library(testthat)
library(sharecast)

test_check("sharecast")
