// Weighs the bank's models by their past forecasts, and blends them.
#ifndef SHARECAST_CORE_BANK_BLEND_H_
#define SHARECAST_CORE_BANK_BLEND_H_

#include <array>

#include "bank_filter.h"

namespace sharecast::bank {

// The steps ahead at which past forecasts are judged.
constexpr std::array<Index, 3> kLeads{1, 3, 8};

struct Blend {
  Matrix weights;   // [model, part]
  Matrix mean;      // [step, part]
  Matrix spread;    // between the models, of the square roots
  Matrix response;  // to an error 0, 1, ... steps earlier
  Vector trend;     // each part's, per period
  Vector season;    // from trough to peak
  // [period, part], for each lead: the blend's forecast of that period.
  std::array<Matrix, kLeads.size()> past;
};

// `values` is [period, part], with NaN where one is missing. Each part starts
// at its first positive value.
Blend blend(const View& values, const Bank& bank, Index steps,
            const Workers& workers);

}  // namespace sharecast::bank

#endif  // SHARECAST_CORE_BANK_BLEND_H_
