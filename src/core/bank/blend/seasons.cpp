#include "seasons.h"

namespace sharecast::bank {
namespace {

// A spike, such as Christmas Day's, stands out from the median of this many
// days on either side,
constexpr Index kNeighbours = 3;
// in most of the last few years. One storm is thus not repeated.
constexpr std::size_t kSpikeLaps = 3;

// Two times are the same if they are less than this many periods apart.
constexpr double kSameTime = 0.4;

// The roughness where it is a spike, and otherwise 0.
Vector spikes(const Vector& x) {
  const Vector rough = roughness(x);
  Mean size;
  for (Index t = 0; t < x.size(); ++t) {
    if (!std::isnan(x[t])) size.add(std::abs(rough[t]));
  }
  const double least = tuned.spike_size * size.value() / kNormalMean;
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

// The squared errors in forecasting roughness by the earlier mean of its bin.
double disagreement(const std::vector<Vector>& rough, const int* const bin,
                    const Index bins) {
  double sum = 0;
  for (const Vector& x : rough) {
    // Half a year of nothing, so that one year is not copied whole.
    std::vector<Mean> means(bins, {0, 0.5});
    for (Index t = 0; t < x.size(); ++t) {
      if (std::isnan(x[t])) continue;
      Mean& earlier = means[bin[t]];
      sum += std::pow(x[t] - earlier.value(), 2);
      earlier.add(x[t]);
    }
  }
  return sum;
}

// For each period, what the earlier long seasons held at the same time.
struct Echoes {
  Vector broad;  // their fading mean
  Vector sharp;  // the median of the last few
};

// The nearest period to `u` that is in the same bin as `t`.
Index aligned_period(const Calendar& calendar, const Index t, const Index u) {
  const Index half = calendar.period / 2;
  const Index apart = calendar.bin[t] - calendar.bin[u] + calendar.period;
  return u + (apart + half) % calendar.period - half;
}

Echoes look_back(const Echoes& past, const Calendar& calendar,
                 const LongStyle& style, const double lap) {
  const Vector& laps = calendar.laps;
  const Index periods = past.broad.size();
  const double near = kSameTime / lap;
  Echoes echoes{Vector(laps.size()), Vector(laps.size())};
  // The period one long season before, two before, and so on.
  Indices earlier(static_cast<std::size_t>(laps.tail<1>()[0] - laps[0] + 2));
  for (Index t = 0; t < laps.size(); ++t) {
    Mean mean;
    std::array<double, kSpikeLaps> recent{};
    std::size_t found = 0;
    double weight = 1;
    double then = laps[t];
    for (Index& u : earlier) {
      if (--then < laps[0] - near) break;
      while (u < periods && laps[u] < then - near) ++u;
      if (u == periods) continue;
      const Index v = style.aligned ? aligned_period(calendar, t, u) : u;
      if (v >= 0 && v < periods && !std::isnan(past.broad[v])) {
        mean.add(past.broad[v], weight);
      }
      weight *= style.memory;
      if (laps[u] < then + near && found < kSpikeLaps) {
        recent[found++] = past.sharp[u];
      }
    }
    std::sort(recent.begin(), recent.end());
    echoes.broad[t] = mean.value();
    echoes.sharp[t] = recent[kSpikeLaps / 2];
  }
  return echoes;
}

// How much of the changes that the `echo` foretold came about, from 0 to 1. A
// collapse in one year is thus not expected in the next.
double reliability(const Vector& x, const Vector& echo,
                   const Calendar& calendar, const double lap) {
  const Index lead = calendar.leads().back();
  const double probation =
      calendar.of_days() ? tuned.year_probation : tuned.week_probation;
  Mean slope;
  double changes = 0;
  for (Index t = lead + std::lround(lap); t < x.size(); ++t) {
    const double foretold = echo[t] - echo[t - lead];
    const double actual = x[t] - x[t - lead];
    if (std::isnan(actual)) continue;
    slope.sum += foretold * actual;
    slope.weight += foretold * foretold;
    ++changes;
  }
  return std::clamp(slope.value(), 0.0, 1.0) * changes /
         (changes + probation * lap);
}

}  // namespace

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

Calendar continued(Calendar calendar, const Index size) {
  const Index known = count(calendar.bin);
  Vector& laps = calendar.laps;
  if (laps.size() > 0) laps.conservativeResize(std::max(known, size));
  for (Index t = known; t < size; ++t) {
    const Index before = t - calendar.period;
    calendar.bin.push_back(calendar.bin[before]);
    if (laps.size() > 0)
      laps[t] = laps[t - 1] + laps[before] - laps[before - 1];
  }
  return calendar;
}

Indices best_bins(const Market& market, const Eigen::MatrixXi& ways) {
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
    scores[0] *= tuned.first_way;
    scores.minCoeff(&best);
  }
  return {ways.col(best).data(), ways.col(best).data() + ways.rows()};
}

Vector long_season(const Vector& x, const Calendar& calendar,
                   const LongStyle& style) {
  const Vector& laps = calendar.laps;
  if (laps.size() == 0 || style.memory == 0) {
    return Vector::Zero(count(calendar.bin));
  }
  const Index last = x.size() - 1;
  const double lap = static_cast<double>(last) / (laps[last] - laps[0]);
  // Whole short seasons, so that the window is even.
  const Index width =
      calendar.period * std::lround(lap / static_cast<double>(calendar.period));
  const auto bin = [&](const Index t) { return calendar.bin[t]; };
  const Vector rest = x - window_means(x, width, calendar.period, bin);
  Echoes past;
  past.sharp = calendar.of_days() ? spikes(rest) : Vector::Zero(x.size());
  past.broad = window_means(rest - past.sharp,
                            1 + 2 * std::lround(style.width * lap / 2), 1,
                            [](Index /*t*/) { return 0; });
  const Echoes echoes = look_back(past, calendar, style, lap);
  return echoes.sharp +
         reliability(past.broad, echoes.broad, calendar, lap) * echoes.broad;
}

}  // namespace sharecast::bank
