// Between R's objects and the core's.
#ifndef SHARECAST_CONVERT_H_
#define SHARECAST_CONVERT_H_

#include <Rcpp.h>

#include <algorithm>
#include <cstdint>
#include <vector>

#include "core/matrix.h"
#include "core/series_paths.h"

// `x` must outlive the view, and so cannot be converted.
inline sharecast::View view(SEXP x) {
  if (TYPEOF(x) != REALSXP) Rcpp::stop("Expected a matrix of doubles.");
  return {REAL(x), Rf_nrows(x), Rf_ncols(x)};
}

inline sharecast::Matrix from_r(const Rcpp::NumericMatrix& x) {
  return Eigen::Map<const sharecast::Matrix>(x.begin(), x.nrow(), x.ncol());
}

inline sharecast::Vector vector_from_r(const Rcpp::NumericVector& x) {
  return Eigen::Map<const sharecast::Vector>(x.begin(), x.size());
}

inline Rcpp::NumericMatrix to_r(const sharecast::Matrix& x) {
  return {static_cast<int>(x.rows()), static_cast<int>(x.cols()), x.data()};
}

inline Rcpp::NumericVector vector_to_r(const sharecast::Vector& x) {
  return {x.data(), x.data() + x.size()};
}

// From draw_seed(): two whole numbers below 2^32.
inline std::uint64_t as_seed(const std::vector<double>& halves) {
  return static_cast<std::uint64_t>(halves[0]) << 32U |
         static_cast<std::uint64_t>(halves[1]);
}

// Asks for the paths of one series that fill `draws`, a matrix [path, step].
inline sharecast::SeriesRequest series_request(
    Rcpp::NumericMatrix& draws, const std::vector<double>& seed) {
  return {draws.nrow(), draws.ncol(), as_seed(seed), draws.begin()};
}

// Room for `cells` draws of each part. Those of the `active` parts, whose
// positions are added to `columns`, are left to be written; the rest are 0.
inline Rcpp::NumericVector allocate_draws(const Rcpp::LogicalVector& active,
                                          const sharecast::Index cells,
                                          sharecast::Indices& columns) {
  Rcpp::NumericVector draws(Rcpp::no_init(cells * active.size()));
  for (sharecast::Index j = 0; j < active.size(); ++j) {
    if (active[j] == TRUE) {
      columns.push_back(j);
    } else {
      std::fill_n(draws.begin() + j * cells, cells, 0.0);
    }
  }
  return draws;
}

#endif  // SHARECAST_CONVERT_H_
