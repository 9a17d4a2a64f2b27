// Isometric log-ratios of a long table, in one pass.
#ifndef SHARECAST_CORE_LOG_RATIOS_H_
#define SHARECAST_CORE_LOG_RATIOS_H_

#include "matrix.h"
#include "parallel.h"

namespace sharecast {

// Fills `result` [row, coordinate]. An empty `basis` stands for Helmert's.
// False if some value is not positive and finite.
bool ilr(const View& values, const View& basis, const Workers& workers,
         double* result);

}  // namespace sharecast

#endif  // SHARECAST_CORE_LOG_RATIOS_H_
