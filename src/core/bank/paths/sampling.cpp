#include "sampling.h"

#include <algorithm>

namespace sharecast::bank {
namespace {

// Every count takes the same random numbers, so that two plans differ by the
// plan alone.
struct Luck {
  double uniform = 0;
  double normal = 0;

  // Odd paths mirror even ones, which steadies the means.
  void renew(const Index path, RandomStream& stream) {
    uniform = path % 2 == 0 ? stream.uniform() : 1 - uniform;
    normal = path % 2 == 0 ? stream.normal() : -normal;
  }
};

double binomial(const double trials, const double chance, const Luck& luck) {
  // Beyond this mean, a rounded normal is as good.
  constexpr double kMany = 20;
  const double rarer = std::min(chance, 1 - chance);
  if (trials * rarer > kMany) {
    const double mean = trials * chance;
    return std::clamp(
        std::round(mean + luck.normal * std::sqrt(mean * (1 - chance))), 0.0,
        trials);
  }
  double uniform = chance > 0.5 ? 1 - luck.uniform : luck.uniform;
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
              Luck luck;
              for (Index h = 0; h < totals.cols(); ++h) {
                for (Index i = task * kBatch;
                     i < std::min(paths, (task + 1) * kBatch); ++i) {
                  luck.renew(i, stream);
                  totals(i, h) =
                      binomial(std::round(totals(i, h) / kRare), kRare, luck);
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
    std::vector<Luck> lucks(columns.size());
    const Index end = std::min(paths, (task + 1) * kBatch);
    for (Index h = 0; h < steps; ++h) {
      for (Index i = task * kBatch; i < end; ++i) {
        const double size = std::max(std::round(units(i, h)), 1.0);
        double left = size;
        double rest = 1;
        for (std::size_t k = 0; k < columns.size(); ++k) {
          const Index cell = i + paths * (h + steps * columns[k]);
          lucks[k].renew(i, stream);
          const double share = draws[cell];
          const double chance = share < rest - 1e-14 ? share / rest : 1;
          const double hits = binomial(left, share > 0 ? chance : 0, lucks[k]);
          rest -= share;
          left -= hits;
          draws[cell] = hits / size;
        }
      }
    }
  });
}

}  // namespace sharecast::bank
