#include "scores.h"

#include <algorithm>
#include <cmath>
#include <vector>

namespace sharecast {
namespace {

// The mean distance from each draw to the one `lag` places on, in a circle.
double distance_at_lag(const View& draws, const Index lag) {
  const Index n = draws.rows();
  Vector squares = Vector::Zero(n);
  double* const sums = squares.data();
  for (Index j = 0; j < draws.cols(); ++j) {
    const double* const x = draws.col(j).data();
    SHARECAST_SIMD
    for (Index i = 0; i < n - lag; ++i) {
      sums[i] += (x[i] - x[i + lag]) * (x[i] - x[i + lag]);
    }
    SHARECAST_SIMD
    for (Index i = n - lag; i < n; ++i) {
      sums[i] += (x[i] - x[i + lag - n]) * (x[i] - x[i + lag - n]);
    }
  }
  return squares.cwiseSqrt().mean();
}

}  // namespace

Vector column_crps(const View& draws, const Vector& outcome,
                   const Workers& workers) {
  const auto n = static_cast<double>(draws.rows());
  Vector scores(draws.cols());
  run_tasks(draws.cols(), 20 * draws.rows(), workers, [&](const Index j) {
    const double* const column = draws.col(j).data();
    std::vector<double> sorted(column, column + draws.rows());
    std::sort(sorted.begin(), sorted.end());
    double sum = 0;
    for (Index i = 0; i < count(sorted); ++i) {
      const double gap = sorted[i] - outcome[j];
      sum += gap * ((gap > 0 ? n : 0) - static_cast<double>(i) - 0.5);
    }
    scores[j] = 2 * sum / (n * n);
  });
  return scores;
}

double energy_score(const View& draws, const Vector& outcome,
                    const Workers& workers) {
  constexpr Index kPairs = 500'500;
  const Index n = draws.rows();
  const double miss =
      (draws.rowwise() - outcome.transpose()).rowwise().norm().mean();
  if (n == 1) return miss;
  const Index half = n / 2;
  const Index lags = std::clamp<Index>(kPairs / n, 1, half);
  Vector distances(lags);
  run_tasks(lags, draws.size(), workers, [&](const Index k) {
    distances[k] = distance_at_lag(draws, (k + 1) * half / lags);
  });
  // At exactly half the circle, every pair comes twice.
  Vector weights = Vector::Ones(lags);
  if (n % 2 == 0) weights[lags - 1] = 0.5;
  const double spread = weights.dot(distances) / weights.sum();
  return miss - spread * (1 - 1 / static_cast<double>(n)) / 2;
}

}  // namespace sharecast
