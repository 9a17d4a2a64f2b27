// R's binding to the summaries of draws.
#include <Rcpp.h>

#include <vector>

#include "core/draw_summary.h"
#include "workers.h"

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_summarise_draws(
    const Rcpp::NumericVector& draws, const std::vector<double>& references,
    const std::vector<double>& probabilities, const int threads) {
  const auto columns = static_cast<int>(references.size());
  Rcpp::NumericMatrix summary(columns,
                              2 + static_cast<int>(probabilities.size()));
  sharecast::summarise_draws(draws.begin(), draws.size() / columns, references,
                             probabilities, r_workers(threads),
                             summary.begin());
  return summary;
}
