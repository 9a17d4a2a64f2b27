// The level under a noisy series, from all its values: a Bayesian average of
// Kalman smoothers, each of a level with a slope.
#ifndef SHARECAST_CORE_BANK_LEVEL_SMOOTH_H_
#define SHARECAST_CORE_BANK_LEVEL_SMOOTH_H_

#include "../market.h"

namespace sharecast::bank {

struct Smoothed {
  Vector level, variance, slope;
  double scale;  // of the noise's variance
};

// The variance of the `noise` in each value is known up to a scale, which is at
// least `least`. The first value is known; others may be NaN.
Smoothed smooth_series(const Vector& values, const Vector& noise, double least);

}  // namespace sharecast::bank

#endif  // SHARECAST_CORE_BANK_LEVEL_SMOOTH_H_
