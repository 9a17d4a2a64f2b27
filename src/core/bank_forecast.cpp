#include "bank_forecast.h"

#include "bank_counts.h"

namespace sharecast::bank {
namespace {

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
  return market;
}

Market total_market(const Vector& totals, const Market& shares) {
  Market market{totals,
                {part_span(totals, true)},
                Vector::Zero(totals.size()),
                shares.calendar,
                false};
  return market;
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
    Matrix units = totals;
    for (Index h = 0; h < units.cols(); ++h)
      units.col(h) =
          units.col(h).cwiseMax(0 * forecast.unit * forecast.total->mean(h, 0));
    Indices columns;
    std::copy_if(paths.columns.begin(), paths.columns.end(),
                 std::back_inserter(columns), [](Index j) { return j >= 0; });
    sample_counts(View(units.data(), units.rows(), units.cols()), columns,
                  paths.seed, workers, paths.draws);
    centre_paths(shares.mean, paths, workers);
  }
  return totals;
}

}  // namespace sharecast::bank
