// R's binding to Holt-Winters.
#include <Rcpp.h>

#include <vector>

#include "convert.h"
#include "core/holt_fit.h"

namespace holt = sharecast::holt;

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_holt_start(const Rcpp::NumericVector& values,
                                   const bool multiplicative,
                                   const int period) {
  return vector_to_r(
      holt::decomposed_start({vector_from_r(values), multiplicative}, period));
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_holt_fit(const Rcpp::NumericVector& values,
                        const bool multiplicative,
                        const Rcpp::NumericVector& guess,
                        const Rcpp::NumericVector& lower,
                        const Rcpp::NumericVector& upper,
                        const int iterations) {
  const holt::Series series{vector_from_r(values), multiplicative};
  const sharecast::Box box{vector_from_r(lower), vector_from_r(upper)};
  const sharecast::Indices free = sharecast::nonzero_positions(
      (box.lower.array() < box.upper.array()).cast<double>());
  // The values are scaled to about 1, so errors below this floor are rounding.
  const sharecast::NewtonControl control{1e-16, iterations};
  const sharecast::Minimum best =
      holt::least_squares(series, vector_from_r(guess), box, control);
  return Rcpp::List::create(Rcpp::Named("parameters") = vector_to_r(best.x),
                            Rcpp::Named("converged") = best.converged,
                            Rcpp::Named("information") = to_r(
                                holt::error_information(series, best.x, free)));
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_holt_filter(const Rcpp::NumericVector& values,
                           const bool multiplicative,
                           const Rcpp::NumericVector& parameters) {
  holt::Trace trace;
  const sharecast::Vector last =
      holt::filter({vector_from_r(values), multiplicative},
                   vector_from_r(parameters), trace);
  return Rcpp::List::create(Rcpp::Named("trace") = to_r(trace.transpose()),
                            Rcpp::Named("last") = vector_to_r(last));
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_holt_paths(
    const Rcpp::NumericMatrix& versions, const bool multiplicative,
    const bool relative, const double sd, const int skipped, const int paths,
    const int steps, const std::vector<double>& seed, const int threads) {
  Rcpp::NumericMatrix draws(paths, steps);
  holt::draw_paths({from_r(versions), multiplicative, relative, sd, skipped},
                   series_request(draws, seed), {threads});
  return draws;
}
