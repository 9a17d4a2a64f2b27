// The dense types that the core computes with.
#ifndef SHARECAST_CORE_MATRIX_H_
#define SHARECAST_CORE_MATRIX_H_

#include <limits>
#include <vector>

#include "eigen.h"
#include "interrupt.h"

namespace sharecast {

using Index = Eigen::Index;
using Matrix = Eigen::MatrixXd;
using Vector = Eigen::VectorXd;
using View = Eigen::Map<const Matrix>;
using Indices = std::vector<Index>;

constexpr double kInfinity = std::numeric_limits<double>::infinity();

template <typename T>
Index count(const std::vector<T>& items) {
  return static_cast<Index>(items.size());
}

// The sum of the elementwise products.
inline double inner(const Matrix& a, const Matrix& b) {
  return a.cwiseProduct(b).sum();
}

inline Indices nonzero_positions(const Vector& flags) {
  Indices positions;
  for (Index i = 0; i < flags.size(); ++i) {
    if (flags[i] != 0) positions.push_back(i);
  }
  return positions;
}

// Cholesky factorisation that also fails when a variable is, to rounding
// error, a linear function of those before it.
inline bool factorise(const Matrix& covariance, Eigen::LLT<Matrix>& factor) {
  constexpr double kCollinear = 1e-12;
  constexpr double kNoVariance = 1e-22;
  factor.compute(covariance);
  if (factor.info() != Eigen::Success) return false;
  const Eigen::ArrayXd left = factor.matrixLLT().diagonal().array().square();
  return (left > kCollinear * covariance.diagonal().array() + kNoVariance)
      .all();
}

}  // namespace sharecast

#endif  // SHARECAST_CORE_MATRIX_H_
