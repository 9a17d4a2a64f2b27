// What lay under the past shares.
#ifndef SHARECAST_CORE_BANK_LEVEL_COMPONENTS_H_
#define SHARECAST_CORE_BANK_LEVEL_COMPONENTS_H_

#include "../fit.h"

namespace sharecast::bank {

// [period, part], of the square roots; NaN outside a part's span.
struct Levels {
  Matrix root, variance, slope;
  Vector noise;  // the variance of each part's values around its level, lately
};

// [period, part]: the blend's seasonal factors, and what those have left of a
// fixed season. Their mean is 1.
Matrix past_seasons(const Market& market, const Gains& gains,
                    const Weights& weights, const Workers& workers);

// Of a `market` without its drivers, whose seasons had those `factors`.
Levels smooth_levels(const Market& market, const Matrix& factors,
                     const Workers& workers);

// [period, part], in shares.
struct Components {
  Matrix level, lower, upper;  // with its 95% limits
  Matrix season, drivers;      // what they added
  Matrix growth;               // of the level's log, per period
};

Components find_components(const Problem& problem, const Fit& fit,
                           const Workers& workers);

}  // namespace sharecast::bank

#endif  // SHARECAST_CORE_BANK_LEVEL_COMPONENTS_H_
