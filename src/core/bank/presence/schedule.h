// Absences that follow from the calendar or from a driver: Sundays, Christmas
// Day, a winter, a week out of stock.
#ifndef SHARECAST_CORE_BANK_PRESENCE_SCHEDULE_H_
#define SHARECAST_CORE_BANK_PRESENCE_SCHEDULE_H_

#include "../market.h"

namespace sharecast::bank {

struct Schedule {
  Vector chances;  // of such an absence, in each period past and ahead
  // For each driver: 1 if it explains some at its highest, and -1 at its
  // lowest.
  Vector drivers;
};

// `slots` [period, cycle] has each period's place in each cycle of the
// calendar, and each of the `drivers` a value for each period. The absences
// that are explained become NaN in `absent`.
Schedule find_schedule(const Eigen::MatrixXi& slots,
                       const std::vector<Vector>& drivers, Vector& absent);

}  // namespace sharecast::bank

#endif  // SHARECAST_CORE_BANK_PRESENCE_SCHEDULE_H_
