// Joint paths around a blended forecast, from the market's own past errors.
#ifndef SHARECAST_CORE_BANK_PATHS_H_
#define SHARECAST_CORE_BANK_PATHS_H_

#include <cstdint>

#include "matrix.h"
#include "parallel.h"

namespace sharecast::bank {

// Each error over the mean absolute error of its column up to then, in which
// the weights fade by `memory` each period. NaN stays NaN.
Matrix relative_errors(const View& errors, double memory);

// Paths move in the square roots of the values.
struct Outlook {
  Matrix centre;    // [step, part]
  Matrix scale;     // the errors' standard deviation at each step
  Matrix response;  // to a shock 0, 1, ... steps earlier
  Matrix shocks;    // [row, part], of mean 0 and variance 1
  double doubt;     // the standard deviation of the log of a path's scale
};

// Fills `draws` [path, step, column] at the parts' `columns`. The seed picks
// rows of the shocks and nothing else, so calls that share it move together.
void draw_paths(const Outlook& outlook, Index paths, const Indices& columns,
                std::uint64_t seed, const Workers& workers, double* draws);

// One step's draws: `paths` values at each of the `columns`.
struct StepDraws {
  std::vector<double*> columns;
  Index paths;
};

// Scales each part, and closes each path, until the means are `target`.
void centre_draws(const StepDraws& draws, const Vector& target,
                  double tolerance);

}  // namespace sharecast::bank

#endif  // SHARECAST_CORE_BANK_PATHS_H_
