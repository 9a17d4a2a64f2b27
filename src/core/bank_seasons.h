// The calendar's part in the bank: how weeks line up from year to year, and the
// long season of hours and days.
#ifndef SHARECAST_CORE_BANK_SEASONS_H_
#define SHARECAST_CORE_BANK_SEASONS_H_

#include "bank_market.h"

namespace sharecast::bank {

// Of several ways [period, way] to put the periods in the season's bins, the
// one under which the years agree best. The first is kept unless it is clearly
// beaten.
Indices best_bins(const Market& market, const Eigen::MatrixXi& ways);

// How a block of models reads the long season.
struct LongStyle {
  double width;   // of the smoothing, as a fraction of the long season
  double memory;  // from one long season to the next
  double doubt;   // the weight of no season at all, in long seasons
};

// What the same time in earlier weeks or years adds to the level and the short
// season, for each period past and ahead. `x` is NaN where it is not seen. No
// period's value rests on the quarter of a long season before it.
Vector long_season(const Vector& x, const Calendar& calendar,
                   const LongStyle& style);

}  // namespace sharecast::bank

#endif  // SHARECAST_CORE_BANK_SEASONS_H_
