// One market as it is given, and as the models see it: its shares and its total
// in the periods of their presence.
#ifndef SHARECAST_CORE_BANK_DATA_PROBLEM_H_
#define SHARECAST_CORE_BANK_DATA_PROBLEM_H_

#include <optional>

#include "../drivers/surprises.h"
#include "../presence/presence.h"

namespace sharecast::bank {

struct Pool {
  Common shares;
  Common totals;  // empty without volumes
};

// The calendar and the drivers run over the past and any `steps` ahead.
struct Problem {
  Matrix shares;         // [period, part], NaN where missing
  Vector declared;       // 1 for a part that is on the market, -1 if gone, or 0
  Vector totals;         // NaN where missing; empty if there are no amounts
  Vector units;          // each period's if they are counts; or else empty
  Calendar calendar;     // without its `bin`,
  Eigen::MatrixXi ways;  // which is one of these: see best_bins()
  Eigen::MatrixXi slots;  // see find_schedule()
  Gains gains;
  Drivers drivers;
  Index steps;
  bool volumes;  // whether the total is asked for
  Kinship kin;   // without its `common`, which is in the
  const Pool* pool;
};

struct Series {
  Market market;
  Drivers drivers;
  std::vector<Presence> presence;  // of each part
  RunCounts runs;                  // of all the parts
  // For a part that has left but may come back, the share that it had.
  Vector dormant;
  double unit = 1;  // of the values
};

struct Reading {
  Series shares;
  std::optional<Series> total;  // also where the paths count units
  Matrix strays;                // [period, part]: 1 for those; or empty
};

Reading read_market(const Problem& problem);

// Its calendar still needs set_bins().
Market new_market(const Matrix& values, const Vector& active,
                  const Calendar& calendar, bool closed);
void set_bins(const Eigen::MatrixXi& ways, Market& market);

}  // namespace sharecast::bank

#endif  // SHARECAST_CORE_BANK_DATA_PROBLEM_H_
