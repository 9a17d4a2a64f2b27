// The bank behind sharecast(): a fixed spread of structural models, each with a
// level, a damped trend, a passing swing, a season and noise.
#ifndef SHARECAST_CORE_BANK_MODELS_H_
#define SHARECAST_CORE_BANK_MODELS_H_

#include <vector>

#include "matrix.h"
#include "parallel.h"

namespace sharecast::bank {

// Models are filtered side by side, in blocks that share a transformation.
constexpr Index kLanes = 16;
constexpr Index kBlocks = 18;
constexpr Index kModels = kLanes * kBlocks;
using Lanes = Eigen::Array<double, kLanes, 1>;

// The states. The season has one for each of its bins.
enum State : Index { kLevel, kSlope, kSwing, kSeason };

// Variances are relative to that of the level's innovations.
struct Model {
  int roots;  // how many times the square root of the series is taken
  double noise;
  double slope;  // its stationary variance
  double damping;
  double swing;  // the variance of its innovations
  double persistence;
  double season;        // its prior variance; 0 for none
  double season_drift;  // over one cycle
  double smoothness;    // harmonic j has variance j to minus this power
  double limit;         // on an error, in recent mean absolute errors
  double spill;         // how much of the excess goes to the swing
};

const std::vector<Model>& models();

// A season of `period` steps, which need not be whole, in `bins` equal bins.
struct Season {
  double period;
  Index bins;

  [[nodiscard]] Index states() const { return kSeason + bins; }
  // The state that acts at a series' given age.
  [[nodiscard]] Index state(Index age) const;
};

// Kalman gains [lane, state, age, block]. They do not depend on the data, so
// one set serves every series of up to `ages` periods.
void compute_gains(const Season& season, Index ages, const Workers& workers,
                   double* gains);

}  // namespace sharecast::bank

#endif  // SHARECAST_CORE_BANK_MODELS_H_
