// Passes over long data, whose cells are listed set by set. `sizes` gives the
// number of cells in each set, and positions count from 1.
#include <Rcpp.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

// Each column's mean, least and greatest value in `rows`, and its largest
// difference from the first value of a set. The mean is not finite if any value
// is not.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_describe_columns(const Rcpp::NumericMatrix& x,
                                         const Rcpp::IntegerVector& rows,
                                         const std::vector<int>& sizes) {
  Rcpp::NumericMatrix summary(4, x.ncol());
  const double per_row = 1 / static_cast<double>(rows.size());
  for (int k = 0; k < x.ncol(); ++k) {
    const double* const values =
        x.begin() + static_cast<R_xlen_t>(k) * x.nrow();
    const int* row = rows.begin();
    double mean = 0;
    double least = R_PosInf;
    double greatest = R_NegInf;
    double within = 0;
    for (const int size : sizes) {
      const double first = values[*row - 1];
      for (int c = 0; c < size; ++c) {
        const double value = values[*row++ - 1];
        mean += value * per_row;
        least = std::min(least, value);
        greatest = std::max(greatest, value);
        within = std::max(within, std::abs(value - first));
      }
    }
    summary.column(k) = Rcpp::NumericVector{mean, least, greatest, within};
  }
  return summary;
}

// The least and the greatest value that is not missing; Inf and -Inf if none.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_extremes(const Rcpp::NumericVector& x) {
  // Each comparison would wait for the one before, so several run side by side.
  constexpr R_xlen_t kLanes = 4;
  std::array<double, kLanes> least{};
  std::array<double, kLanes> greatest{};
  least.fill(R_PosInf);
  greatest.fill(R_NegInf);
  const double* const values = x.begin();
  const R_xlen_t last = x.size() - 1;
  for (R_xlen_t first = 0; first <= last; first += kLanes) {
    for (R_xlen_t k = 0; k < kLanes; ++k) {
      const double value = values[std::min(first + k, last)];
      least[k] = std::min(least[k], value);
      greatest[k] = std::max(greatest[k], value);
    }
  }
  return {*std::min_element(least.begin(), least.end()),
          *std::max_element(greatest.begin(), greatest.end())};
}

// The closure of exp(logs) within each set, column by column.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_close_sets(const Rcpp::NumericVector& logs,
                                   const std::vector<int>& sizes) {
  Rcpp::NumericVector shares = Rcpp::clone(logs);
  for (double* cell = shares.begin(); !sizes.empty() && cell < shares.end();) {
    for (const int size : sizes) {
      const double largest = *std::max_element(cell, cell + size);
      double total = 0;
      for (int c = 0; c < size; ++c) {
        total += cell[c] = std::exp(cell[c] - largest);
      }
      for (int c = 0; c < size; ++c) *cell++ /= total;
    }
  }
  return shares;
}

// The stock that `x` builds up when `kept[i]` of it is carried into entry i. A
// missing value adds nothing, and its own stock is missing.
// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_accumulate(std::vector<double> x,
                                   const std::vector<double>& kept) {
  double stock = 0;
  for (std::size_t i = 0; i < x.size(); ++i) {
    stock = kept[i] > 0 ? kept[i] * stock : 0;
    if (!std::isnan(x[i])) x[i] = stock += x[i];
  }
  return x;
}

// Where each set starts in the rows `sorted` by the numeric `keys`, and one
// past the last.
// [[Rcpp::export(rng = false)]]
std::vector<int> cpp_set_starts(const Rcpp::List& keys,
                                const Rcpp::IntegerVector& sorted) {
  const auto size = static_cast<int>(sorted.size());
  std::vector<bool> changes(size, false);
  const auto mark = [&](const auto* values) {
    for (int i = 1; i < size; ++i) {
      if (values[sorted[i] - 1] != values[sorted[i - 1] - 1]) changes[i] = true;
    }
  };
  for (SEXP key : keys) {
    if (TYPEOF(key) == REALSXP) {
      mark(REAL(key));
    } else {
      mark(Rcpp::IntegerVector(key).begin());
    }
  }
  std::vector<int> starts;
  for (int i = 0; i <= size; ++i) {
    if (i == 0 || i == size || changes[i]) starts.push_back(i + 1);
  }
  return starts;
}

// The first cell with the label of the one before it in its set; 0 if none has.
// [[Rcpp::export(rng = false)]]
int cpp_repeated_cell(const Rcpp::IntegerVector& labels,
                      const std::vector<int>& starts) {
  for (std::size_t set = 0; set + 1 < starts.size(); ++set) {
    for (int cell = starts[set]; cell + 1 < starts[set + 1]; ++cell) {
      if (labels[cell] == labels[cell - 1]) return cell + 1;
    }
  }
  return 0;
}
