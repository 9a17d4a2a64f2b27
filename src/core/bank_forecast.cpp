#include "bank_forecast.h"

#include <iterator>

namespace sharecast::bank {
namespace {

// A path's sample has at least this fraction of the units that are forecast.
// Totals' paths reach 0 more readily than small totals do.
constexpr double kFewestUnits = 0.5;

// A part that has gone is followed into its first zero, short of the last
// period. One that is never positive starts where it is first seen.
Span part_span(const Vector& values, const bool active) {
  const Index periods = values.size();
  Index first = 0;
  while (first < periods && !(values[first] > 0)) ++first;
  if (first == periods) {
    first = 0;
    while (first < periods - 1 && std::isnan(values[first])) ++first;
  }
  Index last = periods - 1;
  while (last > first && !(values[last] > 0)) --last;
  return {first, active ? periods : std::min(last + 2, periods - 1)};
}

Market share_market(const Problem& problem) {
  Market market{problem.shares,
                {},
                Vector::Zero(problem.shares.rows()),
                problem.calendar,
                true};
  for (Index j = 0; j < market.parts(); ++j) {
    market.spans.push_back(
        part_span(market.values.col(j), problem.active[j] != 0));
  }
  if (problem.units.size() > 0) {
    market.sampling = problem.units.cwiseMax(1.0).cwiseInverse();
    if (!moves_like_a_sample(market)) market.sampling.setZero();
  }
  market.calendar.bin = best_bins(market, problem.ways);
  market.calendar = continued(
      market.calendar, market.periods() + market.calendar.leads().back());
  return market;
}

Market total_market(const Vector& totals, const Market& shares) {
  return {totals,
          {part_span(totals, true)},
          Vector::Zero(totals.size()),
          shares.calendar,
          false};
}

}  // namespace

Forecast forecast(const Problem& problem, const Gains& gains,
                  const Workers& workers) {
  const Market market = share_market(problem);
  Forecast result;
  result.shares =
      fit_bank(market, problem.drivers, gains, problem.steps, workers);
  if (problem.volumes || result.shares.errors.sampled) {
    // Where a part is missing, the units of the others are the next best.
    const Vector& totals = problem.volumes ? problem.totals : problem.units;
    const Vector known = (totals.array() > 0).select(totals, 0);
    // A power of 2 brings any total near 1, and loses no digit.
    result.unit = std::exp2(std::floor(std::log2(known.maxCoeff())));
    const Vector scaled =
        (known.array() > 0).select(known / result.unit, kMissing);
    result.total = fit_bank(total_market(scaled, market),
                            total_drivers(market, problem.drivers), gains,
                            problem.steps, workers);
  }
  return result;
}

Matrix simulate(const Forecast& forecast, const Paths& paths,
                const Workers& workers) {
  const Fit& shares = forecast.shares;
  draw_paths(shares, paths, workers);
  centre_paths(shares.mean, paths, workers);
  if (!forecast.total) return {};
  Matrix totals(paths.count, shares.mean.rows());
  draw_paths(*forecast.total, {paths.count, {0}, paths.seed, totals.data()},
             workers);
  totals *= forecast.unit;
  if (shares.errors.sampled) {
    const Vector fewest = kFewestUnits * forecast.unit * forecast.total->mean;
    const Matrix units =
        totals.cwiseMax(fewest.transpose().replicate(paths.count, 1));
    Indices columns;
    std::copy_if(paths.columns.begin(), paths.columns.end(),
                 std::back_inserter(columns), [](Index j) { return j >= 0; });
    sample_counts(units, columns, paths.seed, workers, paths.draws);
    // Sampling has moved the means by chance.
    centre_paths(shares.mean, paths, workers);
  }
  return totals;
}

}  // namespace sharecast::bank
