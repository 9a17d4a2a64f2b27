#include "growth.h"

#include "../pool/paces.h"

namespace sharecast::bank {
namespace {

constexpr Index kCopies = kLanes / kLineFits;

}  // namespace

Growth::Growth(const Market& market)
    : market_(market), history_(fit_lines(market)) {
  follow_paces(market, history_);
}

Lanes Growth::reach(const Index steps) {
  Lanes sums;
  for (Index copy = 0; copy < kCopies; ++copy) {
    const double damping = 1 - tuned.line_damping * static_cast<double>(copy) / (kCopies - 1);
    sums.segment<kLineFits>(copy * kLineFits) =
        copy == 0 ? static_cast<double>(steps) : damping * (1 - std::pow(damping, steps)) / (1 - damping);
  }
  return sums;
}

// As in Brown's discounted least squares.
Lanes Growth::response(const Index steps) {
  if (steps == 0) return Lanes::Ones();
  const Lanes memory = line_memories().replicate<kCopies, 1>();
  return 1 - memory.square() + (1 - memory).square() * reach(steps);
}

PartLanes Growth::forecast(const Index t, const Lanes& reach) const {
  const Lines& lines = history_.lines[t];
  PartLanes shares(kLanes, market_.parts());
  Lanes top = Lanes::Constant(-kInfinity);
  for (Index j = 0; j < market_.parts(); ++j) {
    shares.col(j) = lines.level.col(j).replicate<kCopies, 1>() +
                    reach * lines.slope.col(j).replicate<kCopies, 1>();
    if (!market_.spans[j].holds(t)) shares.col(j) = 2 * kNoAttraction;
    top = top.max(shares.col(j));
  }
  Lanes sum = Lanes::Zero();
  for (Index j = 0; j < market_.parts(); ++j) {
    shares.col(j) = quick_exp<Lanes>(shares.col(j) - top);
    sum += shares.col(j);
  }
  poll_interrupt(20 * shares.size());
  shares.colwise() *= Lanes(sum.inverse());
  return shares;
}

PartLanes Growth::doubt(const PartLanes& shares, const Lanes& reach) const {
  const PartFits slopes = history_.lines.back().variance +
                          (tuned.slope_doubt * history_.lines.back().slope).square();
  const PartLanes logs =
      slopes.replicate<kCopies, 1>().colwise() * Lanes(reach.square());
  return logs.min(tuned.most_log_variance) * shares * (1 - shares) / 4;
}

}  // namespace sharecast::bank
