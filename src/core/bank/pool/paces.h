// How fast each label gains on the others, wherever they meet. A take-off that
// was seen early in one market thus sets the pace that the rest expect.
#ifndef SHARECAST_CORE_BANK_POOL_PACES_H_
#define SHARECAST_CORE_BANK_POOL_PACES_H_

#include "../blend/lines.h"

namespace sharecast::bank {

// From the `lines` of each of the `markets`.
CommonPaces common_paces(const std::vector<Market>& markets,
                         const std::vector<LineHistory>& lines, Index periods,
                         Index labels);

// Pulls the market's slopes toward the paces of its pool, if it has one.
void follow_paces(const Market& market, LineHistory& history);

}  // namespace sharecast::bank

#endif  // SHARECAST_CORE_BANK_POOL_PACES_H_
