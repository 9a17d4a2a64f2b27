// The usual market of a pool, as a guide for one of them: its parts at this
// market's levels, moving as they do everywhere.
#ifndef SHARECAST_CORE_BANK_BLEND_GUIDE_H_
#define SHARECAST_CORE_BANK_BLEND_GUIDE_H_

#include "../market.h"

namespace sharecast::bank {

// One part of the guide.
struct Track {
  Vector values;
  Matrix foreseen;  // [period, lead]: as it was forecast
  Vector ahead;
  Vector plain;     // today and ahead, without the season
  Vector season;    // its factor in each period; empty unless asked for
  double tilt = 1;  // its level here, over that in the usual market

  [[nodiscard]] Track root() const {
    return {values.cwiseSqrt(),
            foreseen.cwiseSqrt(),
            ahead.cwiseSqrt(),
            plain.cwiseSqrt(),
            season,
            tilt};
  }
};

// A track for each part; none for a market alone.
using Guide = std::vector<Track>;

inline bool has_guide(const Market& market) {
  return market.kin.common != nullptr &&
         market.kin.common->path.values.size() > 0;
}

Guide find_guide(const Market& market, Index steps);

}  // namespace sharecast::bank

#endif  // SHARECAST_CORE_BANK_BLEND_GUIDE_H_
