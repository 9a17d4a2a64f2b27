// Which zeros are chance among small counts, and which are absences.
#ifndef SHARECAST_CORE_BANK_PRESENCE_ZEROS_H_
#define SHARECAST_CORE_BANK_PRESENCE_ZEROS_H_

#include "../market.h"

namespace sharecast::bank {

// For each period: 1 if its count is a zero that chance does not explain, NaN
// if it is unknown, and otherwise 0. The count that is expected is in
// proportion to the `exposure`.
Vector unlikely_zeros(const Vector& counts, const Vector& exposure,
                      const Calendar& calendar);

}  // namespace sharecast::bank

#endif  // SHARECAST_CORE_BANK_PRESENCE_ZEROS_H_
