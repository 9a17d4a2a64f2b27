// Eigen, as a system library. Under GCC it would otherwise print thousands of
// warnings about its own vector types whenever the package is installed.
#ifndef SHARECAST_CORE_EIGEN_H_
#define SHARECAST_CORE_EIGEN_H_

#ifdef __GNUC__
#pragma GCC system_header
#endif

#include <Eigen/Cholesky>
#include <Eigen/Core>

#endif  // SHARECAST_CORE_EIGEN_H_
