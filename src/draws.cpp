// R's binding to the summaries and scores of draws.
#include <Rcpp.h>

#include <vector>

#include "convert.h"
#include "core/draw_summary.h"
#include "core/scores.h"

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_summarise_draws(
    const Rcpp::NumericVector& draws, const std::vector<double>& references,
    const std::vector<double>& probabilities, const int threads) {
  const auto columns = static_cast<int>(references.size());
  Rcpp::NumericMatrix summary(columns,
                              2 + static_cast<int>(probabilities.size()));
  sharecast::summarise_draws(draws.begin(), draws.size() / columns, references,
                             probabilities, {threads}, summary.begin());
  return summary;
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_score_draws(SEXP draws, const Rcpp::NumericVector& outcome,
                           const int threads) {
  const sharecast::Vector actual = vector_from_r(outcome);
  const sharecast::Workers workers{threads};
  return Rcpp::List::create(
      Rcpp::Named("crps") =
          vector_to_r(sharecast::column_crps(view(draws), actual, workers)),
      Rcpp::Named("energy") =
          sharecast::energy_score(view(draws), actual, workers));
}
