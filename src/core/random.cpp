#include "random.h"

namespace sharecast {
namespace {

double bell(const double x) { return std::exp(-x * x / 2); }

}  // namespace

Ziggurat::Ziggurat() noexcept {
  const double tail_area =
      std::sqrt(std::acos(0.0)) * std::erfc(kTailStart / std::sqrt(2.0));
  const double layer_area = kTailStart * bell(kTailStart) + tail_area;
  width[0] = layer_area / bell(kTailStart);
  width[1] = kTailStart;
  for (std::size_t i = 1; i + 1 < kLayers; ++i) {
    width[i + 1] =
        std::sqrt(-2 * std::log(bell(width[i]) + layer_area / width[i]));
  }
  for (std::size_t i = 0; i <= kLayers; ++i) height[i] = bell(width[i]);
}

const Ziggurat kZiggurat;

double RandomStream::normal_tail() {
  for (;;) {
    const double excess = -std::log(uniform()) / Ziggurat::kTailStart;
    if (-2 * std::log(uniform()) > excess * excess) {
      return Ziggurat::kTailStart + excess;
    }
  }
}

bool RandomStream::under_curve(const std::size_t layer, const double x) {
  const double bottom = kZiggurat.height[layer];
  const double top = kZiggurat.height[layer + 1];
  return bottom + uniform() * (top - bottom) < bell(x);
}

}  // namespace sharecast
