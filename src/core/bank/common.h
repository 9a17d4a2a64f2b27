// What a pool of markets has in common: all that one of them is told of the
// others. A part is known across markets by its label.
#ifndef SHARECAST_CORE_BANK_COMMON_H_
#define SHARECAST_CORE_BANK_COMMON_H_

#include <array>

#include "../matrix.h"

namespace sharecast::bank {

// Past forecasts are judged one step ahead, and at two longer leads.
constexpr std::size_t kLeadCount = 3;

// The effects of the drivers in the usual market.
struct CommonSlopes {
  Matrix means;    // [driver, label + 1], the last for any label; or NaN
  Vector spreads;  // for each driver, their variance between markets
};

// The usual market, and its forecast.
struct CommonPath {
  Matrix values;                        // [period, label]
  std::array<Matrix, kLeadCount> past;  // its forecasts of those, at each lead
  Matrix mean;                          // [step, label]
  Matrix plain;                         // [step + 1, label]: see Blend
  Matrix season;                        // [period, label]: the same
  Matrix findings;                      // [label, finding]
};

// [period, label]: the slopes of the log shares, up to a constant in each
// period.
struct CommonPaces {
  Matrix means;
  Matrix variances;
};

// Runs of absence are classed by their length: 1, 2, up to 4, up to 8...
constexpr Index kRunClasses = 8;

// How often runs of absence began and ended.
struct RunCounts {
  Vector returns = Vector::Zero(kRunClasses);
  Vector expected = Vector::Zero(kRunClasses);  // by the prior
  double starts = 0;
  double exposure = 0;  // the periods in which one could have begun
};

// [model, part]: minus the logs of the weights, in steps of kWeightStep.
using Weights = Eigen::Matrix<unsigned char, Eigen::Dynamic, Eigen::Dynamic>;

// There is one of these for the shares, and one for the totals.
struct Common {
  CommonSlopes slopes;
  CommonPath path;
  CommonPaces paces;  // empty for totals
  Matrix penalties;   // [model, label]: minus the log weights
  RunCounts runs;
  Vector active;    // 1 for the labels that the usual market still has
  Weights weights;  // of its blend
};

// A market's place in a pool.
struct Kinship {
  const Common* common = nullptr;  // none for a market alone
  Indices labels;                  // of its parts
  Indices drivers;                 // -1 for one that the pool does not know
  Index lag = 0;                   // how many periods before the pool it ends
};

}  // namespace sharecast::bank

#endif  // SHARECAST_CORE_BANK_COMMON_H_
