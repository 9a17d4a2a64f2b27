#include "sampling.h"

#include <algorithm>

namespace sharecast::bank {
namespace {

// Takes the same random numbers whatever its arguments, so that two plans
// differ by the plan alone.
double binomial(const double trials, const double chance,
                RandomStream& stream) {
  // Beyond this mean, a rounded normal is as good.
  constexpr double kMany = 20;
  double uniform = stream.uniform();
  const double normal = stream.normal();
  const double rarer = std::min(chance, 1 - chance);
  if (trials * rarer > kMany) {
    const double mean = trials * chance;
    return std::clamp(
        std::round(mean + normal * std::sqrt(mean * (1 - chance))), 0.0,
        trials);
  }
  if (chance > 0.5) uniform = 1 - uniform;
  const double odds = rarer / (1 - rarer);
  double term = std::exp(trials * std::log1p(-rarer));
  double hits = 0;
  while (uniform > term && term > 0) {
    uniform -= term;
    term *= odds * (trials - hits) / (hits + 1);
    ++hits;
  }
  hits = std::min(hits, trials);
  return chance > 0.5 ? trials - hits : hits;
}

}  // namespace

void sample_totals(const std::uint64_t seed, const Workers& workers,
                   Matrix& totals) {
  // A binomial with so small a chance is as good as Poisson.
  constexpr double kRare = 1e-6;
  const Index paths = totals.rows();
  run_tasks((paths + kBatch - 1) / kBatch, 10 * kBatch * totals.cols(), workers,
            [&](const Index task) {
              RandomStream stream =
                  random_stream(seed, Purpose::kTotalCounts, task);
              for (Index h = 0; h < totals.cols(); ++h) {
                for (Index i = task * kBatch;
                     i < std::min(paths, (task + 1) * kBatch); ++i) {
                  totals(i, h) =
                      binomial(std::round(totals(i, h) / kRare), kRare, stream);
                }
              }
            });
}

void sample_counts(const Matrix& units, const Indices& columns,
                   const std::uint64_t seed, const Workers& workers,
                   double* const draws) {
  const Index paths = units.rows();
  const Index steps = units.cols();
  const Index cells = 10 * kBatch * steps * count(columns);
  run_tasks((paths + kBatch - 1) / kBatch, cells, workers, [&](Index task) {
    RandomStream stream = random_stream(seed, Purpose::kCounts, task);
    const Index end = std::min(paths, (task + 1) * kBatch);
    for (Index h = 0; h < steps; ++h) {
      for (Index i = task * kBatch; i < end; ++i) {
        const double size = std::max(std::round(units(i, h)), 1.0);
        double left = size;
        double rest = 1;
        for (const Index j : columns) {
          const Index cell = i + paths * (h + steps * j);
          const double share = draws[cell];
          const double chance = share < rest - 1e-14 ? share / rest : 1;
          const double hits = binomial(left, share > 0 ? chance : 0, stream);
          rest -= share;
          left -= hits;
          draws[cell] = hits / size;
        }
      }
    }
  });
}

}  // namespace sharecast::bank
