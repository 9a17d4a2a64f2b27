// R's bindings to the Dirichlet distribution. Matrices have a row for each
// composition, and no missing values.
#include "core/dirichlet.h"

#include <Rcpp.h>

#include <algorithm>
#include <vector>

#include "convert.h"
#include "core/special.h"

namespace {

using sharecast::Dirichlet;
using sharecast::Index;
using sharecast::Matrix;

// Calls task(row, dirichlet) for every row, on threads.
template <typename Task>
void for_each_row(const Index rows, const Index parts, const int threads,
                  const Task& task) {
  constexpr Index kBlock = 256;
  sharecast::run_tasks((rows + kBlock - 1) / kBlock, 4 * kBlock * parts,
                       {threads}, [&](const Index block) {
                         Dirichlet dirichlet(parts);
                         const Index end = std::min(rows, (block + 1) * kBlock);
                         for (Index i = block * kBlock; i < end; ++i)
                           task(i, dirichlet);
                       });
}

}  // namespace

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_dirichlet_density(const Rcpp::NumericMatrix& logs,
                                          const Rcpp::NumericMatrix& alpha,
                                          const int threads) {
  Matrix points = from_r(logs).transpose();
  const Matrix shapes = from_r(alpha).transpose();
  sharecast::Vector density(points.cols());
  for_each_row(points.cols(), points.rows(), threads,
               [&](const Index i, Dirichlet& dirichlet) {
                 sharecast::close_logs(points.col(i));
                 dirichlet.set_alpha(shapes.col(i));
                 density[i] = dirichlet.observe(points.col(i));
               });
  return vector_to_r(density);
}

// Log shares.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_dirichlet_draw(const Rcpp::NumericMatrix& alpha,
                                       const std::vector<double>& seed,
                                       const int threads) {
  Matrix cells = from_r(alpha).transpose();
  for_each_row(cells.cols(), cells.rows(), threads,
               [&](const Index i, Dirichlet& dirichlet) {
                 sharecast::RandomStream stream(as_seed(seed), i);
                 dirichlet.set_alpha(cells.col(i));
                 dirichlet.draw(stream, cells.col(i));
               });
  return to_r(cells.transpose());
}

// `eta` has a column for every part.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_dirichlet_invert(const Rcpp::NumericMatrix& eta,
                                         const std::vector<double>& tau,
                                         const int threads) {
  Matrix cells = from_r(eta).transpose();
  for_each_row(cells.cols(), cells.rows(), threads,
               [&](const Index i, Dirichlet& dirichlet) {
                 dirichlet.set_link(cells.col(i), tau[i], true);
                 cells.col(i) = dirichlet.alpha();
               });
  return to_r(cells.transpose());
}

// Log-gamma and its first three derivatives, as columns.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_gamma_terms(const std::vector<double>& x) {
  Matrix values(sharecast::count(x), 4);
  for (Index i = 0; i < values.rows(); ++i) {
    const sharecast::GammaTerms terms(x[i]);
    values.row(i) << terms.log_gamma(), terms.digamma(), terms.trigamma,
        terms.tetragamma;
  }
  return to_r(values);
}
