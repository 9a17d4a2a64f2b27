#include "replay.h"


namespace sharecast::bank {

// Ages are offered in one order to all, until the market has one.
Replay::Pick Replay::pick(const Index path, const Index step) const {
  const double offset = tuned.recency - 0.5;
  const double range = std::log1p(kAges / offset);
  const double reach = std::log1p(static_cast<double>(periods_) / offset);
  std::uint64_t word = scramble(keyed(seed_, Purpose::kPastPeriods, path) + step);
  while (range * as_uniform(word) >= reach) word = scramble(word);
  const auto age = static_cast<Index>(offset * std::expm1(range * as_uniform(word)));
  return {std::max<Index>(periods_ - 1 - age, 0), scramble(~word)};
}

}  // namespace sharecast::bank
