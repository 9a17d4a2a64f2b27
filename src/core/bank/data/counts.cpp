#include "counts.h"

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
    if (share <= 0 || (market.closed && share >= 1)) continue;
    visit(std::pow(std::sqrt(after) - std::sqrt(before), 2),
          (market.count_variance(share, t - 1) +
           market.count_variance(share, t)) /
              (4 * share));
  }
}

// Of a part's square roots: one over the variance of counting and the part's
// own. That is judged mostly from the larger samples.
Vector precisions(const Market& market, const Index part) {
  std::vector<double> variances;
  visit_changes(market, part, [&](double /*change*/, const double variance) {
    variances.push_back(variance);
  });
  if (variances.empty()) return Vector::Ones(market.periods());
  const auto median = variances.begin() + count(variances) / 2;
  std::nth_element(variances.begin(), median, variances.end());
  Mean excess;
  visit_changes(market, part, [&](const double change, const double variance) {
    excess.add(change - variance, std::pow(variance + *median, -2));
  });
  const double own =
      std::max(excess.value() / 2, tuned.least_own_variance * *median);
  return (own + market.sampling.array() / 4).inverse();
}

Vector over_mean(const Vector& x, const Market& market, const Index part) {
  Mean mean;
  for (Index t = 0; t < x.size(); ++t) {
    if (market.seen(t, part)) mean.add(x[t]);
  }
  return x / mean.value(1);
}

// A night's few units are all that nights can be learnt from, so a precision is
// set against those at its time of the season.
Vector without_season(Vector precision, const Market& market,
                      const Index part) {
  const Indices& bin = market.calendar.bin;
  std::vector<Mean> logs(market.calendar.period, {0, tuned.prior_seasons});
  for (Index t = 0; t < precision.size(); ++t) {
    if (market.seen(t, part)) logs[bin[t]].add(std::log(precision[t]));
  }
  for (Index t = 0; t < precision.size(); ++t) {
    precision[t] /= std::exp(logs[bin[t]].value());
  }
  return precision;
}

}  // namespace

// A few changes of a sample's size are taken as seen, and no one counts for
// much.
bool moves_like_a_sample(const Market& market) {
  constexpr double kPriorChanges = 5;
  constexpr double kLargestRatio = 4;
  Mean ratio{kPriorChanges, kPriorChanges};
  for (Index j = 0; j < market.parts(); ++j) {
    visit_changes(market, j, [&](const double change, const double variance) {
      ratio.add(std::min(change / variance, kLargestRatio));
    });
  }
  return ratio.value() > tuned.sample_like;
}

// A change has twice the variance of counting, and more than a forecast's
// error.
bool counting_matters(const Market& market) {
  constexpr Index kLately = 3;
  for (Index j = 0; j < market.parts() && market.counted(); ++j) {
    if (!market.active(j)) continue;
    Mean changes;
    Mean counting;
    Mean lately;
    visit_changes(market, j, [&](const double change, const double variance) {
      for (Mean* mean : {&changes, &counting}) mean->fade(tuned.error_memory);
      lately.fade(1 - 1.0 / kLately);
      changes.add(std::sqrt(change));
      for (Mean* mean : {&counting, &lately})
        mean->add(kNormalMean * std::sqrt(variance));
    });
    if (std::max(counting.value(), lately.value()) >
        tuned.worth_counting * changes.value())
      return true;
  }
  return false;
}

// A Poisson count's root has a standard deviation of 1/2 if its mean is large.
// The other terms follow the exact curve below that to within 0.04.
double root_sampling_error(const Market& market, const double value,
                           const Index t) {
  if (!market.counted() || !(value > 0)) return 0;
  const double mean = value / market.sampling[t];
  return std::sqrt(market.count_variance(value, t) / value) *
         (kNormalMean / 2 * (1 - std::exp(-4 * mean)) +
          0.9 * std::sqrt(mean) * std::exp(-1.9 * mean));
}

Precisions part_precisions(const Market& market) {
  Precisions result;
  result.overall = result.seasonal = result.running =
      Matrix::Ones(market.periods(), market.parts());
  if (!market.counted() || !market.closed) return result;
  const double memory = tuned.size_memory;
  for (Index j = 0; j < market.parts(); ++j) {
    const Vector overall = over_mean(precisions(market, j), market, j);
    const Vector seasonal =
        over_mean(without_season(overall, market, j), market, j);
    Mean earlier;
    for (Index t = 0; t < market.periods(); ++t) {
      if (!market.seen(t, j)) continue;
      result.overall(t, j) = overall[t];
      result.seasonal(t, j) = seasonal[t];
      result.running(t, j) = seasonal[t] / earlier.value(seasonal[t]);
      earlier.fade(memory);
      earlier.add(seasonal[t]);
    }
  }
  return result;
}

}  // namespace sharecast::bank
