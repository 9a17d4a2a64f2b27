#include "ets_profile.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

namespace sharecast::ets {
namespace {

// Relative changes in the covariance at which the alternation stops.
constexpr double kRoughTolerance = 2e-2;
constexpr double kSearchTolerance = 1e-7;
constexpr double kFinalTolerance = 1e-9;
constexpr int kMostCycles = 300;
constexpr double kDifferenceStep = 1e-6;

}  // namespace

Profile::Profile(MarketData data, const Region& region, const Covariance kind,
                 Vector rough_variances)
    : market_(std::move(data)),
      region_(region),
      rough_variances_(std::move(rough_variances)),
      model_(make_error_model(kind, market_, rough_variances_)),
      nested_(kind == Covariance::kFull ? NestedLikelihood::of(market_)
                                        : std::nullopt) {
  restart();
}

void Profile::restart() {
  solved_at_.reset();
  seeds_ = market_.seeds;
  parameters_ = model_->start();
}

Profile::Iterate Profile::iterate(const Filter& filter, SeedSolver& solver,
                                  const Matrix& parameters,
                                  const double tolerance) {
  if (!model_->adopt(parameters)) return {parameters, parameters, kInfinity};
  solver.use(*model_);
  const Matrix seeds = seeds_ + solver.minimise(filter.follow(seeds_).errors,
                                                tolerance * tolerance);
  const Matrix errors = filter.follow(seeds).errors;
  const double criterion = model_->criterion(errors);
  if (!std::isfinite(criterion)) return {parameters, parameters, kInfinity};
  seeds_ = seeds;
  return {parameters, model_->improve(errors), criterion};
}

// EM crawls when a part is seen in few periods, so each pair of steps is
// extrapolated (SQUAREM; Varadhan and Roland 2008) where that does no harm.
double Profile::alternate(const Smoothing& smoothing, const double tolerance) {
  constexpr double kRounding = 1e-9;
  const Filter filter(market_, smoothing);
  SeedSolver solver(market_, filter);
  const auto step = [&](const Matrix& parameters) {
    return iterate(filter, solver, parameters, tolerance);
  };
  smoothing_ = smoothing;
  converged_ = false;
  double longest = 4;
  Iterate current = step(parameters_);
  for (int cycle = 0; cycle < kMostCycles && current.criterion < kInfinity;
       ++cycle) {
    const Matrix scale = model_->scale();
    const Matrix move = current.improved - current.parameters;
    converged_ = move.cwiseQuotient(scale).cwiseAbs().maxCoeff() < tolerance;
    if (converged_) break;
    const Iterate next = step(current.improved);
    const Matrix bend = next.improved - next.parameters - move;
    const double length = std::clamp(
        move.cwiseQuotient(scale).norm() / bend.cwiseQuotient(scale).norm(),
        1.0, longest);
    current =
        step(current.parameters + 2 * length * move + length * length * bend);
    if (current.criterion <= next.criterion + kRounding) {
      if (length == longest) longest *= 4;
    } else {
      longest = std::max(1.0, length / 4);
      current = step(next.improved);
    }
  }
  parameters_ = current.parameters;
  if (current.criterion == kInfinity) restart();
  return current.criterion;
}

double Profile::value(const Box& box, const bool rough) {
  const Smoothing smoothing = region_.at(box);
  if (!region_.contains(smoothing)) return kInfinity;
  if (nested_) return nested_->evaluate(Filter(market_, smoothing), nullptr);
  solved_at_.reset();
  const double criterion =
      alternate(smoothing, rough ? kRoughTolerance : kSearchTolerance);
  if (!rough && criterion < kInfinity) solved_at_ = box;
  return criterion;
}

// The seeds and covariance are at their best, so the profile has the same
// slope as the criterion with both held still, which is cheap to difference.
std::vector<double> Profile::gradient(const Box& box) {
  std::vector<double> slopes(box.size(), 0);
  Matrix weighted;
  if (!nested_) {
    if (solved_at_ != box && value(box, false) == kInfinity) return slopes;
    weighted =
        2 * model_->weigh(Filter(market_, smoothing_).follow(seeds_).errors);
  }
  const auto height = [&](Box moved, const std::size_t j, const double step) {
    moved[j] += step;
    const Filter filter(market_, region_.at(moved));
    return nested_ ? nested_->evaluate(filter, nullptr)
                   : inner(weighted, filter.follow(seeds_).errors);
  };
  for (std::size_t j = 0; j < box.size(); ++j) {
    const double rise =
        height(box, j, kDifferenceStep) - height(box, j, -kDifferenceStep);
    if (std::isfinite(rise)) slopes[j] = rise / (2 * kDifferenceStep);
  }
  return slopes;
}

std::optional<Solution> Profile::solution(const Box& box) {
  const Smoothing smoothing = region_.at(box);
  if (!region_.contains(smoothing)) return std::nullopt;
  const Filter filter(market_, smoothing);
  solved_at_.reset();
  if (nested_ && nested_->evaluate(filter, &parameters_) == kInfinity) {
    return std::nullopt;
  }
  if (alternate(smoothing, kFinalTolerance) == kInfinity) return std::nullopt;

  const Trajectory path = filter.follow(seeds_);
  const Matrix covariance = model_->covariance(path.errors);
  FullCovariance density(market_, rough_variances_);
  if (!density.adopt(covariance)) return std::nullopt;
  const Vector q =
      path.errors.cwiseProduct(density.weigh(path.errors)).colwise().sum();
  return Solution{smoothing,
                  seeds_,
                  path,
                  covariance,
                  density.log_determinant(),
                  q,
                  converged_ || nested_.has_value()};
}

Information Profile::information(const std::vector<Matrix>& functions) {
  constexpr std::array<double Smoothing::*, 4> kParameters{
      &Smoothing::alpha, &Smoothing::beta, &Smoothing::gamma, &Smoothing::phi};
  constexpr auto kSize = static_cast<Index>(kParameters.size());
  const Filter filter(market_, smoothing_);
  SeedSolver solver(market_, filter);
  solver.use(*model_);
  const Index size = count(functions);
  Information result{Matrix(kSize, kSize), Matrix(size, kSize),
                     Matrix(size, size)};

  std::vector<Matrix> scores;
  for (Index j = 0; j < kSize; ++j) {
    const auto errors_at = [&](const double step) {
      Smoothing moved = smoothing_;
      moved.*kParameters[j] += step;
      return Filter(market_, moved).follow(seeds_).errors;
    };
    const Matrix slope =
        (errors_at(kDifferenceStep) - errors_at(-kDifferenceStep)) /
        (2 * kDifferenceStep);
    const Matrix shift = solver.minimise(slope, 1e-12);
    scores.emplace_back(slope + filter.response(shift));
    const Matrix weighted = model_->weigh(scores.back());
    for (Index k = 0; k <= j; ++k) {
      result.smoothing(j, k) = result.smoothing(k, j) =
          inner(weighted, scores[k]);
    }
    for (Index i = 0; i < size; ++i) {
      result.sensitivity(i, j) = inner(functions[i], shift);
    }
  }
  for (Index j = 0; j < size; ++j) {
    const Matrix column = solver.solve(functions[j], 0);
    for (Index i = 0; i <= j; ++i) {
      result.covariance(i, j) = result.covariance(j, i) =
          inner(functions[i], column);
    }
  }
  return result;
}

}  // namespace sharecast::ets
