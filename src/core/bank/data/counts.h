// Shares of few counted units are noisy: they weigh less in the past, and vary
// more in the future.
#ifndef SHARECAST_CORE_BANK_DATA_COUNTS_H_
#define SHARECAST_CORE_BANK_DATA_COUNTS_H_

#include "../market.h"

namespace sharecast::bank {

// Whole numbers that move less than a sample would, such as a stock of
// machines, are not one.
bool moves_like_a_sample(const Market& market);

// Whether the noise of counting is much of some part's, or has just become so.
bool counting_matters(const Market& market);

// The mean absolute error that counting gives the square root of a `value` in
// period `t`.
double root_sampling_error(const Market& market, double value, Index t);

// Each value's precision [period, part]. All are 1 unless they are counts.
struct Precisions {
  Matrix overall;   // over the part's mean precision
  Matrix seasonal;  // over what is usual at that time of the season
  Matrix running;   // the same, over that of the periods just before
};

Precisions part_precisions(const Market& market);

}  // namespace sharecast::bank

#endif  // SHARECAST_CORE_BANK_DATA_COUNTS_H_
