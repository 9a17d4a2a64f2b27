// Which past errors the paths draw. For each path and coming period the seed
// picks a past one, and every market that has it takes its own errors of then.
// So parts, totals and markets all keep their dependence.
#ifndef SHARECAST_CORE_BANK_PATHS_SHOCKS_H_
#define SHARECAST_CORE_BANK_PATHS_SHOCKS_H_

#include <cstdint>
#include <tuple>

#include "errors.h"
#include "streams.h"

namespace sharecast::bank {

// All that a market's picks depend on.
struct PickShape {
  std::uint64_t seed = 0;
  Index paths = 0;
  Index steps = 0;
  Index end = 0;     // its last period, counted alike in all markets
  Index rows = 0;    // of its shocks
  Index window = 0;  // the most that a market of its kind can have

  [[nodiscard]] auto tied() const {
    return std::tie(seed, paths, steps, end, rows, window);
  }
};

// One row of the shocks.
struct Pick {
  std::uint16_t row;
  float sign;  // of their mean
  float size;  // the path's, a standard normal
};

// A market's past errors, ready to be picked. Errors far ahead have more in
// common than those of one step, so each step takes those of the next lead.
class Shocks {
 public:
  Shocks(const Errors& errors, const Seeds& seeds, bool closed);

  [[nodiscard]] Index rows() const { return centred_[0].rows(); }

  // One batch of a part's, from that step's `picks`. Their variance is 1,
  // before the picks' sizes.
  void draw(Index step, Index part, const Pick* picks, double* shocks) const;

 private:
  Leads leads_;
  std::array<Matrix, kLeadCount> centred_;  // [row, part]
  // Their means. Errors that were all of one sign are not expected to stay so,
  // but parts and markets that erred together will again.
  std::array<Vector, kLeadCount> biases_;
};

// Keeps the last set, which serves all the markets that are shaped alike.
class Picker {
 public:
  // [path in the batch, step, batch]
  const std::vector<Pick>& picks(const PickShape& shape,
                                 const Workers& workers);

 private:
  PickShape shape_;
  std::vector<Pick> picks_;
};

}  // namespace sharecast::bank

#endif  // SHARECAST_CORE_BANK_PATHS_SHOCKS_H_
