#include "trends.h"

namespace sharecast::bank {
namespace {

// The history is cut into at most so many stretches, of whole seasons if there
// are enough of those.
constexpr Index kStretches = 16;
constexpr Index kFewestSeasons = 6;

// The changes between successive means of a random walk have a correlation of
// 1/4, which raises the variance of their mean by half.
constexpr double kOverlap = 1.5;

struct Drift {
  double pace = 0;  // of the root, per period, lately
  double test = 0;
  double freedom = 0;
};

// The root of each stretch's mean, the latest first.
Vector stretch_roots(const Market& market, const Index j, const Index length) {
  Vector roots((market.periods() - market.spans[j].first) / length);
  for (Index k = 0; k < roots.size(); ++k) {
    Mean mean;
    for (Index i = 1; i <= length; ++i) {
      const Index t = market.periods() - k * length - i;
      if (market.seen(t, j)) mean.add(market.values(t, j));
    }
    roots[k] = std::sqrt(mean.value(kMissing));
  }
  return roots;
}

Drift find_drift(const Market& market, const Index j) {
  const Index age = market.periods() - market.spans[j].first;
  const Index period = market.calendar.period;
  const Index season = age >= kFewestSeasons * period ? period : 1;
  const Index seasons = age / season;
  const Index length =
      season * (1 + std::max<Index>(seasons - 1, 0) / kStretches);
  const Vector roots = stretch_roots(market, j, length);
  Mean mean;
  Mean square;
  Mean recent;
  for (Index k = 1; k < roots.size(); ++k) {
    const double change = roots[k - 1] - roots[k];
    if (std::isnan(change)) continue;
    mean.add(change);
    square.add(change * change);
    recent.add(change, std::pow(tuned.drift_memory, k));
  }
  const double freedom = mean.weight - 1;
  if (freedom < 2) return {};
  const double variance =
      std::max(square.value() - std::pow(mean.value(), 2), 0.0);
  const double error =
      std::sqrt((length > 1 ? kOverlap : 1) * variance / freedom);
  return {recent.value() / static_cast<double>(length),
          mean.value() / (error + 1e-12), freedom};
}

// Gives the forecast `h` steps ahead that `root`, before its season.
void move_forecast(const Index h, const Index j, const double root,
                   Blend& blend) {
  constexpr double kLargestSeason = 10;
  const double season =
      (blend.mean(h - 1, j) + kTiny) / (blend.plain(h, j) + kTiny);
  blend.mean(h - 1, j) +=
      (root * root - blend.plain(h, j)) * std::min(season, kLargestSeason);
  blend.mean(h - 1, j) = std::max(blend.mean(h - 1, j), 0.0);
  blend.plain(h, j) = root * root;
}

// A drift is expected to last twice as long as it has, which is its `age`.
void follow_drift(const Drift& drift, const double age, const Index j,
                  Blend& blend) {
  if (!(drift.test * drift.pace > 0)) return;
  const double belief =
      (1 - blend.findings(j, kGrowth)) *
      std::max(1 - tuned.drift_evidence * (1 + 4 / drift.freedom) /
                       (drift.test * drift.test),
               0.0);
  for (Index h = 1; h < blend.plain.rows() && belief > 0; ++h) {
    const auto steps = static_cast<double>(h);
    const double line = std::sqrt(blend.plain(0, j)) -
                        drift.pace * 2 * age * std::expm1(-steps / (2 * age));
    const double own = std::sqrt(blend.plain(h, j));
    // A trend that the blend itself carries further is left to it.
    if ((line - own) * drift.pace <= 0) continue;
    const double weight = belief * steps / (steps + tuned.drift_onset);
    move_forecast(h, j, own + weight * (std::max(line, 0.0) - own), blend);
  }
}

}  // namespace

void continue_trends(const Market& market, Blend& blend) {
  for (Index j = 0; j < market.parts(); ++j) {
    if (!market.active(j)) continue;
    const Drift drift = find_drift(market, j);
    blend.findings(j, kDriftTest) = drift.test;
    blend.findings(j, kDriftFreedom) = drift.freedom;
    follow_drift(drift,
                 static_cast<double>(market.periods() - market.spans[j].first),
                 j, blend);
  }
}

}  // namespace sharecast::bank
