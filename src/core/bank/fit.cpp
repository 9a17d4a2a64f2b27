#include "fit.h"

#include "blend/weights.h"

namespace sharecast::bank {
namespace {

Estimates fit_series(const Series& series, const Gains& gains,
                     const Workers& workers) {
  const Effects effects = fit_drivers(series.market, series.drivers, gains,
                                      workers, Holidays::kShaped);
  const Plan plan = assess_plan(series.market, series.drivers, effects, 0);
  return {effects,
          weigh_models(without_drivers(series.market, plan), gains, workers)};
}

}  // namespace

Fit fit_market(const Problem& problem, const Workers& workers) {
  const Reading reading = read_market(problem);
  Fit fit{fit_series(reading.shares, problem.gains, workers), {}};
  if (reading.total)
    fit.total = fit_series(*reading.total, problem.gains, workers);
  return fit;
}

}  // namespace sharecast::bank
