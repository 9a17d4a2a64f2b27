// The expected information about an ARMA model's parameters.
#ifndef SHARECAST_CORE_ARMA_INFORMATION_H_
#define SHARECAST_CORE_ARMA_INFORMATION_H_

#include "arma_model.h"
#include "matrix.h"
#include "parallel.h"

namespace sharecast::arma {

// With `empirical`, for the Gaussian model only: the sum of the outer products
// of the periods' scores, which is the filling of a sandwich covariance.
Matrix information(const Point& point, bool empirical, const Workers& workers);

}  // namespace sharecast::arma

#endif  // SHARECAST_CORE_ARMA_INFORMATION_H_
