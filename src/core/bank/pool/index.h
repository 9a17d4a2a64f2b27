// The usual market of a pool: how each label has moved, whichever markets had
// it at the time.
#ifndef SHARECAST_CORE_BANK_POOL_INDEX_H_
#define SHARECAST_CORE_BANK_POOL_INDEX_H_

#include "../market.h"

namespace sharecast::bank {

// [period, label], NaN where no market was seen. Each value of the `markets` is
// taken as this, times a factor for that market and label. So a market that
// joins or leaves moves nothing.
Matrix common_index(const std::vector<Market>& markets, Index periods,
                    Index labels);

}  // namespace sharecast::bank

#endif  // SHARECAST_CORE_BANK_POOL_INDEX_H_
