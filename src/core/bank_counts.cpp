#include "bank_counts.h"

#include "bank_streams.h"

namespace sharecast::bank {
namespace {

// Calls visit(squared change, its sampling variance) for the square roots of
// each two successive values that are not both 0.
template <typename Visit>
void visit_changes(const Market& market, const Index j, const Visit& visit) {
  for (Index t = 1; t < market.periods(); ++t) {
    if (!market.seen(t - 1, j) || !market.seen(t, j)) continue;
    const double before = market.values(t - 1, j);
    const double after = market.values(t, j);
    const double share = (before + after) / 2;
    if (share <= 0 || share >= 1) continue;
    visit(std::pow(std::sqrt(after) - std::sqrt(before), 2),
          (1 - share) * (market.sampling[t - 1] + market.sampling[t]) / 4);
  }
}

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

bool moves_like_a_sample(const Market& market) {
  // A sample's squared changes, over their variance and capped, average 0.9.
  constexpr double kCap = 4;
  constexpr double kLeast = 0.5;
  // A few calm periods prove nothing.
  constexpr double kPriorChanges = 5;
  Mean ratio{kPriorChanges, kPriorChanges};
  for (Index j = 0; j < market.parts(); ++j) {
    visit_changes(market, j, [&](const double change, const double variance) {
      ratio.add(std::min(change / variance, kCap));
    });
  }
  return ratio.value() > kLeast;
}

// A Poisson count's root has variance 1/4 if its mean is large. The other terms
// follow the exact curve below that to within 0.05.
double root_sampling_variance(const double share, const double units) {
  const double mean = share * units;
  return (1 - share) / units *
         (0.25 * (1 - std::exp(-8 * mean)) + 0.6 * mean * std::exp(-mean));
}

Vector precisions(const Market& market, const Index part) {
  Vector precision = Vector::Ones(market.periods());
  if (market.sampling.isZero(0)) return precision;
  // The variance that is not due to sampling, mostly from the larger samples.
  std::vector<double> variances;
  visit_changes(market, part, [&](double /*change*/, const double variance) {
    variances.push_back(variance);
  });
  if (variances.empty()) return precision;
  const double usual = middle(variances);
  Mean excess;
  visit_changes(market, part, [&](const double change, const double variance) {
    excess.add(change - variance, std::pow(variance + usual, -2));
  });
  const double own = std::max(0.5 * excess.value(), 0.05 * usual);
  precision = (own + market.sampling.array() / 4).inverse();
  Mean mean;
  for (Index t = 0; t < market.periods(); ++t) {
    if (market.seen(t, part)) mean.add(precision[t]);
  }
  return precision / mean.value();
}

void sample_counts(const View& units, const Indices& columns,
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
          double& share = draws[i + paths * (h + steps * j)];
          const double chance = share < rest - 1e-14 ? share / rest : 1;
          const double hits = binomial(left, share > 0 ? chance : 0, stream);
          rest -= share;
          left -= hits;
          share = hits / size;
        }
      }
    }
  });
}

}  // namespace sharecast::bank
