// The random streams of sharecast()'s paths. Each purpose has its own, so that
// no option changes the numbers that the others draw.
#ifndef SHARECAST_CORE_BANK_STREAMS_H_
#define SHARECAST_CORE_BANK_STREAMS_H_

#include <cstdint>

#include "matrix.h"
#include "random.h"

namespace sharecast::bank {

// Paths are drawn this many at a time.
constexpr Index kBatch = 32;

enum class Purpose : std::uint64_t {
  kShocks,
  kShareFiller,
  kTotalFiller,
  kShareSlopes,
  kTotalSlopes,
  kCounts,
  kNewcomers
};

inline RandomStream random_stream(const std::uint64_t seed,
                                  const Purpose purpose, const Index number) {
  return {seed, static_cast<std::uint64_t>(purpose) << 48U |
                    static_cast<std::uint64_t>(number)};
}

}  // namespace sharecast::bank

#endif  // SHARECAST_CORE_BANK_STREAMS_H_
