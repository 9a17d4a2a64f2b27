#include "presence.h"

#include "zeros.h"

namespace sharecast::bank {
namespace {

Index run_class(const Index length) {
  Index result = 0;
  for (Index most = 1; most < length && result < kRunClasses - 1; most *= 2)
    ++result;
  return result;
}

double prior_hazard(const Index length) {
  return tuned.return_chance * std::pow(length, -tuned.return_decay);
}

// The posterior means of gamma priors with those means.
Vector return_factors(const RunCounts& counts, const Vector& prior) {
  return (counts.returns + tuned.run_prior * prior).array() /
         (counts.expected.array() + tuned.run_prior);
}

// Zeros that could each be chance are absences all the same, if their time or
// driver has never had anything else.
Vector all_absences(const Sightings& series, const Calendar& calendar,
                    const Eigen::MatrixXi& slots,
                    const std::vector<Vector>& drivers) {
  const Vector zeros = series.values.array().isNaN().select(
      kMissing, (series.values.array() == 0).cast<double>());
  Vector absent = zeros;
  if (series.exposure.size() > 0 && (zeros.array() == 1).any()) {
    Vector left = zeros;
    const Vector chances =
        find_schedule(slots, drivers, left).chances.head(left.size());
    const Vector counts = series.values.cwiseProduct(series.exposure);
    absent =
        (chances.array() == 1)
            .select(zeros, unlikely_zeros(counts, series.exposure, calendar));
  }
  for (Index t = absent.size() - 1; series.present && t >= 0 && absent[t] != 0;
       --t)
    absent[t] *= 0;
  return absent;
}

void count_runs(const Vector& left, const Vector& values, Presence& presence) {
  presence.began = Vector::Constant(left.size(), kMissing);
  RunCounts& counts = presence.counts;
  const double today = last_size(values);
  double size = 0;
  Mean rate;
  for (Index t = 0; t < left.size(); ++t) {
    if (std::isnan(left[t])) continue;
    if (presence.run > 0) {
      counts.returns[run_class(presence.run)] += 1 - left[t];
      counts.expected[run_class(presence.run)] += prior_hazard(presence.run);
    } else {
      const double weight = tuned.recency * recency(left.size() - 1 - t);
      presence.began[t] = left[t];
      presence.since = left.size() - t;
      rate.add(left[t], weight);
      presence.own.add(left[t], weight * std::min(size / today, 1.0));
      counts.starts += weight * size * left[t];
      counts.exposure += weight * size;
    }
    presence.run = left[t] == 1 ? presence.run + 1 : 0;
    if (values[t] > 0) size = values[t];
  }
  presence.past_rate = rate.value();
}

}  // namespace

double last_size(const Vector& values) {
  Mean size;
  for (Index t = values.size() - 1; t >= 0 && size.weight < 3; --t) {
    if (values[t] > 0) size.add(values[t]);
  }
  return size.value(kTiny);
}

double Presence::hazard(const Index length) const {
  constexpr double kSurest = 0.99;
  return std::min(factors[run_class(length)] * prior_hazard(length), kSurest);
}

double Presence::back_within(const Index steps) const {
  double away = run > 0 ? 1 : 0;
  for (Index h = 0; h < steps && away > 0; ++h) away *= 1 - hazard(run + h);
  return 1 - away;
}

Vector Presence::fitted(const Index periods) const {
  Vector result = Vector::Constant(periods, 1 - start);
  Index length = 0;
  for (Index t = 0; t < unscheduled.size(); ++t) {
    if (length > 0) result[t] = hazard(length);
    result[t] *= 1 - schedule.chances[t];
    if (!std::isnan(unscheduled[t]))
      length = unscheduled[t] == 1 ? length + 1 : 0;
  }
  return result;
}

Presence find_presence(const Sightings& series, const Calendar& calendar,
                       const Eigen::MatrixXi& slots,
                       const std::vector<Vector>& drivers) {
  Presence result;
  Vector left = all_absences(series, calendar, slots, drivers);
  if ((left.array() == 1).any()) {
    result.absent = left;
    result.schedule = find_schedule(slots, drivers, left);
    result.unscheduled = left;
  }
  count_runs(left, series.values, result);
  return result;
}

void add_runs(const RunCounts& counts, RunCounts& sum) {
  sum.returns += counts.returns;
  sum.expected += counts.expected;
  sum.starts += counts.starts;
  sum.exposure += counts.exposure;
}

void set_rates(const RunCounts& market, const RunCounts& pool,
               Presence& presence) {
  const RunCounts& own = presence.counts;
  RunCounts others = market;
  others.returns -= own.returns;
  others.expected -= own.expected;
  presence.factors = return_factors(
      own,
      return_factors(others, return_factors(pool, Vector::Ones(kRunClasses))));
  const double weight = tuned.recency;
  Mean usual{market.starts, market.exposure};
  if (pool.exposure > 0) usual.add(pool.starts / pool.exposure, weight);
  Mean start = presence.own;
  start.add(usual.value(), weight);
  presence.start = start.value();
}

}  // namespace sharecast::bank
