// Numbers the distinct values of a long column. R's unique() and match() size
// their tables for the column; this one grows with the values found.
#include <Rcpp.h>

#include <cstdint>
#include <cstring>
#include <unordered_map>
#include <vector>

#include "core/interrupt.h"

namespace {

template <typename Value>
Rcpp::List code_values(const Value* values, const R_xlen_t size) {
  Rcpp::IntegerVector codes(Rcpp::no_init(size));
  int* const out = codes.begin();
  std::unordered_map<std::uint64_t, int> known;
  std::vector<int> firsts;
  std::uint64_t last = 0;
  for (R_xlen_t i = 0; i < size; ++i) {
    std::uint64_t key = 0;
    std::memcpy(&key, values + i, sizeof(Value));  // NOLINT(bugprone-sizeof-*)
    if (i > 0 && key == last) {
      out[i] = out[i - 1];
      continue;
    }
    const auto [place, fresh] =
        known.try_emplace(key, static_cast<int>(firsts.size()) + 1);
    if (fresh) {
      firsts.push_back(static_cast<int>(i) + 1);
      sharecast::poll_interrupt(200);
    }
    out[i] = place->second;
    last = key;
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
