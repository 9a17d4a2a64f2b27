// The usual market of a pool, as a guide for one of them: its parts at this
// market's levels, moving as they do everywhere.
#ifndef SHARECAST_CORE_BANK_BLEND_GUIDE_H_
#define SHARECAST_CORE_BANK_BLEND_GUIDE_H_

#include <optional>

#include "../market.h"

namespace sharecast::bank {

// One part of the guide.
struct Track {
  Vector values;
  Matrix foreseen;  // [period, lead]: as it was forecast
  Vector ahead;
  Vector plain;   // today and ahead, without the season
  Vector season;  // its factor in each period; empty unless asked for
  double tilt = 1;  // its level here, over that in the usual market
  // The multiple of it that is the usual market's level, among the parts that
  // this one has. 0 where that says nothing, as of the size of a total.
  double usual = 0;

  [[nodiscard]] Track root() const {
    return {values.cwiseSqrt(), foreseen.cwiseSqrt(), ahead.cwiseSqrt(), plain.cwiseSqrt(), season, tilt,
            usual};
  }
};

// A track for each part; none for a market alone.
using Guide = std::vector<Track>;

inline bool has_guide(const Market& market) {
  return market.kin.common != nullptr && market.kin.common->path.values.size() > 0;
}

Guide find_guide(const Market& market, Index steps);

// One block of models that take a part for a multiple of its track. They differ
// in how fast they forget, and in how far they pull a short or thin record
// toward the usual market's own level.
class Multiples {
 public:
  Multiples(const Market& market, const Track& track, Index part,
            const Vector& weights);

  // As in a Smoother.
  template <typename Visit>
  void run(const Visit& visit) {
    const Leads leads = market_.calendar.leads();
    const Span& span = market_.spans[part_];
    for (Index t = span.first; t < span.end; ++t) {
      update(t);
      for (std::size_t q = 0; q < kLeadCount && t + leads[q] < span.end; ++q) {
        const Index then = t + leads[q];
        visit(q, then, times(track_.foreseen(then, static_cast<Index>(q))));
      }
    }
  }

  template <typename Visit>
  void run_seasons(Index /*lag*/, const Visit& visit) {
    const Span& span = market_.spans[part_];
    for (Index t = span.first; t < span.end; ++t) {
      update(t);
      const Lanes own = times(track_.values[t]);
      visit(t, own * track_.season[t], own);
    }
  }

  [[nodiscard]] Lanes level() const { return times(track_.plain[0]); }

  template <typename Visit>
  void look_ahead(const Index steps, const Visit& visit) const {
    const Lanes gain = (1 + pull_ + memory_ * seen_).inverse();
    for (Index h = 0; h < steps; ++h) {
      visit(h, times(track_.ahead[h]), times(track_.plain[h + 1]), h == 0 ? Lanes::Ones() : gain);
    }
  }

 private:
  void update(Index t);

  [[nodiscard]] Lanes times(const double value) const {
    const Lanes product = multiple_ * (value + floor_);
    return market_.closed ? product.min(1.0).eval() : product;
  }

  const Market& market_;
  const Track& track_;
  Index part_;
  const Vector& weights_;
  double floor_;
  Lanes memory_, pull_;
  // Faded sums: of the weights, of the part's values and of the track's.
  Lanes seen_ = Lanes::Zero();
  Lanes own_ = Lanes::Zero();
  Lanes usual_ = Lanes::Zero();
  Lanes multiple_ = Lanes::Ones();
};

}  // namespace sharecast::bank

#endif  // SHARECAST_CORE_BANK_BLEND_GUIDE_H_
