// The effects of drivers on the parts' log-attractions, or on a log total.
#ifndef SHARECAST_CORE_BANK_DRIVERS_EFFECTS_H_
#define SHARECAST_CORE_BANK_DRIVERS_EFFECTS_H_

#include "surprises.h"

namespace sharecast::bank {

// A draw of part j's slopes is slopes.col(j) + own[j] z_j + shared[j] z, for
// standard normal vectors z_j and z.
struct Effects {
  Matrix slopes;  // [driver, part]
  Vector learnt;  // 0 for a driver from whose past nothing can be learnt
  Vector pooled;  // 1 for one whose slopes start from those of other markets
  std::vector<Matrix> own;
  std::vector<Matrix> shared;
  Matrix absorbed;  // [driver, part]: the values that the last levels reflect
  Vector shaped;    // 1 for an event that acts as a holiday does
  double loss = 0;  // of the past errors that the slopes leave
};

// What other markets say of the slopes.
struct Borrowed {
  Matrix slopes;   // [driver, part]
  Vector spreads;  // their variance between markets; 0 if they say nothing
};

// The `drivers` have no missing value.
Effects estimate_effects(const Market& market, const Gains& gains,
                         const Drivers& drivers, const Borrowed& borrowed,
                         const Workers& workers);

}  // namespace sharecast::bank

#endif  // SHARECAST_CORE_BANK_DRIVERS_EFFECTS_H_
