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

// Marsaglia and Tsang (2000); a shape below 1 is raised by 1 and scaled back.
double RandomStream::log_gamma(const double shape) {
  const double boost = shape < 1 ? std::log(uniform()) / shape : 0;
  const double d = (shape < 1 ? shape + 1 : shape) - 1.0 / 3;
  const double c = 1 / std::sqrt(9 * d);
  for (;;) {
    const double x = normal();
    const double root = 1 + c * x;
    if (root <= 0) continue;
    const double v = root * root * root;
    const double u = uniform();
    const double square = x * x;
    if (u < 1 - 0.0331 * square * square ||
        std::log(u) < square / 2 + d * (1 - v + std::log(v))) {
      return boost + std::log(d * v);
    }
  }
}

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
