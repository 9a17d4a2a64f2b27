// Dense least squares, ranks, roots and factorisations.
// clang-format off
#include "armadillo.h"
// clang-format on

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <vector>

#include "core/interrupt.h"

namespace {

using arma::uword;

// Shares the memory of `x`, which must outlive it. A vector is one column.
arma::mat borrow(const Rcpp::NumericVector& x) {
  return {REAL(x), static_cast<uword>(Rf_nrows(x)),
          static_cast<uword>(Rf_ncols(x)), false, true};
}

Rcpp::NumericMatrix as_r_matrix(const arma::mat& x) {
  return {static_cast<int>(x.n_rows), static_cast<int>(x.n_cols), x.begin()};
}

// A vector if `model` is one.
Rcpp::NumericVector shaped_like(const Rcpp::NumericVector& model,
                                const arma::mat& x) {
  if (Rf_isMatrix(model) == TRUE) return as_r_matrix(x);
  return {x.begin(), x.end()};
}

// Householder's QR, in the order of the columns. It passes over a column if the
// ones before it leave less than `tolerance` of its length. LAPACK's pivoting
// would keep the longest instead, and of two aliased terms users expect the
// later one to go, as in lm().
class OrderedQr {
 public:
  OrderedQr(const arma::mat& x, const double tolerance)
      : mirrors_(x.n_rows, std::min(x.n_rows, x.n_cols)),
        root_(mirrors_.n_cols, mirrors_.n_cols, arma::fill::zeros) {
    if (!x.is_finite()) Rcpp::stop("Expected finite values.");
    arma::vec column(x.n_rows);
    for (uword j = 0; j < x.n_cols; ++j) {
      sharecast::poll_interrupt(4 * static_cast<std::ptrdiff_t>(x.n_elem));
      column = x.col(j);
      if (append(column, tolerance)) {
        kept_.push_back(j);
      } else {
        aliased_.push_back(static_cast<int>(j) + 1);
      }
    }
    root_.resize(rank(), rank());
  }

  [[nodiscard]] uword rank() const { return kept_.size(); }
  [[nodiscard]] const std::vector<uword>& kept() const { return kept_; }
  // Counted from 1.
  [[nodiscard]] const std::vector<int>& aliased() const { return aliased_; }
  [[nodiscard]] const arma::mat& root() const { return root_; }

  // Turns `y` into its residuals, and gives its coordinates in Q.
  arma::vec project(arma::vec& y) const {
    for (uword k = 0; k < rank(); ++k) reflect(k, y);
    arma::vec coordinates(y.memptr(), rank());
    std::fill_n(y.begin(), rank(), 0.0);
    for (uword k = rank(); k > 0; --k) reflect(k - 1, y);
    return coordinates;
  }

 private:
  void reflect(const uword k, arma::vec& y) const {
    const auto mirror = mirrors_.col(k).tail(y.n_elem - k);
    auto rest = y.tail(y.n_elem - k);
    rest -= (arma::dot(mirror, rest) / mirrors_.at(k, k)) * mirror;
  }

  bool append(arma::vec& column, const double tolerance) {
    const uword k = rank();
    if (k == column.n_elem) return false;
    const double whole = arma::norm(column);
    for (uword i = 0; i < k; ++i) reflect(i, column);
    const auto rest = column.tail(column.n_elem - k);
    const double left = std::copysign(arma::norm(rest), column[k]);
    if (std::abs(left) <= tolerance * whole) return false;
    mirrors_.col(k).tail(rest.n_elem) = rest / left;
    mirrors_.at(k, k) += 1;
    std::copy_n(column.begin(), k, root_.colptr(k));
    root_.at(k, k) = -left;
    return true;
  }

  arma::mat mirrors_;
  arma::mat root_;
  std::vector<uword> kept_;
  std::vector<int> aliased_;
};

// With `root` upper triangular; of its transpose, if `transpose`.
arma::mat solve_triangle(const arma::mat& root, const arma::mat& b,
                         const bool transpose) {
  if (root.is_empty() || b.is_empty()) return b;
  arma::mat solution;
  const auto options = arma::solve_opts::fast + arma::solve_opts::no_approx;
  const bool solved =
      transpose ? arma::solve(solution, arma::trimatl(root.t()), b, options)
                : arma::solve(solution, arma::trimatu(root), b, options);
  if (!solved) solution = b * arma::datum::nan;
  return solution;
}

// As in R, only the upper triangle of `x` is read.
bool factorise(arma::mat& root, const arma::mat& x) {
  return arma::chol(root, arma::symmatu(x)) && !root.has_nan();
}

}  // namespace

// The positions of the columns that those before them determine.
// [[Rcpp::export(rng = false)]]
std::vector<int> cpp_aliased_columns(const Rcpp::NumericMatrix& x,
                                     const double tolerance) {
  return OrderedQr(borrow(x), tolerance).aliased();
}

// Regresses `y`, a vector or each column of a matrix, on `x`. The `aliased`
// columns get coefficients of 0, and `root` is the others' triangular factor.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_least_squares(const Rcpp::NumericMatrix& x,
                             const Rcpp::NumericVector& y,
                             const double tolerance) {
  if (Rf_nrows(y) != x.nrow()) Rcpp::stop("Expected as many rows in both.");
  const OrderedQr qr(borrow(x), tolerance);
  const arma::mat responses = borrow(y);
  arma::mat residuals(arma::size(responses));
  arma::mat coordinates(qr.rank(), responses.n_cols);
  for (uword j = 0; j < responses.n_cols; ++j) {
    sharecast::poll_interrupt(8 * x.size());
    arma::vec column = responses.col(j);
    if (qr.rank() > 0) coordinates.col(j) = qr.project(column);
    residuals.col(j) = column;
  }
  const arma::mat solution = solve_triangle(qr.root(), coordinates, false);
  arma::mat coefficients(x.ncol(), responses.n_cols, arma::fill::zeros);
  for (uword k = 0; k < qr.rank(); ++k) {
    coefficients.row(qr.kept()[k]) = solution.row(k);
  }
  return Rcpp::List::create(
      Rcpp::Named("coefficients") = shaped_like(y, coefficients),
      Rcpp::Named("residuals") = shaped_like(y, residuals),
      Rcpp::Named("aliased") = qr.aliased(),
      Rcpp::Named("root") = as_r_matrix(qr.root()));
}

// The upper Cholesky factor; NULL unless `x` is positive definite.
// [[Rcpp::export(rng = false)]]
SEXP cpp_cholesky(const Rcpp::NumericMatrix& x) {
  arma::mat root;
  if (!factorise(root, borrow(x))) return R_NilValue;
  return as_r_matrix(root);
}

// The Cholesky factor of an information matrix. A direction with none gets a
// little, and with it a huge variance.
// [[Rcpp::export(name = "information_root", rng = false)]]
Rcpp::NumericMatrix cpp_information_root(
    const Rcpp::NumericMatrix& information) {
  // A diagonal below this is none, and is raised by a multiple of the ridge.
  constexpr double kNone = 1e-10;
  constexpr double kRaise = 1e4;
  arma::mat raised(information.begin(), information.nrow(), information.ncol());
  arma::vec sizes = raised.diag();
  for (double& size : sizes) size = std::abs(size);
  arma::mat root;
  for (const double ridge : {1e-14, 1e-10, 1e-6, 1e-2}) {
    for (uword k = 0; k < sizes.n_elem; ++k) {
      raised.at(k, k) =
          sizes[k] * (1 + ridge) + (sizes[k] < kNone ? kRaise * ridge : 0);
    }
    if (factorise(root, raised)) return as_r_matrix(root);
  }
  root.zeros(arma::size(raised));
  for (uword k = 0; k < sizes.n_elem; ++k) {
    root.at(k, k) = std::sqrt(sizes[k] + 1);
  }
  return as_r_matrix(root);
}

// Solves R x = b for an upper triangular `root` R, or R'x = b if `transpose`.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_root_solve(const Rcpp::NumericMatrix& root,
                                   const Rcpp::NumericVector& b,
                                   const bool transpose = false) {
  return shaped_like(b, solve_triangle(borrow(root), borrow(b), transpose));
}

// The inverse of R'R, for an upper triangular `root` R.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_root_inverse(const Rcpp::NumericMatrix& root) {
  const arma::mat half =
      solve_triangle(borrow(root), arma::eye(root.nrow(), root.nrow()), false);
  return as_r_matrix(half * half.t());
}

// Solves a x = b for a square `a`; NULL if that is singular.
// [[Rcpp::export(rng = false)]]
SEXP cpp_solve(const Rcpp::NumericMatrix& a, const Rcpp::NumericVector& b) {
  arma::mat solution;
  const bool solved =
      arma::solve(solution, borrow(a), borrow(b), arma::solve_opts::no_approx);
  return solved ? static_cast<SEXP>(shaped_like(b, solution)) : R_NilValue;
}

// The eigenvalues of a symmetric matrix, largest first, and their `vectors` if
// those are asked for. All are NaN if `x` is not finite.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_symmetric_eigen(const Rcpp::NumericMatrix& x,
                               const bool vectors = false) {
  const arma::mat whole = arma::symmatl(borrow(x));
  arma::vec values;
  arma::mat directions;
  const bool found =
      whole.is_finite() && (vectors ? arma::eig_sym(values, directions, whole)
                                    : arma::eig_sym(values, whole));
  if (!found) {
    values.set_size(whole.n_rows);
    values.fill(arma::datum::nan);
    directions = whole * arma::datum::nan;
  }
  std::reverse(values.begin(), values.end());
  return Rcpp::List::create(
      Rcpp::Named("values") = Rcpp::NumericVector(values.begin(), values.end()),
      Rcpp::Named("vectors") = as_r_matrix(arma::fliplr(directions)));
}

// The largest modulus among the roots of a recursion whose square matrices, one
// for each lag, stand side by side in `lags`. It is stable below 1.
// [[Rcpp::export(rng = false)]]
double cpp_largest_root(const Rcpp::NumericMatrix& lags) {
  const arma::mat top = borrow(lags);
  if (top.is_empty()) return 0;
  arma::mat companion(top.n_cols, top.n_cols, arma::fill::zeros);
  companion.head_rows(top.n_rows) = top;
  for (uword i = top.n_rows; i < top.n_cols; ++i) {
    companion.at(i, i - top.n_rows) = 1;
  }
  arma::cx_vec roots;
  if (!companion.is_finite() || !arma::eig_gen(roots, companion, "balance")) {
    return std::numeric_limits<double>::infinity();
  }
  double largest = 0;
  for (const auto& root : roots) largest = std::max(largest, std::abs(root));
  return largest;
}
