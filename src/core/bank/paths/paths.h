// Joint paths around a blended forecast, from the market's own past errors.
#ifndef SHARECAST_CORE_BANK_PATHS_PATHS_H_
#define SHARECAST_CORE_BANK_PATHS_PATHS_H_

#include <cstdint>

#include "../outlook.h"
#include "shocks.h"

namespace sharecast::bank {

// Room for draws [path, step, column].
struct Paths {
  Index count;
  Indices columns;  // each part's, or -1 if it has gone
  Seeds seeds;
  Index end;  // the last period, counted alike in all markets
  double* draws;

  [[nodiscard]] double* at(const Index step, const Index steps,
                           const Index part) const {
    return draws + count * (step + steps * columns[part]);
  }
};

void draw_paths(const Outlook& fit, const Paths& paths, Picker& picker,
                const Workers& workers);

// Scales each part, and closes each path, until they have the `means`.
void centre_paths(const Matrix& means, const Paths& paths,
                  const Workers& workers);

// The same for one step's draws: `paths` values at each of the `columns`.
struct StepDraws {
  std::vector<double*> columns;
  Index paths;
};
void centre_draws(const StepDraws& draws, const Vector& target,
                  double tolerance);

}  // namespace sharecast::bank

#endif  // SHARECAST_CORE_BANK_PATHS_PATHS_H_
