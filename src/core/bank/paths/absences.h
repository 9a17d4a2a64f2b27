// Closures, stock-outs, exits and returns in the paths.
#ifndef SHARECAST_CORE_BANK_PATHS_ABSENCES_H_
#define SHARECAST_CORE_BANK_PATHS_ABSENCES_H_

#include "paths.h"

namespace sharecast::bank {

// Adds the parts that may come back, takes out the absent ones, and closes each
// path again. `columns` has every part's. Gives the paths and steps [path,
// step] in which no part is on sale, as 1; their shares stay. It is empty if no
// part can be absent.
Matrix draw_absences(const Series& series, const Paths& paths,
                     const Indices& columns, Index steps,
                     const Workers& workers);

// Sets the `totals` [path, step] of a closed market to 0.
void draw_closures(const Series& series, const Seeds& seeds,
                   const Workers& workers, Matrix& totals);

}  // namespace sharecast::bank

#endif  // SHARECAST_CORE_BANK_PATHS_ABSENCES_H_
