// One fit of the bank, to shares or to their total: the drivers' effects are
// taken out, what is left is blended, and the plan's effects are put back.
#ifndef SHARECAST_CORE_BANK_FIT_H_
#define SHARECAST_CORE_BANK_FIT_H_

#include "bank_effects.h"
#include "bank_errors.h"

namespace sharecast::bank {

// In logs. It keeps an absurd plan's forecast finite.
constexpr double kLargestLift = 25;

struct Fit {
  bool closed;
  Effects effects;
  // [period, part], past and ahead: the drivers' effect in logs, against that
  // of their usual values.
  Matrix lift;
  // For each part, [step, driver]: how far the plan is from the values that the
  // last levels reflect. Empty with neither drivers nor an offset.
  std::vector<Matrix> novelty;
  Blend blend;
  Errors errors;
  Matrix baseline;  // [step, part]: the forecast without the lift
  Matrix mean;      // and with it
  Matrix fitted;    // [period, part]: one step ahead, with the lift
};

// `drivers` with no offset stand for none at all.
Fit fit_bank(const Market& market, const Drivers& drivers, const Gains& gains,
             Index steps, const Workers& workers);

// For the total: each driver's departure from its usual value, averaged over
// the parts by their mean shares.
Drivers total_drivers(const Market& market, const Drivers& drivers);

}  // namespace sharecast::bank

#endif  // SHARECAST_CORE_BANK_FIT_H_
