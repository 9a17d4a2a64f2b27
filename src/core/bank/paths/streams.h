// The random streams of sharecast()'s paths. Each purpose has its own, so that
// no option changes the numbers that the others draw.
#ifndef SHARECAST_CORE_BANK_PATHS_STREAMS_H_
#define SHARECAST_CORE_BANK_PATHS_STREAMS_H_

#include <cstdint>

#include "../../matrix.h"
#include "../../random.h"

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
  kSizes,
  kSums,
  kTotalCounts,
  kPastPeriods,
  kClosures,
  kAbsences,
  kDormant,
  kSharedShareSlopes,
  kSharedTotalSlopes
};

// Markets that are forecast together have the same `joint` seed, and each its
// `own` for what is tied to nothing.
struct Seeds {
  std::uint64_t joint;
  std::uint64_t own;
  Index lag;  // how many periods before the last of them this one ends
};

// One step of SplitMix64 (Steele, Lea and Flood 2014).
inline std::uint64_t scramble(std::uint64_t word) {
  word += 0x9E3779B97F4A7C15U;
  word = (word ^ word >> 30U) * 0xBF58476D1CE4E5B9U;
  word = (word ^ word >> 27U) * 0x94D049BB133111EBU;
  return word ^ word >> 31U;
}

// The uniform number that belongs to a `word`.
inline double as_uniform(const std::uint64_t word) {
  return (static_cast<double>(word >> 12U) + 0.5) * 0x1p-52;
}

// A random word for each `purpose` and `number`, with no stream to set up.
inline std::uint64_t keyed(const std::uint64_t seed, const Purpose purpose,
                           const Index number) {
  return scramble(scramble(seed + static_cast<std::uint64_t>(purpose)) +
                  static_cast<std::uint64_t>(number));
}

inline RandomStream random_stream(const std::uint64_t seed,
                                  const Purpose purpose, const Index number) {
  return {seed, static_cast<std::uint64_t>(purpose) << 48U |
                    static_cast<std::uint64_t>(number)};
}

// For one batch of paths in one period.
inline RandomStream dated_stream(const std::uint64_t seed,
                                 const Purpose purpose, const Index period,
                                 const Index batch) {
  constexpr Index kMostBatches = 0x1000000;
  return random_stream(seed, purpose, period * kMostBatches + batch);
}

}  // namespace sharecast::bank

#endif  // SHARECAST_CORE_BANK_PATHS_STREAMS_H_
