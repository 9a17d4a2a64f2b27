// Between R's lists and what the core is told of markets and their pool.
#ifndef SHARECAST_BANK_CONVERT_H_
#define SHARECAST_BANK_CONVERT_H_

#include <Rcpp.h>

#include "convert.h"
#include "core/bank/fit.h"
#include "core/bank/pool/pool.h"

sharecast::bank::Gains gains_from_r(const Rcpp::List& setup);

// From bank_input(). The `pool` must outlive the problem.
sharecast::bank::Problem problem_from_r(
    const Rcpp::List& input, const std::optional<sharecast::bank::Pool>& pool);

sharecast::bank::Frame frame_from_r(const Rcpp::List& frame);

// An empty list stands for none.
std::optional<sharecast::bank::Pool> pool_from_r(const Rcpp::List& pool);
Rcpp::List pool_to_r(const sharecast::bank::Pool& pool);

sharecast::bank::Fit fit_from_r(const Rcpp::List& fit);
Rcpp::List fit_to_r(const sharecast::bank::Fit& fit);

// R's positions, from 0, and -1 for NA.
sharecast::Indices positions_from_r(SEXP positions);

#endif  // SHARECAST_BANK_CONVERT_H_
