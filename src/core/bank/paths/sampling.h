// The noise of counting, added to the paths.
#ifndef SHARECAST_CORE_BANK_PATHS_SAMPLING_H_
#define SHARECAST_CORE_BANK_PATHS_SAMPLING_H_

#include "../../parallel.h"
#include "streams.h"

namespace sharecast::bank {

// Replaces each of the `totals` [path, step] by a Poisson count with that mean.
void sample_totals(std::uint64_t seed, const Workers& workers, Matrix& totals);

// Replaces each path's shares in `draws` [path, step, column] by those of a
// sample of `units` [path, step].
void sample_counts(const Matrix& units, const Indices& columns,
                   std::uint64_t seed, const Workers& workers, double* draws);

}  // namespace sharecast::bank

#endif  // SHARECAST_CORE_BANK_PATHS_SAMPLING_H_
