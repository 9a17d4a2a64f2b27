#include "zeros.h"

namespace sharecast::bank {
namespace {

// A count is judged by so many positive ones on either side.
constexpr Index kNearCounts = 8;

// The rate of the positive counts nearest to period `t` among those `periods`.
// Plackett's (1953) estimator needs no zeros, which may be absences.
double near_rate(const Vector& counts, const Vector& exposure,
                 const Indices& periods, const Index t) {
  const Index next =
      std::lower_bound(periods.begin(), periods.end(), t) - periods.begin();
  Mean rate{0.5, 0};
  for (Index i = std::max<Index>(next - kNearCounts, 0);
       i < std::min(next + kNearCounts, count(periods)); ++i) {
    if (counts[periods[i]] > 1.5) rate.sum += counts[periods[i]];
    rate.weight += exposure[periods[i]];
  }
  double least = rate.value(kInfinity);
  // A rate that is rising or falling fast is told best by the nearest counts.
  for (Index i = std::max<Index>(next - 1, 0);
       i < std::min(next + 1, count(periods)); ++i) {
    least = std::min(least, (counts[periods[i]] + 0.5) / exposure[periods[i]]);
  }
  return least;
}

// The k of a negative binomial with variance m + k m^2, from the changes
// between positive counts. The mean of absolute ones heeds no outlier much.
double dispersion(const Vector& counts, const Vector& exposure,
                  const Indices& positive) {
  Mean change;
  Mean counting;
  for (std::size_t i = 1; i < positive.size(); ++i) {
    const Index a = positive[i - 1];
    const Index b = positive[i];
    change.add(
        std::abs(std::log(counts[a] / exposure[a] / counts[b] * exposure[b])));
    counting.add(1 / counts[a] + 1 / counts[b]);
  }
  const double variance = std::pow(change.value() / kNormalMean, 2);
  return std::max((variance - counting.value()) / 2, 1e-6);
}

// For each zero, minus the log of its chance if the series was present. The
// rate is that of the neighbours or of that time of the season, if it is less.
Vector surprisals(const Vector& counts, const Vector& exposure,
                  const Calendar& calendar) {
  Indices positive;
  std::vector<Indices> by_bin(calendar.period);
  for (Index t = 0; t < counts.size(); ++t) {
    if (!(counts[t] > 0)) continue;
    positive.push_back(t);
    by_bin[calendar.bin[t]].push_back(t);
  }
  const double k = dispersion(counts, exposure, positive);
  Vector result = Vector::Zero(counts.size());
  for (Index t = 0; t < counts.size(); ++t) {
    if (counts[t] != 0) continue;
    const Indices& alike = by_bin[calendar.bin[t]];
    double rate = near_rate(counts, exposure, positive, t);
    if (count(alike) > 2)
      rate = std::min(rate, near_rate(counts, exposure, alike, t));
    result[t] = std::log1p(k * rate * exposure[t]) / k;
  }
  return result;
}

}  // namespace

Vector unlikely_zeros(const Vector& counts, const Vector& exposure,
                      const Calendar& calendar) {
  Vector absent = counts.array().isNaN().select(
      kMissing, (counts.array() == 0).cast<double>());
  const Vector surprisal = surprisals(counts, exposure, calendar);
  for (Index first = 0, end = 0; first < counts.size(); first = end + 1) {
    end = first;
    while (end < counts.size() && !(counts[end] > 0)) ++end;
    // The rate is itself unsure: it has a gamma distribution of this shape.
    const double shape = tuned.level_shape;
    const double sum = surprisal.segment(first, end - first).sum();
    if (std::pow(1 + sum / shape, -shape) > tuned.off_prior) {
      absent.segment(first, end - first) *= 0;
    }
  }
  return absent;
}

}  // namespace sharecast::bank
