#include "schedule.h"

#include "../../special.h"

namespace sharecast::bank {
namespace {

// So many periods in a row that a slot's record makes this unlikely show that
// its rule has changed.
constexpr Index kFewestForChange = 3;
constexpr double kUnlikely = 0.02;

// The log chance of a run of 0s and 1s, under a beta prior of that `shape` for
// their rate, but for the prior's own constant.
double log_beta(const Mean& ones, const double shape) {
  return GammaTerms(ones.sum + shape).log_gamma() +
         GammaTerms(ones.weight - ones.sum + shape).log_gamma() -
         GammaTerms(ones.weight + 2 * shape).log_gamma();
}

// The record of the periods that share a slot. A run of absence counts once.
struct Tally {
  Mean absences;
  Mean fresh;  // those that follow a presence in this slot
  Mean faded;
  double last = 0;
  Index run = -1;
  Index streak = 0;   // of periods like the last
  double before = 0;  // the faded rate when that streak began

  void add(const double absent, const Index this_run) {
    if (absent == 1 && this_run == run) return;
    if (absent == 1) run = this_run;
    if (last == 0) fresh.add(absent);
    if (absent != last || streak == 0) {
      streak = 0;
      before = faded.value(absent);
    }
    ++streak;
    last = absent;
    absences.add(absent);
    faded.fade(tuned.rule_memory);
    faded.add(absent);
  }

  // The chance of an absence if the slot has a rate of its own.
  [[nodiscard]] double rate() const {
    const double usual = std::pow(last == 1 ? before : 1 - before, streak);
    return streak >= kFewestForChange && usual < kUnlikely ? last
                                                           : faded.value();
  }

  // The log Bayes factor of a rate of its own, which is 1 or else uniform,
  // against the `usual` one.
  [[nodiscard]] double evidence(const double usual) const {
    const double k = absences.sum;
    const double n = absences.weight;
    if (k <= usual * n) return -kInfinity;
    return std::log(0.5) +
           (k == n ? std::log(1 + 1 / (n + 1)) : log_beta(absences, 1)) -
           k * std::log(usual) - (n - k) * std::log1p(-usual);
  }
};

// Each period's run is known by the last period of presence before it.
std::vector<Tally> tally_slots(const Eigen::VectorXi& slot,
                               const Vector& absent) {
  std::vector<Tally> tallies(slot.maxCoeff() + 1);
  Index run = -2;
  for (Index t = 0; t < absent.size(); ++t) {
    if (absent[t] == 0) run = t;
    if (!std::isnan(absent[t])) tallies[slot[t]].add(absent[t], run);
  }
  return tallies;
}

// For each slot, the chance that it has a rate of its own. That takes at least
// so many `runs`.
Vector beliefs(const std::vector<Tally>& tallies, const double runs) {
  Mean fresh{0.5, 1};
  double used = 0;
  for (const Tally& tally : tallies) {
    fresh.add(tally.fresh.value(), tally.fresh.weight);
    if (tally.absences.weight > 0) ++used;
  }
  Vector result = Vector::Zero(count(tallies));
  for (Index s = 0; s < result.size(); ++s) {
    const Tally& own = tallies[s];
    if (own.absences.sum < runs) continue;
    const double usual =
        (fresh.sum - own.fresh.sum) / (fresh.weight - own.fresh.weight);
    result[s] =
        1 / (1 + used / tuned.rule_prior * std::exp(-own.evidence(usual)));
  }
  return result;
}

// A season that is closed for months makes no one slot stand out. So this is
// the log Bayes factor of each period being as its slot last was, against its
// being as the period before.
double cycle_evidence(const Eigen::VectorXi& slot, const Vector& absent) {
  Vector last = Vector::Constant(slot.maxCoeff() + 1, kMissing);
  Mean changes;
  std::array<Mean, 2> after;
  double before = kMissing;
  for (Index t = 0; t < absent.size(); ++t) {
    if (std::isnan(absent[t])) continue;
    if (!std::isnan(last[slot[t]])) {
      changes.add(std::abs(absent[t] - last[slot[t]]));
      after[before == 1 ? 1 : 0].add(absent[t]);
    }
    before = last[slot[t]] = absent[t];
  }
  if (changes.value() > 0.25) return -kInfinity;
  return log_beta(changes, 0.5) + log_beta({}, 0.5) - log_beta(after[0], 0.5) -
         log_beta(after[1], 0.5);
}

// Whether the series has lately been present in so many slots of high `rates`
// that their whole rule has ended.
bool has_ended(const Eigen::VectorXi& slot, const Vector& rates,
               const Vector& absent) {
  Index periods = 0;
  double chance = 1;
  for (Index t = absent.size() - 1; t >= 0; --t) {
    if (rates[slot[t]] < 0.25 || std::isnan(absent[t])) continue;
    if (absent[t] == 1) break;
    ++periods;
    chance *= 1 - rates[slot[t]];
  }
  return periods >= kFewestForChange && chance < kUnlikely;
}

// Those slots that have a rate of their own explain their absences.
void explain(const Eigen::VectorXi& slot, const Vector& belief,
             const Vector& rates, Vector& absent, Vector& chances) {
  constexpr double kSure = 0.99;
  for (Index t = 0; t < slot.size(); ++t) {
    const double own = belief[slot[t]];
    if (own < 0.5) continue;
    chances[t] += (1 - chances[t]) * (own > kSure ? 1 : own) * rates[slot[t]];
    if (t < absent.size() && absent[t] == 1) absent[t] = kMissing;
  }
}

// Whether the highest values of `x` explain absences. A driver of many values
// has its extreme somewhere, so one run there proves nothing.
bool explain_by_driver(const Vector& x, Vector& absent, Vector& chances) {
  double low = kInfinity;
  double high = -kInfinity;
  for (Index t = 0; t < absent.size(); ++t) {
    if (std::isnan(absent[t] + x[t])) continue;
    low = std::min(low, x[t]);
    high = std::max(high, x[t]);
  }
  if (!(low < high)) return false;
  const auto past = x.head(absent.size()).array();
  const Eigen::VectorXi slot = (x.array() >= high).cast<int>();
  const std::vector<Tally> tallies = tally_slots(slot, absent);
  Vector belief = beliefs(tallies, (past > low && past < high).any() ? 2 : 1);
  belief[0] = 0;
  explain(slot, belief, Vector::Constant(2, tallies[1].absences.value()),
          absent, chances);
  return belief[1] >= 0.5;
}

}  // namespace

Schedule find_schedule(const Eigen::MatrixXi& slots,
                       const std::vector<Vector>& drivers, Vector& absent) {
  Schedule schedule{Vector::Zero(slots.rows()), Vector::Zero(count(drivers))};
  const auto any_left = [&] { return (absent.array() == 1).any(); };
  for (Index k = 0; k < count(drivers) && any_left(); ++k) {
    for (const double sign : {1, -1}) {
      if (explain_by_driver(sign * drivers[k], absent, schedule.chances)) {
        schedule.drivers[k] = sign;
      }
    }
  }
  for (Index cycle = 0; cycle < slots.cols() && any_left(); ++cycle) {
    const std::vector<Tally> tallies = tally_slots(slots.col(cycle), absent);
    Vector rates(count(tallies));
    Vector belief = beliefs(tallies, 2);
    const bool whole =
        cycle_evidence(slots.col(cycle), absent) > tuned.cycle_evidence;
    for (Index s = 0; s < rates.size(); ++s) {
      rates[s] = tallies[s].rate();
      if (whole && tallies[s].absences.value() > 0.5) belief[s] = 1;
    }
    if (has_ended(slots.col(cycle), rates.cwiseProduct(belief), absent))
      rates.setZero();
    explain(slots.col(cycle), belief, rates, absent, schedule.chances);
  }
  return schedule;
}

}  // namespace sharecast::bank
