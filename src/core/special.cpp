#include "special.h"

#include <array>
#include <cmath>
#include <cstddef>

namespace sharecast {
namespace {

// From here up, seven terms of the asymptotic series reach rounding error.
constexpr double kLarge = 10;
constexpr std::size_t kTerms = 7;
using Series = std::array<double, kTerms>;

// The Bernoulli numbers B2, B4, ..., each times a weight of its index.
template <typename Weight>
constexpr Series bernoulli_times(const Weight& weight) {
  Series terms{1.0 / 6,  -1.0 / 30,     1.0 / 42, -1.0 / 30,
               5.0 / 66, -691.0 / 2730, 7.0 / 6};
  double index = 2;
  for (double& term : terms) {
    term *= weight(index);
    index += 2;
  }
  return terms;
}

constexpr Series kRemainder =
    bernoulli_times([](const double n) { return 1 / (n * (n - 1)); });
constexpr Series kGap = bernoulli_times([](const double n) { return 1 / n; });
constexpr Series kTrigamma =
    bernoulli_times([](const double /*n*/) { return 1.0; });
constexpr Series kTetragamma =
    bernoulli_times([](const double n) { return n + 1; });

// In pairs (Estrin's scheme), which leaves a shorter chain than Horner's.
inline double sum_series(const Series& c, const double s) {
  const double s2 = s * s;
  return (c[0] + c[1] * s) + s2 * (c[2] + c[3] * s) +
         s2 * s2 * (c[4] + c[5] * s + c[6] * s2);
}

// Each of these takes the reciprocal of a large argument.
inline double large_gap(const double r) {
  return r * (0.5 + r * sum_series(kGap, r * r));
}

inline double large_trigamma(const double r) {
  return r * (1 + r * (0.5 + r * sum_series(kTrigamma, r * r)));
}

}  // namespace

Polygamma polygamma(double x) {
  Polygamma below{0, 0};
  while (x < kLarge) {
    const double r = 1 / x;
    below.digamma -= r;
    below.trigamma += r * r;
    x += 1;
  }
  const double r = 1 / x;
  return {below.digamma + (std::log(x) - large_gap(r)),
          below.trigamma + large_trigamma(r)};
}

GammaTerms::GammaTerms(const double value) : x(value), log_x(std::log(value)) {
  double large = x;
  if (x < kLarge) {
    double product = 1;
    while (large < kLarge) {
      const double r = 1 / large;
      product *= large;
      gap += r;
      trigamma += r * r;
      tetragamma -= 2 * r * r * r;
      large += 1;
    }
    const double log_large = std::log(large);
    gap += log_x - log_large;
    remainder = (large - 0.5) * log_large - (x - 0.5) * log_x - (large - x) -
                std::log(product);
  }
  const double r = 1 / large;
  const double s = r * r;
  remainder += r * sum_series(kRemainder, s);
  gap += large_gap(r);
  trigamma += large_trigamma(r);
  tetragamma -= s * (1 + r + s * sum_series(kTetragamma, s));
}

double rough_inverse_digamma(const double y) {
  constexpr double kEuler = 0.57721566490153286061;
  return y >= -2.22 ? std::exp(y) + 0.5 : -1 / (y + kEuler);
}

double inverse_digamma(const double y) {
  constexpr int kMostSteps = 20;
  double x = rough_inverse_digamma(y);
  for (int i = 0; i < kMostSteps; ++i) {
    const Polygamma at = polygamma(x);
    const double step = (y - at.digamma) / at.trigamma;
    x += step;
    if (std::abs(step) < 1e-8 * x) break;
  }
  return x;
}

}  // namespace sharecast
