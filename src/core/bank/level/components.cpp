#include "components.h"

#include "../blend/blend.h"
#include "smooth.h"

namespace sharecast::bank {
namespace {

// Counts are smoothed by iterated weighted least squares, as the mean of their
// roots is too low where they are small.
constexpr int kCountRounds = 3;

// The mean of the cycle around each period; NaN where that is not all known.
Vector cycle_means(const Vector& x, const Index period) {
  const Index half = period / 2;
  Vector means = Vector::Constant(x.size(), kMissing);
  for (Index t = half; t + half < x.size(); ++t) {
    const double ends = period % 2 == 0 ? (x[t - half] + x[t + half]) / 2 : 0;
    means[t] = (x.segment(t - half, 2 * half + 1).sum() - ends) /
               static_cast<double>(period);
  }
  return means;
}

// The season that is left in `x`, by classical decomposition, as a factor for
// each bin. It is shrunk as James and Stein would.
Vector season_left(const Vector& x, const Calendar& calendar) {
  const Vector means = cycle_means(x, calendar.period);
  std::vector<Mean> ratios(calendar.period);
  const auto visit = [&](const auto& use) {
    for (Index t = 0; t < x.size(); ++t) {
      if (means[t] > 0)
        use(ratios[calendar.bin[t]], x[t] / means[t] - 1, means[t]);
    }
  };
  visit([](Mean& bin, const double ratio, const double size) {
    bin.add(ratio, size);
  });
  Mean between;
  Mean within;
  visit([&](const Mean& bin, const double ratio, const double size) {
    between.add(size * std::pow(bin.value(), 2));
    within.add(size * std::pow(ratio - bin.value(), 2));
  });
  const auto bins = static_cast<double>(calendar.period);
  const double noise =
      2 * within.sum * bins / std::max(within.weight - bins, kTiny);
  const double kept = within.weight < 1.5 * bins
                          ? 0
                          : std::max(1 - noise / (between.sum + kTiny), 0.0);
  return Vector::NullaryExpr(calendar.period, [&](const Index bin) {
    return 1 + kept * ratios[bin].value();
  });
}

Smoothed smooth_part(const Market& market, const Matrix& factors,
                     const Vector& precisions, const Index j) {
  const Span& span = market.spans[j];
  const auto own = [&](const auto& x) -> Eigen::ArrayXd {
    return x.segment(span.first, span.end - span.first);
  };
  const Eigen::ArrayXd factor = own(factors.col(j));
  Eigen::ArrayXd values = own(market.values.col(j)) / factor;
  if (std::isnan(values[0])) values[0] = 0;
  const Eigen::ArrayXd noise = (own(precisions) * factor).inverse();
  Smoothed result = smooth_series(values.sqrt(), noise, 0);
  const Eigen::ArrayXd sampling = own(market.sampling);
  for (int round = 1; round < kCountRounds && market.counted(); ++round) {
    // No level is taken as so small that one unit would be an outlier.
    const Eigen::ArrayXd root = result.level.array().max(
        (sampling / 8)
            .sqrt()
            .min(std::sqrt(values.isNaN().select(0, values).mean()) + kTiny));
    const Eigen::ArrayXd counting =
        sampling / 4 *
        (market.closed ? (1 - root.square()).max(0.01).eval()
                       : Eigen::ArrayXd::Ones(root.size()));
    const Eigen::ArrayXd shape =
        market.closed ? (noise * counting / sampling).eval() : noise;
    const Eigen::ArrayXd scaled = shape / shape.mean();
    result = smooth_series((root + values / root) / 2, scaled,
                           (counting / factor / scaled).minCoeff());
  }
  return result;
}

// What the level's own moves may have put into the season, as the variance of a
// mean of Brownian bridges. It is at most the whole season.
double season_variance(const Smoothed& found, const Vector& factors,
                       const Index period) {
  const Index size = found.level.size();
  if (period == 1 || size < 2) return 0;
  const Vector moves =
      found.level.tail(size - 1) - (found.level + found.slope).head(size - 1);
  const double cycles = static_cast<double>(size) / static_cast<double>(period);
  return std::min(
      moves.cwiseAbs2().mean() * static_cast<double>(period) / 12 / cycles,
      (found.level.array() * (factors.array().sqrt() - 1)).square().mean());
}

}  // namespace

Matrix past_seasons(const Market& market, const Gains& gains,
                    const Weights& weights, const Workers& workers) {
  Matrix factors =
      season_factors(market, gains, weights, workers).cwiseMax(1e-3);
  const Calendar& calendar = market.calendar;
  for (Index j = 0; j < market.parts() && calendar.period > 1; ++j) {
    const Span& span = market.spans[j];
    const Vector left = season_left(
        market.values.col(j).cwiseQuotient(factors.col(j)), calendar);
    for (Index t = 0; t < market.periods(); ++t)
      factors(t, j) *= std::max(left[calendar.bin[t]], 1e-3);
    const Index cycles =
        (span.end - span.first) / calendar.period * calendar.period;
    if (cycles > 0)
      factors.col(j) /=
          factors.col(j).segment(span.end - cycles, cycles).mean();
  }
  return factors;
}

Levels smooth_levels(const Market& market, const Matrix& factors,
                     const Workers& workers) {
  const Matrix none =
      Matrix::Constant(market.periods(), market.parts(), kMissing);
  Levels levels{none, none, none, Vector::Zero(market.parts())};
  const Matrix precisions = part_precisions(market).overall;
  run_tasks(
      market.parts(), 1000 * market.periods(), workers, [&](const Index j) {
        const Index first = market.spans[j].first;
        const Index size = market.spans[j].end - first;
        if (size < 1) return;
        const Smoothed found =
            smooth_part(market, factors, precisions.col(j), j);
        levels.root.col(j).segment(first, size) = found.level.cwiseMax(0.0);
        levels.variance.col(j).segment(first, size) =
            found.variance.array() +
            season_variance(found, factors.col(j).segment(first, size),
                            market.calendar.period);
        levels.slope.col(j).segment(first, size) = found.slope;
        levels.noise[j] = found.scale;
      });
  return levels;
}

Components find_components(const Problem& problem, const Fit& fit,
                           const Workers& workers) {
  constexpr double kNormalLimit = 1.959964;
  const Series series = read_market(problem).shares;
  const Plan plan =
      assess_plan(series.market, series.drivers, fit.shares.effects, 0);
  const Market market = without_drivers(series.market, plan);
  const Matrix factors =
      past_seasons(market, problem.gains, fit.shares.weights, workers);
  const Levels levels = smooth_levels(market, factors, workers);
  const auto known = [](const Matrix& x) -> Eigen::ArrayXXd {
    return x.array().isNaN().select(0, x);
  };
  const Eigen::ArrayXXd root = known(levels.root);
  const Eigen::ArrayXd sums = root.square().rowwise().sum();
  const auto closed = [&](const Eigen::ArrayXXd& x) -> Matrix {
    return (x.max(0.0).square().colwise() / sums).min(1.0);
  };
  const Eigen::ArrayXXd margin = kNormalLimit * known(levels.variance).sqrt();
  Components result{
      closed(root), closed(root - margin), closed(root + margin), {}, {}, {}};
  const Matrix seasonal = lifted(result.level, factors.array().log(), true);
  result.season = seasonal - result.level;
  result.drivers = lifted(seasonal, plan.lift, true) - seasonal;
  result.growth = (root > 0).select(2 * levels.slope.array() / root, kMissing);
  result.growth.colwise() -=
      (known(result.growth) * result.level.array()).rowwise().sum().matrix();
  return result;
}

}  // namespace sharecast::bank
