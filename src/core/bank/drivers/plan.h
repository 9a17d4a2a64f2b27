// What the drivers did to a market, and what the plan will do.
#ifndef SHARECAST_CORE_BANK_DRIVERS_PLAN_H_
#define SHARECAST_CORE_BANK_DRIVERS_PLAN_H_

#include "effects.h"

namespace sharecast::bank {

// In logs. It keeps an absurd plan's forecast finite.
constexpr double kLargestLift = 25;

struct Plan {
  // For each driver, [period, part]: the factor on its slopes, past and ahead.
  // Empty where that is 1, as it is for all but some holidays.
  std::vector<Matrix> strengths;
  // [period, part], past and ahead: the drivers' effect in logs, against that
  // of their usual values.
  Matrix lift;
  // For each part, [step, driver]: how far the plan is from the values that the
  // last levels reflect. Empty with neither drivers nor an offset.
  std::vector<Matrix> novelty;
};

// Whether an event may act as a holiday does, or only as other drivers do.
enum class Holidays { kPlain, kShaped };

// `drivers` with an empty offset stand for none at all.
Effects fit_drivers(const Market& market, const Drivers& drivers,
                    const Gains& gains, const Workers& workers,
                    Holidays holidays);

Plan assess_plan(const Market& market, const Drivers& drivers,
                 const Effects& effects, Index steps);

// Times exp(lift). Shares keep the sum that each period's known ones had.
Matrix lifted(const Matrix& values, const Matrix& lift, bool closed);

// The market as it would have been with the drivers at their usual values.
Market without_drivers(Market market, const Plan& plan);

// For the total: each driver's departure from its usual value, averaged over
// the parts by their mean shares.
Drivers total_drivers(const Market& market, const Drivers& drivers);

}  // namespace sharecast::bank

#endif  // SHARECAST_CORE_BANK_DRIVERS_PLAN_H_
