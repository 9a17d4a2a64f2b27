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

double Profile::evaluate(const Box& box, const double tolerance) {
  const Smoothing smoothing = region_.at(box);
  if (!region_.contains(smoothing)) return kInfinity;
  return nested_ ? nested_->evaluate(Filter(market_, smoothing), nullptr)
                 : alternate(smoothing, tolerance);
}

double Profile::value(const Box& box) {
  solved_value_ = evaluate(box, kSearchTolerance);
  solved_at_ = box;
  return solved_value_;
}

// Only the closed form can use threads: each alternation starts from the last.
std::vector<double> Profile::survey(const std::vector<Box>& boxes,
                                    const Workers& workers) {
  solved_at_.reset();
  std::vector<double> values(boxes.size());
  const Workers allowed{nested_ ? workers.threads : 1};
  run_tasks(
      count(boxes), market_.logs.size() * (nested_ ? 1 : 100), allowed,
      [&](const Index i) { values[i] = evaluate(boxes[i], kRoughTolerance); });
  return values;
}

// The seeds and covariance are at their best, so the profile has the same
// slope as the criterion with both held still, which is cheap to difference.
// The closed form is smooth to rounding error, and one side is enough for it.
std::vector<double> Profile::gradient(const Box& box) {
  std::vector<double> slopes(box.size(), 0);
  if (solved_at_ != box) value(box);
  if (solved_value_ == kInfinity) return slopes;
  Matrix weighted;
  if (!nested_) {
    weighted =
        2 * model_->weigh(Filter(market_, smoothing_).follow(seeds_).errors);
  }
  for (std::size_t j = 0; j < box.size(); ++j) {
    const auto moved = [&](const double step) {
      Box point = box;
      point[j] += step;
      return Filter(market_, region_.at(point));
    };
    const double rise =
        nested_
            ? nested_->evaluate(moved(kDifferenceStep), nullptr) - solved_value_
            : inner(weighted,
                    moved(kDifferenceStep / 2).follow(seeds_).errors -
                        moved(-kDifferenceStep / 2).follow(seeds_).errors);
    if (std::isfinite(rise)) slopes[j] = rise / kDifferenceStep;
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

Information Profile::information(const Indices& parameters,
                                 const std::vector<Matrix>& functions) {
  constexpr std::array<double Smoothing::*, 4> kParameters{
      &Smoothing::alpha, &Smoothing::beta, &Smoothing::gamma, &Smoothing::phi};
  const Index free = count(parameters);
  const Filter filter(market_, smoothing_);
  SeedSolver solver(market_, filter);
  solver.use(*model_);
  const Index size = count(functions);
  Information result{Matrix(free, free), Matrix(size, free),
                     Matrix(size, size)};

  std::vector<Matrix> scores;
  for (Index j = 0; j < free; ++j) {
    const auto errors_at = [&](const double step) {
      Smoothing moved = smoothing_;
      moved.*kParameters[parameters[j]] += step;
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
