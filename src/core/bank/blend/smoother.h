// One block of smoothing models on one part: from its values to the filter's
// scale and back.
#ifndef SHARECAST_CORE_BANK_BLEND_SMOOTHER_H_
#define SHARECAST_CORE_BANK_BLEND_SMOOTHER_H_

#include "filter.h"
#include "guide.h"

namespace sharecast::bank {

class Smoother {
 public:
  // `weights` holds each period's precision over that of the earlier ones.
  // With a `track`, it is the part's departure from that which is smoothed.
  Smoother(const Market& market, const Gains& gains, const Index part,
           const Index block, const Vector& weights,
           const Track* const track = nullptr)
      : market_(market),
        span_(market.spans[part]),
        rooted_(models()[block * kLanes].roots > 0),
        bins_(gains.bins),
        weights_(weights),
        x_(market.values.col(part)),
        filter_(gains, market.calendar, block, span_.first) {
    if (rooted_) x_ = x_.cwiseSqrt();
    if (track != nullptr) {
      track_ = rooted_ ? track->root() : *track;
      x_ -= track_.values;
    }
    x_.head(span_.first).setConstant(kMissing);
    long_ = long_season(x_, market.calendar, long_style(block));
  }

  // Takes in the past, and calls visit(lead, period, forecasts) for each
  // forecast of a later period of it, at the first few leads.
  template <typename Visit>
  void run(const std::size_t lead_count, const Visit& visit) {
    const Leads leads = market_.calendar.leads();
    const std::array<Horizon, kLeadCount> horizons = filter_.at(leads);
    for (Index t = span_.first; t < span_.end; ++t) {
      filter_.update(x_[t] - long_[t], weights_[t]);
      for (std::size_t q = 0; q < lead_count && t + leads[q] < span_.end; ++q) {
        const Index then = t + leads[q];
        const double known =
            long_[then] +
            (guided() ? track_.foreseen(then, static_cast<Index>(q)) : 0);
        visit(q, then, restore(filter_.forecast(horizons[q]) + known));
      }
    }
  }

  // Instead, calls visit(period, with, without) with a value near that period's
  // in its season and out of it. The season is as known `lag` periods later.
  template <typename Visit>
  void run_seasons(const Index lag, const Visit& visit) {
    const auto show = [&](const Index t) {
      const Lanes own = base(std::min(t + lag, span_.end - 1));
      visit(t,
            restore(own + filter_.season(market_.calendar.bin[t]) + long_[t]) *
                (guided() ? track_.season[t] : 1),
            restore(own));
    };
    for (Index t = span_.first; t < span_.end + lag; ++t) {
      if (t < span_.end) filter_.update(x_[t] - long_[t], weights_[t]);
      if (t - lag >= span_.first) show(t - lag);
    }
  }

  // After run(), calls visit(step, forecasts, plain ones, responses) for each
  // step ahead. The responses are to an error that many steps earlier.
  template <typename Visit>
  void look_ahead(const Index steps, const Visit& visit) const {
    const Filter moved = filter_.response();
    Horizon horizon;
    for (Index h = 0; h < steps; ++h) {
      const Lanes response = h == 0 ? Lanes::Ones() : moved.forecast(horizon);
      horizon = filter_.next(horizon);
      poll_interrupt(100 * kLanes);
      const double known =
          long_[span_.end + h] + (guided() ? track_.ahead[h] : 0);
      visit(h, restore(filter_.forecast(horizon) + known),
            restore(filter_.plain(horizon) +
                    (guided() ? track_.plain[h + 1] : 0)),
            response);
    }
  }

  // Today's value without its season.
  [[nodiscard]] Lanes level() const { return restore(base()); }

  [[nodiscard]] Lanes trend() const {
    return restore(base() + filter_.slope()) - level();
  }

  // From trough to peak.
  [[nodiscard]] Lanes season_range() const {
    Lanes low = filter_.season(0);
    Lanes high = low;
    for (Index bin = 1; bin < bins_; ++bin) {
      low = low.min(filter_.season(bin));
      high = high.max(filter_.season(bin));
    }
    return restore(base() + high) - restore(base() + low);
  }

  [[nodiscard]] Lanes long_range() const {
    const Vector& laps = market_.calendar.laps;
    if (laps.size() == 0) return Lanes::Zero();
    const auto past = laps.head(span_.end).array();
    const Index size = (past > past[span_.end - 1] - 1).count();
    const auto last_lap = long_.segment(span_.end - size, size);
    return restore(base() + last_lap.maxCoeff()) -
           restore(base() + last_lap.minCoeff());
  }

 private:
  [[nodiscard]] bool guided() const { return track_.values.size() > 0; }

  [[nodiscard]] Lanes base() const {
    return filter_.base() + (guided() ? track_.plain[0] : 0);
  }
  [[nodiscard]] Lanes base(const Index t) const {
    return filter_.base() + (guided() ? track_.values[t] : 0);
  }

  [[nodiscard]] Lanes restore(const Lanes& root) const {
    Lanes value = root.max(0.0);
    if (rooted_) value *= value;
    return market_.closed ? value.min(1.0).eval() : value;
  }

  const Market& market_;
  Span span_;
  bool rooted_;
  Index bins_;
  const Vector& weights_;
  Vector x_;
  Vector long_;
  Track track_;
  Filter filter_;
};

// With a guide, the first blocks run again on the departures from it. They have
// each root, and mostly leave long seasons to the guide.
constexpr Index kGuideBlocks = 3 * kRoots;

inline Index part_blocks(const Guide& guide) {
  return kSmoothBlocks + (guide.empty() ? 0 : kGuideBlocks);
}

// The models of one block, ready to run on the `part`.
inline Smoother block_models(const Market& market, const Gains& gains,
                             const Guide& guide, const Index part,
                             const Index block, const Vector& weights) {
  return {market,  gains,
          part,    block % kSmoothBlocks,
          weights, block >= kSmoothBlocks ? &guide[part] : nullptr};
}

}  // namespace sharecast::bank

#endif  // SHARECAST_CORE_BANK_BLEND_SMOOTHER_H_
