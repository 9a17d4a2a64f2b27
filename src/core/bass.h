// The Bass model of adoption (Cowpertwait and Metcalfe, section 3.3).
#ifndef SHARECAST_CORE_BASS_H_
#define SHARECAST_CORE_BASS_H_

#include <cstdint>

#include "matrix.h"
#include "series_paths.h"

namespace sharecast::bass {

enum class Curve : std::uint8_t { kIncrements, kDensity, kCumulative };

// m, p and q.
using Parameters = Eigen::Vector3d;

// The curve in periods 1, 2, ..., and its derivatives in log m, log p and q.
Matrix trace_curve(Curve curve, const Parameters& parameters, Index periods);

struct Fit {
  Parameters parameters;
  double squared_error;
  bool converged;
};

// Least squares on the values that are not NaN, which are scaled to about 1.
// The parameters that are NaN in `fixed` are estimated.
Fit fit_curve(Curve curve, const Vector& values, const Parameters& fixed);

// Sales are gamma variates with the curve as mean, and that times a dispersion
// as variance. So they are never negative, and their errors fade with them.
struct Outlook {
  Curve curve;
  Matrix versions;  // columns of m, p, q and the dispersion, for paths in turn
  Index past;       // the periods before the first step
};

void draw_paths(const Outlook& outlook, const SeriesRequest& request,
                const Workers& workers);

// Fits to each row of `sales`, as columns of m, p and q.
Matrix refit(Curve curve, const Matrix& sales, const Parameters& fixed,
             const Workers& workers);

// Equation 3.6: the adopters by the end of each period.
Vector recursion(const Parameters& parameters, double adopters, Index periods);

}  // namespace sharecast::bass

#endif  // SHARECAST_CORE_BASS_H_
