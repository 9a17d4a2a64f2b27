// The ARMA recursion that the Dirichlet and the Gaussian model share. It runs
// on z, the centred log-ratios to the last part, and predicts them by
//
//   eta[t] = C x[t] + own slopes + offset[t] + sum Phi[j] z[t-j]
//                                            - sum Theta[j] (z - eta)[t-j].
//
// Matrices over time have a column per period.
#ifndef SHARECAST_CORE_ARMA_MODEL_H_
#define SHARECAST_CORE_ARMA_MODEL_H_

#include <vector>

#include "matrix.h"

namespace sharecast::arma {

enum class Family { kGaussian, kDirichlet, kApproximateDirichlet };

// Beyond these, the model has broken down.
constexpr double kLargestEta = 1e50;
constexpr double kLeastLogTau = -18;
constexpr double kMostLogTau = 33;

// The parameters come in this order: C, each Phi and each Theta, by columns;
// for each varying covariate, a slope per part; the slopes of log tau; and if
// that is dynamic, the coefficients of its lag and of the last error.
struct Problem {
  Family family;
  View logs;    // closed log shares
  View ratios;  // z
  View centre;  // of the log-ratios, which the link needs back
  View common;  // x
  std::vector<View> varying;
  View offset;     // no columns if there is none
  View precision;  // the regressors of log tau; no rows for the Gaussian
  Index first;     // the periods before this have no error, and no likelihood
  Index p;
  Index q;
  bool scalar;   // each Phi and Theta is a multiple of the identity
  bool tied;     // beyond lag p, Phi equals Theta (A is 0 in equation 2)
  bool dynamic;  // log tau depends on its own past

  [[nodiscard]] Index size() const { return ratios.rows(); }
  [[nodiscard]] Index periods() const { return ratios.cols(); }
  [[nodiscard]] Index used() const { return periods() - first; }

  [[nodiscard]] Index side() const { return scalar ? 1 : size(); }
  // Where the matrix of a lag starts among the parameters; lags count from 1.
  [[nodiscard]] Index phi_at(const Index lag) const {
    return size() * common.rows() + (lag - 1) * side() * side();
  }
  [[nodiscard]] Index theta_at(const Index lag) const {
    return phi_at(p + lag);
  }
  [[nodiscard]] Index varying_at(const Index k) const {
    return theta_at(q + 1) + k * (size() + 1);
  }
  [[nodiscard]] Index precision_at() const {
    return varying_at(count(varying));
  }
  [[nodiscard]] Index dynamic_at() const {
    return precision_at() + precision.rows();
  }

  // Theta[lag] multiplies eta less this much of z.
  [[nodiscard]] double share_of_z(const Index lag) const {
    return tied && lag > p ? 0 : 1;
  }
};

// Adds `matrix` times `from` to `to`; a 1 by 1 matrix acts as a scalar.
template <typename Coefficients, typename From, typename To>
void add_product(const Coefficients& matrix, const From& from, To&& to) {
  if (matrix.size() == 1) {
    to += matrix(0, 0) * from;
  } else {
    to.noalias() += matrix.lazyProduct(from);
  }
}

// What the errors' distribution makes of a path of eta. Derivatives are with
// respect to one period's eta and log tau, with all else held still.
struct Errors {
  double log_lik = -kInfinity;
  Matrix score;
  Matrix covariance;  // Gaussian only; the rest are Dirichlet only

  Matrix alpha;
  Matrix response;  // see Dirichlet::Slopes
  Matrix weight;
  Vector log_tau;
  Vector tau_score;
  Vector tau_information;

  // Of a dynamic precision: log tau less its regression, with one more entry
  // for the period after the data, and Dirichlet::Surprise.
  Vector deviation;
  Vector surprise;
  Matrix surprise_slope;
  Vector surprise_tau_slope;
};

// The model at one value of its parameters.
struct Point {
  Point(const Problem& model, Vector values);

  [[nodiscard]] View lag_matrix(const Index at) const {
    return {parameters.data() + at, problem.side(), problem.side()};
  }
  [[nodiscard]] double tau_lag() const;
  [[nodiscard]] double tau_error() const;

  // The gradient of the log-likelihood, in one pass backward through time.
  [[nodiscard]] Vector score() const;

  const Problem& problem;
  Vector parameters;
  Matrix eta;
  Errors errors;
};

}  // namespace sharecast::arma

#endif  // SHARECAST_CORE_ARMA_MODEL_H_
