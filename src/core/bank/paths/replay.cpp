#include "replay.h"

namespace sharecast::bank {

// A market that ended long before the others takes its own ages.
Replay::Replay(const Index periods, const Seeds& seeds)
    : periods_(periods),
      seed_(seeds.joint),
      lag_(seeds.lag < std::min<Index>(periods, 1000) ? seeds.lag : 0) {
  constexpr double kAges = 2048;
  const double offset = tuned.recency - 0.5;
  range_ = std::log1p(kAges / offset);
  reach_ = std::log1p(static_cast<double>(periods + lag_) / offset);
}

// Ages are offered in one order to all, until the market has one.
Replay::Pick Replay::pick(const Index path, const Index step) const {
  std::uint64_t word =
      scramble(keyed(seed_, Purpose::kPastPeriods, path) + step - lag_);
  for (;; word = scramble(word)) {
    const double place = range_ * as_uniform(word);
    if (place >= reach_) continue;
    const double growth = std::exp(static_cast<float>(place));
    const Index age =
        static_cast<Index>((tuned.recency - 0.5) * (growth - 1)) - lag_;
    if (age >= 0)
      return {std::max<Index>(periods_ - 1 - age, 0), scramble(~word)};
  }
}

}  // namespace sharecast::bank
