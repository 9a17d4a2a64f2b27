// The effects of drivers on the parts' log-attractions, or on a log total.
#ifndef SHARECAST_CORE_BANK_EFFECTS_H_
#define SHARECAST_CORE_BANK_EFFECTS_H_

#include "bank_models.h"

namespace sharecast::bank {

// Each is [period, part] over the past and the plan, with NaN where unknown.
struct Drivers {
  std::vector<Matrix> columns;
  Index common;  // so many come first that are the same for all parts
  Matrix offset;
};

// A draw of part j's slopes is slopes.col(j) + own[j] z_j + shared[j] z, for
// standard normal vectors z_j and z.
struct Effects {
  Matrix slopes;  // [driver, part]
  Vector trust;   // what their record has left of each driver's slopes
  Vector varied;  // 0 for a driver from whose past nothing can be learnt
  std::vector<Matrix> own;
  std::vector<Matrix> shared;
  Matrix absorbed;  // [driver, part]: the values that the last levels reflect
};

Effects estimate_effects(const Market& market, const Gains& gains,
                         const Drivers& drivers, const Workers& workers);

}  // namespace sharecast::bank

#endif  // SHARECAST_CORE_BANK_EFFECTS_H_
