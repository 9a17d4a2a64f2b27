// The bank's smoothing models: a fixed spread of structural models, each with a
// level, a damped trend, a passing swing, a season and noise.
#ifndef SHARECAST_CORE_BANK_BLEND_MODELS_H_
#define SHARECAST_CORE_BANK_BLEND_MODELS_H_

#include <vector>

#include "../../parallel.h"
#include "../market.h"
#include "seasons.h"

namespace sharecast::bank {

// A block of models shares a transformation and a style of long season. After
// those that forecast comes one of plain linear filters, for the drivers.
constexpr Index kRoots = 2;
constexpr Index kSmoothBlocks = 6 * kRoots;
constexpr Index kLinearBlock = kSmoothBlocks;

// The states. The season has one for each of its bins.
enum State : Index { kLevel, kSlope, kSwing, kSeason };

// Variances are relative to that of the level's innovations.
struct Model {
  int roots;  // 1 if the series' square root is smoothed, or else 0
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
LongStyle long_style(Index block);

// Sets the constants, after which earlier gains and fits are void.
void retune(const Constants& constants);

// Kalman gains [lane, state, age, block], for a season that moves on by one
// period at each age. They do not depend on the data, so one set serves every
// series with that season. Single precision halves the time of a long season.
struct Gains {
  Index period;
  Index bins;
  Index ages;
  const float* data;

  [[nodiscard]] Index states() const { return kSeason + bins; }
  [[nodiscard]] Index block_size() const { return kLanes * states() * ages; }
  [[nodiscard]] Index bin(const Index age) const {
    return (2 * age + 1) * bins / (2 * period) % bins;
  }
  // Gains settle, so an older series takes those of whole seasons earlier.
  [[nodiscard]] Index stored_age(const Index age) const {
    return age < ages ? age : ages - period + (age - ages) % period;
  }
};

void compute_gains(const Gains& shape, const Workers& workers, float* data);

}  // namespace sharecast::bank

#endif  // SHARECAST_CORE_BANK_BLEND_MODELS_H_
