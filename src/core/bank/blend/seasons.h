// The calendar's part in the bank: how weeks line up from year to year, and the
// long season of hours and days.
#ifndef SHARECAST_CORE_BANK_BLEND_SEASONS_H_
#define SHARECAST_CORE_BANK_BLEND_SEASONS_H_

#include "../market.h"

namespace sharecast::bank {

// Each value less the median of those around it.
Vector roughness(const Vector& x);

// Of several ways [period, way] to put the periods in the season's bins, the
// one under which the years agree best. The first is kept unless it is clearly
// beaten.
Indices best_bins(const Market& market, const Eigen::MatrixXi& ways);

// The calendar, continued as it ends until it has `size` periods.
Calendar continued(Calendar calendar, Index size);

// How a block of models reads the long season.
struct LongStyle {
  double width;   // of the smoothing, as a fraction of the long season
  double memory;  // from one long season to the next; 0 for no long season
  bool aligned;   // whether a day looks back to its weekday, not to its date
};

// What the same time in earlier weeks or years adds to the level and the short
// season, for each period past and ahead. `x` is NaN where it is not seen.
Vector long_season(const Vector& x, const Calendar& calendar,
                   const LongStyle& style);

}  // namespace sharecast::bank

#endif  // SHARECAST_CORE_BANK_BLEND_SEASONS_H_
