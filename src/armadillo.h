// Armadillo, for the bindings that reach the user's LAPACK. It needs R's
// headers, so it stays out of the core and on the main thread. Include this
// file before Rcpp.h, which Armadillo's own header insists on.
#ifndef SHARECAST_ARMADILLO_H_
#define SHARECAST_ARMADILLO_H_

// As in core/eigen.h, the library's own warnings stay out of the build log.
#ifdef __GNUC__
#pragma GCC system_header
#endif

// Results must not depend on the thread count, failures are reported by their
// callers, and of the two copies in newer releases the current one is used.
#define ARMA_DONT_USE_OPENMP
#define ARMA_WARN_LEVEL 0
#define ARMA_USE_CURRENT

#include <RcppArmadillo.h>

#endif  // SHARECAST_ARMADILLO_H_
