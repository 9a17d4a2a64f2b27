#include "presence.h"


namespace sharecast::bank {
namespace {

Index run_class(const Index length) {
  Index result = 0;
  for (Index most = 1; most < length && result < kRunClasses - 1; most *= 2) ++result;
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

}  // namespace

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
    if (!std::isnan(unscheduled[t])) length = unscheduled[t] == 1 ? length + 1 : 0;
  }
  return result;
}

Presence find_presence(const Vector& absent, const Eigen::MatrixXi& slots,
                       const std::vector<Vector>& drivers) {
  Presence result;
  Vector left = absent;
  if ((absent.array() == 1).any()) {
    result.absent = absent;
    result.schedule = find_schedule(slots, drivers, left);
    result.unscheduled = left;
  }
  result.began = Vector::Constant(left.size(), kMissing);
  RunCounts& counts = result.counts;
  for (Index t = 0; t < left.size(); ++t) {
    if (std::isnan(left[t])) continue;
    if (result.run > 0) {
      counts.returns[run_class(result.run)] += 1 - left[t];
      counts.expected[run_class(result.run)] += prior_hazard(result.run);
    } else {
      const double weight = tuned.recency * recency(left.size() - 1 - t);
      result.began[t] = left[t];
      result.since = left.size() - t;
      counts.starts += weight * left[t];
      counts.exposure += weight;
    }
    result.run = left[t] == 1 ? result.run + 1 : 0;
  }
  return result;
}

void add_runs(const RunCounts& counts, const double size, RunCounts& sum) {
  sum.returns += counts.returns;
  sum.expected += counts.expected;
  sum.starts += size * counts.starts;
  sum.exposure += size * counts.exposure;
}

void set_rates(const RunCounts& market, const RunCounts& pool, Presence& presence) {
  const RunCounts& own = presence.counts;
  RunCounts others = market;
  others.returns -= own.returns;
  others.expected -= own.expected;
  presence.factors = return_factors(
      own, return_factors(others, return_factors(pool, Vector::Ones(kRunClasses))));
  const auto rate = [](const RunCounts& counts, const double prior) {
    const double weight = tuned.start_prior * tuned.recency;
    return (counts.starts + weight * prior) / (counts.exposure + weight);
  };
  const auto plain = [](const RunCounts& counts) { return counts.starts / (counts.exposure + kTiny); };
  presence.start = rate(own, pool.exposure > 0 ? rate(market, plain(pool)) : plain(market));
}

}  // namespace sharecast::bank
