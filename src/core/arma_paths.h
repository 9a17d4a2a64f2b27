// Paths of shares from a Dirichlet or Gaussian ARMA process.
#ifndef SHARECAST_CORE_ARMA_PATHS_H_
#define SHARECAST_CORE_ARMA_PATHS_H_

#include <cstdint>
#include <vector>

#include "arma_model.h"
#include "matrix.h"
#include "parallel.h"

namespace sharecast::arma {

// On the log-ratios to the last part, which are not centred here.
struct Process {
  Family family;
  std::vector<Matrix> phi;  // 1 by 1 for a scalar
  std::vector<Matrix> theta;
  Matrix drift;  // all that eta does not take from the past; a column per step
  // The log-ratios and errors before the first step, oldest first, for as many
  // periods as the longest lag.
  Matrix past;
  Matrix past_errors;
  Matrix factor;   // Gaussian: the lower Cholesky factor of the covariance
  Vector log_tau;  // Dirichlet: the regression of log tau at each step
  double tau_lag;
  double tau_error;
  double deviation;  // of log tau from its regression, at the first step
};

struct PathRequest {
  Index paths;
  Indices columns;  // where in the draws each part goes
  std::uint64_t seed;
  bool noise;  // without it, errors are 0 and shares are their predictions
  bool logs;   // whether to write log shares
};

struct PathFaults {
  Index underflowed;  // paths on which a share fell below the smallest double
  Index overflowed;   // paths that had to be abandoned
};

// Writes those columns of the column-major array draws[path, step, part]. The
// paths take the processes in turn, and each has a random stream of its own.
PathFaults simulate_paths(const std::vector<Process>& processes,
                          const PathRequest& request, const Workers& workers,
                          double* draws);

}  // namespace sharecast::arma

#endif  // SHARECAST_CORE_ARMA_PATHS_H_
