// Weighs the bank's models by their past forecasts.
#ifndef SHARECAST_CORE_BANK_WEIGHTS_H_
#define SHARECAST_CORE_BANK_WEIGHTS_H_

#include "bank_models.h"

namespace sharecast::bank {

// [period, part]. Both are 1 unless the values are counts.
struct Precisions {
  Matrix overall;  // over the part's mean precision
  Matrix running;  // over that of the periods before
};

Precisions part_precisions(const Market& market);

// [model, part], with the smoothing models first and then any growth models.
Matrix weigh_models(const Market& market, const Gains& gains,
                    const Precisions& precisions, const Workers& workers);

}  // namespace sharecast::bank

#endif  // SHARECAST_CORE_BANK_WEIGHTS_H_
