// sharecast() for one market, from its data to its paths.
#ifndef SHARECAST_CORE_BANK_FORECAST_H_
#define SHARECAST_CORE_BANK_FORECAST_H_

#include <optional>

#include "bank_paths.h"

namespace sharecast::bank {

struct Problem {
  Matrix shares;         // [period, part], NaN where missing
  Vector active;         // 0 for a part that has gone
  Vector totals;         // NaN where missing or closed
  Vector units;          // each period's if they are counts; or else empty
  Calendar calendar;     // without its `bin`,
  Eigen::MatrixXi ways;  // which is one of these: see best_bins()
  Drivers drivers;
  Index steps;
  bool volumes;  // whether the total is asked for
};

struct Forecast {
  Fit shares;
  std::optional<Fit> total;  // also where the paths count units
  double unit = 1;           // of the total
};

Forecast forecast(const Problem& problem, const Gains& gains,
                  const Workers& workers);

// Fills the `paths` of the shares, and gives those [path, step] of any total.
Matrix simulate(const Forecast& forecast, const Paths& paths,
                const Workers& workers);

}  // namespace sharecast::bank

#endif  // SHARECAST_CORE_BANK_FORECAST_H_
