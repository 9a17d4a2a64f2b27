// What is estimated from one market's past: the drivers' effects, and the
// weights of the models for what those leave.
#ifndef SHARECAST_CORE_BANK_FIT_H_
#define SHARECAST_CORE_BANK_FIT_H_

#include "data/problem.h"
#include "drivers/plan.h"

namespace sharecast::bank {

struct Estimates {
  Effects effects;
  Weights weights;
};

struct Fit {
  Estimates shares;
  Estimates total;  // empty if the market's reading has none
};

Fit fit_market(const Problem& problem, const Workers& workers);

}  // namespace sharecast::bank

#endif  // SHARECAST_CORE_BANK_FIT_H_
