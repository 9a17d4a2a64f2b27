// What the bank of models behind sharecast() is told about one market.
#ifndef SHARECAST_CORE_BANK_MARKET_H_
#define SHARECAST_CORE_BANK_MARKET_H_

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <vector>

#include "common.h"
#include "constants.h"

namespace sharecast::bank {

constexpr double kMissing = std::numeric_limits<double>::quiet_NaN();

constexpr Index kDaysInWeek = 7;

// Keeps a division by an empty sum finite.
constexpr double kTiny = 1e-300;

// Models run side by side, this many at a time.
constexpr Index kLanes = 16;
using Lanes = Eigen::Array<double, kLanes, 1>;

using Leads = std::array<Index, kLeadCount>;

// Most data are judged at these leads. Days and hours are judged over two
// of their seasons instead, which is how far they are usually forecast.
constexpr Leads kPlainLeads{1, 3, 16};

// `bin` and `laps` run over the past periods and those ahead.
struct Calendar {
  Index period;  // of the season; 1 for none
  Indices bin;   // of the season
  Vector laps;   // the time in long seasons, weeks or years; empty for none
  bool brisk;    // whether the periods are days or shorter
  Index rhythm;  // the season that sets the leads: its pool's, or its own

  [[nodiscard]] Leads leads() const {
    if (!brisk || 2 * rhythm <= kDaysInWeek + 1) return kPlainLeads;
    return {1, (rhythm + 1) / 2, 2 * rhythm};
  }

  // Whether the season is a week of days, and not a day of hours.
  [[nodiscard]] bool of_days() const { return period <= kDaysInWeek; }
};

// The periods in which a part is followed: from its first positive value, to
// the end or to when it had gone.
struct Span {
  Index first;
  Index end;

  [[nodiscard]] bool holds(const Index t) const {
    return t >= first && t < end;
  }
};

struct Market {
  Matrix values;  // [period, part]; shares, or one total; NaN where missing
  std::vector<Span> spans;
  Vector sampling;  // what one counted unit adds to a value; 0 if not counts
  Calendar calendar;
  bool closed;  // whether the values are shares
  Kinship kin;

  [[nodiscard]] Index periods() const { return values.rows(); }
  [[nodiscard]] Index parts() const { return values.cols(); }
  // Its first period, among the `pooled` ones of its pool. It may lie before
  // them.
  [[nodiscard]] Index first_of(const Index pooled) const {
    return pooled - kin.lag - periods();
  }
  [[nodiscard]] bool active(const Index j) const {
    return spans[j].end == periods();
  }
  [[nodiscard]] bool counted() const { return sampling[0] > 0; }
  // What counting adds to the variance of a `value` in period `t`.
  [[nodiscard]] double count_variance(const double value, const Index t) const {
    return value * (closed ? std::max(1 - value, 0.0) : 1) * sampling[t];
  }
  [[nodiscard]] bool seen(const Index t, const Index j) const {
    return spans[j].holds(t) && !std::isnan(values(t, j));
  }
};

// The position of the first value that is not NaN, or else the size.
inline Index first_known(const Vector& x) {
  Index first = 0;
  while (first < x.size() && std::isnan(x[first])) ++first;
  return first;
}

// A weighted mean whose terms arrive one by one.
struct Mean {
  double sum = 0;
  double weight = 0;

  void add(const double value, const double times = 1) {
    sum += times * value;
    weight += times;
  }
  void fade(const double memory) {
    sum *= memory;
    weight *= memory;
  }
  [[nodiscard]] double value(const double otherwise = 0) const {
    return weight > 0 ? sum / weight : otherwise;
  }
};

// The mean absolute value of a standard normal.
constexpr double kNormalMean = 0.7978845608;

}  // namespace sharecast::bank

#endif  // SHARECAST_CORE_BANK_MARKET_H_
