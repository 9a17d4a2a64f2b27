// Weighs the bank's models by their past forecasts.
#ifndef SHARECAST_CORE_BANK_WEIGHTS_H_
#define SHARECAST_CORE_BANK_WEIGHTS_H_

#include <optional>

#include "bank_counts.h"
#include "bank_growth.h"
#include "bank_models.h"

namespace sharecast::bank {

struct Weighing {
  // [model, part], with the smoothing models first and then any growth models.
  Matrix weights;
  std::optional<Growth> growth;  // for shares, and not for a total
};

Weighing weigh_models(const Market& market, const Gains& gains,
                      const Precisions& precisions, const Workers& workers);

}  // namespace sharecast::bank

#endif  // SHARECAST_CORE_BANK_WEIGHTS_H_
