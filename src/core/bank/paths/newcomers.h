// The share of all the parts not yet seen, from the market's past arrivals.
#ifndef SHARECAST_CORE_BANK_PATHS_NEWCOMERS_H_
#define SHARECAST_CORE_BANK_PATHS_NEWCOMERS_H_

#include "../../parallel.h"
#include "../market.h"
#include "streams.h"

namespace sharecast::bank {

// [path, step]. `shares` is [period, part], with no value missing; a part
// arrives with its first positive one.
Matrix draw_newcomers(const Matrix& shares, Index paths, Index steps,
                      const Seeds& seeds, const Workers& workers);

// Whether parts have kept arriving, and at such a rate and size that more would
// have a notable share within so many steps.
bool newcomers_matter(const Matrix& shares, Index steps);

}  // namespace sharecast::bank

#endif  // SHARECAST_CORE_BANK_PATHS_NEWCOMERS_H_
