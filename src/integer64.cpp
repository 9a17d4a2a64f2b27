// Package bit64 keeps 64-bit integers in the bits of doubles. They are read
// here so that nothing depends on that package being loaded.
#include <Rcpp.h>

#include <cstdint>
#include <cstring>
#include <limits>
#include <optional>
#include <string>

namespace {

std::optional<std::int64_t> stored_integer(const double bits) {
  std::int64_t value = 0;
  std::memcpy(&value, &bits, sizeof value);
  if (value == std::numeric_limits<std::int64_t>::min()) return std::nullopt;
  return value;
}

}  // namespace

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_integer64_numbers(const Rcpp::NumericVector& bits) {
  Rcpp::NumericVector numbers(Rcpp::no_init(bits.size()));
  for (R_xlen_t i = 0; i < bits.size(); ++i) {
    const std::optional<std::int64_t> value = stored_integer(bits[i]);
    numbers[i] = value ? static_cast<double>(*value) : NA_REAL;
  }
  return numbers;
}

// [[Rcpp::export(rng = false)]]
Rcpp::CharacterVector cpp_integer64_digits(const Rcpp::NumericVector& bits) {
  Rcpp::CharacterVector digits(bits.size(), NA_STRING);
  for (R_xlen_t i = 0; i < bits.size(); ++i) {
    const std::optional<std::int64_t> value = stored_integer(bits[i]);
    if (value) digits[i] = std::to_string(*value);
  }
  return digits;
}
