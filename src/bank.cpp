// R's binding to the bank of models behind sharecast().
#include <Rcpp.h>

#include <vector>

#include "convert.h"
#include "core/bank_blend.h"
#include "core/bank_paths.h"

namespace bank = sharecast::bank;

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_bank_gains(const double period, const int bins,
                                   const int ages, const int threads) {
  const bank::Season season{period, bins};
  Rcpp::NumericVector gains(
      Rcpp::no_init(bank::kModels * season.states() * ages));
  bank::compute_gains(season, ages, {threads}, gains.begin());
  return gains;
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_bank_models() {
  sharecast::Matrix table(bank::kModels, 11);
  for (sharecast::Index k = 0; k < bank::kModels; ++k) {
    const bank::Model& m = bank::models()[k];
    table.row(k) << m.roots, m.noise, m.slope, m.damping, m.swing,
        m.persistence, m.season, m.season_drift, m.smoothness, m.limit, m.spill;
  }
  Rcpp::NumericMatrix result = to_r(table);
  Rcpp::colnames(result) = Rcpp::CharacterVector{
      "roots",  "noise",        "slope",      "damping", "swing", "persistence",
      "season", "season_drift", "smoothness", "limit",   "spill"};
  return result;
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_bank_blend(SEXP values, const Rcpp::List& setup,
                          const double ceiling, const int steps,
                          const int threads) {
  const bank::Bank models{{setup["period"], Rcpp::as<int>(setup["bins"])},
                          Rcpp::as<int>(setup["ages"]),
                          view(setup["gains"]).data(),
                          ceiling};
  const bank::Blend blend = bank::blend(view(values), models, steps, {threads});
  Rcpp::List past;
  for (const sharecast::Matrix& lead : blend.past) past.push_back(to_r(lead));
  return Rcpp::List::create(Rcpp::Named("weights") = to_r(blend.weights),
                            Rcpp::Named("mean") = to_r(blend.mean),
                            Rcpp::Named("spread") = to_r(blend.spread),
                            Rcpp::Named("response") = to_r(blend.response),
                            Rcpp::Named("trend") = vector_to_r(blend.trend),
                            Rcpp::Named("season") = vector_to_r(blend.season),
                            Rcpp::Named("past") = past);
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_relative_errors(SEXP errors, const double memory) {
  return to_r(bank::relative_errors(view(errors), memory));
}

// Shares have a `target` [step, part] for their means; a total has none.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_bank_paths(const Rcpp::List& outlook,
                                   const Rcpp::LogicalVector& active,
                                   const int paths,
                                   const std::vector<double>& seed,
                                   const int threads) {
  const bank::Outlook core{from_r(outlook["centre"]), from_r(outlook["scale"]),
                           from_r(outlook["response"]),
                           from_r(outlook["shocks"]), outlook["doubt"]};
  const sharecast::Index steps = core.centre.rows();
  const sharecast::Workers workers{threads};
  sharecast::Indices columns;
  Rcpp::NumericVector result = allocate_draws(active, paths * steps, columns);
  double* const draws = result.begin();
  bank::draw_paths(core, paths, columns, as_seed(seed), workers, draws);
  if (outlook.containsElementNamed("target")) {
    const sharecast::Matrix target = from_r(outlook["target"]);
    sharecast::run_tasks(
        steps, 10 * target.cols() * paths, workers, [&](sharecast::Index h) {
          bank::StepDraws step{{}, paths};
          for (const sharecast::Index j : columns) {
            step.columns.push_back(draws + paths * (h + steps * j));
          }
          bank::centre_draws(step, target.row(h), 1e-3);
        });
  }
  return result;
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_centre_draws(const Rcpp::NumericMatrix& draws,
                                     const Rcpp::NumericVector& target) {
  Rcpp::NumericMatrix result = Rcpp::clone(draws);
  bank::StepDraws step{{}, result.nrow()};
  for (int j = 0; j < result.ncol(); ++j) step.columns.push_back(&result(0, j));
  bank::centre_draws(step, vector_from_r(target), 1e-13);
  return result;
}
