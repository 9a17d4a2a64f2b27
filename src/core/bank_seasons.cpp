#include "bank_seasons.h"

namespace sharecast::bank {
namespace {

// A spike stands out from the median of this many periods on either side,
constexpr Index kNeighbours = 3;
// by this many standard deviations,
constexpr double kSpikeSize = 3;
// in most of the last few long seasons. One storm is thus not repeated.
constexpr std::size_t kSpikeLaps = 3;

// Each value less the median of those around it.
Vector roughness(const Vector& x) {
  Vector rough = Vector::Constant(x.size(), kMissing);
  std::array<double, 2 * kNeighbours + 1> near{};
  for (Index t = 0; t < x.size(); ++t) {
    if (std::isnan(x[t])) continue;
    auto* end = near.begin();
    const Index last = std::min(t + kNeighbours, x.size() - 1);
    for (Index u = std::max<Index>(t - kNeighbours, 0); u <= last; ++u) {
      if (!std::isnan(x[u])) *end++ = x[u];
    }
    auto* const centre = near.begin() + (end - near.begin()) / 2;
    std::nth_element(near.begin(), centre, end);
    rough[t] = x[t] - *centre;
  }
  return rough;
}

// The roughness where it is a spike, and otherwise 0.
Vector spikes(const Vector& x) {
  const Vector rough = roughness(x);
  Mean size;
  for (Index t = 0; t < x.size(); ++t) {
    if (!std::isnan(x[t])) size.add(std::abs(rough[t]));
  }
  const double least = kSpikeSize * size.value() / kNormalMean;
  return (rough.array().abs() > least).select(rough, 0);
}

// The mean over a window around each period, which slides inward at the ends,
// of the values that `group` puts with that period.
template <typename Group>
Vector window_means(const Vector& x, const Index width, const Index groups,
                    const Group& group) {
  std::vector<Mean> means(groups);
  const auto take = [&](const Index u, const double times) {
    if (!std::isnan(x[u])) means[group(u)].add(x[u], times);
  };
  Vector result(x.size());
  Index from = 0;
  Index to = 0;
  for (Index t = 0; t < x.size(); ++t) {
    const Index end = std::min(std::max(t + 1 + width / 2, width), x.size());
    for (; to < end; ++to) take(to, 1);
    for (; from < end - width; ++from) take(from, -1);
    result[t] = means[group(t)].value(kMissing);
  }
  return result;
}

// How far the roughness of each part differs within the bins.
double disagreement(const std::vector<Vector>& rough, const int* const bin,
                    const Index bins) {
  double sum = 0;
  for (const Vector& x : rough) {
    std::vector<Mean> means(bins);
    for (Index t = 0; t < x.size(); ++t) {
      if (std::isnan(x[t])) continue;
      Mean& earlier = means[bin[t]];
      sum += std::pow(x[t] - earlier.sum / (earlier.weight + 0.5), 2);
      earlier.add(x[t]);
    }
  }
  return sum;
}

}  // namespace

Indices best_bins(const Market& market, const Eigen::MatrixXi& ways) {
  // Chance alone moves the disagreement by less.
  const double kClearly = 0.95;
  Index best = 0;
  if (ways.cols() > 1) {
    std::vector<Vector> rough;
    for (Index j = 0; j < market.parts(); ++j) {
      rough.push_back(roughness(market.values.col(j).cwiseSqrt()));
    }
    Vector scores(ways.cols());
    for (Index way = 0; way < ways.cols(); ++way) {
      scores[way] =
          disagreement(rough, ways.col(way).data(), market.calendar.period);
    }
    scores[0] *= kClearly;
    scores.minCoeff(&best);
  }
  return {ways.col(best).data(), ways.col(best).data() + ways.rows()};
}

Vector long_season(const Vector& x, const Calendar& calendar,
                   const LongStyle& style) {
  const Vector& laps = calendar.laps;
  Vector season = Vector::Zero(count(calendar.bin));
  if (laps.size() == 0) return season;
  const double lap =
      static_cast<double>(laps.size() - 1) / (laps.tail<1>()[0] - laps[0]);
  // Whole short seasons, so that the window is even.
  const Index width =
      calendar.period * std::lround(lap / static_cast<double>(calendar.period));
  const Vector rest = x - window_means(x, width, calendar.period, [&](Index t) {
                        return calendar.bin[t];
                      });
  const Vector sharp = spikes(rest);
  const Vector broad =
      window_means(rest - sharp, 1 + 2 * std::lround(style.width * lap / 2), 1,
                   [](Index /*t*/) { return 0; });
  const double* const begin = laps.data();
  const double* const end = begin + x.size();
  for (Index t = 0; t < season.size(); ++t) {
    Mean mean{0, style.doubt};
    std::array<double, kSpikeLaps> recent{};
    std::size_t found = 0;
    double weight = 1;
    for (double then = laps[t] - 1; then > laps[0] - 0.4 / lap; --then) {
      const Index u = std::lower_bound(begin, end, then - 0.4 / lap) - begin;
      if (u == x.size()) continue;
      if (!std::isnan(broad[u])) mean.add(broad[u], weight);
      weight *= style.memory;
      const bool same = laps[u] < then + 0.4 / lap && !std::isnan(x[u]);
      if (same && found < kSpikeLaps) recent[found++] = sharp[u];
    }
    std::sort(recent.begin(), recent.end());
    season[t] = mean.value() + recent[kSpikeLaps / 2];
  }
  return season;
}

}  // namespace sharecast::bank
