#include "bank_paths.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "random.h"

namespace sharecast::bank {
namespace {

constexpr Index kBatch = 32;
using Batch = Eigen::Array<double, kBatch, 1>;
using Batches = Eigen::Array<double, kBatch, Eigen::Dynamic>;

// A shock is one past error, blurred by a second of either sign. That keeps the
// parts' correlations and most of their skew, and repeats no error exactly.
struct Pick {
  Index row;
  Index other;
  double weight;
  double other_weight;
};

// [path, step]
std::vector<Pick> pick_shocks(const Outlook& outlook, const Index first,
                              const std::uint64_t seed) {
  constexpr double kBlur = 0.4;
  const Index steps = outlook.centre.rows();
  const auto rows = static_cast<double>(outlook.shocks.rows());
  std::vector<Pick> picks(kBatch * steps);
  for (Index i = 0; i < kBatch; ++i) {
    RandomStream stream(seed, first + i);
    const double size = std::exp(outlook.doubt * stream.normal());
    for (Index h = 0; h < steps; ++h) {
      // One uniform number has bits enough for all three choices.
      double whole = 0;
      const double rest = std::modf(stream.uniform() * rows, &whole);
      double other = 0;
      const double sign = std::modf(rest * rows, &other) - 0.5;
      picks[i + kBatch * h] = {static_cast<Index>(whole),
                               static_cast<Index>(other),
                               size * std::sqrt(1 - kBlur * kBlur),
                               std::copysign(size * kBlur, sign)};
    }
  }
  return picks;
}

}  // namespace

Matrix relative_errors(const View& errors, const double memory) {
  Matrix relative = errors;
  for (Index j = 0; j < errors.cols(); ++j) {
    double sum = 0;
    double count = 0;
    for (Index t = 0; t < errors.rows(); ++t) {
      const bool seen = !std::isnan(errors(t, j));
      sum = memory * sum + (seen ? std::abs(errors(t, j)) : 0);
      count = memory * count + (seen ? 1 : 0);
      relative(t, j) *= count / sum;
    }
  }
  return relative;
}

void draw_paths(const Outlook& outlook, const Index paths,
                const Indices& columns, const std::uint64_t seed,
                const Workers& workers, double* draws) {
  const Index steps = outlook.centre.rows();
  Matrix scale = outlook.scale;
  for (Index j = 0; j < scale.cols(); ++j) {
    double variance = 0;
    for (Index h = 0; h < steps; ++h) {
      variance += std::pow(outlook.response(h, j), 2);
      scale(h, j) /= std::sqrt(variance);
    }
  }
  const Index cells = kBatch * scale.size() * (1 + steps / 16);
  run_tasks((paths + kBatch - 1) / kBatch, cells, workers, [&](Index task) {
    const Index first = task * kBatch;
    const std::vector<Pick> picks = pick_shocks(outlook, first, seed);
    Batches shocks(kBatch, steps);
    for (Index j = 0; j < scale.cols(); ++j) {
      const double* const past = outlook.shocks.col(j).data();
      std::transform(picks.begin(), picks.end(), shocks.data(),
                     [&](const Pick& pick) {
                       return pick.weight * past[pick.row] +
                              pick.other_weight * past[pick.other];
                     });
      for (Index h = 0; h < steps; ++h) {
        Batch sum = Batch::Zero();
        poll_interrupt(kBatch * h);
        for (Index s = 0; s <= h; ++s) {
          sum += outlook.response(h - s, j) * shocks.col(s);
        }
        sum = (outlook.centre(h, j) + scale(h, j) * sum).max(0.0).square();
        std::copy_n(sum.data(), std::min(kBatch, paths - first),
                    draws + first + paths * (h + steps * columns[j]));
      }
    }
  });
}

void centre_draws(const StepDraws& draws, const Vector& target,
                  const double tolerance) {
  constexpr int kRounds = 200;
  const auto column = [&](const Index j) {
    return Eigen::Map<Vector>(draws.columns[j], draws.paths);
  };
  Vector factors = Vector::Ones(target.size());
  Vector inverse(draws.paths);
  const auto close = [&] {
    inverse.setZero();
    for (Index j = 0; j < target.size(); ++j) inverse += factors[j] * column(j);
    inverse = inverse.cwiseInverse();
  };
  // A trace of the target gives every path and every part something to scale.
  for (Index j = 0; j < target.size(); ++j) {
    column(j) =
        (column(j).array() + 1e-12 * target[j]) * (target[j] > 0 ? 1 : 0);
  }
  close();
  for (int round = 0; round < kRounds; ++round) {
    poll_interrupt(draws.paths * target.size());
    double miss = 0;
    for (Index j = 0; j < target.size(); ++j) {
      const double mean = factors[j] * column(j).dot(inverse) /
                          static_cast<double>(draws.paths);
      if (!(mean > 0)) continue;
      miss = std::max(miss, std::abs(mean / target[j] - 1));
      factors[j] *= target[j] / mean;
    }
    close();
    if (miss < tolerance) break;
  }
  for (Index j = 0; j < target.size(); ++j) {
    column(j) = (factors[j] * column(j).cwiseProduct(inverse)).cwiseMin(1.0);
  }
}

}  // namespace sharecast::bank
