// Rcpp includes this file first in the generated bindings.
#ifndef SHARECAST_SHARECAST_TYPES_H_
#define SHARECAST_SHARECAST_TYPES_H_

// As in core/eigen.h, Eigen's own warnings stay out of the build log.
#ifdef __GNUC__
#pragma GCC system_header
#endif

// clang-format off
#include "armadillo.h"
#include <RcppEigen.h>
// clang-format on

#endif  // SHARECAST_SHARECAST_TYPES_H_
