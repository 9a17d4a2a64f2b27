// Trends that last. The blend's models are judged a few steps ahead, which says
// little of whether a trend goes on for years; the whole history does.
#ifndef SHARECAST_CORE_BANK_BLEND_TRENDS_H_
#define SHARECAST_CORE_BANK_BLEND_TRENDS_H_

#include "blend.h"

namespace sharecast::bank {

// Tests each part for a drift, and turns its forecast toward one that is clear.
void continue_trends(const Market& market, Blend& blend);

}  // namespace sharecast::bank

#endif  // SHARECAST_CORE_BANK_BLEND_TRENDS_H_
