// Whether a market is open, or a part on sale. Absences that no schedule
// explains come in runs, which begin at a steady rate and end at one that falls
// with their length.
#ifndef SHARECAST_CORE_BANK_PRESENCE_PRESENCE_H_
#define SHARECAST_CORE_BANK_PRESENCE_PRESENCE_H_

#include "schedule.h"

namespace sharecast::bank {

// How much a period of this age, from 0, counts in the rate of rare events.
inline double recency(const Index age) {
  return 1 / (static_cast<double>(age) + tuned.recency);
}

struct Presence {
  Vector absent;  // 1, 0 or NaN in each period; empty if never 1
  Schedule schedule;
  Vector unscheduled;    // the absences that are left
  Vector began;          // 1 where a run began, and 0 where one could have
  Index run = 0;         // the length of the present one
  Index since = 0;       // the periods since that began
  double past_rate = 0;  // the mean of `began`, by recency()
  // Its starts and exposure count by the series' size then. In `own`, that is
  // relative to today's, and at most 1: small series are absent more often.
  RunCounts counts;
  Mean own;
  double start = 0;                            // the chance that a run begins
  Vector factors = Vector::Ones(kRunClasses);  // on the prior chances of return

  // The chance that a run ends after so many periods.
  [[nodiscard]] double hazard(Index length) const;
  // The chance that the present run ends within so many steps.
  [[nodiscard]] double back_within(Index steps) const;
  // The chance of presence in each past period, given the ones before.
  [[nodiscard]] Vector fitted(Index periods) const;
};

struct Sightings {
  Vector values;    // NaN where unknown
  Vector exposure;  // the units in a value of 1, if they are counted; or empty
  bool present;     // whether the user says that it is so today
};

// See find_schedule() for the `slots` and `drivers`.
Presence find_presence(const Sightings& series, const Calendar& calendar,
                       const Eigen::MatrixXi& slots,
                       const std::vector<Vector>& drivers);

void add_runs(const RunCounts& counts, RunCounts& sum);

// The mean of the last few positive `values`.
double last_size(const Vector& values);

// Sets the rates from the series' own runs, drawn toward those of its `market`,
// and those toward the `pool`'s.
void set_rates(const RunCounts& market, const RunCounts& pool,
               Presence& presence);

}  // namespace sharecast::bank

#endif  // SHARECAST_CORE_BANK_PRESENCE_PRESENCE_H_
