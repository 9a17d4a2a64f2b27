// Random streams keyed to a task, so that no result depends on which thread
// runs it.
#ifndef SHARECAST_CORE_RANDOM_H_
#define SHARECAST_CORE_RANDOM_H_

#include <sitmo.h>

#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>

namespace sharecast {

// Layers of equal area under the normal curve (Marsaglia and Tsang 2000).
struct Ziggurat {
  static constexpr std::size_t kLayers = 256;
  static constexpr double kTailStart = 3.6541528853610088;

  Ziggurat() noexcept;

  std::array<double, kLayers + 1> width{};
  std::array<double, kLayers + 1> height{};
};

extern const Ziggurat kZiggurat;

class RandomStream {
 public:
  // Threefry is a counter-based generator: each key is an independent stream.
  RandomStream(const std::uint64_t seed, const std::uint64_t stream) {
    engine_.set_key(seed, stream);
  }

  // Uniform on (0, 1), never at either end.
  double uniform() {
    return (static_cast<double>(bits() >> 12U) + 0.5) * 0x1p-52;
  }

  double normal() {
    for (;;) {
      // The low 8 bits choose the layer; the high 53 the signed position.
      const std::uint64_t word = bits();
      const std::size_t layer = word % Ziggurat::kLayers;
      const auto position = static_cast<std::int64_t>(word >> 11U);
      const double x = (static_cast<double>(position) * 0x1p-52 - 1) *
                       kZiggurat.width[layer];
      if (std::abs(x) < kZiggurat.width[layer + 1]) return x;
      if (layer == 0) return std::copysign(normal_tail(), x);
      if (under_curve(layer, x)) return x;
    }
  }

  // The log of a gamma variate with scale 1.
  double log_gamma(double shape);

  std::uint64_t bits() {
    const std::uint64_t high = engine_();
    return (high << 32U) | engine_();
  }

 private:
  double normal_tail();
  bool under_curve(std::size_t layer, double x);

  sitmo::prng_engine engine_;
};

}  // namespace sharecast

#endif  // SHARECAST_CORE_RANDOM_H_
