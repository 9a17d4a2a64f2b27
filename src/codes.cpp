// Passes over long columns, which R would copy several times.
#include <Rcpp.h>

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <unordered_map>
#include <vector>

#include "core/interrupt.h"

namespace {

// R's unique() and match() size their tables for the column; this one grows
// with the values found.
template <typename Value>
Rcpp::List code_values(const Value* values, const R_xlen_t size) {
  Rcpp::IntegerVector codes(Rcpp::no_init(size));
  int* const out = codes.begin();
  std::unordered_map<std::uint64_t, std::size_t> known;
  std::vector<int> firsts;
  std::vector<std::uint64_t> keys;
  std::size_t code = 0;
  for (R_xlen_t i = 0; i < size; ++i) {
    std::uint64_t key = 0;
    std::memcpy(&key, values + i, sizeof(Value));  // NOLINT(bugprone-sizeof-*)
    // In sorted data, a value is mostly the last one again, or its successor.
    if (code < keys.size() && key == keys[code]) {
      ++code;
    } else if (code == 0 || key != keys[code - 1]) {
      code = known.try_emplace(key, keys.size() + 1).first->second;
    }
    if (code > keys.size()) {
      keys.push_back(key);
      firsts.push_back(static_cast<int>(i) + 1);
      sharecast::poll_interrupt(200);
    }
    out[i] = static_cast<int>(code);
  }
  return Rcpp::List::create(Rcpp::Named("codes") = codes,
                            Rcpp::Named("firsts") = firsts);
}

}  // namespace

// Values are told apart by their bits, and strings by their address, so equal
// ones may still get two codes. `firsts` is where each code first appears.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_code_values(SEXP x) {
  switch (TYPEOF(x)) {
    case STRSXP:
      return code_values(STRING_PTR_RO(x), Rf_xlength(x));
    case REALSXP:
      return code_values(REAL_RO(x), Rf_xlength(x));
    default:
      return code_values(INTEGER_RO(x), Rf_xlength(x));
  }
}

// The `values` [period, part], with 0 where there is no amount; or else the
// first row whose cell comes `twice`. Positions count from 1.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_spread_long(const Rcpp::NumericVector& amounts,
                           const Rcpp::IntegerVector& rows,
                           const Rcpp::IntegerVector& columns,
                           const int periods,
                           const Rcpp::CharacterVector& parts) {
  if (rows.size() != amounts.size() || columns.size() != amounts.size()) {
    Rcpp::stop("The columns differ in length.");
  }
  Rcpp::NumericMatrix values(periods, static_cast<int>(parts.size()));
  Rcpp::colnames(values) = parts;
  double* const cells = values.begin();
  const double* const amount = amounts.begin();
  const int* const row = rows.begin();
  const int* const column = columns.begin();
  std::vector<bool> filled(values.size());
  for (R_xlen_t i = 0, size = amounts.size(); i < size; ++i) {
    const R_xlen_t cell = row[i] - 1 + R_xlen_t{periods} * (column[i] - 1);
    if (filled.at(cell))
      return Rcpp::List::create(Rcpp::Named("twice") = i + 1);
    filled[cell] = true;
    cells[cell] = amount[i];
  }
  return Rcpp::List::create(Rcpp::Named("values") = values);
}
