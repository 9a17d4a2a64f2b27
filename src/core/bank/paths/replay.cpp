#include "replay.h"

namespace sharecast::bank {

// Ages are offered in one order to all, until the market has one. A market that
// ended long before the others takes its own.
Replay::Pick Replay::pick(const Index path, const Index step) const {
  constexpr double kAges = 2048;
  const Index lag =
      seeds_.lag < std::min<Index>(periods_, 1000) ? seeds_.lag : 0;
  const double offset = tuned.recency - 0.5;
  const double range = std::log1p(kAges / offset);
  const double reach = std::log1p(static_cast<double>(periods_ + lag) / offset);
  std::uint64_t word =
      scramble(keyed(seeds_.joint, Purpose::kPastPeriods, path) + step - lag);
  for (;; word = scramble(word)) {
    const double place = range * as_uniform(word);
    if (place >= reach) continue;
    const Index age = static_cast<Index>(offset * std::expm1(place)) - lag;
    if (age >= 0)
      return {std::max<Index>(periods_ - 1 - age, 0), scramble(~word)};
  }
}

}  // namespace sharecast::bank
