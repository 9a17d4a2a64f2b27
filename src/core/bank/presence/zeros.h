// Which zeros are chance among small counts, and which are absences.
#ifndef SHARECAST_CORE_BANK_PRESENCE_ZEROS_H_
#define SHARECAST_CORE_BANK_PRESENCE_ZEROS_H_

#include "../market.h"

namespace sharecast::bank {

// For each period: 1 if the series was absent, 0 if it was present, and NaN if
// that is not known. Without an `exposure`, the amounts are no counts and every
// zero is an absence; with one, the count expected is in proportion to it.
Vector find_absences(const Vector& amounts, const Vector& exposure,
                     const Calendar& calendar);

}  // namespace sharecast::bank

#endif  // SHARECAST_CORE_BANK_PRESENCE_ZEROS_H_
