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
  Lanes decay;
  for (Index copy = 0; copy < kCopies; ++copy) {
    decay.segment<kLineFits>(copy * kLineFits) =
        1e-9 + tuned.line_damping * static_cast<double>(copy) / (kCopies - 1);
  }
  return (1 - decay) * (1 - (1 - decay).pow(static_cast<double>(steps))) /
         decay;
}

// As in Brown's discounted least squares.
Lanes Growth::response(const Index steps) {
  if (steps == 0) return Lanes::Ones();
  const Lanes memory = line_memories().replicate<kCopies, 1>();
  return 1 - memory.square() + (1 - memory).square() * reach(steps);
}

PartLanes Growth::forecast(const Index t, const Lanes& reach) const {
  const Lines& lines = history_[t];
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

Vector Growth::rise() const {
  constexpr Index kSteady = 2;
  const Index last = market_.periods() - 1;
  const Lines& lines = history_.back();
  Vector result = Vector::Zero(market_.parts());
  for (Index j = 0; j < result.size(); ++j) {
    double high = kNoAttraction;
    for (Index t = 0; t < last; ++t)
      high = std::max(high, history_[t].level(0, j));
    if (!market_.seen(last, j) ||
        lines.level(0, j) < high + std::log(tuned.rise_high))
      continue;
    const double rest = std::max(-std::expm1(lines.level(kSteady, j)), 1e-6);
    result[j] = std::max(
        (lines.slope(kSteady, j) - std::sqrt(lines.variance(kSteady, j))) /
                rest -
            tuned.rise_least,
        0.0);
  }
  return result;
}

}  // namespace sharecast::bank
