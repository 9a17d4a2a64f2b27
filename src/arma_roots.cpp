// clang-format off
#include "armadillo.h"
// clang-format on

#include <complex>
#include <vector>

#include "arma_roots.h"

// A root moves by l' dA r / l' r, for its left and right eigenvectors l and r
// of the companion matrix A.
std::vector<sharecast::arma::Root> find_roots(const sharecast::Matrix& lags) {
  const auto side = static_cast<arma::uword>(lags.rows());
  const auto size = static_cast<arma::uword>(lags.cols());
  arma::mat companion(size, size, arma::fill::zeros);
  companion.head_rows(side) = arma::mat(lags.data(), side, size);
  for (arma::uword i = side; i < size; ++i) companion.at(i, i - side) = 1;
  arma::cx_vec values;
  arma::cx_mat left;
  arma::cx_mat right;
  if (!arma::eig_gen(values, left, right, companion)) {
    // No root is larger than a norm of the matrix.
    return {{arma::norm(companion, "inf"), lags * arma::datum::nan}};
  }
  std::vector<sharecast::arma::Root> roots;
  for (arma::uword k = 0; k < size; ++k) {
    if (values[k].imag() < 0) continue;
    const double modulus = std::abs(values[k]);
    const std::complex<double> turn =
        std::conj(values[k]) / modulus / arma::cdot(left.col(k), right.col(k));
    sharecast::Matrix slope(lags.rows(), lags.cols());
    double* cell = slope.data();
    for (arma::uword j = 0; j < size; ++j) {
      for (arma::uword i = 0; i < side; ++i) {
        *cell++ = std::real(turn * std::conj(left.at(i, k)) * right.at(j, k));
      }
    }
    roots.push_back({modulus, slope});
  }
  return roots;
}
