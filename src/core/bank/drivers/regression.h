// A shrunk regression of the parts' surprises on those of their drivers, in
// time that is linear in the periods and in the parts.
#ifndef SHARECAST_CORE_BANK_DRIVERS_REGRESSION_H_
#define SHARECAST_CORE_BANK_DRIVERS_REGRESSION_H_

#include "../market.h"

namespace sharecast::bank {

// A cell with no weight holds 0 throughout.
struct Surprises {
  Matrix y;               // [period, part]
  std::vector<Matrix> x;  // for each part, [period, driver]
  Matrix weights;         // [period, part]

  // y less the effects of `slopes` [driver, part].
  [[nodiscard]] Matrix residuals(const Matrix& slopes) const;
};

// Less each period's weighted mean over the parts, which is no change of
// shares. One series is left as it is.
Matrix centre_periods(const Matrix& cells, const Matrix& weights);

// The fraction of each period's weight that the other parts have. A part's own
// weight in the mean hides the rest of what its driver does. 1 for one series.
Matrix others_weight(const Matrix& weights);

// For each driver: the variance of the slope that all parts share, and that of
// each part's slope around it.
struct SlopePrior {
  Vector shared;
  Vector own;
};

class Regression {
 public:
  Regression(const Surprises& data, const Matrix& weights,
             const SlopePrior& prior);

  // [driver, part + 1]: each part's slopes, and then the shared ones.
  [[nodiscard]] Matrix estimate() const;

  // The prior that the `estimate` bears out (MacKay 1992), together with any
  // positive `spreads` that other markets have shown.
  [[nodiscard]] SlopePrior revised_prior(const Matrix& estimate,
                                         const Vector& spreads) const;

  // The covariance of a part's slopes, given the shared ones.
  [[nodiscard]] const Matrix& own_covariance(const Index j) const {
    return inverses_[j];
  }
  // For each part and then for themselves, the covariance of the slopes with
  // the shared ones.
  [[nodiscard]] std::vector<Matrix> shared_covariances() const;

 private:
  [[nodiscard]] Matrix correlate(const Matrix& cells) const;
  [[nodiscard]] Matrix multiply(const Matrix& slopes) const;
  [[nodiscard]] Matrix precondition(const Matrix& target) const;
  [[nodiscard]] Matrix solve(const Matrix& target) const;

  const Surprises& data_;
  Matrix weights_;
  Index parts_;
  Vector shared_precision_;
  Vector own_precision_;
  std::vector<Matrix> inverses_;
  Matrix shared_inverse_;
};

}  // namespace sharecast::bank

#endif  // SHARECAST_CORE_BANK_DRIVERS_REGRESSION_H_
