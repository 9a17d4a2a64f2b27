// R's binding to the bank of models behind sharecast().
#include <Rcpp.h>

#include <vector>

#include "convert.h"
#include "core/bank_forecast.h"
#include "core/bank_newcomers.h"

namespace bank = sharecast::bank;

namespace {

bank::Gains gains_shape(const Rcpp::List& setup) {
  return {Rcpp::as<int>(setup["period"]), Rcpp::as<int>(setup["bins"]),
          Rcpp::as<int>(setup["ages"]), nullptr};
}

bank::Drivers drivers_from_r(const Rcpp::List& drivers) {
  bank::Drivers result;
  if (drivers.size() == 0) return result;
  for (SEXP column : Rcpp::List(drivers["columns"])) {
    result.columns.emplace_back(view(column));
  }
  result.common = Rcpp::as<std::vector<bool>>(drivers["common"]);
  result.offset = view(drivers["offset"]);
  return result;
}

bank::Problem problem_from_r(const Rcpp::List& input) {
  const Rcpp::List season = input["season"];
  const Rcpp::IntegerMatrix ways = season["ways"];
  return {
      view(input["shares"]),
      vector_from_r(input["active"]),
      vector_from_r(input["totals"]),
      vector_from_r(input["units"]),
      {Rcpp::as<int>(season["period"]),
       {},
       vector_from_r(season["laps"]),
       season["brisk"]},
      Eigen::Map<const Eigen::MatrixXi>(ways.begin(), ways.nrow(), ways.ncol()),
      drivers_from_r(input["drivers"]),
      Rcpp::as<int>(input["steps"]),
      input["volumes"]};
}

// One after another.
Rcpp::NumericVector matrices_to_r(const std::vector<sharecast::Matrix>& all) {
  std::vector<double> cells;
  for (const sharecast::Matrix& x : all) {
    cells.insert(cells.end(), x.data(), x.data() + x.size());
  }
  return Rcpp::wrap(cells);
}

Rcpp::List fit_to_r(const bank::Fit& fit, const double unit) {
  using Rcpp::Named;
  const bank::Effects& effects = fit.plan.effects;
  Rcpp::List strengths;
  for (const sharecast::Matrix& x : fit.plan.strengths)
    strengths.push_back(to_r(x));
  return Rcpp::List::create(Named("weights") = to_r(fit.blend.weights),
                            Named("mean") = to_r(unit * fit.mean),
                            Named("fitted") = to_r(unit * fit.fitted),
                            Named("findings") = to_r(fit.blend.findings),
                            Named("sampled") = fit.errors.sampled,
                            Named("slopes") = to_r(effects.slopes),
                            Named("trust") = vector_to_r(effects.trust),
                            Named("strengths") = strengths,
                            Named("varied") = vector_to_r(effects.varied),
                            Named("own") = matrices_to_r(effects.own),
                            Named("shared") = matrices_to_r(effects.shared));
}

}  // namespace

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_bank_gains(const Rcpp::List& setup, const int threads) {
  const bank::Gains shape = gains_shape(setup);
  Rcpp::NumericVector gains(
      Rcpp::no_init((bank::kLinearBlock + 1) * shape.block_size()));
  bank::compute_gains(shape, {threads}, gains.begin());
  return gains;
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_bank_models() {
  sharecast::Matrix table(sharecast::count(bank::models()), 11);
  for (sharecast::Index k = 0; k < table.rows(); ++k) {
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

// The draws are flat, [path, step, column]. Those of the parts on the market go
// to the columns that are `filled`, and the rest are 0.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_bank_forecast(const Rcpp::List& input, const Rcpp::List& setup,
                             const Rcpp::LogicalVector& filled, const int paths,
                             const std::vector<double>& seed,
                             const int threads) {
  const bank::Problem problem = problem_from_r(input);
  bank::Gains gains = gains_shape(setup);
  gains.data = view(setup["gains"]).data();
  const bank::Forecast forecast = bank::forecast(problem, gains, {threads});
  sharecast::Indices columns;
  Rcpp::NumericVector draws =
      allocate_draws(filled, paths * problem.steps, columns);
  bank::Paths room{paths, {}, as_seed(seed), draws.begin()};
  auto column = columns.begin();
  for (sharecast::Index j = 0; j < problem.active.size(); ++j) {
    room.columns.push_back(problem.active[j] != 0 ? *column++ : -1);
  }
  const sharecast::Matrix totals =
      paths > 0 ? bank::simulate(forecast, room, {threads})
                : sharecast::Matrix();
  return Rcpp::List::create(
      Rcpp::Named("draws") = draws, Rcpp::Named("totals") = to_r(totals),
      Rcpp::Named("shares") = fit_to_r(forecast.shares, 1),
      Rcpp::Named("total") = forecast.total
                                 ? fit_to_r(*forecast.total, forecast.unit)
                                 : Rcpp::List());
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_bank_newcomers(SEXP shares, const int paths,
                                       const int steps,
                                       const std::vector<double>& seed) {
  return to_r(bank::draw_newcomers(view(shares), paths, steps, as_seed(seed)));
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_centre_draws(const Rcpp::NumericMatrix& draws,
                                     const Rcpp::NumericVector& target) {
  Rcpp::NumericMatrix result = Rcpp::clone(draws);
  bank::StepDraws step{{}, result.nrow()};
  for (int j = 0; j < result.ncol(); ++j) {
    // A trace of the target lets even a part that is 0 in every path reach it.
    for (double& value : result.column(j)) value += 1e-12 * target[j];
    step.columns.push_back(&result(0, j));
  }
  bank::centre_draws(step, vector_from_r(target), 1e-13);
  return result;
}
