// Rare events, such as closures and arrivals, come in the paths as they came in
// a past period. All markets take the same one, if they have it, so they share
// such events as far as they have in the past.
#ifndef SHARECAST_CORE_BANK_PATHS_REPLAY_H_
#define SHARECAST_CORE_BANK_PATHS_REPLAY_H_

#include "../presence/presence.h"
#include "streams.h"

namespace sharecast::bank {

class Replay {
 public:
  Replay(Index periods, const Seeds& seeds);

  struct Pick {
    Index period;
    std::uint64_t word;  // the same for all who pick that period
  };

  // A period's chance is in proportion to its recency().
  [[nodiscard]] Pick pick(Index path, Index step) const;

 private:
  Index periods_;
  std::uint64_t seed_;
  Index lag_;
  // The ages that are offered, and those that the market has, in logs.
  double range_;
  double reach_;
};

}  // namespace sharecast::bank

#endif  // SHARECAST_CORE_BANK_PATHS_REPLAY_H_
