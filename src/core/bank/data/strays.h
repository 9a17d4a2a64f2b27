// Values that are most likely slips of the keyboard.
#ifndef SHARECAST_CORE_BANK_DATA_STRAYS_H_
#define SHARECAST_CORE_BANK_DATA_STRAYS_H_

#include "../market.h"

namespace sharecast::bank {

// The periods in which a series of `amounts` is many times too large or small,
// for that period alone, and as it otherwise never is. Neither the season nor
// the extreme of one of its `drivers` may account for that.
Indices find_strays(const Vector& amounts, const Calendar& calendar,
                    const std::vector<Vector>& drivers);

}  // namespace sharecast::bank

#endif  // SHARECAST_CORE_BANK_DATA_STRAYS_H_
