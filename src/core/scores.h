// Proper scores of simulated draws against an outcome.
#ifndef SHARECAST_CORE_SCORES_H_
#define SHARECAST_CORE_SCORES_H_

#include "matrix.h"
#include "parallel.h"

namespace sharecast {

// The continuous ranked probability score of each column of `draws`.
Vector column_crps(const View& draws, const Vector& outcome,
                   const Workers& workers);

// `draws` is [draw, part]. Exact up to 1,001 draws; beyond that, their mean
// distance is taken over about half a million of the pairs.
double energy_score(const View& draws, const Vector& outcome,
                    const Workers& workers);

}  // namespace sharecast

#endif  // SHARECAST_CORE_SCORES_H_
