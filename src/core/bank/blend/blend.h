// The weighted mean of the bank's models.
#ifndef SHARECAST_CORE_BANK_BLEND_BLEND_H_
#define SHARECAST_CORE_BANK_BLEND_BLEND_H_

#include "weights.h"

namespace sharecast::bank {

// What is found about each part: its trend per period, its seasons from trough
// to peak, the weights of the growth models and of those with a guide, and the
// test of a drift: its t statistic and degrees of freedom.
enum Finding : Index {
  kTrend,
  kSeasonRange,
  kLongRange,
  kGrowth,
  kGuided,
  kDriftTest,
  kDriftFreedom,
  kFindings
};

struct Blend {
  Precisions precisions;
  Matrix weights;   // [model, part]
  Matrix mean;      // [step, part]; not yet closed
  Matrix plain;     // [step + 1, part]: from today on, without the seasons
  Matrix spread;    // the variance between the models, of the square roots
  Matrix response;  // to an error 0, 1, ... steps earlier
  Vector rise;      // see Growth
  Matrix findings;  // [part, finding]
  // [period, part], for each lead: the blend's forecast of that period.
  std::array<Matrix, kLeadCount> past;
};

Blend blend(const Market& market, const Gains& gains, const Weights& weights,
            Index steps, const Workers& workers);

// [period, part]: the factor by which the seasons multiplied each value.
Matrix season_factors(const Market& market, const Gains& gains,
                      const Weights& weights, const Workers& workers);

}  // namespace sharecast::bank

#endif  // SHARECAST_CORE_BANK_BLEND_BLEND_H_
