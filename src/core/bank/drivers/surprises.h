// The log values and the drivers go through the same linear filter, which takes
// out what a moving level, a trend and a season would explain. Slopes come from
// the surprises that are left, so a trend that the two merely share gives none.
#ifndef SHARECAST_CORE_BANK_DRIVERS_SURPRISES_H_
#define SHARECAST_CORE_BANK_DRIVERS_SURPRISES_H_

#include "../blend/models.h"
#include "regression.h"

namespace sharecast::bank {

// Each is [period, part], over the past and the plan.
struct Drivers {
  std::vector<Matrix> columns;
  std::vector<bool> common;  // whether a column is the same for all parts
  Matrix offset;
};

// All are [period, part], and `y` and `x` are NaN where no value is seen.
struct Logs {
  Matrix y;               // less the offset
  std::vector<Matrix> x;  // in units of each driver's usual movement
  Vector units;           // 0 for a driver that never moves
  Matrix cost;            // of an error in the log
  Matrix noise;           // the variance that counting gives the log
};

Logs take_logs(const Market& market, const Drivers& drivers);

struct Filtered {
  Surprises surprises;  // whose weights fade with age
  Matrix levels;        // [driver, part]: the last ones
};

// The errors, one step ahead, of each of the linear block's `lanes`.
std::vector<Filtered> filter_logs(const Market& market, const Gains& gains,
                                  const Logs& logs, const Indices& lanes,
                                  const Workers& workers);

}  // namespace sharecast::bank

#endif  // SHARECAST_CORE_BANK_DRIVERS_SURPRISES_H_
