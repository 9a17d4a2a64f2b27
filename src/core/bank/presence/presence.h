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
  Vector absent;  // see find_absences(); empty if it never was
  Schedule schedule;
  Vector unscheduled;  // the absences that are left
  Vector began;        // 1 where a run began, and 0 where one could have
  Index run = 0;       // the length of the present one
  Index since = 0;     // the periods since that began
  RunCounts counts;
  double start = 0;    // the chance that a run begins
  Vector factors = Vector::Ones(kRunClasses);  // on the prior chances of return

  // The chance that a run ends after so many periods.
  [[nodiscard]] double hazard(Index length) const;
  // The chance that the present run ends within so many steps.
  [[nodiscard]] double back_within(Index steps) const;
  // The chance of presence in each past period, given the ones before.
  [[nodiscard]] Vector fitted(Index periods) const;
};

// See find_schedule().
Presence find_presence(const Vector& absent, const Eigen::MatrixXi& slots,
                       const std::vector<Vector>& drivers);

// Adds a series' `counts` to a `sum`. Large parts are seldom absent, so its
// starts count by its `size`.
void add_runs(const RunCounts& counts, double size, RunCounts& sum);

// Sets the rates from the series' own runs, drawn toward those of its `market`,
// and those toward the `pool`'s.
void set_rates(const RunCounts& market, const RunCounts& pool, Presence& presence);

}  // namespace sharecast::bank

#endif  // SHARECAST_CORE_BANK_PRESENCE_PRESENCE_H_
