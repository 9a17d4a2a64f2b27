# Table 2 of Zheng and Chen (2017): Dirichlet and Gaussian fits to 500 series of
# 500 periods from a Gaussian VAR(1).
#   Rscript inst/replication/table-2.R
library(sharecast)
source("inst/replication/common.R")

design <- varma_parameters(
  truth[1:2], matrix(truth[3:6], 2),
  covariance = 0.05^2 * rbind(c(1, 0.3), c(0.3, 1))
)
# Coefficients as in `truth`; then tau, or the two sigmas and rho.
published <- list(
  "alr-DAR" = rbind(
    c(-0.0813, 0.0122, 0.9418, 0.0121, -0.0543, 0.9400, 2539.8),
    c(0.0216, 0.0215, 0.0162, 0.0158, 0.0155, 0.0178, 124.74)
  ),
  "alr-VAR" = rbind(
    c(-0.0812, 0.0122, 0.9418, 0.0121, -0.0543, 0.9399, 0.0498, 0.0498, 0.2983),
    c(0.0214, 0.0215, 0.0160, 0.0158, 0.0153, 0.0177, 0.0016, 0.0016, 0.0402)
  ),
  "clr-DAR" = rbind(
    c(-0.0583, 0.0352, 0.8981, 0.0330, -0.0752, 0.9836, 2539.8),
    c(0.0139, 0.0138, 0.0229, 0.0239, 0.0227, 0.0255, 124.86)
  ),
  "clr-VAR" = rbind(
    c(
      -0.0582, 0.0352, 0.8982, 0.0329, -0.0751, 0.9835, 0.0324, 0.0324, -0.6585
    ),
    c(0.0137, 0.0137, 0.0226, 0.0238, 0.0225, 0.0254, 0.0010, 0.0010, 0.0248)
  )
)
published_rss <- list(
  DAR = c(1.3330, 6.7172, 5.7336), VAR = c(1.3333, 6.7173, 5.7339)
)

for (model in names(published)) {
  kind <- substr(model, 5, 7)
  fitter <- if (kind == "DAR") share_darma else share_varma
  results <- repeat_runs(500, function() {
    y <- simulate(design, n = 500)[[1]]
    fit <- fitter(y, c(1, 0), link = substr(model, 1, 3))
    c(
      coef(fit), if (kind == "VAR") varma_errors(fit)$estimate,
      100 * colSums(residuals(fit)^2, na.rm = TRUE)
    )
  })
  own <- if (kind == "DAR") "tau" else c("sigma1", "sigma2", "rho")
  rownames(results) <- c(names(truth), own, paste0("100 mRSS", 1:3))
  # The paper gives no spread for its sums of squares, so ours stands in.
  spread <- apply(utils::tail(results, 3), 1, stats::sd)
  paper <- cbind(published[[model]], rbind(published_rss[[kind]], spread))
  table <- beside_paper(results, paper[1, ], paper[2, ])
  sums <- nrow(table) - 2:0
  table$paper[sums] <- sub(" .*", "", table$paper[sums])
  cat("\n", model, ": means, with standard deviations in brackets\n", sep = "")
  print(table)
}
