// Weighs the bank's models by their past forecasts.
#ifndef SHARECAST_CORE_BANK_BLEND_WEIGHTS_H_
#define SHARECAST_CORE_BANK_BLEND_WEIGHTS_H_

#include <optional>

#include "../data/counts.h"
#include "growth.h"
#include "guide.h"
#include "models.h"

namespace sharecast::bank {

// The smoothing models come first, then any that follow a guide, and then, for
// shares, the growth models.
Weights weigh_models(const Market& market, const Gains& gains,
                     const Workers& workers);

// [model, part]: the weights themselves, which add up to 1 for each part.
Matrix unpacked(const Weights& weights);

// [model, part]: minus the logs of the weights by the market's own record, of
// which each part's least is 0.
Matrix model_penalties(const Market& market, const Gains& gains,
                       const Workers& workers);

// How much a part counts in a record of several.
double part_weight(const Market& market, Index part);

}  // namespace sharecast::bank

#endif  // SHARECAST_CORE_BANK_BLEND_WEIGHTS_H_
