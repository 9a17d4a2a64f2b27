#include "strays.h"

#include "../blend/seasons.h"

namespace sharecast::bank {
namespace {

// A series needs so many values to show what is usual, and has at most so many
// slips, and one more in each so many values.
constexpr Index kFewestValues = 10;
constexpr Index kMostStrays = 2;
constexpr Index kValuesForAStray = 100;

// Whether the same time of another season stood out likewise. In a short
// history, none may have been seen.
bool recurs(const Vector& rough, const Index t, const Calendar& calendar) {
  const Vector& laps = calendar.laps;
  for (Index u = 0; u < rough.size(); ++u) {
    if (u == t || !(rough[u] / rough[t] > 0.5)) continue;
    const Index apart = std::abs(u - t) % calendar.period;
    const Index slack = calendar.period / 50;
    if (calendar.period > 1 && std::abs(u - t) > 1 &&
        std::min(apart, calendar.period - apart) <= slack)
      return true;
    if (laps.size() > 0 && std::abs(laps[u] - laps[t]) > 0.5 &&
        std::abs(std::remainder(laps[u] - laps[t], 1)) < 0.02)
      return true;
  }
  return false;
}

// Whether a driver was at an extreme that it seldom has.
bool driven(const std::vector<Vector>& drivers, const Index t,
            const Index periods) {
  return std::any_of(drivers.begin(), drivers.end(), [&](const Vector& x) {
    const auto past = x.head(periods).array();
    const Index beyond =
        std::min((past >= x[t]).count(), (past <= x[t]).count());
    return beyond > 0 && beyond <= kMostStrays + periods / kValuesForAStray;
  });
}

}  // namespace

Indices find_strays(const Vector& amounts, const Calendar& calendar,
                    const std::vector<Vector>& drivers) {
  const auto positive = amounts.array() > 0;
  const Index known = positive.count();
  if (known < kFewestValues ||
      positive.select(amounts, 0).maxCoeff() <
          tuned.stray_factor * positive.select(amounts, kInfinity).minCoeff()) {
    return {};
  }
  const Vector logs = positive.select(amounts.array().log(), kMissing);
  const Vector rough = roughness(logs);
  Indices found;
  Mean usual;
  double largest = 0;
  for (Index t = 0; t < rough.size(); ++t) {
    if (std::abs(rough[t]) > std::log(tuned.stray_factor)) {
      found.push_back(t);
      continue;
    }
    if (std::abs(rough[t]) > largest) largest = std::abs(rough[t]);
    if (t > 0 &&
        std::abs(logs[t] - logs[t - 1]) < std::log(tuned.stray_factor)) {
      usual.add(std::abs(logs[t] - logs[t - 1]));
    }
  }
  if (count(found) > kMostStrays + known / kValuesForAStray) return {};
  const Index first = first_known(logs);
  const auto explained = [&](const Index t) {
    // A part's first period is often a broken one. Its last may be a step, and
    // is a slip only if it is off by a power of ten.
    const double digits =
        std::remainder((logs[t] - logs[t > 0 ? t - 1 : t]) / std::log(10), 1);
    const bool alone =
        t + 1 == logs.size()
            ? std::abs(digits) < std::min(2 * usual.value(), 0.15) &&
                  !(std::abs(rough[t - 1]) > std::abs(rough[t]) / 2)
            : (logs[t] - logs[t + 1]) / rough[t] > 0.5;
    return (t == first && t > 0) || !alone ||
           std::abs(rough[t]) <
               std::max(tuned.stray_size * usual.value(kInfinity),
                        2 * largest) ||
           recurs(rough, t, calendar) || driven(drivers, t, logs.size());
  };
  found.erase(std::remove_if(found.begin(), found.end(), explained),
              found.end());
  return found;
}

}  // namespace sharecast::bank
