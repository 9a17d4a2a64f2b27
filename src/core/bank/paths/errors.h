// How wrong a blend may be, from how wrong it has been. Errors are measured in
// square roots, where their size depends little on the size of the part.
#ifndef SHARECAST_CORE_BANK_PATHS_ERRORS_H_
#define SHARECAST_CORE_BANK_PATHS_ERRORS_H_

#include "../blend/blend.h"

namespace sharecast::bank {

struct Errors {
  Matrix scale;  // [step, part]: their standard deviation
  Matrix rise;   // the same, of the log odds of a part that is taking off
  // For each of the `leads`, [age, part]: recent ones of about unit size, or
  // NaN.
  std::array<Matrix, kLeadCount> shocks;
  Leads leads{};
  Index window = 0;  // the most of them that are kept
  // Whether `scale` leaves out the noise of counting, which the paths then add.
  bool sampled = false;
  Vector
      odd;  // the last value over its forecast if that was far off, or else 0
};

// [step, part]: the error at each step over that at the first.
Matrix error_growth(const Matrix& response);

// With `counting`, the paths can add the noise of that.
Errors assess_errors(const Market& market, const Blend& blend, bool counting);

}  // namespace sharecast::bank

#endif  // SHARECAST_CORE_BANK_PATHS_ERRORS_H_
