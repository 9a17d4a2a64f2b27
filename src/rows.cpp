// Passes over the rows of a table of shares that would take R many copies of
// it.
#include <Rcpp.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "convert.h"
#include "core/log_ratios.h"

// The closure of exp(logs) in each row. A missing cell makes its whole row
// missing, unless it is skipped.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_close_logs(const Rcpp::NumericMatrix& logs,
                                   const bool skip_missing) {
  Rcpp::NumericMatrix shares = Rcpp::clone(logs);
  const int parts = shares.ncol();
  for (int t = 0; t < shares.nrow(); ++t) {
    double largest = R_NegInf;
    for (int j = 0; j < parts; ++j) largest = std::max(largest, shares(t, j));
    double total = 0;
    for (int j = 0; j < parts; ++j) {
      shares(t, j) = std::exp(shares(t, j) - largest);
      if (!skip_missing || !std::isnan(shares(t, j))) total += shares(t, j);
    }
    for (int j = 0; j < parts; ++j) {
      const double share = shares(t, j) / total;
      shares(t, j) = std::isnan(share) ? NA_REAL : share;
    }
  }
  return shares;
}

// The largest change in any column over any of `lags` rows.
// [[Rcpp::export(rng = false)]]
double cpp_largest_move(const Rcpp::NumericMatrix& shares,
                        const std::vector<int>& lags) {
  double largest = 0;
  for (int j = 0; j < shares.ncol(); ++j) {
    for (const int lag : lags) {
      for (int t = lag; t < shares.nrow(); ++t) {
        largest =
            std::max(largest, std::abs(shares(t, j) - shares(t - lag, j)));
      }
    }
  }
  return largest;
}

// The changes in `logs` between successive `rows` (counted from 1), less their
// mean weighted by size. NA for a part whose size is 0 at either end.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_centred_changes(const Rcpp::NumericMatrix& logs,
                                        const Rcpp::NumericMatrix& sizes,
                                        const std::vector<int>& rows) {
  const int parts = logs.ncol();
  Rcpp::NumericMatrix changes(static_cast<int>(rows.size()) - 1, parts);
  for (int k = 0; k < changes.nrow(); ++k) {
    const int from = rows[k] - 1;
    const int to = rows[k + 1] - 1;
    double weight = 0;
    double sum = 0;
    for (int j = 0; j < parts; ++j) {
      const bool seen = sizes(from, j) > 0 && sizes(to, j) > 0;
      changes(k, j) = seen ? logs(to, j) - logs(from, j) : NA_REAL;
      if (!seen) continue;
      weight += sizes(to, j);
      sum += sizes(to, j) * changes(k, j);
    }
    for (int j = 0; j < parts; ++j) changes(k, j) -= sum / weight;
  }
  return changes;
}

// `basis` is empty for the Helmert one. NULL unless every value is positive
// and finite.
// [[Rcpp::export(rng = false)]]
SEXP cpp_ilr(SEXP values, SEXP basis, const int threads) {
  const sharecast::View x = view(values);
  Rcpp::NumericMatrix z = Rcpp::no_init_matrix(static_cast<int>(x.rows()),
                                               static_cast<int>(x.cols()) - 1);
  const bool valid = sharecast::ilr(x, view(basis), {threads}, z.begin());
  return valid ? SEXP(z) : R_NilValue;
}

// Each missing share is held at the one before, and the others fill the rest.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_carry_forward(const Rcpp::NumericMatrix& given) {
  Rcpp::NumericMatrix shares = Rcpp::clone(given);
  const int parts = shares.ncol();
  for (int t = 1; t < shares.nrow(); ++t) {
    double held = 0;
    for (int j = 0; j < parts; ++j) {
      if (std::isnan(shares(t, j)) && !std::isnan(shares(t - 1, j)))
        held += shares(t - 1, j);
    }
    for (int j = 0; j < parts; ++j) {
      shares(t, j) = std::isnan(shares(t, j))
                         ? shares(t - 1, j)
                         : shares(t, j) * std::max(1 - held, 0.0);
    }
  }
  return shares;
}

// [group, lowest and highest] of the finite `values`; NA where there are none.
// The `group` of each is from 1 to `groups`, or NA.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_group_ranges(const Rcpp::NumericVector& values,
                                     const Rcpp::IntegerVector& group,
                                     const int groups) {
  Rcpp::NumericMatrix ranges(groups, 2);
  ranges.fill(NA_REAL);
  for (R_xlen_t i = 0; i < values.size(); ++i) {
    if (!std::isfinite(values[i]) || group[i] == NA_INTEGER) continue;
    const int row = group[i] - 1;
    if (!(ranges(row, 0) < values[i])) ranges(row, 0) = values[i];
    if (!(ranges(row, 1) > values[i])) ranges(row, 1) = values[i];
  }
  return ranges;
}
