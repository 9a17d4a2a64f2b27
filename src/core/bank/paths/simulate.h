// One market's paths, from its forecast and a seed.
#ifndef SHARECAST_CORE_BANK_PATHS_SIMULATE_H_
#define SHARECAST_CORE_BANK_PATHS_SIMULATE_H_

#include "paths.h"

namespace sharecast::bank {

// What the paths need besides a forecast.
struct Future {
  Seeds seeds{};
  Index end = 0;    // the last period, counted alike in all markets
  Indices columns;  // each part's in the draws
  Index width = 0;  // of the draws
  Matrix arrivals;  // the shares so far, if the last column is for newcomers
};

// Fewer paths would lose their spread in being given the blend's mean, so these
// are drawn and the first are kept.
constexpr Index kFewestPaths = 500;

// Fills the `draws` [path, step, column] of the shares, and gives those [path,
// step] of any total.
Matrix simulate(const Forecast& forecast, const Future& future, Index paths,
                Picker& picker, const Workers& workers, double* draws);

}  // namespace sharecast::bank

#endif  // SHARECAST_CORE_BANK_PATHS_SIMULATE_H_
